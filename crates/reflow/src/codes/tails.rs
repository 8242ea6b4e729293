//! Finds what hangs on the ends of a barcode's bars, and so must go wherever they go.

use kurbo::Rect;

use super::code::{Code, Shape};
use crate::image::paper::Ground;
use crate::image::paper::inked;
use crate::image::plane::Plane;

/// The most pixels of what hangs on a code's bars: guard bars, digits, or more of the same bars
/// with a word printed over them.
const LONGEST_TAIL: f64 = 200.0;
/// A retail code's first digit stands within this many modules of its bars.
const OVERHANG_MODULES: f64 = 10.0;

/// The code's footprint with its tails, and each tail's area and pixels, both upright.
pub fn find(code: &Code, plane: &Plane, ground: Ground) -> (Rect, Vec<(Rect, Plane)>) {
    let (mut footprint, mut tails) = (code.footprint(), Vec::new());
    if code.symbol.shape == Shape::Linear {
        for is_below in [false, true] {
            if let Some((area, pixels)) = tail(code, plane, ground, is_below) {
                footprint = footprint.union(code.turn.apply(area));
                tails.push((area, pixels));
            }
        }
    }
    (footprint, tails)
}

/// What touches one end of the bars and has blank paper all around it, upright.
fn tail(code: &Code, plane: &Plane, ground: Ground, is_below: bool) -> Option<(Rect, Plane)> {
    let upright = code.turn.inverse();
    let bars = upright.apply(code.footprint());
    let pixels = |area: Rect| {
        let mut pixels = plane.crop(code.turn.apply(area)).turned(upright);
        for grey in &mut pixels.greys {
            *grey = grey.saturating_sub(ground.grey);
        }
        pixels
    };
    let has_ink = |area: Rect| inked(&pixels(area).greys, ground.stands_out).is_some();
    let rows = |from: f64, to: f64| {
        let (y0, y1) = if is_below {
            (bars.y1 + from, bars.y1 + to)
        } else {
            (bars.y0 - to, bars.y0 - from)
        };
        Rect { y0, y1, ..bars }
    };
    let mut height = 0.0;
    while has_ink(rows(height, height + 1.0)) {
        height += 1.0;
        if height > LONGEST_TAIL {
            return None;
        }
    }
    // One row alone is the soft end of the bars, which goes with them and is not drawn again.
    if height <= 1.0 {
        return (height > 0.0).then(|| (rows(0.0, 1.0), Plane::blank(1, 1)));
    }
    for overhang in [(OVERHANG_MODULES * code.module()).ceil(), 0.0] {
        let mut area = rows(0.0, height).inflate(overhang, 0.0);
        let column = |x0: f64| Rect {
            x0,
            x1: x0 + 1.0,
            ..rows(0.0, height)
        };
        let beyond = rows(height, height + 1.0).inflate(overhang, 0.0);
        if has_ink(column(area.x0 - 1.0)) || has_ink(column(area.x1)) || has_ink(beyond) {
            continue;
        }
        while !has_ink(column(area.x0)) {
            area.x0 += 1.0;
        }
        while !has_ink(column(area.x1 - 1.0)) {
            area.x1 -= 1.0;
        }
        return Some((area, pixels(area)));
    }
    None
}
