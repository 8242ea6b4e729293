//! Writers of small documents.

use std::io::{Cursor, Write};

use image::{DynamicImage, GrayImage, ImageFormat};

pub use dotline_test_pdf::{A4, ROLL, Sheet, pdf, sheet};

pub fn svg(size: &str, shapes: &str) -> Vec<u8> {
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {size}>{shapes}</svg>"#).into()
}

/// A picture whose `grey` is 0 for black.
pub fn picture(width: usize, height: usize, grey: impl Fn(usize, usize) -> u8) -> DynamicImage {
    GrayImage::from_fn(width as u32, height as u32, |x, y| {
        [grey(x as usize, y as usize)].into()
    })
    .into()
}

pub fn picture_of(dots: &[Vec<bool>]) -> DynamicImage {
    picture(
        dots[0].len(),
        dots.len(),
        |x, y| if dots[y][x] { 0 } else { 255 },
    )
}

pub fn saved(picture: &DynamicImage, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    picture.write_to(&mut file, format).unwrap();
    file.into_inner()
}

pub fn png(picture: &DynamicImage) -> Vec<u8> {
    saved(picture, ImageFormat::Png)
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut file = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    file.write_all(bytes).unwrap();
    file.finish().unwrap()
}

pub fn corpus(name: &str) -> Vec<u8> {
    test_file(&format!("corpus/{name}"))
}

pub fn sample(name: &str) -> Vec<u8> {
    test_file(&format!("samples/{name}"))
}

fn test_file(path: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../tests/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn packed(row: &[bool]) -> Vec<u8> {
    row.chunks(8)
        .map(|dots| {
            (0..)
                .zip(dots)
                .fold(0, |byte, (at, &dot)| byte | u8::from(dot) << (7 - at))
        })
        .collect()
}

/// Rows in the run-length code of PWG and Apple raster, whose pixels are `unit` bytes.
pub fn runs(rows: &[Vec<u8>], unit: usize) -> Vec<u8> {
    let mut out = Vec::new();
    for alike in rows
        .chunk_by(|a, b| a == b)
        .flat_map(|alike| alike.chunks(256))
    {
        out.push((alike.len() - 1) as u8);
        for part in alike[0].chunks(3 * unit) {
            let (count, is_run) = (
                part.len() / unit,
                part.chunks(unit).all(|pixel| pixel == &part[..unit]),
            );
            out.push(if is_run { count - 1 } else { 257 - count } as u8);
            out.extend(if is_run { &part[..unit] } else { part });
        }
    }
    out
}

/// A PWG file of one page.
pub fn pwg(rows: &[Vec<u8>], width: usize, dpi: usize, space: usize, pixel_bits: usize) -> Vec<u8> {
    let mut header = vec![0; 1796];
    let fields = [
        (276, dpi),
        (280, dpi),
        (372, width),
        (376, rows.len()),
        (388, pixel_bits),
        (392, rows[0].len()),
        (400, space),
    ];
    for (at, value) in fields {
        header[at..at + 4].copy_from_slice(&(value as u32).to_be_bytes());
    }
    [b"RaS2".into(), header, runs(rows, pixel_bits.div_ceil(8))].concat()
}

type Tag = (u16, Vec<u16>);

/// A little-endian TIFF with one strip a page. Each page has its strip, and tags whose values are
/// 16 bits.
pub fn tiff(pages: &[(Vec<u8>, Vec<Tag>)]) -> Vec<u8> {
    let mut file = b"II*\0\0\0\0\0".to_vec();
    let mut link = 4;
    for (strip, tags) in pages {
        let mut tags = tags.clone();
        tags.extend([
            (273, vec![file.len() as u16]),
            (279, vec![strip.len() as u16]),
        ]);
        tags.sort();
        file.extend(strip);
        let mut directory = (tags.len() as u16).to_le_bytes().to_vec();
        for (tag, values) in tags {
            let mut value: Vec<u8> = values
                .iter()
                .flat_map(|value| value.to_le_bytes())
                .collect();
            if value.len() > 4 {
                let offset = (file.len() as u32).to_le_bytes().into();
                file.extend(std::mem::replace(&mut value, offset));
            }
            value.resize(4, 0);
            directory.extend(
                [
                    &tag.to_le_bytes()[..],
                    &[3, 0],
                    &(values.len() as u32).to_le_bytes(),
                    &value,
                ]
                .concat(),
            );
        }
        let offset = file.len() as u32;
        file[link..link + 4].copy_from_slice(&offset.to_le_bytes());
        file.extend(directory);
        link = file.len();
        file.extend([0; 4]);
    }
    file
}
