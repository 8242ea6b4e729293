//! TIFF, every page of it.
//!
//! The `tiff` crate reads the directories and most pixels. It knows no palettes, no reversed bits
//! and not every fax code, so the file is first rewritten in memory to have neither of the former,
//! and fax pages are decoded here.

use std::collections::HashSet;
use std::io::Cursor;
use std::ops::Range;

use dotline_reflow::Plane;
use hayro::kurbo::Size;
use hayro_ccitt::{DecodeSettings, DecoderContext, EncodingMode};
use image::metadata::Orientation as Exif;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::{ByteOrder, Tag};
use tiff::{ColorType, TiffError, TiffFormatError, TiffResult};

use super::source::{Job, Reader, Visit};
use super::white_art;
use crate::document::bitmap::Bitmap;
use crate::document::fit::pixel_mm;
use crate::document::samples::{Colours, Samples, ink_of};
use crate::{Error, Limits};

const PHOTOMETRIC: u16 = 262;
const T4_OPTIONS: Tag = Tag::Unknown(292);
const T6_OPTIONS: Tag = Tag::Unknown(293);
const LZW: u32 = 5;
const OLD_JPEG: u32 = 6;
const FLOATING_POINT: u16 = 3;
const WHITE_IS_ZERO: u32 = 0;
const BLACK_IS_ZERO: u8 = 1;
const PALETTE: u32 = 3;
const UNUSUAL: Error = Error::Unsupported {
    format: "a TIFF with unusual colours or compression",
    remedy: "save it as PNG",
};

type File<'a> = Decoder<Cursor<&'a [u8]>>;

pub(super) struct Tiff<'a> {
    file: File<'a>,
    job: Job<'a>,
    /// The directory of each page. Thumbnails are left out.
    directories: Vec<usize>,
    /// The page that was decoded last, which is all that a file of one page needs.
    decoded: Option<(usize, Bitmap)>,
}

pub(super) fn open<'a>(bytes: &'a mut [u8], job: Job<'a>) -> Result<Tiff<'a>, Error> {
    let is_page = prepare(bytes).map_err(failed)?;
    Ok(Tiff {
        file: decoder(bytes, job.limits).map_err(failed)?,
        job,
        directories: (0..is_page.len()).filter(|&at| is_page[at]).collect(),
        decoded: None,
    })
}

impl Reader for Tiff<'_> {
    fn page_count(&self) -> usize {
        self.directories.len()
    }

    fn visit(&mut self, pages: &[usize], visit: &mut Visit) -> Result<(), Error> {
        for &index in pages {
            let mut bitmap = match self.decoded.take().filter(|(known, _)| *known == index) {
                Some((_, bitmap)) => bitmap,
                None => page(&mut self.file, self.directories[index], self.job)?,
            };
            visit(&mut bitmap)?;
            self.decoded = Some((index, bitmap));
        }
        Ok(())
    }
}

fn failed(error: TiffError) -> Error {
    match error {
        TiffError::IoError(error) => Error::reading("TIFF", error),
        TiffError::UnsupportedError(_)
        | TiffError::UsageError(_)
        | TiffError::FormatError(
            TiffFormatError::UnknownPredictor(_) | TiffFormatError::StripTileTagConflict,
        ) => UNUSUAL,
        error => Error::damaged("TIFF", error),
    }
}

/// Opens a file whose tags [`prepare`] has read within the decoder's own limits.
fn decoder<'a>(bytes: &'a [u8], limits: &Limits) -> TiffResult<File<'a>> {
    let mut own = tiff::decoder::Limits::default();
    own.decoding_buffer_size = limits.picture_bytes().try_into().unwrap_or(usize::MAX);
    own.intermediate_buffer_size = own.decoding_buffer_size;
    Ok(Decoder::new(Cursor::new(bytes))?.with_limits(own))
}

fn number(file: &mut File, tag: Tag) -> Option<u32> {
    file.find_tag_unsigned(tag).ok().flatten()
}

/// Where the strips or tiles of the current page are.
fn chunks(file: &mut File) -> TiffResult<Vec<Range<usize>>> {
    let is_tiled = number(file, Tag::TileWidth).is_some();
    let starts = file.get_tag_u64_vec(if is_tiled {
        Tag::TileOffsets
    } else {
        Tag::StripOffsets
    })?;
    let lengths = file.get_tag_u64_vec(if is_tiled {
        Tag::TileByteCounts
    } else {
        Tag::StripByteCounts
    })?;
    let size = file.inner().get_ref().len() as u64;
    let chunk = |(start, length): (u64, u64)| match start.checked_add(length) {
        Some(end) if end <= size => Ok(start as usize..end as usize),
        _ => Err(TiffError::IoError(std::io::ErrorKind::UnexpectedEof.into())),
    };
    starts.into_iter().zip(lengths).map(chunk).collect()
}

/// Puts reversed bits in order and relabels palettes as greys. Returns, for each directory, whether
/// it is a page.
fn prepare(bytes: &mut [u8]) -> TiffResult<Vec<bool>> {
    let mut file = Decoder::new(Cursor::new(&*bytes))?;
    let big_endian = file.byte_order() == ByteOrder::BigEndian;
    let (mut pages, mut reversed, mut palettes) = (Vec::new(), HashSet::new(), Vec::new());
    loop {
        let is_thumbnail = number(&mut file, Tag::NewSubfileType).is_some_and(|kind| kind & 1 != 0);
        pages.push(pages.is_empty() || !is_thumbnail);
        let chunks = chunks(&mut file)?;
        if number(&mut file, Tag::FillOrder) == Some(2) {
            reversed.extend(chunks);
        }
        if number(&mut file, Tag::PhotometricInterpretation) == Some(PALETTE) {
            palettes.extend(file.ifd_pointer().map(|directory| directory.0 as usize));
        }
        if !file.more_images() {
            break;
        }
        file.next_image()?;
    }
    for chunk in reversed {
        bytes[chunk]
            .iter_mut()
            .for_each(|byte| *byte = byte.reverse_bits());
    }
    // The bytes of a directory's count of entries, of an entry, and of an entry before its value.
    let (count, entry, value) = if bytes[2..4].contains(&b'+') {
        (8, 20, 12)
    } else {
        (2, 12, 8)
    };
    let tag = if big_endian {
        PHOTOMETRIC.to_be_bytes()
    } else {
        PHOTOMETRIC.to_le_bytes()
    };
    for directory in palettes {
        let mut entries = bytes
            .get_mut(directory + count..)
            .unwrap_or_default()
            .chunks_exact_mut(entry);
        if let Some(entry) = entries.find(|entry| entry.starts_with(&tag)) {
            entry[value + usize::from(big_endian)] = BLACK_IS_ZERO;
        }
    }
    Ok(pages)
}

fn page(file: &mut File, index: usize, job: Job) -> Result<Bitmap, Error> {
    file.seek_to_image(index).map_err(failed)?;
    let (width, height) = file.dimensions().map_err(failed)?;
    let (width, height) = job.limits.check_pixels("TIFF", width, height)?;
    let compression = number(file, Tag::Compression).unwrap_or(1);
    if is_beyond_the_decoder(file, compression, height).map_err(failed)? {
        return Err(UNUSUAL);
    }
    // A fax may be allowed to hold plain pixels among its codes, which the decoder takes for
    // damage.
    let may_be_uncompressed = [T4_OPTIONS, T6_OPTIONS]
        .into_iter()
        .any(|tag| number(file, tag).is_some_and(|options| options & 2 != 0));
    let mut greys = vec![0; width * height];
    match compression {
        2..=4 => fax(file, compression, width, &mut greys)
            .map_err(|error| if may_be_uncompressed { UNUSUAL } else { error })?,
        _ => pixels(file, width, &mut greys)?,
    }
    // A fax in normal mode has half as many rows to the inch as columns.
    let mut resolution = |tag| match file.find_tag(tag) {
        Ok(Some(tiff::decoder::ifd::Value::Rational(over, under))) => {
            f64::from(over) / f64::from(under)
        }
        _ => f64::NAN,
    };
    let shape = resolution(Tag::XResolution) / resolution(Tag::YResolution);
    let shape = if (0.2..5.0).contains(&shape) && (shape - 1.0).abs() > 0.05 {
        shape
    } else {
        1.0
    };
    let pixel = Size::new(1.0, shape) * pixel_mm(job.head);
    let orientation =
        number(file, Tag::Orientation).and_then(|tag| Exif::from_exif(tag.try_into().ok()?));
    let bitmap = Bitmap {
        plane: Plane { width, greys },
        pixel,
        is_lossy: compression == 7,
    };
    let bitmap = bitmap
        .upright(orientation.unwrap_or(Exif::NoTransforms))
        .oriented(job.options.orientation);
    Ok(bitmap.without_background(job.head, job.options))
}

/// Whether the page is of a valid kind that the `tiff` crate would misread, or take for damaged.
fn is_beyond_the_decoder(file: &mut File, compression: u32, height: usize) -> TiffResult<bool> {
    let formats = file.find_tag_unsigned_vec::<u16>(Tag::SampleFormat)?;
    let is_floating = formats.is_some_and(|formats| formats.contains(&FLOATING_POINT));
    // Before TIFF 5.0, LZW had its bits in the other order, which shows in its first code.
    let first = chunks(file)?.into_iter().next().unwrap_or_default();
    let is_old_lzw = compression == LZW
        && matches!(file.inner().get_ref()[first], [0, second, ..] if second & 1 != 0);
    let has_padded_planes = number(file, Tag::PlanarConfiguration) == Some(2)
        && number(file, Tag::SamplesPerPixel).is_some_and(|count| count > 1)
        && number(file, Tag::TileLength).is_some_and(|rows| !height.is_multiple_of(rows as usize));
    Ok(is_floating || is_old_lzw || has_padded_planes || compression == OLD_JPEG)
}

/// The ink of each entry of the page's palette, if it has one for samples of so many bits.
fn palette(file: &mut File, bits: u8) -> Option<Vec<u8>> {
    let map = file.get_tag_u16_vec(Tag::ColorMap).ok()?;
    let entries = 1 << bits;
    let part = |colour: usize, entry: usize| (map[colour * entries + entry] >> 8) as u8;
    let ink = |entry| ink_of(part(0, entry), part(1, entry), part(2, entry));
    (map.len() == 3 * entries).then(|| (0..entries).map(ink).collect())
}

fn pixels(file: &mut File, width: usize, greys: &mut [u8]) -> Result<(), Error> {
    let colour = file.colortype().map_err(failed)?;
    let (colours, count, bits) = match colour {
        ColorType::Gray(bits) => (Colours::Grey, 1, bits),
        ColorType::GrayA(bits)
        | ColorType::Multiband {
            bit_depth: bits,
            num_samples: 2,
        } => (Colours::Grey, 2, bits),
        ColorType::RGB(bits) | ColorType::YCbCr(bits @ 8) => (Colours::Rgb, 3, bits),
        ColorType::RGBA(bits) => (Colours::Rgb, 4, bits),
        ColorType::CMYK(bits) => (Colours::Cmyk, 4, bits),
        ColorType::CMYKA(bits) => (Colours::Cmyk, 5, bits),
        _ => (Colours::Grey, 1, 0),
    };
    let samples = Samples::native(colours, count, bits.into());
    let is_planar = count > 1 && number(file, Tag::PlanarConfiguration) == Some(2);
    if !samples.is_supported() || (is_planar && bits < 8) {
        return Err(UNUSUAL);
    }
    let palette = palette(file, bits).filter(|_| colours == Colours::Grey);
    let mut decoded = DecodingResult::U8(Vec::new());
    file.read_image_to_buffer(&mut decoded).map_err(failed)?;
    let decoded = decoded.as_buffer(0);
    let (bytes, length) = (decoded.as_bytes(), samples.row_bytes(width));
    if bytes.len() < length * (greys.len() / width) {
        return Err(Error::Truncated("TIFF"));
    }
    let (size, plane) = (samples.bits / 8, greys.len());
    let row = |y: usize| {
        let mut row = bytes[y * length..][..length].to_vec();
        if is_planar {
            for (index, sample) in row.chunks_exact_mut(size).enumerate() {
                sample.copy_from_slice(
                    &bytes[(index % count * plane + y * width + index / count) * size..][..size],
                );
            }
        }
        if colour == ColorType::YCbCr(8) {
            row.chunks_exact_mut(3)
                .for_each(|pixel| pixel.fill(pixel[0]));
        }
        row
    };
    for (y, greys) in greys.chunks_exact_mut(width).enumerate() {
        match &palette {
            Some(palette) => samples.look_up(&row(y), palette, greys),
            None => samples.to_ink(&row(y), greys),
        }
    }
    white_art::blacken(greys, || {
        let mut opacities = Vec::new();
        for y in 0..plane / width {
            opacities.extend(samples.opacities(&row(y), width));
        }
        opacities
    });
    Ok(())
}

fn fax(file: &mut File, compression: u32, width: usize, greys: &mut [u8]) -> Result<(), Error> {
    let encoding = match compression {
        4 => EncodingMode::Group4,
        3 if number(file, T4_OPTIONS).is_some_and(|options| options & 1 != 0) => {
            EncodingMode::Group3_2D
        }
        _ => EncodingMode::Group3_1D,
    };
    let (chunk_width, chunk_height) = file.chunk_dimensions();
    let (across, down) = (
        chunk_width.max(1) as usize,
        (chunk_height.max(1) as usize).min(greys.len() / width),
    );
    let mut chunks = chunks(file).map_err(failed)?.into_iter();
    let bytes = *file.inner().get_ref();
    for rows in greys.chunks_mut(down * width) {
        for left in (0..width).step_by(across) {
            let settings = DecodeSettings {
                columns: chunk_width,
                rows: (rows.len() / width) as u32,
                end_of_block: false,
                end_of_line: compression == 3,
                rows_are_byte_aligned: compression == 2,
                encoding,
                strict: false,
            };
            let mut rows = FaxRows {
                rows: rows.chunks_exact_mut(width),
                columns: left..width.min(left + across),
            };
            let chunk = chunks.next().ok_or(Error::Truncated("TIFF"))?;
            let outcome =
                hayro_ccitt::decode(&bytes[chunk], &mut rows, &mut DecoderContext::new(settings));
            if rows.rows.next().is_some() {
                return Err(outcome.map_or_else(
                    |error| Error::damaged("TIFF", error),
                    |_| Error::Truncated("TIFF"),
                ));
            }
        }
    }
    if number(file, Tag::PhotometricInterpretation).unwrap_or(WHITE_IS_ZERO) != WHITE_IS_ZERO {
        greys.iter_mut().for_each(|grey| *grey = !*grey);
    }
    Ok(())
}

struct FaxRows<'a> {
    rows: std::slice::ChunksExactMut<'a, u8>,
    columns: Range<usize>,
}

impl hayro_ccitt::Decoder for FaxRows<'_> {
    /// A row starts white, and changes its colour at each of these columns.
    fn push_row(&mut self, changes: &[u32]) {
        let Some(row) = self.rows.next().map(|row| &mut row[self.columns.clone()]) else {
            return;
        };
        for black in changes.chunks(2) {
            let end = black
                .get(1)
                .map_or(row.len(), |&end| row.len().min(end as usize));
            row[end.min(black[0] as usize)..end].fill(255);
        }
    }
}
