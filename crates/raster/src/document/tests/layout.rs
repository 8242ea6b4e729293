//! The rules for a page that is only cropped and scaled.

use super::files::{A4, ROLL, Sheet, packed, pdf, picture, picture_of, png, pwg, sheet, svg};
use super::*;

const LINE: &str =
    "The quick brown fox jumps over the lazy dog, and then it jumps all the way back.";

fn note(sheet: Sheet, x: f64, y: f64) -> Sheet {
    sheet
        .text(x, y, 14.0, "Cold room 4")
        .text(x, y + 6.0, 9.0, "08:00  -18.1 degrees")
        .block(x, y + 8.0, 40.0, 1.0)
}

#[test]
fn blank_paper_above_and_below_the_ink_and_blank_pages_are_dropped() {
    let pages = [
        note(sheet(ROLL), 10.0, 150.0),
        sheet(ROLL),
        note(sheet(ROLL), 20.0, 280.0),
    ];
    golden::check("trimmed", &print(&pdf(&pages), &[]));
}

#[test]
fn a_roll_wide_page_keeps_its_size_its_places_and_its_gaps() {
    let document = note(sheet(ROLL), 34.0, 20.0)
        .block(4.0, 60.0, 10.0, 5.0)
        .pdf();
    golden::check("roll-wide", &print(&document, &[]));
    let dots = page(&document, &[]);
    assert_eq!(
        (span(&dots), span(&dots[dots.len() - 40..])),
        (0..560, 0..80)
    );
}

#[test]
fn ink_in_a_roll_wide_pages_margin_is_moved_or_shrunk_and_never_cut() {
    let moved = page(&sheet(ROLL).block(0.0, 20.0, 30.0, 5.0).pdf(), &[]);
    assert_eq!((span(&moved), moved.len()), (0..240, 40));
    let shrunk = page(&sheet(ROLL).block(0.0, 20.0, 80.0, 10.0).pdf(), &[]);
    assert_eq!((span(&shrunk), shrunk.len()), (0..576, 72));
}

#[test]
fn narrow_ink_on_a_sheet_is_true_to_size_and_centred_and_its_long_gap_is_shortened() {
    let white = sheet(A4)
        .with("1 g")
        .block(0.0, 0.0, 210.0, 297.0)
        .with("0 g");
    let print = print(&note(note(white, 150.0, 30.0), 150.0, 250.0).pdf(), &[]);
    golden::check("cropped", &print);
    assert_eq!(span(&print.pages[0]), 128..448);
}

#[test]
fn wide_ink_is_shrunk_and_pages_of_one_size_share_the_scale_and_the_margin() {
    let wide = note(sheet(A4), 25.0, 30.0).text(25.0, 50.0, 12.0, LINE);
    let pages = [
        wide,
        note(sheet(A4), 25.0, 30.0),
        note(sheet((148.0, 210.0)), 25.0, 30.0),
    ];
    let (print, small_text) = shrunk(&pdf(&pages), &[]);
    golden::check("shared-scale", &print);
    assert_eq!(small_text, Some((2, 4.3)));
}

#[test]
fn a_header_and_a_footer_do_not_shrink_the_body() {
    let page = sheet(A4)
        .text(8.0, 8.0, 8.0, "1 May")
        .text(100.0, 8.0, 8.0, "Order");
    let page = page
        .text(8.0, 291.0, 8.0, "https://example.org/order")
        .text(197.0, 291.0, 8.0, "1/1");
    golden::check(
        "header-and-footer",
        &print(&note(page, 12.0, 18.0).pdf(), &[]),
    );
}

#[test]
fn only_small_text_on_narrow_ink_is_enlarged() {
    let tiny = note(sheet(ROLL).with("0.34 0 0 0.34 4 100 cm"), 20.0, 20.0).pdf();
    golden::check("rescued", &print(&tiny, &[]));
    assert_eq!(span(&page(&tiny, &[])).len(), 320);
    let (unchanged, small_text) = shrunk(&tiny, &[("print-scaling", "auto-fit")]);
    assert_eq!(
        (span(&unchanged.pages[0]).len(), small_text),
        (109, Some((1, 3.0)))
    );
    let small_print = note(sheet(ROLL), 10.0, 20.0)
        .text(10.0, 32.0, 4.0, "E&OE")
        .pdf();
    assert_eq!(span(&page(&small_print, &[])), 48..368);
}

#[test]
fn a_wide_image_is_shrunk_and_a_narrow_one_is_not_enlarged() {
    let ring = |side: usize| {
        let radius = |x: usize, y: usize| {
            (2.0 * x as f64 / side as f64 - 1.0).hypot(8.0 * y as f64 / side as f64 - 1.0)
        };
        png(&picture(side, side / 4, |x, y| {
            if (0.8..1.0).contains(&radius(x, y)) {
                0
            } else {
                255
            }
        }))
    };
    golden::check(
        "images",
        &Print {
            pages: vec![page(&ring(200), &[]), page(&ring(1500), &[])],
            warnings: vec![],
        },
    );
}

#[test]
fn black_and_white_that_fits_the_head_stays_dot_for_dot() {
    let mut random = fastrand::Rng::with_seed(1);
    for seed in 0..40 {
        let dots = noise(seed, random.usize(2..=576), random.usize(2..250));
        let dither = ["auto", "threshold", "ordered", "diffused"][random.usize(..4)];
        let darkness = random.i8(-100..=100).to_string();
        let options = [
            ("dither", dither),
            ("print-darkness", &darkness),
            ("print-quality", ["normal", "high"][seed as usize % 2]),
        ];
        assert!(
            cropped(&page(&png(&picture_of(&dots)), &options)) == dots,
            "image {seed}"
        );

        let (left, right) = (
            vec![false; random.usize(..900)],
            vec![false; random.usize(..200)],
        );
        let rows: Vec<_> = dots
            .iter()
            .map(|row| packed(&[&left[..], row, &right].concat()))
            .collect();
        let raster = pwg(&rows, left.len() + dots[0].len() + right.len(), 203, 3, 1);
        assert!(cropped(&page(&raster, &options)) == dots, "raster {seed}");
    }
}

#[test]
fn no_ink_is_cut_off_and_a_square_stays_square_on_any_head() {
    let mut random = fastrand::Rng::with_seed(2);
    let draft = Head {
        dots: 288,
        dot_width_mm: 0.25,
        ..HEAD
    };
    for case in 0..120 {
        let head = [
            HEAD,
            Head::thermal(384),
            Head::IMPACT_24,
            Head::IMPACT_40,
            draft,
        ][case % 5];
        let size = (30.0 + random.f64() * 270.0, 330.0);
        let side = 20.0 + random.f64() * (size.0 - 20.0);
        let (x, y) = (random.f64() * (size.0 - side), 15.0);
        // A frame loses a side if anything is cut off.
        let frame = format!(
            "{x} {y} {side} {side} re {} {} {2} {2} re f*",
            x + 2.0,
            y + 2.0,
            side - 4.0
        );
        let dots = cropped(&print_on(&head, &sheet(size).with(&frame).pdf(), &[]).pages[0]);
        let expected = side.min(head.width_mm());
        let (width, height) = (
            dots[0].len() as f64 * head.dot_width_mm,
            dots.len() as f64 * head.dot_height_mm,
        );
        assert!(
            (width - expected).abs() < 0.5 && (height - expected).abs() < 0.7,
            "{case}: {width} x {height}"
        );
        let middle = &dots[dots.len() / 2];
        assert!(
            middle[0] && middle[middle.len() - 1] && !middle[middle.len() / 2],
            "{case}"
        );
    }
}

#[test]
fn an_image_keeps_its_shape_where_dots_are_not_square() {
    let square = png(&picture(100, 100, |_, _| 0));
    let draft = Head {
        dots: 288,
        dot_width_mm: 0.25,
        ..HEAD
    };
    for (head, size) in [
        (Head::IMPACT_24, (100, 87)),
        (Head::IMPACT_40, (100, 50)),
        (draft, (50, 100)),
    ] {
        let dots = &print_on(&head, &square, &[]).pages[0];
        assert_eq!((span(dots).len(), dots.len()), size);
    }
}

#[test]
fn every_format_turns_as_ipp_says_and_only_when_asked() {
    // An L, whose eight turns and mirror images all differ.
    let upright: Dots = (0..48)
        .map(|y| (0..32).map(|x| x < 8 || y >= 40).collect())
        .collect();
    let rows: Vec<_> = upright.iter().map(|row| packed(row)).collect();
    let documents = [
        png(&picture_of(&upright)),
        pwg(&rows, 32, 203, 3, 1),
        sheet(A4)
            .block(20.0, 20.0, 1.0, 6.0)
            .block(20.0, 25.0, 4.0, 1.0)
            .pdf(),
        svg(
            r#"width="10mm" height="20mm" viewBox="0 0 10 20""#,
            r#"<path d="M1 1h1v5h3v1h-4z"/>"#,
        ),
    ];
    for (index, document) in documents.iter().enumerate() {
        let mut expected = upright.clone();
        for orientation in [
            "portrait",
            "landscape",
            "reverse-portrait",
            "reverse-landscape",
        ] {
            let dots = page(document, &[("orientation-requested", orientation)]);
            assert!(
                cropped(&dots) == expected,
                "document {index}, {orientation}"
            );
            expected = turned(&expected);
        }
    }
}

#[test]
fn print_scaling_enlarges_or_cuts_when_asked() {
    let small = sheet(A4).block(20.0, 20.0, 18.0, 5.0).pdf();
    for scaling in ["fit", "fill"] {
        let dots = page(&small, &[("print-scaling", scaling)]);
        assert_eq!((span(&dots), dots.len()), (0..576, 160));
    }
    let cut = print(
        &sheet(A4).block(20.0, 20.0, 144.0, 5.0).pdf(),
        &[("print-scaling", "none")],
    );
    assert_eq!(
        (span(&cut.pages[0]), cut.pages[0].len(), cut.warnings),
        (0..576, 40, vec![Warning::Cut])
    );
}

#[test]
fn page_ranges_choose_pages_and_only_those_set_the_scale() {
    let pages = [180.0, 10.0, 20.0].map(|width| sheet(A4).block(10.0, 20.0, width, 5.0));
    let chosen = print(&pdf(&pages), &[("page-ranges", "2-")]);
    assert_eq!(
        chosen
            .pages
            .iter()
            .map(|page| span(page).len())
            .collect::<Vec<_>>(),
        [80, 160]
    );
    assert_eq!(
        print(&pdf(&pages), &[("page-ranges", "4")]),
        Print {
            pages: vec![],
            warnings: vec![Warning::NoPageInRange(3)]
        }
    );
}
