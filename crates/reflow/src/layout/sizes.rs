//! How large text must be on a head to be read. A size is the height of the capitals, in
//! millimetres.

use crate::Head;

/// An inch has 72 points.
pub const MM_PER_INCH: f64 = 25.4;
pub const MM_PER_PT: f64 = MM_PER_INCH / 72.0;
/// The capitals of the usual fonts are this share of the font's size.
const CAPITAL_PER_EM: f64 = 0.72;
/// The size of the usual text in points, which is that of newspaper print.
const AIM_PT: f64 = 8.0;
/// An impact head has large dots, and needs this many rows for a capital.
const LEAST_ROWS: f64 = 7.0;

/// A table may have this share of the usual size, which is hardly seen.
const TIGHT: f64 = 0.9;
/// Text of this share of it can still be read without effort.
const LEAST: f64 = 0.75;
/// Under this share, strokes have less than a dot.
const ILLEGIBLE: f64 = 0.625;

pub fn capital_mm(points: f64) -> f64 {
    points * MM_PER_PT * CAPITAL_PER_EM
}

pub fn points(capital_mm: f64) -> f64 {
    capital_mm / MM_PER_PT / CAPITAL_PER_EM
}

#[derive(Clone, Copy)]
pub struct Sizes {
    /// What layout gives the usual text: 8 pt on a thermal head.
    pub aim: f64,
    /// What it settles for to keep a table or a figure in one piece: 7.2 pt.
    pub tight: f64,
    /// Under this, layout steps in: 6 pt.
    pub least: f64,
    /// Under this, the job gets a warning: 5 pt.
    pub illegible: f64,
}

impl Sizes {
    pub fn on(head: &Head) -> Self {
        let aim = capital_mm(AIM_PT).max(LEAST_ROWS * head.dot_height_mm);
        Self {
            aim,
            tight: TIGHT * aim,
            least: LEAST * aim,
            illegible: ILLEGIBLE * aim,
        }
    }
}
