//! Reads a PDF417 code, from its start pattern on.

use kurbo::{Rect, Size, Vec2};
use rxing::pdf417::pdf_417_common::SYMBOL_TABLE;

use super::cells::{Crossings, SAMPLES, Tones};
use super::lines::Lines;
use super::{Found, LINE_STEP, cells, decode, lattice};
use crate::codes::code::{Code, Shape, Symbol};
use crate::geometry::{Span, Turn};
use crate::image::plane::Plane;

/// The modules of a codeword, and of the start and the stop pattern without the last bar.
const WORD: usize = 17;
/// The codewords of a row, with its start and its stop pattern.
const WORDS: std::ops::RangeInclusive<usize> = 3..=34;
const ROWS: std::ops::RangeInclusive<usize> = 3..=90;
/// What does not decode is still a code if it has this many codewords in a row, and is as tall as
/// three rows. A letter's broad stroke with three stems after it is neither.
const SURE_WORDS: usize = 4;
const SURE_HEIGHT_MODULES: f64 = 9.0;
/// The modules from the outer edge of the start pattern to each of its four bars.
const START_BARS: [f64; 4] = [0.0, 9.0, 11.0, 13.0];

/// The four bars of a start pattern.
pub struct Start {
    pub span: Span,
    /// The code goes on towards the start of the line.
    is_reversed: bool,
    module: f64,
}

pub fn starts(edges: &[f64]) -> Vec<Start> {
    let mut starts = Vec::new();
    for edges in edges.windows(8).step_by(2) {
        for (is_reversed, order) in [(false, [0, 2, 4, 6]), (true, [7, 5, 3, 1])] {
            let distances = order.map(|index| (edges[index] - edges[order[0]]).abs());
            let module = distances[3] / START_BARS[3];
            let slack = 0.3 * module + 0.7;
            let is_near =
                |(distance, modules): (&f64, f64)| (distance - modules * module).abs() < slack;
            let wide_bar = if is_reversed {
                edges[7] - edges[6]
            } else {
                edges[1] - edges[0]
            };
            if wide_bar > 7.0 * module && distances.iter().zip(START_BARS).all(is_near) {
                starts.push(Start {
                    span: Span::new(edges[0], edges[7]),
                    is_reversed,
                    module,
                });
            }
        }
    }
    starts
}

/// Reads the code whose start `line` crosses. Returns the area that need not be tried again.
pub fn read(lines: Lines, line: usize, start: &Start, found: &mut Found) -> Rect {
    let extent = lines.extent(line, start.span);
    let bars = lines.area(start.span, extent.clone());
    if extent.len() <= LINE_STEP {
        return bars;
    }
    let turn = lines.turn.then(if start.is_reversed {
        Turn::Half
    } else {
        Turn::None
    });
    let upright = turn.inverse().apply(bars);
    let longest = 1.1 * (WORDS.end() * WORD) as f64 * start.module;
    let strip = upright.with_size((longest, upright.height())).inset(2.0);
    let strip = strip
        .expand()
        .intersect(turn.inverse().apply(lines.plane.area().inset(4.0)));
    let pixels = lines.plane.crop(turn.apply(strip)).turned(turn.inverse());
    let offset = strip.origin().to_vec2();
    let on_plane = |area: Rect| turn.apply(area + offset);
    let Some((area, words)) = measure(&pixels, upright - offset, start.module) else {
        return bars;
    };
    match decoded(&pixels, area, words) {
        Some((area, symbol)) => found.add(Code::new(on_plane(area), turn, symbol)),
        None => {
            found.doubt(on_plane(area), start.module);
            if words >= SURE_WORDS && area.height() >= SURE_HEIGHT_MODULES * start.module {
                found.seen.push(on_plane(area));
            }
        }
    }
    bars
}

/// The code's area and the codewords in each row. Every codeword starts with a bar after a space,
/// so the borders between them run through all rows.
fn measure(pixels: &Plane, bars: Rect, mut module: f64) -> Option<(Rect, usize)> {
    let lines = Lines {
        plane: pixels,
        turn: Turn::None,
    };
    let means = lines.mean(bars.y0 as usize..bars.y1 as usize, 0..pixels.width);
    let tones = Tones::of(pixels, bars.inflate(module.min(2.0), 0.0))?;
    let grey = |x: f64| {
        let at = |x: f64| f64::from(means.get(x as usize).copied().unwrap_or(tones.paper));
        let part = (x - 0.5).fract();
        (1.0 - part) * at(x - 0.5) + part * at(x + 0.5)
    };
    let contrast = f64::from(tones.ink - tones.paper);
    let (mut border, mut words) = (bars.x0, 0);
    while words < *WORDS.end() {
        let rise = |x: &f64| grey(x + module / 2.0) - grey(x - module / 2.0);
        let near = (-5..=5).map(|step| border + (WORD as f64 + 0.25 * f64::from(step)) * module);
        let next = near.max_by(|a, b| rise(a).total_cmp(&rise(b)))?;
        let is_inked = |index: usize| {
            grey(border + (index as f64 + 0.5) * module) > f64::from(tones.paper) + 0.2 * contrast
        };
        if rise(&next) < 0.25 * contrast || !(2..WORD - 2).any(is_inked) {
            break;
        }
        (border, words) = (next, words + 1);
        module = (border - bars.x0) / (words * WORD) as f64;
    }
    let area = Rect {
        x1: border + module,
        ..bars
    };
    WORDS.contains(&words).then_some((area, words))
}

fn decoded(pixels: &Plane, area: Rect, words: usize) -> Option<(Rect, Symbol)> {
    let tones = Tones::of(pixels, area)?;
    let columns = words * WORD + 1;
    let edges = Crossings::of(pixels, area, Turn::None, tones).edges;
    let about = columns as f64 - 1.0..columns as f64 + 1.0;
    let across = *lattice::fit(&edges, area.width(), about).first()?;
    let left = across
        .within(Span::across(area + Vec2::new(across.spread / 2.0, 0.0)))
        .0
        .start;

    let edges = Crossings::of(pixels, area, Turn::Clockwise, tones).edges;
    let about = *ROWS.start() as f64 - 0.5..(*ROWS.end() as f64 + 0.5).min(area.height() / 1.8);
    let mut choices = lattice::fit(&edges, area.height(), about);
    // Sharp edges fit halves and thirds of a row just as well as rows.
    for choice in choices.clone() {
        for parts in 2..=8 {
            let coarser = lattice::with_pitch(&edges, choice.pitch * f64::from(parts));
            choices.extend((coarser.fit > 0.8 * choice.fit).then_some(coarser));
        }
    }
    choices.sort_by(|a, b| b.pitch.total_cmp(&a.pitch));
    choices.dedup_by(|a, b| (a.pitch / b.pitch - 1.0).abs() < 0.004);
    for down in choices {
        let (span, rows) = down.within(Span::down(area));
        if !ROWS.contains(&rows) {
            continue;
        }
        let area = Rect::new(
            left,
            span.start,
            left + columns as f64 * across.pitch,
            span.end,
        );
        let size = Size::new(columns as f64, rows as f64) * SAMPLES as f64;
        let middles = cells::middles(&cells::resampled(pixels, area, size, tones));
        if let Some(cells) = codewords(&middles)
            && let Some(reading) = decode::stacked(&cells)
        {
            return Some((area, Symbol::grid(Shape::Stacked, cells, Some(reading))));
        }
    }
    None
}

/// Settles each codeword on the valid pattern that its greys are nearest to. `None` if most are far
/// from any.
fn codewords(middles: &Plane) -> Option<Plane> {
    const START: u32 = 0b1_1111_1110_1010_1000;
    const STOP: u32 = 0b1_1111_1101_0001_0100;
    let is_dark = |pattern: u32, at: usize| pattern >> (WORD - 1 - at) & 1 == 1;
    let clusters: [Vec<u32>; 3] = std::array::from_fn(|row| {
        let is_in = |pattern: &u32| cluster(*pattern) == 3 * row as u32;
        SYMBOL_TABLE.iter().copied().filter(is_in).collect()
    });
    let mut cells = Plane::blank(middles.width, 0);
    let mut doubts = 0;
    for y in 0..middles.height() {
        let patterns = &clusters[y % 3];
        for (index, greys) in middles.row(y).chunks_exact(WORD).enumerate() {
            let seen = greys
                .iter()
                .fold(0, |bits, &grey| bits << 1 | u32::from(grey >= 128));
            let distance = |pattern: &u32| -> u32 {
                let off = |at: usize| {
                    if is_dark(*pattern, at) {
                        !greys[at]
                    } else {
                        greys[at]
                    }
                };
                (0..WORD).map(|at| u32::from(off(at))).sum()
            };
            let is_last = (index + 2) * WORD > middles.width;
            let pattern = if index == 0 {
                START
            } else if patterns.binary_search(&seen).is_ok() {
                seen
            } else {
                // The compact form of the code has no stop pattern.
                let stop = is_last.then_some(STOP);
                patterns.iter().copied().chain(stop).min_by_key(distance)?
            };
            doubts += usize::from((pattern ^ seen).count_ones() > 1);
            let grey = |at| if is_dark(pattern, at) { 255 } else { 0 };
            cells.greys.extend((0..WORD).map(grey));
        }
        cells.greys.push(255);
        if y >= 2 && 2 * doubts > cells.greys.len() / WORD {
            return None;
        }
    }
    Some(cells)
}

/// Each row takes its patterns from one of three clusters, which the widths of the four bars tell.
fn cluster(mut pattern: u32) -> u32 {
    let mut sum = 18;
    for is_added in [false, true, false, true] {
        pattern >>= pattern.trailing_zeros().min(31);
        let bar = pattern.trailing_ones();
        pattern >>= bar;
        sum = if is_added { sum + bar } else { sum - bar };
    }
    sum % 9
}
