//! From pixels to components, and from components to a first guess at the size of the text.

use crate::geometry::{long_side, quantile, share, short_side, weighted_median};
use crate::image::components::{Component, Run, connect, skip_blank};
use crate::image::plane::Plane;
use crate::nearby::Nearby;

/// The least grey that is ink on a clean page, and on one with noise.
const FAINTEST_CLEAN: u8 = 12;
const FAINTEST_NOISY: u8 = 48;
/// A page of text has far fewer runs. This many make a dithered picture, which is not worth taking
/// apart.
const MOST_RUNS: usize = 3_000_000;
/// A smaller component that is shaped like a letter may be a few dots of dithering that touch.
const LEAST_LETTER_PIXELS: f64 = 6.0;

/// The components of a plane, or `None` if it is too intricate to be a document.
pub fn find(ink: &Plane, is_noisy: bool) -> Option<Vec<Component>> {
    let faintest = if is_noisy {
        FAINTEST_NOISY
    } else {
        FAINTEST_CLEAN
    };
    let mut runs = Vec::new();
    for y in 0..ink.height() {
        add_runs(ink, y, faintest, &mut runs);
        if runs.len() > MOST_RUNS {
            return None;
        }
    }
    Some(connect(runs))
}

/// A pixel is ink if it is half as dark as its darkest neighbour, so a pale letter has the shape of
/// a black one.
fn add_runs(ink: &Plane, y: usize, faintest: u8, runs: &mut Vec<Run>) {
    let row = ink.row(y);
    let neighbours = [
        ink.row(y.saturating_sub(1)),
        row,
        ink.row((y + 1).min(ink.height() - 1)),
    ];
    let is_ink = |x: usize| {
        let grey = row[x];
        if grey >= 128 || grey < faintest {
            return grey >= 128;
        }
        let (left, right) = (x.saturating_sub(1), (x + 1).min(row.len() - 1));
        neighbours
            .iter()
            .all(|near| near[left].max(near[x]).max(near[right]) <= 2 * grey)
    };
    let mut x = skip_blank(row, 0);
    while x < row.len() {
        let start = x;
        while x < row.len() && is_ink(x) {
            x += 1;
        }
        if x > start {
            runs.push(Run {
                y: y as u32,
                start: start as u32,
                end: x as u32,
            });
        }
        x = skip_blank(row, row.len().min(x + 1));
    }
}

fn is_like_letter(component: &Component) -> bool {
    let (long, short) = (long_side(component.area), short_side(component.area));
    long >= 4.0 && long <= 2.2 * short && component.density() < 0.85 && component.crossings() > 1.1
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

/// Drops the dots of shading that was halftoned before it came here, from the components and from `ink`.
///
/// They are told from stops and accents by their many neighbours of the same size, and from small
/// print below a poster's letters by the shapes of those neighbours.
pub fn drop_screens(components: &mut Vec<Component>, ink: &mut Plane, text_height: f64) {
    let is_dot = |component: &Component| long_side(component.area) <= 0.22 * text_height;
    let (mut dots, mut is_letter) = (Vec::new(), Vec::new());
    for component in components.iter().filter(|component| is_dot(component)) {
        dots.push(component.area);
        is_letter
            .push(long_side(component.area) >= LEAST_LETTER_PIXELS && is_like_letter(component));
    }
    let nearby = Nearby::new(dots.clone(), text_height);
    components.retain(|component| {
        if !is_dot(component) {
            return true;
        }
        let neighbours = nearby.touching(component.area.inset(0.55 * text_height));
        let usual =
            quantile(neighbours.iter().map(|&index| dots[index].area()), 0.5).unwrap_or(0.0);
        let is_screen = neighbours.len() >= 12
            && component.area.area() <= 1.6 * usual + 1.0
            && share(&neighbours, |&index| is_letter[index]) < 0.3;
        if is_screen {
            for run in &component.runs {
                ink.row_mut(run.y as usize)[run.start as usize..run.end as usize].fill(0);
            }
        }
        !is_screen
    });
}
