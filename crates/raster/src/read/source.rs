//! What every reader offers: its pages, each of which can be measured and painted.

use dotline_reflow::{Glyph, Plane};
use hayro::kurbo::Rect;

use super::paths::Path;
use crate::document::bitmap::Bitmap;
use crate::document::survey::{Kind, Survey};
use crate::document::view::{Rows, View};
use crate::{Error, Head, Limits, Options, Warning};

/// What a reader is told about the job.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub head: &'a Head,
    pub options: &'a Options,
    pub limits: &'a Limits,
}

pub(crate) type Visit<'a> = dyn FnMut(&mut dyn SourcePage) -> Result<(), Error> + 'a;

/// An open document of one format.
pub(crate) trait Reader {
    fn page_count(&self) -> usize;

    /// Hands these pages, counted from 0, to `visit` in order. A page is held only while it is
    /// visited.
    fn visit(&mut self, pages: &[usize], visit: &mut Visit) -> Result<(), Error>;

    /// What was missing from the pages that have been visited.
    fn warnings(&mut self) -> Vec<Warning> {
        Vec::new()
    }
}

/// One page, turned as `orientation-requested` says.
pub(crate) trait SourcePage {
    /// Measures the page and finds its ink.
    fn survey(&mut self) -> Result<Survey, Error>;

    fn paint(&mut self, view: &View, out: &mut Rows) -> Result<(), Error>;

    /// Paints a view into memory. The columns that it does not keep are blank.
    fn pixels(&mut self, view: &View) -> Result<Plane, Error> {
        let mut pixels = view.collect(|out| self.paint(view, out))?;
        for row in pixels.greys.chunks_exact_mut(pixels.width) {
            row[..view.kept.start].fill(0);
            row[view.kept.end..].fill(0);
        }
        Ok(pixels)
    }

    /// Its characters, if the format knows of them. They only sharpen what analysis finds in the
    /// pixels.
    fn glyphs(&mut self) -> Vec<Glyph> {
        Vec::new()
    }

    /// The vector graphics that reach into an area, if the format has any.
    fn paths(&mut self, _area: Rect) -> Vec<Path> {
        Vec::new()
    }
}

impl SourcePage for Bitmap {
    fn survey(&mut self) -> Result<Survey, Error> {
        Ok(self.measure(Kind::Image))
    }

    fn paint(&mut self, view: &View, out: &mut Rows) -> Result<(), Error> {
        self.resample(view, out)
    }
}

impl Reader for Bitmap {
    fn page_count(&self) -> usize {
        1
    }

    fn visit(&mut self, pages: &[usize], visit: &mut Visit) -> Result<(), Error> {
        pages.iter().try_for_each(|_| visit(self))
    }
}
