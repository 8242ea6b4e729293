//! A picture or a raster page that is wholly in memory.

use hayro::kurbo::Size;
use image::metadata::Orientation as Exif;

use super::layout::{Plan, View};
use super::press::{Press, Rows};
use super::resample::Resampler;
use super::survey::{Kind, Survey, Surveyor, is_grainy};
use crate::Error;
use crate::options::Orientation;

pub(super) struct Bitmap {
    /// Never 0.
    pub width: usize,
    /// Whole rows, at least one.
    pub greys: Vec<u8>,
    /// The size of a pixel in millimetres.
    pub pixel: Size,
    pub is_lossy: bool,
}

impl Bitmap {
    fn height(&self) -> usize {
        self.greys.len() / self.width
    }

    /// Turned as `orientation-requested` says.
    pub fn turned(self, orientation: Orientation) -> Self {
        self.upright(match orientation {
            Orientation::Portrait => Exif::NoTransforms,
            Orientation::Landscape => Exif::Rotate270,
            Orientation::ReverseLandscape => Exif::Rotate90,
            Orientation::ReversePortrait => Exif::Rotate180,
        })
    }

    /// Turned and mirrored as a camera's or a scanner's tag says.
    pub fn upright(self, orientation: Exif) -> Self {
        let sideways = matches!(
            orientation,
            Exif::Rotate90 | Exif::Rotate270 | Exif::Rotate90FlipH | Exif::Rotate270FlipH
        );
        let upside_down = matches!(
            orientation,
            Exif::Rotate180 | Exif::FlipVertical | Exif::Rotate270 | Exif::Rotate270FlipH
        );
        let mirrored = matches!(
            orientation,
            Exif::FlipHorizontal | Exif::FlipVertical | Exif::Rotate90 | Exif::Rotate270
        );
        let mut bitmap = if sideways { self.transposed() } else { self };
        if upside_down {
            bitmap.greys.reverse();
        }
        if mirrored {
            bitmap
                .greys
                .chunks_exact_mut(bitmap.width)
                .for_each(<[u8]>::reverse);
        }
        bitmap
    }

    fn transposed(self) -> Self {
        // This many rows at a time stay in the cache while their columns are read.
        const ROWS: usize = 64;
        let height = self.height();
        let mut greys = vec![0; self.greys.len()];
        for (band, rows) in self.greys.chunks(ROWS * self.width).enumerate() {
            for (x, column) in greys.chunks_exact_mut(height).enumerate() {
                for (grey, row) in column[band * ROWS..]
                    .iter_mut()
                    .zip(rows.chunks_exact(self.width))
                {
                    *grey = row[x];
                }
            }
        }
        Self {
            width: height,
            greys,
            pixel: Size::new(self.pixel.height, self.pixel.width),
            ..self
        }
    }

    pub fn survey(&self, kind: Kind) -> Survey {
        let size = Size::new(
            self.width as f64 * self.pixel.width,
            self.height() as f64 * self.pixel.height,
        );
        let mut surveyor = Surveyor::new(kind, size);
        let greys = |y: usize, row: &mut [u8]| {
            row.copy_from_slice(&self.greys[y * self.width..][..self.width])
        };
        if self.is_lossy || is_grainy(self.width, self.height(), greys) {
            surveyor.lossy.push(size.to_rect());
        }
        for (y, row) in self.greys.chunks_exact(self.width).enumerate() {
            surveyor.pixels(y..y + 1, row, self.pixel);
        }
        surveyor.finish()
    }

    pub fn print(&self, plan: &Plan, press: &mut Press) -> Result<(), Error> {
        let dots = press.head.dots;
        press.print(plan, |view, out| self.paint(view, dots, out))
    }

    fn paint(&self, view: &View, dots: usize, out: &mut Rows) -> Result<(), Error> {
        let mut resampler = Resampler::new(view, self.pixel, self.width, dots);
        let wanted = resampler.wanted();
        for (y, row) in self
            .greys
            .chunks_exact(self.width)
            .enumerate()
            .take(wanted.end)
            .skip(wanted.start)
        {
            resampler.push(y..y + 1, row, out)?;
        }
        resampler.finish(out)
    }
}
