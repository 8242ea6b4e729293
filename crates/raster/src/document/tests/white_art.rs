//! White art on a transparent ground.

use image::{DynamicImage, ImageFormat, RgbaImage};

use super::files::{png, saved, svg, tiff};
use super::*;

const CLEAR: [u8; 4] = [0; 4];

/// A frame of this colour round a square of that one.
fn logo(frame: [u8; 4], square: [u8; 4]) -> DynamicImage {
    let pixel = |x: u32, y: u32| match x.abs_diff(30).max(y.abs_diff(30)) {
        0..8 => square.into(),
        20..26 => frame.into(),
        _ => CLEAR.into(),
    };
    RgbaImage::from_fn(60, 60, pixel).into()
}

#[test]
fn white_art_prints_like_black_art_in_every_format() {
    let black = page(&png(&logo([0, 0, 0, 255], CLEAR)), &[]);
    let white = logo([255; 4], CLEAR);
    let tags = [(256, 60), (257, 60), (258, 8), (262, 2), (277, 4), (338, 2)];
    let tags = tags.map(|(tag, value)| (tag, vec![value; if tag == 258 { 4 } else { 1 }]));
    let files = [
        png(&white),
        png(&white.to_luma_alpha16().into()),
        png(&logo([240, 240, 240, 255], CLEAR)),
        png(&logo([255, 255, 255, 150], CLEAR)),
        saved(&white, ImageFormat::Gif),
        saved(&white, ImageFormat::WebP),
        tiff(&[(white.as_bytes().into(), tags.into())]),
    ];
    for (index, file) in files.iter().enumerate() {
        assert!(page(file, &[]) == black, "file {index}");
    }
}

#[test]
fn a_white_drawing_prints_like_a_black_one_also_in_markdown() {
    let drawing = |colour: &str| {
        let ring = format!("<circle cx='40' cy='40' r='30' fill='none' stroke='{colour}'/>");
        svg("width='200' height='80'", &ring)
    };
    let markdown = |colour| {
        let url: String = drawing(colour)
            .iter()
            .map(|it| format!("%{it:02x}"))
            .collect();
        let text = format!("Above\n\n![](data:image/svg+xml,{url})");
        page(text.as_bytes(), &[("markup", "markdown")])
    };
    assert!(page(&drawing("white"), &[]) == page(&drawing("black"), &[]));
    assert!(markdown("white") == markdown("black"));
}

#[test]
fn white_stays_paper_beside_darker_art_and_without_a_transparent_ground() {
    for dark in [[0, 0, 0, 255], [255, 215, 0, 255], [0, 0, 0, 60]] {
        let [mixed, alone] = [[255; 4], CLEAR].map(|frame| page(&png(&logo(frame, dark)), &[]));
        assert!(mixed == alone, "{dark:?}");
    }
    let drawing = |shapes: &str| print(&svg("width='200' height='80'", shapes), &[]).pages;
    let (white, dark) = ("<circle r='50' fill='white'/>", "<circle cx='99' r='9'/>");
    assert!(drawing(&[white, dark].concat()) == drawing(dark));
    assert!(drawing("<rect width='200' height='80' rx='9' fill='white'/>").is_empty());
    let blank = RgbaImage::from_pixel(60, 60, [255; 4].into());
    assert!(print(&png(&blank.into()), &[]).pages.is_empty());
}
