//! Draws each code on the roll again, with modules of whole dots and a quiet zone.
//!
//! A barcode's narrowest bar or smallest square is called a module. It gets the nearest whole
//! number of dots, and at least two, or three for a square where there is room. A code does not
//! grow past 100 mm if it can be shorter.
//!
//! These stay untouched:
//!
//! - A black code with modules of four dots or more, on a page made for the roll.
//! - A code in pure black and white, if it cannot be decoded, or has modules of two dots or more
//!   in a picture that fits the roll.
//! - What only looks like a square code, if its modules have two dots or more.
//!
//! A scanner needs blank paper around a code: 7 to 10 modules beside bars, and 1.5 to 4 around a
//! square code. The roll's margin counts for 4 mm. A code stays where it is if it can, and these
//! steps are tried in order:
//!
//! 1. The code grows into blank paper, or gets smaller modules. With `layout=page`, a scaling or a
//!    turn, this is the only step.
//! 2. It grows through the sides of its frame, and then rows are inserted, so that the lines of the
//!    page move apart.
//! 3. A code that is still too long is turned to run along the roll. A shipping label must keep its
//!    shape, so its code is printed once more below it.
//!
//! The code's own modules are copied, once `rxing` has decoded exactly those. Encoding its text
//! afresh could lose an FNC1, an ECI or a signature.

mod drawing;
mod roll;
mod room;

use kurbo::{Point, Rect, Vec2};

use super::code::{Code, LEAST_MODULE_DOTS, Shape};
use crate::Head;
use crate::geometry::{Turn, share};
use crate::measures::NEARLY_ENOUGH;
use drawing::Drawing;
pub use roll::{Placed, Roll};
use room::{MARGIN_MM, Room};

/// A module of this many dots is not harmed by an edge that is rounded to a dot.
const SAFE_DOTS: f64 = 4.0;
/// The blank above and below a code that is printed once more.
const GAP_MM: f64 = 4.0;

/// A grey above this prints as solid black.
const BLACK: u8 = 240;
/// A code in black ink has more than this share of such dots, and one in colour has none.
const LEAST_BLACK: f64 = 0.25;

/// What may be changed for the sake of a code.
#[derive(Clone, Copy)]
pub struct Leeway {
    /// Frames may be broken and the roll lengthened.
    pub rearranges: bool,
    /// The page has a pixel for each dot, so what is black and white is meant as it is.
    pub is_dot_for_dot: bool,
    /// Its author has made the page for this roll, with its codes' sizes and quiet zones.
    pub is_made_for_roll: bool,
}

/// Returns the codes that could not be made to scan.
pub fn redraw(roll: &mut Roll, head: &Head, leeway: Leeway) -> Vec<Code> {
    let mut failures = Vec::new();
    let mut index = 0;
    while let Some(placed) = roll.codes.get(index) {
        let code = placed.code.clone();
        if code.symbol.is_obscured() || !settle(roll, index, &code, head, leeway) {
            failures.push(code);
        }
        index += 1;
    }
    failures
}

/// Does what can be done for one code. Returns false if it is left in a state that may not scan.
fn settle(roll: &mut Roll, index: usize, code: &Code, head: &Head, leeway: Leeway) -> bool {
    let drawing = Drawing::new(code, &roll.greys, head);
    let is_read = code.symbol.reading.is_some();
    let is_large_enough = drawing.dots() > NEARLY_ENOUGH * LEAST_MODULE_DOTS as f64;
    // Something that only looks like a matrix code may be a picture, so little is done for it.
    let is_doubtful = !is_read && code.symbol.shape != Shape::Linear;
    let greys = roll.greys.crop(code.area.round()).greys;
    let is_crisp = greys.iter().all(|&grey| grey == 0 || grey == 255);
    let is_meant = is_crisp && (!is_read || (leeway.is_dot_for_dot && is_large_enough));
    let is_black = share(&greys, |&grey| grey > BLACK) > LEAST_BLACK && drawing.ground.grey == 0;
    let prints_well = leeway.is_made_for_roll && is_black && drawing.dots() >= SAFE_DOTS;
    if is_meant || prints_well || (is_doubtful && is_large_enough) {
        return true;
    }
    let rearranges = leeway.rearranges && !is_doubtful;
    let turned = code.turn.then(Turn::Clockwise);
    let is_done = in_place(roll, index, &drawing, code.turn, rearranges)
        || (rearranges && !code.is_on_label && in_place(roll, index, &drawing, turned, true))
        || (rearranges && below(roll, index, &drawing, code.turn))
        || (rearranges && below(roll, index, &drawing, turned));
    is_done || is_doubtful
}

fn in_place(
    roll: &mut Roll,
    index: usize,
    drawing: &Drawing,
    turn: Turn,
    rearranges: bool,
) -> bool {
    for dots in drawing.sizes() {
        let picture = drawing.draw(dots, turn);
        let room = Room {
            roll,
            old: drawing.footprint,
            ground: drawing.ground,
            margin: MARGIN_MM / drawing.head.dot_width_mm,
            rearranges: rearranges && dots <= drawing.ample_dots(),
        };
        let Some(spot) = room.find(picture.area().size(), drawing.quiet_zone(dots, turn)) else {
            continue;
        };
        roll.forget_within(index, drawing.footprint);
        drawing.erase(&mut roll.greys);
        if let Some((seam, rows)) = spot.opening {
            roll.open(seam, rows);
        }
        let shift = Vec2::new(0.0, roll.reach_over(spot.cleared));
        roll.greys.fill(spot.cleared + shift, 0);
        roll.greys.paste(&picture, spot.area.origin() + shift);
        roll.codes[index].code.area = spot.area + shift;
        return true;
    }
    false
}

/// Prints the code once more, below the piece of the page that it is on.
fn below(roll: &mut Roll, index: usize, drawing: &Drawing, turn: Turn) -> bool {
    let head = drawing.head;
    let width = head.dots as f64;
    for dots in drawing.sizes() {
        let picture = drawing.draw(dots, turn);
        let (size, quiet) = (picture.area().size(), drawing.quiet_zone(dots, turn));
        let edge = (quiet.least.x - MARGIN_MM / head.dot_width_mm).max(0.0);
        if size.width + 2.0 * edge > width {
            continue;
        }
        roll.forget_within(index, drawing.footprint);
        let gap = quiet.full.y.max(GAP_MM / head.dot_height_mm).ceil();
        let top = roll.blank_row_from(roll.codes[index].end);
        roll.open(top, (size.height + 2.0 * gap) as usize);
        let left = ((width - size.width) / 2.0).floor();
        let place = Rect::from_origin_size(Point::new(left, top as f64 + gap), size);
        roll.greys.paste(&picture, place.origin());
        roll.codes[index].code.area = place;
        return true;
    }
    false
}
