//! The ground of a picture: how dark its paper would be at each place without the print on it.

use kurbo::{Point, Rect};

use crate::image::plane::Plane;

/// No paper has more ink than this, however dim the light.
pub const DARKEST_PAPER: u8 = 215;
/// The ground is kept in about so many cells.
const CELLS: f64 = 190_000.0;
/// Print is at most twice this many cells thick.
const REACH: usize = 8;
/// No shadow leaves less than this share of the paper's light.
const DEEPEST_SHADOW: f64 = 0.4;

/// A ground counts as having at least this much light, of 255, or its noise would pass for print.
const LEAST_LIGHT: f32 = 64.0;
/// The soft rim of broad black print is this many cells wide.
const HOLE_RIM: usize = 3;
/// This share of the usual letter's contrast becomes black, so that its thinner strokes do too.
const BLACK_SHARE: f32 = 0.8;
/// The contrast that becomes white lies between these two greys, which is the grain of paper in a
/// photograph.
const GRAIN: (f32, f32) = (16.0, 36.0);
/// Within `GRAIN`, the contrast that becomes black is this many times the one that becomes white,
/// so that faint print is kept.
const GRAIN_TO_BLACK: f32 = 4.0;

pub struct Ground {
    pub cells: Plane,
    /// The pixels of the picture along the side of a cell.
    pub cell: usize,
}

/// How much of the ground's light a pixel takes away, from 0 to 255.
pub fn contrast(grey: u8, ground: u8) -> u8 {
    // In the dark, noise would pass for print.
    let light = f32::from(!ground).max(LEAST_LIGHT);
    (f32::from(grey.saturating_sub(ground)) * 255.0 / light) as u8
}

/// Every `step`th pixel of every `step`th row.
pub fn sampled(picture: &Plane, step: usize) -> Plane {
    let mut sample = Plane::blank(picture.width.div_ceil(step), 0);
    for y in (0..picture.height()).step_by(step) {
        sample.greys.extend(picture.row(y).iter().step_by(step));
    }
    sample
}

/// The mean of each square of about `side` pixels.
pub fn shrunk(picture: &Plane, side: usize) -> Plane {
    let [width, height] =
        [picture.width, picture.height()].map(|length| length.div_ceil(side) as f64);
    picture.resized(Rect::new(0.0, 0.0, width, height))
}

impl Ground {
    pub fn of(picture: &Plane) -> Self {
        let cell = ((picture.area().area() / CELLS).sqrt().round() as usize).max(2);
        let cells = shrunk(picture, cell).eroded(REACH).dilated(REACH);
        Self { cells, cell }
    }

    /// The ground at a point of the picture.
    pub fn at(&self, point: Point) -> Option<u8> {
        self.cells
            .grey_at((point.to_vec2() / self.cell as f64).to_point())
    }

    /// Whether this ground is too dark to be `paper` in a shadow.
    pub fn is_too_dark(ground: u8, paper: u8) -> bool {
        f64::from(!ground) < DEEPEST_SHADOW * f64::from(!paper)
    }

    /// Puts `paper` under broad black print, such as a logo. What reaches the picture's edge is no
    /// print.
    pub fn fill_holes(&mut self, paper: u8) {
        let (cells, mut filled) = (&self.cells, self.cells.clone());
        for hole in cells.components(|at| Self::is_too_dark(cells.greys[at], paper)) {
            if cells.area().inset(-1.0).contains_rect(hole.area) {
                hole.indices(cells.width)
                    .for_each(|at| filled.greys[at] = 0);
            }
        }
        // The soft rim of a hole goes with it.
        for (at, &near) in filled.eroded(HOLE_RIM).greys.iter().enumerate() {
            if near == 0 {
                self.cells.greys[at] = self.cells.greys[at].min(paper);
            }
        }
    }

    /// The [`contrast`] of each pixel of a picture that is `factor` times smaller than the ground's
    /// own.
    pub fn contrasts(&self, mut picture: Plane, factor: usize) -> Plane {
        // Leaning to the dark side keeps the edge of a shadow from becoming a line.
        let cells = self.cells.dilated(2);
        let cell_of = |pixel: usize| pixel * factor / self.cell;
        let columns: Vec<usize> = (0..picture.width).map(cell_of).collect();
        for y in 0..picture.height() {
            let grounds = cells.row(cell_of(y));
            for (grey, &column) in picture.row_mut(y).iter_mut().zip(&columns) {
                *grey = contrast(*grey, grounds[column]);
            }
        }
        picture
    }

    /// The picture on white paper. Its letters, which have this contrast, become black.
    pub fn whitened(&self, picture: &Plane, letters: u8) -> Plane {
        let black = f32::from(letters) * BLACK_SHARE;
        let white = (black / GRAIN_TO_BLACK).clamp(GRAIN.0, GRAIN.1);
        let levels: [u8; 256] =
            std::array::from_fn(|grey| ((grey as f32 - white) * 255.0 / (black - white)) as u8);
        let mut whitened = self.contrasts(picture.clone(), 1);
        for grey in &mut whitened.greys {
            *grey = levels[usize::from(*grey)];
        }
        whitened
    }
}
