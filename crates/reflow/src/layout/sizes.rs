//! How large text must be on a head to be read. A size is the height of the capitals, in
//! millimetres.

use crate::Head;

/// The millimetres in an inch.
pub const MM_PER_INCH: f64 = 25.4;
/// The millimetres in a point, which is 1/72 of an inch.
pub const MM_PER_PT: f64 = MM_PER_INCH / 72.0;
/// The capitals of the usual fonts are this share of the font's size.
const CAPITAL_PER_EM: f64 = 0.72;
/// The size of the usual text in points, which is that of newspaper print.
const AIM_PT: f64 = 8.0;
/// An impact head has large dots, and needs this many rows for a capital.
const LEAST_ROWS: f64 = 7.0;

/// A table may have this share of the usual size, which is hardly seen.
const TIGHT: f64 = 0.9;
/// Text of this share of the usual size can still be read without effort.
const LEAST: f64 = 0.75;
/// Under this share, strokes have less than a dot.
const ILLEGIBLE: f64 = 0.625;

/// The height in millimetres of the capitals of a font of this size.
pub fn capital_mm(points: f64) -> f64 {
    points * MM_PER_PT * CAPITAL_PER_EM
}

/// The size in points of a font whose capitals are this many millimetres tall.
pub fn points(capital_mm: f64) -> f64 {
    capital_mm / MM_PER_PT / CAPITAL_PER_EM
}

#[derive(Clone, Copy)]
/// The sizes of text that layout decides by, as heights of a capital in millimetres.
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
    /// The sizes for a head. They are larger on one with coarse rows, such as an impact head.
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
