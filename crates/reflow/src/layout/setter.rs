//! What the layout of every block needs to know: the head, and the part of the page that the block
//! is in.

use kurbo::{Rect, Size};

use super::sizes::Sizes;
use crate::geometry::Turn;
use crate::page::Align;
use crate::page::strip::{Content, Piece, Step, Strip};

/// Small print grows to at most this many times its true size. What would need more is no text, but
/// a row of dots or dashes.
const MOST_GROWTH: f64 = 3.0;
/// Text within this range of the usual height is set at the usual size. The next larger and smaller
/// font sizes lie outside it.
const USUAL_SIZE: std::ops::Range<f64> = 0.87..1.15;

/// A heading's size over the usual one is raised to this power, since the roll is narrow.
const HEADING_POWER: f64 = 0.7;
/// A heading is at most this many times the usual size, so that a long word fits a line.
const LARGEST_HEADING: f64 = 2.2;

/// A scale is the millimetres of the roll for a pixel of the scan.
#[derive(Clone, Copy)]
pub struct Setter {
    /// The width that can be printed.
    pub room: f64,
    /// The smallest step across and down.
    pub dot: Size,
    pub sizes: Sizes,
    pub upright: Turn,
    /// The height of the usual text, in pixels.
    pub text_height: f64,
    /// The height that it gets on the roll.
    pub size: f64,
    /// The scale that prints the page at its own size.
    pub true_scale: f64,
}

impl Setter {
    /// The scale of the usual text.
    pub fn scale(&self) -> f64 {
        self.size / self.text_height
    }

    /// The scale of text of this height. Headings stay larger than the usual text, and small print
    /// grows.
    pub fn scale_of(&self, text_height: f64) -> f64 {
        let ratio = text_height / self.text_height;
        if USUAL_SIZE.contains(&ratio) {
            return self.scale();
        }
        let size = if ratio > 1.0 {
            self.size * ratio.powf(HEADING_POWER).min(LARGEST_HEADING)
        } else {
            (self.size * ratio).max(self.sizes.tight.min(self.size))
        };
        (size / text_height).min(self.scale().max(MOST_GROWTH * self.true_scale))
    }

    pub fn piece(&self, content: Content, place: Rect) -> Piece {
        Piece {
            content,
            upright: self.upright,
            turn: Turn::None,
            place,
        }
    }

    /// One piece in the middle of `width`, which has this `size` before its `turn`.
    pub fn centred(&self, content: Content, size: Size, turn: Turn, width: f64) -> Strip {
        let size = turn.apply(size.to_rect()).size();
        let place = Rect::from_origin_size(((width - size.width) / 2.0, 0.0), size);
        Strip::of(Piece {
            turn,
            ..self.piece(content, place)
        })
    }

    /// A rule across the head, one row of dots thick.
    pub fn rule(&self, content: Content) -> Strip {
        let place = Rect::new(0.0, 0.0, self.room, self.dot.height);
        Strip {
            step: Step::ClosedUp,
            ..Strip::of(self.piece(content, place))
        }
    }
}

/// Where something starts that has `spare` millimetres of room left over.
pub fn offset(align: Align, spare: f64) -> f64 {
    match align {
        Align::Left => 0.0,
        Align::Centre => spare.max(0.0) / 2.0,
        Align::Right => spare.max(0.0),
    }
}
