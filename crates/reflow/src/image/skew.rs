//! Measures how crooked a scanned page is.

use super::components::Component;
use crate::geometry::long_side;

/// The steepest slope that is looked for, which is about five degrees.
const STEEPEST: f64 = 0.09;
const LEAST_LETTERS: usize = 60;
const MOST_LETTERS: usize = 4000;

/// How far the lines of text fall for each pixel to the right, if that is enough to matter.
///
/// Seen along the true slope, the feet of the letters heap up in few rows.
pub fn slope(components: &[Component], text_height: f64, width: f64) -> Option<f64> {
    let is_letter = |component: &&Component| {
        (0.5 * text_height..1.5 * text_height).contains(&long_side(component.area))
    };
    let letters: Vec<&Component> = components.iter().filter(is_letter).collect();
    if letters.len() < LEAST_LETTERS {
        return None;
    }
    let letters: Vec<&Component> = letters
        .iter()
        .copied()
        .step_by(letters.len().div_ceil(MOST_LETTERS))
        .collect();
    let lowest = letters
        .iter()
        .map(|letter| letter.area.y1)
        .fold(0.0, f64::max);
    let margin = 2.0 * STEEPEST * width;
    let sharpness = |slope: f64, row_height: f64| {
        let mut rows = vec![0.0; ((lowest + 2.0 * margin) / row_height) as usize + 3];
        for letter in &letters {
            let row = (letter.area.y1 - slope * letter.area.center().x + margin) / row_height;
            rows[row as usize] += 1.0 - row.fract();
            rows[row as usize + 1] += row.fract();
        }
        rows.windows(2)
            .map(|pair| (pair[0] + pair[1]) * (pair[0] + pair[1]))
            .sum::<f64>()
    };
    let best_around = |middle: f64, reach: f64, row_height: f64| {
        let step = row_height / width;
        let steps = (reach / step).ceil() as i32;
        let (mut best, mut most) = (middle, sharpness(middle, row_height));
        for slope in (-steps..=steps).map(|count| middle + f64::from(count) * step) {
            let found = sharpness(slope, row_height);
            if found > most {
                (best, most) = (slope, found);
            }
        }
        best
    };
    let (coarse, fine) = (
        (0.3 * text_height).min(0.02 * width),
        (0.06 * text_height).max(0.7),
    );
    let rough = best_around(0.0, STEEPEST, coarse);
    let slope = best_around(rough, 2.0 * coarse / width, fine);
    let is_clear = sharpness(slope, fine) > 1.1 * sharpness(0.0, fine);
    (is_clear && slope.abs() * width > 0.15 * text_height).then_some(slope)
}
