//! Finds a place for a code's new picture, near the old one.

use std::ops::Range;

use kurbo::{Rect, Size, Vec2};

use super::roll::Roll;
use crate::geometry::Span;
use crate::image::paper::Ground;

/// The blank paper on each side of the head.
pub const MARGIN_MM: f64 = 4.0;
/// The most columns of frames that a code may grow through on one side.
const FRAME_DOTS: usize = 10;
/// A code may grow this far up and down before the page is opened for it.
const NEAR_DOTS: f64 = 32.0;
/// A row can be repeated if its ink is the same this many rows above and below it.
const SEAM_REACHES: [usize; 2] = [3, 9];

/// This many dots are added before a place is rounded down, so that a half goes the same way each
/// time.
const LEANS_BACK: f64 = 0.25;

/// The blank on each side of a code, in dots.
pub struct QuietZone {
    pub least: Vec2,
    pub full: Vec2,
}

/// The surroundings of one code.
pub struct Room<'a> {
    pub roll: &'a Roll,
    /// What the code takes now, which counts as blank.
    pub old: Rect,
    pub ground: Ground,
    /// The dots of blank paper beside the head.
    pub margin: f64,
    /// The code may grow through a frame, and the roll may be opened for it.
    pub rearranges: bool,
}

/// Where the picture goes, once the roll has been opened. It may reach beyond the roll's ends.
pub struct Spot {
    pub area: Rect,
    /// The same with its quiet zone.
    pub cleared: Rect,
    /// A row to repeat, and how often.
    pub opening: Option<(usize, usize)>,
}

impl Room<'_> {
    pub fn find(&self, size: Size, quiet: QuietZone) -> Option<Spot> {
        let width = self.roll.greys.width as f64;
        let fits = |free: Span| {
            let inner = Span::new(free.start + quiet.least.x, free.end - quiet.least.x);
            inner.intersect(Span::new(0.0, width)).length() >= size.width
        };
        let mut frames = Vec::new();
        let mut columns = self.free_columns(0, &mut frames);
        if !fits(columns) && self.rearranges {
            columns = self.free_columns(FRAME_DOTS, &mut frames);
        }
        if !fits(columns) {
            return None;
        }
        let start = settle(self.old.center().x, size.width, columns, quiet.full.x);
        let left = start.min(width - size.width).max(0.0);
        let mut across =
            Span::new(left - quiet.full.x, left + size.width + quiet.full.x).intersect(columns);

        let reach = size.height + 2.0 * quiet.full.y;
        let is_enough = |rows: Span| rows.length() >= size.height + 2.0 * quiet.least.y;
        let mut rows = self.free_rows(across, &frames, reach);
        if !is_enough(rows) {
            across = Span::new(left - quiet.least.x, left + size.width + quiet.least.x)
                .intersect(columns);
            rows = self.free_rows(across, &frames, reach);
        }
        let (mut middle, mut opening) = (self.old.center().y, None);
        // The code sticks out of the page, or far into the lines beside it, only where the page
        // cannot be opened for it.
        let page = Span::new(
            -quiet.full.y,
            self.roll.greys.height() as f64 + quiet.full.y,
        );
        let near = Span::down(self.old.inset(quiet.full.y + NEAR_DOTS));
        let on_page = rows.intersect(page).intersect(near);
        if is_enough(on_page) {
            rows = on_page;
        } else if let Some(seam) = self.rearranges.then(|| self.seam(on_page)).flatten() {
            let own = Span::down(self.old).union(Span::new(seam as f64, seam as f64));
            opening = Some((seam, (reach - own.length()) as usize));
            rows = Span::new(own.start, own.start + reach);
            middle = rows.middle();
        } else if !is_enough(rows) {
            return None;
        }
        let top = settle(middle, size.height, rows, quiet.full.y);
        let down = Span::new(top - quiet.full.y, top + size.height + quiet.full.y).intersect(rows);
        Some(Spot {
            area: Rect::from_origin_size((left, top), size),
            cleared: Rect::new(across.start, down.start, across.end, down.end),
            opening,
        })
    }

    fn is_ink(&self, x: usize, y: usize) -> bool {
        self.roll.greys.row(y)[x] >= self.ground.grey.saturating_add(self.ground.stands_out)
            && !self.old.contains((x as f64, y as f64))
    }

    /// The rows of the roll within `span`.
    fn rows(&self, span: Span) -> Range<usize> {
        span.start as usize..self.roll.greys.height().min(span.end as usize)
    }

    fn touches_another_code(&self, area: Rect) -> bool {
        let mut codes = self.roll.codes.iter();
        let is_other = |code: Rect| code.overlaps(area) && !self.old.contains(code.center());
        codes.any(|placed| is_other(placed.code.area))
    }

    /// The blank to the left and the right of the code. Up to `most` columns of frames on each side
    /// count as blank, and are added to `frames`.
    fn free_columns(&self, most: usize, frames: &mut Vec<usize>) -> Span {
        let width = self.roll.greys.width;
        let rows = self.rows(Span::down(self.old));
        let mut first_taken = |columns: &mut dyn Iterator<Item = usize>| {
            let mut crossed = 0;
            for x in columns {
                if !rows.clone().any(|y| self.is_ink(x, y)) {
                    continue;
                }
                let column = Rect {
                    x0: x as f64,
                    x1: x as f64 + 1.0,
                    ..self.old
                };
                let is_frame =
                    rows.clone().all(|y| self.is_ink(x, y)) && !self.touches_another_code(column);
                if !is_frame || crossed == most {
                    return Some(x as f64);
                }
                crossed += 1;
                frames.push(x);
            }
            None
        };
        let left = first_taken(&mut (0..width.min(self.old.x0 as usize)).rev());
        let right = first_taken(&mut (self.old.x1 as usize..width));
        let margin = self.margin.floor();
        Span::new(
            left.map_or(-margin, |x| x + 1.0),
            right.unwrap_or(width as f64 + margin),
        )
    }

    /// The blank above and below the code in these columns, as far as `reach`.
    fn free_rows(&self, columns: Span, frames: &[usize], reach: f64) -> Span {
        let columns = columns.start as usize..self.roll.greys.width.min(columns.end as usize);
        let is_taken = |&y: &usize| {
            columns
                .clone()
                .any(|x| self.is_ink(x, y) && !frames.contains(&x))
        };
        let (top, bottom) = (self.old.y0 - reach, self.old.y1 + reach);
        let above = self.rows(Span::new(top, self.old.y0)).rfind(is_taken);
        let below = self.rows(Span::new(self.old.y1, bottom)).find(is_taken);
        Span::new(
            above.map_or(top, |y| y as f64 + 1.0),
            below.map_or(bottom, |y| y as f64),
        )
    }

    /// A row near the code's middle that crosses nothing but the sides of frames.
    fn seam(&self, within: Span) -> Option<usize> {
        let greys = &self.roll.greys;
        let is_seam = |&y: &usize| {
            let goes_on = |x: usize| {
                let is_alike = |other: usize| {
                    greys.row(other)[x].abs_diff(greys.row(y)[x]) < self.ground.stands_out
                };
                SEAM_REACHES.iter().all(|&reach| {
                    y >= reach
                        && y + reach < greys.height()
                        && is_alike(y - reach)
                        && is_alike(y + reach)
                })
            };
            (0..greys.width).all(|x| !self.is_ink(x, y) || goes_on(x))
                && !self.touches_another_code(self.roll.row_area(y as f64))
        };
        let mut rows: Vec<usize> = self.rows(within).collect();
        rows.sort_by_key(|y| y.abs_diff(self.old.center().y as usize));
        rows.into_iter().find(is_seam)
    }
}

/// Where a code of `length` dots starts within `free`. It keeps as much of its `quiet` zone as
/// fits, and is then centred as near to `middle` as it can be.
fn settle(middle: f64, length: f64, free: Span, quiet: f64) -> f64 {
    let quiet = quiet.min(((free.length() - length) / 2.0).floor());
    let start = (middle - length / 2.0 + LEANS_BACK).floor();
    start.min(free.end - quiet - length).max(free.start + quiet)
}
