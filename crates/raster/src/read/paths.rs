//! The vector graphics of a page, as a plain list. Lengths are millimetres on the page.

use std::rc::Rc;

use hayro::kurbo::{Affine, BezPath, Rect, Shape};

/// A figure with more paths than this is a map or a cloud of points, and is left as it is.
pub(crate) const MOST_PATHS: usize = 100_000;

/// Something that is drawn in one go.
#[derive(Clone)]
pub(crate) struct Path {
    pub outline: BezPath,
    /// The bounds of the outline, without the width of a stroke.
    pub area: Rect,
    /// Red, green, blue and opacity. A picture, a gradient and a pattern have none.
    pub colour: Option<[u8; 4]>,
    pub pen: Pen,
    pub clip: Clip,
    /// It is known to be a character.
    pub is_text: bool,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Pen {
    Fill { is_even_odd: bool },
    Stroke { width: f64, dashes: Vec<f64> },
}

impl Pen {
    /// A stroke whose lengths are given before `transform`.
    pub fn stroke(width: f32, dashes: &[f32], transform: Affine) -> Self {
        let scale = transform.determinant().abs().sqrt();
        let dashes = dashes.iter().map(|&dash| f64::from(dash) * scale).collect();
        Self::Stroke {
            width: f64::from(width).abs() * scale,
            dashes,
        }
    }
}

/// What lets a path show: all clips' common rectangle, and the innermost one of another shape.
#[derive(Clone)]
pub(crate) struct Clip {
    pub area: Rect,
    pub outline: Option<Rc<BezPath>>,
}

impl Clip {
    pub fn narrowed(&self, outline: BezPath) -> Self {
        let area = outline.bounding_box();
        let is_rectangle = outline.area().abs() > 0.9999 * area.area();
        Self {
            area: self.area.intersect(area),
            outline: if is_rectangle {
                self.outline.clone()
            } else {
                Some(Rc::new(outline))
            },
        }
    }
}

/// Collects the paths that reach into an area, in the order in which they are drawn.
pub(crate) struct Paths {
    pub all: Vec<Path>,
    /// From the outermost to the innermost, and never empty.
    clips: Vec<Clip>,
}

impl Paths {
    pub fn within(area: Rect) -> Self {
        Self {
            all: Vec::new(),
            clips: vec![Clip {
                area,
                outline: None,
            }],
        }
    }

    pub fn push_clip(&mut self, outline: BezPath) {
        self.clips
            .push(self.clips[self.clips.len() - 1].narrowed(outline));
    }

    pub fn pop_clip(&mut self) {
        if self.clips.len() > 1 {
            self.clips.pop();
        }
    }

    pub fn add(&mut self, outline: BezPath, colour: Option<[u8; 4]>, pen: Pen, is_text: bool) {
        let (area, clip) = (
            outline.bounding_box(),
            self.clips[self.clips.len() - 1].clone(),
        );
        let shows = !outline.is_empty() && colour.is_none_or(|colour| colour[3] > 0);
        if shows && outline.is_finite() && area.overlaps(clip.area) && self.all.len() < MOST_PATHS {
            self.all.push(Path {
                outline,
                area,
                colour,
                pen,
                clip,
                is_text,
            });
        }
    }
}
