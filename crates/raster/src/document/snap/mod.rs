//! Redraws a barcode with modules of whole dots, where rounding each edge by itself would make it
//! unreadable.
//!
//! The greys of a module's border tell where its edges are to a fraction of a dot, so this works on
//! any format.

mod bars;
mod matrix;

use std::ops::Range;

use super::survey::{FAINTEST_LOSSY, inked};
use crate::{Error, Head};

/// The rows searched at once, and those at their end that are searched again, which hold the
/// longest code.
const WINDOW_ROWS: usize = 2400;
const OVERLAP_ROWS: usize = 1000;
/// The blank rows above and below a page, into which a code may grow.
const MARGIN_ROWS: usize = 128;
/// Codes are looked for on every so many lines. Bars must reach from one of those to the next.
const PROBE_LINES: usize = 12;
/// White of this many dots ends a code. It is wider than any space of a code that needs snapping.
const QUIET_DOTS: usize = 14;
/// Takes a row of greys, and the part of it that carries compression noise.
pub(super) type NoisyRows<'a> = dyn FnMut(&[u8], Range<usize>) -> Result<(), Error> + 'a;

/// Holds a window of a page's rows back, and snaps the codes in it.
pub(super) struct Snapper {
    head: Head,
    greys: Vec<u8>,
    lossy: Vec<Range<usize>>,
    /// No row of this page has been passed on.
    is_at_top: bool,
}

impl Snapper {
    pub fn new(head: &Head) -> Self {
        Self {
            head: *head,
            greys: Vec::with_capacity(WINDOW_ROWS * head.dots),
            lossy: Vec::new(),
            is_at_top: true,
        }
    }

    /// Adds blank rows.
    fn feed(&mut self, rows: usize) {
        self.lossy.resize(self.lossy.len() + rows, 0..0);
        self.greys.resize(self.lossy.len() * self.head.dots, 0);
    }

    pub fn push(
        &mut self,
        row: &[u8],
        lossy: Range<usize>,
        out: &mut NoisyRows,
    ) -> Result<(), Error> {
        if self.lossy.is_empty() {
            self.feed(MARGIN_ROWS);
        }
        self.greys.extend_from_slice(row);
        self.lossy.push(lossy);
        if self.lossy.len() < WINDOW_ROWS {
            Ok(())
        } else {
            self.give(WINDOW_ROWS - OVERLAP_ROWS, out)
        }
    }

    /// Ends a page.
    pub fn finish(&mut self, out: &mut NoisyRows) -> Result<(), Error> {
        self.feed(MARGIN_ROWS);
        self.give(self.lossy.len(), out)
    }

    fn give(&mut self, count: usize, out: &mut NoisyRows) -> Result<(), Error> {
        let (
            Head {
                dots,
                dot_width_mm,
                dot_height_mm,
            },
            rows,
        ) = (self.head, self.lossy.len());
        let is_square = dot_width_mm == dot_height_mm;
        Lines {
            greys: &mut self.greys,
            count: rows,
            length: dots,
            steps: (dots, 1),
            dot_mm: dot_width_mm,
        }
        .snap(is_square);
        Lines {
            greys: &mut self.greys,
            count: dots,
            length: rows,
            steps: (1, dots),
            dot_mm: dot_height_mm,
        }
        .snap(is_square);
        // The margins are not worth halftoning.
        let (lines, has_ink) = (self.greys.chunks_exact(dots), |row: &[u8]| {
            inked(row, 1).is_some()
        });
        let first = if self.is_at_top {
            lines.clone().position(has_ink).unwrap_or(count)
        } else {
            0
        };
        let end = if count == rows {
            lines.clone().rposition(has_ink).map_or(0, |last| last + 1)
        } else {
            count
        };
        self.is_at_top = count == rows || first >= count;
        lines
            .zip(self.lossy.drain(..count))
            .take(end)
            .skip(first)
            .try_for_each(|(row, lossy)| out(row, lossy))?;
        self.greys.drain(..count * dots);
        Ok(())
    }
}

/// The window as lines that cross the bars: its rows for a code across the roll, its columns for
/// one along it.
struct Lines<'a> {
    greys: &'a mut [u8],
    count: usize,
    length: usize,
    /// From one line to the next, and from one dot of a line to the next.
    steps: (usize, usize),
    dot_mm: f64,
}

fn is_white(grey: u8) -> bool {
    grey < FAINTEST_LOSSY
}

impl Lines<'_> {
    fn are_rows(&self) -> bool {
        self.steps.1 == 1
    }

    fn at(&self, line: usize, dot: usize) -> u8 {
        self.greys[line * self.steps.0 + dot * self.steps.1]
    }

    fn write(&mut self, line: usize, start: usize, greys: impl IntoIterator<Item = u8>) {
        for (dot, grey) in (start..self.length).zip(greys) {
            self.greys[line * self.steps.0 + dot * self.steps.1] = grey;
        }
    }

    /// Also takes the dot on each side, whose faint grey would be left standing as a pale line.
    fn erase(&mut self, line: usize, dots: &Range<usize>) {
        let start = dots.start.saturating_sub(1);
        self.write(line, start, (start..=dots.end).map(|_| 0));
    }

    fn snap(&mut self, has_square_dots: bool) {
        let mut greys: Vec<u8> = Vec::new();
        for line in (0..self.count.saturating_sub(PROBE_LINES)).step_by(PROBE_LINES) {
            greys.clear();
            if self.are_rows() {
                greys.extend_from_slice(&self.greys[line * self.length..][..self.length]);
            } else {
                greys.extend(self.greys.chunks_exact(self.count).map(|row| row[line]));
            }
            if inked(&greys, FAINTEST_LOSSY).is_none() {
                continue;
            }
            let mut from = 0;
            while let Some(start) = greys[from..].iter().position(|&grey| !is_white(grey)) {
                let mut ink = from + start..from + start + 1;
                while let Some(last) = greys[ink.end..self.length.min(ink.end + QUIET_DOTS)]
                    .iter()
                    .rposition(|&grey| !is_white(grey))
                {
                    ink.end += last + 1;
                }
                from = ink.end;
                if self.snap_bars(line, ink.clone()).is_none() && self.are_rows() && has_square_dots
                {
                    self.snap_matrix(line, ink);
                }
            }
        }
    }
}
