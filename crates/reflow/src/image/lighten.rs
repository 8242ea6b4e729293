//! Keeps a watermark pale.
//!
//! Pale strokes print black, so that grey text can be read. A watermark would then hide the text
//! that it crosses. It is told by just that: broad strokes of one pale grey, several of which meet
//! darker print.

use std::ops::RangeInclusive;

use super::paper::FAINTEST;
use super::patches::Patch;
use super::plane::Plane;

const PALE: RangeInclusive<u8> = FAINTEST + 4..=140;
/// Greys that differ by no more are one grey.
const ALIKE: u8 = 3;
/// Print on a watermark is at least this much darker.
const DARKER: u8 = 48;
/// A watermark's letters are at least this many dots long, and so many of them meet print.
const LEAST_DOTS: f64 = 16.0;
const LEAST_CROSSINGS: usize = 3;
/// A grey with fewer dots in flat areas is not looked at.
const LEAST_FLAT_DOTS: usize = 150;
/// Its dots keep this far from print.
const HALO: usize = 2;

/// Replaces the watermark of these rows with sparse dots, and returns its grey. The rows above may
/// have a `known` one.
pub fn lighten(rows: &mut Plane, known: Option<u8>) -> Option<u8> {
    let candidates = flat_greys(rows);
    if candidates.is_empty() {
        return known;
    }
    let (lightest, darkest) = (rows.eroded(1), rows.dilated(1));
    // What is left when all that is thinner than three dots has been wiped off.
    let ground = lightest.dilated(1);
    for grey in candidates {
        let (mut strokes, mut crossings) = (Vec::new(), 0);
        ground.patches(
            |at| ground.greys[at].abs_diff(grey) <= ALIKE,
            |patch| {
                let rim = Rim::of(&patch, grey, rows, &ground);
                let is_flat = patch
                    .pixels
                    .iter()
                    .any(|&at| darkest.greys[at] <= grey + ALIKE);
                // In a picture, a patch fades into greys like its own.
                if is_flat && 3 * (rim.on_paper + rim.on_print) > rim.length {
                    crossings += usize::from(is_crossing(&patch, &rim));
                    strokes.extend(patch.pixels);
                }
            },
        );
        if crossings >= LEAST_CROSSINGS || known == Some(grey) {
            let covered = covered(&strokes, grey, rows, &darkest);
            replace(rows, &covered, &ground, grey);
            return Some(grey);
        }
    }
    known
}

/// The few pale greys that fill the most flat areas.
fn flat_greys(rows: &Plane) -> Vec<u8> {
    let mut counts = [0; 256];
    // One dot in four is enough to go by.
    for y in (1..rows.height()).step_by(2) {
        let pairs = |y| rows.row(y).as_chunks::<2>().0;
        for (above, pair) in pairs(y - 1).iter().zip(pairs(y)) {
            if PALE.contains(&pair[0]) && pair[0] == pair[1] && above == pair {
                counts[usize::from(pair[0])] += 4;
            }
        }
    }
    let count = |grey: u8| counts[usize::from(grey)];
    // In a photograph or a gradient, the greys next to one are as common.
    let stands_out = |grey: u8| count(grey) > 4 * count(grey - ALIKE).max(count(grey + ALIKE));
    let mut greys: Vec<u8> = PALE
        .filter(|&grey| count(grey) >= LEAST_FLAT_DOTS && stands_out(grey))
        .collect();
    greys.sort_by_key(|&grey| std::cmp::Reverse(count(grey)));
    greys.truncate(3);
    greys
}

/// What lies around a patch of one grey, in dots.
#[derive(Default)]
struct Rim {
    length: usize,
    on_paper: usize,
    on_print: usize,
}

impl Rim {
    fn of(patch: &Patch, grey: u8, rows: &Plane, ground: &Plane) -> Self {
        let (mut rim, down) = (Self::default(), 2 * rows.width);
        for &at in &patch.pixels {
            for near in [at.wrapping_sub(down), at.wrapping_sub(2), at + 2, at + down] {
                let Some(&beside) = rows.greys.get(near) else {
                    continue;
                };
                let is_print = beside >= grey + DARKER;
                if is_print || ground.greys[near].abs_diff(grey) > ALIKE {
                    rim.length += 1;
                    rim.on_paper += usize::from(beside < grey / 2);
                    rim.on_print += usize::from(is_print);
                }
            }
        }
        rim
    }
}

/// Whether a patch is a stroke that meets print, and neither a shaded box nor a shape with an
/// outline.
fn is_crossing(patch: &Patch, rim: &Rim) -> bool {
    patch.area.size().max_side() >= LEAST_DOTS
        && patch.density() < 0.7
        && rim.on_print >= 8
        && 3 * rim.on_paper > rim.length
}

/// Marks the watermark's broad `strokes`, with the hairlines and the soft edges that hang on them.
fn covered(strokes: &[usize], grey: u8, rows: &Plane, darkest: &Plane) -> Plane {
    let mut covered = Plane::blank(rows.width, rows.height());
    strokes.iter().for_each(|&at| covered.greys[at] = 1);
    let near = covered.dilated(1);
    rows.patches(
        |at| rows.greys[at] > 0 && darkest.greys[at] <= grey + ALIKE,
        |patch| {
            if patch.pixels.iter().any(|&at| near.greys[at] != 0) {
                patch.pixels.iter().for_each(|&at| covered.greys[at] = 1);
            }
        },
    );
    covered.dilated(1)
}

/// Takes the watermark out from under the print, and dots it in where there is room.
fn replace(rows: &mut Plane, covered: &Plane, ground: &Plane, grey: u8) {
    let mut dots = Vec::new();
    for at in (0..rows.greys.len()).filter(|&at| covered.greys[at] != 0) {
        let (x, y, own) = (at % rows.width, at / rows.width, rows.greys[at]);
        if own > grey / 2 && y % 2 == 0 && (x + y) % 4 == 0 {
            dots.push(at);
        }
        let under = ground.greys[at].min(grey);
        rows.greys[at] = if own <= grey + ALIKE {
            0
        } else {
            (u32::from(own - under) * 255 / u32::from(!under)) as u8
        };
    }
    let print = rows.dilated(HALO);
    for at in dots.into_iter().filter(|&at| print.greys[at] < DARKER) {
        rows.greys[at] = 255;
    }
}
