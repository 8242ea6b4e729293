//! The parts of a page that a reader is asked to paint. Lengths on the page are millimetres.

use std::ops::Range;

use dotline_reflow::{Plane, Resampler};
use hayro::kurbo::{Affine, Rect, Size, Vec2};

use crate::Error;

/// Takes one row of greys.
pub(crate) type Rows<'a> = dotline_reflow::Rows<'a, Error>;

/// A part of a page that its reader paints as rows of pixels or dots.
pub(crate) struct View {
    /// Columns across and rows down to a millimetre of the page.
    pub scale: Vec2,
    /// The column on which the page's left edge falls.
    pub left: f64,
    /// The rows to paint, counted from the page's top edge.
    pub rows: Range<usize>,
    /// The columns of a row.
    pub width: usize,
    /// The columns to keep.
    pub kept: Range<usize>,
}

impl View {
    /// From the page to a band that starts at row `top`.
    pub fn transform(&self, top: usize) -> Affine {
        Affine::new([
            self.scale.x,
            0.0,
            0.0,
            self.scale.y,
            self.left,
            -(top as f64),
        ])
    }

    /// The rows that `paint` gives of this view. Any that it leaves out are blank.
    pub fn collect(
        &self,
        paint: impl FnOnce(&mut Rows) -> Result<(), Error>,
    ) -> Result<Plane, Error> {
        let mut plane = Plane::blank(self.width, 0);
        plane.greys.reserve_exact(self.rows.len() * self.width);
        paint(&mut |row| {
            plane.greys.extend_from_slice(row);
            Ok(())
        })?;
        plane.greys.resize(self.rows.len() * plane.width, 0);
        Ok(plane)
    }

    /// Makes this view from rows of `width` pixels of this size in millimetres.
    pub fn resampler(&self, pixel: Size, width: usize) -> Resampler {
        let scale = Vec2::new(pixel.width * self.scale.x, pixel.height * self.scale.y);
        Resampler::new(width, scale, self.left, self.width, self.rows.clone())
    }

    /// The same view with other rows.
    pub fn part(&self, rows: Range<usize>) -> Self {
        Self {
            rows,
            kept: self.kept.clone(),
            ..*self
        }
    }

    /// An area of whole pixels, counted from the view's first row, a whole number of times as
    /// large.
    pub fn magnified(&self, area: Rect, zoom: f64) -> Self {
        let row = |y: f64| ((self.rows.start as f64 + y) * zoom) as usize;
        let width = (area.width() * zoom) as usize;
        Self {
            scale: self.scale * zoom,
            left: (self.left - area.x0) * zoom,
            rows: row(area.y0)..row(area.y1),
            width,
            kept: 0..width,
        }
    }

    /// The view's rows, at most `height` at a time.
    pub fn bands(&self, height: usize) -> impl Iterator<Item = Range<usize>> {
        let Range { start, end } = self.rows;
        (start..end)
            .step_by(height)
            .map(move |top| top..end.min(top + height))
    }
}

/// A page that is only cropped and scaled.
#[derive(Default)]
pub(crate) struct Fitted {
    /// From top to bottom. A blank page has none.
    pub views: Vec<View>,
    /// The size of the print over the size of the page.
    pub scale: f64,
    /// The page has the width of the roll, or is an image that fits the head.
    pub is_made_for_roll: bool,
    /// It is such an image, and so has a pixel for each dot.
    pub is_dot_for_dot: bool,
    /// The most blank rows to keep between two with ink.
    pub longest_gap: Option<usize>,
    /// Some ink falls beside the head.
    pub is_cut: bool,
    /// The pictures whose paper carries noise.
    pub lossy: Vec<Rect>,
}
