//! Finds lines of text in a picture, at any angle, and tells them from bricks, leaves and windows.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_4, PI};

use kurbo::{Point, Rect, Vec2};

use super::ground::{Ground, shrunk};
use crate::geometry::{median, quantile, share};
use crate::image::components::Component;
use crate::image::letters::has_strokes;
use crate::image::paper;
use crate::image::plane::Plane;
use crate::image::skew::Profile;

/// A pixel with less contrast is bare ground, and one with more is print.
pub const BARE: u8 = 28;
pub const INKED: u8 = 56;
/// Text is looked for in a copy of at most so many pixels.
const MOST_PIXELS: f64 = 3.2e6;
/// The side of a tile, whose lines have one direction, in sizes of a letter.
const TILE_LETTERS: f64 = 20.0;
/// The most by which perspective turns one line against the others.
const WIDEST_FAN: f64 = 15.0 * DEGREE;
const DEGREE: f64 = PI / 180.0;

/// Lengths are pixels of the picture.
pub struct Text {
    /// Letters, or words whose letters have run together.
    pub letters: Vec<Rect>,
    /// The middles of the marks that are clearly print, whether in lines or alone.
    pub marks: Vec<Point>,
    /// The contrast of the usual letter's darkest pixel.
    pub contrast: u8,
    /// The direction of the lines, from -45 to 135 degrees, in radians.
    pub angle: f64,
    /// The middle and the direction of the lines in each tile that has any.
    tiles: Vec<(Point, f64)>,
    /// The contrasts of the copy, and how many times smaller it is.
    contrasts: Plane,
    factor: f64,
}

impl Text {
    pub fn find(picture: &Plane, ground: &Ground) -> Option<Self> {
        let factor = (picture.area().area() / MOST_PIXELS).sqrt().ceil();
        let contrasts = ground.contrasts(shrunk(picture, factor as usize), factor as usize);
        let mut letters = contrasts.components(|at| contrasts.greys[at] >= INKED);
        letters.retain(|component| stands_clear(component, &contrasts));
        let darkest = |letter: &Component| {
            let greys = letter
                .indices(contrasts.width)
                .map(|at| contrasts.greys[at]);
            greys.max().map_or(0.0, f64::from)
        };
        let contrast = median(letters.iter().map(darkest))?;
        // What is much fainter than the rest is the grain of a desk, or print on the back of the
        // sheet.
        letters.retain(|letter| darkest(letter) >= 0.6 * contrast);
        if contrast < 1.3 * f64::from(INKED) || share(&letters, has_strokes) < 0.3 {
            return None;
        }
        if are_all_alike(&letters) {
            return None;
        }
        let size = median(letters.iter().map(|letter| letter.area.size().min_side()))?;
        let mut tiles: BTreeMap<_, Vec<&Component>> = BTreeMap::new();
        for letter in &letters {
            let place = letter.area.center().to_vec2() / (TILE_LETTERS * size);
            let tile = tiles.entry((place.x as usize, place.y as usize));
            tile.or_default().push(letter);
        }
        let mut lined = Vec::new();
        for tile in tiles.values().filter(|tile| tile.len() >= 4) {
            let pixels = tile
                .iter()
                .flat_map(|letter| letter.indices(contrasts.width));
            let step = pixels.clone().count().div_ceil(700);
            let points: Vec<Point> = pixels.step_by(step).map(|at| contrasts.point(at)).collect();
            if let Some(angle) = direction(&points, size) {
                let sum: Vec2 = points.iter().map(|point| point.to_vec2()).sum();
                lined.push(((sum * factor / points.len() as f64).to_point(), angle, tile));
            }
        }
        let angle = median(lined.iter().map(|&(_, angle, _)| angle))?;
        lined.retain(|(_, own, _)| (own - angle).abs() < WIDEST_FAN);
        let in_lines: Vec<Rect> = lined
            .iter()
            .flat_map(|(.., tile)| {
                tile.iter()
                    .map(|letter| letter.area.scale_from_origin(factor))
            })
            .collect();
        let tiles = lined
            .iter()
            .map(|&(middle, angle, _)| (middle, angle))
            .collect();
        (2 * in_lines.len() > letters.len()).then_some(Self {
            letters: in_lines,
            marks: letters
                .iter()
                .filter(|letter| has_strokes(letter) && bare_around(letter, &contrasts) >= 0.8)
                .map(|letter| letter.area.scale_from_origin(factor).center())
                .collect(),
            contrast: contrast as u8,
            angle,
            tiles,
            contrasts,
            factor,
        })
    }

    /// The usual ground under the letters.
    pub fn paper(&self, ground: &Ground) -> Option<u8> {
        let greys = self
            .letters
            .iter()
            .filter_map(|letter| ground.at(letter.center()));
        paper::usual(greys)
    }

    /// How far the pixel at `point` stands out from the ground.
    pub fn contrast_at(&self, point: Point) -> Option<u8> {
        self.contrasts
            .grey_at((point.to_vec2() / self.factor).to_point())
    }

    /// The direction that a line through `point` would have. In perspective, lines fan out down the
    /// page.
    pub fn angle_at(&self, point: Point) -> f64 {
        let down = Vec2::from_angle(self.angle).turn_90();
        let tiles = &self.tiles[..self.tiles.len().min(200)];
        let below = |middle: Point| (middle - point).dot(down);
        let least_apart = self.contrasts.area().size().min_side() * self.factor / 5.0;
        // The median of the slopes between pairs is not swayed by a few tiles that are wrong.
        let mut slopes = Vec::new();
        for &(upper, upper_angle) in tiles {
            for &(lower, lower_angle) in tiles {
                let apart = below(lower) - below(upper);
                if apart > least_apart {
                    slopes.push((lower_angle - upper_angle) / apart);
                }
            }
        }
        let slope = median(slopes).unwrap_or(0.0);
        let angles = tiles
            .iter()
            .map(|&(middle, angle)| angle - slope * below(middle));
        let angle = median(angles).unwrap_or(self.angle);
        angle.clamp(self.angle - WIDEST_FAN, self.angle + WIDEST_FAN)
    }
}

/// Whether a component has the size of a letter or a word, and bare ground around it.
fn stands_clear(component: &Component, contrasts: &Plane) -> bool {
    let (size, longest) = (component.area.size(), contrasts.area().size().max_side());
    size.min_side() >= 4.0
        && component.pixels >= 12.0
        && size.min_side() <= longest / 20.0
        && size.max_side() <= 10.0 * size.min_side()
        && bare_around(component, contrasts) >= 0.55
}

/// Whether most components have one shape, as windows and tiles have.
fn are_all_alike(components: &[Component]) -> bool {
    let hardly_varies = |measure: fn(&Component) -> f64| {
        let quartile = |share| quantile(components.iter().map(measure), share).unwrap_or(0.0);
        quartile(0.75) < 1.15 * quartile(0.25)
    };
    hardly_varies(Component::density)
        && hardly_varies(|component| component.area.width() / component.area.height())
}

/// The share of a frame around the component that is bare ground.
fn bare_around(component: &Component, contrasts: &Plane) -> f64 {
    let around = component.area.inset(2.5);
    let mut ring = Vec::new();
    for step in 0..8 {
        let along = Vec2::new(around.width(), around.height()) * (f64::from(step) + 0.5) / 8.0;
        let Point { x, y } = around.origin() + along;
        ring.extend([
            (x, around.y0),
            (x, around.y1),
            (around.x0, y),
            (around.x1, y),
        ]);
    }
    let greys = ring
        .into_iter()
        .filter_map(|point| contrasts.grey_at(point.into()));
    share(greys, |grey| grey < BARE)
}

/// The direction in which the pixels of letters of this size line up, if they clearly do.
fn direction(points: &[Point], size: f64) -> Option<f64> {
    let profile = Profile {
        points,
        bin: size / 6.0,
    };
    let coarse = |step: i32| f64::from(step) * 3.0 * DEGREE - FRAC_PI_4;
    let usual = median((0..60).map(|step| profile.sharpness(coarse(step))))?;
    let near = profile.sharpest((0..60).map(coarse))?;
    let angle = profile.sharpest((-8..=8).map(|step| near + f64::from(step) * 0.25 * DEGREE))?;
    (profile.sharpness(angle) > 1.3 * usual).then_some(angle)
}
