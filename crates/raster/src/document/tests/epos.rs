//! ePOS-Print XML, as an emulated printer prints it.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::native::{Job, job, try_job};
use super::*;
use crate::{EposDocument, Model};

const EPSON: &str = "escpos-80";

fn envelope(elements: &str) -> Vec<u8> {
    let xml = format!(
        "<s:Envelope xmlns:s='http://schemas.xmlsoap.org/soap/envelope/'><s:Body>\
         <epos-print xmlns='http://www.epson-pos.com/schemas/2011/03/epos-print'>{elements}\
         </epos-print></s:Body></s:Envelope>"
    );
    xml.into()
}

#[track_caller]
fn receipt(model: &str, elements: &str) -> Job {
    job(model, &envelope(elements), &[])
}

fn dots(job: &Job) -> Dots {
    let bits =
        |row: Vec<u8>| (0..job.paper.width()).map(move |x| row[x / 8] << (x % 8) & 0x80 != 0);
    let rows = (0..job.paper.height()).map(|y| bits(job.paper.row(y)).collect());
    rows.collect()
}

fn inked(job: &Job) -> Dots {
    let mut rows = dots(job);
    rows.retain(|row| row.contains(&true));
    rows
}

/// An `image` element. Odoo fills neither a row nor the last byte up.
fn image(picture: &Dots, is_padded: bool, more: &str) -> String {
    let byte = |bits: &[bool]| bits.iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
    let mut bits = Vec::new();
    for row in picture {
        bits.extend(row);
        if is_padded {
            bits.resize(bits.len().next_multiple_of(8), false);
        }
    }
    let data = STANDARD.encode(bits.chunks(8).map(byte).collect::<Vec<u8>>());
    let (width, height) = (picture[0].len(), picture.len());
    format!("<image width='{width}' height='{height}' {more}>{data}</image>")
}

#[test]
fn a_picture_prints_dot_for_dot_where_it_is_aligned() {
    let mut random = fastrand::Rng::with_seed(28);
    for seed in 0..40 {
        let (width, height) = (random.usize(9..=384), random.usize(8..30));
        let picture = noise(seed, width, height);
        let (align, halves) = random
            .choice([("left", 0), ("center", 1), ("right", 2)])
            .unwrap();
        let model = random.choice(["ipp144", "ft190", "ipp144-escp2"]).unwrap();
        let element = image(&picture, random.bool(), &format!("align='{align}'"));
        let paper = inked(&receipt(model, &element));
        let left = (paper[0].len() - width) * halves / 2;
        assert_eq!(span(&paper), left..left + width, "{seed}");
        assert!(cropped(&paper) == picture, "{seed}");
    }
}

#[test]
fn a_wide_picture_loses_its_margins_before_it_is_shrunk() {
    let picture = noise(1, 300, 20);
    let framed = |row: &Vec<bool>| [&[false; 138], &row[..], &[false; 138]].concat();
    let wide: Dots = picture.iter().map(framed).collect();
    let paper = inked(&receipt("ft190", &image(&wide, true, "")));
    assert!(span(&paper) == (42..342) && cropped(&paper) == picture);

    let is_frame = |x, y| !(12..564).contains(&x) || !(12..288).contains(&y);
    let frame: Dots = (0..300)
        .map(|y| (0..576).map(|x| is_frame(x, y)).collect())
        .collect();
    let paper = inked(&receipt("ft190", &image(&frame, true, "")));
    assert!(span(&paper).len() >= 380 && paper.len().abs_diff(200) <= 3);
}

#[test]
fn sixteen_greys_run_from_white_to_black() {
    let data: Vec<u8> = [[0x00; 20], [0x88; 20], [0xff; 20]].concat().repeat(40);
    let data = STANDARD.encode(data);
    let element = format!("<image width='120' height='40' mode='gray16'>{data}</image>");
    let paper = dots(&receipt("ipp144", &element));
    let third = |left: usize| {
        let rows = paper[..40]
            .iter()
            .map(|row| row[left + 4..left + 36].to_vec());
        share(&rows.collect::<Dots>())
    };
    assert_eq!((third(0), third(80)), (0.0, 1.0));
    assert!((0.25..0.7).contains(&third(40)));
}

#[test]
fn settings_hold_until_they_are_changed_and_a_line_may_span_elements() {
    let job = receipt(
        EPSON,
        "<text align='center' dw='true' dh='true'/><text>CAFÉ&#10;</text>\
         <text width='1' dw='true' height='1' align='left'>Tea</text>\
         <text align='right' x='504'>3.00</text><feed/>\
         <text em='true'>Total &lt;net&gt;&#10;</text>\
         <text em='false' align='left'>a&#9;b</text><feed line='2'/>\
         <text font='font_b'>small</text>",
    );
    let expected = [
        format!("{:10}CAFÉ", ""),
        format!("{:42}3.00", "Tea"),
        format!("{:>48}", "Total <net>"),
        "a       b".into(),
        "small".into(),
    ];
    assert_eq!(job.lines(), expected);
    assert!(
        job.sends(b"\x1d!\x11") && job.sends(b"\x1bE\x01Total") && job.sends(b"\x1bM\x01small")
    );
    assert_eq!(job.paper.height(), 48 + 5 * 30);
    assert_eq!(job.summary.warnings, [""; 0]);
}

#[test]
fn a_narrow_printer_keeps_each_amount_with_its_item() {
    let row = |item: &str, amount: &str| format!("{item:<40}{amount:>8}\n");
    let text = [
        "-".repeat(48) + "\n",
        row("Tea", "3.00"),
        row("Soup of the day with bread", "12.50"),
        format!("{:.<43}15.50\n", "Total"),
        // Two rows with no line end between them, which an Epson wraps at its own width.
        row("Cash", "20.00").replace('\n', "") + &row("Change", "4.50"),
    ];
    let job = receipt("f190-24", &format!("<text>{}</text>", text.concat()));
    let expected = [
        "------------------------",
        "Tea                 3.00",
        "Soup of the day with",
        "bread",
        "                   12.50",
        "Total..............15.50",
        "Cash               20.00",
        "Change              4.50",
    ];
    assert_eq!(job.lines(), expected);
}

#[test]
fn no_letter_is_lost_or_moved_on_any_model() {
    let mut random = fastrand::Rng::with_seed(28);
    let parts = [
        "a",
        "Tea",
        "12.50",
        " ",
        " ",
        "   ",
        "\t",
        "----",
        "\n",
        "abcdefghij",
    ];
    let letters = |text: &str| -> String { text.matches(char::is_alphanumeric).collect() };
    for _ in 0..60 {
        let model = random.choice(Model::all()).unwrap();
        let (mut elements, mut all) = (String::new(), String::new());
        for _ in 0..4 {
            let count = random.usize(..25);
            let text: String = (0..count)
                .map(|_| parts[random.usize(..parts.len())])
                .collect();
            let align = random.choice(["left", "center", "right"]).unwrap();
            let (x, wide) = (random.usize(..600), random.usize(1..=2));
            elements += &format!("<text align='{align}' x='{x}' width='{wide}'>{text}</text>");
            all += &text;
        }
        // The one model without characters of its own refuses this option.
        if let Ok(job) = try_job(model.id, &envelope(&elements), &[("text", "native")]) {
            assert_eq!(letters(&job.lines().concat()), letters(&all), "{elements}");
        } else {
            assert_eq!(model.id, "ipp144-escp2");
        }
    }
}

#[test]
fn what_the_printer_cannot_type_is_drawn() {
    let plain = inked(&job(
        EPSON,
        &envelope("<text>Order 17</text>"),
        &[("text", "graphics")],
    ));
    assert!(share(&cropped(&plain)) < 0.4);
    let reversed = receipt(EPSON, "<text reverse='true'>Order 17</text>");
    assert_eq!(span(&inked(&reversed)), 0..96);
    assert!(share(&cropped(&inked(&reversed))) > 0.7);
    let upright = receipt(
        EPSON,
        "<text>No. </text><text width='3' height='3'>17</text>",
    );
    assert!(upright.lines().is_empty() && inked(&upright).len() > 36);
    let rotated = "<text rotate='true'>No. </text><text width='3' height='3'>17</text>";
    let rotated = inked(&receipt(EPSON, rotated));
    let (upright, back) = (inked(&upright), turned(&turned(&rotated)));
    assert_eq!(span(&upright), span(&back));
    assert!(dotline_test_pdf::golden::is_alike(&upright, &back));
}

#[test]
fn the_document_decides_on_cuts_pulses_and_beeps_and_a_model_leaves_out_what_it_lacks() {
    let elements = "<pulse drawer='drawer_2' time='pulse_500'/><text>One</text><cut/>\
                    <text>Two</text><cut type='no_feed'/><sound repeat='2'/>";
    let options = [("cut", "true"), ("drawer", "after"), ("copies", "2")];
    let till = job(EPSON, &envelope(elements), &options);
    let paper = &till.paper;
    assert_eq!((paper.cuts(), paper.beeps(), till.summary.pages), (4, 4, 4));
    assert_eq!((paper.drawer_pulses(), paper.pulses_on_pin_5()), (1, 1));
    assert!(till.sends(b"\x1bp\x01\xfa\xfa"));
    assert_eq!(paper.height(), 4 * 30);
    let reprint = job(EPSON, &envelope(elements), &[("drawer", "never")]);
    assert_eq!(reprint.paper.drawer_pulses(), 0);

    // Each receipt is fed out of a printer that is not known to cut.
    assert_eq!(reprint.paper.height(), 2 * (30 + 240));
    let panel = receipt("ipp144", elements);
    assert_eq!(panel.lines(), ["One", "Two"]);
    assert!(panel.paper.height() >= 2 * (24 + 60));
}

#[test]
fn a_pulse_alone_uses_no_paper_and_so_does_a_blank_job_that_opens_the_drawer() {
    let pulse = receipt(EPSON, "<pulse/>");
    assert_eq!((pulse.paper.drawer_pulses(), pulse.paper.height()), (1, 0));
    assert_eq!(pulse.summary.warnings, [""; 0]);
    for when in ["before", "after"] {
        let blank = job(EPSON, b" \n", &[("drawer", when), ("cut", "true")]);
        let paper = &blank.paper;
        assert_eq!(
            (paper.drawer_pulses(), paper.height(), paper.cuts()),
            (1, 0, 0)
        );
        assert_eq!(blank.summary.warnings, [Warning::Blank.to_string()]);
    }
}

#[test]
fn a_rule_has_its_place_and_its_style() {
    let rule = |style| {
        receipt(
            EPSON,
            &format!("<hline x1='100' x2='299' style='{style}'/>"),
        )
    };
    assert_eq!(span(&inked(&rule("thin"))), 100..300);
    let rows = ["thin", "line_medium", "thick", "thick_double"].map(|it| inked(&rule(it)).len());
    assert_eq!(rows, [1, 2, 4, 8]);
}

#[test]
fn a_code_that_cannot_be_drawn_is_printed_as_text_and_says_so() {
    let too_much = format!(
        "<symbol type='qrcode_model_2'>{}</symbol>",
        "x".repeat(3000)
    );
    for (elements, start) in [
        (
            "<barcode type='ean13'>4006381333930</barcode>",
            "4006381333930",
        ),
        ("<barcode type='code39'>lower</barcode>", "lower"),
        ("<barcode type='code128'>{C{X</barcode>", "{C{X"),
        ("<barcode type='upc_e'>01234567890</barcode>", "01234567890"),
        (&too_much, "xxxx"),
    ] {
        let job = receipt(EPSON, elements);
        assert!(job.lines()[0].starts_with(start));
        assert_eq!(job.summary.warnings, [Warning::CodeAsText.to_string()]);
    }
}

#[test]
fn the_text_of_a_barcode_has_its_check_digit() {
    for (kind, data, text) in [
        ("ean13", "400638133393", "4006381333931"),
        ("upc_a", "03600029145", "036000291452"),
        ("upc_e", "04210000526", "04252614"),
        ("upc_e", "425261", "04252614"),
        ("code128", r"{BNo.{C\x0c\x22", "No.1234"),
        ("gs1_128", "(01)0950110153000*", "(01)09501101530003"),
    ] {
        let element = format!("<barcode type='{kind}' hri='both' width='2'>{data}</barcode>");
        let job = receipt(EPSON, &element);
        let lines: Vec<&str> = job.lines().into_iter().map(str::trim).collect();
        assert_eq!(lines, [text, text]);
    }
}

#[test]
fn whatever_is_not_understood_is_refused_and_named() {
    let entity =
        b"<!DOCTYPE epos-print [<!ENTITY a 'aaaa'>]><epos-print><text>&a;</text></epos-print>";
    let nested = "<!-- </a> --><a b='/>'>".repeat(100_000);
    let attributes: String = (0..5000).map(|number| format!(" a{number}=''")).collect();
    for (document, words) in [
        (
            envelope("<text>a</text><logo key1='1' key2='1'/>"),
            "<logo>",
        ),
        (envelope("<page><text>a</text></page>"), "<page>"),
        (envelope("<text bold='true'>a</text>"), "`bold`"),
        (envelope("<text width='9'>a</text>"), "width=\"9\""),
        (
            envelope("<symbol type='aztec'>a</symbol>"),
            "type=\"aztec\"",
        ),
        (envelope("<barcode>1</barcode>"), "without `type`"),
        (envelope("<cut>Total 5.00</cut>"), "would not be printed"),
        (envelope("Total 5.00"), "text inside <epos-print>"),
        (
            envelope("<image width='8' height='9'>AAAA</image>"),
            "with 3 bytes",
        ),
        (
            envelope("<image width='8' height='3'>A*AA</image>"),
            "not Base64",
        ),
        (envelope("<command>1b4</command>"), "hexadecimal"),
        (envelope("<command>1b40</command>"), "raw = true"),
        (envelope("<text>a"), "cannot be read"),
        (entity.into(), "DTD"),
        (envelope(&nested), "too many levels"),
        (envelope(&format!("<text{attributes}/>")), "too many levels"),
        (
            envelope(&" ".repeat(EposDocument::MOST_BYTES)),
            "larger than 4 MiB",
        ),
        (
            b"<epos-print><text>caf\xe9</text></epos-print>".into(),
            "UTF-8",
        ),
        (envelope(&"<feed line='255'/>".repeat(9)), "5 m of paper"),
    ] {
        let error = try_job(EPSON, &document, &[])
            .err()
            .expect(words)
            .to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_document_is_read_as_editors_and_libraries_save_it() {
    let bare = "<epos-print>\r\n  <text>café %PDF-1.4 1 0 obj\r\n</text>\r\n</epos-print>\r\n";
    let utf_16 = format!("\u{feff}{bare}");
    let latin = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{bare}");
    let prefixed = "<!-- till 3 --><e:epos-print xmlns:e='urn:x'>\
                    <e:text>caf<![CDATA[é %PDF-1.4]]> 1 0 obj</e:text></e:epos-print>";
    for document in [
        bare.into(),
        format!("\u{feff}{bare}").into(),
        utf_16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        latin.chars().map(|c| c as u8).collect(),
        Vec::from(prefixed),
    ] {
        assert_eq!(
            job(EPSON, &document, &[]).lines(),
            ["café %PDF-1.4 1 0 obj"]
        );
    }
}
