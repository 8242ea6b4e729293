//! Paints the pictures of a PDF with the mean of the area that each dot covers.
//!
//! The renderer gives a dot the picture's nearest pixel, which makes some strokes a dot wider than
//! others and loses thin ones. So a picture is painted a few times too large, and then shrunk.

use dotline_reflow::{Plane, bounds};
use hayro::kurbo::{Affine, Rect, Size};

use crate::Error;
use crate::document::view::{Rows, View};
use crate::read::canvas::{BAND_PIXELS, band_rows};

/// A pixel that takes this many dots looks the same with one more or less.
const LARGE_PIXEL_DOTS: f64 = 4.0;
const MOST_ZOOM: f64 = 3.0;

/// A picture on a page. Lengths are millimetres.
#[derive(Clone, Copy)]
pub(super) struct Picture {
    pub area: Rect,
    pub pixel: Size,
}

/// Paints a view as the renderer does, with or without its interpolation between pixels.
pub(super) type Painter<'a> = dyn FnMut(&View, bool, &mut Rows) -> Result<(), Error> + 'a;

impl Picture {
    /// The dots of a pixel, across and down.
    fn dots(&self, view: &View) -> [f64; 2] {
        [
            self.pixel.width * view.scale.x,
            self.pixel.height * view.scale.y,
        ]
    }

    /// Whether the nearest pixel is as good as the mean.
    fn suits(&self, view: &View) -> bool {
        let lengths = [
            self.area.width() * view.scale.x,
            self.area.height() * view.scale.y,
        ];
        self.dots(view)
            .into_iter()
            .zip(lengths)
            .all(|(dots, length)| {
                dots >= LARGE_PIXEL_DOTS || (length - length / dots * dots.round()).abs() < 0.5
            })
    }
}

/// `is_for_head` says that the view's dots are printed as they are, and so are worth more time.
pub(super) fn paint(
    view: &View,
    pictures: &[Picture],
    is_for_head: bool,
    painter: &mut Painter,
    out: &mut Rows,
) -> Result<(), Error> {
    for rows in view.bands(band_rows(view)) {
        let band = view.part(rows);
        let whole = Rect::new(0.0, 0.0, band.width as f64, band.rows.len() as f64);
        let to_dots: Affine = band.transform(band.rows.start);
        let (mut areas, mut is_enlarged) = (Vec::new(), false);
        for picture in pictures.iter().filter(|picture| !picture.suits(view)) {
            let area = to_dots
                .transform_rect_bbox(picture.area)
                .expand()
                .intersect(whole);
            if area.area() > 0.0 {
                areas.push(area);
                is_enlarged |= picture.dots(view).iter().any(|&dots| dots > 1.02);
            }
        }
        let Some(mut all) = bounds(areas.iter().copied()) else {
            painter(&band, false, out)?;
            continue;
        };
        let zoom = (BAND_PIXELS as f64 / all.area())
            .sqrt()
            .floor()
            .min(MOST_ZOOM);
        if zoom < 2.0 && !is_for_head {
            painter(&band, is_enlarged, out)?;
            continue;
        }
        let mut collect = |view: &View| view.collect(|out| painter(view, false, out));
        let mut greys = Plane::blank(band.width, band.rows.len());
        if areas.iter().any(|area| area.area() > 0.8 * whole.area()) {
            (all, areas) = (whole, vec![whole]);
        } else {
            greys = collect(&band)?;
        }
        let fine = collect(&band.magnified(all, zoom.max(2.0)))?.resized(all.size().to_rect());
        for area in areas {
            greys.paste(&fine.crop(area - all.origin().to_vec2()), area.origin());
        }
        greys
            .greys
            .chunks_exact(band.width)
            .try_for_each(&mut *out)?;
    }
    Ok(())
}
