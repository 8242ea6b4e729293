//! Resampling. Each new pixel is the mean of the area that it covers, which keeps a bar's width and a
//! hairline's weight at any scale, and copies pixels that fall on dots. Where steps would show, a
//! plane is first enlarged with a Catmull-Rom spline.

use std::convert::Infallible;
use std::ops::Range;

use kurbo::{Rect, Vec2};

use super::plane::{Plane, Rows};

/// Pixels that grow by more than this are interpolated.
const MOST_PLAIN_GROWTH: f64 = 1.2;

impl Plane {
    /// Stretched to fill `target`, whose corners may lie between pixels. The result starts at pixel
    /// (0, 0).
    pub fn resized(&self, target: Rect) -> Self {
        let scale = Vec2::new(
            target.width() / self.width as f64,
            target.height() / self.height() as f64,
        );
        let (width, height) = ((target.x1 - 1e-6).ceil(), (target.y1 - 1e-6).ceil());
        if scale.x > MOST_PLAIN_GROWTH {
            let wide = self.widened(scale.x, target.x0, width as usize);
            return wide.resized(Rect {
                x0: 0.0,
                x1: wide.width as f64,
                ..target
            });
        }
        if scale.y > MOST_PLAIN_GROWTH {
            let tall = self
                .clone()
                .transposed()
                .widened(scale.y, target.y0, height as usize)
                .transposed();
            return tall.resized(Rect {
                y0: 0.0,
                y1: tall.height() as f64,
                ..target
            });
        }
        let mut resized = Self::blank(width as usize, 0);
        let mut resampler = Resampler::new(
            self.width,
            scale,
            target.x0,
            resized.width,
            0..height as usize,
        );
        (resampler.top, resampler.copies) = (target.y0, resampler.copies && target.y0 == 0.0);
        let mut keep = |row: &[u8]| {
            resized.greys.extend_from_slice(row);
            Ok::<(), Infallible>(())
        };
        for y in 0..self.height() {
            let Ok(()) = resampler.push(y..y + 1, self.row(y), &mut keep);
        }
        let Ok(()) = resampler.finish(&mut keep);
        resized
    }

    /// Each row enlarged by `scale`, from `left` on in a row of `width`.
    fn widened(&self, scale: f64, left: f64, width: usize) -> Self {
        let spline = |away: f64| match away.abs() {
            away @ ..1.0 => (1.5 * away - 2.5) * away * away + 1.0,
            away @ ..2.0 => ((2.5 - 0.5 * away) * away - 4.0) * away + 2.0,
            _ => 0.0,
        };
        // For each new pixel, the first of the four old ones that make it, and their weights. They
        // are counted in a row with two blank pixels before it.
        let mut taps = Vec::new();
        for x in 0..width {
            let middle =
                ((x as f64 + 0.5 - left) / scale + 1.5).clamp(0.0, self.width as f64 + 3.0);
            let first = (middle - 1.0) as usize;
            taps.push((
                first,
                [0, 1, 2, 3].map(|step| spline((first + step) as f64 - middle) as f32),
            ));
        }
        let (mut wide, mut padded) = (Self::blank(width, self.height()), vec![0; self.width + 6]);
        for y in 0..self.height() {
            padded[2..][..self.width].copy_from_slice(self.row(y));
            for (grey, (first, weights)) in wide.row_mut(y).iter_mut().zip(&taps) {
                let parts = padded[*first..]
                    .iter()
                    .zip(weights)
                    .map(|(&old, weight)| f32::from(old) * weight);
                *grey = (parts.sum::<f32>() + 0.5) as u8;
            }
        }
        wide
    }
}

/// Makes rows of dots from rows of pixels as they come.
pub struct Resampler {
    /// The rows of dots to one of pixels.
    step: f64,
    /// Where the first row of pixels starts.
    top: f64,
    /// The rows of dots still to give.
    rows: Range<usize>,
    /// The pixels of a row that lie under the head.
    columns: Range<usize>,
    /// For each edge of a dot, the pixel of `columns` that it falls in, and how far into it.
    edges: Vec<(usize, f64)>,
    dots_per_pixel: f64,
    /// Every dot is exactly one pixel.
    copies: bool,
    /// The row of dots that is being gathered, still a pixel to a column.
    sums: Vec<f32>,
    /// The sums up to each column.
    totals: Vec<f64>,
    greys: Vec<u8>,
}

impl Resampler {
    /// Makes these `rows` of `dots` dots from rows of `width` pixels. A pixel takes `scale` dots, and
    /// the first starts at dot `left`.
    pub fn new(width: usize, scale: Vec2, left: f64, dots: usize, rows: Range<usize>) -> Self {
        let dots_per_pixel = scale.x;
        let edge = |dot: usize| ((dot as f64 - left) / dots_per_pixel).clamp(0.0, width as f64);
        let columns = edge(0) as usize..edge(dots).ceil() as usize;
        let is_one = |ratio: f64| (ratio - 1.0).abs() < 1e-9;
        let is_inside = left <= 0.0 && dots as f64 - left <= width as f64;
        let is_aligned = left.fract() == 0.0 && columns.start as f64 == -left;
        Self {
            copies: is_one(dots_per_pixel) && is_one(scale.y) && is_inside && is_aligned,
            step: scale.y,
            top: 0.0,
            rows,
            edges: (0..=dots)
                .map(edge)
                .map(|x| (x as usize - columns.start, x.fract()))
                .collect(),
            dots_per_pixel,
            sums: vec![0.0; columns.len() + 1],
            totals: vec![0.0; columns.len() + 1],
            greys: vec![0; dots],
            columns,
        }
    }

    /// The rows of pixels that show in the view.
    pub fn wanted(&self) -> Range<usize> {
        (self.rows.start as f64 / self.step) as usize
            ..(self.rows.end as f64 / self.step).ceil() as usize
    }

    /// Takes `rows` of the picture, which all hold these pixels. Rows come in order.
    pub fn push<E>(
        &mut self,
        rows: Range<usize>,
        pixels: &[u8],
        out: &mut Rows<E>,
    ) -> Result<(), E> {
        if self.copies {
            return self.copy(rows, pixels, out);
        }
        let (top, bottom) = (
            self.top + rows.start as f64 * self.step,
            self.top + rows.end as f64 * self.step,
        );
        while !self.rows.is_empty() {
            let y = self.rows.start as f64;
            let share = (bottom.min(y + 1.0) - top.max(y)) as f32;
            if share > 1e-4 {
                for (sum, &grey) in self.sums.iter_mut().zip(&pixels[self.columns.clone()]) {
                    *sum += share * f32::from(grey);
                }
            }
            if bottom < y + 1.0 {
                break;
            }
            self.give(out)?;
        }
        Ok(())
    }

    fn copy<E>(&mut self, rows: Range<usize>, pixels: &[u8], out: &mut Rows<E>) -> Result<(), E> {
        while !self.rows.is_empty() && self.rows.start < rows.end {
            self.rows.start += 1;
            out(&pixels[self.columns.start..][..self.greys.len()])?;
        }
        Ok(())
    }

    /// Gives the row in which the picture ends.
    pub fn finish<E>(mut self, out: &mut Rows<E>) -> Result<(), E> {
        if self.rows.is_empty() {
            Ok(())
        } else {
            self.give(out)
        }
    }

    fn give<E>(&mut self, out: &mut Rows<E>) -> Result<(), E> {
        let mut so_far = 0.0;
        for (total, &sum) in self.totals.iter_mut().zip(&self.sums) {
            *total = so_far;
            so_far += f64::from(sum);
        }
        let up_to = |&(column, part): &(usize, f64)| {
            self.totals[column] + part * f64::from(self.sums[column])
        };
        let mut before = up_to(&self.edges[0]);
        for (grey, after) in self.greys.iter_mut().zip(self.edges[1..].iter().map(up_to)) {
            *grey = ((after - before) * self.dots_per_pixel + 0.5) as u8;
            before = after;
        }
        self.sums.fill(0.0);
        self.rows.start += 1;
        out(&self.greys)
    }
}
