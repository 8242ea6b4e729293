//! Recognises what is left of a code that cannot be read, as under a watermark or a stamp, so that
//! the job can warn of it.

use std::ops::Range;

use kurbo::{Rect, Size};

use super::cells::{SAMPLES, Tones};
use super::linear::FEWEST_BARS;
use super::lines::{CLEAR, LEAST_CONTRAST, Lines};
use super::{Found, cells, linear, lines};
use crate::codes::looks::LEAST_INK;
use crate::geometry::{Span, long_side, share, short_side};
use crate::image::components::Component;
use crate::image::paper::usual;
use crate::image::plane::Plane;
use crate::measures::{HALF_INK, SOFT_EDGE, SOLID};
use crate::nearby::Nearby;

/// The search starts from this many bars that nothing crosses. Fewer stand in every word.
const FEWEST_CLEAR_BARS: usize = 6;
/// Tall bars that are no code, such as a hatching, are tried again only after this many lines.
const RETRY_LINES: usize = 24;
/// The lines whose median is taken, which is enough to outvote a few strokes.
const MEDIAN_LINES: usize = 15;
/// At least this share of a code's pixels are like the median. A dithered picture has about 0.6.
const LEAST_AGREEMENT: f64 = 0.7;
/// Bars go on as long as a line has this share of their edges. A bold watermark hides over half.
const LEAST_EDGES_LEFT: f64 = 0.3;
/// Bars that cannot be read are at least this many times as tall as the mean bar or space is wide.
/// The stems of narrow letters reach about half of that.
const LEAST_HEIGHT_WIDTHS: f64 = 12.0;
/// The sides of a QR code's finder pattern, of the square in it, and of the smallest QR code.
const FINDER_MODULES: f64 = 7.0;
const FINDER_CORE_MODULES: f64 = 3.0;
const QR_MODULES: f64 = 21.0;
/// With smaller modules, a finder pattern cannot be told from a letter.
const LEAST_MODULE_PIXELS: f64 = 1.5;
/// At least this share of a QR code's corner is dark. Text has less.
const LEAST_DARK_SHARE: f64 = 0.4;

/// Notes the code to which these `edges` along `line` belong, if they are some of its bars. Returns
/// the area that need not be tried again.
///
/// Where no line has enough clear bars, each bar may still be clear along most of its length. So
/// they are also judged in the median of the lines.
pub fn bars(lines: Lines, line: usize, edges: &[f64], found: &mut Found) -> Option<Rect> {
    let (part, rows) = (span_of(edges)?, tall_extent(lines, line, edges)?);
    if look_like_code(edges) {
        found.seen.push(lines.area(part, rows.clone()));
        return Some(lines.area(part, rows));
    }
    let step = rows.len().div_ceil(MEDIAN_LINES);
    let whole = |line| lines.line(line, 0..lines.length());
    let samples: Vec<Vec<u8>> = rows.clone().step_by(step).map(whole).collect();
    let median = |at: usize| usual(samples.iter().map(|sample| sample[at])).unwrap_or(0);
    let medians: Vec<u8> = (0..lines.length()).map(median).collect();
    let bursts = linear::bursts(&lines::edges(&medians, 0, CLEAR));
    let in_vain = lines.area(part, line..line + RETRY_LINES);
    let Some(burst) = bursts.into_iter().find(|burst| burst.overlaps(part)) else {
        return Some(in_vain);
    };
    let pixels = lines.around(burst, SOFT_EDGE);
    let mut agreement = 0.0;
    for sample in &samples {
        let agrees = |at: usize| sample[at].abs_diff(medians[at]) < LEAST_CONTRAST;
        agreement += share(pixels.clone(), agrees) / samples.len() as f64;
    }
    let edges = lines::edges(&medians[pixels.clone()], pixels.start, CLEAR);
    if agreement >= LEAST_AGREEMENT
        && look_like_code(&edges)
        && let Some(rows) = tall_extent(lines, line, &edges)
    {
        found.seen.push(lines.area(burst, rows.clone()));
        return Some(lines.area(burst, rows));
    }
    Some(in_vain)
}

/// Whether some of these bars, side by side, have the widths of a code's.
fn look_like_code(edges: &[f64]) -> bool {
    let mut parts = edges
        .windows(2 * FEWEST_BARS)
        .step_by(2 * FEWEST_CLEAR_BARS);
    parts.any(|part| linear::by_looks(part).is_some())
}

/// From the first edge to the last, if they are enough to start from and no rules of a table.
pub fn span_of(edges: &[f64]) -> Option<Span> {
    let span = Span::new(*edges.first()?, *edges.last()?);
    let inked: f64 = edges.chunks_exact(2).map(|bar| bar[1] - bar[0]).sum();
    (edges.len() >= 2 * FEWEST_CLEAR_BARS && inked >= LEAST_INK * span.length()).then_some(span)
}

/// The lines around `line` that have some of these edges, if they are as many as a code has.
fn tall_extent(lines: Lines, line: usize, edges: &[f64]) -> Option<Range<usize>> {
    let span = span_of(edges)?;
    let pixels = lines.around(span, SOFT_EDGE);
    let goes_on = |other: &usize| {
        let greys = lines.line(*other, pixels.clone());
        let grey = |at: f64| {
            greys
                .get((at - pixels.start as f64) as usize)
                .map_or(0, |it| *it)
        };
        let is_left = |(index, edge): (usize, &f64)| {
            let inward = if index % 2 == 0 { 1.0 } else { -1.0 };
            grey(edge + inward).saturating_sub(grey(edge - inward)) >= LEAST_CONTRAST
        };
        share(edges.iter().enumerate(), is_left) >= LEAST_EDGES_LEFT
    };
    let first = line - (0..line).rev().take_while(goes_on).count();
    let end = line + 1 + (line + 1..lines.count()).take_while(goes_on).count();
    let mean_width = span.length() / edges.len() as f64;
    ((end - first) as f64 >= LEAST_HEIGHT_WIDTHS * mean_width).then_some(first..end)
}

/// Notes the corner of a QR code, if `ring` is one of its finder patterns.
pub fn qr_corner(
    plane: &Plane,
    ring: &Component,
    components: &[Component],
    nearby: &Nearby,
    found: &mut Found,
) {
    let module = long_side(ring.area) / FINDER_MODULES;
    let core = ring
        .area
        .inset((FINDER_CORE_MODULES - FINDER_MODULES) / 2.0 * module);
    let is_core = |&id: &usize| {
        let area = components[id].area;
        core.inset(module / 2.0).contains_rect(area)
            && area.contains_rect(core.inset(-module / 2.0))
            && components[id].density() >= SOLID
    };
    if module < LEAST_MODULE_PIXELS
        || short_side(ring.area) < long_side(ring.area) - module
        || found.has_read(ring.area)
        || !nearby.touching(core).iter().any(is_core)
    {
        return;
    }
    let Some(tones) = Tones::of(plane, ring.area) else {
        return;
    };
    let (side, rest) = (QR_MODULES * module, (QR_MODULES - FINDER_MODULES) * module);
    for (left, up) in [(0.0, 0.0), (rest, 0.0), (0.0, rest), (rest, rest)] {
        let area = Rect::from_origin_size((ring.area.x0 - left, ring.area.y0 - up), (side, side));
        let size = Size::new(QR_MODULES, QR_MODULES) * SAMPLES as f64;
        let middles = cells::middles(&cells::resampled(plane, area, size, tones));
        let cells = cells::settled(&middles, HALF_INK);
        if share(&cells.greys, |&grey| grey > 0) >= LEAST_DARK_SHARE && cells::are_random(&cells) {
            found.seen.push(area);
        }
    }
}
