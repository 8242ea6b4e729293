//! Any document to rows of dots.
//!
//! A reader measures and paints the pages of one format. A page that prints well is only cropped and
//! scaled. Any other is painted large, and `dotline_reflow` sets it anew. On either way each barcode
//! gets whole dots, and the [`press`] halftones the rows.
//!
//! Everywhere a grey is an amount of ink: 0 is bare paper and 255 is black.

pub(crate) mod bitmap;
pub(crate) mod capture;
mod code_page;
pub(crate) mod encoding;
pub(crate) mod fit;
pub(crate) mod fonts;
pub(crate) mod format;
pub(crate) mod input;
pub(crate) mod lock;
pub(crate) mod original;
mod pipeline;
pub(crate) mod press;
pub(crate) mod remedy;
pub(crate) mod report;
pub(crate) mod samples;
pub(crate) mod series;
pub(crate) mod survey;
#[cfg(test)]
mod tests;
pub(crate) mod view;
mod whole;

use std::path::Path;

use crate::options::{Background, Markup};
use crate::read::{self, Job, Visit};
use crate::text::{Typed, Typewriter, csv, markdown, plain};
use crate::{EposDocument, Error, Head, Limits, Model, Options, Warning};
use format::Format;
pub use format::{DocumentFormat, file_ending, has_signature, names_table};
use input::Input;
use press::Press;
use report::Report;

/// Takes the dots of a document, page by page.
pub(crate) trait DotSink {
    /// The rows that follow belong to a new page. The sink adds the gap, and forgets a page without
    /// rows.
    fn start_page(&mut self);

    /// A page is about to come that was set anew, and so may be longer than if it were only shrunk.
    fn note_layout(&mut self) {}

    /// One row of `head.dots` dots, packed: the highest bit is leftmost, and 1 is black.
    fn row(&mut self, dots: &[u8]) -> Result<(), Error>;

    /// The printer's own characters, if the sink takes lines in them between its rows.
    fn typewriter(&self) -> Option<Typewriter> {
        None
    }

    /// Something that the sink's typewriter has made.
    fn typed(&mut self, _typed: Typed) -> Result<(), Error> {
        Err(Error::Unable("this job can only be drawn".into()))
    }
}

/// What there is to say of a document that has been drawn.
pub(crate) struct Notes {
    pub warnings: Vec<Warning>,
    /// One for each page that was printed, in order. A text has none.
    pub reports: Vec<Report>,
}

/// A document whose format is known.
pub(crate) struct Document {
    input: Input,
    format: Format,
}

impl Document {
    /// Opens a file and detects its format from its content.
    pub(crate) fn open(path: &Path, limits: &Limits) -> Result<Self, Error> {
        Self::new(Input::open(path, limits)?, &Options::default(), None)
    }

    /// Like [`Self::open`], but the job's model and `options` decide how a text is read.
    ///
    /// A file from CUPS may hold several documents, and texts that CUPS has turned into PDFs.
    pub(crate) fn open_for(
        path: &Path,
        model: &Model,
        options: &Options,
        limits: &Limits,
    ) -> Result<Vec<Self>, Error> {
        let document = Self::new(Input::open(path, limits)?, options, Some(model))?;
        if document.is_pdf()
            && let Some(parts) = read::texts_from_cups(&document.input, &model.fitted(options))?
        {
            let document = |(input, format)| Self { input, format };
            return Ok(parts.into_iter().map(document).collect());
        }
        Ok(vec![document])
    }

    /// The same for a document in memory.
    pub(crate) fn from_bytes(bytes: Vec<u8>, limits: &Limits) -> Result<Self, Error> {
        Self::new(Input::from_bytes(bytes, limits)?, &Options::default(), None)
    }

    fn new(input: Input, options: &Options, model: Option<&Model>) -> Result<Self, Error> {
        Ok(Self {
            format: Format::of(&input, options, model)?,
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

    pub(crate) fn epos(&self) -> Option<&EposDocument> {
        match &self.format {
            Format::Epos(document) => Some(document),
            _ => None,
        }
    }

    pub(crate) fn is_pdf(&self) -> bool {
        matches!(self.format, Format::Pdf)
    }

    /// Why a plain text or an SVG may not have been read as it was meant.
    pub(crate) fn doubts(&self) -> Vec<Warning> {
        match &self.format {
            Format::Text(text) | Format::Svg(text) => {
                text.change.iter().chain(&text.doubt).cloned().collect()
            }
            _ => Vec::new(),
        }
    }

    /// Lays the wanted pages out for `head` and halftones them. Plain text takes `columns`
    /// characters a line.
    pub(crate) fn draw(
        &self,
        head: &Head,
        columns: usize,
        options: &Options,
        limits: &Limits,
        sink: &mut dyn DotSink,
    ) -> Result<Notes, Error> {
        let mut press = Press::new(head, options, limits, sink);
        let mut reports = Vec::new();
        if let Some(text) = self.text() {
            match options.markup {
                Markup::None => plain::print(text, columns, &mut press)?,
                Markup::Markdown => markdown::print(text, columns, &mut press)?,
                Markup::Csv => csv::print(text, columns, &mut press)?,
            }
        } else {
            reports = self.print_pages(&mut press)?;
        }
        Ok(Notes {
            warnings: press.into_warnings(),
            reports,
        })
    }

    /// Prints the wanted pages of anything but a text, and tells what was done with each.
    pub(crate) fn print_pages(&self, press: &mut Press) -> Result<Vec<Report>, Error> {
        let job = Job {
            head: press.head,
            options: press.options,
            limits: press.limits,
        };
        let (mut reports, mut part) = (Vec::new(), 0);
        read::open(&self.input, &self.format, job, &mut |reader| {
            for report in pipeline::print(reader, press)? {
                reports.push(Report { part, ..report });
            }
            part += 1;
            Ok(())
        })?;
        Ok(reports)
    }

    /// Hands these pages, which are in order, to `visit` once more.
    pub(crate) fn revisit(
        &self,
        pages: &[&Report],
        job: Job,
        visit: &mut Visit,
    ) -> Result<(), Error> {
        let mut part = 0;
        read::open(&self.input, &self.format, job, &mut |reader| {
            let in_part = pages.iter().filter(|page| page.part == part);
            let indices: Vec<usize> = in_part.map(|page| page.number - 1).collect();
            part += 1;
            reader.visit(&indices, visit)
        })
    }

    /// A PNG file for each of these pages, which are in order, as a viewer shows it.
    pub(crate) fn originals(
        &self,
        pages: &[&Report],
        head: &Head,
        options: &Options,
        limits: &Limits,
    ) -> Result<Vec<Vec<u8>>, Error> {
        // A viewer neither straightens a photograph nor inverts a dark screen.
        let mut options = options.clone();
        options.background = Background::Keep;
        let mut files = Vec::new();
        self.revisit(
            pages,
            Job {
                head,
                options: &options,
                limits,
            },
            &mut |page| {
                files.push(original::png(page)?);
                Ok(())
            },
        )?;
        Ok(files)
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

    pub use crate::render::fuzz_epos as epos;

    /// Draws `data` as PWG or Apple raster, under limits that keep a run short.
    pub fn page_raster(data: &[u8]) {
        let limits = Limits {
            megapixels: 1,
            paper_metres: 0.05,
            ..Limits::default()
        };
        let (head, options, mut sink) = (Head::thermal(384), Options::default(), Discard);
        let job = Job {
            head: &head,
            options: &options,
            limits: &limits,
        };
        if let Ok(input) = Input::from_bytes(data.to_vec(), &limits) {
            let mut press = Press::new(&head, &options, &limits, &mut sink);
            let _ = read::open(&input, &Format::PageRaster, job, &mut |reader| {
                pipeline::print(reader, &mut press).map(drop)
            });
        }
    }
}
