//! What layout decides: where on the roll each piece of a page goes. Lengths on the roll are
//! millimetres.

use kurbo::{Rect, Vec2};

use super::Body;
use crate::geometry::{Span, Turn};

/// A page, or a block of one, that is taken apart and set anew.
#[derive(Default)]
pub struct Strip {
    /// What is printed, each with its place from the strip's top left corner.
    pub pieces: Vec<Piece>,
    /// The length of roll that the strip takes, in millimetres.
    pub height: f64,
    /// How far down the first line of a paragraph stands.
    pub baseline: f64,
    /// The height of the capitals of the smallest text that had to be shrunk with its figure.
    pub smallest_text: Option<f64>,
    /// The most that was done to any of it.
    pub step: Step,
}

/// The steps of the ladder. Each changes more than the one below it, and needs more evidence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    /// Scaled, and perhaps turned.
    #[default]
    Whole,
    /// Turned, and cut between lines.
    Strips,
    /// Blank corridors are narrowed, and words wrap inside their own cell or paragraph.
    ClosedUp,
    /// What stood side by side follows one after another.
    Stacked,
    /// A row of a table takes several lines.
    Folded,
}

impl Strip {
    /// A strip with this piece alone, which ends at the piece's bottom edge.
    pub fn of(piece: Piece) -> Self {
        Self {
            height: piece.place.y1,
            pieces: vec![piece],
            ..Self::default()
        }
    }

    /// Whether the strip shows one area of the page as it lies there, only cropped and scaled.
    pub fn is_one_upright_piece(&self) -> bool {
        let [piece] = &self.pieces[..] else {
            return false;
        };
        let Content::Region { columns, rows, .. } = &piece.content else {
            return false;
        };
        columns.len() == 1 && rows.len() == 1 && piece.upright.then(piece.turn) == Turn::None
    }

    /// Puts another strip on this one, with its top left corner at `offset`.
    pub fn place(&mut self, other: Self, offset: Vec2) {
        self.height = self.height.max(offset.y + other.height);
        self.step = self.step.max(other.step);
        self.smallest_text = self
            .smallest_text
            .into_iter()
            .chain(other.smallest_text)
            .reduce(f64::min);
        for mut piece in other.pieces {
            piece.place = piece.place + offset;
            self.pieces.push(piece);
        }
    }

    /// Puts another strip below this one, after a `gap` unless this one is empty.
    pub fn append(&mut self, other: Self, gap: f64) {
        let top = if self.pieces.is_empty() {
            0.0
        } else {
            self.height + gap
        };
        self.place(other, Vec2::new(0.0, top));
    }
}

/// One thing to print, with its turn and its place on the roll.
pub struct Piece {
    /// What the piece shows.
    pub content: Content,
    /// Brings the scan into the frame in which the content's areas are given.
    pub upright: Turn,
    /// Is applied to the content after that.
    pub turn: Turn,
    /// The content is stretched to fill this.
    pub place: Rect,
}

/// What a piece shows. Areas and spans are in pixels of the scan.
pub enum Content {
    /// This body, and nothing else that reaches into its area.
    Word {
        /// The word's bounding box, after the piece's `upright` turn.
        area: Rect,
        /// The word's ink or characters.
        body: Body,
    },
    /// Everything in these columns and rows, closed up.
    Region {
        /// The horizontal spans that are kept, from left to right.
        columns: Vec<Span>,
        /// The vertical spans that are kept, from top to bottom.
        rows: Vec<Span>,
        /// Its shading is copied too, unless the whole region lies on a tint. A region with a
        /// drawing keeps its fills either way.
        keeps_shading: bool,
    },
    /// The watermark that lies in this area of the scan as it is.
    Watermark(Rect),
    /// A solid horizontal line.
    Rule,
    /// A dotted horizontal line.
    DottedRule,
}
