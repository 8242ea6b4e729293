//! Tells line art from tone by each dot's neighbours, and gives line art its dots.
//!
//! Every step is one loop without branches over a whole band, which the compiler turns into vector code.

use std::ops::Range;

use crate::document::survey::FAINTEST;

/// The rows above and below a dot that bear on it.
pub(super) const REACH: usize = 14;
/// The verdict on a dot that the screen must settle. The others are 0 for white and 1 for black.
pub(super) const SCREENED: u8 = 2;
/// The least contrast of a line on clean paper, and on paper that is shaded or carries compression noise.
pub(super) const CLEAN: u8 = 10;
pub(super) const NOISY: u8 = 56;

/// A grey from here on is black in line art, however dark its neighbours are.
const DARK: u8 = 192;
/// An area whose greys differ by less is a fill or a smooth part of a picture.
const SMOOTH: u8 = 32;
/// An edge with this contrast stays hard inside a picture or on a shaded ground.
const STARK: u8 = 150;

/// A band's working copies. The names give the side of the square around each dot.
#[derive(Default)]
pub(super) struct Edges {
    pub verdicts: Vec<u8>,
    lightest_3: Vec<u8>,
    lightest_5: Vec<u8>,
    lightest_13: Vec<u8>,
    darkest_3: Vec<u8>,
    marked: Vec<u8>,
    near: Vec<u8>,
    across: Vec<u8>,
}

/// Picks among each dot and the two that lie `step` before and after it.
fn along(from: &[u8], to: &mut [u8], step: usize, pick: impl Fn(u8, u8) -> u8) {
    let count = from.len() - 2 * step;
    let (before, here, after) = (&from[..count], &from[step..][..count], &from[2 * step..][..count]);
    let middle = &mut to[step..][..count];
    for at in 0..count {
        middle[at] = pick(pick(before[at], here[at]), after[at]);
    }
    to[..step].fill(0);
    to[step + count..].fill(0);
}

/// Picks among each dot and the eight that lie `step` dots from it.
fn spread(from: &[u8], to: &mut [u8], across: &mut [u8], step: usize, stride: usize, pick: impl Fn(u8, u8) -> u8) {
    along(from, across, step, &pick);
    along(across, to, step * stride, &pick);
}

fn any(plane: &[u8]) -> bool {
    plane.iter().fold(0, |any, value| any | value) != 0
}

impl Edges {
    /// Gives a verdict on every dot that is [`REACH`] rows inside the band.
    pub fn judge(&mut self, greys: &[u8], noise: &[u8], stride: usize) {
        let Self { verdicts, lightest_3, lightest_5, lightest_13, darkest_3, marked, near, across } = self;
        let count = greys.len();
        let [verdicts, lightest_3, lightest_5, lightest_13, darkest_3, marked, near, across] =
            [verdicts, lightest_3, lightest_5, lightest_13, darkest_3, marked, near, across].map(|plane| {
                plane.resize(count, 0);
                plane.as_mut_slice()
            });
        let (verdicts, marked, near, noise) =
            (&mut verdicts[..count], &mut marked[..count], &mut near[..count], &noise[..count]);
        spread(greys, lightest_3, across, 1, stride, u8::min);
        spread(lightest_3, lightest_5, across, 1, stride, u8::min);
        // Most bands of text have paper close to every dot.
        let has_wide_ink = any(lightest_5);
        if has_wide_ink {
            spread(lightest_5, lightest_13, across, 4, stride, u8::min);
        } else {
            lightest_13.fill(0);
        }
        spread(greys, darkest_3, across, 1, stride, u8::max);
        let [lightest_3, lightest_5, lightest_13, darkest_3] =
            [lightest_3, lightest_5, lightest_13, darkest_3].map(|plane| &plane[..count]);

        // Line art is judged against its own darkest grey, so a pale line prints like a black one.
        let inner = count - 2 * stride;
        let [above, left, here, right, below] =
            [0, stride - 1, stride, stride + 1, 2 * stride].map(|at| &greys[at..][..inner]);
        let [grounds, peaks, noises] = [lightest_13, darkest_3, noise].map(|plane| &plane[stride..][..inner]);
        let (black, pale) = (&mut verdicts[stride..][..inner], &mut marked[stride..][..inner]);
        for at in 0..inner {
            let (grey, ground, peak) = (here[at], grounds[at], peaks[at]);
            let contrast = peak.saturating_sub(ground);
            let stands_out = contrast >= noises[at].saturating_add(ground.min(12) * 4).min(NOISY);
            let half = ground.saturating_add(contrast / 2 + 1);
            let is_body = grey >= (peak - (contrast / 4)).min(128).max(half).min(DARK);
            // A stroke or a gap that is thinner than a dot keeps one dot, and no more.
            let is_ridge = ((grey > left[at]) & (grey >= right[at])) | ((grey > above[at]) & (grey >= below[at]));
            let is_gap =
                (grey < DARK) & (left[at].min(right[at]).max(above[at].min(below[at])).saturating_sub(grey) > SMOOTH);
            let is_line = (is_body & !is_gap) | (is_ridge & (grey >= half));
            let is_black = if stands_out { is_line } else { grey >= 128 };
            black[at] = u8::from(is_black);
            pale[at] = if is_black & (peak < 128) { grey } else { 0 };
        }
        marked[..stride].fill(0);
        marked[stride + inner..].fill(0);
        // Where a pale line meets a black one, the black would outshine its last dot.
        if any(marked) {
            spread(marked, near, across, 1, stride, u8::max);
            for at in 0..count {
                verdicts[at] |= u8::from((near[at] != 0) & (greys[at] >= near[at]));
            }
        }

        if !has_wide_ink {
            return;
        }
        // Tone starts where paper is further off than inside any letter: all around, or along a table's shaded row.
        // Among the highlights of a photograph, a small smooth patch is enough.
        along(lightest_5, across, 4, u8::min);
        along(across, near, 12, u8::min);
        for at in 0..count {
            let is_smooth = darkest_3[at].saturating_sub(lightest_3[at]) < SMOOTH;
            let is_patch = is_smooth & (lightest_5[at] >= FAINTEST) & (noise[at] == NOISY);
            let is_wide = (lightest_13[at] >= FAINTEST) | (near[at] >= FAINTEST) | is_patch;
            marked[at] = u8::from(is_wide & (darkest_3[at] <= !FAINTEST));
        }
        if any(marked) {
            spread(marked, near, across, 1, stride, u8::max);
            spread(near, marked, across, 2, stride, u8::max);
            spread(marked, near, across, 4, stride, u8::max);
            for at in 0..count {
                let is_soft = darkest_3[at].saturating_sub(lightest_3[at]) < STARK;
                verdicts[at] = if (near[at] != 0) & is_soft { SCREENED } else { verdicts[at] };
            }
        }
    }

    /// One row of the judged band, with each grey moved away from the middle of its neighbours.
    pub fn sharpen(&self, greys: &[u8], row: Range<usize>, out: &mut Vec<u8>) {
        out.clear();
        out.extend(row.map(|at| {
            let middle = self.lightest_3[at].midpoint(self.darkest_3[at]);
            (2 * i16::from(greys[at]) - i16::from(middle)).clamp(0, 255) as u8
        }));
    }
}
