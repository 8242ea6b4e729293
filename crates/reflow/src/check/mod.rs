//! Checks a layout against its page.
//!
//! The checker shares no code with the analysis, so that it can disagree with it. It knows nothing
//! of paragraphs or tables: it gets the page's atoms, and the pieces that were placed.
//!
//! The checker rejects a region in which ink is lost, cut or printed twice, a figure is torn, or a
//! vertical line that borders no text is dropped. It also rejects text that leaves its ruled row, a
//! value under its neighbour's heading or away from its caption, and two frames that are read as
//! one. Layout then cuts that region into strips (step 1) or keeps it whole (step 0), and has it
//! checked again.

mod text;

use std::collections::HashMap;

use kurbo::Rect;

use crate::geometry::Span;
use crate::nearby::Nearby;
use crate::page::strip::{Content, Piece};
use crate::page::{Atom, AtomKind, Body};

/// Ink that is shorter than this may be dropped as dust. Lengths are heights of a capital.
const DUST: f64 = 0.5;
/// The edge of a piece may take this much off the tip of a letter.
const TIP: f64 = 0.2;
/// Ink that is broader than this is a graphic, and the places of what lies within it matter.
const GRAPHIC: f64 = 3.0;

/// A graphic is whole if this share of it prints. Cuts may round a row or two away.
const ALL_COPIED: f64 = 0.98;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Problem {
    Lost,
    Repeated,
    Cut,
    Torn,
    LineDropped,
    LeftRow,
    LeftHeading,
    FramesJoined,
}

impl Problem {
    pub fn why(self) -> &'static str {
        match self {
            Self::Lost => "the checker found ink that would be lost",
            Self::Repeated => "the checker found ink that would print twice",
            Self::Cut => "the checker found ink that would be cut",
            Self::Torn => "the checker found a figure that would be torn",
            Self::LineDropped => "the checker found a line that borders no text",
            Self::LeftRow => "the checker found text that would leave its ruled row",
            Self::LeftHeading => "the checker found a value that would stand under another heading",
            Self::FramesJoined => "the checker found two frames that would be read as one",
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct Fault {
    pub area: Rect,
    pub problem: Problem,
}

/// The faults of one part of a page, whose atoms and pieces are given in the same frame.
pub fn check(atoms: &[Atom], pieces: &[Piece], text_height: f64) -> Vec<Fault> {
    let checker = Checker::new(atoms, pieces, text_height);
    let fault = |atom: &Atom| {
        Some(Fault {
            area: atom.area,
            problem: checker.problem(atom)?,
        })
    };
    let mut faults: Vec<Fault> = atoms.iter().filter_map(fault).collect();
    faults.extend(text::check(atoms, pieces, text_height));
    faults
}

/// A piece that copies all that lies in some columns and rows.
struct Copied<'a> {
    piece: usize,
    columns: &'a [Span],
    rows: &'a [Span],
}

struct Checker<'a> {
    atoms: &'a [Atom],
    pieces: &'a [Piece],
    nearby: Nearby,
    copies: Vec<Copied<'a>>,
    /// The pieces that show each component as a part of a word.
    words: HashMap<usize, Vec<usize>>,
    text_height: f64,
}

impl<'a> Checker<'a> {
    fn new(atoms: &'a [Atom], pieces: &'a [Piece], text_height: f64) -> Self {
        let (mut copies, mut words) = (Vec::new(), HashMap::<_, Vec<_>>::new());
        for (piece, Piece { content, .. }) in pieces.iter().enumerate() {
            match content {
                Content::Region { columns, rows, .. } => copies.push(Copied {
                    piece,
                    columns,
                    rows,
                }),
                Content::Word {
                    body: Body::Ink { components, .. },
                    ..
                } => {
                    components
                        .iter()
                        .for_each(|&id| words.entry(id).or_default().push(piece));
                }
                _ => {}
            }
        }
        let nearby = Nearby::new(atoms.iter().map(|atom| atom.area).collect());
        Self {
            atoms,
            pieces,
            nearby,
            copies,
            words,
            text_height,
        }
    }

    fn problem(&self, atom: &Atom) -> Option<Problem> {
        let size = atom.area.size() / self.text_height;
        if size.max_side() < DUST {
            return None;
        }
        if atom.kind == AtomKind::Line {
            return self.is_lost_line(atom.area).then_some(Problem::LineDropped);
        }
        let is_graphic = size.min_side() > GRAPHIC;
        match self.places(atom)[..] {
            [] if atom.kind == AtomKind::Drawing => Some(Problem::Torn),
            // A stamp may be cut with the table that it lies on, if all of it prints.
            [] if is_graphic
                && atom.kind != AtomKind::Pixels
                && self.copied_share(atom.area) > ALL_COPIED =>
            {
                None
            }
            [] if self.copied_share(atom.area) > 0.0 => Some(Problem::Cut),
            [] => Some(Problem::Lost),
            [piece] => (is_graphic && self.has_left(atom.area, piece)).then_some(Problem::Torn),
            ref several => (!self.is_heading(several) && !self.is_over_values(atom.area, several))
                .then_some(Problem::Repeated),
        }
    }

    /// The pieces that show all of an atom, with its shape unchanged.
    fn places(&self, atom: &Atom) -> Vec<usize> {
        let tip = TIP * self.text_height;
        let holds = |spans: &[Span], own: Span| {
            let holds_it = |span: &Span| {
                span.start - tip <= own.start
                    && own.end <= span.end + tip
                    && span.contains(own.middle())
            };
            spans.iter().any(holds_it)
        };
        let mut places = match atom.kind {
            AtomKind::Ink(id) => self.words.get(&id).cloned().unwrap_or_default(),
            _ => Vec::new(),
        };
        for copy in &self.copies {
            if holds(copy.columns, Span::across(atom.area))
                && holds(copy.rows, Span::down(atom.area))
            {
                places.push(copy.piece);
            }
        }
        places
    }

    fn copied_share(&self, area: Rect) -> f64 {
        let shared = |spans: &[Span], own: Span| -> f64 {
            spans
                .iter()
                .map(|span| span.intersect(own).length().max(0.0))
                .sum()
        };
        let copied = |copy: &Copied| {
            shared(copy.columns, Span::across(area)) * shared(copy.rows, Span::down(area))
        };
        self.copies.iter().map(copied).sum::<f64>() / area.area()
    }

    /// Whether anything that lies within a graphic is placed apart from it.
    fn has_left(&self, graphic: Rect, piece: usize) -> bool {
        self.nearby.touching(graphic).into_iter().any(|index| {
            let atom = &self.atoms[index];
            graphic.contains_rect(atom.area)
                && atom.area.size().max_side() >= DUST * self.text_height
                && !self.places(atom).contains(&piece)
        })
    }

    /// Whether these pieces are strips that all start with the same heading.
    fn is_heading(&self, pieces: &[usize]) -> bool {
        let top = |piece: &usize| {
            let copy = self.copies.iter().find(|copy| copy.piece == *piece)?;
            copy.rows.first().map(|row| row.start)
        };
        pieces
            .iter()
            .all(|piece| top(piece).is_some() && top(piece) == top(&pieces[0]))
    }

    /// Whether these pieces are one word that is repeated for what stands below it on the page.
    fn is_over_values(&self, own: Rect, pieces: &[usize]) -> bool {
        let is_below = |piece: &Piece| match &piece.content {
            Content::Word { area, .. } => area.y0 > own.y1,
            Content::Region { rows, .. } => rows[0].start > own.y1,
            _ => false,
        };
        pieces
            .iter()
            .all(|&piece| matches!(self.pieces[piece].content, Content::Word { .. }))
            && pieces
                .windows(2)
                .all(|pair| self.pieces[pair[0]..pair[1]].iter().any(is_below))
    }

    /// A line that runs down the page is a border only if something stands level with it.
    fn is_lost_line(&self, line: Rect) -> bool {
        let level = Rect {
            x0: f64::MIN,
            x1: f64::MAX,
            ..line
        };
        let has_neighbour = || {
            let mut beside = self.nearby.touching(level).into_iter();
            beside.any(|index| self.atoms[index].kind != AtomKind::Line)
        };
        line.height() > line.width() && self.copied_share(line) < 0.5 && !has_neighbour()
    }
}

#[cfg(test)]
mod tests;
