//! A rectangle of greys in memory, and the ways to turn and resize it.

use std::ops::Range;

use kurbo::{Point, Rect, Vec2};

use crate::geometry::Turn;

/// Takes one row of greys.
pub type Rows<'a, E> = dyn FnMut(&[u8]) -> Result<(), E> + 'a;

/// Rows of greys, in which 0 is bare paper.
#[derive(Clone)]
pub struct Plane {
    /// Never 0.
    pub width: usize,
    pub greys: Vec<u8>,
}

impl Plane {
    pub fn blank(width: usize, height: usize) -> Self {
        let width = width.max(1);
        Self {
            width,
            greys: vec![0; width * height],
        }
    }

    /// The rows that `paint` gives, each of `width` greys.
    pub fn collect<E>(
        width: usize,
        paint: impl FnOnce(&mut Rows<E>) -> Result<(), E>,
    ) -> Result<Self, E> {
        let mut plane = Self::blank(width, 0);
        paint(&mut |row| {
            plane.greys.extend_from_slice(row);
            Ok(())
        })?;
        Ok(plane)
    }

    /// Adds the rows of a plane of the same width.
    pub fn append(&mut self, other: Self) {
        if self.greys.is_empty() {
            self.greys = other.greys;
        } else {
            self.greys.extend(other.greys);
        }
    }

    pub fn height(&self) -> usize {
        self.greys.len() / self.width
    }

    pub fn area(&self) -> Rect {
        Rect::new(0.0, 0.0, self.width as f64, self.height() as f64)
    }

    /// Whether all its pixels are of one grey.
    pub fn is_flat(&self) -> bool {
        self.greys.iter().all(|grey| *grey == self.greys[0])
    }

    pub fn row(&self, y: usize) -> &[u8] {
        &self.greys[y * self.width..][..self.width]
    }

    pub fn row_mut(&mut self, y: usize) -> &mut [u8] {
        &mut self.greys[y * self.width..][..self.width]
    }

    /// The pixels of `area`, whose corners are whole numbers. What lies outside the plane is blank.
    pub fn crop(&self, area: Rect) -> Self {
        let mut part = Self::blank(area.width() as usize, area.height() as usize);
        let inside = area.intersect(self.area());
        if inside.is_zero_area() {
            return part;
        }
        let columns = inside.x0 as usize..inside.x1 as usize;
        let left = (inside.x0 - area.x0) as usize;
        for y in inside.y0 as usize..inside.y1 as usize {
            let target = part.row_mut((y as f64 - area.y0) as usize);
            target[left..][..columns.len()].copy_from_slice(&self.row(y)[columns.clone()]);
        }
        part
    }

    /// Copies `other` onto the plane, as far as it lies inside. Its corner is at whole numbers.
    pub fn paste(&mut self, other: &Self, corner: Point) {
        let inside = (other.area() + corner.to_vec2()).intersect(self.area());
        if inside.is_zero_area() {
            return;
        }
        let columns = inside.x0 as usize..inside.x1 as usize;
        for y in inside.y0 as usize..inside.y1 as usize {
            let row = &other.row((y as f64 - corner.y) as usize)[(inside.x0 - corner.x) as usize..];
            self.row_mut(y)[columns.clone()].copy_from_slice(&row[..columns.len()]);
        }
    }

    /// Gives one grey to what lies inside of `area`, whose corners are whole numbers.
    pub fn fill(&mut self, area: Rect, grey: u8) {
        let inside = area.intersect(self.area());
        if inside.is_zero_area() {
            return;
        }
        for y in inside.y0 as usize..inside.y1 as usize {
            self.row_mut(y)[inside.x0 as usize..inside.x1 as usize].fill(grey);
        }
    }

    pub fn turned(self, turn: Turn) -> Self {
        match turn {
            Turn::None => self,
            Turn::Clockwise => self.transposed().mirrored(),
            Turn::Half => self.upside_down(),
            Turn::Anticlockwise => self.transposed().upside_down().mirrored(),
        }
    }

    /// With left and right exchanged.
    pub fn mirrored(mut self) -> Self {
        for row in self.greys.chunks_exact_mut(self.width) {
            row.reverse();
        }
        self
    }

    fn upside_down(mut self) -> Self {
        self.greys.reverse();
        self
    }

    fn transposed(self) -> Self {
        // This many rows at a time stay in the cache while their columns are read.
        const ROWS: usize = 64;
        let mut turned = Self::blank(self.height(), self.width);
        for (band, rows) in self.greys.chunks(ROWS * self.width).enumerate() {
            for x in 0..self.width {
                let column = &mut turned.row_mut(x)[band * ROWS..];
                for (grey, row) in column.iter_mut().zip(rows.chunks_exact(self.width)) {
                    *grey = row[x];
                }
            }
        }
        turned
    }

    /// Turned by a small angle about its middle, so that rows which fell by `slope` become level.
    ///
    /// The corners that come into view get the grey of the `paper`.
    pub fn deskewed(&self, slope: f64, paper: u8) -> Self {
        let (sin, cos) = slope.atan().sin_cos();
        let (width, height) = (self.width as f64, self.height() as f64);
        let new_width = (width * cos + height * sin.abs()).ceil();
        let new_height = (height * cos + width * sin.abs()).ceil();
        let mut level = Self::blank(new_width as usize, new_height as usize);
        for y in 0..level.height() {
            let down = y as f64 - new_height / 2.0;
            for (x, grey) in level.row_mut(y).iter_mut().enumerate() {
                let across = x as f64 - new_width / 2.0;
                let from_x = width / 2.0 + across * cos - down * sin;
                let from_y = height / 2.0 + across * sin + down * cos;
                let is_inside =
                    (0.0..width - 1.0).contains(&from_x) && (0.0..height - 1.0).contains(&from_y);
                *grey = if is_inside {
                    self.between_pixels(from_x, from_y)
                } else {
                    paper
                };
            }
        }
        level
    }

    /// Interpolates among the four pixels around a point that lies inside the plane.
    pub fn between_pixels(&self, x: f64, y: f64) -> u8 {
        let (x, y) = ((x * 256.0) as usize, (y * 256.0) as usize);
        let at = y / 256 * self.width + x / 256;
        let mix = |a: usize, b: usize, part: usize| a * (256 - part) + b * part;
        let pair = |at: usize| mix(self.greys[at].into(), self.greys[at + 1].into(), x % 256);
        (mix(pair(at), pair(at + self.width), y % 256) >> 16) as u8
    }

    /// Stretched to fill `target`, whose corners may lie between pixels. The result starts at pixel
    /// (0, 0).
    pub fn resized(&self, target: Rect) -> Self {
        let scale = Vec2::new(
            target.width() / self.width as f64,
            target.height() / self.height() as f64,
        );
        let columns = taps(self.width, scale.x, target.x0);
        let rows = taps(self.height(), scale.y, target.y0);
        let mut resized = Self::blank(columns.len(), rows.len());
        let mut sums = vec![0.0; self.width];
        for (y, tap) in rows.iter().enumerate() {
            sums.fill(0.0);
            for (from, weight) in tap.pixels.clone().zip(&tap.weights) {
                for (sum, &grey) in sums.iter_mut().zip(self.row(from)) {
                    *sum += weight * f32::from(grey);
                }
            }
            for (grey, tap) in resized.row_mut(y).iter_mut().zip(&columns) {
                let mut total = 0.5;
                for (sum, weight) in sums[tap.pixels.clone()].iter().zip(&tap.weights) {
                    total += sum * weight;
                }
                *grey = total as u8;
            }
        }
        resized
    }
}

/// The pixels along one axis that make up one new pixel, and their weights.
struct Tap {
    pixels: Range<usize>,
    weights: Vec<f32>,
}

/// Shrinking takes the mean of the area that a new pixel covers, which keeps the weight of a
/// hairline. Enlarging interpolates with a Catmull-Rom spline, so that letters do not get steps.
fn taps(count: usize, scale: f64, offset: f64) -> Vec<Tap> {
    let enlarges = scale > 1.2;
    let reach = if enlarges { 2.0 } else { 0.5 / scale + 0.5 };
    let mut taps = Vec::new();
    for new in 0..(offset + count as f64 * scale - 1e-6).ceil() as usize {
        let middle = (new as f64 + 0.5 - offset) / scale;
        let end = count.min((middle + reach + 0.5) as usize);
        let pixels = end.min((middle - reach + 0.5) as usize)..end;
        let weight = |pixel: usize| {
            let away = (pixel as f64 + 0.5 - middle).abs();
            if !enlarges {
                (reach - away).clamp(0.0, 1f64.min(1.0 / scale)) * scale
            } else if away < 1.0 {
                (1.5 * away - 2.5) * away * away + 1.0
            } else {
                ((2.5 - 0.5 * away) * away - 4.0) * away + 2.0
            }
        };
        let weights = pixels.clone().map(|pixel| weight(pixel) as f32).collect();
        taps.push(Tap { pixels, weights });
    }
    taps
}
