//! Jobs in the printer's own characters, as an emulated printer prints them.

use std::io::Write;

use dotline_emulator::{Paper, Settings};

use super::*;
use crate::{Model, Source, Summary, render};

pub struct Job {
    pub summary: Summary,
    pub bytes: Vec<u8>,
    pub paper: Paper,
}

impl Job {
    /// The lines that came out in the printer's own characters, without the blank ones.
    pub fn lines(&self) -> Vec<&str> {
        let lines = self.paper.text().map(str::trim_end);
        lines.filter(|line| !line.is_empty()).collect()
    }

    pub fn sends(&self, commands: &[u8]) -> bool {
        memchr::memmem::find(&self.bytes, commands).is_some()
    }
}

pub fn try_job(model: &str, document: &[u8], options: &[(&str, &str)]) -> Result<Job, Error> {
    job_with(model, document, Options::parse(options.iter().copied())?)
}

pub fn job_with(model: &str, document: &[u8], options: Options) -> Result<Job, Error> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(document).unwrap();
    let (source, mut bytes) = (Source::Documents(vec![file.path().into()]), Vec::new());
    let limits = Limits::default();
    let summary = render(
        &source,
        Model::find(model)?,
        &options,
        &limits,
        &mut |segment| {
            bytes.extend(segment.bytes);
            Ok(())
        },
    )?;
    let settings = Settings {
        address: options.address(),
        ..Settings::default()
    };
    let (paper, faults) = dotline_emulator::decode(model, &settings, &bytes).unwrap();
    assert_eq!(faults, [], "{model}");
    Ok(Job {
        summary,
        bytes,
        paper,
    })
}

#[track_caller]
pub fn job(model: &str, document: &[u8], options: &[(&str, &str)]) -> Job {
    try_job(model, document, options).unwrap()
}

/// Every model that has characters of its own.
pub fn typing_models() -> impl Iterator<Item = &'static str> {
    let ids = Model::all().iter().map(|model| model.id);
    ids.filter(|&id| id != "ipp144-escp2")
}

fn log(sign: char) -> String {
    let line = |number| {
        format!(
            "06:{number:02} probe 2 -18.5 {}",
            if number == 7 { sign } else { 'C' }
        )
    };
    (0..40).map(line).collect::<Vec<_>>().join("\n")
}

#[test]
fn one_foreign_character_has_only_its_line_drawn_and_on_the_same_grid() {
    for model in typing_models() {
        for packing in ["plain", "compact"] {
            let print = |sign| job(model, log(sign).as_bytes(), &[("packing", packing)]);
            let (usual, foreign) = (print('C'), print('☺'));
            let mut lines = usual.lines();
            lines.remove(7);
            assert_eq!(foreign.lines(), lines, "{model}");
            // A band may reach a few rows into the blank below its line.
            let extra = foreign.paper.rows_fed().abs_diff(usual.paper.rows_fed());
            assert!(extra <= 3, "{model}, {packing}: {extra} rows");
        }
        let bytes = |sign| job(model, log(sign).as_bytes(), &[]).bytes.len();
        for sign in ['€', '°', '☺', 'Ж'] {
            assert!(bytes(sign) <= 3 * bytes('C'), "{model}: {sign}");
        }
    }
}

#[test]
fn each_printer_uses_the_code_pages_that_it_has() {
    let text = ["Crème 4,50 € Øl", "Счёт 12 °C", "Zażółć ┌─┐", "plain é"];
    assert_eq!(
        job("escpos-80", text.join("\n").as_bytes(), &[]).lines(),
        text
    );
    for model in ["ipp144", "ft190", "f190-24"] {
        assert_eq!(
            job(model, "Öl 36 °C\n5 €".as_bytes(), &[]).lines(),
            ["Öl 36 °C"]
        );
    }
    let seven_bits = job("f190-24", "36 °C\nfine".as_bytes(), &[("data-bits", "7")]);
    assert!(seven_bits.bytes.is_ascii() && seven_bits.lines() == ["fine"]);
    let refused = try_job("ipp144", "5 €".as_bytes(), &[("text", "native")]);
    assert!(refused.is_err_and(|error| error.to_string().contains("no character '€'")));
}

#[test]
fn accents_are_not_taken_for_chinese() {
    let bytes = job("escpos-80", "Größe 5 €".as_bytes(), &[]).bytes;
    let mut hardware = dotline_emulator::Hardware::default();
    hardware.starts_in_kanji_mode = true;
    let decoded =
        dotline_emulator::decode_with("escpos-80", &Settings::default(), &hardware, &bytes);
    assert_eq!(decoded.unwrap().0.text().next(), Some("Größe 5 €"));
}

#[test]
fn mixed_lines_pass_to_an_addressed_printer() {
    for (model, columns) in [
        ("ipp144", "48"),
        ("ipp144", "16"),
        ("ft190", "40"),
        ("ft190", "24"),
    ] {
        for length in 1..16 {
            let line = format!("{}°", "x".repeat(length));
            let text = format!("{line}\n☺\n{line}{line}");
            let job = job(
                model,
                text.as_bytes(),
                &[("address", "4"), ("columns", columns)],
            );
            assert_eq!(job.lines().concat(), line.repeat(3), "{model}");
        }
    }
}

#[test]
fn an_impact_head_keeps_the_accent_of_a_drawn_capital() {
    let ink = |text: &str| {
        let paper = job("f190-24", text.as_bytes(), &[]).paper;
        let dots = (0..paper.height()).flat_map(|y| paper.row(y));
        dots.map(u8::count_ones).sum::<u32>()
    };
    assert_eq!(ink("Ä €"), ink("A €") + 2);
}

#[test]
fn mixed_pages_are_copied_and_counted() {
    let text = "one\n☺\x0c☺\ntwo".as_bytes();
    for (collate, lines) in [
        ("true", ["one", "two", "one", "two"]),
        ("false", ["one", "one", "two", "two"]),
    ] {
        let job = job("ipp144", text, &[("copies", "2"), ("collate", collate)]);
        assert_eq!((job.lines(), job.summary.pages), (lines.into(), 4));
    }
}
