//! What layout decides: where on the roll each piece of a page goes. Lengths on the roll are
//! millimetres.

use std::ops::Range;

use hayro::kurbo::{Affine, Rect, Vec2};

use super::geometry::{Span, Turn};
use super::page::MarkId;

/// A part of a page that its reader paints as rows of pixels or dots.
pub(super) struct View {
    /// Columns across and rows down to a millimetre of the page.
    pub scale: Vec2,
    /// The column on which the page's left edge falls.
    pub left: f64,
    /// The rows to paint, counted from the page's top edge.
    pub rows: Range<usize>,
    /// The columns of a row.
    pub width: usize,
    /// The columns to keep.
    pub kept: Range<usize>,
}

impl View {
    /// From the page to a band that starts at row `top`.
    pub fn transform(&self, top: usize) -> Affine {
        Affine::new([
            self.scale.x,
            0.0,
            0.0,
            self.scale.y,
            self.left,
            -(top as f64),
        ])
    }

    /// The same view with other rows.
    pub fn part(&self, rows: Range<usize>) -> Self {
        Self {
            rows,
            kept: self.kept.clone(),
            ..*self
        }
    }

    /// An area of whole pixels, counted from the view's first row, a whole number of times as
    /// large.
    pub fn magnified(&self, area: Rect, zoom: f64) -> Self {
        let row = |y: f64| ((self.rows.start as f64 + y) * zoom) as usize;
        let width = (area.width() * zoom) as usize;
        Self {
            scale: self.scale * zoom,
            left: (self.left - area.x0) * zoom,
            rows: row(area.y0)..row(area.y1),
            width,
            kept: 0..width,
        }
    }

    /// The view's rows, at most `height` at a time.
    pub fn bands(&self, height: usize) -> impl Iterator<Item = Range<usize>> {
        let Range { start, end } = self.rows;
        (start..end)
            .step_by(height)
            .map(move |top| top..end.min(top + height))
    }
}

/// A page that is only cropped and scaled.
#[derive(Default)]
pub(super) struct Fitted {
    /// From top to bottom. A blank page has none.
    pub views: Vec<View>,
    /// The size of the print over the size of the page.
    pub scale: f64,
    /// The page has the width of the roll, or is an image that fits the head.
    pub is_made_for_roll: bool,
    /// It is such an image, and so has a pixel for each dot.
    pub is_dot_for_dot: bool,
    /// The most blank rows to keep between two with ink.
    pub longest_gap: Option<usize>,
    /// Some ink falls beside the head.
    pub is_cut: bool,
    /// The pictures whose paper carries noise.
    pub lossy: Vec<Rect>,
}

/// A page, or a block of one, that is taken apart and set anew.
#[derive(Default)]
pub(super) struct Strip {
    pub pieces: Vec<Piece>,
    pub height: f64,
    /// The height of the capitals of the smallest text that had to be shrunk with its figure.
    pub smallest_text: Option<f64>,
}

impl Strip {
    pub fn of(piece: Piece) -> Self {
        Self {
            height: piece.place.y1,
            pieces: vec![piece],
            smallest_text: None,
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

pub(super) struct Piece {
    pub content: Content,
    /// Brings the scan into the frame in which the content's areas are given.
    pub upright: Turn,
    /// Is applied to the content after that.
    pub turn: Turn,
    /// The content is stretched to fill this.
    pub place: Rect,
}

pub(super) enum Content {
    /// These marks and strokes, and nothing else that reaches into their area.
    Word {
        area: Rect,
        marks: Vec<MarkId>,
        strokes: Vec<Rect>,
    },
    /// Everything in these columns and rows, closed up.
    Region {
        columns: Vec<Span>,
        rows: Vec<Span>,
        keeps_shading: bool,
    },
    /// The watermark that lies in this area of the scan as it is.
    Watermark(Rect),
    Rule,
    DottedRule,
}
