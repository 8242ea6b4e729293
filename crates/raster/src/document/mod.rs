//! Any document to rows of dots.

use std::path::Path;

use crate::{Error, Head, Limits, Options, Warning};

/// Takes the dots of a document, page by page.
pub(crate) trait DotSink {
    /// The rows that follow belong to a new page. The sink adds the gap, and forgets a page without rows.
    fn start_page(&mut self);

    /// One row of `head.dots` dots, packed: the highest bit is leftmost, and 1 is black.
    fn row(&mut self, dots: &[u8]) -> Result<(), Error>;
}

/// A document whose format is known.
pub(crate) struct Document(Vec<u8>);

impl Document {
    /// Opens a file and tells its format from its content.
    pub(crate) fn open(path: &Path, limits: &Limits) -> Result<Self, Error> {
        Self::from_bytes(std::fs::read(path)?, limits)
    }

    /// The same for a document in memory.
    pub(crate) fn from_bytes(bytes: Vec<u8>, _limits: &Limits) -> Result<Self, Error> {
        if bytes.is_empty() { Err(Error::Empty) } else { Ok(Self(bytes)) }
    }

    /// The characters of a plain text.
    pub(crate) fn text(&self) -> Option<&str> {
        std::str::from_utf8(&self.0).ok()
    }

    /// Lays the wanted pages out for `head` and halftones them. Plain text takes `columns` characters a line.
    pub(crate) fn draw(
        &self,
        _head: &Head,
        _columns: usize,
        _options: &Options,
        _limits: &Limits,
        _sink: &mut dyn DotSink,
    ) -> Result<Vec<Warning>, Error> {
        Err(Error::Unable("this format cannot be drawn".into()))
    }
}
