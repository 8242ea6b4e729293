//! Finds the charts and diagrams of a page by region growing.
//!
//! Ink that is neither text nor a line that bounds text is a seed. Each seed grows over the lines
//! that it hangs on, the short text that lines up with it, and its legend. What it has gathered
//! then shows whether it is a drawing, or a logo or a stamp, which must not take the text beside it
//! along.
//!
//! The page is turned so that its lines of text are horizontal, though they may be upside down.
//! Constants are lengths in heights of the page's usual capital, unless they say otherwise.

mod bars;
mod connectors;
mod growth;
mod labels;
mod networks;
mod panels;
mod scales;
mod scene;
mod seeds;

use kurbo::Rect;

use crate::geometry::{distance, median};
use crate::measures::SOFT_EDGE;
use crate::page::{Drawing, Figure, FigureKind};
use growth::grow;
use labels::TextBlock;
pub use scene::Atoms;
use scene::Scene;
use seeds::{Evidence, Seed};

/// Tables and paragraphs take no more than this share of a chart.
const MOST_BLOCKS: f64 = 0.5;
/// A logo is narrower than this, and a pie is not.
const LARGE: f64 = 10.0;
/// No logo or banner has this many straight lines and as many shapes.
const MANY_PARTS: usize = 6;
/// A legend or a scale counts only beside ink that is this broad.
const LEAST_KEYED: f64 = 4.5;

/// A drawing that has nothing but many parts to show for it is at least this long, and a logo is
/// not.
const LEAST_INTRICATE: f64 = 2.0 * LARGE;

/// The drawings of a page, in the scan as it lies.
pub fn find(atoms: &Atoms) -> Vec<Figure> {
    let scene = Scene::new(atoms);
    let grown = grow_all(&scene, seeds::find(&scene));
    let judged = grown
        .into_iter()
        .filter_map(|seed| Some((judge(&scene, &seed)?, seed)));
    let mut drawings = Vec::new();
    for (why, seed) in panels::join(&scene, judged.collect()) {
        let panel = |area| {
            figure(
                &scene,
                area,
                Drawing {
                    why,
                    has_axes: true,
                    panels: Vec::new(),
                },
            )
        };
        let panels = panels::split(&scene, seed.area)
            .into_iter()
            .map(panel)
            .collect();
        let mut drawing = figure(
            &scene,
            seed.area,
            Drawing {
                why,
                has_axes: seed.evidence.has_axes,
                panels,
            },
        );
        drawing.turn(scene.turn.inverse());
        drawings.push(drawing);
    }
    drawings
}

/// Grows the seeds, from the last to the first, and joins those that meet.
fn grow_all(scene: &Scene, mut waiting: Vec<Seed>) -> Vec<Seed> {
    let mut grown: Vec<Seed> = Vec::new();
    while let Some(mut seed) = waiting.pop() {
        // The grid lines and the curves of a chart add nothing to it.
        if grown
            .iter()
            .any(|it| it.evidence.has_axes && it.area.inset(SOFT_EDGE).contains_rect(seed.core))
        {
            continue;
        }
        grow(scene, &mut seed);
        if lies_on_text(scene, &seed) {
            continue;
        }
        match grown
            .iter()
            .position(|other| distance(other.area, seed.area) < 0.0)
        {
            Some(index) => {
                seed.absorb(grown.swap_remove(index));
                waiting.push(seed);
            }
            None => grown.push(seed),
        }
    }
    grown
}

/// Whether a seed is a stamp, a signature or a part of a table. Unlike a drawing, what they lie on
/// can be cut between its lines.
fn lies_on_text(scene: &Scene, seed: &Seed) -> bool {
    let Evidence {
        has_axes, has_bars, ..
    } = seed.evidence;
    // Bars may stand in the rows of a table.
    let counts = |block: &&TextBlock| block.is_prose || (block.is_table() && !has_bars);
    let covered = |block: &TextBlock| block.area.intersect(seed.area).area();
    let share = if has_axes { MOST_BLOCKS } else { 0.0 };
    scene.blocks.iter().filter(counts).map(covered).sum::<f64>() > share * seed.area.area()
}

/// Why a grown seed is a drawing, or `None` if it is not.
fn judge(scene: &Scene, seed: &Seed) -> Option<&'static str> {
    let Evidence {
        has_axes,
        has_bars,
        connectors,
        solid,
    } = seed.evidence;
    let touches = |codes: &[Rect]| codes.iter().any(|code| code.overlaps(seed.area));
    let labels = scene.labels_in(seed.area);
    if touches(&scene.codes) {
        return None;
    }
    if has_axes {
        return Some("it has a plot with a scale, a grid or markers");
    }
    let keys = labels.iter().filter(|label| label.key.is_some()).count();
    let has_scale = scene
        .scales
        .iter()
        .any(|scale| seed.area.contains_rect(scale.area));
    if keys < 2 && !has_scale && touches(&scene.unread_codes) {
        return None;
    }
    if has_bars {
        return Some("it has bars of different lengths");
    }
    let size = solid.map_or(0.0, |solid| solid.size().min_side()) / scene.text_height;
    if connectors >= connectors::ENOUGH && labels.len() >= 2 {
        Some("lines lead from one word or box to another")
    } else if size >= LEAST_KEYED && keys >= 2 {
        Some("it has a legend")
    } else if size >= LARGE && labels.iter().filter(|label| label.is_word).count() >= 2 {
        Some("it is a large shape with labels")
    } else if is_intricate(scene, seed.core) {
        Some("it has many lines and shapes that are no borders of text")
    } else {
        None
    }
}

fn is_intricate(scene: &Scene, area: Rect) -> bool {
    area.size().max_side() >= LEAST_INTRICATE * scene.text_height
        && scene
            .rules
            .touching(area)
            .count()
            .min(scene.shapes.touching(area).count())
            >= MANY_PARTS
}

fn figure(scene: &Scene, area: Rect, drawing: Drawing) -> Figure {
    let labels = scene.labels_in(area);
    let words = labels
        .iter()
        .filter(|label| label.is_word)
        .map(|label| label.height);
    Figure {
        area,
        kind: FigureKind::Drawing(drawing),
        text_height: median(words).or((labels.len() >= 2).then_some(scene.text_height)),
        module: None,
    }
}
