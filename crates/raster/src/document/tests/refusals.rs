//! What cannot print says why, and nothing panics.

use image::ImageFormat;

use super::files::{
    ROLL, corpus, gzip, packed, pdf, picture, picture_of, png, pwg, saved, sheet, svg, tiff,
};
use super::*;
use crate::{Model, Source, Summary};

fn refusal(bytes: &[u8], limits: &Limits) -> String {
    try_print(bytes, &HEAD, &[], limits)
        .map(|print| print.pages.len())
        .unwrap_err()
        .to_string()
}

fn job(bytes: &[u8], options: &[(&str, &str)]) -> Result<Summary, Error> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, bytes)?;
    let (source, options) = (
        Source::Documents(vec![file.path().into()]),
        Options::parse(options.iter().copied())?,
    );
    crate::render(
        &source,
        Model::find("ipp144")?,
        &options,
        &Limits::default(),
        &mut |_| Ok(()),
    )
}

fn samples() -> Vec<Vec<u8>> {
    let dots = noise(1, 64, 40);
    let colour = picture_of(&dots).to_rgb8().into();
    let rows: Vec<_> = dots.iter().map(|row| packed(row)).collect();
    let formats = [
        ImageFormat::Png,
        ImageFormat::Jpeg,
        ImageFormat::Bmp,
        ImageFormat::Gif,
        ImageFormat::WebP,
        ImageFormat::Pnm,
    ];
    let others = [
        pwg(&rows, 64, 203, 3, 1),
        corpus("scan-2-pages-g4.tif"),
        tiff(&[(
            rows.concat(),
            vec![(256, vec![64]), (257, vec![40]), (262, vec![0])],
        )]),
        sheet((80.0, 30.0))
            .text(10.0, 20.0, 9.0, "Sample")
            .block(10.0, 22.0, 20.0, 2.0)
            .pdf(),
        svg(
            r#"width="90" height="30""#,
            r#"<text y="20">Sample</text><circle cx="70" cy="15" r="9"/>"#,
        ),
        gzip(b"A text of a few words, in a wrapping that has a checksum at its end."),
    ];
    formats
        .iter()
        .map(|&format| saved(&colour, format))
        .chain(others)
        .collect()
}

#[test]
fn a_foreign_format_is_named() {
    let noise: Vec<u8> = (0..4000)
        .map(|seed| fastrand::Rng::with_seed(seed).u8(..))
        .collect();
    let files: [(&[u8], &str); 13] = [
        (
            &tiff(&[(
                vec![0],
                vec![
                    (256, vec![1]),
                    (257, vec![1]),
                    (259, vec![34712]),
                    (262, vec![0]),
                ],
            )]),
            "unusual colours or compression",
        ),
        (b"", "empty"),
        (&gzip(b""), "empty"),
        (b"%!PS-Adobe-3.0\nshowpage\n", "PostScript"),
        (b"PK\x03\x04\x14\0\x06\0[Content_Types].xml", "DOCX"),
        (b"{\\rtf1 Hello}", "RTF"),
        (b"\x1b%-12345X@PJL\n", "PCL"),
        (b"\x1b@Hello\n", "raw job"),
        (b"\x1b=\x01\x1b@Hello\n", "raw job"),
        (b"<!DOCTYPE html><p>Hello", "HTML"),
        (b"\0\0\0\x18ftypheic", "HEIC"),
        (&noise, "format is unknown"),
        (&[0; 500], "format is unknown"),
    ];
    for (bytes, cause) in files {
        let message = refusal(bytes, &Limits::default());
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for (index, file) in samples()
        .into_iter()
        .chain([corpus("receipt-300-gray.urf")])
        .enumerate()
    {
        for tenths in [3, 5, 8] {
            let outcome = try_print(
                &file[..file.len() * tenths / 10],
                &HEAD,
                &[],
                &Limits::default(),
            );
            let outcome = outcome.map(|print| print.pages.len());
            assert!(
                matches!(outcome, Err(Error::Truncated(_) | Error::Damaged { .. })),
                "{index}, {tenths}: {outcome:?}"
            );
        }
    }
}

#[test]
fn a_pdf_with_a_password_or_a_broken_page_is_refused() {
    let text =
        String::from_utf8(pdf(&[sheet(ROLL).block(9.0, 9.0, 9.0, 9.0), sheet(ROLL)])).unwrap();
    let key = format!("<{}>", "5a".repeat(32));
    let locked = text.replace(
        "/Root",
        &format!("/Encrypt<</Filter/Standard/V 1/R 2/P -4/O{key}/U{key}>>/ID[(a)(a)]/Root"),
    );
    assert!(refusal(locked.as_bytes(), &Limits::default()).contains("password"));
    let broken = text.replace("6 0 obj\n<<", "6 0 obj\n<</Filter/DCTDecode");
    assert!(refusal(broken.as_bytes(), &Limits::default()).contains("page 2 cannot be read"));
    assert!(refusal(&pdf(&[]), &Limits::default()).contains("damaged"));
}

#[test]
fn each_limit_names_its_key() {
    let limits = Limits {
        document_mib: 1,
        megapixels: 1,
        ..Limits::default()
    };
    let large = vec![b'a'; (1 << 20) + 1];
    for bytes in [gzip(&large), large] {
        assert!(refusal(&bytes, &limits).contains("limits.document-mib"));
    }
    let white = picture(1001, 1000, |_, _| 255);
    for bytes in [
        png(&white),
        saved(&white, ImageFormat::Jpeg),
        b"P5 60000 60000 255\n".into(),
        pwg(&vec![vec![0; 126]; 1000], 1001, 300, 3, 1),
        tiff(&[(
            vec![0],
            vec![(256, vec![60_000]), (257, vec![60_000]), (262, vec![0])],
        )]),
        sheet(ROLL)
            .with("BI /W 60000 /H 60000 /BPC 8 /CS /G /F /AHx ID 00> EI")
            .pdf(),
    ] {
        assert!(refusal(&bytes, &limits).contains("limits.megapixels"));
    }
    let strip = |mm: f64| sheet((80.0, mm)).block(10.0, 0.0, 1.0, mm).pdf();
    let lines = "line\n".repeat(2000).into_bytes();
    for (bytes, option) in [
        (strip(5100.0), ("copies", "1")),
        (strip(1e8), ("copies", "1")),
        (strip(100.0), ("copies", "51")),
        (lines, ("text", "graphics")),
    ] {
        assert!(
            job(&bytes, &[option])
                .unwrap_err()
                .to_string()
                .contains("limits.paper-metres")
        );
    }
}

#[test]
fn a_blank_document_is_a_warning_and_uses_no_paper() {
    for bytes in [
        sheet(ROLL).pdf(),
        png(&picture(9, 9, |_, _| 255)),
        svg(r#"width="9" height="9""#, ""),
        b" \r\n\x0c".into(),
    ] {
        assert_eq!(
            job(&bytes, &[]).unwrap(),
            Summary {
                warnings: vec![Warning::Blank.to_string()],
                ..Summary::default()
            }
        );
    }
}

#[test]
fn damaged_files_print_or_are_refused_but_never_panic() {
    let limits = Limits {
        megapixels: 1,
        paper_metres: 0.1,
        ..Limits::default()
    };
    let mut random = fastrand::Rng::with_seed(6);
    for sample in samples() {
        let outcomes = (0..100).map(|_| {
            let mut file = sample.clone();
            for _ in 0..random.usize(1..5) {
                // Headers are where a wrong byte does the most.
                let reach = [64, 420, usize::MAX][random.usize(..3)];
                let at = random.usize(..file.len().min(reach));
                file[at] = [0, 1, 0xff, b'9', random.u8(..)][random.usize(..5)];
            }
            try_print(&file, &HEAD, &[], &limits)
                .err()
                .map(|error| error.to_string())
        });
        let refusals: Vec<String> = outcomes.flatten().collect();
        assert!(
            !refusals.is_empty()
                && refusals
                    .iter()
                    .all(|message| !message.contains(char::is_control))
        );
    }
}

#[test]
fn a_valid_tiff_that_cannot_be_read_is_not_called_damaged() {
    let kinds = [
        ("floating point", vec![(258, vec![16]), (339, vec![3])]),
        ("old LZW", vec![(259, vec![5])]),
        ("old JPEG", vec![(259, vec![6])]),
        ("a predictor of DNG", vec![(317, vec![34892])]),
        ("an uncompressed fax", vec![(259, vec![4]), (293, vec![2])]),
    ];
    for (kind, mut tags) in kinds {
        tags.extend([(256, vec![1]), (257, vec![1]), (262, vec![1])]);
        let message = refusal(&tiff(&[(vec![0, 1], tags)]), &Limits::default());
        assert!(message.contains("save it as PNG"), "{kind}: {message}");
    }
}
