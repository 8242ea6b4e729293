//! GMW's IPP 144.

use super::*;

#[test]
fn the_manuals_worked_examples_are_what_we_send() {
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
}

#[test]
fn the_clock_is_read() {
    assert_eq!(run("ipp144", &[ReadClock]).1, ["2004-03-15 17:03:24"]);
}

#[test]
fn it_stamps_and_prints_stored_texts() {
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
