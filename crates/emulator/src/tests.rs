//! The manuals' worked examples, and the behaviour of the buffer.

use std::time::Duration;

use super::*;

fn printed(model: &str, bytes: &[u8]) -> Paper {
    let (paper, faults) = decode(model, &Settings::default(), bytes).unwrap();
    assert_eq!(faults, []);
    paper
}

fn problem(model: &str, bytes: &[u8]) -> &'static str {
    decode(model, &Settings::default(), bytes).unwrap().1[0].problem
}

fn lines(model: &str, bytes: &[u8]) -> Vec<String> {
    printed(model, bytes).text().map(String::from).collect()
}

fn seconds(seconds: f64) -> Duration {
    Duration::from_secs_f64(seconds)
}

#[test]
fn the_four_column_modes_stretch_as_the_manual_says() {
    let paper = printed(
        "ipp144",
        b"\x14\x1b3\x18\x1b*\x21\x01\0\x80\0\x01\x1b*\x20\x01\0\x40\0\0\x1b*\x01\x01\0\x80\x1b*\0\x01\0\x01\r",
    );
    let left: Vec<u8> = (0..paper.height()).map(|y| paper.row(y)[0]).collect();
    assert_eq!(left[..4], [0b1001_0000, 0b0111_0000, 0b0001_0000, 0]);
    assert_eq!(left[20..], [0, 0b0000_1100, 0b0000_1100, 0b1000_1100]);
}

#[test]
fn custom_examples_print_a_full_line_an_empty_one_and_feed_five() {
    let paper = printed(
        "f190-24",
        &[b"\x1bR\x11", &[0x7f; 24][..], b"\r\x11\x40\r\x35\x0b"].concat(),
    );
    assert_eq!(
        (paper.row(0), paper.row(1), paper.height()),
        (vec![0xff; 18], vec![0; 18], 52)
    );
}

#[test]
fn an_f190_in_crlf_mode_prints_only_on_lf_which_feeds_a_text_line() {
    assert_eq!(
        problem("f190-24", b"\x0fA\r"),
        "the last line is never printed"
    );
    assert_eq!(lines("f190-24", b"\x0f\x1bRA\rB\n"), ["AB"]);
    assert_eq!(
        problem("f190-24", b"\x0f\x1bR\x11\x60\r"),
        "the bytes end inside a command"
    );
    assert_eq!(printed("f190-24", b"\x0f\x1bR\x11\x60\n").height(), 10);
}

#[test]
fn the_ipp144_ignores_a_width_code_behind_unprinted_text() {
    let mut printer = Printer::new("ipp144", &Settings::default()).unwrap();
    printer.receive(seconds(0.0), b"\x1b3\x18\x12wide\r\x06still wide\r");
    printer.advance(seconds(1.0));
    assert_eq!(printer.paper().height(), 2 * 32);
    printer.receive(seconds(1.0), b"\x06narrow\r");
    assert_eq!(printer.paper().height(), 2 * 32 + 24);
}

/// The left, top, right and bottom edges of the ink.
fn ink_box(paper: &Paper) -> [usize; 4] {
    let mut edges = [usize::MAX, usize::MAX, 0, 0];
    for y in 0..paper.height() {
        let row = paper.row(y);
        for x in (0..paper.width()).filter(|x| row[x / 8] << (x % 8) & 0x80 != 0) {
            let [left, top, right, bottom] = edges;
            edges = [left.min(x), top.min(y), right.max(x + 1), bottom.max(y + 1)];
        }
    }
    edges
}

#[test]
fn a_full_block_shows_each_size_place_and_underline() {
    // Code DB is a character that fills its cell.
    for (model, bytes, edges) in [
        ("escpos-80", &b"\xdb\n"[..], [0, 0, 12, 24]),
        ("escpos-80", b"\x1bM\x01\xdb\xdb\n", [0, 0, 18, 17]),
        ("escpos-80", b"\x1b!\x30\xdb\n", [0, 0, 24, 48]),
        ("escpos-80", b"\x1d!\x21 \x1d!\0\xdb\n", [36, 24, 48, 48]),
        ("escpos-80", b"\x1b-\x02  \n", [0, 22, 24, 24]),
        ("escpos-80", b"\x1dB\x01 \n", [0, 0, 12, 24]),
        ("escpos-80", b"\t\xdb\n", [96, 0, 108, 24]),
        ("escpos-80", b"\x1bD\x03\0\t\xdb\n", [36, 0, 48, 24]),
        ("escpos-80", b"\x1b{\x01\xdb\n", [564, 0, 576, 24]),
        ("escpos-180dpi", b"\x1ba\x02\xdb\n", [500, 0, 512, 24]),
        ("ipp144", b"\x1d!\x12\xdb\r", [0, 0, 24, 72]),
        ("ipp144", b"\x1bV\x01\xdb\r", [0, 0, 24, 12]),
        ("ipp144", b"\x1b-\x01 \r", [0, 23, 12, 24]),
        ("ft190", b"\x1bi\x1bQ   \x1bq \r", [0, 23, 24, 24]),
        ("ft190", b"\x03\x1bQ \x04 \r", [0, 47, 64, 48]),
        ("f190-24", b"\x03\xdb\r", [0, 0, 12, 20]),
    ] {
        let paper = printed(model, bytes);
        assert_eq!(ink_box(&paper), edges, "{}", bytes.escape_ascii());
    }
}

#[test]
fn escpos_reads_code_pages_unless_it_is_in_kanji_mode() {
    let bytes = b"\x82\x1bt\x10\x80\x1bt\x11\x84\x1bt\x12\x9d\x1bR\x02[\n";
    assert_eq!(lines("escpos-58", bytes), ["é€ДŁÄ"]);
    assert_eq!(lines("escpos-58", b"\x1c&\xd6\xd0\x1c.\x82\n"), ["中é"]);
}

#[test]
fn an_epson_feeds_half_a_dot_until_it_is_told_its_unit() {
    assert_eq!(printed("escpos-180dpi", b"\x1bJ\x14").height(), 10);
    assert_eq!(
        printed("escpos-180dpi", b"\x1dP\xb4\xb4\x1bJ\x14").height(),
        20
    );
    assert_eq!(
        printed("escpos-80", b"\x1dP\xcb\xcb\x1b@\x1bJ\x14").height(),
        10
    );
    assert_eq!(printed("escpos-58", b"\x1bJ\x14").height(), 20);
}

#[test]
fn one_feed_is_at_most_forty_inches() {
    let paper = printed("escpos-180dpi", b"\x1dP\x01\x01\x1b3\xff\x1bd\xff");
    assert_eq!(paper.height(), 40 * 180);
}

#[test]
fn a_real_time_command_is_obeyed_inside_a_picture() {
    let picture = b"\x1dv0\0\x02\0\x03\0\0\x10\x14\x01\0\x01";
    let (paper, faults) = decode("escpos-80", &Settings::default(), picture).unwrap();
    assert_eq!(
        (paper.drawer_pulses(), paper.height(), faults.len()),
        (1, 3, 1)
    );
}

#[test]
fn what_the_manuals_do_not_allow_is_a_fault() {
    assert_eq!(problem("ipp144", b"\x1b@"), "not a command of this printer");
    assert_eq!(
        problem("ipp144", b"\x1bA*\x02\0\xff"),
        "the bytes end inside a command"
    );
    assert_eq!(
        problem("ipp144", b"x\x1bA*\x01\0"),
        "ESC A * away from the start of a line"
    );
    assert_eq!(
        problem("ipp144", b"\x1b*\x01\x01\0\0\r"),
        "graphics before the print direction is set"
    );
    assert_eq!(
        problem("ipp144", b"\x1dkE\x01a"),
        "the barcode does not print"
    );
    assert_eq!(
        problem("ipp144-escp2", b"\x0c"),
        "not a command of this printer"
    );
    assert_eq!(problem("ft190", b"\x1b@"), "not a command of this printer");
}

#[test]
fn the_buffer_drains_at_print_speed_and_says_xoff_once() {
    let mut printer = Printer::new(
        "f190-24",
        &Settings {
            xon_xoff: true,
            ..Settings::default()
        },
    )
    .unwrap();
    printer.receive(seconds(0.0), &b"123456789\r".repeat(20));
    assert_eq!(
        (
            printer.take_replies(),
            printer.is_ready(),
            printer.overruns()
        ),
        (vec![0x13], false, 40)
    );
    printer.advance(seconds(2.1));
    assert_eq!(
        (printer.paper().text().count(), printer.is_ready()),
        (6, false)
    );
    printer.advance(seconds(10.0));
    assert_eq!(
        (printer.paper().text().count(), printer.take_replies()),
        (16, vec![0x11])
    );
}

#[test]
fn a_stall_stops_the_paper_and_unfinished_text_prints_after_three_seconds() {
    let mut printer = Printer::new("ipp144", &Settings::default()).unwrap();
    printer.set_stalled(seconds(0.0), true);
    printer.receive(seconds(0.0), b"one\rtwo");
    printer.set_stalled(seconds(1.0), false);
    printer.advance(seconds(3.9));
    assert_eq!(printer.paper().text().collect::<Vec<_>>(), ["one"]);
    printer.advance(seconds(4.1));
    assert_eq!(printer.paper().text().count(), 2);
}

#[test]
fn an_addressed_printer_takes_only_its_own_frames() {
    let at = |address| Settings {
        address: Some(address),
        ..Settings::default()
    };
    let (paper, _) = decode(
        "ipp144",
        &at(31),
        b"\x051\x05one\r\x04\x05O\x05last\r\x04stray\r",
    )
    .unwrap();
    assert_eq!(paper.text().collect::<Vec<_>>(), ["last"]);
    let mut printer = Printer::new("ft190", &at(10)).unwrap();
    printer.receive(
        seconds(0.0),
        b"\x0e\x41other\r\x0e\x4a12345678901234567890123\r",
    );
    assert_eq!(
        printer.paper().text().collect::<Vec<_>>(),
        ["12345678901234567890123"]
    );
    assert_eq!(printer.take_replies(), b"\x0e\x4a\x06");
}

#[test]
fn no_bytes_make_an_emulator_panic() {
    let mut random = fastrand::Rng::with_seed(7);
    let likely = b"\x1b\x1b\x1d\x1d\0\x01\x02\x03\r\n\x11\x13\x80*AWVEckv0(L!$/123CE\x10\x1c\x12\t{BDJP\\ 8-";
    for model in ["ipp144", "ipp144-escp2", "ft190", "f190-24", "escpos-58"] {
        for _ in 0..2000 {
            let byte = |_| {
                if random.u8(..5) == 0 {
                    random.u8(..)
                } else {
                    likely[random.usize(..likely.len())]
                }
            };
            let (paper, _) = decode(
                model,
                &Settings::default(),
                &(0..60).map(byte).collect::<Vec<_>>(),
            )
            .unwrap();
            assert!(paper.height() >= paper.rows_fed());
        }
    }
}
