//! Tone to dots.

use dotline_reflow::FAINTEST;

use super::edges::SCREENED;

/// A dot spreads beyond its cell, so tone takes fewer dots than its grey: 41% for a middle grey.
const DOT_GAIN: f32 = 1.3;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    Threshold,
    /// Bayer's matrix of 8 by 8.
    Ordered,
    /// Floyd-Steinberg error diffusion, with rows scanned in alternating directions.
    Diffused,
}

/// Each grey, as a share of black, to this power.
pub(super) fn curve(power: f32) -> [u8; 256] {
    std::array::from_fn(|grey| ((grey as f32 / 255.0).powf(power) * 255.0).round() as u8)
}

pub(super) struct Screen {
    method: Method,
    /// The share of dots for each grey.
    coverage: [u8; 256],
    y: usize,
    /// In sixteenths, what the row above left for each dot, with a spare at each end.
    errors: Vec<i32>,
}

impl Screen {
    pub fn new(method: Method, width: usize) -> Self {
        let mut coverage = curve(DOT_GAIN);
        // Stray dots on nearly white paper, and holes in nearly solid black, look like dirt.
        coverage[..usize::from(FAINTEST)].fill(0);
        coverage[usize::from(!FAINTEST) + 1..].fill(255);
        Self {
            method,
            coverage,
            y: 0,
            errors: vec![0; width + 2],
        }
    }

    pub fn restart(&mut self) {
        self.y = 0;
        self.errors.fill(0);
    }

    /// Makes each [`SCREENED`] dot of the next row white or black.
    pub fn settle(&mut self, greys: &[u8], verdicts: &mut [u8]) {
        self.y += 1;
        if verdicts.iter().fold(0, |any, verdict| any | verdict) & SCREENED == 0 {
            self.errors.fill(0);
            return;
        }
        if self.method == Method::Diffused {
            return self.diffuse(greys, verdicts);
        }
        for (x, (verdict, &grey)) in verdicts
            .iter_mut()
            .zip(greys)
            .enumerate()
            .filter(|dot| *dot.1.0 == SCREENED)
        {
            *verdict = u8::from(match self.method {
                Method::Ordered => self.coverage[usize::from(grey)] > bayer(x, self.y) * 4 + 1,
                _ => grey >= 128,
            });
        }
    }

    fn diffuse(&mut self, greys: &[u8], verdicts: &mut [u8]) {
        let backwards = self.y.is_multiple_of(2);
        // The error carried to the next dot of this row, and the errors gathered so far for the
        // dots below the previous dot and below this one.
        let (mut ahead, mut below_last, mut below) = (0, 0, 0);
        for step in 0..greys.len() {
            let x = if backwards {
                greys.len() - 1 - step
            } else {
                step
            };
            let coverage = i32::from(self.coverage[usize::from(greys[x])]);
            let mut error = 0;
            if verdicts[x] == SCREENED {
                // White and black take no error, so none leaks out of a picture.
                let is_tone = coverage != 0 && coverage != 255;
                let wanted = if is_tone {
                    coverage + ((self.errors[x + 1] + ahead + 8) >> 4)
                } else {
                    coverage
                };
                verdicts[x] = u8::from(wanted >= 128);
                error = wanted - 255 * i32::from(verdicts[x]);
            }
            self.errors[if backwards { x + 2 } else { x }] = below_last + 3 * error;
            (ahead, below_last, below) = (7 * error, below + 5 * error, error);
        }
        self.errors[if backwards { 1 } else { greys.len() }] = below_last;
    }
}

/// The order, from 0 to 63, in which the dots of a tile turn black.
fn bayer(x: usize, y: usize) -> u8 {
    (0..3).fold(0, |order, bit| {
        order << 2 | ((x ^ y) >> bit & 1) << 1 | (y >> bit & 1)
    }) as u8
}
