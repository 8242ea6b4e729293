//! Paints a page as a viewer shows it, for a person to compare with the roll.

use hayro::kurbo::Vec2;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};

use super::survey::{Kind, Survey};
use super::view::View;
use crate::Error;
use crate::read::SourcePage;

/// The pixels along the long side of a page of the usual shape.
const LONG_SIDE: f64 = 1000.0;
/// A slender page gets more, so that this many lie along its short side.
const LEAST_SHORT_SIDE: f64 = 600.0;
/// These bound a very long page. Browsers do not show every picture that has a longer side.
const MOST_PIXELS: f64 = 4e6;
const MOST_LONG_SIDE: f64 = 16_000.0;

/// The whole page with its margins, as a PNG file in greys.
pub(crate) fn png(page: &mut dyn SourcePage) -> Result<Vec<u8>, Error> {
    let view = whole_view(&page.survey()?);
    let mut pixels = page.pixels(&view)?;
    // A grey of the file is an amount of light, and not of ink.
    for grey in &mut pixels.greys {
        *grey = !*grey;
    }
    let mut file = Vec::new();
    let (width, height) = (pixels.width as u32, pixels.height() as u32);
    PngEncoder::new_with_quality(&mut file, CompressionType::Default, FilterType::Adaptive)
        .write_image(&pixels.greys, width, height, ExtendedColorType::L8)
        .map_err(std::io::Error::other)?;
    Ok(file)
}

fn whole_view(survey: &Survey) -> View {
    let size = survey.size;
    let mut scale = (LONG_SIDE / size.max_side())
        .max(LEAST_SHORT_SIDE / size.min_side())
        .min((MOST_PIXELS / size.area()).sqrt())
        .min(MOST_LONG_SIDE / size.max_side());
    // Enlarging an image would show nothing more.
    if let (Kind::Image, Some(pixel_mm)) = (survey.kind, survey.pixel_mm) {
        scale = scale.min(1.0 / pixel_mm);
    }
    let pixels = |mm: f64| (mm * scale).round().max(1.0);
    let (width, height) = (pixels(size.width), pixels(size.height));
    View {
        scale: Vec2::new(width / size.width, height / size.height),
        left: 0.0,
        rows: 0..height as usize,
        width: width as usize,
        kept: 0..width as usize,
    }
}
