//! A stretch of the roll in memory, with the codes on it.

use kurbo::{Rect, Vec2};

use crate::codes::code::Code;
use crate::image::paper::{STANDS_OUT_FROM_NOISE, inked};
use crate::image::plane::Plane;
use crate::measures::SOFT_EDGE;

/// Rows of the roll whose codes are to be redrawn. Rows can be inserted to make room.
pub struct Roll {
    /// The rows, with a grey for each dot.
    pub greys: Plane,
    /// The codes that lie wholly on these rows, the largest first.
    pub codes: Vec<Placed>,
    /// For each row, the one that it was, or was copied from, before any were added.
    pub origins: Vec<usize>,
}

/// Lengths are dots.
pub struct Placed {
    /// The code, with its area on the roll.
    pub code: Code,
    /// The row at which the piece of the page that holds it ends.
    pub end: f64,
}

impl Roll {
    /// Codes that are not wholly on the roll are left out.
    pub fn new(greys: Plane, mut codes: Vec<Placed>) -> Self {
        codes.retain(|placed| {
            greys
                .area()
                .inset(SOFT_EDGE)
                .contains_rect(placed.code.area)
        });
        // The largest code has the first claim on the blank around it.
        codes.sort_by(|a, b| b.code.area.area().total_cmp(&a.code.area.area()));
        Self {
            origins: (0..greys.height()).collect(),
            greys,
            codes,
        }
    }

    /// Gives up the other codes that are redrawn as a part of this one.
    pub fn forget_within(&mut self, index: usize, footprint: Rect) {
        let mut later = self.codes.split_off(index + 1);
        later.retain(|placed| !footprint.contains(placed.code.area.center()));
        self.codes.append(&mut later);
    }

    /// Repeats row `seam` this many times. Beyond the last row, blank ones are added.
    pub fn open(&mut self, seam: usize, rows: usize) {
        let row = self.greys.crop(self.row_area(seam as f64)).greys;
        self.insert(seam, row.repeat(rows));
    }

    /// Adds blank rows until `area` lies on the roll. Returns how many were added at the top.
    pub fn reach_over(&mut self, area: Rect) -> f64 {
        let (height, width) = (self.greys.height(), self.greys.width);
        self.insert(height, vec![0; (area.y1 - height as f64) as usize * width]);
        let above = (-area.y0).max(0.0);
        self.insert(0, vec![0; above as usize * width]);
        above
    }

    /// The first row without ink from row `first` on, or the roll's height if there is none.
    pub fn blank_row_from(&self, first: f64) -> usize {
        let is_blank = |&y: &usize| inked(self.greys.row(y), STANDS_OUT_FROM_NOISE).is_none();
        let height = self.greys.height();
        (first.ceil() as usize..height)
            .find(is_blank)
            .unwrap_or(height)
    }

    /// The rectangle of row `y`, across the whole roll.
    pub fn row_area(&self, y: f64) -> Rect {
        Rect::new(0.0, y, self.greys.width as f64, y + 1.0)
    }

    fn insert(&mut self, y: usize, greys: Vec<u8>) {
        let (start, rows) = (y * self.greys.width, greys.len() / self.greys.width);
        self.greys.greys.splice(start..start, greys);
        let origin = self.origins.get(y).or(self.origins.last());
        let origins = vec![origin.copied().unwrap_or(0); rows];
        self.origins.splice(y..y, origins);
        for placed in &mut self.codes {
            if placed.code.area.center().y >= y as f64 {
                placed.code.area = placed.code.area + Vec2::new(0.0, rows as f64);
            }
            if placed.end >= y as f64 {
                placed.end += rows as f64;
            }
        }
    }
}
