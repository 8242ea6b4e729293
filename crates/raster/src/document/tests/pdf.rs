//! What PDFs and SVGs hold.

use super::files::{A4, ROLL, gzip, pdf, picture, png, sheet, svg};
use super::*;

#[test]
fn rotate_crop_box_and_user_unit_apply() {
    let marks = sheet((254.0, 254.0))
        .block(10.0, 20.0, 30.0, 5.0)
        .block(200.0, 200.0, 10.0, 10.0);
    let size = |entries: &str| {
        let dots = page(
            &marks
                .clone()
                .entries(&format!("/CropBox[0 360 360 720]{entries}"))
                .pdf(),
            &[],
        );
        (span(&dots).len(), dots.len())
    };
    assert_eq!(
        [size(""), size("/Rotate 90"), size("/UserUnit 2")],
        [(240, 40), (40, 240), (480, 80)]
    );
}

#[test]
fn a_page_of_three_metres_has_no_seam() {
    let dots = page(
        &sheet((80.0, 3020.0)).with("1 w 10 10 m 70 3010 l S").pdf(),
        &[],
    );
    assert!(dots.len().abs_diff(24_000) <= 1);
    for (y, row) in dots.iter().enumerate().take(23_999).skip(1) {
        let left = row.iter().position(|&dot| dot).unwrap();
        assert!(left.abs_diff(44 + y / 50) <= 1, "row {y}");
    }
}

#[test]
fn pages_past_a_fresh_start_of_the_parser_all_print() {
    let padding = format!("%{}", "-".repeat(200_000));
    let pages: Vec<_> = (1..=8)
        .map(|height| {
            sheet(ROLL)
                .with(&padding)
                .block(10.0, 20.0, 5.0, height.into())
        })
        .collect();
    assert_eq!(
        print(&pdf(&pages), &[])
            .pages
            .iter()
            .map(Vec::len)
            .collect::<Vec<_>>(),
        [8, 16, 24, 32, 40, 48, 56, 64]
    );
}

#[test]
fn what_is_clipped_or_invisible_is_not_ink() {
    let clipped = sheet(A4)
        .with("q 20 20 30 5 re W n")
        .block(0.0, 0.0, 210.0, 297.0)
        .with("Q 3 Tr");
    let dots = page(
        &clipped.text(150.0, 100.0, 12.0, "recognised text").pdf(),
        &[],
    );
    assert_eq!((span(&dots), dots.len()), (168..408, 40));
}

#[test]
fn a_scan_is_cropped_to_its_ink() {
    // Pixels of 10 mm, of which four in a row are black.
    let pixels: String = (0..21 * 29)
        .map(|at| if (65..69).contains(&at) { "00" } else { "ff" })
        .collect();
    let scan = sheet(A4).with(&format!(
        "210 0 0 -290 0 290 cm BI /W 21 /H 29 /BPC 8 /CS /G /F /AHx ID {pixels}> EI"
    ));
    let dots = page(&scan.pdf(), &[]);
    assert_eq!((span(&dots), dots.len()), (128..448, 80));
}

#[test]
fn a_field_that_was_filled_without_an_appearance_shows_its_value() {
    let field = |y: u32, entries: &str| {
        format!(
            "<</Subtype/Widget/FT/Tx/Rect[30 {y} 200 {}]{entries}>>",
            y + 28
        )
    };
    let fields = [
        field(760, "/V(Gr\\374n)/DA(/Helv 14 Tf)"),
        field(730, "/V<feff04140430>/Q 2"),
        field(700, "/V(Two lines of remarks that wrap at a word)/Ff 4096"),
        field(670, "/V(secret)/Ff 8192"),
        field(640, "/V(hidden)/F 2"),
    ];
    golden::check(
        "fields",
        &print(
            &sheet(ROLL)
                .entries(&format!("/Annots[{}]", fields.concat()))
                .pdf(),
            &[],
        ),
    );
}

#[test]
fn a_glyph_that_no_font_has_is_a_warning() {
    let font = "/Resources<</Font<</F<</Type/Font/Subtype/Type0/BaseFont/Ryumin/Encoding/UniJIS-UCS2-H/DescendantFonts[<<\
        /Type/Font/Subtype/CIDFontType0/BaseFont/Ryumin/CIDSystemInfo<</Registry(Adobe)/Ordering(Japan1)/Supplement 2>>\
        /FontDescriptor<</FontName/Ryumin/Flags 4>>>>]>>>>>>";
    let japanese = sheet(ROLL)
        .entries(font)
        .text(10.0, 20.0, 12.0, "\\157\\042")
        .pdf();
    assert!(matches!(
        print(&japanese, &[]).warnings[..],
        [Warning::MissingGlyph(_)]
    ));
    let drawing = svg(r#"width="100" height="30""#, r#"<text y="20">a漢</text>"#);
    assert_eq!(
        print(&drawing, &[]).warnings,
        [Warning::MissingGlyph(Some('漢'))]
    );
}

#[test]
fn svg_text_falls_back_on_the_bundled_font() {
    let text = r#"<text x="5" y="20" font-size="16" font-family="No Such Font">Boiler <tspan fill="red">Давление</tspan></text>"#;
    let drawing = [
        br#"<?xml version="1.0"?><!-- chart --><!DOCTYPE svg>"#.into(),
        svg(r#"viewBox="0 0 200 30""#, text),
    ]
    .concat();
    golden::check("svg-text", &print(&drawing, &[]));
    assert!(print(&gzip(&drawing), &[]) == print(&drawing, &[]));
}

#[test]
fn an_svg_has_96_pixels_to_the_inch_unless_it_is_as_wide_as_the_head() {
    let width = |size| span(&page(&svg(size, r#"<rect width="96" height="10"/>"#), &[]));
    assert_eq!(
        (
            width(r#"width="400" height="20""#).len(),
            width(r#"width="576" height="20""#)
        ),
        (203, 0..96)
    );
}

#[test]
fn an_svg_ends_at_its_frame_and_cannot_read_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("private.png");
    std::fs::write(&path, png(&picture(8, 8, |_, _| 0))).unwrap();
    let shapes = format!(
        r#"<rect x="-50" width="60" height="5"/><image href="{}" width="40" height="40"/>"#,
        path.display()
    );
    let print = print(
        &svg(r#"width="40mm" height="40mm" viewBox="0 0 40 40""#, &shapes),
        &[],
    );
    assert_eq!(
        (span(&print.pages[0]).len(), print.pages[0].len()),
        (80, 40)
    );
    assert_eq!(print.warnings, [Warning::LinkedPicture]);
}

#[test]
fn annotations_without_an_appearance_are_drawn() {
    let annotations = [
        "StrikeOut/Rect[28 762 70 776]/C[1 0 0]/QuadPoints[28 776 70 776 28 762 70 762]",
        "Underline/Rect[74 762 110 776]/QuadPoints[74 762 110 762 110 776 74 776]",
        "Squiggly/Rect[114 762 150 776]/C[0 0 1]",
        "Highlight/Rect[154 762 200 776]/C[1 1 0]",
        "Ink/Rect[28 720 90 750]/InkList[[30 725 45 748 60 722 88 745][30 735 80 735]]",
        "Line/Rect[100 720 200 750]/L[105 725 195 745]/LE[/Circle/ClosedArrow]/IC[0]",
        "Square/Rect[28 680 68 710]/BS<</W 2/S/D/D[4 2]>>",
        "Circle/Rect[74 680 114 710]/IC[0.7]",
        "Polygon/Rect[120 680 160 710]/Vertices[122 682 158 682 140 708]/Border[0 0 3]",
        "PolyLine/Rect[164 680 200 710]/Vertices[166 682 180 708 198 682]",
        "FreeText/Rect[28 640 200 672]/DA(/Helv 12 Tf)/Contents(New price 45.00\\rfrom Monday on)",
        "Stamp/Rect[28 600 200 632]/Name/NotApproved",
    ]
    .map(|entries| format!("<</F 4/Subtype/{entries}>>"));
    let mut marked = sheet(ROLL).entries(&format!("/Annots[{}]", annotations.concat()));
    for (x, word) in [
        (10.0, "Struck"),
        (26.5, "Under"),
        (40.5, "Wavy"),
        (55.0, "Marked"),
    ] {
        marked = marked.text(x, 27.0, 12.0, word);
    }
    golden::check("annotations", &print(&marked.pdf(), &[]));
}

#[test]
fn only_annotations_with_the_print_flag_print() {
    // The second page's commands, a black block, serve as an appearance.
    let height = |entries: &str| {
        let annotated = sheet(ROLL).block(10.0, 20.0, 5.0, 1.0).entries(&format!(
            "/Annots[<</Subtype/Square/Rect[30 700 60 730]{entries}>>]"
        ));
        let appearance = sheet(ROLL).block(0.0, 0.0, 80.0, 297.0);
        let file = String::from_utf8(pdf(&[annotated, appearance])).unwrap();
        let (before, after) = file.rsplit_once("<</Length").unwrap();
        let file = format!("{before}<</Subtype/Form/BBox[0 0 99 99]/Length{after}");
        page(file.as_bytes(), &[("page-ranges", "1")]).len()
    };
    for appearance in ["", "/AP<</N 6 0 R>>"] {
        for (flags, prints) in [
            ("", false),
            ("/F 0", false),
            ("/F 4", true),
            ("/F 6", false),
            ("/F 36", true),
        ] {
            let entries = format!("{flags}{appearance}");
            assert_eq!(height(&entries) > 8, prints, "{entries}");
        }
    }
}

#[test]
fn a_fields_value_prints_however_it_is_written() {
    let form = |before: &str, field: &str| {
        let entries = format!("/Annots[{before}<</Subtype/Widget/Rect[30 760 200 780]{field}>>]");
        page(&sheet(ROLL).entries(&entries).pdf(), &[])
    };
    for (before, field, text) in [
        ("", r"/FT/Tx/V(\21240 \240 \227)", "−40 € Š"),
        ("", "/FT/Btn/V/Yes", "X"),
        ("", "/FT/Ch/V[(A)(B)]", "A, B"),
        ("99 0 R null", "/FT/Tx/V(after)", "after"),
    ] {
        let units = text.encode_utf16().map(|unit| format!("{unit:04x}"));
        let plain = format!("/FT/Tx/V<feff{}>", units.collect::<String>());
        assert!(form(before, field) == form("", &plain), "{field}");
    }
}

#[test]
fn what_an_svg_cannot_show_is_warned_of() {
    use base64::prelude::{BASE64_STANDARD, Engine};

    let mut broken = super::files::corpus("dots-576.png");
    broken.truncate(200);
    let broken = BASE64_STANDARD.encode(broken);
    let image = format!("<image width='9' height='9' href='data:image/png;base64,{broken}'/>");
    let html = "<foreignObject width='9' height='9'>Start</foreignObject>";
    for (part, warning) in [
        (&*image, Warning::MissingPicture),
        (html, Warning::HtmlInSvg),
    ] {
        let shapes = format!("<rect width='5' height='5'/>{part}");
        let drawing = svg(r#"width="40" height="40""#, &shapes);
        assert_eq!(print(&drawing, &[]).warnings, [warning]);
    }
}
