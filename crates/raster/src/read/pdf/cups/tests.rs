//! The sheets here have the numbers that cups-filters 1.28 writes for an 80 by 297 mm medium.

use dotline_test_pdf::{file, stream};
use hayro::kurbo::Vec2;

use super::*;

const PORTRAIT: &str = "/MediaBox[0 0 226.77 841.89]";
const UPRIGHT_TEXT: &str = "BT (Total) Tj ET";
const TEXT_RUNNING_UP: &str = "q 0 1 -1 0 0 0 cm BT [(To)-9(tal)] TJ ET Q BT (1) Tj ET";

/// An 80 by 50 mm page, turned clockwise and centred.
const LABEL: &str = "/BBox[-307.56 -42.52 534.33 184.25]/Matrix[0 -1 1 0 42.52 534.33]";
const UNSCALED: &str = "1 0 0 1 0 0";
const A4: &str = "/BBox[0 0 595.28 841.89]";
const A4_ON_ITS_SIDE: &str = "/BBox[0 0 841.89 595.28]/Matrix[0 -1 1 0 0 841.89]";
const A4_FIT: &str = "0.342855 0 0 0.342855 11.34 276.62";

struct Sheet<'a> {
    entries: &'a str,
    fit: &'a str,
    form_entries: &'a str,
    content: &'a str,
}

fn sheet<'a>(fit: &'a str, form_entries: &'a str, content: &'a str) -> Sheet<'a> {
    Sheet {
        entries: PORTRAIT,
        fit,
        form_entries,
        content,
    }
}

fn pdf(signature: &str, sheets: &[Sheet]) -> Pdf {
    let kids: String = (1..=sheets.len())
        .map(|n| format!("{} 0 R ", 3 * n))
        .collect();
    let mut objects = vec![
        "<</Type/Catalog/Pages 2 0 R>>".to_owned(),
        format!("<</Type/Pages/Kids[{kids}]/Count {}>>", sheets.len()),
    ];
    for sheet in sheets {
        let (contents, form) = (objects.len() + 2, objects.len() + 3);
        objects.extend([
            format!(
                "<</Type/Page/Parent 2 0 R{}/Contents {contents} 0 R/Resources<</XObject<</X1 {form} 0 R>>>>>>",
                sheet.entries
            ),
            stream("", &format!("q q {} cm /X1 Do Q Q", sheet.fit)),
            stream(&format!("/Subtype/Form{}", sheet.form_entries), sheet.content),
        ]);
    }
    Pdf::new(file(signature, &objects)).unwrap()
}

/// The first page's size in whole points, and the way that the x axis of its content points.
fn restored(sheets: &[Sheet]) -> Option<(f64, f64, &'static str)> {
    let pdf = pdf("%%PDFTOPDFNumCopies : 1", sheets);
    let page = &pdf.pages()[0];
    let (size, transform) = CupsFilter::detect(&pdf)?.original(page)?;
    let placed = PlacedPage::on(page)?;
    let [x, y, ..] = (transform * placed.mirror * placed.to_sheet()).as_coeffs();
    let way = match Vec2::new(x, y).normalize().round().into() {
        (1.0, _) => "right",
        (-1.0, _) => "left",
        (_, 1.0) => "down",
        _ => "up",
    };
    Some((size.width.round(), size.height.round(), way))
}

#[test]
fn a_turned_or_shrunk_page_gets_its_own_shape_back() {
    let long = sheet(
        "0.660306 0 0 0.660306 38.52 0",
        "/BBox[0 0 226.77 1275]",
        "",
    );
    for (sheet, width, height) in [
        (sheet(UNSCALED, LABEL, UPRIGHT_TEXT), 227.0, 142.0),
        (sheet(UNSCALED, LABEL, "/X1 Do"), 227.0, 142.0),
        (long, 227.0, 1275.0),
        (sheet(A4_FIT, A4, TEXT_RUNNING_UP), 595.0, 842.0),
        (sheet(A4_FIT, A4_ON_ITS_SIDE, UPRIGHT_TEXT), 842.0, 595.0),
    ] {
        assert_eq!(restored(&[sheet]), Some((width, height, "right")));
    }
}

#[test]
fn a_pages_own_rotation_is_kept() {
    for content in [TEXT_RUNNING_UP, ""] {
        let upright = sheet(A4_FIT, A4_ON_ITS_SIDE, content);
        assert_eq!(restored(&[upright]), Some((595.0, 842.0, "down")));
    }
    let turned_twice = format!("{A4}/Matrix[-1 0 0 -1 595.28 841.89]");
    for content in [TEXT_RUNNING_UP, UPRIGHT_TEXT] {
        let landscape = sheet(A4_FIT, &turned_twice, content);
        assert_eq!(restored(&[landscape]), Some((842.0, 595.0, "down")));
    }
}

#[test]
fn an_orientation_or_a_mirror_that_was_asked_for_is_applied_once() {
    let form = format!("{A4}/Matrix[0 -1 1 0 0 595.28]");
    let landscape = Sheet {
        entries: "/MediaBox[0 0 841.89 226.77]/Rotate 270",
        ..sheet("0.342855 0 0 0.342855 276.62 11.34", &form, UPRIGHT_TEXT)
    };
    assert_eq!(restored(&[landscape]), Some((842.0, 595.0, "up")));
    let mirrored = sheet("-1 0 0 1 226.77 0 cm 1 0 0 1 0 0", LABEL, UPRIGHT_TEXT);
    assert_eq!(restored(&[mirrored]), Some((227.0, 142.0, "left")));
}

#[test]
fn an_enlargement_is_kept_unless_a_large_page_caused_it() {
    let form = "/BBox[0 0 226.77 141.73]/Matrix[0 -1 1 0 0 226.77]";
    let fitted = || sheet("1.44 0 0 1.44 11.34 257.67", form, UPRIGHT_TEXT);
    assert_eq!(restored(&[fitted()]), Some((327.0, 204.0, "right")));
    let beside_a4 = [fitted(), sheet(A4_FIT, A4, "")];
    assert_eq!(restored(&beside_a4), Some((227.0, 142.0, "right")));
}

#[test]
fn wide_pages_that_share_a_turned_sheet_are_turned_over_in_their_places() {
    let matrix = |entries, fit, content| {
        let sheet = Sheet {
            entries,
            ..sheet(
                fit,
                "/BBox[0 0 200 100]/Matrix[ 0 -1 1 0 0.000 200.000 ]",
                content,
            )
        };
        let file = pdf("%%PDFTOPDF", &[sheet]).data().as_ref().to_vec();
        let pdf = Pdf::new(turn_pages_upright(file)).unwrap();
        let form = pdf
            .objects()
            .into_iter()
            .filter_map(Object::into_stream)
            .find(|stream| stream.dict().contains_key(b"BBox"));
        form_matrix(&form.unwrap()).as_coeffs()
    };
    let turned_sheet = "/MediaBox[0 0 841.89 226.77]/Rotate 90";
    let two_pages = "1 0 0 1 0 0 cm /X1 Do 1 0 0 1 420 0";
    for content in [UPRIGHT_TEXT, ""] {
        assert_eq!(
            matrix(turned_sheet, two_pages, content),
            [0.0, 1.0, -1.0, 0.0, 100.0, 0.0]
        );
    }
    for unchanged in [
        matrix(turned_sheet, two_pages, TEXT_RUNNING_UP),
        matrix(turned_sheet, UNSCALED, UPRIGHT_TEXT),
        matrix(PORTRAIT, two_pages, UPRIGHT_TEXT),
    ] {
        assert_eq!(unchanged, [0.0, -1.0, 1.0, 0.0, 0.0, 200.0]);
    }
}

#[test]
fn other_sheets_and_other_makers_files_are_left_alone() {
    let first_of_four = sheet("0.17 0 0 0.17 11.34 560", A4, "");
    let with_more = format!("{A4_FIT} cm /X1 Do {UNSCALED}");
    let vanishing = sheet("0 0 0 0 113.39 420.94", A4, "");
    for sheet in [first_of_four, sheet(&with_more, A4, ""), vanishing] {
        assert_eq!(restored(&[sheet]), None);
    }
    assert!(CupsFilter::detect(&pdf("", &[sheet(A4_FIT, A4, "")])).is_none());
}
