//! Finds the direction of lines of text by projection profiles.

use kurbo::{Point, Vec2};

use super::components::Component;
use crate::geometry::long_side;
use crate::measures::SMALL_LETTER;

/// The steepest angle of a scan that is looked for, in radians. It is about five degrees.
const STEEPEST: f64 = 0.09;
const LEAST_LETTERS: usize = 60;
const MOST_LETTERS: usize = 4000;
/// A profile has this many bins beyond its points, so that each lies in two pairs.
const SPARE_BINS: usize = 3;

/// Components of up to this many text heights stand on the baseline. Taller ones may be pictures.
const TALLEST: f64 = 1.5;
/// The coarse search has bins of this many text heights, small enough to separate lines from the
/// blanks between them.
const COARSE_BIN: f64 = 0.3;
/// Coarse bins are at most this share of the width, so that a narrow page is searched in several
/// steps.
const COARSE_BIN_SHARE: f64 = 0.02;
/// The fine search has bins of this many text heights, which is how level the feet of letters are.
const FINE_BIN: f64 = 0.06;
/// Bins of fewer pixels than this would show the grid of the pixels instead of the lines.
const FINEST_BIN_PIXELS: f64 = 0.7;
/// A page is turned only if that makes its profile this many times as sharp.
const CLEAR_GAIN: f64 = 1.1;
/// Lines that fall by fewer text heights than this across the page do no harm, and turning blurs.
const LEAST_FALL: f64 = 0.15;

/// Points that are counted in bins of this height. Seen along their lines, they crowd into few.
pub struct Profile<'a> {
    pub points: &'a [Point],
    pub bin: f64,
}

impl Profile<'_> {
    /// The sum of the squares of the counts, seen at this angle in radians.
    pub fn sharpness(&self, angle: f64) -> f64 {
        let across = Vec2::from_angle(angle).turn_90() / self.bin;
        let places = || self.points.iter().map(|point| point.to_vec2().dot(across));
        let (first, last) = places().fold((f64::MAX, f64::MIN), |(low, high), at| {
            (low.min(at), high.max(at))
        });
        let mut bins = vec![0.0; (last - first) as usize + 2 + SPARE_BINS];
        for place in places().map(|place| place - first.floor() + 1.0) {
            bins[place as usize] += 1.0 - place.fract();
            bins[place as usize + 1] += place.fract();
        }
        // Counting two bins together keeps their edges from mattering.
        bins.windows(2)
            .map(|pair| (pair[0] + pair[1]).powi(2))
            .sum()
    }

    pub fn sharpest(&self, angles: impl Iterator<Item = f64>) -> Option<f64> {
        let tried = angles.map(|angle| (angle, self.sharpness(angle)));
        tried
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(angle, _)| angle)
    }
}

/// How far the lines of a scan fall for each pixel to the right, if that is enough to matter.
pub fn slope(components: &[Component], text_height: f64, width: f64) -> Option<f64> {
    let is_letter = |it: &&Component| {
        (SMALL_LETTER * text_height..TALLEST * text_height).contains(&long_side(it.area))
    };
    let letters: Vec<&Component> = components.iter().filter(is_letter).collect();
    if letters.len() < LEAST_LETTERS {
        return None;
    }
    let sample = letters.iter().step_by(letters.len().div_ceil(MOST_LETTERS));
    let points: &[Point] = &sample
        .map(|it| Point::new(it.area.center().x, it.area.y1))
        .collect::<Vec<_>>();
    let coarse = Profile {
        points,
        bin: (COARSE_BIN * text_height).min(COARSE_BIN_SHARE * width),
    };
    let fine = Profile {
        points,
        bin: (FINE_BIN * text_height).max(FINEST_BIN_PIXELS),
    };
    let best_around = |profile: &Profile, middle: f64, reach: f64| {
        let step = profile.bin / width;
        let steps = (reach / step).ceil() as i32;
        profile.sharpest((-steps..=steps).map(|count| middle + f64::from(count) * step))
    };
    let rough = best_around(&coarse, 0.0, STEEPEST)?;
    let angle = best_around(&fine, rough, 2.0 * coarse.bin / width)?;
    let is_clear = fine.sharpness(angle) > CLEAR_GAIN * fine.sharpness(0.0);
    (is_clear && angle.abs() * width > LEAST_FALL * text_height).then(|| angle.tan())
}
