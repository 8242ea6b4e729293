//! Finds the edges of a photographed sheet around its text, and undoes its perspective.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use kurbo::{Line, Point, Vec2};

use super::ground::Ground;
use super::text::{BARE, Text};
use crate::geometry::median;
use crate::image::plane::Plane;
use crate::measures::NEARLY_ALL;

/// The most degrees between an edge and the direction that the text gives it: along its lines, and
/// across them.
const MOST_TILT_ALONG: i32 = 5;
const MOST_TILT_ACROSS: i32 = 20;
/// The ground is compared this many cells to either side of an edge, at so many places.
const EDGE_CELLS: f64 = 2.0;
const EDGE_PLACES: u32 = 32;
/// The difference in grey of an edge that is plain to see, and of the faintest.
const PLAIN_EDGE: f64 = 16.0;
const FAINTEST_EDGE: f64 = 6.0;
/// More than this share of a page is bare paper. A scene with a caption has less.
const LEAST_BARE: f64 = 0.625;
/// A sheet has this many edges.
const SIDES: usize = 4;

/// The sheet is looked at in this many places each way.
const PAPER_PLACES: u32 = 64;
/// This many marks must lie beyond an edge to show that it is a shadow's. Fewer may be crumbs on
/// the desk.
const CRUMBS: usize = 3;
/// Lines within this many times `EDGE_CELLS` of the outermost line belong to the same edge.
const EDGE_WIDTH: f64 = 4.0;

/// Its corners in the picture, clockwise from the top left.
pub struct Outline([Point; 4]);

/// A straight line with the sheet on one side.
#[derive(Clone, Copy)]
struct Edge {
    /// A unit vector that points away from the sheet.
    outwards: Vec2,
    /// How far the line lies from the picture's origin in that direction.
    distance: f64,
}

impl Edge {
    fn line(self) -> Line {
        let foot = (self.outwards * self.distance).to_point();
        Line::new(foot, foot + self.outwards.turn_90())
    }

    /// The line that has all `points` just inside it.
    fn around(points: &[Point], outwards: Vec2) -> Self {
        let distances = points.iter().map(|point| point.to_vec2().dot(outwards));
        Self {
            outwards,
            distance: distances.fold(f64::MIN, f64::max),
        }
    }
}

/// What is known to be on the sheet.
struct Print {
    paper: u8,
    /// The middles of the letters in lines, and of all marks on a ground that may be paper.
    letters: Vec<Point>,
    marks: Vec<Point>,
}

impl Outline {
    pub fn find(ground: &Ground, text: &Text) -> Option<Self> {
        let points: Vec<Point> = text.letters.iter().map(|letter| letter.center()).collect();
        let is_sideways = text.angle > FRAC_PI_4;
        let paper = text.paper(ground)?;
        let is_on_paper = |mark: &Point| {
            ground
                .at(*mark)
                .is_some_and(|under| !Ground::is_too_dark(under, paper))
        };
        let print = Print {
            paper,
            marks: text.marks.iter().copied().filter(is_on_paper).collect(),
            letters: points,
        };
        let mut lines = Vec::new();
        // The top, the right, the bottom and the left.
        for side in 0..SIDES as i32 {
            let runs_along_text = (side % 2 == 1) == is_sideways;
            let turn = f64::from(side - 1 - i32::from(is_sideways)) * FRAC_PI_2;
            let (angle, most_tilt) = if runs_along_text {
                let last_line = Edge::around(&print.letters, Vec2::from_angle(text.angle + turn));
                (text.angle_at(last_line.line().p0), MOST_TILT_ALONG)
            } else {
                (text.angle, MOST_TILT_ACROSS)
            };
            let edge = find_edge(ground, text, &print, angle + turn, most_tilt)
                .unwrap_or_else(|| beyond_the_picture(ground, angle + turn));
            lines.push(edge.line());
        }
        let mut corners = [Point::ZERO; 4];
        for (side, corner) in corners.iter_mut().enumerate() {
            *corner = lines[(side + SIDES - 1) % SIDES].crossing_point(lines[side])?;
        }
        let sheet = Self(corners);
        let [top, right, bottom, left] = sheet.sides();
        let turns = [(top, right), (right, bottom), (bottom, left), (left, top)];
        let picture = ground.cells.area().scale_from_origin(ground.cell as f64);
        let is_near = |corner: &Point| {
            picture
                .inset(picture.size().max_side() / 2.0)
                .contains(*corner)
        };
        (turns.iter().all(|(a, b)| a.cross(*b) > 0.0) && corners.iter().all(is_near))
            .then_some(sheet)
    }

    fn sides(&self) -> [Vec2; 4] {
        std::array::from_fn(|side| self.0[(side + 1) % SIDES] - self.0[side])
    }

    pub fn area(&self) -> f64 {
        let [a, b, c, d] = self.0;
        (c - a).cross(d - b) / 2.0
    }

    /// Whether it is bare `paper` in the main, as a scene with a caption is not.
    pub fn is_mostly_paper(&self, ground: &Ground, text: &Text, paper: u8) -> bool {
        let (perspective, mut seen, mut bare) = (Perspective::onto(self), 0, 0);
        for place in 0..PAPER_PLACES * PAPER_PLACES {
            let point = perspective.apply(
                f64::from(place % PAPER_PLACES) / f64::from(PAPER_PLACES),
                f64::from(place / PAPER_PLACES) / f64::from(PAPER_PLACES),
            );
            if let (Some(ground), Some(contrast)) = (ground.at(point), text.contrast_at(point)) {
                seen += 1;
                bare += usize::from(contrast < BARE && !Ground::is_too_dark(ground, paper));
            }
        }
        bare as f64 > LEAST_BARE * f64::from(seen)
    }

    /// The sheet as it looks from straight above.
    pub fn straightened(&self, picture: Plane) -> Plane {
        let [top, right, bottom, left] = self.sides().map(Vec2::length);
        let (width, height) = (top.midpoint(bottom), left.midpoint(right));
        let mut page = Plane::blank(width as usize, (height as usize).max(1));
        let perspective = Perspective::onto(self);
        let inside = picture.area().inset(-1.0);
        for y in 0..page.height() {
            for (x, grey) in page.row_mut(y).iter_mut().enumerate() {
                let from = perspective.apply(x as f64 / width, y as f64 / height);
                if inside.contains(from) {
                    *grey = picture.between_pixels(from.x, from.y);
                }
            }
        }
        page
    }
}

/// The outermost clear edge beyond the print that faces about this way. Those further in may be
/// print.
fn find_edge(
    ground: &Ground,
    text: &Text,
    print: &Print,
    facing: f64,
    most_tilt: i32,
) -> Option<Edge> {
    let cell = ground.cell as f64;
    let (letters, paper) = (&print.letters, print.paper);
    let mut found = Vec::new();
    for half_degrees in -2 * most_tilt..=2 * most_tilt {
        let outwards = Vec2::from_angle(facing + (f64::from(half_degrees) / 2.0).to_radians());
        let along = outwards.turn_90();
        let start = -Edge::around(letters, -along).distance;
        let length = Edge::around(letters, along).distance - start;
        // Two marks may be crumbs on the desk. An edge with more beyond it is that of a shadow.
        let mut distances: Vec<f64> = print
            .marks
            .iter()
            .map(|mark| mark.to_vec2().dot(outwards))
            .collect();
        let third_furthest = distances.len().checked_sub(CRUMBS)?;
        let mut distance = *distances
            .select_nth_unstable_by(third_furthest, f64::total_cmp)
            .1;
        loop {
            distance += cell;
            let (mut seen, mut steps) = (0, 0.0);
            for place in 0..EDGE_PLACES {
                let offset = start + length * f64::from(place) / f64::from(EDGE_PLACES - 1);
                let point =
                    |cells: f64| (outwards * (distance + cells * cell) + along * offset).to_point();
                let (inner, outer) = (point(-EDGE_CELLS), point(EDGE_CELLS));
                let (Some(inside), Some(outside)) = (ground.at(inner), ground.at(outer)) else {
                    continue;
                };
                seen += 1;
                let is_bare = text
                    .contrast_at(inner)
                    .is_some_and(|contrast| contrast < BARE);
                if is_bare && !Ground::is_too_dark(inside, paper) {
                    steps +=
                        (f64::from(outside) - f64::from(inside)).clamp(-PLAIN_EDGE, PLAIN_EDGE);
                }
            }
            if seen < EDGE_PLACES / 2 {
                break;
            }
            let clarity = steps / f64::from(seen);
            if clarity >= FAINTEST_EDGE {
                let middle = outwards * distance + along * (start + length / 2.0);
                let reach = middle.dot(Vec2::from_angle(facing));
                found.push((clarity, reach, Edge { outwards, distance }));
            }
        }
    }
    let clearest = found.iter().map(|it| it.0).reduce(f64::max)?;
    found.retain(|it| it.0 >= NEARLY_ALL * clearest);
    let outermost = found.iter().map(|it| it.1).reduce(f64::max)?;
    found.retain(|it| it.1 >= outermost - EDGE_WIDTH * EDGE_CELLS * cell);
    // Many lines run within the width of one edge. Their mean is the edge itself.
    let count = found.len() as f64;
    let outwards = found
        .iter()
        .map(|it| it.2.outwards)
        .sum::<Vec2>()
        .normalize();
    let middle = Vec2::from_angle(facing).turn_90();
    let middle = middle * median(letters.iter().map(|letter| letter.to_vec2().dot(middle)))?;
    let mut distance = 0.0;
    for (.., edge) in found {
        let on_edge = middle + edge.outwards * (edge.distance - middle.dot(edge.outwards));
        distance += on_edge.dot(outwards) / count;
    }
    // The edge is known only to within a cell, and a sliver of the desk would print.
    distance -= cell;
    Some(Edge { outwards, distance })
}

/// Stands in for an edge that is out of sight, and cuts nothing off.
fn beyond_the_picture(ground: &Ground, facing: f64) -> Edge {
    let size = ground.cells.area().size() * ground.cell as f64;
    let corners = [
        (0.0, 0.0),
        (size.width, 0.0),
        (0.0, size.height),
        size.into(),
    ];
    Edge::around(&corners.map(Point::from), Vec2::from_angle(facing))
}

/// The projective map from the unit square onto a sheet.
struct Perspective {
    origin: Vec2,
    across: Vec2,
    down: Vec2,
    /// How much further from the camera the right and the bottom are.
    depth: Vec2,
}

impl Perspective {
    fn onto(sheet: &Outline) -> Self {
        let [a, b, c, d] = sheet.0.map(Point::to_vec2);
        let (right, bottom, skew) = (b - c, d - c, a - b + c - d);
        let depth = Vec2::new(skew.cross(bottom), right.cross(skew)) / right.cross(bottom);
        Self {
            origin: a,
            across: b * (1.0 + depth.x) - a,
            down: d * (1.0 + depth.y) - a,
            depth,
        }
    }

    fn apply(&self, x: f64, y: f64) -> Point {
        let depth = 1.0 + self.depth.x * x + self.depth.y * y;
        ((self.origin + self.across * x + self.down * y) / depth).to_point()
    }
}
