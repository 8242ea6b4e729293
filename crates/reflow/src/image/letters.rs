//! Recognises letters among connected components by their shape, and measures their usual size.

use super::components::Component;
use crate::geometry::{long_side, quantile, short_side, weighted_median};
use crate::measures::{SMALL_LETTER, SOLID, UPPER_QUARTILE};

/// A line through most letters meets more than this many strokes on average.
const LEAST_CROSSINGS: f64 = 1.1;
/// A component of fewer pixels than this along its longer side has no shape to speak of.
const SMALLEST_PIXELS: f64 = 4.0;
/// The letters that are measured are at most this many times as long as broad, so that joined ones
/// are left out.
const SLENDEREST: f64 = 2.2;
/// No component weighs more than this many larger letters.
const MOST_WEIGHT: f64 = 3.0;
/// Capitals are at most this many times as tall as the usual letter.
const TALLEST: f64 = 1.55;
/// This share of the letters are lower than capitals, ascenders and digits.
const CAPITALS: f64 = 0.8;

/// Whether a line through a component often meets it more than once, as it meets most letters and
/// no dot, bar or window.
pub fn has_strokes(component: &Component) -> bool {
    component.crossings() > LEAST_CROSSINGS
}

pub fn is_like_letter(component: &Component) -> bool {
    let (long, short) = (long_side(component.area), short_side(component.area));
    long >= SMALLEST_PIXELS
        && long <= SLENDEREST * short
        && component.density() < SOLID
        && has_strokes(component)
}

/// The height of the usual capital, whichever way the text runs. `None` if no components look like
/// letters.
pub fn text_height(components: &[Component]) -> Option<f64> {
    let mut sizes = Vec::new();
    for component in components {
        if is_like_letter(component) {
            sizes.push(long_side(component.area));
        }
    }
    // Weighing by size keeps dust from deciding, and the bound does the same for pictures.
    let most_weight = MOST_WEIGHT * quantile(sizes.iter().copied(), UPPER_QUARTILE)?;
    let usual = weighted_median(sizes.iter().map(|&size| (size, size.min(most_weight))))?;
    sizes.retain(|size| (SMALL_LETTER * usual..=TALLEST * usual).contains(size));
    quantile(sizes, CAPITALS)
}
