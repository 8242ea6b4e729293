//! Finds the bars of a chart that may have no axes: equally thick, side by side, and of different
//! lengths.

use kurbo::Rect;

use super::scene::{Kind, Placed, Scene, Shape};
use crate::geometry::{Span, Turn, bounds, cover};
use crate::measures::{IN_LINE, NEARLY_ALL, SOFT_EDGE, STROKE, WIDE_BLANK};
use crate::nearby::Groups;

/// A bar is at least this thick, and the longest of a chart at least this long.
const THINNEST: f64 = 0.4;
const LEAST_LENGTH: f64 = 6.0;
/// The widest blank between two bars, in their thicknesses.
const WIDEST_GAP: f64 = 5.0;
/// A chart's bars end at this many different places or more. Shaded rows all end alike.
const LEAST_ENDS: usize = 3;
/// Shading that its text fills to more than this share of its length is a highlight.
const FULLEST: f64 = 0.6;

/// The bars of one chart differ in thickness by at most this share, beside their soft edges.
const UNEQUAL: f64 = 0.05;

/// The area of each set of bars, with the text that stands in their rows.
pub fn find(scene: &Scene) -> Vec<Rect> {
    let height = scene.text_height;
    let mut charts = Vec::new();
    for turn in [Turn::None, Turn::Clockwise] {
        let mut bars = Vec::new();
        for &shape in &scene.shapes.all {
            let area = turn.apply(shape.area);
            if is_bar(scene, &shape) && area.height() >= THINNEST * height {
                bars.push(Shape { area, ..shape });
            }
        }
        let bars = Placed::new(bars, |bar| bar.area);
        let mut groups = Groups::new(bars.all.len());
        for (index, bar) in bars.all.iter().enumerate() {
            let thickness = bar.area.height();
            for other in bars.indices(
                bar.area
                    .inflate(WIDE_BLANK * height, WIDEST_GAP * thickness),
            ) {
                let Shape { area, kind, .. } = bars.all[other];
                let shares_base = (area.x0 - bar.area.x0)
                    .abs()
                    .min((area.x1 - bar.area.x1).abs())
                    <= SOFT_EDGE;
                if (area.height() - thickness).abs() <= SOFT_EDGE + UNEQUAL * thickness
                    && (shares_base || ![kind, bar.kind].contains(&Kind::Ground))
                {
                    groups.join(index, other);
                }
            }
        }
        for group in groups.gather(bars.all.iter().map(|bar| bar.area)) {
            let places = |edge: fn(&Rect) -> f64| {
                cover(
                    group.iter().map(|bar| Span::new(edge(bar), edge(bar))),
                    STROKE * height,
                )
                .len()
            };
            if places(|bar| bar.center().y) >= LEAST_ENDS
                && places(|bar| bar.width()) >= LEAST_ENDS.max(group.len() / 2)
                && group.iter().any(|bar| bar.width() >= LEAST_LENGTH * height)
            {
                let mut area =
                    bounds(group.iter().map(|&bar| turn.inverse().apply(bar))).unwrap_or_default();
                if turn == Turn::None {
                    area = with_rows(scene, &group, area);
                }
                charts.push(area);
            }
        }
    }
    charts
}

fn is_bar(scene: &Scene, shape: &Shape) -> bool {
    let mut labels = scene.labels_in(shape.area);
    // Remnants of the shading's edge pass for labels, but are thin or as tall as the shape.
    labels.retain(|label| {
        label.area.height() < NEARLY_ALL * shape.area.height()
            && label.area.width() > STROKE * scene.text_height
    });
    match (shape.kind, &labels[..]) {
        (Kind::Solid, _) | (Kind::Ground, []) => true,
        (Kind::Ground, [label]) => label.area.width() < FULLEST * shape.area.size().max_side(),
        _ => false,
    }
}

/// Widens the area of horizontal bars over each column of text that has a line for every row of
/// bars.
fn with_rows(scene: &Scene, bars: &[Rect], area: Rect) -> Rect {
    let mut level = Vec::new();
    for bar in bars {
        let middle = bar.center().y;
        let row = scene
            .labels
            .touching(Rect::new(f64::MIN, middle, f64::MAX, middle));
        let is_centred =
            |area: &Rect| (area.center().y - middle).abs() < IN_LINE * scene.text_height;
        level.extend(row.map(|label| label.area).filter(is_centred));
    }
    let mut wide = area;
    for column in cover(level.iter().map(|&label| Span::across(label)), 0.0) {
        let own: Vec<Rect> = level
            .iter()
            .copied()
            .filter(|it| column.contains(it.center().x))
            .collect();
        if own.len() >= cover(bars.iter().map(|&bar| Span::down(bar)), -SOFT_EDGE).len() {
            wide = own.into_iter().fold(wide, |all, label| all.union(label));
        }
    }
    wide
}
