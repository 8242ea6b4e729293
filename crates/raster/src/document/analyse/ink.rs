//! Finds what stands out from the paper of a page.

use hayro::kurbo::Rect;

use super::{marks, shading, watermark};
use crate::document::paper;
use crate::document::plane::Plane;
use crate::document::scan::Mark;
use crate::document::survey::Glyph;

/// A page of text has far fewer marks.
const MOST_MARKS: usize = 300_000;

/// A page in square pixels, with what its reader knows of it.
pub(in crate::document) struct Source {
    pub greys: Plane,
    pub is_noisy: bool,
    /// The page came as pixels, so it may be crooked or coarse.
    pub is_scanned: bool,
    /// The true size of a pixel, where the format tells it.
    pub pixel_mm: Option<f64>,
    /// In pixels.
    pub glyphs: Vec<Glyph>,
}

/// What stands out from the paper.
pub(super) struct Ink {
    pub paper: u8,
    pub greys: Plane,
    pub marks: Vec<Mark>,
    pub text_height: f64,
    /// Where shading was taken out.
    pub shaded: Vec<Rect>,
    pub watermark: Vec<Mark>,
}

impl Ink {
    pub fn find(source: &Source) -> Option<Self> {
        let paper = paper::grey(&source.greys, source.is_noisy)?;
        Self::new(
            shading::on_white(&source.greys, paper, source.is_noisy),
            paper,
            source.is_noisy,
        )
    }

    fn new(greys: Plane, paper: u8, is_noisy: bool) -> Option<Self> {
        let marks = marks::find(&greys, is_noisy).filter(|marks| marks.len() <= MOST_MARKS)?;
        let text_height = marks::text_height(&marks)?;
        Some(Self {
            paper,
            greys,
            marks,
            text_height,
            shaded: Vec::new(),
            watermark: Vec::new(),
        })
    }

    pub fn without_shading(mut self, source: &Source) -> Option<Self> {
        let watermark = watermark::take(&mut self.greys, &self.marks, self.text_height);
        if !watermark.is_empty() {
            self = Self::new(self.greys, self.paper, source.is_noisy)?;
        }
        let shaded = shading::remove(
            &source.greys,
            &mut self.greys,
            self.text_height,
            source.is_noisy,
        );
        if !shaded.is_empty() {
            self = Self::new(self.greys, self.paper, source.is_noisy)?;
        }
        Some(Self {
            shaded,
            watermark,
            ..self
        })
    }
}
