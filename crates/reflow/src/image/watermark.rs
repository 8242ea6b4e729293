//! Finds a watermark, and lifts it off the text or keeps it pale.
//!
//! A watermark has broad strokes of one pale grey, several of which meet darker print. A
//! morphological opening wipes the print off, so that each of its letters is one component.

use std::ops::RangeInclusive;

use kurbo::Rect;

use super::components::{Component, Run};
use super::paper::FAINTEST;
use super::plane::Plane;
use crate::measures::{CLEAR_INK, GRID_INK, NEARLY_ALL, SOFT_EDGE, SOLID};

/// On the roll, a watermark has a dot in every second row, and in it one in this many.
const DOT_PITCH: usize = 4;
/// Flat greys are counted in squares of this many pixels.
const BLOCK_PIXELS: usize = 4;

/// The greys of a watermark. A fainter one is noise, and a darker one cannot be told from print.
const PALE: RangeInclusive<u8> = FAINTEST + 4..=150;
/// Greys that differ by no more are one grey, on a clean page and on one with noise.
const ALIKE: u8 = 3;
const ALIKE_IN_NOISE: u8 = 10;
/// Print on a watermark is at least this much darker.
const DARKER: u8 = 48;
/// The height in dots of the usual capital on the roll. The lengths below grow with the capitals.
const ROLL_CAPITAL: f64 = 16.0;
/// On a page, a watermark's letters are this many times as long as the capitals. On the roll they
/// may have been shrunk to one.
const LEAST_CAPITALS: f64 = 3.0;
/// At least this many of a watermark's letters meet print on a page. On the roll more must, since
/// pictures have no box round them there.
const LEAST_CROSSINGS: usize = 1;
const LEAST_CROSSINGS_ON_ROLL: usize = 3;
/// At least this many words cross a watermark's edge. The label of a slice or a box stays inside
/// its shape.
const LEAST_CROSSING_WORDS: usize = 3;
/// A grey with fewer pixels in flat areas is not looked at.
const LEAST_FLAT_PIXELS: usize = 150;
/// The sparse dots that replace a watermark keep this many dots away from print.
const HALO: usize = 2;

/// At most this many pixels stand for a dot, or the opening would wipe off a watermark behind large
/// print.
const MOST_UNIT: usize = 4;
/// Shading behind a line of print is more than this many times as wide as tall.
const BAND_SHAPE: f64 = 5.0;
/// At least one in this many pixels round a stroke is paper or print. In a picture, an area is
/// surrounded by greys like its own.
const RIM_TO_CLEAR_RIM: usize = 3;
/// A letter of a watermark meets print if this many dots of its rim lie on it. Fewer only touch.
const LEAST_ON_PRINT: usize = 8;
/// A watermark's grey is this many times as common as the greys next to it.
const STANDS_OUT: usize = 4;
/// Only this many greys are tried, which bounds the time.
const MOST_GREYS: usize = 3;
/// A letter inks less than this share of its rectangle, and a shaded box more.
const MOST_LETTER_INK: f64 = 0.7;

struct Watermark {
    grey: u8,
    strokes: Vec<Component>,
    /// Not 0 on its strokes, and on the hairlines and the soft edges that hang on them.
    covered: Plane,
    /// The plane without its print.
    ground: Plane,
}

struct Finder<'a> {
    plane: &'a Plane,
    /// The pixels that stand for one dot of the roll.
    unit: usize,
    alike: u8,
    /// The longer side of the smallest letter of a watermark.
    least_length: f64,
    least_crossings: usize,
}

/// Clears the watermark from the `ink` of a page, and returns its strokes.
pub fn take(ink: &mut Plane, text_height: f64, is_noisy: bool) -> Vec<Component> {
    let alike = if is_noisy { ALIKE_IN_NOISE } else { ALIKE };
    let unit = ((text_height / ROLL_CAPITAL).round() as usize).clamp(1, MOST_UNIT);
    let Some(found) = (Finder {
        plane: ink,
        unit,
        alike,
        least_length: LEAST_CAPITALS * text_height,
        least_crossings: LEAST_CROSSINGS,
    })
    .find(None) else {
        return Vec::new();
    };
    // The soft edges of the letters on it go too, or those letters would be bolder than the others.
    let darkest = (found.grey + alike).max(found.grey / 2 + CLEAR_INK);
    for (grey, &covered) in ink.greys.iter_mut().zip(&found.covered.greys) {
        if covered != 0 && *grey <= darkest {
            *grey = 0;
        }
    }
    found.strokes
}

/// Whether text runs across these `strokes`. If not, they may be the pale parts of a drawing.
pub fn lies_under(strokes: &[Component], words: impl Iterator<Item = Rect>) -> bool {
    let is_on = |x: f64, y: f64| {
        let has = |run: &Run| run.y == y as u32 && (run.start..run.end).contains(&(x as u32));
        strokes
            .iter()
            .any(|stroke| stroke.area.contains((x, y)) && stroke.runs.iter().any(has))
    };
    let is_crossing = |word: &Rect| {
        let y = word.center().y;
        is_on(word.x0 - SOFT_EDGE, y) != is_on(word.x1 + SOFT_EDGE, y)
    };
    words.filter(is_crossing).count() >= LEAST_CROSSING_WORDS
}

/// Replaces the watermark of these rows of dots with sparse ones, and returns its grey. The rows
/// above may have a `known` one.
///
/// Pale strokes print black, so that grey text can be read. A watermark would then hide the text
/// that it crosses.
pub fn lighten(rows: &mut Plane, known: Option<u8>) -> Option<u8> {
    let Some(found) = (Finder {
        plane: rows,
        unit: 1,
        alike: ALIKE,
        least_length: ROLL_CAPITAL,
        least_crossings: LEAST_CROSSINGS_ON_ROLL,
    })
    .find(known) else {
        return known;
    };
    let (grey, mut dots) = (found.grey, Vec::new());
    for at in (0..rows.greys.len()).filter(|&at| found.covered.greys[at] != 0) {
        let (x, y, own) = (at % rows.width, at / rows.width, rows.greys[at]);
        if own > grey / 2 && y % 2 == 0 && (x + y) % DOT_PITCH == 0 {
            dots.push(at);
        }
        let under = found.ground.greys[at].min(grey);
        rows.greys[at] = if own <= grey + ALIKE {
            0
        } else {
            (u32::from(own - under) * 255 / u32::from(!under)) as u8
        };
    }
    let print = rows.dilated(HALO);
    for at in dots.into_iter().filter(|&at| print.greys[at] < DARKER) {
        rows.greys[at] = 255;
    }
    Some(grey)
}

/// What lies around a component of one grey, in pixels.
#[derive(Default)]
struct Rim {
    length: usize,
    on_paper: usize,
    on_print: usize,
}

impl Finder<'_> {
    fn find(&self, known: Option<u8>) -> Option<Watermark> {
        let (plane, unit) = (self.plane, self.unit);
        let candidates = self.flat_greys();
        if candidates.is_empty() {
            return None;
        }
        let (ground, darkest) = (plane.eroded(unit).dilated(unit), plane.dilated(1));
        for grey in candidates {
            let is_alike =
                |x: usize, y: usize| ground.greys[y * plane.width + x].abs_diff(grey) <= self.alike;
            let (mut strokes, mut letters, mut crossings) = (Vec::new(), 0, 0);
            for stroke in ground.inked_components(is_alike, usize::MAX)? {
                let rim = self.rim(&stroke, grey, &ground);
                let is_flat = stroke
                    .indices(plane.width)
                    .any(|at| darkest.greys[at] <= grey + self.alike);
                // In a picture, an area fades into greys like its own.
                // A band with print on it is shading.
                let is_band = stroke.density() > SOLID
                    && stroke.area.size().aspect_ratio_width() > BAND_SHAPE
                    && rim.on_print > 0;
                if is_flat
                    && !is_band
                    && RIM_TO_CLEAR_RIM * (rim.on_paper + rim.on_print) > rim.length
                {
                    if self.is_letter(&stroke, &rim) {
                        letters += 1;
                        crossings += usize::from(rim.on_print >= LEAST_ON_PRINT * unit * unit);
                    }
                    strokes.push(stroke);
                }
            }
            if (letters > 1 && crossings >= self.least_crossings) || known == Some(grey) {
                let covered = self.covered(&strokes, grey, &darkest);
                return Some(Watermark {
                    grey,
                    strokes,
                    covered,
                    ground,
                });
            }
        }
        None
    }

    /// The few pale greys that fill the most flat areas.
    fn flat_greys(&self) -> Vec<u8> {
        let (mut counts, noise) = ([0; 256], (self.alike - ALIKE) / 2);
        for y in (1..self.plane.height()).step_by(2 * self.unit) {
            let pairs = |y| self.plane.row(y).as_chunks::<2>().0;
            for (above, pair) in pairs(y - 1).iter().zip(pairs(y)) {
                let is_same = |grey: &u8| grey.abs_diff(pair[0]) <= noise;
                if PALE.contains(&pair[0]) && [pair[1], above[0], above[1]].iter().all(is_same) {
                    counts[usize::from(pair[0])] += BLOCK_PIXELS / self.unit;
                }
            }
        }
        let count = |grey: u8| counts[usize::from(grey)];
        // In a photograph or a gradient, the greys next to one are as common.
        let stands_out = |grey: u8| {
            count(grey) > STANDS_OUT * count(grey - self.alike).max(count(grey + self.alike))
                && (grey - noise..=grey + noise).all(|other| count(other) <= count(grey))
        };
        let mut greys: Vec<u8> = PALE
            .filter(|&grey| count(grey) >= LEAST_FLAT_PIXELS && stands_out(grey))
            .collect();
        greys.sort_by_key(|&grey| std::cmp::Reverse(count(grey)));
        greys.truncate(MOST_GREYS);
        greys
    }

    fn rim(&self, stroke: &Component, grey: u8, ground: &Plane) -> Rim {
        let step = self.unit + 1;
        let (mut rim, down) = (Rim::default(), step * self.plane.width);
        for at in stroke.indices(self.plane.width) {
            for near in [
                at.wrapping_sub(down),
                at.wrapping_sub(step),
                at + step,
                at + down,
            ] {
                let Some(&beside) = self.plane.greys.get(near) else {
                    continue;
                };
                let is_print = beside >= grey + DARKER;
                if is_print || ground.greys[near].abs_diff(grey) > self.alike {
                    rim.length += 1;
                    rim.on_paper += usize::from(beside < grey / 2);
                    rim.on_print += usize::from(is_print);
                }
            }
        }
        rim
    }

    /// Whether a stroke is large, and is no shaded box, no grid and no shape with an outline.
    fn is_letter(&self, stroke: &Component, rim: &Rim) -> bool {
        let size = stroke.area.size();
        let runs_across = |run: &Run| f64::from(run.length()) > NEARLY_ALL * size.width;
        let is_grid = stroke.density() < GRID_INK && stroke.runs.iter().any(runs_across);
        // Print may cover most of its rim, so the part on paper is compared with its size.
        size.max_side() >= self.least_length
            && !is_grid
            && stroke.density() < MOST_LETTER_INK
            && rim.on_paper as f64 > (self.unit + 1) as f64 * (size.width + size.height)
    }

    fn covered(&self, strokes: &[Component], grey: u8, darkest: &Plane) -> Plane {
        let (plane, width) = (self.plane, self.plane.width);
        let mut covered = Plane::blank(width, plane.height());
        for at in strokes.iter().flat_map(|stroke| stroke.indices(width)) {
            covered.greys[at] = 1;
        }
        let near = covered.dilated(1);
        for pale in
            plane.components(|at| plane.greys[at] > 0 && darkest.greys[at] <= grey + self.alike)
        {
            if pale.indices(width).any(|at| near.greys[at] != 0) {
                pale.indices(width).for_each(|at| covered.greys[at] = 1);
            }
        }
        covered.dilated(self.unit)
    }
}
