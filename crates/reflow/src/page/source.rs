//! What a reader hands to analysis.

use kurbo::Rect;

use super::Direction;
use crate::codes::code::Code;
use crate::geometry::Turn;
use crate::image::plane::Plane;

/// A page in square pixels, with what its reader knows of it.
pub struct Source {
    pub greys: Plane,
    pub codes: Vec<Code>,
    pub is_noisy: bool,
    /// The page came as pixels, so it may be crooked or coarse.
    pub is_scanned: bool,
    /// The true size of a pixel, where the format tells it.
    pub pixel_mm: Option<f64>,
    /// In pixels.
    pub glyphs: Vec<Glyph>,
}

/// One character, as the format tells of it.
#[derive(Clone, Copy)]
pub struct Glyph {
    pub area: Rect,
    /// Brings it upright.
    pub turn: Turn,
    /// The direction of its script. Digits and punctuation have none.
    pub script: Option<Direction>,
    /// What it stands for, padded with NULs, if the format's word on that can be trusted.
    pub characters: Option<[char; 3]>,
    /// It does not simply go on from the glyph that was drawn before it.
    pub follows_space: bool,
}
