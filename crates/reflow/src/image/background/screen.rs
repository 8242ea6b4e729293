//! A screenshot in dark mode as black on white.

use kurbo::Rect;

use super::ground::{Ground, shrunk};
use super::text::Text;
use crate::geometry::share;
use crate::image::paper;
use crate::image::plane::Plane;
use crate::measures::MOSTLY;

/// A dark screen's ground has at least this much ink, and a panel with light text on it this much.
const DARK: u8 = 170;
const DARK_PANEL: u8 = 100;
/// A picture with fewer letters is a logo. One with large shapes, such as an emblem, needs
/// `LEAST_LETTERS_BESIDE_SHAPES`.
const LEAST_LETTERS: usize = 30;
const LEAST_LETTERS_BESIDE_SHAPES: usize = 60;

/// At least this share of a screen is of exactly one grey for a stretch. A dark photograph has
/// less.
const LEAST_FLAT: f64 = 0.55;
/// The lines of a screen are level to within this many radians, and those of a photographed sign
/// are not.
const MOST_TILT: f64 = 0.03;
/// This many rows are enough to tell how flat a picture is.
const FLAT_ROWS: usize = 100;
/// A stretch has this many pixels, which the noise of a camera never leaves alike.
const FLAT_PIXELS: usize = 12;
/// A shape is so broad that at most this many fit along the screen's side. Letters are smaller.
const SHAPES_TO_A_SIDE: f64 = 28.0;
/// A shape or its print differs from its ground by more than this many greys.
const STANDS_OUT: u8 = 45;
/// A shape fills at least this share of its rectangle, which a frame does not.
const LEAST_SHAPE_INK: f64 = 0.3;
/// More than this share of the cells of a flat shape have one grey. The rest is print on it.
const LEAST_ALIKE: f64 = 0.4;
/// A code or a light panel has print on more than this share of it, and an emblem has none.
const LEAST_PRINT: f64 = 0.02;

/// The picture with light and dark exchanged, if it is a dark screen with text. Pictures on it keep
/// their tones.
pub fn inverted(picture: &Plane, glance: &Plane) -> Option<Plane> {
    let usual = paper::usual(glance.greys.iter().copied())?;
    if usual < DARK || flat_share(picture) < LEAST_FLAT {
        return None;
    }
    let mut negative = picture.clone();
    negative.greys.iter_mut().for_each(|grey| *grey = !*grey);
    let ground = Ground::of(&negative);
    let text = Text::find(&negative, &ground)?;
    let is_level = text.angle.sin().abs().min(text.angle.cos().abs()) < MOST_TILT;
    let shapes = shapes(picture, usual, ground.cell, &text);
    let least_letters = if shapes.is_empty() {
        LEAST_LETTERS
    } else {
        LEAST_LETTERS_BESIDE_SHAPES
    };
    if !is_level || text.letters.len() < least_letters {
        return None;
    }
    let mut page = ground.whitened(&negative, text.contrast);
    for Shape { area, keeps_tones } in shapes {
        let source = if keeps_tones { picture } else { &negative };
        let left = area.x0 as usize;
        for y in area.y0 as usize..area.y1 as usize {
            // The screen's ground shows beside a rounded corner.
            let row = &picture.row(y)[left..area.x1 as usize];
            let is_own = |grey: &u8| grey.abs_diff(usual) > 2;
            let (Some(first), Some(last)) =
                (row.iter().position(is_own), row.iter().rposition(is_own))
            else {
                continue;
            };
            for x in left + first..=left + last {
                if keeps_tones || is_own(&picture.row(y)[x]) {
                    page.row_mut(y)[x] = source.row(y)[x];
                }
            }
        }
    }
    Some(page)
}

/// The share of a picture that has one grey for a stretch, as a screen has and a photograph has
/// not.
pub fn flat_share(picture: &Plane) -> f64 {
    let (mut stretches, mut flat) = (0, 0);
    for y in (0..picture.height()).step_by(picture.height().div_ceil(FLAT_ROWS).max(1)) {
        for stretch in picture.row(y).chunks(FLAT_PIXELS) {
            stretches += 1;
            flat += u32::from(stretch.iter().all(|&grey| grey == stretch[0]));
        }
    }
    f64::from(flat) / f64::from(stretches.max(1))
}

/// Something large on a screen, which must not be taken for its ground.
struct Shape {
    area: Rect,
    /// The shape is not inverted: it is a photograph, a code or a light panel, and no emblem or bar
    /// of a chart.
    keeps_tones: bool,
}

/// The shapes on a screen whose ground has the `usual` grey. A dark panel with text on it is
/// ground.
fn shapes(screen: &Plane, usual: u8, cell: usize, text: &Text) -> Vec<Shape> {
    let cells = shrunk(screen, cell);
    let least_side = cells.area().area().sqrt() / SHAPES_TO_A_SIDE;
    let is_light = |grey: u8| grey < usual - STANDS_OUT;
    let mut shapes = Vec::new();
    for component in cells.components(|at| is_light(cells.greys[at])) {
        if component.area.size().min_side() < least_side || component.density() < LEAST_SHAPE_INK {
            continue;
        }
        let area = component
            .area
            .scale_from_origin(cell as f64)
            .intersect(screen.area());
        let greys = || component.indices(cells.width).map(|at| cells.greys[at]);
        let own = paper::usual(greys()).unwrap_or(0);
        let is_flat = share(greys(), |grey| {
            grey.abs_diff(own) <= paper::tolerance(false)
        }) > LEAST_ALIKE;
        let inner = cells.crop(component.area.inset(-1.0).abs());
        let is_boxy = share(inner.border(), is_light) > MOSTLY;
        let has_print = share(&inner.greys, |grey| grey.abs_diff(own) > STANDS_OUT) > LEAST_PRINT;
        let has_letters = text.marks.iter().any(|&mark| area.contains(mark));
        let is_dark_panel = is_flat && own >= DARK_PANEL && has_letters;
        let is_broad = component.area.size().min_side() >= 2.0 * least_side;
        let keeps_tones = if is_flat {
            is_boxy && has_print
        } else {
            is_broad
        };
        if !is_dark_panel && (is_flat || is_broad) {
            shapes.push(Shape { area, keeps_tones });
        }
    }
    shapes
}
