//! Colours that differ print differently, and as their samples in the legend do.

use super::figures::{axes, curve};
use super::files::{ROLL, Sheet, sheet, svg};
use super::{Dots, golden, page, print};
use crate::Warning;

/// These are about equally dark.
const COLOURS: [&str; 4] = ["0.9 0.2 0.2", "0.1 0.55 0.1", "0.3 0.4 0.9", "0.7 0.25 0.7"];

/// A page for the roll keeps its true size, so the dots of a place are known.
fn plot() -> Sheet {
    axes(sheet(ROLL), (12.0, 5.0), (58.0, 50.0), 8.0)
}

fn with_name(page: Sheet, index: usize) -> Sheet {
    page.with("0 g").text(
        30.0,
        66.0 + 5.0 * index as f64,
        8.0,
        ["Pump", "Tank", "Kiln", "Dryer"][index],
    )
}

fn lines(colours: &[&str]) -> Vec<u8> {
    let mut page = plot();
    for (index, colour) in colours.iter().enumerate() {
        let step = index as f64;
        page = curve(
            page.with(&format!("{colour} RG")),
            (13.0, 8.0 + 11.0 * step),
            56.0,
        );
        page = with_name(
            page.with(&format!("18 {y} m 28 {y} l S", y = 65.0 + 5.0 * step)),
            index,
        );
    }
    page.pdf()
}

fn bars(colours: &[&str]) -> Vec<u8> {
    let mut page = plot();
    for (index, colour) in colours.iter().enumerate() {
        let step = index as f64;
        page = page.with(&format!("{colour} rg")).block(
            16.0 + 13.0 * step,
            15.0 + 5.0 * step,
            10.0,
            40.0 - 5.0 * step,
        );
        page = with_name(page.block(22.0, 63.5 + 5.0 * step, 6.0, 3.0), index);
    }
    page.pdf()
}

/// The 12 by 12 dots at a place of the page, whose first ink is 4 mm down.
fn patch(dots: &Dots, x: f64, y: f64) -> Dots {
    let (left, top) = (((x - 4.0) * 8.0) as usize, ((y - 4.0) * 8.0) as usize);
    dots[top..top + 12]
        .iter()
        .map(|row| row[left..left + 12].to_vec())
        .collect()
}

/// Whether two patches have the same hatching, which repeats every six dots.
fn are_alike(a: &Dots, b: &Dots) -> bool {
    (0..36).any(|shift| {
        (0..36).all(|at| a[at / 6][at % 6] == b[at / 6 + shift / 6][at % 6 + shift % 6])
    })
}

#[test]
fn each_colour_gets_its_own_hatching_and_its_sample_the_same() {
    let dots = page(&bars(&COLOURS), &[]);
    for bar in (0..4).map(f64::from) {
        for sample in (0..4).map(f64::from) {
            let (a, b) = (
                patch(&dots, 20.0 + 13.0 * bar, 45.0),
                patch(&dots, 24.0, 64.25 + 5.0 * sample),
            );
            assert_eq!(
                are_alike(&a, &b),
                bar == sample,
                "bar {bar} and sample {sample}"
            );
        }
    }
}

#[test]
fn each_colour_gets_its_own_dashes() {
    golden::check("series-lines", &print(&lines(&COLOURS), &[]));
}

#[test]
fn a_coloured_curve_differs_from_a_black_one() {
    let dots = page(&lines(&["0 0 0", COLOURS[0]]), &[]);
    let dashes = |y: usize| {
        let strokes = |row: &Vec<bool>| {
            row[100..200]
                .chunk_by(|a, b| a == b)
                .filter(|run| run[0])
                .count()
        };
        dots[(y - 4) * 8 - 4..][..8].iter().map(strokes).max()
    };
    assert_eq!((dashes(65), dashes(70)), (Some(1), Some(6)));
}

#[test]
fn black_and_grey_art_and_one_colour_alone_stay_as_they_are() {
    let greys = ["0 0 0", "0.3 0.3 0.3", "0.6 0.6 0.6"];
    for pdf in [
        lines(&greys),
        bars(&greys),
        lines(&COLOURS[..1]),
        bars(&COLOURS[..1]),
    ] {
        assert!(print(&pdf, &[]) == print(&pdf, &[("layout", "page")]));
    }
    assert!(print(&lines(&COLOURS), &[]) != print(&lines(&COLOURS), &[("layout", "page")]));
}

#[test]
fn more_colours_than_patterns_are_warned_of() {
    let mut page = plot();
    for step in (0..12).map(f64::from) {
        page = curve(
            page.with(&format!("1 {} 0 RG", step / 16.0)),
            (13.0, 6.0 + 3.5 * step),
            56.0,
        );
    }
    assert_eq!(print(&page.pdf(), &[]).warnings, [Warning::ColoursAlike(1)]);
}

#[test]
fn the_markers_and_curves_of_an_svg_differ_too() {
    let mut shapes = String::from(
        "<path d='M60 10V210H560' fill='none' stroke='#000'/><g font-family='monospace' font-size='13'>",
    );
    for step in 0..5 {
        shapes += &format!(
            "<text x='36' y='{}'>{}</text>",
            214 - 50 * step,
            10 + 20 * step
        );
        shapes += &format!(
            "<text x='{}' y='230'>{}</text>",
            52 + 125 * step,
            10 + 20 * step
        );
    }
    for (index, colour) in ["#d33", "#191", "#46d"].iter().enumerate() {
        shapes += &format!(
            "<g transform='translate(0 {})' fill='{colour}'>",
            55 * index
        );
        shapes += &format!(
            "<path d='M70 40C200 -10 300 90 470 30M490 40H520' fill='none' stroke='{colour}' stroke-width='2'/>"
        );
        for (x, y) in [(100, 50), (190, 60), (300, 25), (420, 58), (505, 54)] {
            shapes += &format!("<circle cx='{x}' cy='{y}' r='3.5'/>");
        }
        shapes += &format!("<text x='526' y='50' fill='#000'>Tank{index}</text></g>");
    }
    golden::check(
        "series-svg",
        &print(&svg("width='580' height='240'", &(shapes + "</g>")), &[]),
    );
}
