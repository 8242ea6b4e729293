//! What a document asks for, whichever printer it goes to.

use std::ops::Range;

use super::codes::{Barcode, Symbol};
use super::picture::Picture;
use crate::text::typeset::Align;
use crate::text::{Size, Style};

/// From one line to the next, unless the document says otherwise.
pub(crate) const USUAL_SPACING: usize = 30;

#[derive(Debug)]
pub(crate) enum Item {
    Line(TextLine),
    /// So many dots of blank paper.
    Feed(usize),
    Picture(Picture, Align),
    Barcode(Barcode, Align),
    Symbol(Symbol, Align),
    Rule(Rule),
    Cut,
    Pulse(Pulse),
    /// So many beeps.
    Sound(usize),
    /// Bytes in the printer's own language.
    Command(Vec<u8>),
}

/// How characters look.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Look {
    pub size: Size,
    pub style: Style,
    /// Epson's font B, which is three quarters as wide.
    pub is_small: bool,
    /// White on black.
    pub is_reversed: bool,
}

impl Default for Look {
    fn default() -> Self {
        Self {
            size: Size::NORMAL,
            style: Style::default(),
            is_small: false,
            is_reversed: false,
        }
    }
}

/// Characters of one look.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    /// Where it starts, if not right after the run before it.
    pub x: Option<usize>,
    pub text: String,
    pub look: Look,
}

#[derive(Clone, Debug)]
pub(crate) struct TextLine {
    pub runs: Vec<Run>,
    pub align: Align,
    pub is_upside_down: bool,
    /// From its top to the top of whatever follows. A line takes at least its own height.
    pub spacing: usize,
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub across: Range<usize>,
    pub thickness: usize,
    pub is_double: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pulse {
    pub is_second_drawer: bool,
    pub milliseconds: u16,
}
