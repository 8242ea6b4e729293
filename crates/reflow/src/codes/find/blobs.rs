//! Finds the areas that may be matrix codes.
//!
//! Half of a code's modules are dark, so most of them hang together in one ragged component. The code is
//! that component, and those that reach into it or lie a module or two from it.

use kurbo::Rect;

use super::lines::Lines;
use super::{Found, LINE_STEP, matrix, obscured};
use crate::geometry::{Turn, long_side, share, short_side};
use crate::image::components::Component;
use crate::image::plane::Plane;
use crate::measures::NEARLY_ALL;
use crate::nearby::Nearby;

/// The greys from which a pixel is ink: for black on any paper, and for pale ink on white.
const LEVELS: [u8; 2] = [116, 44];
/// The grey from which a pixel is black ink, and not a dark watermark that joins a code to the
/// print around it.
const DARK_LEVEL: u8 = 200;
/// Soft edges never give so many equal pixels in a row, and a watermark's strokes do.
const FLAT_PIXELS: usize = 8;
/// The gaps that are bridged in turn, in modules.
const GAPS: [f64; 3] = [0.0, 1.4, 2.4];
const SMALLEST_PIXELS: f64 = 8.0;
/// The longest Data Matrix has 8 by 144 modules.
const LONGEST_SHAPE: f64 = 19.0;
/// A square code that is stretched a little is still less than this many times as long as wide.
const SQUARE_SHAPE: f64 = 1.3;
/// More runs make a dithered picture.
const MOST_RUNS: usize = 1_500_000;

/// No code is under ten modules long, and most letters are under this many.
const LEAST_MODULES: f64 = 7.0;
/// The share of its rectangle that the largest component of a code inks. A frame has less, and a
/// box more.
const RAGGED_INK: std::ops::Range<f64> = 0.18..0.92;
/// A line through a code's largest component meets at least this many strokes on average, which is
/// more than in most letters.
const LEAST_CROSSINGS: f64 = 1.85;
/// A code is at most this many times as long as its largest component.
const MOST_GROWTH: f64 = 2.6;

pub fn search(plane: &Plane, found: &mut Found) {
    let mut tried: Vec<Rect> = Vec::new();
    let dark_level = has_dark_grey(plane).then_some(DARK_LEVEL);
    for level in LEVELS.into_iter().chain(dark_level) {
        let components = plane
            .inked_components(|x, y| plane.greys[y * plane.width + x] >= level, MOST_RUNS)
            .unwrap_or_default();
        let mut seeds: Vec<&Component> = components
            .iter()
            .filter(|component| is_ragged(component))
            .collect();
        if seeds.is_empty() {
            continue;
        }
        seeds.sort_by(|a, b| b.pixels.total_cmp(&a.pixels));
        let nearby = Nearby::new(components.iter().map(|component| component.area).collect());
        for seed in seeds {
            let module = seed.pixels / seed.runs.len() as f64 / 2.0;
            for gap in GAPS {
                if found.has_read(seed.area) {
                    break;
                }
                let Some(area) = grown(seed, gap * module, &components, &nearby) else {
                    break;
                };
                // No code is under ten modules long, and most letters are.
                let is_square = long_side(area) < SQUARE_SHAPE * short_side(area);
                if long_side(area) >= LEAST_MODULES * module
                    && (is_square || has_solid_side(plane, area, level))
                    && !tried.contains(&area)
                {
                    tried.push(area);
                    matrix::read(plane, area, found);
                }
            }
        }
        for ring in &components {
            obscured::qr_corner(plane, ring, &components, &nearby, found);
        }
    }
}

/// Whether a flat grey passes for black at the usual levels. Most pages have none, and are spared
/// a third search.
fn has_dark_grey(plane: &Plane) -> bool {
    let is_flat = |pixels: &[u8; FLAT_PIXELS]| {
        (LEVELS[0]..DARK_LEVEL).contains(&pixels[0]) && *pixels == [pixels[0]; FLAT_PIXELS]
    };
    let mut rows = (0..plane.height()).step_by(LINE_STEP);
    rows.any(|y| plane.row(y).as_chunks().0.iter().any(is_flat))
}

fn is_ragged(component: &Component) -> bool {
    short_side(component.area) >= SMALLEST_PIXELS
        && long_side(component.area) < LONGEST_SHAPE * short_side(component.area)
        && RAGGED_INK.contains(&component.density())
        && component.crossings() >= LEAST_CROSSINGS
}

/// Whether one long side of an area is ink from end to end, as in every oblong Data Matrix and in
/// no word.
fn has_solid_side(plane: &Plane, area: Rect, level: u8) -> bool {
    let is_wide = area.width() > area.height();
    let turn = if is_wide { Turn::None } else { Turn::Clockwise };
    let lines = Lines { plane, turn };
    let (along, across) = lines.spans(area);
    // The outermost line may be only the soft edge of the side.
    let sides = [
        across.start,
        across.start + 1.0,
        across.end - 2.0,
        across.end - 1.0,
    ];
    sides.into_iter().any(|line| {
        let greys = lines.line(line as usize, lines.around(along, 0.0));
        share(greys, |grey| grey >= level) > NEARLY_ALL
    })
}

/// The seed with all that lies within `gap` of it. `None` if that runs on, as a line of text does.
fn grown(seed: &Component, gap: f64, components: &[Component], nearby: &Nearby) -> Option<Rect> {
    let longest = MOST_GROWTH * long_side(seed.area);
    let mut area = seed.area;
    loop {
        let before = area;
        for id in nearby.touching(before.inset(gap - 0.5)) {
            let component = &components[id];
            let is_frame =
                component.area.contains_rect(before) || long_side(component.area) > longest;
            if !is_frame {
                area = area.union(component.area);
            }
        }
        if long_side(area) > longest {
            return None;
        }
        if area == before {
            return Some(area);
        }
    }
}
