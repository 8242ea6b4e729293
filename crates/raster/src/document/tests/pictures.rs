//! Pictures and page raster, in every form that they are saved in.

use image::{DynamicImage, ImageEncoder, ImageFormat};

use super::files::{corpus, packed, picture, picture_of, png, pwg, runs, saved, tiff};
use super::*;

#[test]
fn every_lossless_format_and_depth_gives_the_same_dots() {
    let dots = noise(1, 61, 23);
    let grey = picture_of(&dots);
    let (colour, deep) = (
        DynamicImage::from(grey.to_rgb8()),
        DynamicImage::from(grey.to_rgba16()),
    );
    // Black that is transparent is white paper.
    let clear = image::RgbaImage::from_fn(61, 23, |x, y| {
        [0, 0, 0, u8::from(dots[y as usize][x as usize]) * 255].into()
    })
    .into();
    let plain: String = dots
        .iter()
        .flatten()
        .map(|&dot| if dot { "1 " } else { "0 " })
        .collect();
    let files = [
        png(&grey),
        png(&deep),
        png(&clear),
        png(&clear.to_luma_alpha16().into()),
        saved(&colour, ImageFormat::Bmp),
        saved(&colour, ImageFormat::Gif),
        saved(&clear, ImageFormat::Gif),
        saved(&clear, ImageFormat::WebP),
        saved(&colour, ImageFormat::Pnm),
        format!("P1\n# a comment\n61 23\n{plain}").into(),
        [
            b"P4 61 23\n".into(),
            dots.iter().flat_map(|row| packed(row)).collect::<Vec<_>>(),
        ]
        .concat(),
    ];
    for (index, file) in files.iter().enumerate() {
        assert!(cropped(&page(file, &[])) == dots, "file {index}");
    }
}

#[test]
fn all_eight_exif_orientations_come_out_upright() {
    let upright: Dots = (0..48)
        .map(|y| (0..32).map(|x| x < 8 || y >= 40).collect())
        .collect();
    let mirrored = |dots: &Dots| -> Dots {
        dots.iter()
            .map(|row| row.iter().rev().copied().collect())
            .collect()
    };
    let [left, half] = [turned(&upright), turned(&turned(&upright))];
    let right = turned(&half);
    let stored = [
        upright.clone(),
        mirrored(&upright),
        half.clone(),
        mirrored(&half),
        mirrored(&right),
        left.clone(),
        mirrored(&left),
        right,
    ];
    for (tag, dots) in (1..).zip(stored) {
        let mut file = Vec::new();
        let mut encoder = image::codecs::jpeg::JpegEncoder::new_with_quality(&mut file, 95);
        encoder
            .set_exif_metadata(
                [
                    b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0",
                    &[tag, 0, 0, 0, 0, 0, 0, 0][..],
                ]
                .concat(),
            )
            .unwrap();
        DynamicImage::from(picture_of(&dots).to_rgb8())
            .write_with_encoder(encoder)
            .unwrap();
        assert!(cropped(&page(&file, &[])) == upright, "orientation {tag}");
    }
    assert!(
        cropped(&page(&corpus("corner-progressive-440.jpg"), &[])) == upright,
        "turned without loss"
    );
}

#[test]
fn a_photo_is_the_same_in_cmyk_and_turned_by_its_camera() {
    let tones = |name| -> Vec<f64> { page(&corpus(name), &[]).chunks(32).map(share).collect() };
    let photo = tones("photo.jpg");
    for name in ["photo-cmyk.jpg", "photo-exif-rotated.jpg"] {
        let other = tones(name);
        assert!(
            other.len() == photo.len()
                && other.iter().zip(&photo).all(|(a, b)| (a - b).abs() < 0.02),
            "{name}"
        );
    }
}

#[test]
fn page_raster_gives_the_same_dots_in_every_colour_space() {
    let dots = noise(2, 61, 23);
    let rows = |black: &[u8], white: &[u8]| -> Vec<Vec<u8>> {
        dots.iter()
            .map(|row| {
                row.iter()
                    .flat_map(|&dot| if dot { black } else { white })
                    .copied()
                    .collect()
            })
            .collect()
    };
    let spaces: [(usize, u8, &[u8], &[u8]); 5] = [
        (18, 0, &[0], &[255]),
        (18, 4, &[0, 200], &[255, 10]),
        (19, 1, &[0; 3], &[255; 3]),
        (20, 3, &[0; 6], &[255; 6]),
        (6, 6, &[0, 0, 0, 255], &[0; 4]),
    ];
    for (space, apple_space, black, white) in spaces {
        let (rows, bits) = (rows(black, white), black.len() * 8);
        assert!(
            cropped(&page(&pwg(&rows, 61, 203, space, bits), &[])) == dots,
            "PWG {space}, {bits} bits"
        );
        let header = [
            1,
            (bits as u32) << 24 | u32::from(apple_space) << 16,
            0,
            0,
            61,
            23,
            203,
            0,
            0,
        ]
        .map(u32::to_be_bytes);
        let apple = [
            b"UNIRAST\0",
            header.as_flattened(),
            &runs(&rows, black.len()),
        ]
        .concat();
        assert!(cropped(&page(&apple, &[])) == dots, "Apple {apple_space}");
    }
    let two = pwg(&rows(&[255], &[0]), 61, 203, 3, 8);
    let two = print(&[&two, &two[4..]].concat(), &[]).pages;
    assert!(two.len() == 2 && two.iter().all(|page| cropped(page) == dots));
}

#[test]
fn page_raster_is_true_to_size_at_any_resolution() {
    for dpi in [72, 150, 300, 600, 1200] {
        let dots = page(&pwg(&vec![vec![0; 2 * dpi]; dpi], 2 * dpi, dpi, 18, 8), &[]);
        assert_eq!((span(&dots).len(), dots.len()), (406, 203), "{dpi} dpi");
    }
}

#[test]
fn tiff_has_pages_palettes_and_reversed_bits() {
    let dots = noise(3, 61, 23);
    let bits: Vec<u8> = dots.iter().flat_map(|row| packed(row)).collect();
    let bytes = |black: u8, white: u8| -> Vec<u8> {
        dots.iter()
            .flatten()
            .map(|&dot| if dot { black } else { white })
            .collect()
    };
    let tags = |depth: u16, photometric: u16, more: &[(u16, Vec<u16>)]| {
        [
            &[
                (256, vec![61]),
                (257, vec![23]),
                (258, vec![depth]),
                (262, vec![photometric]),
            ],
            more,
        ]
        .concat()
    };
    let palette = |entries: u16, white: u16| {
        (
            320,
            (0..3 * entries)
                .map(|at| if at % entries == white { !0 } else { 0 })
                .collect(),
        )
    };
    let pages = [
        (bits.clone(), tags(1, 0, &[])),
        (
            bits.iter().map(|byte| byte.reverse_bits()).collect(),
            tags(1, 0, &[(266, vec![2])]),
        ),
        (bytes(0, 255), tags(8, 1, &[(254, vec![1])])),
        (bits.clone(), tags(1, 3, &[palette(2, 0)])),
        (bytes(200, 7), tags(8, 3, &[palette(256, 7)])),
        (
            bytes(0, 255)
                .into_iter()
                .flat_map(|grey| [100, grey])
                .collect(),
            tags(16, 1, &[]),
        ),
        (
            bytes(255, 0).into_iter().rev().collect(),
            tags(8, 0, &[(274, vec![3])]),
        ),
    ];
    let printed = print(&tiff(&pages), &[]).pages;
    assert_eq!(printed.len(), pages.len() - 1, "a thumbnail is not a page");
    for (index, page) in printed.iter().enumerate() {
        assert!(cropped(page) == dots, "page {index}");
    }
}

#[test]
fn a_fax_decodes_in_each_code() {
    // Two rows of 2 white, 3 black and 3 white pixels. Each code's words are those of ITU-T T.4.
    let (row, end) = ("0111 10 1000", "000000000001");
    let codes = [
        (2, 0, format!("{row} 000000 {row}")),
        (3, 0, format!("{end} {row} {end} {row}")),
        (3, 1, format!("{end} 1 {row} {end} 0 1 1 1")),
        (4, 0, "001 0111 10 1  1 1 1".into()),
    ];
    for (compression, options, code) in codes {
        let strip = packed(
            &code
                .chars()
                .filter(|&c| c != ' ')
                .map(|c| c == '1')
                .collect::<Vec<_>>(),
        );
        let tags = vec![
            (256, vec![8]),
            (257, vec![2]),
            (259, vec![compression]),
            (262, vec![0]),
            (292, vec![options]),
        ];
        let dots = page(&tiff(&[(strip, tags)]), &[]);
        assert_eq!(
            (span(&dots), dots.len()),
            (286..289, 2),
            "compression {compression}, options {options}"
        );
    }
    let scan = print(&corpus("scan-2-pages-g4.tif"), &[]).pages;
    assert!(scan.len() == 2 && scan[0] == page(&corpus("logo-1bit.bmp"), &[]));
}

#[test]
fn a_blank_picture_has_no_dots() {
    assert_eq!(
        print(&png(&picture(900, 50, |_, _| 252)), &[]),
        Print::default()
    );
}

#[test]
fn a_tiff_palette_may_have_16_bits_or_an_opacity() {
    let dots = noise(4, 61, 23);
    // The entries are white but for one, whose neighbours share its high byte.
    let file = |bits: u16, count: u16, black: &[u8], white: &[u8]| {
        let pixels = dots.iter().flatten();
        let strip = pixels.flat_map(|&dot| if dot { black } else { white });
        let entries = 1 << bits;
        let map = (0..3 * entries).map(|at| if at % entries == 7 { 0 } else { !0 });
        let tags = vec![
            (256, vec![61]),
            (257, vec![23]),
            (258, vec![bits]),
            (262, vec![3]),
            (277, vec![count]),
            (320, map.collect()),
        ];
        tiff(&[(strip.copied().collect(), tags)])
    };
    assert!(cropped(&page(&file(16, 1, &[7, 0], &[8, 0]), &[])) == dots);
    assert!(cropped(&page(&file(8, 2, &[7, 255], &[7, 0]), &[])) == dots);
    assert!(cropped(&page(&file(8, 2, &[7, 255], &[8, 255]), &[])) == dots);
}
