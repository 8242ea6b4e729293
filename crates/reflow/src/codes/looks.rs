//! Recognises by their looks the barcodes that could not be read, so that layout gives them room.

use kurbo::Rect;

use crate::geometry::{Turn, bounds, overlap_y, quantile, share, short_side};
use crate::image::components::{Component, columns_of, connect, transposed};
use crate::image::plane::Plane;
use crate::measures::{HIGHEST_DECILE, LOWER_QUARTILE, MOSTLY, NARROW_BARS, TALLEST_LETTER};
use crate::nearby::{Groups, Nearby};
use crate::page::{Figure, FigureKind};
use crate::segment::rules::Rule;

/// The shortest barcodes in use have about this many bars.
const LEAST_BARS: usize = 14;

/// Bars fill this share of a code, also under a box. The rules of a table fill less.
pub const LEAST_INK: f64 = 0.15;
/// What joins several bars is at least this many text heights tall.
const TALL_PART: f64 = 3.0;

/// A bar inks more than this share of its rectangle, also where it is a little askew.
const BAR_INK: f64 = 0.6;
/// A bar is at least this many text heights tall, which the stems of letters are not.
const SHORTEST_BAR: f64 = 1.3;
/// Bars that something has joined ink more than this share of their rectangle. A frame has less.
const PART_INK: f64 = 0.4;
/// The spaces of a code are at most this many text heights wide, and half as wide as its bars are
/// tall.
const WIDEST_SPACE: f64 = 1.5;
/// In a large code they may be this share of the bars' height.
const SPACE_IN_TALL_CODE: f64 = 0.12;
/// The bars of a code that is one component run through this share of its height. Its digits take
/// the rest.
const TOOTH: f64 = 0.6;
/// Such a code inks this share of its rectangle. A grid has less, and a box more.
const COMB_INK: std::ops::Range<f64> = 0.3..0.8;
/// One pixel in this many is enough to tell a code's greys. A prime does not fall into line with
/// its modules.
const SAMPLE_STEP: usize = 7;
/// At most this share of a code is neither ink nor paper. A photograph has more.
const MOST_GREY: f64 = 0.3;
/// Most lines through a code have this many stretches of ink and paper. A logo has fewer.
const LEAST_RUNS: usize = 7;
/// The share of a code that is ink, which is about a half.
const MATRIX_INK: std::ops::Range<f64> = 0.33..0.68;
/// The smallest matrix code is this many modules long.
const LEAST_MODULES: f64 = 10.0;

/// A bar, or several that something printed over them has joined.
struct Part {
    area: Rect,
    is_bar: bool,
}

/// The linear codes of a page, either way up.
///
/// Thin bars may have been taken for rules, and a box that is printed over some for shading.
pub fn linear(
    components: &[Component],
    rules: &[Rule],
    shaded: &[Rect],
    text_height: f64,
) -> Vec<Figure> {
    let mut codes = Vec::new();
    for turn in [Turn::None, Turn::Clockwise] {
        let mut parts: Vec<Part> = Vec::new();
        let densities = components
            .iter()
            .map(|component| (component.area, component.density()));
        let mut solid: Vec<Rect> = rules.iter().map(|rule| rule.area).collect();
        for component in components
            .iter()
            .filter(|component| short_side(component.area) >= TALLEST_LETTER * text_height)
        {
            solid.extend(teeth(component, turn));
        }
        for (area, density) in densities.chain(solid.into_iter().map(|area| (area, 1.0))) {
            let area = turn.apply(area);
            let is_bar = density > BAR_INK && area.height() >= 2.0 * area.width();
            if area.height() >= if is_bar { SHORTEST_BAR } else { TALL_PART } * text_height
                && density > PART_INK
            {
                parts.push(Part { area, is_bar });
            }
        }
        let boxes = shaded.iter().map(|&area| turn.apply(area));
        for area in boxes.filter(|area| area.height() >= TALL_PART * text_height) {
            parts.push(Part {
                area,
                is_bar: false,
            });
        }
        parts.sort_by(|a, b| a.area.x0.total_cmp(&b.area.x0));
        let nearby = Nearby::new(parts.iter().map(|part| part.area).collect());
        let mut groups = Groups::new(parts.len());
        for (index, &Part { area, .. }) in parts.iter().enumerate() {
            let reach = (0.5 * area.height())
                .min(WIDEST_SPACE * text_height)
                .max(SPACE_IN_TALL_CODE * area.height());
            for other in nearby.touching(area.inflate(reach, 0.0)) {
                let other_area = parts[other].area;
                if overlap_y(area, other_area) > MOSTLY * area.height().max(other_area.height()) {
                    groups.join(index, other);
                }
            }
        }
        for group in groups.gather(parts) {
            let area = bounds(group.iter().map(|part| part.area)).unwrap_or_default();
            let bars: Vec<Rect> = group
                .iter()
                .filter(|part| part.is_bar)
                .map(|part| part.area)
                .collect();
            let inked: f64 = bars.iter().map(Rect::width).sum();
            if bars.len() < LEAST_BARS || inked < LEAST_INK * area.width() {
                continue;
            }
            // Ink that spreads widens the bars by as much as it narrows the spaces.
            let bar = quantile(bars.iter().map(Rect::width), NARROW_BARS).unwrap_or(1.0);
            let space = quantile(
                bars.windows(2).map(|pair| pair[1].x0 - pair[0].x1),
                NARROW_BARS,
            )
            .unwrap_or(bar);
            codes.push(Figure {
                area: turn.inverse().apply(area),
                kind: FigureKind::LinearCode,
                text_height: None,
                module: Some(bar.midpoint(space).max(1.0)),
            });
        }
    }
    codes
}

/// The bars of a code that touches a rule or has bearer bars, and so is one component. They are upright
/// after `turn`.
fn teeth(component: &Component, turn: Turn) -> Vec<Rect> {
    let least = TOOTH * turn.apply(component.area).height();
    if !COMB_INK.contains(&component.density()) {
        return Vec::new();
    }
    let teeth: Vec<Rect> = if turn == Turn::None {
        connect(columns_of(component, least))
            .iter()
            .map(|tooth| transposed(tooth.area))
            .collect()
    } else {
        let long_runs = component
            .runs
            .iter()
            .copied()
            .filter(|run| f64::from(run.length()) >= least);
        connect(long_runs.collect())
            .iter()
            .map(|tooth| tooth.area)
            .collect()
    };
    if teeth.len() >= LEAST_BARS {
        teeth
    } else {
        Vec::new()
    }
}

/// The size of a module, if `area` looks like a matrix or a stacked code: half ink, in small
/// blocks, all over.
pub fn matrix_module(ink: &Plane, area: Rect) -> Option<f64> {
    let code = ink.crop(area);
    let darkest = quantile(
        code.greys
            .iter()
            .step_by(SAMPLE_STEP)
            .map(|&grey| f64::from(grey)),
        HIGHEST_DECILE,
    )?;
    let is_dark = |grey: &u8| f64::from(*grey) > darkest / 2.0;
    let is_between =
        |&grey: &u8| ((1.0 - MOSTLY) * darkest..MOSTLY * darkest).contains(&f64::from(grey));
    if share(code.greys.iter().step_by(SAMPLE_STEP), is_between) > MOST_GREY {
        return None;
    }
    let mut modules = Vec::new();
    for plane in [code.clone(), code.turned(Turn::Clockwise)] {
        let (mut lengths, mut busy_rows, mut dark) = (Vec::new(), 0, 0);
        for y in 0..plane.height() {
            let runs: Vec<&[u8]> = plane
                .row(y)
                .chunk_by(|a, b| is_dark(a) == is_dark(b))
                .collect();
            busy_rows += usize::from(runs.len() >= LEAST_RUNS);
            dark += runs
                .iter()
                .filter(|run| is_dark(&run[0]))
                .map(|run| run.len())
                .sum::<usize>();
            lengths.extend(runs.iter().map(|run| run.len() as f64));
        }
        let dark_share = dark as f64 / plane.greys.len() as f64;
        if !MATRIX_INK.contains(&dark_share) || busy_rows * 2 < plane.height() {
            return None;
        }
        // About half of all runs are one module long.
        let single = quantile(lengths.iter().copied(), LOWER_QUARTILE)?;
        lengths.retain(|&length| (length / single).round() == 1.0);
        let mean = lengths.iter().sum::<f64>() / lengths.len() as f64;
        modules.push(mean);
    }
    let module = modules[0].min(modules[1]);
    (area.width().max(area.height()) >= LEAST_MODULES * module).then_some(module)
}
