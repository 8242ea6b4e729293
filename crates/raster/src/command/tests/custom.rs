//! Custom's FT190 and F190.

use super::*;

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
fn clocks_are_set_and_read() {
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
fn a_block_reads_back_with_its_accents() {
    let text = "Grün 21°C\nBox ① ½\nplain";
    let write = WriteBlock {
        block: 2,
        text: text.into(),
    };
    assert_eq!(run("f190-24", &[write, ReadBlock { block: 2 }]).1, [text]);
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
