//! A page in pixels, with its ink sorted into marks. Analysis makes it, and the painter copies from
//! it.

use hayro::kurbo::Rect;

use super::code::Code;
use super::geometry::bounds;
use super::plane::Plane;

pub(super) struct Scan {
    /// The page as the reader painted it.
    pub original: Plane,
    /// The same without its shading, and with light text on a dark ground made dark on light.
    pub ink: Plane,
    pub marks: Vec<Mark>,
    /// The marks of a watermark, which are not in `ink`.
    pub watermark: Vec<Mark>,
    /// The barcodes whose modules are known. They have no marks.
    pub codes: Vec<Code>,
    /// The page carries the noise of a scanner or of lossy compression.
    pub is_noisy: bool,
}

/// Pixels of ink side by side in one row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub y: u32,
    pub start: u32,
    pub end: u32,
}

impl Run {
    pub fn length(self) -> u32 {
        self.end - self.start
    }

    pub fn area(self) -> Rect {
        Rect::new(
            self.start.into(),
            self.y.into(),
            self.end.into(),
            f64::from(self.y + 1),
        )
    }
}

/// A connected blot of ink: a letter, the dot of an i, a frame or a photograph.
#[derive(Clone)]
pub(super) struct Mark {
    pub area: Rect,
    /// From top to bottom, and then from left to right.
    pub runs: Vec<Run>,
    /// The number of pixels in the runs.
    pub pixels: f64,
}

impl Mark {
    pub fn new(runs: Vec<Run>) -> Self {
        Self {
            area: bounds(runs.iter().map(|run| run.area())).unwrap_or_default(),
            pixels: runs.iter().map(|run| f64::from(run.length())).sum(),
            runs,
        }
    }

    /// The share of its rectangle that is ink.
    pub fn density(&self) -> f64 {
        self.pixels / self.area.area()
    }

    /// How many strokes a horizontal line through the mark meets, on average.
    pub fn crossings(&self) -> f64 {
        self.runs.len() as f64 / self.area.height()
    }
}
