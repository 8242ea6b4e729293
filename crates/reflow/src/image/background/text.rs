//! Finds lines of text in a picture, at any angle, and distinguishes them from bricks, leaves and
//! windows.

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
use crate::measures::{LOWER_QUARTILE, NEARLY_ALL, SOFT_EDGE, UPPER_QUARTILE};

/// A pixel with less contrast is bare ground, and one with more is print.
pub const BARE: u8 = 28;
pub const INKED: u8 = 56;
/// Text is looked for in a copy of at most so many pixels.
const MOST_PIXELS: f64 = 3.2e6;
/// The side of a tile, whose lines have one direction, in sizes of a letter.
const TILE_LETTERS: f64 = 20.0;
/// The most by which perspective turns one line against the others.
const WIDEST_FAN: f64 = 15.0 * DEGREE;
/// In radians.
const DEGREE: f64 = PI / 180.0;

/// A letter has at least this share of the usual one's contrast.
const FAINTEST_LETTER: f64 = 0.6;
/// The usual letter has at least this many times the contrast of the faintest print. Grain has
/// hardly more than that.
const LEAST_CONTRAST: f64 = 1.3;
/// At least this share of the marks have strokes as letters do. Bricks and windows have none.
const LEAST_WITH_STROKES: f64 = 0.3;
/// Fewer letters than this line up by chance.
const LEAST_IN_TILE: usize = 4;
/// This many of a tile's pixels are enough to find its direction.
const MOST_POINTS: usize = 700;
/// Each pair of at most this many tiles is compared, which bounds the time.
const MOST_TILES: usize = 200;
/// Two tiles show the fan only if the picture is less than this many times as broad as they are
/// apart.
const LEAST_APART: f64 = 5.0;
/// A letter is at least this many pixels broad, and noise is not.
const SMALLEST_LETTER: f64 = 4.0;
/// A letter has at least this many pixels of ink. A speck has fewer.
const LEAST_LETTER_INK: f64 = 12.0;
/// At least this many letters fit along the picture. What is larger is an object.
const LETTERS_TO_A_SIDE: f64 = 20.0;
/// A word is at most this many times as long as tall. What is longer is an edge.
const LONGEST_WORD: f64 = 10.0;
/// More than this share of the ground round a letter is bare. Leaves have more leaves round them.
const LEAST_BARE: f64 = 0.55;
/// Measures whose quartiles differ by less than this factor are those of one shape.
const ALIKE: f64 = 1.15;
/// The ground round a component is looked at in this many places on each side.
const RING_PLACES: i32 = 8;
/// A profile has this many bins to a letter, so that the blank between two lines shows.
const BINS_TO_A_LETTER: f64 = 6.0;
/// The direction is first looked for in steps of this many degrees.
const COARSE_STEP: f64 = 3.0;
/// This many coarse steps make half a turn.
const COARSE_STEPS: i32 = 60;
/// The direction is then refined by this many fine steps to either side.
const FINE_STEPS: i32 = 8;
/// A fine step is this many degrees, which is less than the eye notices in a line.
const FINE_STEP: f64 = 0.25;
/// Lines of text make their profile this many times as sharp as in other directions.
const CLEAR_LINES: f64 = 1.3;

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
        letters.retain(|letter| darkest(letter) >= FAINTEST_LETTER * contrast);
        if contrast < LEAST_CONTRAST * f64::from(INKED)
            || share(&letters, has_strokes) < LEAST_WITH_STROKES
        {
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
        for tile in tiles.values().filter(|tile| tile.len() >= LEAST_IN_TILE) {
            let pixels = tile
                .iter()
                .flat_map(|letter| letter.indices(contrasts.width));
            let step = pixels.clone().count().div_ceil(MOST_POINTS);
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
                .filter(|letter| {
                    has_strokes(letter) && bare_around(letter, &contrasts) >= NEARLY_ALL
                })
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
        let tiles = &self.tiles[..self.tiles.len().min(MOST_TILES)];
        let below = |middle: Point| (middle - point).dot(down);
        let least_apart = self.contrasts.area().size().min_side() * self.factor / LEAST_APART;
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
    size.min_side() >= SMALLEST_LETTER
        && component.pixels >= LEAST_LETTER_INK
        && size.min_side() <= longest / LETTERS_TO_A_SIDE
        && size.max_side() <= LONGEST_WORD * size.min_side()
        && bare_around(component, contrasts) >= LEAST_BARE
}

/// Whether most components have one shape, as windows and tiles have.
fn are_all_alike(components: &[Component]) -> bool {
    let hardly_varies = |measure: fn(&Component) -> f64| {
        let quartile = |share| quantile(components.iter().map(measure), share).unwrap_or(0.0);
        quartile(UPPER_QUARTILE) < ALIKE * quartile(LOWER_QUARTILE)
    };
    hardly_varies(Component::density)
        && hardly_varies(|component| component.area.width() / component.area.height())
}

/// The share of a frame around the component that is bare ground.
fn bare_around(component: &Component, contrasts: &Plane) -> f64 {
    let around = component.area.inset(SOFT_EDGE);
    let mut ring = Vec::new();
    for step in 0..RING_PLACES {
        let along = Vec2::new(around.width(), around.height()) * (f64::from(step) + 0.5)
            / f64::from(RING_PLACES);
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
        bin: size / BINS_TO_A_LETTER,
    };
    let coarse = |step: i32| f64::from(step) * COARSE_STEP * DEGREE - FRAC_PI_4;
    let usual = median((0..COARSE_STEPS).map(|step| profile.sharpness(coarse(step))))?;
    let near = profile.sharpest((0..COARSE_STEPS).map(coarse))?;
    let angle = profile.sharpest(
        (-FINE_STEPS..=FINE_STEPS).map(|step| near + f64::from(step) * FINE_STEP * DEGREE),
    )?;
    (profile.sharpness(angle) > CLEAR_LINES * usual).then_some(angle)
}
