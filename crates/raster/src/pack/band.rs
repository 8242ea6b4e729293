//! The shortest path across one 24-row band: jump, or continue in a mode that is lossless for these
//! columns.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i16x32, mask16x32};

use crate::driver::ESC;
use crate::driver::bands::{
    BandRules, ColumnMode, break_real_time_commands, is_reserved, starts_real_time_command,
    without_reserved,
};

pub(super) const BAND_ROWS: usize = 24;
/// The bands that [`Bands::costs`] prices at once, each starting one row below the last.
pub(super) const LANES: usize = 32;

/// The bytes of `ESC * m nL nH`.
const RUN_HEADER: i16 = 5;
/// The bytes of `ESC $ nL nH`.
const JUMP: i16 = 4;
/// The cost of what cannot be done. It is above any real cost, and two of them still fit an `i16`.
const NEVER: i16 = 0x3000;
/// The top two dots of each three in a column, whose top row is bit 0.
const THIRDS: u64 = 0o33333333;
const MAX_MODES: usize = 4;

/// The fewest bytes to get to one dot position, in [`LANES`] bands at once.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Reach {
    /// With the head here, inside a run of each mode.
    inside: [[i16; LANES]; MAX_MODES],
    /// With the head here, ready to start a run, by a jump if that is shorter.
    start: [i16; LANES],
    /// With all ink to the left printed, wherever the head is.
    printed: [i16; LANES],
}

/// Bit `y` is set where any of the bits from `y` to `y + 23` is.
fn any_in_band(bits: u64) -> u64 {
    let bits = bits | bits >> 1 | bits >> 2;
    every_third(bits)
}

/// Bit `y` is set where any of the bits `y`, `y + 3`, ... `y + 21` is.
fn every_third(bits: u64) -> u64 {
    let bits = bits | bits >> 3;
    let bits = bits | bits >> 6;
    bits | bits >> 12
}

/// Fills `reach` for each position from 0 to the last ink. Bit `y` of a column is its row `y`.
#[inline(always)]
fn sweep<S: Simd>(simd: S, rules: &BandRules, columns: &[u64], reach: &mut Vec<Reach>) {
    let (zero, never) = (i16x32::splat(simd, 0), i16x32::splat(simd, NEVER));
    reach.clear();
    reach.push(Reach {
        inside: [[NEVER; LANES]; MAX_MODES],
        start: [0; LANES],
        printed: [0; LANES],
    });
    // A wide mode may carry a run a little past the last ink.
    let end = columns
        .iter()
        .rposition(|&column| column != 0)
        .map_or(0, |last| columns.len().min(last + 3));
    let mut printed = zero;
    for x in 1..=end {
        let column = columns[x - 1];
        // An 8-dot mode needs each three rows of the column to be alike.
        let changes = column ^ column >> 1;
        let not_in_thirds = every_third(changes | changes >> 1);
        let (mut inside, mut start) = ([[NEVER; LANES]; MAX_MODES], never);
        for (index, inside) in inside.iter_mut().enumerate() {
            let Some(mode) = rules.modes.get(index).filter(|mode| mode.dots <= x) else {
                continue;
            };
            // A wide mode needs the columns that it prints as one to be alike.
            let differences = columns[x - mode.dots..x - 1]
                .iter()
                .fold(0, |all, other| all | other ^ column);
            let lossy = any_in_band(differences) | if mode.bytes == 1 { not_in_thirds } else { 0 };
            let before = &reach[x - mode.dots];
            let cost = i16x32::simd_from(simd, before.inside[index])
                .min(i16x32::simd_from(simd, before.start) + RUN_HEADER);
            let cost =
                mask16x32::from_bitmask(simd, lossy).select(never, (cost + mode.bytes).min(never));
            (*inside, start) = (cost.into(), start.min(cost));
        }
        printed =
            mask16x32::from_bitmask(simd, any_in_band(column)).select(start, start.min(printed));
        start = start.min(printed + if rules.can_jump_to(x) { JUMP } else { NEVER });
        reach.push(Reach {
            inside,
            start: start.into(),
            printed: printed.into(),
        });
    }
}

/// Neighbouring columns that one `ESC *` prints.
struct Run {
    mode: ColumnMode,
    dots: Range<usize>,
}

/// Prices and writes bands, reusing its memory.
pub(super) struct Bands {
    rules: BandRules,
    reach: Vec<Reach>,
}

impl Bands {
    pub fn new(rules: BandRules) -> Self {
        Self {
            rules,
            reach: Vec::new(),
        }
    }

    /// The bytes of the bands that start at rows 0 to [`LANES`] of `columns`, where they have ink.
    pub fn costs(&mut self, columns: &[u64]) -> [usize; LANES] {
        dispatch!(Level::new(), simd => sweep(simd, &self.rules, columns, &mut self.reach));
        self.reach[self.reach.len() - 1]
            .printed
            .map(|cost| cost as usize + self.rules.end.len())
    }

    /// Writes the band of these 24-bit columns in the fewest bytes.
    pub fn write(&mut self, columns: &[u64], out: &mut Vec<u8>) {
        let mut head = 0;
        for Run { mode, dots } in self.runs(columns).into_iter().rev() {
            if dots.start != head {
                out.extend([ESC, b'$']);
                out.extend(((dots.start / self.rules.position_dots) as u16).to_le_bytes());
            }
            let run: Vec<u64> = columns[dots.clone()]
                .iter()
                .step_by(mode.dots)
                .copied()
                .collect();
            // A run whose length would be a reserved byte is sent as two.
            let count_is_reserved = self.rules.avoid_reserved && is_reserved(run.len() as u8);
            let (first, second) = run.split_at(if count_is_reserved { 2 } else { 0 });
            for part in [first, second].into_iter().filter(|part| !part.is_empty()) {
                self.write_run(mode, part, out);
            }
            head = dots.end;
        }
        out.extend(self.rules.end);
    }

    fn write_run(&self, mode: ColumnMode, columns: &[u64], out: &mut Vec<u8>) {
        let depth = mode.bytes as usize;
        let mut data = Vec::new();
        for &column in columns {
            if depth == 3 {
                data.extend(&(column as u32).reverse_bits().to_be_bytes()[..3]);
            } else {
                debug_assert_eq!((column ^ column >> 1) & THIRDS, 0);
                data.push((0..8).fold(0, |byte, third| {
                    byte << 1 | (column >> (3 * third)) as u8 & 1
                }));
            }
        }
        if self.rules.avoid_reserved {
            data.iter_mut()
                .for_each(|dots| *dots = without_reserved(*dots));
        }
        // In an 8-dot mode a bit prints several dots, so no dot is added to break up a real-time
        // command. Instead, the run is split between the command's two bytes.
        let is_unbroken = |&first: &u8, &second: &u8| {
            !(self.rules.avoid_real_time && depth == 1 && starts_real_time_command(first, second))
        };
        for part in data.chunk_by_mut(is_unbroken) {
            if self.rules.avoid_real_time {
                break_real_time_commands(part);
            }
            out.extend([ESC, b'*', mode.code]);
            out.extend(((part.len() / depth) as u16).to_le_bytes());
            out.extend(&*part);
        }
    }

    /// The runs of the shortest path, traced back from right to left.
    fn runs(&mut self, columns: &[u64]) -> Vec<Run> {
        // The first lane is this band.
        self.costs(columns);
        let reach = &self.reach;
        let mut runs = Vec::new();
        let mut x = reach.len() - 1;
        let mut cost = reach[x].printed[0];
        while cost > 0 {
            let Some(index) = reach[x].inside.iter().position(|inside| inside[0] == cost) else {
                x -= 1;
                continue;
            };
            let (mode, end) = (self.rules.modes[index], x);
            loop {
                (x, cost) = (x - mode.dots, cost - mode.bytes);
                if reach[x].inside[index][0] != cost {
                    break;
                }
            }
            runs.push(Run { mode, dots: x..end });
            cost -= RUN_HEADER;
            if x > 0 && reach[x].inside.iter().all(|inside| inside[0] != cost) {
                cost -= JUMP;
            }
        }
        runs
    }
}
