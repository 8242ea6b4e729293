//! Simple steps of image processing on a [`Plane`]: connected patches, and the lightest or darkest
//! grey nearby.

use kurbo::{Point, Rect};

use super::plane::Plane;

/// Pixels that touch one another, also by their corners.
pub struct Patch {
    /// As indices into the plane's greys.
    pub pixels: Vec<usize>,
    pub area: Rect,
}

impl Patch {
    /// The share of its rectangle that it fills.
    pub fn density(&self) -> f64 {
        self.pixels.len() as f64 / self.area.area()
    }
}

impl Plane {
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

    /// Hands each patch of the pixels whose indices are `wanted` to `take`.
    pub fn patches(&self, wanted: impl Fn(usize) -> bool, mut take: impl FnMut(Patch)) {
        let (width, height) = (self.width, self.height());
        let mut is_open: Vec<bool> = (0..self.greys.len()).map(wanted).collect();
        for first in 0..is_open.len() {
            if !std::mem::take(&mut is_open[first]) {
                continue;
            }
            let (mut pixels, mut done) = (vec![first], 0);
            let (mut left, mut right, mut bottom) = (width, 0, 0);
            while let Some(&at) = pixels.get(done) {
                let (x, y) = (at % width, at / width);
                (left, right, bottom) = (left.min(x), right.max(x + 1), bottom.max(y + 1));
                for y in y.saturating_sub(1)..height.min(y + 2) {
                    for x in x.saturating_sub(1)..width.min(x + 2) {
                        if std::mem::take(&mut is_open[y * width + x]) {
                            pixels.push(y * width + x);
                        }
                    }
                }
                done += 1;
            }
            let area = Rect::new(
                left as f64,
                (first / width) as f64,
                right as f64,
                bottom as f64,
            );
            take(Patch { pixels, area });
        }
    }

    /// Each pixel becomes the lightest within `reach` of it.
    pub fn eroded(&self, reach: usize) -> Self {
        self.pick_nearby(reach, u8::min)
    }

    /// Each pixel becomes the darkest within `reach` of it.
    pub fn dilated(&self, reach: usize) -> Self {
        self.pick_nearby(reach, u8::max)
    }

    fn pick_nearby(&self, reach: usize, pick: impl Fn(u8, u8) -> u8) -> Self {
        let merge = |into: &mut [u8], from: &[u8]| {
            for (into, &from) in into.iter_mut().zip(from) {
                *into = pick(*into, from);
            }
        };
        let mut picked = self.clone();
        let mut column = vec![0; self.width];
        for y in 0..self.height() {
            column.copy_from_slice(self.row(y));
            for near in y.saturating_sub(reach)..self.height().min(y + reach + 1) {
                merge(&mut column, self.row(near));
            }
            let row = picked.row_mut(y);
            row.copy_from_slice(&column);
            for step in 1..self.width.min(reach + 1) {
                merge(row, &column[step..]);
                merge(&mut row[step..], &column);
            }
        }
        picked
    }
}
