//! Measures a code that has rows as well as columns, and takes the grey of each of its modules.

use kurbo::{Rect, Size};

use super::lattice::Edge;
use super::lines::{LEAST_CONTRAST, Lines};
use crate::geometry::{Turn, stretching};
use crate::image::plane::Plane;
use crate::measures::{LOWEST_DECILE, ROUNDING, SOFT_EDGE};

/// The lines of each direction on which edges are counted.
const MOST_LINES: usize = 64;
/// Edges are gathered in this many places to a pixel.
const PLACES: f64 = 4.0;
/// The samples along one side of a module.
pub const SAMPLES: usize = 5;
/// At least this share of the modules must differ from the one before, across and down. In a code,
/// half of them do.
const LEAST_CHANGES: f64 = 0.3;
/// At least this share of the squares of four modules must have two dark ones that meet only at a
/// corner. In a code one in eight does, and in the strokes of a character fewer.
const LEAST_CORNERS: f64 = 0.05;

/// This share of a code's pixels are lighter than its ink. A code is about half dark.
const INK_RANK: f64 = 0.85;

/// The greys of a code's paper and ink.
#[derive(Clone, Copy)]
pub struct Tones {
    pub paper: u8,
    pub ink: u8,
    /// The share of the code that is ink.
    pub coverage: f64,
}

impl Tones {
    /// `None` if there is too little contrast for a code.
    pub fn of(plane: &Plane, area: Rect) -> Option<Self> {
        let area = area.round().intersect(plane.area());
        let mut counts = [0usize; 256];
        let step = 1 + area.height() as usize / MOST_LINES;
        for y in (area.y0 as usize..area.y1 as usize).step_by(step) {
            for &grey in &plane.row(y)[area.x0 as usize..area.x1 as usize] {
                counts[usize::from(grey)] += 1;
            }
        }
        let all: usize = counts.iter().sum();
        let grey_at = |share: f64| {
            let mut below = 0;
            counts.iter().position(|count| {
                below += count;
                below as f64 > share * all as f64
            })
        };
        let (paper, ink) = (grey_at(LOWEST_DECILE)?, grey_at(INK_RANK)?);
        let dark: usize = counts[paper.midpoint(ink) + 1..].iter().sum();
        (ink - paper >= usize::from(LEAST_CONTRAST)).then_some(Self {
            paper: paper as u8,
            ink: ink as u8,
            coverage: dark as f64 / all as f64,
        })
    }

    /// Makes the paper white and the ink black.
    pub fn stretch(&self, plane: &mut Plane) {
        let contrast = u32::from(self.ink - self.paper);
        let stretched: [u8; 256] = std::array::from_fn(|grey| {
            (u32::from((grey as u8).saturating_sub(self.paper)) * 255 / contrast).min(255) as u8
        });
        for grey in &mut plane.greys {
            *grey = stretched[usize::from(*grey)];
        }
    }
}

/// The edges that the rows or the columns of an area cross.
pub struct Crossings {
    pub edges: Vec<Edge>,
    pub per_line: f64,
}

impl Crossings {
    pub fn of(plane: &Plane, area: Rect, turn: Turn, tones: Tones) -> Self {
        let lines = Lines { plane, turn };
        let (along, across) = lines.spans(area.intersect(plane.area()));
        let pixels = lines.around(along, 1.0);
        let half = f64::from(tones.paper).midpoint(tones.ink.into()) + ROUNDING;
        let mut counts = vec![[0.0; 2]; (pixels.len() + 1) * PLACES as usize];
        let step = 1 + across.length() as usize / MOST_LINES;
        let taken = (across.start as usize..across.end as usize).step_by(step);
        for line in taken.clone() {
            let greys = lines.line(line, pixels.clone());
            for (at, pair) in greys.windows(2).enumerate() {
                let (before, after) = (f64::from(pair[0]), f64::from(pair[1]));
                if (before > half) != (after > half) {
                    let edge = at as f64 + 0.5 + (half - before) / (after - before);
                    counts[(edge * PLACES + 0.5) as usize][usize::from(after > half)] += 1.0;
                }
            }
        }
        let mut edges = Vec::new();
        for (place, both) in counts.iter().enumerate() {
            for (is_rising, count) in [(false, both[0]), (true, both[1])] {
                if count > 0.0 {
                    edges.push(Edge {
                        at: pixels.start as f64 + place as f64 / PLACES,
                        count,
                        is_rising,
                    });
                }
            }
        }
        Self {
            per_line: edges.iter().map(|edge| edge.count).sum::<f64>() / taken.len().max(1) as f64,
            edges,
        }
    }
}

/// An area whose corners may lie between pixels, in so many new pixels, from white to black.
pub fn resampled(plane: &Plane, area: Rect, size: Size, tones: Tones) -> Plane {
    let around = area.inset(SOFT_EDGE).expand();
    let target = stretching(area, size.to_rect()).transform_rect_bbox(around);
    let mut pixels = plane.crop(around).resized(target).crop(size.to_rect());
    tones.stretch(&mut pixels);
    pixels
}

/// The grey in the middle of each module, from [`SAMPLES`] pixels to a module each way.
pub fn middles(samples: &Plane) -> Plane {
    let mut middles = Plane::blank(samples.width / SAMPLES, 0);
    for y in (SAMPLES / 2..samples.height()).step_by(SAMPLES) {
        let row = &samples.row(y)[SAMPLES / 2..];
        middles.greys.extend(row.iter().step_by(SAMPLES));
    }
    middles
}

/// Takes from each module what blur has brought into it from its neighbours.
pub fn sharpened(middles: &Plane) -> Plane {
    let padded = middles.crop(middles.area().inset(1.0));
    let mut sharp = middles.clone();
    for y in 0..sharp.height() {
        for (x, grey) in sharp.row_mut(y).iter_mut().enumerate() {
            let near = [(x, y + 1), (x + 2, y + 1), (x + 1, y), (x + 1, y + 2)];
            let around: i32 = near.iter().map(|&(x, y)| i32::from(padded.row(y)[x])).sum();
            *grey = (2 * i32::from(*grey) - around / near.len() as i32).clamp(0, 255) as u8;
        }
    }
    sharp
}

/// Black from `level` on, and else white.
pub fn settled(middles: &Plane, level: u8) -> Plane {
    let settle = |&grey: &u8| if grey >= level { 255 } else { 0 };
    Plane {
        width: middles.width,
        greys: middles.greys.iter().map(settle).collect(),
    }
}

/// Whether these modules are as mixed as a code's. A box or a bullet fits every grid, and so does a
/// Chinese character, but their ink runs in strokes. No code has a frame, as a ticked box has.
pub fn are_random(cells: &Plane) -> bool {
    let (mut across, mut down, mut corners, mut all) = (0.0, 0.0, 0.0, 0.0);
    for y in 1..cells.height() {
        for (above, below) in cells.row(y - 1).windows(2).zip(cells.row(y).windows(2)) {
            across += f64::from(below[0] != below[1]);
            down += f64::from(above[1] != below[1]);
            corners += f64::from(above[0] != above[1] && above == [below[1], below[0]]);
            all += 1.0;
        }
    }
    f64::min(across, down) > LEAST_CHANGES * all
        && corners > LEAST_CORNERS * all
        && cells.border().contains(&0)
}
