//! Commands that a printer would get wrong without a word.

use super::*;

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
