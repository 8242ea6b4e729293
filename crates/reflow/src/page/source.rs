//! What a reader hands to analysis.

use kurbo::Rect;

use super::Direction;
use crate::codes::code::Code;
use crate::geometry::{Span, Turn};
use crate::image::plane::Plane;

/// A page in square pixels, with what its reader knows of it.
pub struct Source {
    /// The page's pixels, as amounts of ink.
    pub greys: Plane,
    /// The barcodes that were found in `greys`, with their areas in its pixels.
    pub codes: Vec<Code>,
    /// The page carries the noise of a scanner or of lossy compression.
    pub is_noisy: bool,
    /// The page came as pixels, so it may be crooked or coarse.
    pub is_scanned: bool,
    /// The true size of a pixel, where the format tells it.
    pub pixel_mm: Option<f64>,
    /// In pixels, and in the order in which they are drawn.
    pub glyphs: Vec<Glyph>,
}

/// One character, as the format tells of it.
#[derive(Clone, Copy)]
pub struct Glyph {
    /// Where the character is drawn on the page.
    pub area: Rect,
    /// Brings it upright.
    pub turn: Turn,
    /// The direction of its script. Digits and punctuation have none.
    pub script: Option<Direction>,
    /// What it stands for, padded with NULs, if the format's word on that can be trusted.
    pub characters: Option<[char; 3]>,
    /// It does not simply go on from the glyph that was drawn before it.
    pub follows_space: bool,
    /// It goes on from that glyph, at once or after one space character.
    pub is_in_run: bool,
    /// It starts a new piece of text, as a cell does: the pen jumped to it, on a page whose words
    /// are parted by space characters.
    pub is_set_apart: bool,
    /// From its top to its bottom, downward from the baseline, in sizes of its font.
    pub ems: Span,
    /// The invisible text of a scan is only what a program made of its pixels.
    pub is_shown: bool,
    /// Its place in the structure of a tagged document, if it has one.
    pub tag: Option<Tag>,
}

/// What a tagged document says that some text is.
#[derive(Clone, Copy, PartialEq)]
pub enum Tag {
    /// It is in no table.
    Text,
    /// It is in the table and the row that have these numbers.
    Cell {
        /// Identifies the table within its document. In a PDF it is the object number.
        table: u32,
        /// Identifies the row in the same way, and does not count the rows.
        row: u32,
        /// The cell is tagged as a heading.
        is_heading: bool,
    },
}
