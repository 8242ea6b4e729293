//! Finds what stands out from the paper of a page.

use hayro::kurbo::Rect;

use super::{marks, shading, watermark};
use crate::document::code::Code;
use crate::document::paper;
use crate::document::plane::Plane;
use crate::document::scan::Mark;
use crate::document::survey::Glyph;

/// A page of text has far fewer marks.
const MOST_MARKS: usize = 300_000;
/// On a page with codes and no text, capitals are taken to be this many modules tall.
const MODULES_TO_A_CAPITAL: f64 = 7.0;

/// A page in square pixels, with what its reader knows of it.
pub(in crate::document) struct Source {
    pub greys: Plane,
    pub codes: Vec<Code>,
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
            source,
        )
    }

    fn new(greys: Plane, paper: u8, source: &Source) -> Option<Self> {
        let marks =
            marks::find(&greys, source.is_noisy).filter(|marks| marks.len() <= MOST_MARKS)?;
        let module = source.codes.iter().map(Code::module).reduce(f64::min);
        let text_height = marks::text_height(&marks)
            .or(module.map(|module| MODULES_TO_A_CAPITAL * module.max(2.0)))?;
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
            self = Self::new(self.greys, self.paper, source)?;
        }
        let shaded = shading::remove(
            &source.greys,
            &mut self.greys,
            self.text_height,
            source.is_noisy,
        );
        if !shaded.is_empty() {
            self = Self::new(self.greys, self.paper, source)?;
        }
        Some(Self {
            shaded,
            watermark,
            ..self
        })
    }
}
