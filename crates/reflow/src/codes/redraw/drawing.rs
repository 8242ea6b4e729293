//! Draws one code for a head, at the sizes that it may have.

use kurbo::{Point, Rect, Size, Vec2};

use super::room::QuietZone;
use crate::Head;
use crate::codes::code::{Code, LEAST_MODULE_DOTS, MATRIX_MODULE_DOTS, Shape};
use crate::codes::tails;
use crate::geometry::{Turn, bounds, stretching};
use crate::image::paper::Ground;
use crate::image::paper::inked;
use crate::image::plane::Plane;

/// A longer code is more than a scanner sees at once.
const LONGEST_MM: f64 = 100.0;
/// The quiet zones that the standards ask for, in modules across and down.
const LINEAR_ZONE: (f64, f64) = (10.0, 0.0);
const STACKED_ZONE: (f64, f64) = (3.0, 2.0);
const MATRIX_ZONE: (f64, f64) = (4.0, 4.0);
/// The least quiet zones that scanners still accept, in modules across and down.
const LEAST_LINEAR_ZONE: (f64, f64) = (7.0, 0.0);
const LEAST_STACKED_ZONE: (f64, f64) = (2.0, 1.0);
const LEAST_MATRIX_ZONE: (f64, f64) = (1.5, 1.5);

/// This many dots are added before a module is rounded down, so that a half goes to the size that
/// needs less room.
const ROUNDS_UP: f64 = 0.45;
/// This many dots are added before a row's height is rounded down, so that a rounding error costs
/// no dot.
const ROW_ROUNDS_UP: f64 = 0.1;

pub struct Drawing<'a> {
    code: &'a Code,
    pub head: &'a Head,
    /// The dots that it has on the roll now, with its tails.
    pub footprint: Rect,
    pub ground: Ground,
    /// What hangs on the ends of its bars, and is stretched with them. The areas are upright.
    tails: Vec<(Rect, Plane)>,
}

impl<'a> Drawing<'a> {
    pub fn new(code: &'a Code, roll: &Plane, head: &'a Head) -> Self {
        let ground = code.ground(roll);
        let (footprint, tails) = tails::find(code, roll, ground);
        Self {
            code,
            head,
            footprint,
            ground,
            tails,
        }
    }

    /// The size of a dot, across and down the upright symbol, if that is printed with this turn.
    fn dot(&self, turn: Turn) -> Size {
        let dot = Size::new(self.head.dot_width_mm, self.head.dot_height_mm);
        turn.apply(dot.to_rect()).size()
    }

    /// The millimetres of the dots that modules are counted in.
    fn unit(&self, turn: Turn) -> f64 {
        match self.code.symbol.shape {
            Shape::Matrix => self.dot(turn).max_side(),
            Shape::Linear | Shape::Stacked => self.dot(turn).width,
        }
    }

    /// The dots that a module has now.
    pub fn dots(&self) -> f64 {
        self.code.module() * self.dot(self.code.turn).width / self.unit(self.code.turn)
    }

    /// The dots of a module that are worth rearranging the page for.
    pub fn ample_dots(&self) -> usize {
        let symbol = &self.code.symbol;
        if symbol.shape == Shape::Matrix && symbol.reading.is_some() {
            MATRIX_MODULE_DOTS
        } else {
            LEAST_MODULE_DOTS
        }
    }

    /// The dots that a module may get, the best first.
    pub fn sizes(&self) -> impl Iterator<Item = usize> + use<> {
        let nearest = (self.dots() + ROUNDS_UP) as usize;
        let most = LONGEST_MM / self.unit(self.code.turn) / self.code.symbol.modules();
        (LEAST_MODULE_DOTS..=nearest.min(most as usize).max(self.ample_dots())).rev()
    }

    pub fn quiet_zone(&self, dots: usize, turn: Turn) -> QuietZone {
        let (least, full) = match self.code.symbol.shape {
            Shape::Linear => (LEAST_LINEAR_ZONE, LINEAR_ZONE),
            Shape::Stacked => (LEAST_STACKED_ZONE, STACKED_ZONE),
            Shape::Matrix => (LEAST_MATRIX_ZONE, MATRIX_ZONE),
        };
        let in_dots = |modules: (f64, f64)| {
            let size = Size::from(modules) * (dots as f64 * self.unit(turn));
            let size = turn.apply(size.to_rect()).size();
            let (x, y) = (
                size.width / self.head.dot_width_mm,
                size.height / self.head.dot_height_mm,
            );
            Vec2::new(x, y).round()
        };
        QuietZone {
            least: in_dots(least),
            full: in_dots(full),
        }
    }

    pub fn draw(&self, dots: usize, turn: Turn) -> Plane {
        let (code, dot) = (self.code, self.dot(turn));
        let symbol = &code.symbol;
        let module_mm = dots as f64 * self.unit(turn);
        let stretch = self.dot(code.turn).height / dot.height;
        let height = |area: Rect| code.turn.apply(area).height() * stretch;
        let down = match symbol.shape {
            Shape::Linear => height(code.footprint()).round(),
            Shape::Stacked => (height(code.area) / symbol.cells.height() as f64 + ROW_ROUNDS_UP)
                .max((2.0 * module_mm / dot.height).ceil()),
            Shape::Matrix => (module_mm / dot.height).round(),
        };
        let across = (module_mm / dot.width).round() as usize;
        self.with_tails(symbol.draw(across, (down as usize).max(1)))
            .turned(turn)
    }

    /// Takes the code off the roll, with the faint rows in which blurred bars and digits end.
    pub fn erase(&self, roll: &mut Plane) {
        roll.fill(self.footprint, self.ground.grey);
        let (turn, upright) = (self.code.turn, self.code.turn.inverse());
        let own = upright.apply(self.footprint);
        for y0 in [own.y0 - 1.0, own.y1] {
            let end = turn.apply(Rect {
                y0,
                y1: y0 + 1.0,
                ..own
            });
            let faint = self.ground.grey.saturating_add(self.ground.stands_out);
            if inked(&roll.crop(end).greys, faint).is_none() {
                roll.fill(end, self.ground.grey);
            }
        }
    }

    fn with_tails(&self, bars: Plane) -> Plane {
        let upright = self.code.turn.inverse();
        let (old, rows) = (
            upright.apply(self.code.area),
            upright.apply(self.code.footprint()),
        );
        let old = Rect {
            y0: rows.y0,
            y1: rows.y1,
            ..old
        };
        let moved = |area: Rect| stretching(old, bars.area()).transform_rect_bbox(area);
        let places = self.tails.iter().map(|(area, _)| moved(*area));
        let all = bounds(places.chain([bars.area()]))
            .unwrap_or_default()
            .expand();
        let mut drawn = Plane::blank(all.width() as usize, all.height() as usize);
        for (area, pixels) in &self.tails {
            let place = moved(*area);
            let corner = place.origin().floor();
            let pixels = pixels.resized(place - corner.to_vec2());
            drawn.paste(&pixels, corner - all.origin().to_vec2());
        }
        drawn.paste(&bars, Point::ZERO - all.origin().to_vec2());
        drawn
    }
}
