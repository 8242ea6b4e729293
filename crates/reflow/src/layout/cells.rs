//! Sets paragraphs and tables on a grid of character cells. Lengths are cells.

use kurbo::{Rect, Size};

use super::setter::Setter;
use super::sizes::Sizes;
use super::table;
use super::wrap;
use crate::geometry::{Span, Turn};
use crate::measures::ROUNDING;
use crate::page::strip::{Content, Piece, Strip};
use crate::page::{Align, Body, Direction, Paragraph, Table, Word};

/// The height of a capital. It makes the least blank between two columns one cell.
const CAPITAL: f64 = 0.9523;

/// A rule takes this share of a cell's height, which is enough to give it a line of its own.
const RULE_HEIGHT: f64 = 0.1;
/// A little more than half a cell rounds all the halves of a line alike.
const ROUNDS_UP: f64 = 0.52;

/// A grid that is this many cells wide.
#[derive(Clone, Copy)]
pub struct Cells(pub usize);

/// One line of a paragraph or a table that is set on the grid.
pub enum CellLine {
    /// The number and the column of each word, in the order of their numbers.
    Words(Vec<(usize, usize)>),
    /// A horizontal rule across the whole grid.
    Rule {
        /// The rule is dotted, and not solid.
        is_dotted: bool,
    },
}

impl Cells {
    /// A word that takes this many `cells`, and that its maker knows by its `number`.
    pub fn word(number: usize, cells: usize, space: usize) -> Word {
        Word {
            area: Rect::new(0.0, -CAPITAL, cells as f64, 0.0),
            baseline: 0.0,
            space: space as f64,
            body: Body::Characters(number),
            is_bound: false,
            letters: Vec::new(),
        }
    }

    /// A paragraph without indents, if there are any `words`.
    pub fn paragraph(words: Vec<Word>, direction: Direction) -> Option<Paragraph> {
        (!words.is_empty()).then_some(Paragraph {
            words,
            text_height: CAPITAL,
            rows: Span::new(0.0, 0.0),
            direction,
            align: direction.start(),
            first_indent: 0.0,
            indent: 0.0,
        })
    }

    /// A table without rows. One that `fills_line` ends at the far edge even if it has one row.
    pub fn table(self, aligns: Vec<Align>, direction: Direction, fills_line: bool) -> Table {
        let width = if fills_line { self.0 as f64 } else { 0.0 };
        Table {
            area: Rect::new(0.0, 0.0, width, 1.0),
            rows: Vec::new(),
            aligns,
            has_rule_below: false,
            header: 0,
            has_known_rows: true,
            doubt: None,
            text_height: CAPITAL,
            direction,
            whole: None,
        }
    }

    /// Breaks a paragraph into lines that fit the grid, and aligns them.
    pub fn set_paragraph(self, paragraph: &Paragraph) -> Vec<CellLine> {
        let setter = self.setter();
        lines(wrap::paragraph(
            &setter,
            paragraph,
            setter.room,
            paragraph.align,
        ))
    }

    /// Returns `None` for a table that is better turned, unless it `must` stay upright.
    pub fn set_table(self, table: &Table, must: bool) -> Option<Vec<CellLine>> {
        let mut strip = table::upright(&self.setter(), table, must)?;
        // A rule takes a whole line here, and would say that no cell spans it.
        let is_partial = |piece: &Piece| {
            matches!(piece.content, Content::Rule) && piece.place.width() < self.0 as f64
        };
        strip.pieces.retain(|piece| !is_partial(piece));
        Some(lines(strip))
    }

    fn setter(self) -> Setter {
        Setter {
            room: self.0 as f64,
            dot: Size::new(1.0, RULE_HEIGHT),
            // Nothing can be shrunk.
            sizes: Sizes {
                aim: CAPITAL,
                tight: CAPITAL,
                least: CAPITAL - ROUNDING,
                illegible: CAPITAL - ROUNDING,
            },
            upright: Turn::None,
            text_height: CAPITAL,
            size: CAPITAL,
            true_scale: 1.0,
        }
    }
}

fn lines(mut strip: Strip) -> Vec<CellLine> {
    strip
        .pieces
        .sort_by(|a, b| a.place.y1.total_cmp(&b.place.y1));
    let mut lines = Vec::new();
    for pieces in strip
        .pieces
        .chunk_by(|a, b| b.place.y1 - a.place.y1 < RULE_HEIGHT * CAPITAL)
    {
        let mut words = Vec::new();
        for piece in pieces {
            match &piece.content {
                // A little more than a half rounds all the halves of a line alike.
                &Content::Word {
                    body: Body::Characters(number),
                    ..
                } => {
                    words.push((number, (piece.place.x0 + ROUNDS_UP) as usize));
                }
                content => lines.push(CellLine::Rule {
                    is_dotted: matches!(content, Content::DottedRule),
                }),
            }
        }
        if !words.is_empty() {
            words.sort_unstable();
            lines.push(CellLine::Words(words));
        }
    }
    lines
}
