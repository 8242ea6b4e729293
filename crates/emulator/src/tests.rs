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
fn an_f190_in_crlf_mode_prints_on_lf_only() {
    assert_eq!(
        problem("f190-24", b"\x0fA\r"),
        "the last line is never printed"
    );
    assert_eq!(
        printed("f190-24", b"\x0f\x1bR\x11\x60\nA\n")
            .text()
            .collect::<Vec<_>>(),
        ["A"]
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
    assert_eq!(
        problem("ft190", b"09\x1bG"),
        "not a command of this printer"
    );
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
    let likely = b"\x1b\x1b\x1d\x1d\0\x01\x02\x03\r\n\x11\x13\x80*AWVEckv0(L!$/123CE";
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
