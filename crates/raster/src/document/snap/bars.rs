//! Linear barcodes, across the roll or along it.

use std::ops::Range;

use super::{Lines, PROBE_LINES, QUIET_DOTS, is_white};

/// The white that a code keeps on each side when it grows.
const QUIET_MODULES: usize = 7;
const FEWEST_BARS: usize = 13;
const WIDEST_MODULES: f64 = 4.0;
/// Scanners round widths to modules. An error of this share of a module leaves them too little
/// margin.
const HARMFUL_ERROR: f64 = 0.32;
/// Where wide is only twice narrow, scanners tell the two apart with less to spare.
const HARMFUL_ERROR_AT_TWO_TO_ONE: f64 = 0.2;
/// The most that a measured width may be off its modules, as a share of one.
const MISFIT: f64 = 0.4;
/// The share of black from which a dot belongs to a bar, and the dots by which bars are taken to be
/// too wide. Ghostscript, and so CUPS, blackens every pixel that a bar touches.
const READINGS: [(f64, f64); 3] = [(0.5, 0.0), (0.55, 0.45), (0.65, 0.75)];
/// A thinner bar is lost in the spread of its dots.
const THINNEST_MM: f64 = 0.18;
/// The most lines of guard bars and digits that hang on a code.
const TAIL_LINES: usize = 48;

impl Lines<'_> {
    fn are_alike(&self, line: usize, other: usize, dots: &Range<usize>) -> bool {
        dots.clone()
            .all(|dot| is_white(self.at(line, dot).abs_diff(self.at(other, dot))))
    }

    /// `None` if these dots of a line are no code, or one that is better left as it is.
    pub fn snap_bars(&mut self, line: usize, ink: Range<usize>) -> Option<()> {
        if ink.len() < 3 * FEWEST_BARS || !self.are_alike(line, line + PROBE_LINES, &ink) {
            return None;
        }
        let profile: Vec<u8> = ink.clone().map(|dot| self.at(line, dot)).collect();
        let code = Code::read(&profile)?;
        let differs = |&other: &usize| !self.are_alike(line, other, &ink);
        let (before, after) = ((0..line).rfind(differs), (line..self.count).find(differs));
        // A code that the window cuts is whole in the next one.
        let is_cut = match self.are_rows() {
            true => before.is_none() || after.is_none(),
            false => ink.start < QUIET_DOTS || ink.end + QUIET_DOTS > self.length,
        };
        if is_cut {
            return None;
        }
        let lines = before.map_or(0, |line| line + 1)..after.unwrap_or(self.count);
        let is_taken = |&dot: &usize| lines.clone().any(|line| !is_white(self.at(line, dot)));
        let free = (0..ink.start).rfind(is_taken).map_or(0, |dot| dot + 1)
            ..(ink.end..self.length).find(is_taken).unwrap_or(self.length);

        // White that could be a space means that this is only a piece of a code with larger
        // modules.
        let is_space = |white: usize| (white as f64) < (WIDEST_MODULES + 1.0) * code.module;
        if (free.start > 0 && is_space(ink.start - free.start))
            || (free.end < self.length && is_space(free.end - ink.end))
        {
            return None;
        }

        let thinnest = (THINNEST_MM / self.dot_mm).ceil() as usize;
        let nearest = ((code.module + 0.45) as usize).max(thinnest);
        let (start, bars) = [nearest, code.module as usize]
            .into_iter()
            .filter(|&dots| dots >= thinnest)
            .find_map(|dots| {
                let bars = code.draw(dots);
                // Beside the head there is always blank paper.
                let quiet = |is_edge: bool, now: usize| {
                    if is_edge && self.are_rows() {
                        0
                    } else {
                        now.min(QUIET_MODULES * dots)
                    }
                };
                let first = free.start + quiet(free.start == 0, ink.start - free.start);
                let last = (free.end - quiet(free.end == self.length, free.end - ink.end))
                    .checked_sub(bars.len())?;
                (first <= last).then(|| {
                    (
                        ((ink.start + ink.end).saturating_sub(bars.len()) / 2).clamp(first, last),
                        bars,
                    )
                })
            })?;

        let new = start..start + bars.len();
        self.move_tail((0..lines.start).rev(), &ink, &new, &free);
        self.move_tail(lines.end..self.count, &ink, &new, &free);
        for line in lines {
            self.erase(line, &ink);
            self.write(line, start, bars.iter().copied());
        }
        Some(())
    }

    /// Stretches what hangs on the bars' ends as the bars are, up to the first blank line.
    fn move_tail(
        &mut self,
        lines: impl Iterator<Item = usize> + Clone,
        old: &Range<usize>,
        new: &Range<usize>,
        free: &Range<usize>,
    ) {
        let is_blank = |line: usize| old.clone().all(|dot| is_white(self.at(line, dot)));
        let Some(count) = lines.clone().take(TAIL_LINES).position(is_blank) else {
            return;
        };
        // One line alone is the soft end of the bars, and the blank one may hold the faintest of
        // it.
        if count <= 1 {
            return lines.take(count + 1).for_each(|line| self.erase(line, old));
        }
        // A retail code's first digit stands beside its bars.
        let reach = 2 * QUIET_DOTS;
        let span = old
            .start
            .min(new.start)
            .saturating_sub(reach)
            .max(free.start)..(old.end.max(new.end) + reach).min(free.end);
        let stretch = old.len() as f64 / new.len() as f64;
        for line in lines.take(count) {
            let moved = span.clone().map(|dot| {
                let from = old.start as f64 + (dot as f64 + 0.5 - new.start as f64) * stretch - 0.5;
                let from = from.clamp(span.start as f64, span.end as f64 - 1.0);
                let [left, right] =
                    [from.floor(), from.ceil()].map(|dot| f64::from(self.at(line, dot as usize)));
                (left + (right - left) * from.fract()) as u8
            });
            let moved: Vec<u8> = moved.collect();
            self.write(line, span.start, moved);
        }
    }
}

/// A linear barcode.
struct Code {
    /// In dots.
    module: f64,
    /// Of each bar and each space in turn, in modules.
    widths: Vec<f64>,
    /// Where they start and end, in dots.
    edges: Vec<f64>,
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

impl Code {
    /// `None` also for a code whose edges round well.
    fn read(greys: &[u8]) -> Option<Self> {
        // What is already black and white stays dot for dot.
        if greys.iter().all(|&grey| grey == 0 || grey == 255) {
            return None;
        }
        READINGS
            .iter()
            .find_map(|&(level, gain)| Self::read_at(greys, level, gain))?
            .if_worth_snapping()
    }

    fn read_at(greys: &[u8], level: f64, gain: f64) -> Option<Self> {
        let covered = |at: usize| {
            greys
                .get(at.wrapping_sub(1))
                .map_or(0.0, |&grey| f64::from(grey) / 255.0)
        };
        let edges: Vec<f64> = (0..=greys.len())
            .filter(|&at| (covered(at) >= level) != (covered(at + 1) >= level))
            .map(|at| {
                let dark = covered(at) + covered(at + 1) - 1.0;
                if covered(at) >= level {
                    at as f64 + dark
                } else {
                    at as f64 - dark
                }
            })
            .collect();
        if edges.len() < 2 * FEWEST_BARS {
            return None;
        }
        let gains = [gain, -gain].into_iter().cycle();
        let measured: Vec<f64> = edges
            .windows(2)
            .zip(gains)
            .map(|(pair, gain)| pair[1] - pair[0] - gain)
            .collect();
        let code = Self::in_whole_modules(&measured).or_else(|| Self::in_two_widths(&measured))?;

        Some(Self { edges, ..code })
    }

    fn if_worth_snapping(self) -> Option<Self> {
        // A hatching or a ruler repeats itself, and a code does not.
        let varies = |first: usize| {
            self.widths[first..]
                .iter()
                .step_by(2)
                .any(|&width| width != self.widths[first])
        };
        let error = |span: usize| {
            let rounded = self
                .edges
                .windows(span + 1)
                .map(|edges| edges[span].round() - edges[0].round());
            let errors = rounded
                .zip(self.widths.windows(span))
                .map(|(dots, widths)| (dots / self.module - widths.iter().sum::<f64>()).abs());
            errors.fold(0.0, f64::max)
        };
        let harmful = if self.widths.iter().all(|&width| width < 2.5) {
            HARMFUL_ERROR_AT_TWO_TO_ONE
        } else {
            HARMFUL_ERROR
        };
        // Next to a whole number of dots, snapping changes nothing but the odd edge that lies on a
        // dot's middle.
        let is_free = (self.module / self.module.round() - 1.0).abs() < 0.03;
        (varies(0)
            && varies(1)
            && self.module >= 1.0
            && (is_free || error(1).max(error(2)) > harmful))
            .then_some(self)
    }

    /// The largest module of which every width is one to four.
    fn in_whole_modules(measured: &[f64]) -> Option<Self> {
        let length: f64 = measured.iter().sum();
        (measured.len()..=(length as usize).min(measured.len() * WIDEST_MODULES as usize)).find_map(
            |count| {
                let widths = measured.iter().map(|width| {
                    (width * count as f64 / length)
                        .round()
                        .clamp(1.0, WIDEST_MODULES)
                });
                (widths.clone().sum::<f64>() == count as f64)
                    .then(|| Self::fitted(measured, widths.collect()))?
            },
        )
    }

    /// Narrow and wide, in a ratio of the author's choice, as in Code 39.
    fn in_two_widths(measured: &[f64]) -> Option<Self> {
        let least = measured.iter().copied().fold(f64::MAX, f64::min);
        let is_narrow = |width: f64| width < 1.6 * least;
        let (narrow, wide): (Vec<f64>, Vec<f64>) =
            measured.iter().partition(|&&width| is_narrow(width));
        let ratio = (mean(&wide) / mean(&narrow)).clamp(2.0, 3.0);
        Self::fitted(
            measured,
            measured
                .iter()
                .map(|&width| if is_narrow(width) { 1.0 } else { ratio })
                .collect(),
        )
    }

    /// The code with these widths, if they are what was measured. Raster has had its edges rounded
    /// once already.
    fn fitted(measured: &[f64], widths: Vec<f64>) -> Option<Self> {
        let module = mean(measured) / mean(&widths);
        let errors: Vec<f64> = measured
            .iter()
            .zip(&widths)
            .map(|(measured, width)| measured / module - width)
            .collect();
        let is_near = errors.windows(2).all(|pair| {
            [pair[0], pair[1], pair[0] + pair[1]]
                .iter()
                .all(|error| error.abs() < MISFIT)
        });
        let usual = mean(&errors.iter().map(|error| error.abs()).collect::<Vec<_>>());
        (is_near && usual < MISFIT / 2.0).then_some(Self {
            module,
            widths,
            edges: Vec::new(),
        })
    }

    /// A line across the bars, with modules of `dots`.
    fn draw(&self, dots: usize) -> Vec<u8> {
        let elements = self.widths.iter().zip([255, 0].into_iter().cycle());
        elements
            .flat_map(|(width, grey)| {
                std::iter::repeat_n(grey, (width * dots as f64).round() as usize)
            })
            .collect()
    }
}
