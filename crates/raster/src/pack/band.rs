//! The shortest path across one 24-row band: jump, or continue in a mode that is lossless for these columns.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i16x32, mask16x32};

use crate::driver::ESC;

pub(super) const BAND_ROWS: usize = 24;
/// The bands that [`costs`] prices at once, each starting one row below the last.
pub(super) const LANES: usize = 32;

const RUN_HEADER: i16 = 5;
const JUMP: i16 = 4;
/// Above any real cost, and low enough that two of them add up.
const NEVER: i16 = 0x3000;
/// The top two dots of each three in a column, whose top row is bit 0.
const THIRDS: u64 = 0o33333333;
const MAX_MODES: usize = 4;

/// One density of `ESC *`.
#[derive(Clone, Copy)]
pub(crate) struct ColumnMode {
    pub code: u8,
    /// 3 for 24 dots, or 1 for 8 that are each three dots tall.
    pub bytes: i16,
    /// How many times each column is printed.
    pub dots: usize,
}

/// The modes of the IPP 144 and of ESC/POS.
pub(crate) const COLUMN_MODES: &[ColumnMode] = &[
    ColumnMode {
        code: 33,
        bytes: 3,
        dots: 1,
    },
    ColumnMode {
        code: 32,
        bytes: 3,
        dots: 2,
    },
    ColumnMode {
        code: 1,
        bytes: 1,
        dots: 1,
    },
    ColumnMode {
        code: 0,
        bytes: 1,
        dots: 2,
    },
];

/// What a language allows in a band.
#[derive(Clone, Copy)]
pub(crate) struct BandRules {
    pub modes: &'static [ColumnMode],
    /// The unit of `ESC $`, or 0 for no jumps.
    pub position_dots: usize,
    /// What prints the band and feeds past it.
    pub end: &'static [u8],
    /// Keeps [reserved](is_reserved) bytes out.
    pub avoid_reserved: bool,
}

impl BandRules {
    fn can_jump_to(&self, x: usize) -> bool {
        let on_grid = self.position_dots == 1
            || (self.position_dots > 0 && x.is_multiple_of(self.position_dots));
        on_grid && !(self.avoid_reserved && is_reserved(x as u8))
    }
}

/// EOT and ENQ, which could end or re-address an IPP 144's frame.
pub(crate) fn is_reserved(byte: u8) -> bool {
    matches!(byte, 0x04 | 0x05)
}

/// Adds one dot to a reserved byte, beside the one it has.
pub(crate) fn without_reserved(dots: u8) -> u8 {
    if is_reserved(dots) { dots | 0x02 } else { dots }
}

/// Whether `rules` can print a column twice in the bytes of one.
pub(crate) fn has_half_density(rules: &BandRules) -> bool {
    rules.modes.iter().any(|mode| mode.dots == 2)
}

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
        let steps = column ^ column >> 1;
        let not_in_thirds = every_third(steps | steps >> 1);
        let (mut inside, mut start) = ([[NEVER; LANES]; MAX_MODES], never);
        for (index, inside) in inside.iter_mut().enumerate() {
            let Some(mode) = rules.modes.get(index).filter(|mode| mode.dots <= x) else {
                continue;
            };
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
        for (mode, from, to) in self.runs(columns).into_iter().rev() {
            if from != head {
                out.extend([ESC, b'$']);
                out.extend(((from / self.rules.position_dots) as u16).to_le_bytes());
            }
            let run: Vec<u64> = columns[from..to]
                .iter()
                .step_by(mode.dots)
                .copied()
                .collect();
            let count_is_reserved = self.rules.avoid_reserved && is_reserved(run.len() as u8);
            let (first, second) = run.split_at(if count_is_reserved { 2 } else { 0 });
            for part in [first, second].into_iter().filter(|part| !part.is_empty()) {
                self.write_run(mode, part, out);
            }
            head = to;
        }
        out.extend(self.rules.end);
    }

    fn write_run(&self, mode: ColumnMode, columns: &[u64], out: &mut Vec<u8>) {
        out.extend([ESC, b'*', mode.code]);
        out.extend((columns.len() as u16).to_le_bytes());
        let data = out.len();
        for &column in columns {
            if mode.bytes == 3 {
                out.extend(&(column as u32).reverse_bits().to_be_bytes()[..3]);
            } else {
                debug_assert_eq!((column ^ column >> 1) & THIRDS, 0);
                out.push((0..8).fold(0, |byte, third| {
                    byte << 1 | (column >> (3 * third)) as u8 & 1
                }));
            }
        }
        if self.rules.avoid_reserved {
            out[data..]
                .iter_mut()
                .for_each(|dots| *dots = without_reserved(*dots));
        }
    }

    /// The runs of the shortest path as (mode, first dot, end), from right to left.
    fn runs(&mut self, columns: &[u64]) -> Vec<(ColumnMode, usize, usize)> {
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
            runs.push((mode, x, end));
            cost -= RUN_HEADER;
            if x > 0 && reach[x].inside.iter().all(|inside| inside[0] != cost) {
                cost -= JUMP;
            }
        }
        runs
    }
}
