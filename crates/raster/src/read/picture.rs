//! PNG, JPEG, BMP, GIF, WebP and PNM.

use std::io::Cursor;

use dotline_reflow::Plane;
use hayro::kurbo::Size;
use image::metadata::Orientation as Exif;
use image::{ImageDecoder, ImageError, ImageFormat, ImageReader};
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;
use zune_jpeg::{JpegDecoder, SampleRatios};

use super::source::Job;
use super::white_art;
use crate::document::bitmap::Bitmap;
use crate::document::fit::pixel_mm;
use crate::document::samples::{Colours, Samples};
use crate::{Error, Limits};

pub(super) fn open(bytes: Vec<u8>, format: ImageFormat, job: Job) -> Result<Bitmap, Error> {
    let pixel = Size::new(pixel_mm(job.head), pixel_mm(job.head));
    let luma = match format {
        ImageFormat::Jpeg => jpeg_luma(&bytes, pixel, job.limits)?,
        _ => None,
    };
    let bitmap = match luma {
        Some(bitmap) => bitmap,
        None => decode(&bytes, format, pixel, job.limits)?,
    };
    let bitmap = bitmap.oriented(job.options.orientation);
    Ok(bitmap.without_background(job.head, job.options))
}

fn decode(
    bytes: &[u8],
    format: ImageFormat,
    pixel: Size,
    limits: &Limits,
) -> Result<Bitmap, Error> {
    let name = match format {
        ImageFormat::Png => "PNG",
        ImageFormat::Jpeg => "JPEG",
        ImageFormat::Bmp => "BMP",
        ImageFormat::Gif => "GIF",
        ImageFormat::WebP => "WebP",
        _ => "PNM",
    };
    let failed = |error| match error {
        ImageError::IoError(error) => Error::reading(name, error),
        ImageError::Limits(_) => Error::PixelLimit(limits.megapixels),
        error => Error::damaged(name, error),
    };
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut own = image::Limits::no_limits();
    own.max_alloc = Some(limits.picture_bytes());
    reader.limits(own);
    let mut decoder = reader.into_decoder().map_err(failed)?;
    let (width, height) = decoder.dimensions();
    let (width, height) = limits.check_pixels(name, width, height)?;
    let orientation = decoder.orientation().unwrap_or(Exif::NoTransforms);
    let colour = decoder.color_type();
    let count = usize::from(colour.channel_count());
    let colours = if colour.has_color() {
        Colours::Rgb
    } else {
        Colours::Grey
    };
    let samples = Samples::native(colours, count, usize::from(colour.bits_per_pixel()) / count);
    let mut pixels = vec![0; samples.row_bytes(width) * height];
    decoder.read_image(&mut pixels).map_err(failed)?;
    let mut greys = vec![0; width * height];
    for (row, greys) in pixels
        .chunks_exact(samples.row_bytes(width))
        .zip(greys.chunks_exact_mut(width))
    {
        samples.to_ink(row, greys);
    }
    white_art::blacken(&mut greys, || {
        let rows = pixels.chunks_exact(samples.row_bytes(width));
        rows.flat_map(|row| samples.opacities(row, width)).collect()
    });
    drop(pixels);
    let is_lossless_webp = || bytes.windows(4).take(4096).any(|chunk| chunk == b"VP8L");
    let is_lossy =
        format == ImageFormat::Jpeg || (format == ImageFormat::WebP && !is_lossless_webp());
    Ok(Bitmap {
        plane: Plane { width, greys },
        pixel,
        is_lossy,
    }
    .upright(orientation))
}

/// Most JPEGs store their greys apart from their colours, and decoding only those is twice as fast.
fn jpeg_luma(bytes: &[u8], pixel: Size, limits: &Limits) -> Result<Option<Bitmap>, Error> {
    let failed = |error| Error::damaged("JPEG", error);
    // The decoder would fill in what is missing with grey.
    if !is_whole_jpeg(bytes) {
        return Err(Error::Truncated("JPEG"));
    }
    let options = DecoderOptions::new_fast()
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX);
    let options = options
        .set_strict_mode(false)
        .jpeg_set_out_colorspace(ColorSpace::Luma);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(failed)?;
    let (Some(info), Some(ColorSpace::YCbCr | ColorSpace::Luma)) =
        (decoder.info(), decoder.input_colorspace())
    else {
        return Ok(None);
    };
    let (width, height) = limits.check_pixels("JPEG", info.width.into(), info.height.into())?;
    // The decoder garbles the greys of this kind, which a lossless turn of a camera's picture
    // gives.
    if info.sof.is_progressive() && info.sample_ratio == SampleRatios::V {
        return Ok(None);
    }
    let orientation = decoder
        .exif()
        .and_then(|exif| Exif::from_exif_chunk(exif))
        .unwrap_or(Exif::NoTransforms);
    let mut greys = decoder.decode().map_err(failed)?;
    greys.iter_mut().for_each(|grey| *grey = !*grey);
    Ok((greys.len() == width * height).then(|| {
        Bitmap {
            plane: Plane { width, greys },
            pixel,
            is_lossy: true,
        }
        .upright(orientation)
    }))
}

/// Whether an end marker follows the start of the picture's data. A thumbnail among the headers has
/// its own.
fn is_whole_jpeg(bytes: &[u8]) -> bool {
    let mut rest = bytes;
    loop {
        rest = match rest {
            [0xff, 0xda, data @ ..] => {
                return data.windows(2).rev().any(|marker| marker == [0xff, 0xd9]);
            }
            [0xff, 0xc0..=0xcf | 0xdb..=0xfe, high, low, ..] => rest
                .get(2 + usize::from(u16::from_be_bytes([*high, *low]))..)
                .unwrap_or_default(),
            [_, rest @ ..] => rest,
            [] => return false,
        }
    }
}
