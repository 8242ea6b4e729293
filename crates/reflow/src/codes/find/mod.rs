//! Finds the barcodes in a page's pixels, and reads their modules.
//!
//! Bars are found along [`lines`], and matrix codes as [`blobs`] of ink. A [`lattice`] fitted to
//! their edges gives the modules, and a code counts as read when [`decode`] makes sense of exactly
//! those. What is not read here, such as a code that lies askew, is still known by its [`looks`](super::looks).
//! One that something is printed over is returned as [`obscured`], for a warning.

mod blobs;
mod cells;
mod decode;
mod lattice;
mod linear;
mod lines;
mod matrix;
mod obscured;
mod stacked;

use kurbo::{Affine, Rect};

use super::code::{Code, Shape, Symbol};
use crate::geometry::{Turn, distance, long_side, short_side};
use crate::image::plane::Plane;
use crate::measures::{MOSTLY, SOFT_EDGE};
use lines::Lines;

/// Bars are looked for on every so many lines, and must reach from one of those to the next.
const LINE_STEP: usize = 6;
/// A closer look helps only a code whose modules have fewer pixels than this.
const AMPLE_PIXELS: f64 = 3.5;
/// A closer look costs as much as painting the page, so only this many may be in vain.
const MOST_VAIN_LOOKS: usize = 4;
/// A closer look is this many times as large, which gives a module of one pixel enough of them.
const ZOOM: f64 = 3.0;
/// A closer look is at most this many pixels long, which bounds the memory.
const LONGEST_LOOK_PIXELS: f64 = 6000.0;

/// A closer look takes this many modules round a code, for its quiet zone.
const LOOK_MARGIN: f64 = 4.0;

/// Paints an area of the same page again, this many times as large.
pub type Magnifier<'a, E> = dyn FnMut(Rect, f64) -> Result<Plane, E> + 'a;

#[derive(Default)]
struct Found {
    codes: Vec<Code>,
    /// Where there seems to be a code that has too few pixels to be read well.
    coarse: Vec<Rect>,
    /// The parts of codes that could not be read there.
    seen: Vec<Rect>,
}

impl Found {
    fn has_read(&self, area: Rect) -> bool {
        let is_there =
            |code: &Code| code.symbol.reading.is_some() && code.area.contains(area.center());
        self.codes.iter().any(is_there)
    }

    /// The codes, with an obscured one for each place where a code was only seen.
    fn finish(mut self) -> Vec<Code> {
        // Bars that only look like a code, beside more of them, are the clear end of an obscured one.
        self.codes.retain(|code| {
            let goes_on = |area: &Rect| {
                distance(code.area, *area) < short_side(code.area)
                    && code.area.intersect(*area).area() < MOSTLY * area.area()
            };
            code.symbol.reading.is_some()
                || code.symbol.shape != Shape::Linear
                || !self.seen.iter().any(goes_on)
        });
        for area in self.seen {
            let accounts_for_it = |code: &Code| {
                if code.symbol.is_obscured() {
                    distance(code.area, area) < long_side(area)
                } else if code.symbol.reading.is_some() {
                    code.area.overlaps(area)
                } else {
                    code.symbol.shape == Shape::Linear
                        && code.area.intersect(area).area() > MOSTLY * area.area()
                }
            };
            if !self.codes.iter().any(accounts_for_it) {
                self.codes
                    .push(Code::new(area, Turn::None, Symbol::obscured()));
            }
        }
        // Layout may take an obscured code apart, but a code is reported only if one piece shows it
        // whole. So its area shrinks to a spot at its middle.
        for code in &mut self.codes {
            if code.symbol.is_obscured() {
                code.area = Rect::from_center_size(code.area.center(), (0.0, 0.0)).inset(SOFT_EDGE);
            }
        }
        self.codes
    }

    /// A code that is read takes the place of whatever was seen there before.
    fn add(&mut self, code: Code) {
        let is_there = |other: &Code| other.area.inset(-1.0).overlaps(code.area.inset(-1.0));
        if code.symbol.reading.is_some() {
            self.codes.retain(|other| !is_there(other));
            self.coarse
                .retain(|area| !code.area.contains(area.center()));
        }
        if !self.codes.iter().any(is_there) {
            self.codes.push(code);
        }
    }

    fn doubt(&mut self, area: Rect, module: f64) {
        let is_known = self
            .coarse
            .iter()
            .any(|known| known.contains(area.center()));
        if module < AMPLE_PIXELS && !is_known {
            self.coarse.push(area);
        }
    }
}

/// The codes of a plane whose pixels are all that there is.
pub fn find(plane: &Plane) -> Vec<Code> {
    search(plane).finish()
}

/// The codes of a plane whose source has more detail.
pub fn find_closely<E>(plane: &Plane, magnify: &mut Magnifier<E>) -> Result<Vec<Code>, E> {
    let mut found = search(plane);
    let mut vain_looks = 0;
    while vain_looks < MOST_VAIN_LOOKS
        && let Some(area) = found.coarse.pop()
    {
        let around = area.inset(LOOK_MARGIN * AMPLE_PIXELS).expand();
        let around = around.intersect(plane.area());
        if ZOOM * long_side(around) > LONGEST_LOOK_PIXELS {
            continue;
        }
        let back = Affine::translate(around.origin().to_vec2()) * Affine::scale(1.0 / ZOOM);
        let mut codes = search(&magnify(around, ZOOM)?).codes;
        codes.retain(|code| code.moved(back).area.overlaps(area));
        vain_looks += usize::from(codes.iter().all(|code| code.symbol.reading.is_none()));
        for code in codes {
            found.add(code.moved(back));
        }
    }
    Ok(found.finish())
}

fn search(plane: &Plane) -> Found {
    let mut found = Found::default();
    for turn in [Turn::None, Turn::Clockwise] {
        search_lines(Lines { plane, turn }, &mut found);
    }
    blobs::search(plane, &mut found);
    found
}

fn search_lines(lines: Lines, found: &mut Found) {
    let whole = 0..lines.length();
    let mut tried: Vec<Rect> = Vec::new();
    let mut looked_at: Vec<Rect> = Vec::new();
    let mut above = Vec::new();
    for line in (0..lines.count()).step_by(LINE_STEP) {
        let greys = lines.line(line, whole.clone());
        let middle = line.saturating_sub(LINE_STEP / 2);
        tried.retain(|&area| lines.reaches(area, middle));
        looked_at.retain(|&area| lines.reaches(area, line));
        for stretch in lines::alike(&above, &greys) {
            let edges = lines::edges(&greys[stretch.clone()], stretch.start, lines::CLEAR);
            let is_new = |area: Rect, tried: &[Rect], found: &Found| {
                !found.has_read(area) && !tried.iter().any(|old| old.contains(area.center()))
            };
            for start in stacked::starts(&edges) {
                if is_new(lines.area(start.span, middle..middle + 1), &tried, found) {
                    tried.push(stacked::read(lines, middle, &start, found));
                }
            }
            for burst in linear::bursts(&edges) {
                if is_new(lines.area(burst, middle..middle + 1), &tried, found) {
                    tried.push(linear::read(lines, middle, burst, found));
                }
            }
            if let Some(span) = obscured::span_of(&edges)
                && is_new(lines.area(span, line..line + 1), &looked_at, found)
            {
                looked_at.extend(obscured::bars(lines, line, &edges, found));
            }
        }
        above = greys;
    }
}
