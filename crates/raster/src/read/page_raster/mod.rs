//! PWG raster (PWG 5102.4), the CUPS raster that it comes from, and Apple raster.
//!
//! A page is read again each time that it is measured or painted, and one row of it is in memory at
//! a time.

mod decoder;

use hayro::kurbo::Size;

use super::source::{Job, Reader, SourcePage, Visit};
use crate::Error;
use crate::document::input::Input;
use crate::document::survey::{Kind, Survey, Surveyor};
use crate::document::view::{Rows, View};
use crate::options::Orientation;
use decoder::{Decoder, Page};

pub(super) struct PageRaster<'a> {
    decoder: Decoder<'a>,
    pages: Vec<Page>,
    orientation: Orientation,
    /// The page that is being visited.
    current: usize,
}

pub(super) fn open<'a>(input: &'a Input, job: Job) -> Result<PageRaster<'a>, Error> {
    let mut decoder = Decoder::new(input.stream()?)?;
    let mut pages = Vec::new();
    while let Some(page) = decoder.next_page(job.limits)? {
        decoder.skip(&page)?;
        pages.push(page);
    }
    if pages.is_empty() || pages.len() < decoder.promised_pages {
        return Err(Error::Truncated(decoder.name));
    }
    Ok(PageRaster {
        decoder,
        pages,
        orientation: job.options.orientation,
        current: 0,
    })
}

impl Reader for PageRaster<'_> {
    fn page_count(&self) -> usize {
        self.pages.len()
    }

    fn visit(&mut self, pages: &[usize], visit: &mut Visit) -> Result<(), Error> {
        for &index in pages {
            self.current = index;
            visit(self)?;
        }
        Ok(())
    }
}

impl SourcePage for PageRaster<'_> {
    fn survey(&mut self) -> Result<Survey, Error> {
        let page = &self.pages[self.current];
        if self.orientation != Orientation::Portrait {
            return Ok(self
                .decoder
                .bitmap(page)?
                .oriented(self.orientation)
                .measure(Kind::Sheet));
        }
        let size = Size::new(
            page.width as f64 * page.pixel.width,
            page.height as f64 * page.pixel.height,
        );
        let mut surveyor = Surveyor::new(Kind::Sheet, size);
        self.decoder.rows(page, 0..page.height, |rows, greys| {
            surveyor.pixels(rows, greys, page.pixel);
            Ok(())
        })?;
        Ok(surveyor.finish())
    }

    fn paint(&mut self, view: &View, out: &mut Rows) -> Result<(), Error> {
        let page = &self.pages[self.current];
        if self.orientation != Orientation::Portrait {
            return self
                .decoder
                .bitmap(page)?
                .oriented(self.orientation)
                .resample(view, out);
        }
        let mut resampler = view.resampler(page.pixel, page.width);
        self.decoder.rows(page, resampler.wanted(), |rows, greys| {
            resampler.push(rows, greys, out)
        })?;
        resampler.finish(out)
    }
}
