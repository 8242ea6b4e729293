//! Device commands against the manuals' worked examples and against the emulator.

use std::time::Duration;

use dotline_emulator::{Printer, Settings};

use super::DeviceCommand::*;
use super::*;
use crate::document::DotSink;
use crate::{Error, Model, Options};

fn exchange(
    model: &str,
    options: &[(&str, &str)],
    command: &DeviceCommand,
) -> Result<Exchange, Error> {
    command.exchange(
        Model::find(model).unwrap(),
        &Options::parse(options.iter().copied()).unwrap(),
    )
}

fn bytes(model: &str, options: &[(&str, &str)], command: DeviceCommand) -> Vec<u8> {
    exchange(model, options, &command)
        .unwrap()
        .segments
        .into_iter()
        .flat_map(|segment| segment.bytes)
        .collect()
}

/// Runs the commands on one emulated printer, and gives it with the last answer's values.
fn run(model: &str, commands: &[DeviceCommand]) -> (Printer, Vec<String>) {
    let mut printer = Printer::new(model, &Settings::default()).unwrap();
    let (mut now, mut answer) = (Duration::ZERO, Answer::new());
    for command in commands {
        let exchange = exchange(model, &[], command).unwrap();
        for segment in &exchange.segments {
            printer.receive(now, &segment.bytes);
            now += Duration::from_secs(2);
        }
        printer.advance(now);
        answer = exchange
            .answer
            .map(|read| read(&printer.take_replies()).unwrap())
            .unwrap_or_default();
    }
    assert_eq!(
        (
            printer.faults(),
            printer.overruns(),
            printer.is_at_line_start()
        ),
        (&[][..], 0, true)
    );
    (printer, answer.into_values().collect())
}

fn text(printer: &Printer) -> Vec<&str> {
    printer
        .paper()
        .text()
        .filter(|line| !line.is_empty())
        .collect()
}

fn barcode(kind: &str, data: &str) -> DeviceCommand {
    Barcode {
        kind: kind.to_owned().try_into().unwrap(),
        data: data.into(),
        height: None,
        module: None,
    }
}

fn haccp(settings: &[(&str, &str)]) -> DeviceCommand {
    SetHaccp {
        settings: settings
            .iter()
            .map(|(name, value)| (name.to_string(), value.to_string()))
            .collect(),
    }
}

fn fill_text(number: Option<u8>, values: &[&str]) -> DeviceCommand {
    let values = values.iter().map(|&value| value.into()).collect();
    FillText { number, values }
}

fn set_options(settings: &[(&str, &str)], current: &[(&str, &str)]) -> DeviceCommand {
    let map = |pairs: &[(&str, &str)]| {
        let owned = pairs
            .iter()
            .map(|&(name, value)| (name.into(), value.into()));
        owned.collect()
    };
    SetOptions {
        settings: map(settings),
        current: map(current),
        confirm: true,
    }
}

fn character(number: u8, rows: &[&str]) -> DeviceCommand {
    let rows = rows.iter().map(|&row| row.into()).collect();
    DefineCharacter { number, rows }
}

fn picture<const STRIDE: usize>(rows: &[[u8; STRIDE]]) -> Logo {
    let mut logo = Logo::default();
    rows.iter().for_each(|row| logo.row(row).unwrap());
    logo
}

fn picture_block<const STRIDE: usize>(rows: &[[u8; STRIDE]]) -> DeviceCommand {
    WritePictureBlock {
        block: 2,
        picture: picture(rows),
        confirm: true,
    }
}

/// The manuals' example of an option register, 00001001.
const REGISTER_09: [(&str, &str); 8] = [
    ("clock-keys", "on"),
    ("direction", "upside-down"),
    ("parallel-bits", "8"),
    ("seconds", "on"),
    ("crlf", "off"),
    ("heading", "off"),
    ("font", "1"),
    ("hours-meter", "off"),
];

#[test]
fn option_registers_are_written_as_the_manuals_show_and_read_back() {
    assert_eq!(
        bytes("f190-24", &[], set_options(&REGISTER_09, &[])),
        b"\x0009\x1bG"
    );
    let settings = || set_options(&[("size", "tall"), ("columns", "40")], &[]);
    assert_eq!(bytes("ft190", &[], settings()), b"\r01\x1bK\r02\x1bM");
    let (printer, values) = run("ft190", &[settings(), ReadOptions]);
    assert_eq!(
        values.join(" "),
        "1k off 40 off upside-down 1 8 off switches tall"
    );
    assert_eq!(printer.paper().height(), 0);
}

#[test]
fn the_hours_meter_runs_once_its_option_is_on_and_can_be_reset() {
    let on = || set_options(&[("hours-meter", "on")], &REGISTER_09);
    assert_eq!(bytes("f190-24", &[], on()), b"\x0089\x1bG");
    assert_eq!(run("f190-24", &[ReadHours]).1, ["0"]);
    let (printer, hours) = run("f190-24", &[on(), PrintHours, ReadHours]);
    assert_eq!((text(&printer), &hours[0][..]), (vec!["0123 h"], "123"));
    let reset = ResetHours { confirm: true };
    assert_eq!(run("f190-24", &[on(), reset, ReadHours]).1, ["0"]);
}

#[test]
fn custom_printers_stamp_with_their_programmable_characters() {
    let hash = [".#..#.", ".#..#.", "######"];
    assert_eq!(
        bytes("f190-24", &[], character(2, &hash)),
        b"\x1bJ2\x52\x52\x7f@@@@@@@"
    );
    let commands = || {
        [
            character(5, &hash),
            Stamp {
                text: "⑤ 7".into()
            },
        ]
    };
    for model in ["ft190", "f190-24", "f190-40"] {
        assert_eq!(text(&run(model, &commands()).0), ["17:03 15-03-04", "⑤ 7"]);
    }
    let printer = run("f190-24", &commands()).0;
    let left = [10, 11, 12, 13].map(|y| printer.paper().row(y)[0]);
    assert_eq!(left, [0b0100_1000, 0b0100_1000, 0b1111_1100, 0]);
}

#[test]
fn a_picture_in_a_block_prints_dot_for_dot_at_the_left_edge() {
    let write = picture_block(&[[0, 0x3f, 0xc0], [0, 0, 0], [0, 0x20, 0x40]]);
    let (printer, answer) = run(
        "f190-40",
        &[write, PrintBlock { block: 2 }, ReadBlock { block: 2 }],
    );
    assert_eq!(
        [0, 1, 2].map(|y| printer.paper().row(y)[0]),
        [0xff, 0, 0x81]
    );
    assert_eq!(answer, ["########....\n......\n#......#...."]);
}

#[test]
fn a_block_reads_back_with_its_accents() {
    let text = "Grün 21°C\nBox ① ½\nplain";
    let write = WriteBlock {
        block: 2,
        text: text.into(),
    };
    assert_eq!(run("f190-24", &[write, ReadBlock { block: 2 }]).1, [text]);
}

#[test]
fn values_fill_the_fields_of_a_stored_text() {
    let (printer, _) = run("ipp144", &[fill_text(Some(7), &["33.7", "-62,8"])]);
    assert_eq!(text(&printer), ["Ambient 33.7 °C", "Burn-in -62,8 °C"]);
    assert_eq!(
        bytes("ipp144", &[], fill_text(None, &["115", "33.7"])),
        b"115\r33.7\r"
    );
    assert_eq!(
        bytes("ipp144", &[("address", "1")], fill_text(Some(7), &["1"])),
        b"\x051\x05\x037\r1\r\x04"
    );
}

#[test]
fn the_logo_doubles_either_way() {
    for (wide, tall, rows) in [
        (true, false, [0xc0, 0, 0]),
        (false, true, [0x80, 0x80, 0]),
        (true, true, [0xc0, 0xc0, 0]),
    ] {
        let store = StoreLogo {
            logo: picture(&[[0x80]]),
            confirm: true,
        };
        let (printer, _) = run("ipp144", &[store, PrintDoubledLogo { wide, tall }]);
        assert_eq!([0, 1, 2].map(|y| printer.paper().row(y)[0]), rows);
    }
}

#[test]
fn a_barcodes_digits_go_where_they_are_asked_for() {
    for model in ["ipp144", "ft190"] {
        for (digits, lines, top) in [
            (DigitsPlace::None, 0, 0),
            (DigitsPlace::Above, 1, 24),
            (DigitsPlace::Below, 1, 0),
            (DigitsPlace::Both, 2, 24),
        ] {
            let command = LabelledBarcode {
                kind: BarcodeKind::Itf,
                data: "1234".into(),
                height: Some(40),
                module: None,
                digits,
            };
            let (printer, _) = run(model, &[command]);
            assert_eq!(text(&printer), vec!["1234"; lines]);
            let (paper, bars) = (printer.paper(), printer.paper().row(top));
            assert!(bars.iter().any(|&dots| dots != 0));
            assert!((top..top + 40).all(|y| paper.row(y) == bars));
        }
    }
}

#[test]
fn the_manuals_worked_examples_are_what_we_send() {
    let set = || SetClock {
        time: "1993-01-19 12:45".into(),
    };
    let example = [
        0x31, 0x32, 0x34, 0x35, 0x31, 0x39, 0x30, 0x31, 0x39, 0x33, 0x13,
    ];
    assert_eq!(bytes("ft190", &[], set()), [&[0x0d], &example[..]].concat());
    assert_eq!(
        bytes("f190-24", &[], set()),
        [&[0x00], &example[..]].concat()
    );
    assert_eq!(
        bytes("ft190", &[("address", "10")], ReadClock),
        b"\x0e\x4a\x14\r"
    );
    assert_eq!(bytes("ipp144", &[], ReadClock), b"\x17\r");
    assert_eq!(
        bytes("ipp144", &[("address", "30")], ReadClock),
        b"\x05N\x05\x17\r\x04"
    );
    assert_eq!(bytes("ipp144", &[], PrintText { number: 1 }), b"\x031\r");
    assert_eq!(
        bytes("ipp144", &[("address", "1")], PrintText { number: 2 }),
        b"\x051\x05\x032\r\x04"
    );
    let settings = [
        ("mode", "log"),
        ("interval", "60"),
        ("compare-time", "1998-11-26 12:40"),
        ("offset-2", "-0.1"),
    ];
    assert_eq!(
        bytes("ft190", &[], haccp(&settings)),
        b"\x1b\x80;255\x1b\x8089811261240\x1b\x80600060\x1b\x8011"
    );
}

#[test]
fn clocks_are_set_and_read() {
    assert_eq!(run("ipp144", &[ReadClock]).1, ["2004-03-15 17:03:24"]);
    for model in ["ft190", "f190-24", "f190-40"] {
        assert_eq!(
            run(
                model,
                &[
                    SetClock {
                        time: "2026-12-31 23:59".into()
                    },
                    ReadClock
                ]
            )
            .1,
            ["2026-12-31 23:59"]
        );
    }
    let read = exchange("f190-24", &[], &ReadClock)
        .unwrap()
        .answer
        .unwrap();
    assert_eq!(
        (
            read(b"124530"),
            &read(b"124530190193\r").unwrap()["clock"][..]
        ),
        (None, "1993-01-19 12:45:30")
    );
}

#[test]
fn the_ge_stamps_and_prints_stored_texts() {
    let (printer, _) = run(
        "ipp144",
        &[
            Stamp {
                text: "Oil 367,5 °C".into(),
            },
            PrintText { number: 15 },
        ],
    );
    assert_eq!(
        text(&printer),
        [
            "15.03.04          17:03:24",
            "Oil 367,5 °C",
            "Stored text 15"
        ]
    );
}

#[test]
fn probes_follow_the_haccp_parameters() {
    assert_eq!(run("ft190", &[ReadProbes]).1, ["-11.8 C", "-13.1 C"]);
    let settings = haccp(&[
        ("unit", "fahrenheit"),
        ("resolution", "1"),
        ("offset-1", "-8.2"),
        ("language", "german"),
    ]);
    assert_eq!(run("ft190", &[settings, ReadProbes]).1, ["-4 F", "8 F"]);
}

#[test]
fn the_f190_keeps_blocks() {
    for block in 1..=3 {
        let write = WriteBlock {
            block,
            text: "Cold store\nDoor \x1bZ2".into(),
        };
        let (printer, answer) = run(
            "f190-40",
            &[write, PrintBlock { block }, ReadBlock { block }],
        );
        assert_eq!(
            (text(&printer), &answer[0][..]),
            (vec!["Cold store", "Door Z2"], "Cold store\nDoor Z2")
        );
    }
}

#[test]
fn a_stored_logo_prints_dot_for_dot() {
    let rows: Vec<[u8; 2]> = (0..11).map(|y| [y * 23, 0x81]).collect();
    let logo = picture(&rows);
    let (printer, _) = run(
        "ipp144",
        &[
            StoreLogo {
                logo,
                confirm: true,
            },
            PrintLogo,
        ],
    );
    assert!(
        rows.iter()
            .enumerate()
            .all(|(y, row)| printer.paper().row(y)[..2] == *row)
    );
}

#[test]
fn every_barcode_prints_exactly_as_wide_as_the_check_expects() {
    let codes = [
        ("ean13", "400638133393"),
        ("ean8", "9638507"),
        ("code39", "LOT-4 $"),
        ("itf", "123456"),
        ("codabar", "A12-$:.+B"),
        ("upc-a", "03600029145"),
        ("upc-e", "04210000526"),
        ("code93", "Lot#7"),
        ("code128", "Lot {7}"),
    ];
    // The printer adds a retail code's check digit.
    let label = |kind, data: &str| match kind {
        "ean13" => format!("{data}1"),
        "ean8" => format!("{data}4"),
        "upc-a" => format!("{data}2"),
        _ => data.into(),
    };
    for (kind, data) in codes {
        let (printer, _) = run("ipp144", &[barcode(kind, data)]);
        let row = printer.paper().row(0);
        let width = (0..576)
            .rfind(|x| row[x / 8] << (x % 8) & 0x80 != 0)
            .unwrap()
            + 1;
        assert_eq!(
            width,
            BarcodeKind::try_from(kind.to_owned())
                .unwrap()
                .width(data, 3, 9),
            "{kind}"
        );
        assert_eq!(text(&printer), [label(kind, data)]);
    }
    for (kind, data) in &codes[..5] {
        assert_eq!(
            text(&run("ft190", &[barcode(kind, data)]).0),
            [label(kind, data)]
        );
    }
}

#[test]
fn what_would_fail_silently_is_refused_in_words() {
    for (model, command, words) in [
        (
            "ipp144",
            barcode("code39", "lot"),
            "cannot hold the character 'l'",
        ),
        (
            "ipp144",
            barcode("ean13", "4006381333930"),
            "has the check digit 1, not 0",
        ),
        ("ipp144", barcode("itf", "123"), "even number"),
        ("ipp144", barcode("codabar", "123"), "starts and ends"),
        ("ipp144", barcode("upc-e", "03600029145"), "use upc-a"),
        (
            "ipp144",
            barcode("code128", &"x".repeat(300)),
            "dots wide and the head 576",
        ),
        (
            "ipp144",
            StoreLogo {
                logo: Logo::default(),
                confirm: false,
            },
            "--confirm",
        ),
        (
            "ipp144",
            StoreLogo {
                logo: Logo::default(),
                confirm: true,
            },
            "not whole rows",
        ),
        ("ipp144", PrintText { number: 16 }, "1 to 15"),
        ("ft190", barcode("code128", "x"), "draws itf"),
        (
            "ft190",
            haccp(&[("unti", "celsius")]),
            "did you mean `unit`?",
        ),
        (
            "ft190",
            SetClock {
                time: "2026-02-30 10:00".into(),
            },
            "not a date",
        ),
        (
            "f190-24",
            WriteBlock {
                block: 1,
                text: "word ".repeat(70),
            },
            "block 1 holds 298",
        ),
        ("ipp144", fill_text(None, &[]), "number, or values"),
        (
            "ipp144",
            fill_text(Some(1), &["1\r2"]),
            "no character '\\r'",
        ),
        ("f190-24", ResetHours { confirm: false }, "--confirm"),
        (
            "f190-24",
            set_options(&[("crlf", "on")], &[]),
            "`clock-keys` needs",
        ),
        (
            "f190-24",
            set_options(&[("buffer", "1k")], &[]),
            "not an option",
        ),
        (
            "ft190",
            set_options(&[("size", "huge")], &[]),
            "not a value",
        ),
        ("ft190", character(9, &["#"]), "from 1 to 8"),
        ("ft190", character(1, &["#######"]), "up to 6 dots"),
        (
            "f190-24",
            picture_block(&[[0xff; 19]]),
            "152 dots wide and the head 144",
        ),
        (
            "f190-24",
            picture_block(&[[0xff; 18]; 27]),
            "702 bytes, and block 2 holds 698",
        ),
        ("escpos-80", ReadClock, "no such command"),
    ] {
        let message = exchange(model, &[], &command).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
