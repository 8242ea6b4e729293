//! Figures, the checker's fall-back and `layout=strips`. Real producers' pages are in the tests of
//! `dotline-reflow`.

use dotline_reflow::{Region, Step};
use hayro::kurbo::Rect;

use super::files::{A4, Sheet, sheet};
use super::generated::Generated;
use super::{HEAD, Print, golden, print, print_on};
use crate::document::Document;
use crate::{Head, Limits, Options, Warning};

const PROSE: &str =
    "The cold room was inspected on Monday and the door seal was found to be worn along its edge";

fn regions(bytes: &[u8], options: &[(&str, &str)]) -> Vec<Region> {
    let (options, limits) = (
        Options::parse(options.iter().copied()).unwrap(),
        Limits::default(),
    );
    let document = Document::from_bytes(bytes.into(), &limits).unwrap();
    let notes = document
        .draw(&HEAD, 48, &options, &limits, &mut Print::default())
        .unwrap();
    notes
        .reports
        .into_iter()
        .flat_map(|report| report.regions)
        .collect()
}

fn with_prose(page: Sheet, y: f64) -> Sheet {
    page.text(20.0, y, 11.0, PROSE)
        .text(20.0, y + 5.0, 11.0, PROSE)
}

/// Two axes with their scales. The plot starts at (x, y).
pub fn axes(
    mut page: Sheet,
    (x, y): (f64, f64),
    (width, height): (f64, f64),
    points: f64,
) -> Sheet {
    page = page
        .block(x, y, 0.2, height)
        .block(x, y + height, width, 0.2);
    for step in (0..5).map(f64::from) {
        let label = (10.0 + 20.0 * step).to_string();
        page = page
            .text(
                x - 0.65 * points,
                y + height * (1.0 - step / 4.0) + 0.12 * points,
                points,
                &label,
            )
            .text(
                x + width * step / 4.0 - 0.2 * points,
                y + height + 0.45 * points,
                points,
                &label,
            );
    }
    page
}

/// A zigzag across a plot, in the colour that is set.
pub fn curve(page: Sheet, (x, y): (f64, f64), width: f64) -> Sheet {
    let corner = |step: u8| {
        format!(
            "{} {} l ",
            x + width * f64::from(step) / 8.0,
            y + f64::from(step % 2) * 5.0
        )
    };
    page.with(&format!(
        "0.4 w {x} {y} m {}S",
        (1..=8).map(corner).collect::<String>()
    ))
}

fn chart(page: Sheet, at: (f64, f64), size: (f64, f64), points: f64) -> Sheet {
    curve(axes(page, at, size, points), (at.0, at.1 + 10.0), size.0)
}

fn figure(regions: &[Region]) -> &Region {
    let figures: Vec<&Region> = regions.iter().filter(|it| it.kind == "figure").collect();
    assert_eq!(figures.len(), 1, "{regions:#?}");
    figures[0]
}

#[test]
fn a_chart_is_one_piece_and_is_turned_only_if_that_makes_it_larger() {
    for (width, is_turned) in [(150.0, true), (60.0, false)] {
        let page = chart(
            with_prose(with_prose(sheet(A4), 20.0), 120.0),
            (30.0, 40.0),
            (width, 55.0),
            9.0,
        );
        let regions = regions(&page.pdf(), &[]);
        let figure = figure(&regions);
        assert!(
            figure
                .area
                .contains_rect(Rect::new(25.0, 39.5, 31.0 + width, 98.5)),
            "{figure}"
        );
        assert_eq!(
            (figure.step, figure.why.ends_with("turned")),
            (Step::Whole, is_turned)
        );
        assert_eq!(
            regions
                .iter()
                .filter(|it| it.step == Step::ClosedUp)
                .count(),
            2
        );
    }
}

#[test]
fn a_chart_of_any_size_and_place_is_whole_with_its_scales() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..12 {
        let (width, height) = (50.0 + 100.0 * random.f64(), 30.0 + 70.0 * random.f64());
        let (x, y) = (
            30.0 + (160.0 - width) * random.f64(),
            33.0 + 10.0 * random.f64(),
        );
        let page = with_prose(with_prose(sheet(A4), 20.0), y + height + 14.0);
        let regions = regions(
            &chart(page, (x, y), (width, height), 7.0 + 4.0 * random.f64()).pdf(),
            &[],
        );
        let area = figure(&regions).area;
        assert!(
            area.contains_rect(Rect::new(x - 4.0, y, x + width + 1.0, y + height + 3.0)),
            "{regions:#?}"
        );
        assert!(area.y0 > 27.0 && area.y1 < y + height + 8.0, "{regions:#?}");
    }
}

#[test]
fn a_figure_whose_text_ends_too_small_is_warned_of() {
    let page = |points| {
        chart(
            with_prose(sheet(A4), 20.0),
            (30.0, 40.0),
            (160.0, 150.0),
            points,
        )
        .pdf()
    };
    assert!(matches!(
        print(&page(8.0), &[]).warnings[..],
        [Warning::SmallText {
            page: 1,
            points: ..5.0,
            ..
        }]
    ));
    assert_eq!(print(&page(14.0), &[]).warnings, []);
}

#[test]
fn so_is_text_within_a_heavy_picture() {
    let mut page = with_prose(sheet(A4), 20.0)
        .block(20.0, 40.0, 170.0, 30.0)
        .with("160 40 m 190 40 l 190 200 l 120 200 l f");
    for line in (0..3).map(f64::from) {
        page = page.text(
            25.0,
            90.0 + 20.0 * line,
            9.0,
            "Doses by weight for each child",
        );
    }
    assert!(matches!(
        print(&page.pdf(), &[]).warnings[..],
        [Warning::SmallText { .. }]
    ));
}

#[test]
fn panels_follow_one_another_only_where_they_would_be_illegible_together() {
    let mut page = with_prose(sheet(A4), 20.0);
    for at in [(25.0, 40.0), (115.0, 40.0), (25.0, 115.0), (115.0, 115.0)] {
        page = chart(page, at, (76.0, 64.0), 8.0);
    }
    let large = page.pdf();
    assert_eq!(figure(&regions(&large, &[])).step, Step::Stacked);
    assert_eq!(print(&large, &[]).warnings, []);
    let pair = chart(
        chart(with_prose(sheet(A4), 20.0), (25.0, 40.0), (76.0, 50.0), 8.0),
        (115.0, 40.0),
        (76.0, 50.0),
        8.0,
    );
    assert_eq!(figure(&regions(&pair.pdf(), &[])).step, Step::Whole);
}

#[test]
fn the_checker_keeps_an_empty_box_that_layout_would_drop() {
    let page = with_prose(with_prose(sheet(A4), 20.0), 80.0)
        .with("0.3 w 20 35 160 30 re S")
        .pdf();
    let regions = regions(&page, &[]);
    let kept: Vec<&Region> = regions
        .iter()
        .filter(|it| it.why.starts_with("the checker"))
        .collect();
    assert_eq!(
        (kept.len(), kept[0].step, kept[0].area.height().round()),
        (1, Step::Whole, 30.0)
    );
    golden::check("empty-box", &print(&page, &[]));
}

#[test]
fn with_strips_nothing_goes_above_step_1() {
    for seed in 0..12 {
        let regions = regions(&Generated::new(seed).sheet.pdf(), &[("layout", "strips")]);
        assert!(
            regions.iter().any(|it| it.step == Step::Strips),
            "seed {seed}"
        );
        for region in regions {
            assert!(
                region.step <= Step::Strips && !region.why.contains("checker"),
                "seed {seed}: {region}"
            );
        }
    }
}

#[test]
fn strips_repeat_a_tables_heading_and_leave_a_chart_whole() {
    let mut page = with_prose(sheet(A4), 20.0).block(20.0, 41.5, 170.0, 0.2);
    for (column, heading) in (0..).zip(["Place", "Morning", "Evening"]) {
        let x = 20.0 + 75.0 * f64::from(column);
        page = page.text(x, 40.0, 10.0, heading);
        for row in 0..14 {
            page = page.text(
                x,
                47.0 + 5.0 * f64::from(row),
                10.0,
                &format!("{}.50", 10 * row + column + 100),
            );
        }
    }
    let page = chart(page, (30.0, 130.0), (120.0, 50.0), 9.0).pdf();
    let print = print_on(&Head::thermal(384), &page, &[("layout", "strips")]);
    assert_eq!(print.warnings, []);
    golden::check("layout-strips", &print);
}

#[test]
fn a_watermark_is_no_figure_at_any_slant_or_over_dense_text() {
    for (word, degrees, line) in [
        ("COPY", 0.0f64, "Hose clamp, stainless steel, large"),
        ("COPY", 0.0, PROSE),
        ("DRAFT", -45.0, PROSE),
        ("PAID", 30.0, "Hose clamp, stainless steel, large"),
        ("OK", -20.0, PROSE),
    ] {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let mut page = sheet(A4)
            .with(&format!("q 0.8 g {cos} {sin} {} {cos} 70 100 cm", -sin))
            .text(-40.0, 15.0, 130.0, word)
            .with("Q");
        for row in 0..24 {
            let y = 35.0 + 5.5 * f64::from(row);
            page = page.text(20.0, y, 10.0, line).text(180.0, y, 10.0, "36.40");
        }
        let regions = regions(&page.pdf(), &[]);
        let whole = regions.iter().filter(|it| it.step == Step::Whole);
        let kinds: Vec<_> = whole.map(|it| it.kind.to_string()).collect();
        assert_eq!(kinds, ["watermark"], "{word} at {degrees}: {regions:#?}");
    }
}
