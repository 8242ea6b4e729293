//! A document's bytes, within the size limit and out of any gzip wrapping.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use crate::{Error, Limits};

pub(crate) const GZIP: &[u8] = b"\x1f\x8b\x08";

pub(crate) trait Stream: BufRead + Seek {}

impl<T: BufRead + Seek> Stream for T {}

/// A file stays on disk until it is read, so that a job of many files holds one at a time.
pub(crate) enum Input {
    File(PathBuf),
    Memory(Vec<u8>),
}

impl Input {
    pub fn open(path: &Path, limits: &Limits) -> Result<Self, Error> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.is_file() {
            Self::File(path.into()).checked(metadata.len(), limits)
        } else {
            // A pipe can be read only once.
            Self::from_bytes(read_within(file, limits)?, limits)
        }
    }

    pub fn from_bytes(bytes: Vec<u8>, limits: &Limits) -> Result<Self, Error> {
        let length = bytes.len() as u64;
        Self::Memory(bytes).checked(length, limits)
    }

    fn checked(self, length: u64, limits: &Limits) -> Result<Self, Error> {
        let check = |length| match length {
            0 => Err(Error::Empty),
            _ if length > limits.document_bytes() => Err(Error::DocumentLimit(limits.document_mib)),
            _ => Ok(()),
        };
        check(length)?;
        if self.start(GZIP.len())? != GZIP {
            return Ok(self);
        }
        let bytes = read_within(flate2::bufread::MultiGzDecoder::new(self.stream()?), limits);
        let bytes = bytes.map_err(|error| Error::reading("gzip file", error))?;
        check(bytes.len() as u64)?;
        Ok(Self::Memory(bytes))
    }

    pub fn stream(&self) -> io::Result<Box<dyn Stream + '_>> {
        Ok(match self {
            Self::File(path) => Box::new(BufReader::with_capacity(32 << 10, File::open(path)?)),
            Self::Memory(bytes) => Box::new(Cursor::new(bytes)),
        })
    }

    /// The first `count` bytes, or all if there are fewer.
    pub fn start(&self, count: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(count);
        self.stream()?.take(count as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    pub fn bytes(&self) -> io::Result<Vec<u8>> {
        match self {
            Self::File(path) => std::fs::read(path),
            Self::Memory(bytes) => Ok(bytes.clone()),
        }
    }
}

/// Reads no further than one byte past the limit.
fn read_within(reader: impl Read, limits: &Limits) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader
        .take(limits.document_bytes().saturating_add(1))
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}
