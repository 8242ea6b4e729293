//! Keeps neighbouring plots together, since they may share an axis or a legend, and finds those
//! that can be read alone.

use kurbo::Rect;

use super::growth;
use super::scene::Scene;
use super::seeds::Seed;
use crate::geometry::{Span, Turn, bounds, cover, distance, gaps};

/// Drawings that are no further apart than this are panels of one.
const WIDEST_GAP: f64 = 5.0;
/// The narrowest blank that parts two panels.
const LEAST_GAP: f64 = 0.8;

/// Each seed comes with the reason for which it is a drawing.
pub fn join(scene: &Scene, waiting: Vec<(&'static str, Seed)>) -> Vec<(&'static str, Seed)> {
    let mut joined: Vec<(&'static str, Seed)> = Vec::new();
    for (mut why, mut seed) in waiting {
        while let Some(index) = joined.iter().position(|(_, other)| {
            let (own, other) = (seed.area, other.area);
            let gap = distance(own, other);
            gap < 0.0
                || (gap < WIDEST_GAP * scene.text_height
                    && !scene.meets_new_block(own.union(other), &[own, other]))
        }) {
            seed.absorb(joined.swap_remove(index).1);
            growth::take_titles(scene, &mut seed);
            why = "it has several panels";
        }
        joined.push((why, seed));
    }
    joined
}

/// The panels of a drawing in reading order, if it has several that each have both their scales.
pub fn split(scene: &Scene, area: Rect) -> Vec<Rect> {
    let mut panels = Vec::new();
    if scene.turn == Turn::None {
        add_panels(scene, scene.all_in(area), &mut panels);
    }
    if panels.len() < 2 { Vec::new() } else { panels }
}

/// Recursive XY-cut, between rows before between columns.
fn add_panels(scene: &Scene, atoms: Vec<Rect>, panels: &mut Vec<Rect>) {
    let has_scales = |side: &[Rect]| {
        let area = bounds(side.iter().copied()).unwrap_or_default();
        let has = |runs_down| {
            scene
                .scales
                .iter()
                .any(|it| it.runs_down == runs_down && area.contains_rect(it.area))
        };
        has(true) && has(false)
    };
    for along in [Span::down, Span::across] {
        let mut blanks = gaps(&cover(
            atoms.iter().map(|&atom| along(atom)),
            LEAST_GAP * scene.text_height,
        ));
        blanks.sort_by(|a, b| b.length().total_cmp(&a.length()));
        for blank in blanks {
            let (first, second): (Vec<Rect>, Vec<Rect>) = atoms
                .iter()
                .partition(|&&atom| along(atom).end <= blank.start);
            if has_scales(&first) && has_scales(&second) {
                add_panels(scene, first, panels);
                return add_panels(scene, second, panels);
            }
        }
    }
    panels.extend(bounds(atoms));
}
