//! Finds the ink from which a drawing may grow.

use kurbo::{Point, Rect};

use super::labels::{Label, TextBlock};
use super::networks::is_horizontal;
use super::scales::{LEAST_LABELS, Scale};
use super::scene::{Kind, Scene, Shape};
use super::{LEAST_KEYED, bars, connectors};
use crate::geometry::{
    Span, Turn, bounds, cover, distance, long_side, overlap_x, overlap_y, share,
};
use crate::measures::{MOSTLY, NEARLY_ALL, SOFT_EDGE};
use crate::nearby::clusters;

/// A scale stands no further than this from its plot.
const SCALE_GAP: f64 = 3.5;
/// A plot is at least this long and this broad, and words cover no more than this share of it.
const LEAST_PLOT: (f64, f64) = (10.0, 3.0);
const MOST_TEXT_IN_PLOT: f64 = 0.14;
/// A scale of numbers has this many labels, none longer than that.
const LEAST_NUMBERS: usize = 4;
const LONGEST_NUMBER: f64 = 6.0;
/// A cloud has at least this many markers at different places, each within `MARKER_GAP` of the
/// next.
const LEAST_MARKERS: usize = 6;
const MARKER_GAP: f64 = 10.0;
/// Shapes that are no further apart than this are parts of one thing.
const SHAPE_GAP: f64 = 1.5;

/// The labels of a scale are further apart than this, and the lines of an address are not.
const LEAST_STEP: f64 = 2.0;
/// More labels than this are a scale however close they are.
const LONGEST_ADDRESS: usize = 5;
/// Without lines, the first bar or box stands up to this far from the scale.
const BARE_SCALE_GAP: f64 = 2.0 * SCALE_GAP;
/// A plot's ticks may reach this far in among its labels.
const MOST_OVERLAP: f64 = 1.2;
/// A grid line starts within a stretch of this length round the middle of its label.
const LABEL_MIDDLE: f64 = 0.4;
/// Markers that are less than this out of line stand in a row, as bullets do.
const SAME_PLACE: f64 = 0.15;
/// This many marks that are no words are the pieces of a dashed curve.
const LEAST_PIECES: usize = 3;

#[derive(Clone, Copy, Default)]
pub struct Evidence {
    pub has_axes: bool,
    pub has_bars: bool,
    /// The weight of its connectors.
    pub connectors: usize,
    /// Its largest cluster of shapes.
    pub solid: Option<Rect>,
}

pub struct Seed {
    /// Its ink without the labels round it.
    pub core: Rect,
    pub area: Rect,
    pub evidence: Evidence,
}

impl Seed {
    fn with(area: Rect, evidence: Evidence) -> Self {
        Self {
            core: area,
            area,
            evidence,
        }
    }

    pub fn is_diagram(&self) -> bool {
        self.evidence.connectors > 0 && !self.evidence.has_axes
    }

    pub fn absorb(&mut self, other: Self) {
        (self.core, self.area) = (self.core.union(other.core), self.area.union(other.area));
        let (own, more) = (&mut self.evidence, other.evidence);
        own.has_axes |= more.has_axes;
        own.has_bars |= more.has_bars;
        own.connectors += more.connectors;
        let solids = own.solid.into_iter().chain(more.solid);
        own.solid = solids.max_by(|a, b| a.area().total_cmp(&b.area()));
    }
}

pub fn find(scene: &Scene) -> Vec<Seed> {
    let (none, mut seeds) = (Evidence::default(), Vec::new());
    for connector in connectors::find(scene) {
        let connectors = connector.weight;
        seeds.push(Seed::with(connector.area, Evidence { connectors, ..none }));
    }
    let shapes = scene
        .shapes
        .all
        .iter()
        .filter(|shape| shape.kind != Kind::Ground);
    let clusters = clusters(
        shapes.map(|shape| shape.area).collect(),
        SHAPE_GAP * scene.text_height,
    );
    let bars = bars::find(scene);
    for &area in &bars {
        seeds.push(Seed::with(
            area,
            Evidence {
                has_bars: true,
                ..none
            },
        ));
    }
    for &area in &clusters {
        // Plain rectangles may be the shading of empty cells.
        let is_shaped = || {
            scene
                .shapes
                .touching(area)
                .any(|shape| shape.kind == Kind::Other)
        };
        if area.size().min_side() >= LEAST_KEYED * scene.text_height && is_shaped() {
            seeds.push(Seed::with(
                area,
                Evidence {
                    solid: Some(area),
                    ..none
                },
            ));
        }
    }
    let mut plots: Vec<Rect> = scene.networks.iter().map(|network| network.area).collect();
    plots.extend(bars.into_iter().chain(clusters));
    let grounds = scene
        .shapes
        .all
        .iter()
        .filter(|shape| shape.kind == Kind::Ground);
    // A ground with only words on it is the shading of a row.
    let has_ink = |ground: &Rect| {
        let inside = ground.inset(-SOFT_EDGE);
        scene
            .shapes
            .touching(inside)
            .any(|shape| shape.kind != Kind::Ground)
            || scene.rules.touching(inside).next().is_some()
            || scene
                .labels_in(inside)
                .iter()
                .any(|label| label.may_be_drawn())
    };
    plots.extend(grounds.map(|shape| shape.area).filter(has_ink));
    plots.retain(|&plot| {
        is_plot(scene, plot)
            && (scene.scales.iter().any(|it| runs_along(scene, it, plot))
                || has_few_labels(scene, plot))
    });
    for scale in &scene.scales {
        plots.extend(grid_lines(scene, scale));
        plots.extend(
            scene
                .scales
                .iter()
                .filter_map(|other| between(scene, scale, other)),
        );
    }
    plots.extend(curves_on_grids(scene));
    plots.extend(scatters(scene));
    plots.extend(framed_plots(scene));
    for plot in plots {
        seeds.push(Seed::with(
            plot,
            Evidence {
                has_axes: true,
                ..none
            },
        ));
    }
    seeds
}

fn is_plot(scene: &Scene, area: Rect) -> bool {
    let size = area.size() / scene.text_height;
    let holds_text = |block: &TextBlock| block.is_large() && area.contains(block.area.center());
    size.max_side() >= LEAST_PLOT.0
        && size.min_side() >= LEAST_PLOT.1
        && scene.text_share(area) <= MOST_TEXT_IN_PLOT
        && !scene.blocks.iter().any(holds_text)
}

/// Makes a scale horizontal.
fn along(scale: &Scale) -> Turn {
    if scale.runs_down {
        Turn::Clockwise
    } else {
        Turn::None
    }
}

/// Whether a scale stands just outside a plot, along most of one side.
fn runs_along(scene: &Scene, scale: &Scale, plot: Rect) -> bool {
    let (labels, plot) = (along(scale).apply(scale.area), along(scale).apply(plot));
    let gap = -overlap_y(labels, plot) / scene.text_height;
    // The lines of an address follow one another more closely than a scale's labels do.
    let is_open =
        scale.step > LEAST_STEP * scene.text_height || scale.labels.len() > LONGEST_ADDRESS;
    // Without lines, the first bar or box stands further off.
    let is_bare = || {
        scale.runs_down
            && scene
                .rules
                .touching(scale.area.inflate(BARE_SCALE_GAP * scene.text_height, 0.0))
                .next()
                .is_none()
    };
    is_open
        && !plot.inset(-scene.text_height).contains(labels.center())
        && ((-MOST_OVERLAP..SCALE_GAP).contains(&gap)
            || ((0.0..BARE_SCALE_GAP).contains(&gap) && is_bare()))
        && overlap_x(labels, plot) > 0.5 * plot.width().max(labels.width())
}

/// Whether a plot has ink in it, and labels on its left and below it, though too few for a scale.
fn has_few_labels(scene: &Scene, plot: Rect) -> bool {
    let gap = SCALE_GAP * scene.text_height;
    let count = |side: Rect| {
        let is_label = |label: &&Label| {
            label.block.is_none()
                && label.is_text(scene.text_height)
                && distance(label.area, plot) > -SOFT_EDGE
        };
        scene.labels.touching(side).filter(is_label).count()
    };
    let left = Rect::new(plot.x0 - gap, plot.y0, plot.x0, plot.y1);
    let below = Rect::new(plot.x0, plot.y1, plot.x1, plot.y1 + gap);
    let is_ink = |shape: &Shape| {
        shape.kind != Kind::Ground && plot.inset(-SOFT_EDGE).contains_rect(shape.area)
    };
    let is_axis = |rule: &Rect| !is_horizontal(*rule) && rule.height() > MOSTLY * plot.height();
    count(left) >= 2
        && count(below) >= 2
        && scene.shapes.touching(plot).any(is_ink)
        && scene.rules.touching(left.inset(gap / 2.0)).any(is_axis)
}

/// The plot that grid lines span, if one starts at most of the labels of a scale.
fn grid_lines(scene: &Scene, scale: &Scale) -> Option<Rect> {
    let (turn, height) = (along(scale), scene.text_height);
    let line_at = |label: &Rect| {
        let label = turn.apply(*label);
        let beyond = Rect::from_center_size(
            label.center(),
            (
                LABEL_MIDDLE * height,
                label.height() + 2.0 * SCALE_GAP * height,
            ),
        );
        let mut rules = scene.rules.touching(turn.inverse().apply(beyond)).copied();
        rules.find(|&rule| {
            is_horizontal(rule) == scale.runs_down && overlap_y(turn.apply(rule), label) <= 0.0
        })
    };
    let plot = bounds(scale.labels.iter().filter_map(line_at))?;
    (share(&scale.labels, |label| line_at(label).is_some()) > MOSTLY && is_plot(scene, plot))
        .then_some(plot)
}

/// The axes and frames that have a scale of numbers along their side, however much text is in them.
pub fn framed_plots(scene: &Scene) -> Vec<Rect> {
    let is_of_numbers = |scale: &&Scale| {
        scale.runs_down
            && scale.labels.len() >= LEAST_NUMBERS
            && scale.area.width() < LONGEST_NUMBER * scene.text_height
    };
    let mut plots = Vec::new();
    for scale in scene.scales.iter().filter(is_of_numbers) {
        for network in scene
            .networks
            .iter()
            .filter(|it| runs_along(scene, scale, it.area))
        {
            let holds_prose =
                |block: &TextBlock| block.is_prose && network.area.contains(block.area.center());
            // An axis ends near its last number.
            let fits = network.area.height() < scale.area.height() + 2.0 * scale.step;
            if fits
                && network.area.width() >= LEAST_PLOT.0 * scene.text_height
                && !scene.blocks.iter().any(holds_prose)
            {
                plots.push(network.area);
            }
        }
    }
    plots
}

/// The plots in which a long curve runs among grid lines, whose labels may be too small to be seen.
fn curves_on_grids(scene: &Scene) -> Vec<Rect> {
    let mut plots = Vec::new();
    for curve in scene
        .shapes
        .all
        .iter()
        .filter(|it| matches!(it.kind, Kind::Stroke | Kind::Other))
    {
        let area = curve.area;
        let is_grid_line = |rule: &&Rect| {
            is_horizontal(**rule)
                && overlap_x(**rule, area) > NEARLY_ALL * rule.width().max(area.width())
        };
        let near = area.inflate(0.0, SCALE_GAP * scene.text_height);
        let lines: Vec<Rect> = scene
            .rules
            .touching(near)
            .filter(is_grid_line)
            .copied()
            .collect();
        let plot = lines.iter().fold(area, |all, &line| all.union(line));
        if lines.len() >= LEAST_LABELS
            && is_plot(scene, plot)
            && scene.labels_in(plot).iter().filter(|it| it.is_word).count() < lines.len()
        {
            plots.push(plot);
        }
    }
    plots
}

/// The clouds of markers that may be scatter charts. Markers in rows, such as bullets and the
/// buttons of a form, do not count.
fn scatters(scene: &Scene) -> Vec<Rect> {
    let is_marker = |shape: &&Shape| shape.kind == Kind::Marker;
    let markers = scene.shapes.all.iter().filter(is_marker).map(|it| it.area);
    let mut clouds = clusters(markers.collect(), MARKER_GAP * scene.text_height);
    clouds.retain(|&cloud| {
        let own: Vec<Point> = scene
            .shapes
            .touching(cloud)
            .filter(is_marker)
            .map(|it| it.area.center())
            .collect();
        let places = |along: fn(&Point) -> f64| {
            cover(
                own.iter().map(|it| Span::new(along(it), along(it))),
                SAME_PLACE * scene.text_height,
            )
            .len()
        };
        places(|it| it.x).min(places(|it| it.y)) >= LEAST_MARKERS
            && is_plot(scene, cloud)
            && scene
                .labels_in(cloud)
                .iter()
                .filter(|it| it.is_word)
                .count()
                < own.len() / 2
    });
    clouds
}

/// The plot that two scales span, if they meet in a corner.
fn between(scene: &Scene, down: &Scale, across: &Scale) -> Option<Rect> {
    // The labels of two axes never stand in one line, as those of a form do.
    let is_in_line = |label: &Rect| Span::down(across.area).contains(label.center().y);
    if !down.runs_down || across.runs_down || down.labels.iter().any(is_in_line) {
        return None;
    }
    let (x, y) = (
        -overlap_x(down.area, across.area),
        -overlap_y(down.area, across.area),
    );
    let slack = SCALE_GAP * scene.text_height;
    let (columns, rows) = (Span::across(across.area), Span::down(down.area));
    let plot = Rect::new(columns.start, rows.start, columns.end, rows.end);
    let has_ink = scene
        .shapes
        .touching(plot)
        .any(|shape| shape.kind != Kind::Ground)
        || scene
            .labels_in(plot)
            .iter()
            .filter(|label| label.may_be_drawn())
            .count()
            >= LEAST_PIECES
        || scene
            .rules
            .touching(plot)
            .any(|&rule| long_side(rule) < 0.5 * plot.width());
    let meet =
        (-slack..across.step + slack).contains(&x) && (-slack..down.step + slack).contains(&y);
    (meet && has_ink && is_plot(scene, plot)).then(|| down.area.union(across.area))
}
