//! Pages that are taken apart and set anew, and those that must not be.

use super::files::{A4, ROLL, Sheet, corpus, pdf, png, sheet};
use super::*;
use crate::{Model, Source, Summary, render};

const PROSE: &str = "The cold room was inspected on Monday, and the door seal was found to be worn along its lower edge.";

fn letter(lines: u8) -> Sheet {
    (0..lines).fold(sheet(A4), |page, line| {
        page.text(20.0, 30.0 + 4.5 * f64::from(line), 10.0, PROSE)
    })
}

fn corpus_golden(file: &str) {
    let name = file.split('.').next().unwrap();
    golden::check(name, &print(&corpus(file), &[]));
}

#[test]
fn a_table_is_closed_up() {
    corpus_golden("a4-invoice-8pt.pdf");
}

#[test]
fn prices_stay_with_their_items_and_codes_keep_their_size() {
    corpus_golden("a4-wide-receipt.pdf");
}

#[test]
fn a_row_that_is_too_wide_goes_on_below_itself() {
    corpus_golden("landscape-table.pdf");
}

#[test]
fn a_sideways_label_is_turned_upright_and_stays_whole() {
    corpus_golden("sideways-label.gif");
}

#[test]
fn a_label_is_parted_from_its_instructions() {
    corpus_golden("label-beside-instructions.pdf");
}

fn report() -> Vec<u8> {
    let page =
        letter(3)
            .text(20.0, 20.0, 18.0, "Inspection report")
            .text(20.0, 43.5, 10.0, "Replace it.");
    let page = page
        .text(24.0, 52.0, 10.0, "1.")
        .text(30.0, 52.0, 10.0, &PROSE[..87])
        .text(30.0, 56.5, 10.0, "lower edge.");
    page.text(24.0, 61.0, 10.0, "2.")
        .text(30.0, 61.0, 10.0, "Pay 120.00 by Friday.")
        .block(37.0, 59.7, 11.0, 0.2)
        .pdf()
}

#[test]
fn prose_keeps_its_heading_its_paragraphs_and_its_list() {
    golden::check("prose", &print(&report(), &[]));
}

#[test]
fn an_impact_head_gets_capitals_of_seven_rows() {
    golden::check("prose-impact", &print_on(&Head::IMPACT_40, &report(), &[]));
}

#[test]
fn a_table_of_many_columns_is_turned_and_cut_into_strips_under_its_header() {
    let mut page = sheet((297.0, 210.0)).block(15.0, 21.2, 260.0, 0.2);
    for column in 0..10 {
        let x = 20.0 + 26.0 * f64::from(column);
        page = page.text(x, 20.0, 9.0, &format!("Room {}", char::from(b'a' + column)));
        for row in 1..26 {
            page = page.text(
                x,
                21.0 + 4.2 * f64::from(row),
                9.0,
                &format!("{row:02}.{column}5"),
            );
        }
    }
    golden::check("strips", &print(&page.pdf(), &[]));
}

#[test]
fn a_caption_stays_under_the_middle_or_at_the_edge_of_its_figure() {
    // The caption is 18.5 mm wide.
    let caption_at = |x: f64| {
        let figure = letter(3).block(20.0, 50.0, 28.0, 28.0);
        let mut page = figure.text(x, 83.0, 10.0, "Scan to pay");
        for line in 0..6 {
            page = page.text(70.0, 53.0 + 5.0 * f64::from(line), 10.0, &PROSE[..60]);
        }
        let dots = super::page(&page.pdf(), &[]);
        let lines = dots.split(|row| !row.contains(&true));
        let mut lines = lines.filter(|rows| !rows.is_empty());
        lines.find(|rows| rows.len() > 100).unwrap();
        span(lines.next().unwrap())
    };
    let centred = caption_at(24.75);
    assert!(centred.start.abs_diff(576 - centred.end) < 4, "{centred:?}");
    assert!(caption_at(20.0).start < 4);
}

fn price_list(mut page: Sheet) -> Sheet {
    for row in 0..8 {
        let y = 30.0 + 5.0 * f64::from(row);
        page = page.text(20.0, y, 10.0, &format!("Brass hinge {row}"));
        page = page.text(100.0, y, 10.0, &format!("2{row}.50")).text(
            180.0,
            y,
            10.0,
            &format!("10{row}.00"),
        );
    }
    page
}

#[test]
fn a_watermark_prints_above_the_text_that_it_lay_under() {
    let page = sheet(A4)
        .with("0.8 g")
        .text(22.0, 62.0, 130.0, "COPY")
        .with("0 g");
    golden::check("watermark-lifted", &print(&price_list(page).pdf(), &[]));
}

#[test]
fn rows_that_a_stamp_lies_over_stay_whole() {
    let page = price_list(sheet(A4)).with("0.6 w 90 43 m 113 38 l 116 50 l 93 55 l s");
    golden::check("stamped", &print(&page.pdf(), &[]));
}

#[test]
fn a_page_that_prints_well_stays_exactly_as_it_is() {
    for name in [
        "receipt-80mm.pdf",
        "receipt-on-sheet.pdf",
        "receipt-203-sgray8.pwg",
        "receipt-300-gray.urf",
        "labels-4x6.pdf",
        "photo.jpg",
        "photo-cmyk.jpg",
        "dots-576.png",
        "logo-transparent.png",
        "trend.svg",
    ] {
        let document = corpus(name);
        assert!(
            print(&document, &[]).pages == print(&document, &[("layout", "page")]).pages,
            "{name}"
        );
    }
}

#[test]
fn a_large_dithered_photograph_is_not_taken_for_text() {
    let photo = image::load_from_memory(&corpus("photo.jpg")).unwrap();
    let mut dots = photo
        .resize(1600, 1600, image::imageops::Triangle)
        .into_luma8();
    image::imageops::dither(&mut dots, &image::imageops::BiLevel);
    let document = png(&dots.into());
    assert!(page(&document, &[]) == page(&document, &[("layout", "page")]));
}

#[test]
fn flow_sets_even_a_legible_page_anew() {
    let page = (0..4).fold(sheet(ROLL), |page, line| {
        page.text(
            5.0,
            20.0 + 30.0 * f64::from(line),
            14.0,
            "Cold room, door shut",
        )
    });
    let heights = ["auto", "flow"]
        .map(|layout| super::page(&page.clone().pdf(), &[("layout", layout)]).len());
    assert!(heights[0] > 90 * 8 && heights[1] < 25 * 8, "{heights:?}");
}

#[test]
fn a_scaling_or_a_turn_that_was_asked_for_is_not_laid_out() {
    let document = letter(5).pdf();
    let laid_out = print(&document, &[]);
    assert_eq!(laid_out.warnings, []);
    assert!(
        print(
            &document,
            &[
                ("orientation-requested", "portrait"),
                ("print-scaling", "auto")
            ]
        ) == laid_out
    );
    for option in [
        ("print-scaling", "fit"),
        ("print-scaling", "auto-fit"),
        ("orientation-requested", "landscape"),
    ] {
        let asked = print(&document, &[option]).pages;
        assert!(
            asked == shrunk(&document, &[option]).0.pages && asked != laid_out.pages,
            "{option:?}"
        );
    }
}

#[test]
fn a_page_that_is_too_long_to_analyse_at_once_loses_no_line() {
    // Each line ends in a black square, which is easy to count.
    let mut page = sheet((210.0, 1200.0));
    for line in 0..60 {
        let y = 20.0 + 19.0 * f64::from(line);
        page = page.text(20.0, y, 10.0, PROSE);
        // Some squares are cut out of a larger one, which the display list leaves to the renderer.
        page = if line % 25 == 0 {
            page.with(&format!("q 189 {} 2.5 2.5 re W n", y - 2.5))
                .block(185.0, y - 6.0, 12.0, 12.0)
                .with("Q")
        } else {
            page.block(189.0, y - 2.5, 2.5, 2.5)
        };
    }
    let dots = super::page(&page.pdf(), &[]);
    assert!(share(&dots) > 0.1, "the text is missing");
    let has_square = |rows: &[Vec<bool>]| {
        (0..566).any(|x| rows.iter().all(|row| row[x..x + 10].iter().all(|&dot| dot)))
    };
    let found: Vec<bool> = dots.windows(10).map(has_square).collect();
    assert_eq!(
        found.chunk_by(|a, b| a == b).filter(|run| run[0]).count(),
        60
    );
}

fn job(document: &[u8], options: &[(&str, &str)], paper_metres: f64) -> Result<Summary, Error> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, document)?;
    let (options, limits) = (
        Options::parse(options.iter().copied())?,
        Limits {
            paper_metres,
            ..Limits::default()
        },
    );
    render(
        &Source::Documents(vec![file.path().into()]),
        Model::find("escpos-80")?,
        &options,
        &limits,
        &mut |_| Ok(()),
    )
}

#[test]
fn a_job_that_layout_would_take_past_the_paper_limit_is_only_shrunk_and_says_so() {
    let document = pdf(&[letter(8), letter(8)]);
    let all_options: [&[_]; 4] = [
        &[],
        &[("copies", "3")],
        &[("copies", "3"), ("cut", "true")],
        &[("copies", "2"), ("collate", "false")],
    ];
    for options in all_options {
        let laid_out = job(&document, options, 5.0).unwrap();
        let shrunk = job(&document, &[options, &[("layout", "page")]].concat(), 5.0).unwrap();
        assert_eq!(laid_out.warnings, [] as [&str; 0]);
        assert!(
            shrunk.warnings[0].starts_with("the text on page 1 prints at 4."),
            "{:?}",
            shrunk.warnings
        );

        let fallen_back = job(&document, options, (laid_out.length_mm - 0.2) / 1000.0).unwrap();
        assert_eq!(fallen_back.length_mm, shrunk.length_mm, "{options:?}");
        assert_eq!(fallen_back.warnings[0], Warning::LayoutTooLong.to_string());
        let refused = job(&document, options, (shrunk.length_mm - 0.2) / 1000.0);
        assert!(matches!(refused, Err(Error::PaperLimit(_))), "{options:?}");
    }
}

fn far_apart(length_mm: f64) -> Vec<u8> {
    let top = sheet((210.0, length_mm)).text(20.0, 30.0, 10.0, PROSE);
    top.text(20.0, length_mm - 30.0, 10.0, PROSE).pdf()
}

#[test]
fn the_blank_middle_of_a_long_page_is_not_fed() {
    let rows = |length_mm| page(&far_apart(length_mm), &[]).len();
    assert!(rows(1500.0) < rows(297.0) + 80);
}

#[test]
fn a_page_far_beyond_the_paper_limit_is_refused_unseen() {
    let refusal = try_print(&far_apart(4e6), &HEAD, &[], &Limits::default());
    assert!(matches!(refusal, Err(Error::PaperLimit(_))));
}
