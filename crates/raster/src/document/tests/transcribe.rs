//! `layout=text`.

use std::time::Duration;

use super::files::{A4, Sheet, corpus, sheet};
use super::native::{job, try_job, typing_models};
use super::*;

const TEXT: (&str, &str) = ("layout", "text");
const SEVEN_BITS: [(&str, &str); 3] = [TEXT, ("data-bits", "7"), ("text", "native")];
const PROSE: &str = "The cold room was inspected on Monday and its door seal was found to be worn.";

fn letter() -> Sheet {
    sheet(A4).text(20.0, 30.0, 11.0, PROSE)
}

fn words(lines: &[&str]) -> String {
    let words = lines.iter().flat_map(|line| line.split_whitespace());
    words.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_receipt_keeps_its_amounts_beside_their_items_on_every_grid() {
    for model in typing_models() {
        let job = job(model, &corpus("receipt-80mm.pdf"), &[TEXT]);
        let lines = job.lines();
        let row = lines
            .iter()
            .find(|line| line.starts_with("7 x clamp bracket"));
        let total = lines.iter().find(|line| line.starts_with("Total"));
        let (row, total) = (row.unwrap(), total.unwrap());
        assert!(
            row.ends_with(" 78.29") && total.ends_with(" 553.26"),
            "{lines:#?}"
        );
        assert_eq!(row.len(), total.len(), "{model}");
        assert_eq!(job.summary.warnings, [""; 0]);
    }
}

#[test]
fn the_mechanism_sets_the_pace_and_not_the_line() {
    for (name, most) in [("receipt-80mm.pdf", 0.3), ("letter-a4.pdf", 0.1)] {
        let (typed, drawn) = (
            job("ipp144", &corpus(name), &[TEXT]),
            job("ipp144", &corpus(name), &[]),
        );
        let share = typed.bytes.len() as f64 / drawn.bytes.len() as f64;
        assert!(share <= most, "{name}: {share}");

        // In simulated time, at 38,400 baud and 45 mm a second.
        let mut printer = dotline_emulator::Printer::new("ipp144", &Default::default()).unwrap();
        let (mut now, byte_time) = (Duration::ZERO, Duration::from_secs(1) / 3840);
        let mut bytes = typed.bytes.iter();
        while bytes.len() > 0 || printer.has_work() {
            now += byte_time;
            printer.receive(now, bytes.next().map_or(&[], std::slice::from_ref));
        }
        let ratio = now.as_secs_f64() / (typed.summary.length_mm / 45.0);
        assert!((0.95..=1.15).contains(&ratio), "{name}: {ratio}");
    }
}

#[test]
fn prose_is_wrapped_and_a_heading_is_larger() {
    let pdf = letter().text(20.0, 20.0, 20.0, "Report").pdf();
    let job = job("ipp144", &pdf, &[TEXT]);
    assert_eq!(words(&job.lines()), format!("Report {PROSE}"));
    assert!(job.sends(b"\x1d!\x11Report\r"));
}

#[test]
fn only_what_is_seen_is_typed() {
    let secret = |sheet: Sheet| sheet.text(20.0, 50.0, 11.0, "Secret 4711");
    for (case, page) in [
        ("white", secret(letter().with("1 g"))),
        ("invisible", secret(letter().with("3 Tr"))),
        ("blacked out", secret(letter()).block(19.0, 46.0, 23.0, 5.0)),
        (
            "whited out",
            secret(letter()).with("1 g").block(19.0, 45.0, 40.0, 7.0),
        ),
        (
            "printed over",
            secret(letter())
                .with("1 g")
                .block(19.0, 45.0, 40.0, 7.0)
                .with("0 g")
                .text(20.0, 50.0, 11.0, "Public 1234"),
        ),
    ] {
        for options in [&[TEXT][..], &SEVEN_BITS] {
            let job = job("ipp144", &page.clone().pdf(), options);
            let typed = words(&job.lines());
            assert!(typed.starts_with(PROSE), "{case}: {typed}");
            assert!(
                !typed.contains("ecr") && !typed.contains("47"),
                "{case}: {typed}"
            );
        }
    }
}

#[test]
fn a_font_whose_characters_contradict_its_shapes_is_drawn() {
    let map = "1 begincodespacerange <00> <ff> endcodespacerange \
               1 beginbfrange <41> <7a> <0030> endbfrange";
    let pdf = String::from_utf8(letter().pdf()).unwrap();
    let object = format!(
        "90 0 obj<</Length {}>>stream\n{map}\nendstream endobj\nxref",
        map.len()
    );
    let pdf = pdf
        .replace("/BaseFont", "/ToUnicode 90 0 R/BaseFont")
        .replacen("xref", &object, 1);
    let job = job("ipp144", pdf.as_bytes(), &[TEXT]);
    assert_eq!(job.lines(), [""; 0]);
    assert!(job.bytes.len() > 1000);
}

#[test]
fn a_raised_digit_is_not_one_more_digit() {
    let pdf = letter()
        .text(20.0, 50.0, 11.0, "Load 10")
        .text(34.3, 48.5, 7.0, "3")
        .pdf();
    let typed = words(&job("ipp144", &pdf, &[TEXT]).lines());
    assert!(typed.ends_with("Load 10^3"), "{typed}");
}

#[test]
fn a_seven_bit_line_gets_the_words_and_a_warning_of_the_rest() {
    let job = job("ipp144", &corpus("receipt-80mm.pdf"), &SEVEN_BITS);
    assert!(job.bytes.is_ascii());
    assert!(words(&job.lines()).ends_with("Total 553.26 Thank you"));
    assert_eq!(job.summary.warnings, [Warning::PicturesLeftOut.to_string()]);
    let accents = letter()
        .text(20.0, 50.0, 11.0, r"Cr\350me 5 \200")
        .block(20.0, 60.0, 30.0, 30.0);
    let accents = String::from_utf8(accents.pdf()).unwrap();
    let accents = accents.replace("/BaseFont", "/Encoding/WinAnsiEncoding/BaseFont");
    let replaced = try_job("ipp144", accents.as_bytes(), &SEVEN_BITS).unwrap();
    assert!(words(&replaced.lines()).ends_with("Creme 5 EUR"));
    assert!(
        replaced
            .summary
            .warnings
            .contains(&Warning::CharactersReplaced.to_string())
    );
    let drawing = sheet(A4).block(20.0, 20.0, 30.0, 30.0).pdf();
    let refusal = try_job("ipp144", &drawing, &SEVEN_BITS).err();
    assert!(refusal.unwrap().to_string().contains("8 data bits"));
}

#[test]
fn what_has_no_characters_prints_as_usual() {
    for (model, name) in [
        ("ipp144", "receipt-203-sgray8.pwg"),
        ("ipp144-escp2", "receipt-80mm.pdf"),
    ] {
        assert!(job(model, &corpus(name), &[TEXT]).bytes == job(model, &corpus(name), &[]).bytes);
    }
}

#[test]
fn a_struck_price_is_marked_and_its_neighbours_are_not() {
    // The price stands from 36.2 to 45.9 mm.
    for (left, width) in [(36.2, 9.7), (35.6, 10.6), (36.2, 10.4)] {
        let pdf = letter()
            .text(20.0, 50.0, 11.0, "Old price 49.00 now 39.00 for members")
            .block(left, 48.6, width, 0.25)
            .pdf();
        let job = job("ipp144", &pdf, &SEVEN_BITS);
        let typed = words(&job.lines());
        assert!(
            typed.ends_with("Old price --49.00-- now 39.00 for members"),
            "{left}: {typed}"
        );
        assert_eq!(job.summary.warnings, [""; 0]);
    }
}

#[test]
fn a_word_that_cannot_be_typed_has_a_warning_of_its_own() {
    let pdf = letter()
        .text(20.0, 50.0, 11.0, "Old price 49.00 now 39.00 for members")
        .text(37.0, 50.0, 11.0, "XXX")
        .pdf();
    let job = job("ipp144", &pdf, &SEVEN_BITS);
    assert!(words(&job.lines()).contains("? now"), "{:?}", job.lines());
    assert_eq!(job.summary.warnings, [Warning::WordsReplaced.to_string()]);
}

#[test]
fn amounts_stay_in_their_rows_where_each_row_leaves_a_column_empty() {
    for amounts in [
        ["500.00", "20.00", "-3.00"],
        ["500", "20", "3"],
        ["$5,00", "2.10 EUR", "1,200"],
    ] {
        let rows = [
            ["Item", "Debit", "Credit"],
            ["Rent", amounts[0], ""],
            ["Refund", "", amounts[1]],
            ["Fee", amounts[2], ""],
        ];
        for pitch in [4.6, 5.6] {
            let mut page = sheet(A4);
            for (index, row) in rows.iter().enumerate() {
                for (x, text) in [20.0, 105.0, 160.0].into_iter().zip(row) {
                    page = page.text(x, 20.0 + pitch * index as f64, 11.0, text);
                }
            }
            let job = job("ipp144", &page.pdf(), &[TEXT]);
            let lines: Vec<String> = job.lines().iter().map(|line| words(&[line])).collect();
            assert_eq!(lines, rows.map(|row| words(&row)), "{pitch}");
        }
    }
}

#[test]
fn small_print_below_large_letters_is_not_taken_for_shading() {
    let ticket = sheet(A4)
        .text(15.0, 40.0, 48.0, "ORDER 4120")
        .text(15.0, 62.0, 48.0, "TABLE 14 B")
        .text(15.0, 75.0, 8.0, "No nuts, no gluten")
        .text(15.0, 78.5, 8.0, "Paid 24.50 by card");
    let typed = words(&job("ipp144", &ticket.pdf(), &[TEXT]).lines());
    assert!(
        typed.ends_with("No nuts, no gluten Paid 24.50 by card"),
        "{typed}"
    );
}
