//! Plain text.

use super::*;

const NOTE: &str = "Öl geprüft: 5 € “ok”\n\ta\tb\n";

fn read(bytes: &[u8]) -> (String, Option<Warning>) {
    let document = Document::from_bytes(bytes.into(), &Limits::default()).unwrap();
    (document.text().unwrap().into(), document.doubts().pop())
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
        "P4 8 12\nP5 14 31",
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

/// Sentences, and the code pages in which people save them.
const SAVED: &[(&str, &str)] = &[
    ("windows-1250", "Příliš žluťoučký kůň úpěl ďábelské ódy"),
    ("windows-1250", "Zażółć gęślą jaźń, rachunek 12,50 zł"),
    ("windows-1251", "Температура в камере 2 выше нормы"),
    ("KOI8-U", "Температура в камере два выше нормы"),
    ("IBM866", "Температура в камере два выше нормы"),
    ("windows-1253", "Η θερμοκρασία του θαλάμου είναι υψηλή"),
    (
        "windows-1254",
        "Sıcaklık yüksek, lütfen kapıyı açmayınız. Teşekkürler",
    ),
    ("GBK", "牛肉面两碗，绿茶一杯，谢谢光临"),
    ("Big5", "牛肉麵兩碗，綠茶一杯，謝謝光臨"),
    ("Shift_JIS", "ご来店ありがとうございました。合計 980円"),
    ("Shift_JIS", "ｺｰﾋｰ 400\nｻﾝﾄﾞｲｯﾁ 550\nｺﾞｳｹｲ 950ｴﾝ\nｱﾘｶﾞﾄｳｺﾞｻﾞｲﾏｼﾀ"),
    ("Shift_JIS", "ﾋﾞｰﾙ 500\nｷﾞｮｳｻﾞ 380\n合計 880円"),
    ("windows-1251", "ИТОГО 450 РУБ\nСПАСИБО ЗА ПОКУПКУ"),
    ("windows-1251", "итого 450 руб\nспасибо за покупку"),
    ("KOI8-U", "итого 450 руб\nспасибо за покупку"),
    ("EUC-JP", "ご来店ありがとうございました。合計 980円"),
    ("ISO-2022-JP", "ご来店ありがとうございました"),
    ("EUC-KR", "김치찌개 두 그릇, 감사합니다"),
];

fn saved(label: &str, text: &str) -> Vec<u8> {
    let encoding = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap();
    encoding.encode(text).0.into()
}

fn read_as(label: &str, bytes: &[u8]) -> (String, Option<Warning>) {
    let input = crate::document::Input::from_bytes(bytes.into(), &Limits::default()).unwrap();
    let document =
        Document::new(input, &Options::parse([("encoding", label)]).unwrap(), None).unwrap();
    (document.text().unwrap().into(), document.doubts().pop())
}

#[test]
fn a_code_page_is_guessed_and_named_or_taken_from_the_option() {
    for &(name, text) in SAVED {
        let bytes = saved(name, text);
        assert_eq!(
            read(&bytes),
            (text.into(), Some(Warning::GuessedEncoding(name)))
        );
        assert_eq!(read_as(name, &bytes), (text.into(), None));
    }
    for text in [
        "21,5 °C",
        "Total 4,50 €",
        "35 µl ±2",
        "£5",
        "Größe",
        "Crème brûlée",
        "m²",
    ] {
        let bytes = saved("windows-1252", text);
        assert_eq!(read(&bytes), (text.into(), Some(Warning::LegacyEncoding)));
    }
    assert_eq!(
        read_as("latin1", "Öl".as_bytes()),
        ("Ã–l".into(), Some(Warning::LooksLikeUtf8("windows-1252")))
    );
}

#[test]
fn dos_code_pages_are_read() {
    for (bytes, text) in [
        (
            &b"121,4 \xf8C  F\x81llung 35 \xe6l \xf12"[..],
            "121,4 °C  Füllung 35 µl ±2",
        ),
        (b"Temp 21.5 \xf8C", "Temp 21.5 °C"),
        (b"\xda\xc4\xc4\xc4\xc4\xbf\n\xb3 12 \xb3", "┌────┐\n│ 12 │"),
    ] {
        assert_eq!(
            read(bytes),
            (text.into(), Some(Warning::GuessedEncoding("cp437")))
        );
        for label in ["cp437", "IBM437", "437"] {
            assert_eq!(read_as(label, bytes), (text.into(), None));
        }
    }
    assert_eq!(read_as("cp858", b"5 \xd5").0, "5 €");
    for (label, bytes, text) in [
        ("cp852", &b"z\x88"[..], "zł"),
        ("cp737", b"\x91\x93\x8c\x8e\x8a\x8e 5,70", "ΣΥΝΟΛΟ 5,70"),
        ("IBM857", b"\x9ei\x9f \x98\xa7\x8d", "Şiş İğı"),
        ("720", b"\xa9\xa7", "رد"),
        ("cp775", b"\xd0\xd5", "ąš"),
        ("cp855", b"\xa1\xa0", "Аа"),
        ("cp860", b"p\x84o", "pão"),
        ("cp861", b"\x8d\x8c", "Þð"),
        ("cp862", b"\x80", "א"),
        ("cp863", b"\x84", "Â"),
        ("cp864", b"\xb1", "١"),
        ("cp865", b"\x9bl", "øl"),
        ("cp866", b"\x80", "А"),
        ("cp869", b"\xa4\xd6", "Αα"),
    ] {
        assert_eq!(read_as(label, bytes), (text.into(), None), "{label}");
    }
    for (label, gap) in [("cp857", b"5 \xd5"), ("cp869", b"5 \x80")] {
        let expected = ("5 \u{fffd}".into(), Some(Warning::BrokenCharacter));
        assert_eq!(read_as(label, gap), expected);
    }
}

#[test]
fn an_svg_is_read_in_the_encoding_that_it_declares() {
    let svg = |name: &str, space: &str| {
        format!(
            "<?xml version='1.0' encoding='{name}'?><svg xmlns='http://www.w3.org/2000/svg' \
             width='200' height='40'><text y='30' font-size='20'>Чек{space}12</text></svg>"
        )
    };
    let expected = page(svg("UTF-8", " ").as_bytes(), &[]);
    for bytes in [
        saved("windows-1251", &svg("windows-1251", " ")),
        saved("koi8-r", &svg("KOI8-R", " ")),
        svg("utf-16", " ").into(),
        svg("UTF-8", "\u{a0}").into(),
        svg("UTF-8", "&nbsp;").into(),
    ] {
        let document = Document::from_bytes(bytes.clone(), &Limits::default()).unwrap();
        assert_eq!(document.doubts(), []);
        assert!(page(&bytes, &[]) == expected, "{}", bytes.escape_ascii());
    }
    let undeclared = saved("windows-1251", &svg("UTF-8", " "));
    let document = Document::from_bytes(undeclared, &Limits::default()).unwrap();
    assert!(!document.doubts().is_empty());
}

#[test]
fn zpl_and_html_print_as_their_source_with_a_warning() {
    let format = |text: &str| match read(text.as_bytes()).1 {
        Some(Warning::PrintedAsSource { format, .. }) => &format[..3],
        _ => "",
    };
    assert_eq!(format("^XA\n^FO50,50^FDHello^FS\n^XZ"), "ZPL");
    assert_eq!(format("CT~~CD,~CC^~CT~\n^XA~TA000^XZ"), "ZPL");
    assert_eq!(format("<h1>Order 4</h1>\n<p>Soup"), "HTM");
    assert_eq!(format("Order 4<br>Soup<br/>"), "HTM");
    for text in ["2^x < a and b > 3", "<b> is bold", "<root> <user> login"] {
        assert_eq!(format(text), "");
    }
}

/// The golden was compared by eye with what Chromium draws in the same fonts.
#[test]
fn scripts_are_shaped_and_ordered_and_their_columns_stay() {
    let text = "\
مرحبا بكم في مطعمنا (الفرع 12)، السَّلَامُ عَلَيْكُمْ
שולחן 14: לחם ו-Cola בסך 12.50
Order لحم طري ready at 12:30
น้ำแข็ง ที่นั่ง กุ้งปิ้ง 45
किताब दिल्ली शुक्रिया क्षत्रिय 30
Milk 🥛 Pizza 🍕 done ✅ 👍🏽 🇸🇪
لحم طري    12.50
חלב         3.00
กุ้งปิ้ง       45.00
शुक्रिया     30.00
Noodle     12.00
";
    golden::check("scripts", &print(text.as_bytes(), &[]));
}
