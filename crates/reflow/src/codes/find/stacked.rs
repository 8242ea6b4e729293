//! Reads a PDF417 code, from its start pattern on.

use kurbo::{Rect, Size, Vec2};
use rxing::pdf417::pdf_417_common::SYMBOL_TABLE;

use super::cells::{Crossings, SAMPLES, Tones};
use super::lines::Lines;
use super::{Found, LINE_STEP, cells, decode, lattice};
use crate::codes::code::{Code, Shape, Symbol};
use crate::geometry::{Span, Turn};
use crate::image::plane::Plane;
use crate::measures::{HALF_INK, SOFT_EDGE};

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
/// For each direction: whether the code runs backwards, and which of the start pattern's eight
/// edges lie at `START_BARS`.
const START_EDGES: [(bool, [usize; 4]); 2] = [(false, [0, 2, 4, 6]), (true, [7, 5, 3, 1])];
/// The rows take their patterns from this many clusters in turn, whose numbers count modulo that.
const CLUSTERS: usize = 3;
const CLUSTER_MODULUS: u32 = 9;

/// The first bar has eight modules, and is more than this many wide where ink has shrunk.
const WIDE_BAR: f64 = 7.0;
/// The module that the start pattern gives may be too small by this factor.
const MODULE_ERROR: f64 = 1.1;
/// The next codeword's border is looked for this many steps before and after its expected place.
const BORDER_STEPS: i32 = 5;
/// Such a step is this share of a module, which is as exact as the greys can tell.
const BORDER_STEP: f64 = 0.25;
/// A codeword has a module with this share of the code's contrast. The quiet zone has none.
const LEAST_INK: f64 = 0.2;
/// The greys rise by this share of the contrast at a codeword's border, also where it is blurred.
const LEAST_RISE: f64 = 0.25;
/// Rows of fewer pixels than this cannot be told apart.
const LEAST_ROW_PIXELS: f64 = 1.8;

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
        for (is_reversed, order) in START_EDGES {
            let distances = order.map(|index| (edges[index] - edges[order[0]]).abs());
            let module = distances[3] / START_BARS[3];
            // Each edge is rounded to a pixel, and must still be nearest to its own module.
            let slack = module.midpoint(1.0);
            let is_near =
                |(distance, modules): (&f64, f64)| (distance - modules * module).abs() < slack;
            let wide_bar = if is_reversed {
                edges[7] - edges[6]
            } else {
                edges[1] - edges[0]
            };
            if wide_bar > WIDE_BAR * module && distances.iter().zip(START_BARS).all(is_near) {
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
    let longest = MODULE_ERROR * (WORDS.end() * WORD) as f64 * start.module;
    let strip = upright
        .with_size((longest, upright.height()))
        .inset(SOFT_EDGE);
    let strip = strip.expand().intersect(
        turn.inverse()
            .apply(lines.plane.area().inset(2.0 * SOFT_EDGE)),
    );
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
    let tones = Tones::of(pixels, bars.inflate(module.min(SOFT_EDGE), 0.0))?;
    let grey = |x: f64| {
        let at = |x: f64| f64::from(means.get(x as usize).copied().unwrap_or(tones.paper));
        let part = (x - 0.5).fract();
        (1.0 - part) * at(x - 0.5) + part * at(x + 0.5)
    };
    let contrast = f64::from(tones.ink - tones.paper);
    let (mut border, mut words) = (bars.x0, 0);
    while words < *WORDS.end() {
        let rise = |x: &f64| grey(x + module / 2.0) - grey(x - module / 2.0);
        let near = (-BORDER_STEPS..=BORDER_STEPS)
            .map(|step| border + (WORD as f64 + BORDER_STEP * f64::from(step)) * module);
        let next = near.max_by(|a, b| rise(a).total_cmp(&rise(b)))?;
        let is_inked = |index: usize| {
            grey(border + (index as f64 + 0.5) * module)
                > f64::from(tones.paper) + LEAST_INK * contrast
        };
        if rise(&next) < LEAST_RISE * contrast || !(2..WORD - 2).any(is_inked) {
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
    let about = *ROWS.start() as f64 - 0.5
        ..(*ROWS.end() as f64 + 0.5).min(area.height() / LEAST_ROW_PIXELS);
    let mut choices = lattice::fit(&edges, area.height(), about);
    // Sharp edges fit halves and thirds of a row just as well as rows.
    choices.sort_by(|a, b| b.pitch.total_cmp(&a.pitch));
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
    const START_PATTERN: u32 = 0b1_1111_1110_1010_1000;
    const STOP_PATTERN: u32 = 0b1_1111_1101_0001_0100;
    let is_dark = |pattern: u32, at: usize| pattern >> (WORD - 1 - at) & 1 == 1;
    let clusters: [Vec<u32>; CLUSTERS] = std::array::from_fn(|row| {
        let is_in = |pattern: &u32| cluster(*pattern) == (CLUSTERS * row) as u32;
        SYMBOL_TABLE.iter().copied().filter(is_in).collect()
    });
    let mut cells = Plane::blank(middles.width, 0);
    let mut doubts = 0;
    for y in 0..middles.height() {
        let patterns = &clusters[y % CLUSTERS];
        for (index, greys) in middles.row(y).chunks_exact(WORD).enumerate() {
            let seen = greys
                .iter()
                .fold(0, |bits, &grey| bits << 1 | u32::from(grey >= HALF_INK));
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
                START_PATTERN
            } else if patterns.binary_search(&seen).is_ok() {
                seen
            } else {
                // The compact form of the code has no stop pattern.
                let stop = is_last.then_some(STOP_PATTERN);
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
    let mut sum = 2 * CLUSTER_MODULUS;
    for is_added in [false, true, false, true] {
        pattern >>= pattern.trailing_zeros().min(u32::BITS - 1);
        let bar = pattern.trailing_ones();
        pattern >>= bar;
        sum = if is_added { sum + bar } else { sum - bar };
    }
    sum % CLUSTER_MODULUS
}
