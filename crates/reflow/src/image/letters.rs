//! Tells letters from other connected components by their shape, and the usual size from them.

use super::components::Component;
use crate::geometry::{long_side, quantile, short_side, weighted_median};

/// Whether a line through a component often meets it more than once, as it meets most letters and
/// no dot, bar or window.
pub fn has_strokes(component: &Component) -> bool {
    component.crossings() > 1.1
}

pub fn is_like_letter(component: &Component) -> bool {
    let (long, short) = (long_side(component.area), short_side(component.area));
    long >= 4.0 && long <= 2.2 * short && component.density() < 0.85 && has_strokes(component)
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
    let most_weight = 3.0 * quantile(sizes.iter().copied(), 0.75)?;
    let usual = weighted_median(sizes.iter().map(|&size| (size, size.min(most_weight))))?;
    sizes.retain(|size| (0.6 * usual..=1.55 * usual).contains(size));
    quantile(sizes, 0.8)
}
