//! Gives each series a dash, a hatching or a marker that no other in its figure has.

use dotline_reflow::FAINTEST;
use hayro::kurbo::{PathEl, Shape};

use super::roles::{Rgb, Role, hue, ink, is_fill};
use crate::read::paths::{Path, Pen};

/// A line's width, and the lengths of its dashes and gaps, in dots. The first ones differ the most.
pub(super) const DASHES: [(f64, &[f64]); 8] = [
    (3.5, &[]),
    (2.6, &[10.0, 5.0]),
    (3.2, &[3.2, 4.0]),
    (1.4, &[]),
    (2.2, &[12.0, 4.0, 2.5, 4.0]),
    (5.5, &[7.0, 5.0]),
    (1.4, &[5.0, 4.0]),
    (4.2, &[14.0, 4.0, 3.0, 4.0]),
];
/// The dots by which a line that cannot be dashed is made heavier.
pub(super) const WEIGHTS: [f64; 4] = [0.0, 3.2, 1.5, 5.5];

/// Whether the dot at (x, y) of a tile is black.
pub(super) type Hatch = fn(usize, usize) -> bool;
pub(super) const TILE: usize = 6;
const BLACK: usize = 1;
pub(super) const HATCHES: [Hatch; 10] = [
    |x, y| (x + y) % TILE < 2,
    |_, _| true,
    |x, y| x < 2 && y < 2,
    |_, y| y < 2,
    |x, y| (x + y) % TILE == 0 || x == y,
    |x, _| x < 2,
    |x, y| (x + TILE - y) % TILE < 2,
    |x, y| x >= 3 || y >= 3,
    |x, y| x == 0 || y == 0,
    |x, y| (x < 3) == (y < 3),
];

/// Outlines within two units, as SVG paths, and whether they are filled.
pub(super) const MARKERS: [(&str, bool); 8] = [
    ("M-1 0A1 1 0 0 0 1 0A1 1 0 0 0 -1 0Z", true),
    ("M-.9 -.9H.9V.9H-.9Z", false),
    ("M-1 -1L1 1M-1 1L1 -1", false),
    ("M0 -1.3L1.2 .8H-1.2Z", true),
    ("M-1 0A1 1 0 0 0 1 0A1 1 0 0 0 -1 0Z", false),
    ("M-1.2 0H1.2M0 -1.2V1.2", false),
    ("M0 1.3L1.2 -.8H-1.2Z", false),
    ("M0 -1.3L1.3 0L0 1.3L-1.3 0Z", true),
];

/// A grey darker than `DARK` counts as black, and one paler than `FAINT` is not a series.
const DARK: u8 = 170;
const FAINT: u8 = 30;
/// An area that is thinner than this many millimetres has no room for hatching.
const THINNEST_HATCHED_MM: f64 = 0.35;
/// A frame with round corners has this many slanted segments, and a curve has more.
const MOST_CORNERS: usize = 4;
/// The shape number that a filled triangle has in its [`Key`].
const WEDGE: usize = 3;

/// How a path prints. A number is an index into the table of its kind.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    AsItIs,
    /// The tint behind the series, whose dots would drown their dashes. It is left out.
    Ground,
    /// A white line on that tint, which prints as a hairline instead.
    GridLine,
    /// The outline of a shape that gets a new one.
    Erased,
    /// A character, which gets a white ground where it lies on hatching.
    Letter,
    Dashed(usize),
    Hatched(usize),
    Marker(usize),
    /// In black.
    Heavier(usize),
}

pub(super) struct Styled {
    /// Empty if nothing changes.
    pub paths: Vec<(Path, Style)>,
    /// Some colours are not kept apart.
    pub has_alike: bool,
}

/// What tells two series of one kind apart: a colour, and a dash or a shape that they had already.
type Key = (Rgb, usize);

/// The series of one kind in the order in which they are first drawn, and the styles for them.
struct Table {
    keys: Vec<Key>,
    styles: Vec<usize>,
    /// A black or grey series of this kind is in the figure too.
    has_grey: bool,
}

impl Table {
    fn new(
        keys: impl Iterator<Item = Key>,
        styles: impl Iterator<Item = usize>,
        has_grey: bool,
    ) -> Self {
        let mut table = Self {
            keys: Vec::new(),
            styles: styles.collect(),
            has_grey,
        };
        for key in keys {
            if table.keys.len() <= table.styles.len() && !table.keys.contains(&key) {
                table.keys.push(key);
            }
        }
        table
    }

    fn is_needed(&self) -> bool {
        let Some((first, _)) = self.keys.first() else {
            return false;
        };
        self.has_grey || self.keys.iter().any(|(colour, _)| colour != first)
    }

    /// So many colours are a scale, whose tones say more than patterns would.
    fn overflows(&self) -> bool {
        self.is_needed() && self.keys.len() > self.styles.len()
    }

    fn style(&self, key: Option<Key>) -> Option<usize> {
        let index = self.keys.iter().position(|&known| Some(known) == key)?;
        (self.is_needed() && !self.overflows()).then(|| self.styles[index])
    }
}

fn line_key(path: &Path) -> Option<Key> {
    let Pen::Stroke { dashes, width } = &path.pen else {
        return None;
    };
    let is_dotted = dashes.first().is_some_and(|dash| *dash <= 1.5 * width);
    Some((hue(path)?, dashes.len() + usize::from(is_dotted)))
}

/// The share of its rectangle that a marker covers tells its shape, whatever its size.
fn marker_key(path: &Path) -> Option<Key> {
    let share = path.outline.area().abs() / path.area.area();
    let shape = [0.3, 0.62, 0.9]
        .iter()
        .filter(|&&least| share > least)
        .count();
    Some((hue(path)?, 2 * shape + usize::from(is_fill(path))))
}

/// All series of a figure.
struct Tables {
    lines: Table,
    areas: Table,
    /// Lines that come as thin fills, which can only be made heavier.
    outlined: Table,
    markers: Table,
    replaces_markers: bool,
}

pub(super) fn choose(paths: Vec<(Path, Role)>, has_axes: bool) -> Styled {
    if of(&paths, Role::Ground).any(|ground| ink(ground) > DARK) {
        // On a dark ground, patterns in black would not show.
        let colours = paths.iter().filter_map(|(path, _)| Some((hue(path)?, 0)));
        return Styled {
            paths: Vec::new(),
            has_alike: Table::new(colours, 0..2, false).is_needed(),
        };
    }
    let tables = Tables::new(&paths, has_axes);
    let has_ground = of(&paths, Role::Ground).any(|ground| ink(ground) >= FAINTEST);
    let mut styles: Vec<Style> = Vec::new();
    for (index, (path, role)) in paths.iter().enumerate() {
        let style = match role {
            Role::Ground if ink(path) < FAINTEST => Some(Style::AsItIs),
            Role::Ground => Some(Style::Ground),
            Role::Line if has_ground && ink(path) == 0 => Some(Style::GridLine),
            Role::Outline => match (styles[index - 1], paths[index - 1].1) {
                (Style::Hatched(_) | Style::Marker(_) | Style::Dashed(_), _) => Some(Style::Erased),
                (Style::AsItIs, Role::Area) => tables.style(path, Role::Line),
                _ => None,
            },
            _ => tables.style(path, *role),
        };
        styles.push(style.unwrap_or(Style::AsItIs));
    }
    let Tables {
        lines,
        areas,
        outlined,
        markers,
        ..
    } = tables;
    let has_alike = [lines, areas, outlined, markers]
        .iter()
        .any(Table::overflows);
    let is_series = |style: &Style| {
        !matches!(
            style,
            Style::AsItIs | Style::Ground | Style::GridLine | Style::Letter
        )
    };
    let changes = styles.iter().any(is_series);
    let all = paths.into_iter().map(|(path, _)| path).zip(styles);
    Styled {
        paths: if changes { all.collect() } else { Vec::new() },
        has_alike,
    }
}

fn of(paths: &[(Path, Role)], wanted: Role) -> impl Iterator<Item = &Path> {
    paths
        .iter()
        .filter(move |(_, role)| *role == wanted)
        .map(|(path, _)| path)
}

fn greys(paths: &[(Path, Role)], role: Role) -> impl Iterator<Item = &Path> {
    of(paths, role).filter(|path| hue(path).is_none() && ink(path) > FAINT)
}

fn is_broad(path: &&Path) -> bool {
    2.0 * path.outline.area().abs() > THINNEST_HATCHED_MM * path.outline.perimeter(0.01)
}

/// Whether a black or grey line is a series. An axis is straight, and has no sample in the legend.
fn has_grey_line(paths: &[(Path, Role)]) -> bool {
    let is_sample =
        |path: &&Path| path.outline.segments().count() <= 2 && path.area.height() < 0.01;
    let samples: Vec<&Path> = of(paths, Role::Line)
        .filter(|it| hue(it).is_some())
        .filter(is_sample)
        .collect();
    greys(paths, Role::Line).any(|path| {
        let slanted = path
            .outline
            .segments()
            .filter(|part| part.bounding_box().size().min_side() > 0.05);
        let is_curve = slanted.count() > MOST_CORNERS
            && path.outline.elements().last() != Some(&PathEl::ClosePath);
        let is_twin = |sample: &&Path| (sample.area.width() - path.area.width()).abs() < 0.05;
        is_curve || (is_sample(&path) && samples.iter().any(is_twin))
    })
}

impl Tables {
    fn new(paths: &[(Path, Role)], has_axes: bool) -> Self {
        let has_grey = has_axes && has_grey_line(paths);
        let mut keys: Vec<Key> = of(paths, Role::Line).filter_map(line_key).collect();
        // Lines that were solid come first, so that one of them keeps the solid style.
        keys.sort_by_key(|&(_, dash)| dash > 0);
        let dashes = (0..DASHES.len()).filter(|&index| !has_grey || !DASHES[index].1.is_empty());
        let lines = Table::new(keys.into_iter(), dashes, has_grey);

        let area_key = |path: &Path| area_key(path, &lines);
        let grey_areas = || {
            greys(paths, Role::Area)
                .filter(is_broad)
                .filter(|_| has_axes)
        };
        let may_be_black = has_axes && grey_areas().all(|path| ink(path) <= DARK);
        let hatches = (0..HATCHES.len()).filter(|&index| index != BLACK || may_be_black);
        let broad = of(paths, Role::Area).filter(is_broad).filter_map(area_key);
        let areas = Table::new(broad, hatches, grey_areas().next().is_some());
        let thin = of(paths, Role::Area)
            .filter_map(area_key)
            .filter(|key| !areas.keys.contains(key));
        let outlined = Table::new(thin, 0..WEIGHTS.len(), false);

        // A letter that is drawn as a path has holes or a thin body.
        let is_solid =
            |path: &Path| is_fill(path) && path.outline.area().abs() > 0.7 * path.area.area();
        let has_grey = has_axes && greys(paths, Role::Marker).any(is_solid);
        let keys = of(paths, Role::Marker).filter_map(marker_key);
        let markers = Table::new(keys, usize::from(has_grey)..MARKERS.len(), has_grey);
        // Shapes that differ already stay, and so do the arrowheads of a diagram.
        let clashes = |a: &Key| {
            (has_axes || a.1 != WEDGE) && markers.keys.iter().any(|b| a.0 != b.0 && a.1 == b.1)
        };
        let replaces_markers = has_grey || markers.keys.iter().any(clashes);
        Self {
            lines,
            areas,
            outlined,
            markers,
            replaces_markers,
        }
    }

    fn style(&self, path: &Path, role: Role) -> Option<Style> {
        let key = area_key(path, &self.lines).filter(|_| is_fill(path));
        let as_fill = || {
            self.areas
                .style(key)
                .map(Style::Hatched)
                .or(self.outlined.style(key).map(Style::Heavier))
        };
        match role {
            Role::Letter => Some(Style::Letter),
            Role::Line => self.lines.style(line_key(path)).map(Style::Dashed),
            // A grey swatch this small is a full stop, a hyphen or the letter l.
            Role::Swatch if hue(path).is_none() => {
                (path.area.size().min_side() < 1.0).then_some(Style::Letter)
            }
            Role::Area | Role::Swatch => as_fill(),
            // Small bubbles go with the large ones of their colour.
            Role::Marker if self.lines.keys.is_empty() && self.areas.style(key).is_some() => {
                as_fill()
            }
            Role::Marker => {
                let index = self.markers.style(marker_key(path))?;
                Some(if self.replaces_markers {
                    Style::Marker(index)
                } else {
                    Style::Heavier(0)
                })
            }
            Role::Ground | Role::Outline | Role::Other => None,
        }
    }
}

/// The pale band round a curve belongs to that curve, and is no series of its own.
fn area_key(path: &Path, lines: &Table) -> Option<Key> {
    let colour = hue(path)?;
    let is_band = path.colour?[3] < 255 && lines.keys.iter().any(|key| key.0 == colour);
    (!is_band).then_some((colour, 0))
}
