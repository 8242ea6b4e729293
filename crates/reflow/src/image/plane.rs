//! A rectangle of greys in memory, and the ways to cut and turn it.

use kurbo::{Point, Rect};

use crate::geometry::Turn;

/// Takes one row of greys.
pub type Rows<'a, E> = dyn FnMut(&[u8]) -> Result<(), E> + 'a;

/// Rows of greys, in which 0 is bare paper.
#[derive(Clone)]
pub struct Plane {
    /// Never 0.
    pub width: usize,
    /// A byte of ink for each pixel, row by row from the top. 255 is black.
    pub greys: Vec<u8>,
}

impl Plane {
    /// A plane of bare paper, at least one pixel wide.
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

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.greys.len() / self.width
    }

    /// The plane's rectangle in pixels, with its top left corner at the origin.
    pub fn area(&self) -> Rect {
        Rect::new(0.0, 0.0, self.width as f64, self.height() as f64)
    }

    /// The middle of the pixel with this index.
    pub fn point(&self, at: usize) -> Point {
        Point::new(
            (at % self.width) as f64 + 0.5,
            (at / self.width) as f64 + 0.5,
        )
    }

    /// The grey at a point, if that lies inside.
    pub fn grey_at(&self, point: Point) -> Option<u8> {
        let is_inside = self.area().contains(point);
        is_inside.then(|| self.row(point.y as usize)[point.x as usize])
    }

    /// The greys along the four edges.
    pub fn border(&self) -> Vec<u8> {
        let mut border = Vec::new();
        for (y, row) in self.greys.chunks_exact(self.width).enumerate() {
            if y == 0 || y + 1 == self.height() {
                border.extend(row);
            } else {
                border.extend([row[0], row[self.width - 1]]);
            }
        }
        border
    }

    /// Whether all its pixels are of one grey.
    pub fn is_flat(&self) -> bool {
        self.greys.iter().all(|grey| *grey == self.greys[0])
    }

    /// The greys of row `y`. Panics if there is no such row.
    pub fn row(&self, y: usize) -> &[u8] {
        &self.greys[y * self.width..][..self.width]
    }

    /// Like [`Self::row`], for writing.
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

    /// The plane after a turn. A quarter turn exchanges its width and height.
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

    pub(super) fn transposed(self) -> Self {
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
}
