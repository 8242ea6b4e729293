//! The bytes that the drivers send: the manuals' worked examples, and native text.

use dotline_emulator::{Hardware, Settings};

use crate::harness::documents::wire_bytes;
use crate::harness::*;

const NATIVE: [&str; 6] = [
    "ipp144",
    "ft190",
    "f190-24",
    "f190-40",
    "escpos-80",
    "escpos-58",
];

#[track_caller]
fn sends(model: &str, options: &[&str], document: &[u8], example: &[u8]) {
    let bytes = wire_bytes(model, options, document);
    assert!(
        bytes.windows(example.len()).any(|sent| sent == example),
        "{model}: {}",
        bytes.escape_ascii()
    );
}

/// The lines that come out in the printer's own characters.
fn native_lines(model: &str, options: &[&str], text: &str) -> Vec<String> {
    let charset = options
        .iter()
        .find_map(|option| option.strip_prefix("charset="))
        .unwrap_or("ascii")
        .into();
    let bytes = wire_bytes(model, options, text.as_bytes());
    let (paper, faults) = dotline_emulator::decode(
        model,
        &Settings {
            charset,
            ..Settings::default()
        },
        &bytes,
    )
    .unwrap();
    assert_eq!((faults, paper.cuts()), (vec![], 0));
    paper
        .text()
        .map(|line| line.trim_end().to_owned())
        .filter(|line| !line.is_empty())
        .collect()
}

#[test]
fn the_manuals_worked_examples_are_what_jobs_send() {
    for (model, options, blocks) in [
        ("f190-24", &[][..], 24),
        ("f190-40", &[], 40),
        ("ft190", &["address=1"], 40),
    ] {
        // Black, white and black, each thick enough to stay so where dots are not square.
        let stripes = [0xff, 0, 0xff]
            .map(|dots| vec![dots; blocks * 6 / 8 * 6])
            .concat();
        let picture = [format!("P4\n{} 18\n", blocks * 6).as_bytes(), &stripes].concat();
        let mut line_of_dots = [&[0x11][..], &vec![0x7f; blocks], b"\r"].concat();
        if model == "ft190" {
            line_of_dots.splice(24..24, [0x0e, 0x41]);
        }
        sends(model, options, &picture, &line_of_dots);
        sends(model, options, &picture, b"\x11\x40\r");
    }
    let digits = b"12345678901234567890123";
    sends(
        "ft190",
        &["address=1"],
        digits,
        &[b"\x0e\x41", &digits[..], b"\r"].concat(),
    );
    sends("ft190", &["address=10"], digits, b"\x0e\x4a1");
    for (address, code) in [(1, b'1'), (30, b'N'), (31, b'O')] {
        let bytes = wire_bytes("ipp144", &[&format!("address={address}")], b"Text");
        assert!(
            bytes.starts_with(&[5, code, 5]) && bytes.ends_with(b"\r\x04"),
            "{}",
            bytes.escape_ascii()
        );
    }
}

#[test]
fn native_text_takes_under_a_tenth_of_the_bytes() {
    let text = "Probe 1 read -18.5 C at 06:12, and the door of cold store 4 stayed shut through the night. ".repeat(12);
    for model in NATIVE {
        let [native, drawn] = ["text=auto", "text=graphics"]
            .map(|mode| wire_bytes(model, &[mode], text.as_bytes()).len());
        // An F190's letter is 6 by 10 dots, so drawing it never takes more than 10 bytes.
        let times = if model.starts_with("f190") { 4 } else { 10 };
        assert!(native * times < drawn, "{model}: {native} and {drawn}");
        assert_eq!(
            native_lines(model, &[], &text).join(" "),
            text.trim_end(),
            "{model}"
        );
    }
}

#[test]
fn lines_wrap_at_words_for_each_width() {
    for (columns, lines) in [
        ("columns=48", &["Oil temperature within its limits"][..]),
        ("columns=24", &["Oil temperature within", "its limits"]),
        ("columns=16", &["Oil temperature", "within its", "limits"]),
    ] {
        assert_eq!(
            native_lines("ipp144", &[columns], "Oil temperature within its limits"),
            lines
        );
    }
}

#[test]
fn one_missing_character_has_its_line_drawn() {
    assert_eq!(
        native_lines("ipp144", &[], "Öl 36 °C [1]"),
        ["Öl 36 °C [1]"]
    );
    assert_eq!(
        native_lines("ipp144", &["charset=danish"], "Øl på"),
        ["Øl på"]
    );
    sends("ipp144", &["charset=danish"], "Øl".as_bytes(), b"\\l\r");
    for (model, option, text) in [
        ("ipp144", "charset=ascii", "Fine\nØl"),
        ("ipp144", "charset=danish", "Fine\n[1]"),
        ("ipp144", "charset=cyrillic", "Fine\nДа"),
        ("f190-24", "text=auto", "Fine\nØl"),
    ] {
        assert_eq!(native_lines(model, &[option], text), ["Fine"]);
        assert!(paper_of(model, &[option], text.as_bytes()).len() > 8);
    }
}

#[test]
fn no_control_code_of_a_text_reaches_the_printer() {
    let line = |code: u8| {
        format!(
            "Reading {code:03} is{}V within its limits and stays so",
            char::from(code)
        )
    };
    let codes = || (1..9).chain(0x0e..0x1b).chain(0x1c..0x20).chain([0x7f]);
    let text = codes().map(line).collect::<Vec<_>>().join("\n");
    let clean = text.replace(|c: char| c.is_control() && c != '\n', "");
    // ESC takes the rest of its command with it.
    let (text, clean) = (text + "\nTurned \x1bV1text", clean + "\nTurned text");
    for model in NATIVE {
        assert_eq!(
            wire_bytes(model, &[], text.as_bytes()),
            wire_bytes(model, &[], clean.as_bytes()),
            "{model}"
        );
    }
}

#[test]
fn line_ends_and_cuts_follow_their_options() {
    sends("f190-24", &["line-end=lf"], b"Text", b"Text\n");
    let bytes = wire_bytes("escpos-80", &["cut=true", "copies=3"], b"Ticket");
    assert_eq!(
        dotline_emulator::decode("escpos-80", &Settings::default(), &bytes)
            .unwrap()
            .0
            .cuts(),
        3
    );
}

/// The paper of a printer that departs from its model, and has taken all without a fault.
#[track_caller]
fn paper_on(model: &str, hardware: &Hardware, bytes: &[u8]) -> Vec<u8> {
    let decoded = dotline_emulator::decode_with(model, &Settings::default(), hardware, bytes);
    let (paper, faults) = decoded.unwrap();
    assert_eq!(faults, []);
    paper.png()
}

#[test]
fn in_crlf_mode_a_job_prints_as_usual_or_is_refused_with_the_remedy() {
    let mut in_crlf_mode = Hardware::default();
    in_crlf_mode.crlf_mode = true;
    let folder = tempfile::tempdir().unwrap();
    let (text, picture) = (&b"Oil low\n\nDoor open"[..], &documents::strip_pdf()[..]);
    for (model, address, draws) in [
        ("f190-24", "address=0", false),
        ("ft190", "address=3", false),
        ("ft190", "address=0", true),
    ] {
        for document in [text, picture, "Snow \u{2603}".as_bytes()] {
            if draws || document == text {
                let with_lf = wire_bytes(model, &[address, "line-end=lf"], document);
                let usual = wire_bytes(model, &[address], document);
                let paper = paper_on(model, &in_crlf_mode, &with_lf);
                assert!(paper == paper_on(model, &Hardware::default(), &usual));
                continue;
            }
            std::fs::write(folder.path().join("document"), document).unwrap();
            let mut render = dotline(&["render", "document", "--output=-", "--model", model]);
            render.args(["-o", address, "-o", "line-end=lf"]);
            fails(render.current_dir(&folder), "turn CRLF mode off");
        }
    }
}

#[test]
fn a_receipt_prints_on_a_printer_that_is_disabled_and_has_a_national_set() {
    let mut german = Hardware::default();
    german.national_set = 2;
    let text = b"#4 [$5] a@b.example {\\|}~";
    for document in [&text[..], &documents::strip_pdf()] {
        let bytes = wire_bytes("escpos-80", &[], document);
        let after_a_till = [b"\x1b=\x02", &bytes[..]].concat();
        let paper = paper_on("escpos-80", &german, &after_a_till);
        assert!(paper == paper_on("escpos-80", &Hardware::default(), &bytes));
    }
    let as_typed = paper_on("escpos-80", &Hardware::default(), b"@\n");
    assert!(paper_on("escpos-80", &german, b"\x1b@@\n") != as_typed);
}

#[test]
fn an_ipp144_job_prints_at_its_own_width_right_behind_any_other() {
    let widths = ["columns=48", "columns=24", "columns=16", "columns=8"];
    let jobs = widths.map(|width| wire_bytes("ipp144", &[width], b"Oil low"));
    let rows = |bytes: &[u8]| -> Rows {
        let (paper, _) = dotline_emulator::decode("ipp144", &Settings::default(), bytes).unwrap();
        (0..paper.height()).map(|y| paper.row(y)).collect()
    };
    for first in &jobs {
        for second in &jobs {
            let together = rows(&[&first[..], second].concat());
            assert!(together == [rows(first), rows(second)].concat());
        }
    }
}
