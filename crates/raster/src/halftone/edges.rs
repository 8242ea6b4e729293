//! Separates line art from tone by each dot's neighbours, and thresholds the line art.
//!
//! Every step is one loop without branches over a whole band, which the compiler turns into vector
//! code. Only a band with tone is also searched for its [`shapes`].

use std::ops::Range;

use dotline_reflow::{FAINTEST, Plane};

use super::shapes;

/// The rows above and below a dot that bear on it.
pub(super) const REACH: usize = 14;
/// The verdict on a dot that the screen must settle. The others are 0 for white and 1 for black.
pub(super) const SCREENED: u8 = 2;
/// The least contrast of a line on clean paper, and on paper that is shaded or carries noise.
pub(super) const CLEAN: u8 = 10;
pub(super) const NOISY: u8 = 56;

/// A grey from here on is black in line art, however dark its neighbours are.
const DARK: u8 = 192;
/// Greys that differ by less belong to one fill, or to a smooth part of a picture.
pub(super) const SMOOTH: u8 = 32;
/// A broad stroke that is paler than this is a shadow or a tint, which would be a bar if it were
/// black.
pub(super) const SHADOW: u8 = 48;
/// An edge stays hard on a shaded ground if its contrast is this much above the noise.
const STARK: u8 = 96;

/// A band's working copies, a byte to a dot. A number in a name is the side of the square around
/// each dot.
#[derive(Default)]
pub(super) struct Edges {
    pub verdicts: Vec<u8>,
    lightest_3: Vec<u8>,
    lightest_5: Vec<u8>,
    lightest_13: Vec<u8>,
    darkest_3: Vec<u8>,
    /// 1 in fills and pictures.
    tone: Vec<u8>,
    spare: [Vec<u8>; 3],
}

/// Picks among each dot and the two that lie `step` before and after it.
fn along(from: &[u8], to: &mut [u8], step: usize, pick: impl Fn(u8, u8) -> u8) {
    let count = from.len() - 2 * step;
    let (before, here, after) = (
        &from[..count],
        &from[step..][..count],
        &from[2 * step..][..count],
    );
    let middle = &mut to[step..][..count];
    for at in 0..count {
        middle[at] = pick(pick(before[at], here[at]), after[at]);
    }
    to[..step].fill(0);
    to[step + count..].fill(0);
}

/// Picks among each dot and the eight that lie `step` dots from it.
fn spread(
    from: &[u8],
    to: &mut [u8],
    spare: &mut [u8],
    step: usize,
    stride: usize,
    pick: impl Fn(u8, u8) -> u8,
) {
    along(from, spare, step, &pick);
    along(spare, to, step * stride, &pick);
}

fn any(plane: &[u8]) -> bool {
    plane.iter().fold(0, |any, value| any | value) != 0
}

/// Judges each dot against its own stroke's darkest grey, so that a pale line prints like a black
/// one.
///
/// `pale` gets the grey of each dot that is black only for that reason.
fn threshold(cross: [&[u8]; 5], planes: [&[u8]; 4], black: &mut [u8], pale: &mut [u8]) {
    let count = black.len();
    let [above, left, here, right, below] = cross;
    let (above, left, here, right, below) = (
        &above[..count],
        &left[..count],
        &here[..count],
        &right[..count],
        &below[..count],
    );
    let [grounds, peaks, tone, noise] = planes;
    let (grounds, peaks, tone, noise, pale) = (
        &grounds[..count],
        &peaks[..count],
        &tone[..count],
        &noise[..count],
        &mut pale[..count],
    );
    for at in 0..count {
        let (grey, ground, peak) = (here[at], grounds[at], peaks[at]);
        let contrast = peak.saturating_sub(ground);
        let stands_out = contrast >= noise[at].saturating_add(ground.min(12) * 4).min(NOISY);
        let half = ground.saturating_add(contrast / 2 + 1);
        let is_body = grey >= (peak - contrast / 4).min(128).max(half).min(DARK);
        // A stroke or a gap that is thinner than a dot keeps one dot, and no more.
        let is_ridge =
            ((grey > left[at]) & (grey >= right[at])) | ((grey > above[at]) & (grey >= below[at]));
        let walls = left[at].min(right[at]).max(above[at].min(below[at]));
        let is_gap = (grey < DARK) & (walls.saturating_sub(grey) > SMOOTH);
        let is_line = (is_body & !is_gap) | (is_ridge & (grey >= half));
        let is_black = (stands_out & is_line) | (!stands_out & (grey >= 128));
        black[at] = u8::from(is_black);
        pale[at] = if is_black & (peak < 128) & (tone[at] == 0) {
            grey
        } else {
            0
        };
    }
}

impl Edges {
    /// Gives a verdict on every dot that is [`REACH`] rows inside the band.
    pub fn judge(&mut self, greys: &[u8], noise: &[u8], stride: usize) {
        let Self {
            verdicts,
            lightest_3,
            lightest_5,
            lightest_13,
            darkest_3,
            tone,
            spare,
        } = self;
        for plane in [
            verdicts,
            lightest_3,
            lightest_5,
            lightest_13,
            darkest_3,
            tone,
        ]
        .into_iter()
        .chain(spare)
        {
            plane.resize(greys.len(), 0);
        }
        spread(
            greys,
            &mut self.darkest_3,
            &mut self.spare[0],
            1,
            stride,
            u8::max,
        );
        spread(
            greys,
            &mut self.lightest_3,
            &mut self.spare[0],
            1,
            stride,
            u8::min,
        );
        spread(
            &self.lightest_3,
            &mut self.lightest_5,
            &mut self.spare[0],
            1,
            stride,
            u8::min,
        );
        let has_tone = self.find_seeds(noise, stride);
        if has_tone {
            self.grow_tone(greys, noise, stride);
        }
        self.draw_lines(greys, noise, stride);
        if has_tone {
            let count = greys.len();
            let [lightest, darkest, tone] =
                [&self.lightest_3, &self.darkest_3, &self.tone].map(|plane| &plane[..count]);
            let (verdicts, noise) = (&mut self.verdicts[..count], &noise[..count]);
            for at in 0..count {
                let is_soft =
                    darkest[at].saturating_sub(lightest[at]) < STARK.saturating_add(noise[at]);
                verdicts[at] = if (tone[at] != 0) & is_soft {
                    SCREENED
                } else {
                    verdicts[at]
                };
            }
        }
    }

    /// Finds the seeds of tone: dots that are further from paper than any dot inside a letter,
    /// either all around or along a table's shaded row. Among the highlights of a photograph, and
    /// in a shadow, a small smooth patch is enough. Leaves the seeds in the first spare plane, and
    /// returns whether there are any.
    fn find_seeds(&mut self, noise: &[u8], stride: usize) -> bool {
        let count = noise.len();
        let [seeds, rows, spare] = self.spare.each_mut().map(|plane| &mut plane[..count]);
        self.tone.fill(0);
        // Most bands of text have paper close to every dot.
        if !any(&self.lightest_5) {
            self.lightest_13.fill(0);
            return false;
        }
        spread(
            &self.lightest_5,
            &mut self.lightest_13,
            spare,
            4,
            stride,
            u8::min,
        );
        along(&self.lightest_5, spare, 4, u8::min);
        along(spare, rows, 12, u8::min);
        along(rows, spare, 4, u8::max);
        along(spare, rows, 8, u8::max);
        let [lightest_3, lightest_5, lightest_13, darkest_3] = [
            &self.lightest_3,
            &self.lightest_5,
            &self.lightest_13,
            &self.darkest_3,
        ]
        .map(|plane| &plane[..count]);
        let (seeds, rows) = (&mut seeds[..count], &mut rows[..count]);
        for at in 0..count {
            let is_smooth = darkest_3[at].saturating_sub(lightest_3[at]) < SMOOTH;
            let is_patch = is_smooth
                & (lightest_5[at] >= FAINTEST)
                & ((noise[at] == NOISY) | (darkest_3[at] < SHADOW));
            let is_wide = (lightest_13[at] >= FAINTEST) | (rows[at] >= FAINTEST) | is_patch;
            seeds[at] = u8::from(is_wide & (darkest_3[at] <= !FAINTEST));
        }
        any(seeds)
    }

    /// Spreads the seeds over all that is broad in their shapes, unless those are lettering.
    fn grow_tone(&mut self, greys: &[u8], noise: &[u8], stride: usize) {
        let [seeds, near, spare] = &mut self.spare;
        let band = shapes::Band {
            greys: Plane {
                width: stride,
                greys: greys.to_vec(),
            },
            noise,
            lightest_5: &self.lightest_5,
            lightest_13: &self.lightest_13,
            darkest_3: &self.darkest_3,
        };
        // A seed lies up to seven dots inside its area, so it is grown by that much.
        let mut grow = |seeds: &[u8], tone: &mut [u8]| {
            spread(seeds, tone, spare, 1, stride, u8::max);
            spread(tone, near, spare, 2, stride, u8::max);
            spread(near, tone, spare, 4, stride, u8::max);
        };
        let letters = band.lettering(seeds);
        for &at in &letters {
            seeds[at] = 0;
        }
        grow(seeds, &mut self.tone);
        let fills = band.fills(seeds, &self.tone);
        grow(seeds, &mut self.tone);
        band.flood(fills, &mut self.tone);
        for at in letters {
            (self.tone[at], self.lightest_13[at]) = (0, 0);
        }
    }

    /// Gives every dot the verdict that it has if it is line art.
    fn draw_lines(&mut self, greys: &[u8], noise: &[u8], stride: usize) {
        let count = greys.len() - 2 * stride;
        let cross = [0, stride - 1, stride, stride + 1, 2 * stride].map(|at| &greys[at..]);
        let planes =
            [&self.lightest_13, &self.darkest_3, &self.tone, noise].map(|plane| &plane[stride..]);
        let [pale, near, spare] = self
            .spare
            .each_mut()
            .map(|plane| &mut plane[stride..][..count]);
        let black = &mut self.verdicts[stride..][..count];
        threshold(cross, planes, black, pale);
        // Where a pale line meets a black one, thresholding against the black would drop the pale
        // line's last dot.
        if any(pale) {
            spread(pale, near, spare, 1, stride, u8::max);
            for ((black, &near), &grey) in black.iter_mut().zip(&*near).zip(&greys[stride..]) {
                *black |= u8::from((near != 0) & (grey >= near));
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
