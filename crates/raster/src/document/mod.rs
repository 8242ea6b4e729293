//! Any document to rows of dots.
//!
//! A reader in [`read`] surveys each page for its ink, [`layout`] decides where on the roll that ink goes, and the
//! reader paints those views as rows of greys, which the [`press`] halftones and trims. In all of them a grey is an
//! amount of ink: 0 is bare paper and 255 is black.

mod bitmap;
mod encoding;
mod fonts;
mod format;
mod halftone;
mod input;
mod layout;
mod press;
mod read;
mod resample;
mod samples;
mod snap;
mod survey;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::{Error, Head, Limits, Options, Warning};
pub use format::DocumentFormat;
use format::Format;
pub use format::has_signature;
use input::Input;
use press::Press;

/// Takes the dots of a document, page by page.
pub(crate) trait DotSink {
    /// The rows that follow belong to a new page. The sink adds the gap, and forgets a page without rows.
    fn start_page(&mut self);

    /// One row of `head.dots` dots, packed: the highest bit is leftmost, and 1 is black.
    fn row(&mut self, dots: &[u8]) -> Result<(), Error>;
}

/// A document whose format is known.
pub(crate) struct Document {
    input: Input,
    format: Format,
}

impl Document {
    /// Opens a file and tells its format from its content.
    pub(crate) fn open(path: &Path, limits: &Limits) -> Result<Self, Error> {
        Self::new(Input::open(path, limits)?)
    }

    /// The same for a document in memory.
    pub(crate) fn from_bytes(bytes: Vec<u8>, limits: &Limits) -> Result<Self, Error> {
        Self::new(Input::from_bytes(bytes, limits)?)
    }

    fn new(input: Input) -> Result<Self, Error> {
        Ok(Self {
            format: Format::of(&input)?,
            input,
        })
    }

    /// The characters of a plain text.
    pub(crate) fn text(&self) -> Option<&str> {
        match &self.format {
            Format::Text(text) => Some(&text.characters),
            _ => None,
        }
    }

    /// Why a plain text may not have been read as it was meant.
    pub(crate) fn doubt(&self) -> Option<Warning> {
        match &self.format {
            Format::Text(text) => text.doubt.clone(),
            _ => None,
        }
    }

    /// Lays the wanted pages out for `head` and halftones them. Plain text takes `columns` characters a line.
    pub(crate) fn draw(
        &self,
        head: &Head,
        columns: usize,
        options: &Options,
        limits: &Limits,
        sink: &mut dyn DotSink,
    ) -> Result<Vec<Warning>, Error> {
        let mut press = Press::new(head, options, limits, sink);
        match &self.format {
            Format::Pdf => read::pdf::draw(self.input.bytes()?, &mut press),
            Format::PageRaster => read::page_raster::draw(&self.input, &mut press),
            Format::Picture(format) => {
                read::picture::draw(&self.input.bytes()?, *format, &mut press)
            }
            Format::Tiff => read::tiff::draw(self.input.bytes()?, &mut press),
            Format::Svg(source) => read::svg::draw(source, &mut press),
            Format::Text(text) => read::plain::draw(&text.characters, columns, &mut press),
        }?;
        Ok(press.into_warnings())
    }
}

/// Ways in for fuzz targets.
#[cfg(fuzzing)]
pub mod fuzzing {
    use super::*;

    struct Discard;

    impl DotSink for Discard {
        fn start_page(&mut self) {}

        fn row(&mut self, _dots: &[u8]) -> Result<(), Error> {
            Ok(())
        }
    }

    /// Draws `data` as PWG or Apple raster, under limits that keep a run short.
    pub fn page_raster(data: &[u8]) {
        let limits = Limits {
            megapixels: 1,
            paper_metres: 0.05,
            ..Limits::default()
        };
        let (head, options, mut sink) = (Head::thermal(384), Options::default(), Discard);
        if let Ok(input) = Input::from_bytes(data.to_vec(), &limits) {
            let _ = read::page_raster::draw(
                &input,
                &mut Press::new(&head, &options, &limits, &mut sink),
            );
        }
    }
}
