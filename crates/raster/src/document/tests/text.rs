//! Plain text.

use super::*;

const NOTE: &str = "Öl geprüft: 5 € “ok”\n\ta\tb\n";

fn read(bytes: &[u8]) -> (String, Option<Warning>) {
    let document = Document::from_bytes(bytes.into(), &Limits::default()).unwrap();
    (document.text().unwrap().into(), document.doubt())
}

#[test]
fn every_encoding_gives_the_same_text_and_only_a_guess_is_a_warning() {
    let marked = format!("\u{feff}{NOTE}");
    let utf_16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    for bytes in [
        NOTE.into(),
        marked.clone().into(),
        utf_16(&marked, u16::to_le_bytes),
        utf_16(&marked, u16::to_be_bytes),
        utf_16(NOTE, u16::to_le_bytes),
        utf_16(NOTE, u16::to_be_bytes),
        marked
            .chars()
            .flat_map(|c| u32::from(c).to_le_bytes())
            .collect(),
        files::gzip(NOTE.as_bytes()),
    ] {
        assert_eq!(read(&bytes), (NOTE.into(), None), "{bytes:02x?}");
    }
    assert_eq!(
        read(&encoding_rs::WINDOWS_1252.encode(NOTE).0),
        (NOTE.into(), Some(Warning::LegacyEncoding))
    );
    assert_eq!(
        read(b"\xc3\x96l pr\xc3\xbcfen \xc3"),
        ("Öl prüfen \u{fffd}".into(), Some(Warning::BrokenCharacter))
    );
    assert_eq!(read(b"\x1b[1;31mALARM\x1b[0m 4").0, "ALARM 4");
}

#[test]
fn a_text_that_starts_like_another_format_is_still_text() {
    for text in [
        "BMW service is due on Monday",
        "P1 12 30\nP2 14 31",
        "P5 pump off",
        "see %PDF-1.4",
        "<b> is bold",
        "100%!",
    ] {
        assert_eq!(read(text.as_bytes()).0, text);
    }
}

#[test]
fn text_is_drawn_with_tabs_wrapping_and_pages() {
    let text = "Pump\t3 bar\r\nДавление ±0,5 °C, and a remark that is too long for one line\r┌──┬──┐\n└──┴──┘\x0cPage two";
    golden::check("text", &print(text.as_bytes(), &[]));
    assert!(page(text.as_bytes(), &[("page-ranges", "2")]) == page(b"Page two", &[]));
}

#[test]
fn text_turns() {
    let upright = cropped(&page(b"Left\nright", &[]));
    let mut expected = upright.clone();
    for orientation in ["landscape", "reverse-portrait", "reverse-landscape"] {
        expected = turned(&expected);
        let dots = cropped(&page(
            b"Left\nright",
            &[("orientation-requested", orientation)],
        ));
        let wrong = dots
            .iter()
            .flatten()
            .zip(expected.iter().flatten())
            .filter(|(a, b)| a != b)
            .count();
        assert!(
            dots.len() == expected.len() && wrong < 10,
            "{orientation}: {wrong}"
        );
    }
}

#[test]
fn a_character_that_no_font_has_is_a_box_and_a_warning() {
    let print = print("漢".as_bytes(), &[]);
    assert_eq!(
        (print.pages.len(), print.warnings),
        (1, vec![Warning::MissingGlyph(Some('漢'))])
    );
}
