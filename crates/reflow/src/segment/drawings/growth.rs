//! Grows a seed over all that belongs to it.

use kurbo::Rect;

use super::connectors::WORD_REACH;
use super::labels::{LEAST_PROSE, Label, TextBlock};
use super::networks::{TOUCH, is_horizontal};
use super::scales::Scale;
use super::scene::{Kind, Scene};
use super::seeds::Seed;
use crate::geometry::{distance, long_side, median, overlap_x, overlap_y};
use crate::measures::{MOSTLY, NEARLY_ALL, SMALL_LETTER, SOFT_EDGE, TALLEST_LETTER};

/// Any short text this near is a label.
const NEAR: f64 = 1.6;
/// Text that lines up with the drawing is a label up to this distance.
const REACH: f64 = 4.5;
/// A legend may stand this share of the drawing's longer side away.
const LEGEND_REACH: f64 = 0.9;
/// A line of text alone above a chart is its title, if it is this long.
const SHORTEST_TITLE: f64 = 6.0;
/// A line alone above any drawing is its title if its letters are this many times as tall as those
/// of the labels.
const TITLE_SIZE: f64 = 1.15;
/// A frame belongs to a drawing that fills this share of it.
const LEAST_IN_FRAME: f64 = 0.15;

/// A legend, or text beside a plot, is a label up to this distance.
const FAR_REACH: f64 = 2.0 * REACH;
/// An axis title is this share of the drawing's width from its middle at most.
const CENTRED: f64 = 0.15;
/// A block beside a chart is its legend if it has less than this share of the chart's width.
const WIDEST_LEGEND: f64 = 0.6;

pub fn grow(scene: &Scene, seed: &mut Seed) {
    loop {
        let before = seed.area;
        take_ink(scene, seed);
        cover(scene, &mut seed.area);
        take_labels(scene, seed);
        if seed.area == before {
            return;
        }
    }
}

/// Gives panels that were joined the titles above them.
pub fn take_titles(scene: &Scene, seed: &mut Seed) {
    let above = Rect {
        y0: seed.area.y0 - WORD_REACH * scene.text_height,
        ..seed.area
    };
    for label in scene.labels.touching(above) {
        if label.block.is_none() && overlap_x(label.area, above) >= label.area.width() {
            seed.area = seed.area.union(label.area);
        }
    }
    cover(scene, &mut seed.area);
}

/// Widens an area until its edge passes through no text and no shape.
fn cover(scene: &Scene, area: &mut Rect) {
    loop {
        let inner = area.inset(-1.0);
        let mut wide = *area;
        for label in scene.labels.touching(inner) {
            wide = wide.union(label.key.unwrap_or(label.area));
            wide = wide.union(
                label
                    .block
                    .map_or(label.area, |block| scene.blocks[block].area),
            );
        }
        for shape in scene.shapes.touching(inner) {
            if shape.kind != Kind::Ground || shape.area.area() < area.area() {
                wide = wide.union(shape.area);
            }
        }
        for &rule in scene.rules.touching(inner) {
            let inside = long_side(rule.intersect(*area));
            if long_side(rule) - inside < inside.min(REACH * scene.text_height) {
                wide = wide.union(rule);
            }
        }
        if wide == *area {
            return;
        }
        *area = wide;
    }
}

/// Takes the lines and the shapes that touch the seed, unless they bring a paragraph or a table.
fn take_ink(scene: &Scene, seed: &mut Seed) {
    let height = scene.text_height;
    // The lines of a diagram also go on from its words.
    let (from, reach) = if seed.is_diagram() {
        (seed.area, WORD_REACH * height)
    } else {
        (seed.core, TOUCH * height)
    };
    let mut found = Vec::new();
    for network in &scene.networks {
        // A frame round a diagram holds its title too.
        let reach = if network.area.contains_rect(from) {
            TOUCH * height
        } else {
            reach
        };
        let touches = |rule: &Rect| distance(*rule, from) <= reach;
        // A rule between two sections may pass close by.
        let is_separator = network.rules.len() == 1
            && distance(network.area, from) > TOUCH * height
            && long_side(network.area) > long_side(from);
        let is_frame = network.area.inset(reach).contains_rect(from)
            && from.area() > LEAST_IN_FRAME * network.area.area();
        let is_plot_frame =
            is_frame && scene.labels_in(network.area).len() == scene.labels_in(from).len();
        if is_plot_frame || (!is_separator && network.rules.iter().any(touches)) {
            found.push(network.area);
        }
    }
    let shapes = scene.shapes.touching(from.inset(reach.max(NEAR * height)));
    found.extend(
        shapes
            .filter(|it| it.kind != Kind::Marker)
            .map(|shape| shape.area),
    );
    if seed.evidence.has_axes
        && !scene
            .rules
            .touching(from)
            .any(|&rule| rule.width() > MOSTLY * from.width().max(from.height()))
    {
        // A plot without lines goes on as far as there are bars or boxes level with it.
        let level = seed
            .area
            .inflate(seed.area.height().max(FAR_REACH * height), NEAR * height);
        let shapes = scene
            .shapes
            .touching(level)
            .filter(|it| it.kind == Kind::Other)
            .map(|it| it.area);
        let networks = scene
            .networks
            .iter()
            .filter(|it| it.rules.len() > 1)
            .map(|it| it.area);
        found.extend(
            shapes
                .chain(networks)
                .filter(|&it| it.overlaps(level) && overlap_y(it, level) >= it.height()),
        );
    }
    for area in found {
        let wide = seed.area.union(area);
        let is_met = |block: &&TextBlock| {
            distance(block.area, wide) < 0.0 && distance(block.area, seed.area) >= 0.0
        };
        // The text of a diagram's box may have a few lines.
        let is_in_box = |block: &TextBlock| {
            seed.is_diagram() && !block.is_table() && area.contains_rect(block.area)
        };
        if scene.blocks.iter().filter(is_met).all(is_in_box) {
            (seed.core, seed.area) = (seed.core.union(area), wide);
        }
    }
}

fn take_labels(scene: &Scene, seed: &mut Seed) {
    let (height, area) = (scene.text_height, seed.area);
    let far = (LEGEND_REACH * long_side(seed.core)).max(REACH * height);
    let mut near: Vec<&Label> = scene.labels.touching(area.inset(far)).collect();
    near.retain(|label| !area.contains_rect(label.area));
    let inside = scene.labels_in(area);
    let around = Surroundings {
        scene,
        seed,
        frame: frame_around(scene, area),
        size: median(inside.iter().filter(|it| it.is_word).map(|it| it.height)).unwrap_or(height),
        near: &near,
    };
    let mut found = Vec::new();
    for label in near.iter().filter(|label| around.has_label(label)) {
        let whole = label.key.map_or(label.area, |key| key.union(label.area));
        found.push(label.block.map_or(whole, |block| scene.blocks[block].area));
    }
    let markers = scene.shapes.touching(area.inflate(
        REACH * height,
        if seed.evidence.has_axes {
            REACH * height
        } else {
            0.0
        },
    ));
    found.extend(
        markers
            .filter(|it| it.kind == Kind::Marker)
            .map(|marker| marker.area),
    );
    // The numbers of a scale may go on where the drawing has no ink.
    let is_held = |scale: &&Scale| {
        scale
            .labels
            .iter()
            .filter(|&&label| area.contains_rect(label))
            .count()
            >= 2
    };
    found.extend(scene.scales.iter().filter(is_held).map(|scale| scale.area));
    for own in found {
        if !scene.meets_new_block(seed.area.union(own), &[seed.area, own]) {
            seed.area = seed.area.union(own);
        }
    }
}

/// What lies round a seed.
struct Surroundings<'a> {
    scene: &'a Scene,
    seed: &'a Seed,
    frame: Option<Rect>,
    /// The height of the labels that the seed has.
    size: f64,
    near: &'a [&'a Label],
}

impl Surroundings<'_> {
    fn has_label(&self, label: &Label) -> bool {
        let (height, seed, own) = (self.scene.text_height, self.seed, label.area);
        let (area, has_axes) = (seed.area, seed.evidence.has_axes);
        let unit = label.height.clamp(height, TALLEST_LETTER * height);
        let gap = distance(label.key.map_or(own, |key| key.union(own)), area) / unit;
        let is_beside = overlap_y(own, area) > 0.5 * own.height();
        let is_over_or_under = overlap_x(own, area) > MOSTLY * own.width();
        let is_short = own.width() < SHORTEST_TITLE * unit;
        if let Some(block) = label.block {
            return self.has_block(&self.scene.blocks[block]);
        }
        let is_title = own.y1 <= area.y0
            && label.is_word
            && label.key.is_none()
            && (label.height > TITLE_SIZE * self.size || (has_axes && !is_short))
            && self.is_alone(own)
            && !self.has_panels();
        if is_title {
            return false;
        }
        if let Some(frame) = self.frame {
            return frame.contains_rect(own);
        }
        let near = if seed.is_diagram() { WORD_REACH } else { NEAR };
        if gap <= near
            && (is_beside || is_over_or_under || is_short || !label.is_word || seed.is_diagram())
        {
            return true;
        }
        if is_legend_entry(label, self.near) {
            return is_beside
                || gap
                    <= if overlap_x(own, area) > 0.0 {
                        FAR_REACH
                    } else {
                        REACH
                    };
        }
        if is_beside {
            return gap <= if has_axes { FAR_REACH } else { REACH };
        }
        let is_centred = (own.center().x - seed.core.center().x).abs() < CENTRED * area.width();
        let is_axis_title = has_axes && is_centred && !has_axis_title(self.scene, seed);
        gap <= REACH && is_over_or_under && (is_axis_title || !self.is_alone(own))
    }

    /// A legend without known samples looks like a block, and so do wrapped or slanted labels.
    fn has_block(&self, block: &TextBlock) -> bool {
        let (seed, height) = (self.seed, self.scene.text_height);
        let is_at_axis = block.area.y0 > seed.core.y1
            && distance(block.area, seed.core) < NEAR * height
            && overlap_x(block.area, seed.area) > NEARLY_ALL * block.area.width();
        let is_beside = overlap_y(block.area, seed.area) > NEARLY_ALL * block.area.height()
            && block.area.width() < WIDEST_LEGEND * seed.area.width()
            && distance(block.area, seed.area) < FAR_REACH * height;
        let is_close = distance(block.area, seed.core) < NEAR * height;
        let is_in_frame = self
            .frame
            .is_some_and(|frame| frame.contains_rect(block.area));
        (seed.evidence.has_axes || seed.evidence.has_bars)
            && !block.is_prose
            && (is_at_axis
                || (is_beside && is_close)
                || (!block.is_large() && (is_beside || is_in_frame)))
    }

    /// Whether the seed holds plots above one another. Each has a title, which must stay with it.
    fn has_panels(&self) -> bool {
        let mut down = self
            .scene
            .scales
            .iter()
            .filter(|it| it.runs_down && self.seed.area.contains_rect(it.area));
        let first = down.next();
        first.is_some_and(|first| {
            down.any(|it| {
                overlap_y(it.area, first.area) < 0.0 && overlap_x(it.area, first.area) > 0.0
            })
        })
    }

    /// Whether no other loose word stands in the same line above or below the seed.
    fn is_alone(&self, own: Rect) -> bool {
        !self.near.iter().any(|other| {
            other.block.is_none()
                && other.area != own
                && overlap_y(other.area, own) > 0.0
                && overlap_x(other.area, self.seed.area) > 0.0
        })
    }
}

/// Whether the seed already has an axis title: a single label at its foot, well below its ink.
fn has_axis_title(scene: &Scene, seed: &Seed) -> bool {
    let foot = Rect {
        y0: seed.area.y1 - 1.0,
        ..seed.area
    };
    scene.labels.touching(foot).count() == 1
        && seed.area.y1 - seed.core.y1 > REACH * scene.text_height
}

/// A bullet is no sample, so a small one counts only beside short text.
fn is_legend_entry(label: &Label, near: &[&Label]) -> bool {
    let Some(key) = label.key else {
        return false;
    };
    let is_alike = |other: &&&Label| {
        other
            .key
            .is_some_and(|other| (other.width() - key.width()).abs() <= SOFT_EDGE)
    };
    let mut entries = near.iter().filter(is_alike);
    long_side(key) > SMALL_LETTER * label.height
        || entries.all(|entry| 2.0 * entry.area.width() < LEAST_PROSE * entry.height)
}

/// The nearest rules on all four sides of an area, if they make a frame that holds little else.
fn frame_around(scene: &Scene, area: Rect) -> Option<Rect> {
    let mut frame = Rect::new(f64::MIN, f64::MIN, f64::MAX, f64::MAX);
    for &rule in &scene.rules.all {
        let spans_width = is_horizontal(rule) && rule.x0 <= area.x0 && rule.x1 >= area.x1;
        let spans_height = !is_horizontal(rule) && rule.y0 <= area.y0 && rule.y1 >= area.y1;
        if spans_width && rule.y1 <= area.y0 {
            frame.y0 = frame.y0.max(rule.y1);
        }
        if spans_width && rule.y0 >= area.y1 {
            frame.y1 = frame.y1.min(rule.y0);
        }
        if spans_height && rule.x1 <= area.x0 {
            frame.x0 = frame.x0.max(rule.x1);
        }
        if spans_height && rule.x0 >= area.x1 {
            frame.x1 = frame.x1.min(rule.x0);
        }
    }
    let is_own =
        area.area() > LEAST_IN_FRAME * frame.area() && !scene.meets_new_block(frame, &[area]);
    is_own.then_some(frame)
}
