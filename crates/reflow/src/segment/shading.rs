//! Takes the bands and boxes behind text out of a page.

use std::ops::Range;

use kurbo::Rect;

use crate::geometry::{distance, long_side, short_side};
use crate::image::components::{Component, skip_blank};
use crate::image::letters::is_like_letter;
use crate::image::paper::{DARK_GROUND, contrasts, tolerance};
use crate::image::plane::Plane;
use crate::measures::{
    BAND, CLEAR_INK, HALF_INK, LARGE_LETTER, LOWER_QUARTILE, NEARLY_ALL, SMALL_LETTER, SOFT_EDGE,
    TALLEST_LETTER, UPPER_QUARTILE,
};
use crate::page::scan::Shade;

/// Where two fills meet within a pixel, up to a quarter of the paper shows through. This share of
/// the grey is left, with room for rounding.
const SEAM: f64 = 0.7;
/// A logo has at most this many lines of letters.
const LOGO_LINES: usize = 2;

/// An empty fill across the page that is this many times as long as broad is decoration.
const BAND_SHAPE: f64 = 6.0;
/// A stretch of one grey has at least this many pixels, or it may be the stroke of a letter.
const LEAST_FLAT_PIXELS: f64 = 8.0;
/// A scanned fill whose top is not level goes on for this many text heights two rows further down.
const RAGGED_REACH: f64 = 1.5;
/// A row of a fill has at least this share of its grey, however bold the text on it.
const LEAST_BETWEEN_TEXT: f64 = 0.15;
/// A fill's last row has more than this share of its grey, though the tails of letters may reach
/// into it.
const BELOW_TEXT: f64 = 0.8;
/// A fill's round corners have a radius of at most this many text heights.
const LARGEST_CORNER: usize = 4;
/// The two sides of a box bulge alike, within this many pixels.
const UNEVEN_PIXELS: usize = 4;
/// A box is at least this many times as wide as its sides bulge, which a disc is not.
const MOST_BULGE: usize = 5;
/// More than this share of each row of an empty fill has its grey, on a clean page.
const BARE: f64 = 0.999;
/// A row of light text has at least this many strokes. The holes of one bold letter are fewer.
const LEAST_STROKES: usize = 3;
/// A logo is narrower than this many text heights, and a band with a title is not.
const WIDEST_LOGO: f64 = 30.0;
/// Text covers less than this share of its ground. A code or a pattern covers more.
const MOST_TEXT: f64 = 0.36;
/// The soft edge of a scanned fill has this many pixels.
const NOISY_EDGE: usize = 3;
/// In the first rows of a round corner, its curve runs this many pixels across for each one down.
const CORNER_FLATNESS: usize = 3;

/// A rectangle of one colour, whose corners may be round.
struct Fill {
    grey: u8,
    columns: Range<usize>,
    rows: Range<usize>,
}

impl Fill {
    /// Whether two fills could be cells of one row or one column, as the sample in a key could not.
    fn is_in_line_with(&self, other: &Self) -> bool {
        let is_same = |a: &Range<usize>, b: &Range<usize>| {
            a.start.abs_diff(b.start).min(a.end.abs_diff(b.end)) <= 2
                && a.len().abs_diff(b.len()) < a.len() / 2
        };
        is_same(&self.columns, &other.columns) || is_same(&self.rows, &other.rows)
    }

    fn shade(&self) -> Shade {
        Shade {
            area: self.area(),
            grey: self.grey,
        }
    }

    fn area(&self) -> Rect {
        let (columns, rows) = (&self.columns, &self.rows);
        Rect::new(
            columns.start as f64,
            rows.start as f64,
            columns.end as f64,
            rows.end as f64,
        )
    }
}

/// Closes the pale lines between the fills of neighbouring cells, across and then down.
pub fn close_seams(page: &mut Plane) {
    let (width, greys) = (page.width, &mut page.greys);
    for step in [1, width] {
        let mut at = skip_blank(greys, greys.len().min(2 * step));
        while at + 2 * step < greys.len() {
            let (own, fill) = (greys[at], greys[at - step]);
            if own < fill
                && [at - 2 * step, at + step, at + 2 * step]
                    .iter()
                    .all(|&near| greys[near] == fill)
                && f64::from(own) >= SEAM * f64::from(fill)
            {
                greys[at] = fill;
            }
            at = if own == 0 {
                skip_blank(greys, at)
            } else {
                at + 1
            };
        }
    }
}

/// Clears the shading of `page` from `ink`, and returns its parts.
///
/// A fill with nothing on it may be the bar of a chart, so it stays unless it is plainly
/// decoration.
pub fn remove(page: &Plane, ink: &mut Plane, text_height: f64, is_noisy: bool) -> Vec<Shade> {
    let finder = Finder {
        page,
        text_height,
        is_noisy,
    };
    let mut shading: Vec<Fill> = Vec::new();
    let mut empty: Vec<Fill> = Vec::new();
    // The fills that reach down to the current row, and need no second look.
    let mut seen: Vec<Fill> = Vec::new();
    for y in 0..page.height() {
        seen.retain(|fill| fill.rows.end > y);
        for (columns, grey) in finder.flat_runs(ink.row(y), y) {
            let middle = columns.start.midpoint(columns.end);
            if seen
                .iter()
                .any(|fill| finder.is_alike(fill.grey, grey) && fill.columns.contains(&middle))
            {
                continue;
            }
            if finder.is_ragged_top(&columns, y, grey) {
                continue;
            }
            let rows = y..finder.bottom(&columns, y, grey);
            seen.push(Fill {
                grey,
                columns: columns.clone(),
                rows: rows.clone(),
            });
            let fill = Fill {
                grey,
                columns,
                rows,
            };
            if (fill.rows.len() as f64) < SMALL_LETTER * text_height {
                continue;
            }
            if !finder.is_box(&fill) {
                continue;
            }
            if finder.has_text(&fill) {
                finder.clear(&fill, ink);
                shading.push(fill);
            } else {
                empty.push(fill);
            }
        }
    }
    let with_text = shading.len();
    let is_decoration = |fill: &Fill, shading: &[Fill]| {
        let area = fill.area();
        let spans_page = area.width() > NEARLY_ALL * page.width as f64
            || area.height() > NEARLY_ALL * page.height() as f64;
        let is_band = spans_page && long_side(area) > BAND_SHAPE * short_side(area);
        let is_empty_cell = fill.grey < 2 * DARK_GROUND
            && shading[..with_text]
                .iter()
                .any(|other| finder.is_alike(other.grey, fill.grey) && other.is_in_line_with(fill));
        let is_next_to = |other: &Fill| {
            let other_area = other.area();
            finder.is_alike(other.grey, fill.grey)
                && distance(other_area, area) < text_height
                && (other_area.y0 - area.y0).abs() <= SOFT_EDGE
                && (other_area.y1 - area.y1).abs() <= SOFT_EDGE
        };
        ((is_band || is_empty_cell) && finder.is_bare(fill)) || shading.iter().any(is_next_to)
    };
    // One empty cell of a row may lie between another and the cells that have text.
    loop {
        let found = Vec::from_iter(empty.extract_if(.., |fill| is_decoration(fill, &shading)));
        if found.is_empty() {
            return shading.iter().map(Fill::shade).collect();
        }
        found.iter().for_each(|fill| finder.clear(fill, ink));
        shading.extend(found);
    }
}

struct Finder<'a> {
    page: &'a Plane,
    text_height: f64,
    is_noisy: bool,
}

impl Finder<'_> {
    fn is_alike(&self, a: u8, b: u8) -> bool {
        a.abs_diff(b) <= tolerance(self.is_noisy)
    }

    /// The stretches of one grey in row `y` that are too long for a letter and still have `ink`.
    fn flat_runs(&self, ink: &[u8], y: usize) -> Vec<(Range<usize>, u8)> {
        let row = self.page.row(y);
        let least = (TALLEST_LETTER * self.text_height).max(LEAST_FLAT_PIXELS) as usize;
        let mut runs = Vec::new();
        let mut x = skip_blank(ink, 0);
        while x + least < row.len() {
            // The first pixels may be a soft edge, so the grey is taken further in.
            let middle = x + least / 2;
            let grey = row[middle];
            let belongs = |&at: &usize| ink[at] != 0 && self.is_alike(row[at], grey);
            let end = middle + (middle..row.len()).take_while(belongs).count();
            let start = middle - (0..middle).rev().take_while(belongs).count();
            if end - start >= least {
                let sum: usize = row[start..end].iter().map(|&grey| usize::from(grey)).sum();
                runs.push((start..end, (sum / (end - start)) as u8));
            }
            x = skip_blank(ink, end.max(middle + 1));
        }
        runs
    }

    /// The share of these pixels that have this grey.
    fn share_of(&self, grey: u8, columns: &Range<usize>, y: usize) -> f64 {
        let pixels = &self.page.row(y)[columns.clone()];
        pixels
            .iter()
            .filter(|&&pixel| self.is_alike(pixel, grey))
            .count() as f64
            / pixels.len() as f64
    }

    /// Whether the fill is much longer just below, as it is where its top edge is soft or not quite
    /// level.
    fn is_ragged_top(&self, columns: &Range<usize>, y: usize, grey: u8) -> bool {
        let reach = (RAGGED_REACH * self.text_height) as usize;
        let sides = [
            columns.start.saturating_sub(reach)..columns.start,
            columns.end..self.page.width.min(columns.end + reach),
        ];
        let goes_on = |side: &Range<usize>| {
            side.len() == reach && self.share_of(grey, side, y + 2) > NEARLY_ALL
        };
        self.is_noisy && y + 2 < self.page.height() && sides.iter().any(goes_on)
    }

    /// Follows a fill down from its top edge, through any text, to its bottom edge.
    fn bottom(&self, columns: &Range<usize>, top: usize, grey: u8) -> usize {
        let mut bottom = top + 1;
        for y in top + 1..self.page.height() {
            let row = self.page.row(y);
            let inset = SOFT_EDGE as usize;
            let has_side = [columns.start + inset, columns.end - 1 - inset]
                .iter()
                .any(|&x| self.is_alike(row[x], grey));
            let share = self.share_of(grey, columns, y);
            if share < LEAST_BETWEEN_TEXT || (!has_side && share < 0.5) {
                break;
            }
            if share > BELOW_TEXT {
                bottom = y + 1;
            }
        }
        bottom
    }

    /// The columns of a fill in row `y`. The top edge of one with round corners is shorter than its
    /// other rows.
    fn extent(&self, fill: &Fill, y: usize) -> Range<usize> {
        let row = self.page.row(y);
        let belongs = |&x: &usize| self.is_alike(row[x], fill.grey);
        let radius = self.radius(fill);
        let before = (0..fill.columns.start)
            .rev()
            .take(radius)
            .take_while(belongs)
            .count();
        let after = (fill.columns.end..row.len())
            .take(radius)
            .take_while(belongs)
            .count();
        fill.columns.start - before..fill.columns.end + after
    }

    /// The largest radius that the corners of a fill may have.
    fn radius(&self, fill: &Fill) -> usize {
        (fill.rows.len() / 2).min(LARGEST_CORNER * self.text_height as usize) + 1
    }

    /// A small fill that bulges unevenly, or far, is a patch of colour in a drawing.
    fn is_box(&self, fill: &Fill) -> bool {
        let is_even = |share: f64| {
            let extent = self.extent(
                fill,
                fill.rows.start + (fill.rows.len() as f64 * share) as usize,
            );
            let (before, after) = (
                fill.columns.start - extent.start,
                extent.end - fill.columns.end,
            );
            before.abs_diff(after) <= UNEVEN_PIXELS && MOST_BULGE * before <= fill.columns.len()
        };
        fill.columns.len() as f64 > BAND * self.text_height
            || [LOWER_QUARTILE, 0.5, UPPER_QUARTILE]
                .into_iter()
                .all(is_even)
    }

    /// For each grey, how much it stands out from a fill. On a pale one, white counts only if it is
    /// all letters, and not a box to write in.
    fn contrasts(&self, fill: &Fill) -> [u8; 256] {
        let mut table = contrasts(fill.grey, self.is_noisy);
        if fill.grey < DARK_GROUND && fill.grey > 2 * tolerance(self.is_noisy) {
            let pixels = self.page.crop(fill.area());
            let light = pixels.components(|at| pixels.greys[at] < fill.grey / 2);
            let inner = light
                .iter()
                .filter(|it| pixels.area().inset(-1.0).contains_rect(it.area));
            let is_thin = |it: &&Component| {
                it.pixels / (it.runs.len() as f64) < it.area.height().max(self.text_height)
            };
            if inner
                .clone()
                .filter(|it| is_like_letter(it) && it.area.height() > self.text_height / 2.0)
                .count()
                >= 2
                && inner.into_iter().all(|it| is_thin(&it))
            {
                for grey in 0..fill.grey {
                    table[usize::from(grey)] =
                        (u32::from(fill.grey - grey) * 255 / u32::from(fill.grey)) as u8;
                }
            }
        }
        table
    }

    /// Nothing at all is drawn on the fill.
    fn is_bare(&self, fill: &Fill) -> bool {
        let inner = fill.columns.start + 2..fill.columns.end - 2;
        let least = if self.is_noisy { NEARLY_ALL } else { BARE };
        (fill.rows.start + 2..fill.rows.end.saturating_sub(2))
            .all(|y| self.share_of(fill.grey, &inner, y) > least)
    }

    /// The fill is mostly bare, and has strokes on it. The holes of one large bold letter are too
    /// few to count.
    fn has_text(&self, fill: &Fill) -> bool {
        let table = self.contrasts(fill);
        let (mut covered, mut most_strokes) = (0, 0);
        let (mut height, mut tallest, mut lines) = (0, 0, 0);
        for y in fill.rows.clone() {
            let (mut strokes, mut was_ink) = (0, false);
            for &grey in &self.page.row(y)[fill.columns.clone()] {
                let is_ink = table[usize::from(grey)] >= CLEAR_INK;
                strokes += usize::from(is_ink && !was_ink);
                covered += usize::from(is_ink);
                was_ink = is_ink;
            }
            most_strokes = most_strokes.max(strokes);
            height = if strokes > 0 { height + 1 } else { 0 };
            tallest = tallest.max(height);
            lines += usize::from(height == (self.text_height / 2.0) as usize);
        }
        let least_strokes = if fill.grey < HALF_INK {
            1
        } else {
            LEAST_STROKES
        };
        let is_logo = fill.grey >= HALF_INK
            && lines <= LOGO_LINES
            && tallest as f64 > LARGE_LETTER * self.text_height
            && (fill.columns.len() as f64) < WIDEST_LOGO * self.text_height;
        !is_logo
            && most_strokes >= least_strokes
            && (covered as f64) < MOST_TEXT * fill.area().area()
    }

    fn clear(&self, fill: &Fill, ink: &mut Plane) {
        let table = self.contrasts(fill);
        let edge = if self.is_noisy { NOISY_EDGE } else { 2 };
        let corner = self.radius(fill) / CORNER_FLATNESS;
        let outer_rows =
            fill.rows.start.saturating_sub(edge)..self.page.height().min(fill.rows.end + edge);
        for y in outer_rows {
            let row = self.page.row(y);
            let Range { start, end } =
                self.extent(fill, y.clamp(fill.rows.start, fill.rows.end - 1));
            let is_edge_row = y < fill.rows.start + 1 || y + 1 >= fill.rows.end;
            // Where a corner's curve runs nearly level, its soft edge takes more pixels of a row.
            let is_corner_row = y < fill.rows.start + corner || y + corner >= fill.rows.end;
            let is_curved = is_corner_row && start + 1 < fill.columns.start;
            let soft = if is_curved {
                CORNER_FLATNESS * edge
            } else {
                edge
            };
            let target = ink.row_mut(y);
            for x in start.saturating_sub(soft)..row.len().min(end + soft) {
                if !is_edge_row && (start + 1..end - 1).contains(&x) {
                    target[x] = table[usize::from(row[x])];
                } else if row[x] <= fill.grey.saturating_add(tolerance(self.is_noisy)) {
                    target[x] = 0;
                }
            }
        }
    }
}
