//! Tables, forms and tickets say on the roll what they said on the page.
//!
//! `layout=text` has the same structure as any layout, and its paper can be read without OCR.

use std::path::Path;

use super::files::{A4, ROLL, Sheet, sheet};
use super::native::job;
use super::*;

const PROSE: &str = "The cold room was inspected on Monday, and the door seal was found to be worn along its lower edge.";

/// One of the layout crate's pages from real producers.
fn produced(name: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../reflow/tests/pages");
    std::fs::read(folder.join(name).with_extension("pdf")).unwrap()
}

fn with_prose() -> Sheet {
    sheet(A4).text(20.0, 20.0, 10.0, PROSE)
}

/// The typed lines with single spaces and without rules, each followed by a bar.
fn typed(model: &str, document: &[u8]) -> String {
    let mut all = String::new();
    for line in job(model, document, &[("layout", "text")]).lines() {
        if line.chars().any(char::is_alphanumeric) {
            all += &(line.split_whitespace().collect::<Vec<_>>().join(" ") + "|");
        }
    }
    all
}

#[track_caller]
fn assert_types(model: &str, document: &[u8], lines: &str) {
    let all = typed(model, document);
    assert!(all.contains(lines), "{all}");
}

#[test]
fn a_value_stays_with_its_label() {
    for (name, lines) in [
        (
            "reportlab-values-off-their-baseline",
            "|Calibrated on 04/Feb/2031|Next due 04/Feb/2032|Issued on 06/Feb/2031|",
        ),
        (
            "reportlab-values-above-blanks",
            "|$ 50|The buyer pays on delivery",
        ),
        (
            "chromium-values-in-boxes",
            "|Timber reading 588.55 Goblet reading 672.48|Velvet reading 446.91",
        ),
        (
            "chromium-ticket",
            "|TRAIN PLATFORM COACH SEAT|R42 7 12 56A|",
        ),
        (
            "reportlab-ticket",
            "|TRAIN PLATFORM COACH SEAT|R42 7 30 56A|",
        ),
        ("reportlab-white-on-pale", "|Balance in your favour 148.20|"),
        ("writer-line-to-sign-on", "|Signature: ______________"),
    ] {
        assert_types("ipp144", &produced(name), lines);
    }
    let folded = "|Timber reading 588.55|Goblet reading 672.48|Velvet reading 446.91|";
    assert_types("escpos-58", &produced("chromium-values-in-boxes"), folded);
}

#[test]
fn labels_and_values_stay_in_rows_in_any_order_of_drawing_and_at_any_offset() {
    let rows = [
        ("Customer", "Amber Finch"),
        ("Engineer", "Hazel Raven"),
        ("Place", "Oxford"),
        ("State", "Worn"),
    ];
    for offset in [-3.4, -2.0, -0.8, 0.0, 1.2, 2.2, 3.4] {
        for is_by_column in [false, true] {
            let mut texts = Vec::new();
            for (index, (label, value)) in rows.into_iter().enumerate() {
                let y = 40.0 + 9.0 * index as f64;
                texts.extend([(20.0, y, label), (70.0, y + offset, value)]);
            }
            if is_by_column {
                texts.sort_by_key(|&(x, ..)| x as u32);
            }
            let page = texts.iter().fold(with_prose(), |page, &(x, y, text)| {
                page.text(x, y, 10.0, text)
            });
            assert_types(
                "ipp144",
                &page.pdf(),
                "|Customer Amber Finch|Engineer Hazel Raven|Place Oxford|State Worn|",
            );
        }
    }
}

#[test]
fn blocks_that_stand_side_by_side_are_not_read_across() {
    let tables = "|Reduced rate on food, 5% 300.00 15.00|Net total 400.00|";
    assert_types("ipp144", &produced("reportlab-two-tables"), tables);
    let labels =
        "Odile Brannock-Whitlock|Veltrazine/20mg/tablets/x28|1 each morning|Tobias Quennell|";
    assert_types("ipp144", &produced("reportlab-sheet-of-labels"), labels);
}

#[test]
fn a_row_that_is_too_wide_repeats_each_heading_before_its_value() {
    let source = "|Place|Morning|Midday|Evening|Midnight|Highest|Lowest|\n|-|-|-|-|-|-|-|\n\
        |Dock|3.5|4.5||2.5|4.5|2.5|\n|Hall|18|21|20|17|21|17|";
    let job = job(
        "escpos-58",
        source.as_bytes(),
        &[("markup", "markdown"), ("text", "native")],
    );
    let words: Vec<&str> = job
        .lines()
        .into_iter()
        .flat_map(str::split_whitespace)
        .filter(|word| word.is_ascii())
        .collect();
    assert!(
        words.join(" ").starts_with(
            "Place Dock Morning 3.5 Midday 4.5 Midnight 2.5 Highest 4.5 Lowest 2.5 Place Hall"
        ),
        "{words:?}"
    );
    assert_types(
        "ipp144",
        &produced("chromium-tagged-sentences"),
        "at night.|Action|ACTION-ONE Replace",
    );
}

#[test]
fn a_highlight_stays_visible() {
    let page = produced("chromium-highlights");
    assert_types(
        "ipp144",
        &page,
        "|Chiller 4.5 2.9|Freezer [-9.0] 3.0|Store 12.1 [7.9]|",
    );
    golden::check("highlights", &print(&page, &[]));
}

#[test]
fn each_check_box_prints_with_its_caption() {
    golden::check(
        "choices",
        &print(&produced("reportlab-choices-in-a-line"), &[]),
    );
}

#[test]
fn so_does_each_in_a_column() {
    golden::check(
        "check-boxes",
        &print(&produced("reportlab-check-boxes-in-columns"), &[]),
    );
}

#[test]
fn a_barcode_stays_in_its_row() {
    golden::check(
        "records",
        &print(&produced("reportlab-barcodes-in-rows"), &[]),
    );
}

#[test]
fn arabic_letters_keep_their_dots() {
    golden::check("arabic-table", &print(&produced("chromium-arabic"), &[]));
}

#[test]
fn thai_rows_keep_their_baseline() {
    golden::check("thai-table", &print(&produced("chromium-thai"), &[]));
}

#[test]
fn on_a_scaled_page_text_stands_on_white_unless_the_page_is_asked_for_as_it_is() {
    let shaded = sheet(ROLL)
        .with("0.7 g")
        .block(5.0, 10.0, 70.0, 8.0)
        .with("0 g");
    let document = shaded.text(8.0, 15.5, 12.0, "HHH HHH").pdf();
    let bare = sheet(ROLL).text(8.0, 15.5, 12.0, "HHH HHH").pdf();
    // The share of black dots in the rows and columns of the first word.
    let inked = |dots: Dots, top: usize| {
        let rows = dots[top..top + 20].iter().map(|row| row[34..102].to_vec());
        share(&Vec::from_iter(rows))
    };
    let alone = inked(page(&bare, &[]), 2);
    let (cleared, kept) = (
        inked(page(&document, &[]), 21),
        inked(page(&document, &[("layout", "page")]), 21),
    );
    assert!(
        (cleared - alone).abs() < 0.04 && kept > alone + 0.06,
        "{alone} {cleared} {kept}"
    );
}
