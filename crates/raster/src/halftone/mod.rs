//! Greys to dots: hard edges for text, lines and codes, and a screen for pictures, side by side on
//! one page.
//!
//! The greys alone decide which is which, so a page prints alike as PDF, as raster and as a
//! screenshot.
//!
//! Dithering is Floyd-Steinberg or Bayer 8 x 8, after each dot gets the mean of the area that it
//! covers. The share of black is the darkness to the power of 1.3, an assumed allowance for a
//! thermal dot's spread.
//!
//! A pale shape gets one tone all over. Letters and rings with strokes of up to about 2 mm print
//! black. Broader shapes, shaded rows and shapes with print on them are dithered.

mod edges;
mod screen;
mod shapes;

use std::ops::Range;

use dotline_reflow::{Plane, lighten_watermark};

use crate::options::{ColorMode, Content, Dither, Quality};
use crate::{Error, Head, Options};
use edges::{Edges, REACH, SCREENED};
use screen::{Method, Screen};

/// The rows judged at once. Their working copies stay in the cache.
const BAND_ROWS: usize = 160;
/// A band grows to at most this many rows, 13 cm, so as to end between two shapes. That bounds the
/// memory for a long picture.
const MOST_BAND_ROWS: usize = 1024;
/// The rows that are searched for a watermark at once.
const HELD_ROWS: usize = 1024;

/// Takes one packed row.
type Dots<'a> = dyn FnMut(&[u8]) -> Result<(), Error> + 'a;

pub(crate) struct Halftoner {
    width: usize,
    /// A row, and the blank paper that parts it from the next.
    stride: usize,
    /// What `print-darkness` makes of each grey.
    darkness: Option<[u8; 256]>,
    has_hard_edges: bool,
    sharpens: bool,
    /// The rows that wait to be searched for a watermark, and the noisy part of each.
    held: Plane,
    held_lossy: Vec<Range<usize>>,
    /// The grey of this page's watermark.
    watermark: Option<u8>,
    /// [`REACH`] rows that are done, then those that wait.
    greys: Vec<u8>,
    /// For each of those dots, the least contrast that is a line and not noise.
    noise: Vec<u8>,
    edges: Edges,
    screen: Screen,
}

impl Halftoner {
    pub fn new(head: &Head, options: &Options) -> Self {
        let method = match (options.dither, options.color_mode, options.content) {
            (Dither::Threshold, ..) => Method::Threshold,
            (Dither::Ordered, ..) => Method::Ordered,
            (Dither::Diffused, ..) => Method::Diffused,
            (Dither::Auto, ColorMode::BiLevel, _) | (Dither::Auto, _, Content::Text) => {
                Method::Threshold
            }
            (Dither::Auto, _, Content::Graphic) => Method::Ordered,
            (Dither::Auto, ..) => Method::Diffused,
        };
        let stride = head.stride() * 8 + 8;
        Self {
            width: head.dots,
            stride,
            darkness: (options.darkness != 0)
                .then(|| screen::curve(2f32.powf(f32::from(options.darkness) / -80.0))),
            has_hard_edges: options.content != Content::Photo,
            sharpens: options.quality == Quality::High,
            held: Plane::blank(head.dots, 0),
            held_lossy: Vec::new(),
            watermark: None,
            greys: vec![0; REACH * stride],
            noise: vec![edges::CLEAN; REACH * stride],
            edges: Edges::default(),
            screen: Screen::new(method, head.dots),
        }
    }

    /// Takes a row, of which the `lossy` part carries compression noise. Its dots come out some
    /// rows later.
    pub fn push(&mut self, row: &[u8], lossy: Range<usize>, out: &mut Dots) -> Result<(), Error> {
        self.held.greys.extend_from_slice(row);
        self.held_lossy.push(lossy);
        if self.held_lossy.len() < HELD_ROWS {
            Ok(())
        } else {
            self.release(out)
        }
    }

    /// Passes the held rows on, with their watermark made pale.
    fn release(&mut self, out: &mut Dots) -> Result<(), Error> {
        let mut rows = std::mem::replace(&mut self.held, Plane::blank(self.width, 0));
        if self.has_hard_edges {
            self.watermark = lighten_watermark(&mut rows, self.watermark);
        }
        for (y, lossy) in std::mem::take(&mut self.held_lossy).into_iter().enumerate() {
            self.add_to_band(rows.row(y), lossy, out)?;
        }
        Ok(())
    }

    fn add_to_band(
        &mut self,
        row: &[u8],
        lossy: Range<usize>,
        out: &mut Dots,
    ) -> Result<(), Error> {
        let start = self.greys.len();
        match &self.darkness {
            Some(curve) => self
                .greys
                .extend(row.iter().map(|&grey| curve[usize::from(grey)])),
            None => self.greys.extend_from_slice(row),
        }
        self.grow(start + self.stride);
        self.noise[start..][lossy].fill(edges::NOISY);
        let rows = (self.greys.len() / self.stride).saturating_sub(2 * REACH);
        let last = || &self.greys[(REACH + rows - 1) * self.stride..][..self.width];
        if rows >= MOST_BAND_ROWS || (rows >= BAND_ROWS && shapes::is_between_shapes(last())) {
            self.print(out)?;
        }
        Ok(())
    }

    /// Ends a page.
    pub fn finish(&mut self, out: &mut Dots) -> Result<(), Error> {
        self.release(out)?;
        self.watermark = None;
        self.grow(self.greys.len() + REACH * self.stride);
        self.print(out)?;
        self.greys.truncate(REACH * self.stride);
        self.greys.fill(0);
        self.grow(self.greys.len());
        self.screen.restart();
        Ok(())
    }

    fn grow(&mut self, length: usize) {
        self.greys.resize(length, 0);
        self.noise.resize(length, edges::CLEAN);
    }

    /// Prints the rows that have all their neighbours.
    fn print(&mut self, out: &mut Dots) -> Result<(), Error> {
        let (stride, done) = (self.stride, self.greys.len() - 2 * REACH * self.stride);
        let mut dots = vec![0; self.width.div_ceil(8)];
        let mut sharpened = Vec::new();
        self.edges.judge(&self.greys, &self.noise, stride);
        for start in (REACH * stride..REACH * stride + done).step_by(stride) {
            let row = start..start + self.width;
            let mut greys = &self.greys[row.clone()];
            if self.sharpens {
                self.edges.sharpen(&self.greys, row, &mut sharpened);
                greys = &sharpened;
            }
            let verdicts = &mut self.edges.verdicts[start..start + dots.len() * 8];
            if !self.has_hard_edges {
                verdicts[..self.width].fill(SCREENED);
            }
            verdicts[self.width..].fill(0);
            self.screen.settle(greys, &mut verdicts[..self.width]);
            for (dots, &eight) in dots.iter_mut().zip(verdicts.as_chunks::<8>().0) {
                // The product gathers the lowest bit of each byte in the highest byte.
                *dots = (u64::from_le_bytes(eight).wrapping_mul(0x8040_2010_0804_0201) >> 56) as u8;
            }
            out(&dots)?;
        }
        self.greys.drain(..done);
        self.noise.drain(..done);
        Ok(())
    }
}
