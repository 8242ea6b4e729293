//! A barcode as its own modules, which can be drawn again at any size.
//!
//! The modules are kept, and not only what they say, because encoding the text afresh could lose
//! an FNC1, an ECI or a signature.

use std::rc::Rc;

use kurbo::{Affine, Rect};

use crate::geometry::Turn;
use crate::image::paper::Ground;
use crate::image::plane::Plane;

/// The fewest dots that a module may have.
pub const LEAST_MODULE_DOTS: usize = 2;
/// The dots that a module of a matrix code gets where there is room.
pub const MATRIX_MODULE_DOTS: usize = 3;
/// The most characters of a code's text that a message shows. The rest may be a secret.
const SHOWN_CHARACTERS: usize = 20;

/// A code's soft edge is this many modules wide, since a scan blurs in proportion.
const FRINGE_MODULES: f64 = 0.4;
/// The soft edge has at least and at most this many pixels, so that a large code takes no caption
/// along.
const FRINGE_PIXELS: (f64, f64) = (0.6, 3.0);

/// A symbol where it lies on a page or on the roll.
#[derive(Clone)]
pub struct Code {
    /// Without the quiet zone.
    pub area: Rect,
    /// The symbol lies turned by this.
    pub turn: Turn,
    /// The code's modules, which all its moved and turned copies share.
    pub symbol: Rc<Symbol>,
    /// It is on a shipping label, whose fields must stay where they are.
    pub is_on_label: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
/// How the modules of a barcode are arranged.
pub enum Shape {
    /// One row of bars.
    Linear,
    /// Rows of bars, as in PDF417.
    Stacked,
    /// Square modules, as in a QR code.
    Matrix,
}

/// The modules of a barcode, without a place or a size.
pub struct Symbol {
    /// How the modules are arranged.
    pub shape: Shape,
    /// A pixel for each module, or for each bar and each space of a linear code.
    pub cells: Plane,
    /// The width of each column of cells, in modules.
    pub widths: Vec<f64>,
    /// What these cells say. `None` for something that only looks like a code.
    pub reading: Option<Reading>,
    /// The picture that covers the middle of a matrix code, if it has one.
    pub logo: Option<Logo>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    /// Such as "QR code".
    pub kind: &'static str,
    pub text: String,
}

/// A picture that hides some modules.
pub struct Logo {
    /// In cells.
    pub area: Rect,
    pub pixels: Plane,
}

impl Code {
    /// A code that fills `area` and is not on a shipping label.
    pub fn new(area: Rect, turn: Turn, symbol: Symbol) -> Self {
        Self {
            area,
            turn,
            symbol: Rc::new(symbol),
            is_on_label: false,
        }
    }

    /// The width of a module, in the units of the area.
    pub fn module(&self) -> f64 {
        self.turn.apply(self.area).width() / self.symbol.modules()
    }

    /// Scaled and shifted.
    pub fn moved(&self, transform: Affine) -> Self {
        Self {
            area: transform.transform_rect_bbox(self.area),
            ..self.clone()
        }
    }

    /// Turned about the origin.
    pub fn turned(&self, turn: Turn) -> Self {
        Self {
            area: turn.apply(self.area),
            turn: self.turn.then(turn),
            ..self.clone()
        }
    }

    /// The pixels that hold the code with its soft edges. The ends of bars may touch a caption, so
    /// they get no fringe.
    pub fn footprint(&self) -> Rect {
        let fringe = (FRINGE_MODULES * self.module()).clamp(FRINGE_PIXELS.0, FRINGE_PIXELS.1);
        let ends = match self.symbol.shape {
            Shape::Linear => 0.0,
            Shape::Stacked | Shape::Matrix => fringe,
        };
        let upright = self.turn.inverse().apply(self.area);
        self.turn.apply(upright.inflate(fringe, ends).expand())
    }

    /// Whether this is no code after all, given that a drawing was found at its place. An
    /// overprinted code is itself mistaken for a drawing, so it yields only to one with axes.
    pub fn yields_to_drawing(&self, has_axes: bool) -> bool {
        has_axes || !self.symbol.is_obscured()
    }

    /// The paper just beside the code.
    pub fn ground(&self, plane: &Plane) -> Ground {
        Ground::along(plane, self.footprint().inset(1.0))
    }
}

impl Symbol {
    /// Bars and spaces in turn, from a bar to a bar.
    pub fn linear(widths: Vec<f64>, reading: Option<Reading>) -> Self {
        let mut cells = Plane::blank(widths.len(), 1);
        for bar in cells.greys.iter_mut().step_by(2) {
            *bar = 255;
        }
        Self {
            shape: Shape::Linear,
            cells,
            widths,
            reading,
            logo: None,
        }
    }

    /// A code that is seen, but whose modules cannot be made out.
    pub fn obscured() -> Self {
        Self::grid(Shape::Matrix, Plane::blank(1, 0), None)
    }

    /// Whether the code was only seen, and has no modules to draw.
    pub fn is_obscured(&self) -> bool {
        self.cells.greys.is_empty()
    }

    /// A stacked or a matrix code, with a pixel of `cells` for each module.
    pub fn grid(shape: Shape, cells: Plane, reading: Option<Reading>) -> Self {
        Self {
            shape,
            widths: vec![1.0; cells.width],
            cells,
            reading,
            logo: None,
        }
    }

    /// The modules from one side to the other.
    pub fn modules(&self) -> f64 {
        self.widths.iter().sum()
    }

    /// Gives a module `across` dots, and each row of cells `down` dots.
    pub fn draw(&self, across: usize, down: usize) -> Plane {
        let dots = |width: &f64| (width * across as f64).round() as usize;
        let mut drawn = Plane::blank(self.widths.iter().map(dots).sum(), 0);
        for y in 0..self.cells.height() {
            let mut row = Vec::with_capacity(drawn.width);
            for (&cell, width) in self.cells.row(y).iter().zip(&self.widths) {
                row.resize(row.len() + dots(width), cell);
            }
            drawn.greys.extend(row.repeat(down));
        }
        if let Some(logo) = &self.logo {
            let place = Affine::scale_non_uniform(across as f64, down as f64)
                .transform_rect_bbox(logo.area);
            drawn.paste(&logo.pixels.resized(place.size().to_rect()), place.origin());
        }
        drawn
    }

    /// What a message calls it.
    pub fn name(&self) -> String {
        let Some(Reading { kind, text }) = &self.reading else {
            return "a barcode".into();
        };
        let is_shown = |c: char| c.is_ascii_graphic() || c.is_alphanumeric();
        let mut shown: String = text
            .chars()
            .take(SHOWN_CHARACTERS)
            .map(|c| if is_shown(c) { c } else { ' ' })
            .collect();
        if text.chars().count() > SHOWN_CHARACTERS {
            shown += "...";
        }
        format!("the {kind} {shown:?}")
    }
}
