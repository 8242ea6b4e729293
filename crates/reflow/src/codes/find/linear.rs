//! Reads one row of bars.

use kurbo::Rect;

use super::lattice::{Edge, Lattice};
use super::lines::{BLURRED, CLEAR, Lines};
use super::{Found, LINE_STEP, decode, lattice, lines};
use crate::codes::code::{Code, Reading, Symbol};
use crate::geometry::{Span, quantile};
use crate::measures::{HIGHEST_DECILE, LOWEST_DECILE, NARROW_BARS, ROUNDING, SOFT_EDGE};

/// The shortest codes in use have this many bars, and the longest fewer than this.
pub const FEWEST_BARS: usize = 13;
const MOST_BARS: usize = 500;
const WIDEST_MODULES: f64 = 4.0;
/// In every kind of code, the mean bar or space has between these many modules.
const LEAST_MEAN_MODULES: f64 = 1.2;
const MOST_MEAN_MODULES: f64 = 2.2;
/// A space of this many times the mean of all bars and spaces ends a code.
const QUIET_MEANS: f64 = 3.6;
/// The lines whose mean is read. More would blur a code that lies askew.
const MEAN_LINES: usize = 16;
/// The bars to leave out at the start and at the end, in case they are the sides of a frame.
const TRIMS: [(usize, usize); 7] = [(0, 0), (1, 1), (1, 0), (0, 1), (2, 2), (2, 1), (1, 2)];
/// The stems of a line of text can spell a code that has no checksum, or a weak one. But they are
/// fewer modules tall than this, and have more letters close beside them.
const LEAST_HEIGHT_MODULES: f64 = 8.0;
const LEAST_QUIET_MODULES: f64 = 2.0;
/// Bars that do not decode are taken for a code only if they fit their modules this well.
const SURE_FIT: f64 = 0.85;

/// A line with more edges than this many for each of those bars crosses a dithered picture.
const MOST_EDGES_TO_A_BAR: usize = 20;
/// Bars of one width may differ by this many pixels, since rasterising rounds each edge.
const ROUNDED_EDGE: f64 = 0.45;
/// Such bars may also differ by this share of a module, since print is uneven.
const UNEVEN_PRINT: f64 = 0.1;
/// Edges that fit their lattice worse than this, from 0 to 1, are rounded one by one instead.
const LEAST_FIT: f64 = 0.4;
/// A wide bar has at most this many modules, by the standards of the codes that have two widths.
const WIDEST_RATIO: f64 = 3.0;
/// The module is measured this many times over, each time from the widths that the last gave.
const ROUNDS: usize = 3;
/// The wide bars of a code are at least this many times as wide as the narrow ones, also when
/// blurred.
const LEAST_VARIETY: f64 = 1.6;

/// The groups of bars that stand between quiet zones, and are enough for a code.
pub fn bursts(edges: &[f64]) -> Vec<Span> {
    let (mut bursts, mut open) = (Vec::new(), vec![edges]);
    while let Some(edges) = open.pop() {
        if !(2 * FEWEST_BARS..=MOST_EDGES_TO_A_BAR * MOST_BARS).contains(&edges.len()) {
            continue;
        }
        let span = Span::new(edges[0], edges[edges.len() - 1]);
        let width = |&at: &usize| edges[at + 1] - edges[at];
        let widest = (0..edges.len() - 1).max_by(|a, b| width(a).total_cmp(&width(b)));
        let widest = widest.unwrap_or(0);
        let mean = (span.length() - width(&widest)) / (edges.len() - 2) as f64;
        if width(&widest) < QUIET_MEANS * mean {
            bursts.extend((edges.len() <= 2 * MOST_BARS).then_some(span));
        } else if widest % 2 == 1 {
            open.extend([&edges[..=widest], &edges[widest + 1..]]);
        } else {
            open.extend([&edges[..widest], &edges[widest + 2..]]);
        }
    }
    bursts
}

/// Reads the burst that `line` crosses. Returns the area that need not be tried again.
pub fn read(lines: Lines, line: usize, burst: Span, found: &mut Found) -> Rect {
    let extent = lines.extent(line, burst);
    let area = lines.area(burst, extent.clone());
    if extent.len() <= LINE_STEP {
        return area;
    }
    let middle = extent.start.midpoint(extent.end);
    let reach = MEAN_LINES.min(extent.len() - 2) / 2;
    let pixels = lines.around(burst, SOFT_EDGE);
    let greys = lines.mean(middle - reach..middle + reach, pixels.clone());
    let code = |edges: &[f64], symbol| {
        let span = Span::new(edges[0], edges[edges.len() - 1]);
        let area = lines.area(span, lines.extent(middle, span));
        Code::new(area, lines.turn, symbol)
    };
    let [clear, blurred] = [CLEAR, BLURRED].map(|share| lines::edges(&greys, pixels.start, share));
    let least_module = burst.length() / (MOST_MEAN_MODULES * blurred.len() as f64);
    if (extent.len() as f64) < LEAST_HEIGHT_MODULES * least_module {
        return area;
    }
    let second = (blurred.len() != clear.len()).then_some(&blurred);
    for all in [&clear].into_iter().chain(second) {
        for (before, after) in TRIMS {
            if all.len() < 2 * (FEWEST_BARS + before + after) {
                continue;
            }
            let edges = &all[2 * before..all.len() - 2 * after];
            let Some((widths, reading)) = decoded(edges) else {
                continue;
            };
            let code = code(edges, Symbol::linear(widths, Some(reading)));
            if stands_alone(lines, middle, &code, LEAST_QUIET_MODULES) {
                found.add(code);
                return area;
            }
        }
    }
    let widths = widths_between(&clear);
    if clear.len() >= 2 * FEWEST_BARS && varies(&widths) {
        found.doubt(area, quantile(widths, NARROW_BARS).unwrap_or(0.0));
        if let Some(widths) = by_looks(&clear) {
            let code = code(&clear, Symbol::linear(widths, None));
            if stands_alone(lines, middle, &code, WIDEST_MODULES + 1.0) {
                found.add(code);
            }
        }
    }
    area
}

fn widths_between(edges: &[f64]) -> Vec<f64> {
    edges.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// The widths in modules that make a code of these edges, and what it says.
fn decoded(edges: &[f64]) -> Option<(Vec<f64>, Reading)> {
    let on_lattices = lattices(edges)
        .into_iter()
        .filter_map(|lattice| on_lattice(edges, &lattice));
    let measured = widths_between(edges);
    let guesses = on_lattices.chain([each_rounded(&measured)]);
    for widths in guesses {
        let Some(reading) = are_even(&widths, &measured)
            .then(|| decode::bars(&widths))
            .flatten()
        else {
            continue;
        };
        if !decode::has_two_widths(&reading) {
            return Some((widths, reading));
        }
        let widths = with_one_ratio(&widths, &measured);
        if decode::bars(&widths).as_ref() == Some(&reading) {
            return Some((widths, reading));
        }
    }
    None
}

/// Whether the bars, and the spaces, that are given one width really are about equally wide.
fn are_even(widths: &[f64], measured: &[f64]) -> bool {
    let class = |index: usize| 2 * (widths[index] as usize - 1) + index % 2;
    let mut sums = [(0.0, 0.0); 2 * WIDEST_MODULES as usize];
    for (index, width) in measured.iter().enumerate() {
        let (sum, count) = &mut sums[class(index)];
        (*sum, *count) = (*sum + width, *count + 1.0);
    }
    let means = sums.map(|(sum, count)| sum / f64::max(count, 1.0));
    let mut misfit = 0.0;
    for (index, width) in measured.iter().enumerate() {
        misfit += (width - means[class(index)]).abs() / measured.len() as f64;
    }
    // Rasterising rounds each edge to a pixel.
    misfit < ROUNDED_EDGE + UNEVEN_PRINT * means[0].midpoint(means[1])
}

fn lattices(edges: &[f64]) -> Vec<Lattice> {
    let mut all = Vec::new();
    for (index, &at) in edges.iter().enumerate() {
        all.push(Edge {
            at,
            count: 1.0,
            is_rising: index % 2 == 0,
        });
    }
    let count = edges.len() as f64;
    lattice::fit(
        &all,
        edges[edges.len() - 1] - edges[0],
        LEAST_MEAN_MODULES * count..MOST_MEAN_MODULES * count,
    )
}

/// Moves every edge to its nearest line.
fn on_lattice(edges: &[f64], lattice: &Lattice) -> Option<Vec<f64>> {
    let mut lines = Vec::new();
    for (index, &at) in edges.iter().enumerate() {
        let inward = if index % 2 == 0 { 0.5 } else { -0.5 };
        lines.push(lattice.modules_to(at + inward * lattice.spread).round());
    }
    let mut widths = widths_between(&lines);
    // The lattice knows the spread only up to whole modules, but the thinnest bar is one module.
    let excess = widths.iter().step_by(2).copied().fold(f64::MAX, f64::min) - 1.0;
    for (index, width) in widths.iter_mut().enumerate() {
        *width += if index % 2 == 0 { -excess } else { excess };
    }
    let is_possible = |width: &f64| (1.0..=WIDEST_MODULES).contains(width);
    (lattice.fit > LEAST_FIT && widths.iter().all(is_possible)).then_some(widths)
}

/// Rounds each width by itself, for a code whose modules change along it, as in a photograph.
fn each_rounded(measured: &[f64]) -> Vec<f64> {
    let [bar, space] = [0, 1].map(|first| {
        quantile(measured[first..].iter().step_by(2).copied(), NARROW_BARS).unwrap_or(1.0)
    });
    let spread = (bar - space) / 2.0;
    let (mut module, mut widths) = (bar.midpoint(space), Vec::new());
    for _ in 0..ROUNDS {
        widths.clear();
        for (index, width) in measured.iter().enumerate() {
            let width = width + if index % 2 == 0 { -spread } else { spread };
            widths.push((width / module).round().clamp(1.0, WIDEST_MODULES));
        }
        module = measured.iter().sum::<f64>() / widths.iter().sum::<f64>();
    }
    widths
}

/// Gives every wide bar and space the width that they have on average, to half a module.
fn with_one_ratio(widths: &[f64], measured: &[f64]) -> Vec<f64> {
    let mean = |is_wide: bool| {
        let (mut sum, mut count) = (0.0, 0.0);
        for (&width, measured) in widths.iter().zip(measured) {
            if (width > 1.0) == is_wide {
                (sum, count) = (sum + measured, count + 1.0);
            }
        }
        sum / f64::max(count, 1.0)
    };
    let ratio =
        ((2.0 * mean(true) / mean(false).max(ROUNDING)).round() / 2.0).clamp(2.0, WIDEST_RATIO);
    let width = |&width: &f64| if width > 1.0 { ratio } else { 1.0 };
    widths.iter().map(width).collect()
}

/// Whether both bars and spaces come in clearly different widths, unlike a hatching or a ruler.
fn varies(widths: &[f64]) -> bool {
    [0, 1].into_iter().all(|first| {
        let width = |share| quantile(widths[first..].iter().step_by(2).copied(), share);
        width(HIGHEST_DECILE) > width(LOWEST_DECILE).map(|narrow| LEAST_VARIETY * narrow)
    })
}

/// The modules of a kind of code that the decoder does not know.
pub fn by_looks(edges: &[f64]) -> Option<Vec<f64>> {
    let best = *lattices(edges).first()?;
    on_lattice(edges, &best).filter(|widths| best.fit > SURE_FIT && varies(widths))
}

/// Whether a code is tall enough and has `quiet` modules of blank paper at both ends, and so is not
/// a piece of something else.
fn stands_alone(lines: Lines, line: usize, code: &Code, quiet: f64) -> bool {
    let (span, height) = lines.spans(code.area);
    let edges = |margin: f64| {
        let greys = lines.line(line, lines.around(span, margin));
        lines::edges(&greys, 0, CLEAR).len()
    };
    height.length() >= LEAST_HEIGHT_MODULES * code.module()
        && edges(0.5) == edges(quiet * code.module())
}
