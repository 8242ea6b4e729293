//! Holds the dots of one copy of a job, so that its length is known before the first of them is
//! packed.

use std::io::{BufReader, BufWriter, Read, Seek, Write};

use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use tempfile::SpooledTempFile;

use crate::document::DotSink;
use crate::{Error, Head};

/// More compressed dots than this go to a temporary file. No job within the default paper limit has
/// so many.
const MEMORY_BYTES: usize = 4 << 20;

/// How much paper one copy may take.
pub(super) struct Budget {
    pub metres: f64,
    pub rows: u64,
    /// The rows that each page costs beside its own.
    pub rows_per_page: u64,
}

pub(super) struct Recorder {
    dots: BufWriter<DeflateEncoder<SpooledTempFile>>,
    stride: usize,
    /// The number of rows of each page.
    pages: Vec<u64>,
    budget: Budget,
    /// Some page was taken apart and set anew.
    pub has_laid_out: bool,
}

impl Recorder {
    pub fn new(head: &Head, budget: Budget) -> Self {
        let file = SpooledTempFile::new(MEMORY_BYTES);
        Self {
            dots: BufWriter::new(DeflateEncoder::new(file, Compression::fast())),
            stride: head.stride(),
            pages: Vec::new(),
            budget,
            has_laid_out: false,
        }
    }

    pub fn finish(self) -> Result<Recording, Error> {
        let encoder = self.dots.into_inner().map_err(|error| error.into_error())?;
        Ok(Recording {
            dots: encoder.finish()?,
            stride: self.stride,
            pages: self.pages,
        })
    }
}

impl DotSink for Recorder {
    fn start_page(&mut self) {
        self.pages.push(0);
    }

    fn note_layout(&mut self) {
        self.has_laid_out = true;
    }

    fn row(&mut self, dots: &[u8]) -> Result<(), Error> {
        let Some(rows) = self.pages.last_mut() else {
            return Ok(());
        };
        let cost = if *rows == 0 {
            1 + self.budget.rows_per_page
        } else {
            1
        };
        *rows += 1;
        self.budget.rows = self
            .budget
            .rows
            .checked_sub(cost)
            .ok_or(Error::PaperLimit(self.budget.metres))?;
        Ok(self.dots.write_all(dots)?)
    }
}

pub(super) struct Recording {
    dots: SpooledTempFile,
    stride: usize,
    pages: Vec<u64>,
}

impl Recording {
    pub fn replay(&mut self, sink: &mut dyn DotSink) -> Result<(), Error> {
        self.dots.rewind()?;
        let mut dots = BufReader::new(DeflateDecoder::new(&mut self.dots));
        let mut row = vec![0; self.stride];
        for &rows in &self.pages {
            sink.start_page();
            for _ in 0..rows {
                dots.read_exact(&mut row)?;
                sink.row(&row)?;
            }
        }
        Ok(())
    }
}
