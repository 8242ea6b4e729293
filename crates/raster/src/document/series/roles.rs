//! Classifies each path of a figure by its role. Constants are lengths in heights of a capital.

use std::collections::HashMap;

use hayro::kurbo::{self, BezPath, PathEl, Rect, Shape};

use crate::document::samples::{ink_of, is_colourful};
use crate::read::paths::{Path, Pen};

/// A marker, a legend's swatch and a letter are no larger than this.
const SMALL: f64 = 2.2;
/// A stroke that is shorter than this is a tick or a cap, and has no room for dashes.
const SHORTEST_LINE: f64 = 1.5;
/// A stroke that is broader than this is a band or a ring, and a fill that is thinner is a line.
const BROADEST_LINE: f64 = 0.9;
const THINNEST_AREA: f64 = 0.4;
/// A rectangle with this share of the figure is the ground of its plot.
const LEAST_GROUND: f64 = 0.25;
/// So many small shapes of one size and colour are markers.
const LEAST_MARKERS: usize = 3;
/// The perimeter squared over the area: 16 for a square, 23 for a triangle, and more for a letter.
const MOST_INTRICACY: f64 = 30.0;

pub(super) type Rgb = [u8; 3];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Ground,
    Line,
    Area,
    /// A small plain fill, as in a legend.
    Swatch,
    Marker,
    /// The stroke round the fill that was drawn just before it.
    Outline,
    Letter,
    Other,
}

pub(super) fn rgb(path: &Path) -> Option<Rgb> {
    path.colour.map(|[red, green, blue, _]| [red, green, blue])
}

/// The colour of a path that has a hue.
pub(super) fn hue(path: &Path) -> Option<Rgb> {
    rgb(path).filter(|&rgb| is_colourful(rgb))
}

/// How dark a path is on white paper.
pub(super) fn ink(path: &Path) -> u8 {
    let [red, green, blue, alpha] = path.colour.unwrap_or_default();
    (u16::from(ink_of(red, green, blue)) * u16::from(alpha) / 255) as u8
}

pub(super) fn is_fill(path: &Path) -> bool {
    matches!(path.pen, Pen::Fill { .. })
}

pub(super) fn assign(paths: Vec<Path>, figure: Rect, capital: f64) -> Vec<(Path, Role)> {
    let paths = joined(paths, capital);
    let is_small = |path: &Path| path.area.size().max_side() <= SMALL * capital;
    let size = |path: &Path| {
        [path.area.width(), path.area.height()].map(|side| (10.0 * side / capital).round() as u32)
    };
    // For each colour, the number of its small shapes and of those of each size.
    let (mut small, mut alike) = (HashMap::<_, usize>::new(), HashMap::<_, usize>::new());
    for path in paths
        .iter()
        .filter(|path| !path.is_text && is_small(path) && is_compact(path))
    {
        *small.entry(rgb(path)).or_default() += 1;
        *alike
            .entry((rgb(path), is_fill(path), size(path)))
            .or_default() += 1;
    }
    let mut marker_colours = Vec::new();
    for (&(colour, ..), &count) in &alike {
        if count >= LEAST_MARKERS && 3 * count > small[&colour] {
            marker_colours.push(colour);
        }
    }
    let mut roles: Vec<Role> = Vec::new();
    for (index, path) in paths.iter().enumerate() {
        let before = index.checked_sub(1).map(|index| &paths[index]);
        let outlines = |fill: &Path| {
            is_fill(fill)
                && ink(fill) > 0
                && fill.area.inset(0.1 * capital).contains_rect(path.area)
                && path.area.inset(0.1 * capital).contains_rect(fill.area)
        };
        let intricacy = || path.outline.perimeter(0.01).powi(2) / path.outline.area().abs();
        roles.push(if path.colour.is_none() {
            Role::Other
        } else if path.is_text {
            Role::Letter
        } else if !is_fill(path) && before.is_some_and(outlines) {
            Role::Outline
        } else if is_small(path) && is_compact(path) && marker_colours.contains(&rgb(path)) {
            Role::Marker
        } else if !is_fill(path) {
            if path.area.size().max_side() >= SHORTEST_LINE * capital {
                Role::Line
            } else {
                Role::Other
            }
        } else if is_ground(path, figure, &paths[index + 1..]) {
            Role::Ground
        } else if !is_small(path) {
            Role::Area
        } else if intricacy() <= MOST_INTRICACY || is_rectangle(path) {
            Role::Swatch
        } else {
            Role::Letter
        });
    }
    let mut all: Vec<(Path, Role)> = paths.into_iter().zip(roles).collect();
    samples_as_lines(&mut all, capital);
    all
}

/// About as wide as tall, and no piece of a curve.
fn is_compact(path: &Path) -> bool {
    let size = path.area.size();
    let elements = path.outline.elements();
    let starts = elements
        .iter()
        .filter(|it| matches!(it, PathEl::MoveTo(_)))
        .count();
    let is_closed = || {
        let mut segments = path.outline.segments().map(|it| it.to_cubic());
        let first = segments.next();
        first
            .zip(segments.last())
            .is_some_and(|(first, last)| first.p0.distance(last.p3) < 0.1 * size.max_side())
    };
    size.min_side() > 0.6 * size.max_side() && (is_fill(path) || starts > 1 || is_closed())
}

fn is_rectangle(path: &Path) -> bool {
    path.outline.area().abs() > 0.95 * path.area.area()
}

fn is_ground(path: &Path, figure: Rect, later: &[Path]) -> bool {
    let lies_on_it = |other: &Path| {
        hue(other).is_some() && rgb(other) != rgb(path) && path.area.contains(other.area.center())
    };
    path.area.intersect(figure).area() > LEAST_GROUND * figure.area()
        && is_rectangle(path)
        && later.iter().any(lies_on_it)
}

/// Makes one path of a coloured curve that is drawn piece by piece, so that its dashes run on, and
/// a fill of each stroke that is too broad for dashes.
fn joined(paths: Vec<Path>, capital: f64) -> Vec<Path> {
    let mut all: Vec<Path> = Vec::new();
    for mut path in paths {
        let (Pen::Stroke { width, dashes }, Some(_), false) = (&path.pen, hue(&path), path.is_text)
        else {
            all.push(path);
            continue;
        };
        if *width > BROADEST_LINE * capital {
            let pen = kurbo::Stroke::new(*width).with_caps(kurbo::Cap::Butt);
            let pen = pen.with_dashes(
                0.0,
                if dashes.iter().sum::<f64>() > capital {
                    &dashes[..]
                } else {
                    &[]
                },
            );
            path.outline = kurbo::stroke(&path.outline, &pen, &kurbo::StrokeOpts::default(), 0.01);
            (path.area, path.pen) = (
                path.outline.bounding_box(),
                Pen::Fill { is_even_odd: false },
            );
            all.push(path);
            continue;
        }
        let outline = std::mem::take(&mut path.outline);
        let start = outline.elements().first().and_then(PathEl::end_point);
        let goes_on = |last: &Path| {
            let end = last.outline.elements().last().and_then(PathEl::end_point);
            last.colour == path.colour
                && last.pen == path.pen
                && end.zip(start).is_some_and(|(a, b)| a.distance(b) < 0.01)
        };
        match all.last_mut() {
            Some(last) if goes_on(last) => last.area = last.area.union(path.area),
            _ => all.push(path),
        }
        let index = all.len() - 1;
        append(&mut all[index].outline, outline);
    }
    all
}

/// Appends a path without lifting the pen where it starts at the other's end.
fn append(path: &mut BezPath, more: BezPath) {
    for element in more {
        let end = path.elements().last().and_then(PathEl::end_point);
        if !matches!((element, end), (PathEl::MoveTo(to), Some(end)) if to.distance(end) < 0.01) {
            path.push(element);
        }
    }
}

/// Many legends show a curve as a small box or a thin bar of its colour. That becomes a line, which
/// has room for its dashes.
fn samples_as_lines(paths: &mut [(Path, Role)], capital: f64) {
    let is_sample = |(path, role): &(Path, Role)| {
        let size = path.area.size();
        let is_bar = size.width > 2.0 * size.height && size.width < 3.0 * SMALL * capital;
        *role == Role::Swatch || (*role == Role::Area && is_bar && size.height < SMALL * capital)
    };
    let mut colours: HashMap<Rgb, (Option<Pen>, Vec<usize>, bool)> = HashMap::new();
    for (index, entry @ (path, role)) in paths.iter().enumerate() {
        let Some(colour) = hue(path) else {
            continue;
        };
        let (pen, samples, has_area) = colours.entry(colour).or_default();
        match role {
            Role::Line => *pen = Some(path.pen.clone()),
            _ if is_sample(entry) => samples.push(index),
            Role::Area => *has_area = true,
            _ => {}
        }
    }
    for (pen, samples, has_area) in colours.into_values() {
        let (Some(pen), &[index]) = (pen, &samples[..]) else {
            continue;
        };
        let area = paths[index].0.area;
        let is_thin = area.height() < THINNEST_AREA * capital;
        // An arrow has one small fill too, at the end of its line.
        let is_on_line = |(line, role): &(Path, Role)| {
            let mut points = line.outline.elements().iter().filter_map(PathEl::end_point);
            *role == Role::Line
                && rgb(line) == rgb(&paths[index].0)
                && points.any(|it| area.inset(0.5 * capital).contains(it))
        };
        if (has_area && !is_thin) || paths.iter().any(is_on_line) {
            continue;
        }
        let line = kurbo::Line::new(
            (area.x0.min(area.x1 - SMALL * capital), area.center().y),
            (area.x1, area.center().y),
        );
        let sample = &mut paths[index].0;
        (sample.outline, sample.pen) = (line.to_path(0.1), pen);
        sample.area = area.union(line.bounding_box());
        paths[index].1 = Role::Line;
    }
}
