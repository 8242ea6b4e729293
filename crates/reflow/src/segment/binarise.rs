//! Sorts the ink of a page into connected components, and drops those that are halftone dots.

use kurbo::Rect;

use crate::geometry::{long_side, quantile, share};
use crate::image::components::Component;
use crate::image::letters::is_like_letter;
use crate::image::plane::Plane;
use crate::measures::{HALF_INK, STROKE};
use crate::nearby::{Nearby, clusters};

/// The least grey that is ink on a clean page, and on one with noise.
const FAINTEST_CLEAN: u8 = 12;
const FAINTEST_NOISY: u8 = 48;
/// A page of text has far fewer runs. This many make a dithered picture, which is not worth taking
/// apart.
const MOST_RUNS: usize = 3_000_000;
/// A smaller component that is shaped like a letter may be a few dots of dithering that touch.
const LEAST_LETTER_PIXELS: f64 = 6.0;
/// The dots of a halftone screen have many others within this many text heights.
const SCREEN_REACH: f64 = 0.55;

/// A halftone dot has at least this many neighbours, which no accent or stop has.
const LEAST_NEIGHBOURS: usize = 12;
/// A halftone dot has at most this many times the area of the usual one. A stop on the screen has
/// more.
const LARGEST_DOT: f64 = 1.6;
/// Less than this share of a halftone dot's neighbours are shaped like letters. In small print,
/// more are.
const MOST_LETTERS: f64 = 0.3;

/// The components of a plane, or `None` if it is too intricate to be a document.
pub fn find(ink: &Plane, is_noisy: bool) -> Option<Vec<Component>> {
    let faintest = if is_noisy {
        FAINTEST_NOISY
    } else {
        FAINTEST_CLEAN
    };
    // A pixel is ink if it is half as dark as its darkest neighbour, so a pale letter has the shape
    // of a black one.
    let is_ink = |x: usize, y: usize| {
        let grey = ink.greys[y * ink.width + x];
        if grey >= HALF_INK || grey < faintest {
            return grey >= HALF_INK;
        }
        let (left, right) = (x.saturating_sub(1), (x + 1).min(ink.width - 1));
        let rows = [y.saturating_sub(1), y, (y + 1).min(ink.height() - 1)].map(|y| ink.row(y));
        rows.iter()
            .all(|near| near[left].max(near[x]).max(near[right]) <= 2 * grey)
    };
    ink.inked_components(is_ink, MOST_RUNS)
}

/// Drops the dots of shading that was halftoned before it came here, from the components and from `ink`.
/// Returns where they were.
///
/// Halftone dots differ from stops and accents in having many neighbours of the same size, and from
/// small print below a poster's letters in the shapes of those neighbours.
pub fn drop_screens(
    components: &mut Vec<Component>,
    ink: &mut Plane,
    text_height: f64,
) -> Vec<Rect> {
    let is_dot = |component: &Component| long_side(component.area) <= STROKE * text_height;
    let (mut dots, mut is_letter) = (Vec::new(), Vec::new());
    for component in components.iter().filter(|component| is_dot(component)) {
        dots.push(component.area);
        is_letter
            .push(long_side(component.area) >= LEAST_LETTER_PIXELS && is_like_letter(component));
    }
    let nearby = Nearby::new(dots.clone());
    let mut dropped = Vec::new();
    components.retain(|component| {
        if !is_dot(component) {
            return true;
        }
        let neighbours = nearby.touching(component.area.inset(SCREEN_REACH * text_height));
        let usual =
            quantile(neighbours.iter().map(|&index| dots[index].area()), 0.5).unwrap_or(0.0);
        let is_screen = neighbours.len() >= LEAST_NEIGHBOURS
            && component.area.area() <= LARGEST_DOT * usual + 1.0
            && share(&neighbours, |&index| is_letter[index]) < MOST_LETTERS;
        if is_screen {
            dropped.push(component.area);
            for run in &component.runs {
                ink.row_mut(run.y as usize)[run.start as usize..run.end as usize].fill(0);
            }
        }
        !is_screen
    });
    clusters(dropped, SCREEN_REACH * text_height)
}

/// Whether the dots of a screen reach into all corners of its area.
pub fn fills_corners(page: &Plane, screen: Rect, text_height: f64) -> bool {
    let side = (SCREEN_REACH * text_height).ceil();
    let has_dot = |(x, y): (f64, f64)| !page.crop(Rect::new(x, y, x + side, y + side)).is_flat();
    let (right, bottom) = (screen.x1 - side, screen.y1 - side);
    [
        (screen.x0, screen.y0),
        (right, screen.y0),
        (screen.x0, bottom),
        (right, bottom),
    ]
    .into_iter()
    .all(has_dot)
}
