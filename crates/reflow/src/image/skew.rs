//! Finds the direction of lines of text by projection profiles.

use kurbo::{Point, Vec2};

use super::components::Component;
use crate::geometry::long_side;

/// The steepest angle of a scan that is looked for, in radians. It is about five degrees.
const STEEPEST: f64 = 0.09;
const LEAST_LETTERS: usize = 60;
const MOST_LETTERS: usize = 4000;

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
        let mut bins = vec![0.0; (last - first) as usize + 5];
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
    let is_letter =
        |it: &&Component| (0.5 * text_height..1.5 * text_height).contains(&long_side(it.area));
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
        bin: (0.3 * text_height).min(0.02 * width),
    };
    let fine = Profile {
        points,
        bin: (0.06 * text_height).max(0.7),
    };
    let best_around = |profile: &Profile, middle: f64, reach: f64| {
        let step = profile.bin / width;
        let steps = (reach / step).ceil() as i32;
        profile.sharpest((-steps..=steps).map(|count| middle + f64::from(count) * step))
    };
    let rough = best_around(&coarse, 0.0, STEEPEST)?;
    let angle = best_around(&fine, rough, 2.0 * coarse.bin / width)?;
    let is_clear = fine.sharpness(angle) > 1.1 * fine.sharpness(0.0);
    (is_clear && angle.abs() * width > 0.15 * text_height).then(|| angle.tan())
}
