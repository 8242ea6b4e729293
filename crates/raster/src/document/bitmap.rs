//! A picture or a raster page that is wholly in memory.

use dotline_reflow::{Cleared, Plane, Turn, clear_background, paper_grey};
use hayro::kurbo::Size;
use image::metadata::Orientation as Exif;

use super::survey::{Kind, Survey, Surveyor, is_grainy};
use super::view::{Rows, View};
use crate::options::{Background, Orientation};
use crate::{Error, Head, Options};

pub(crate) struct Bitmap {
    /// At least one row.
    pub plane: Plane,
    /// The size of a pixel in millimetres.
    pub pixel: Size,
    pub is_lossy: bool,
}

impl Bitmap {
    /// Turned as `orientation-requested` says.
    pub fn oriented(self, orientation: Orientation) -> Self {
        self.turned(match orientation {
            Orientation::Portrait => Turn::None,
            Orientation::Landscape => Turn::Anticlockwise,
            Orientation::ReverseLandscape => Turn::Clockwise,
            Orientation::ReversePortrait => Turn::Half,
        })
    }

    /// Turned and mirrored as a camera's or a scanner's tag says.
    pub fn upright(self, orientation: Exif) -> Self {
        let (turn, is_mirrored) = match orientation {
            Exif::NoTransforms => (Turn::None, false),
            Exif::Rotate90 => (Turn::Clockwise, false),
            Exif::Rotate180 => (Turn::Half, false),
            Exif::Rotate270 => (Turn::Anticlockwise, false),
            Exif::FlipHorizontal => (Turn::None, true),
            Exif::Rotate90FlipH => (Turn::Clockwise, true),
            Exif::FlipVertical => (Turn::Half, true),
            Exif::Rotate270FlipH => (Turn::Anticlockwise, true),
        };
        let mut bitmap = self.turned(turn);
        if is_mirrored {
            bitmap.plane = bitmap.plane.mirrored();
        }
        bitmap
    }

    fn turned(self, turn: Turn) -> Self {
        Self {
            plane: self.plane.turned(turn),
            pixel: turn.apply(self.pixel.to_rect()).size(),
            ..self
        }
    }

    /// Clears the background as the option `background` says. A picture that fits the head is left
    /// as it is.
    pub fn without_background(mut self, head: &Head, options: &Options) -> Self {
        let width_in_dots = self.plane.width as f64 * self.pixel.width / head.dot_width_mm;
        if options.background == Background::Keep || width_in_dots.round() <= head.dots as f64 {
            return self;
        }
        match clear_background(&self.plane) {
            Some(Cleared::Screen(plane)) => self.plane = plane,
            Some(Cleared::Photograph(plane)) => (self.plane, self.is_lossy) = (plane, true),
            None => {}
        }
        self
    }

    pub fn measure(&self, kind: Kind) -> Survey {
        let (width, height) = (self.plane.width, self.plane.height());
        let size = Size::new(
            width as f64 * self.pixel.width,
            height as f64 * self.pixel.height,
        );
        let mut surveyor = Surveyor::new(kind, size);
        if self.is_lossy
            || is_grainy(width, height, |y, row| {
                row.copy_from_slice(self.plane.row(y))
            })
        {
            surveyor.lossy.push(size.to_rect());
        }
        for y in 0..height {
            surveyor.pixels(y..y + 1, self.plane.row(y), self.pixel);
        }
        let is_photograph = paper_grey(&self.plane, !surveyor.lossy.is_empty()).is_none();
        Survey {
            is_photograph,
            ..surveyor.finish()
        }
    }

    pub fn resample(&self, view: &View, out: &mut Rows) -> Result<(), Error> {
        let mut resampler = view.resampler(self.pixel, self.plane.width);
        let wanted = resampler.wanted();
        for y in wanted.start..wanted.end.min(self.plane.height()) {
            resampler.push(y..y + 1, self.plane.row(y), out)?;
        }
        resampler.finish(out)
    }
}
