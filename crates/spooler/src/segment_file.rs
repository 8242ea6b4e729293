//! A rendered job on disk: each segment's length, rows and page as three little-endian words, then
//! its bytes.
//!
//! The file is a cache. A server renders its unended jobs again when it starts.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;

use dotline_raster::Segment;

pub(crate) fn write(out: &mut impl Write, segment: &Segment) -> io::Result<()> {
    out.write_all(
        [segment.bytes.len() as u32, segment.rows, segment.page]
            .map(u32::to_le_bytes)
            .as_flattened(),
    )?;
    out.write_all(&segment.bytes)
}

pub(crate) struct SegmentReader(BufReader<Box<dyn Read + Send>>);

impl SegmentReader {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self::new(Box::new(File::open(path)?)))
    }

    pub fn new(file: Box<dyn Read + Send>) -> Self {
        Self(BufReader::new(file))
    }

    pub fn read(&mut self) -> io::Result<Option<Segment>> {
        if self.0.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut header = [[0; 4]; 3];
        self.0.read_exact(header.as_flattened_mut())?;
        let [length, rows, page] = header.map(u32::from_le_bytes);
        let mut bytes = Vec::new();
        if self
            .0
            .by_ref()
            .take(length.into())
            .read_to_end(&mut bytes)?
            < length as usize
        {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Ok(Some(Segment { bytes, rows, page }))
    }

    /// The bytes of all the segments.
    pub fn wire_bytes(mut self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while let Some(segment) = self.read()? {
            bytes.extend(segment.bytes);
        }
        Ok(bytes)
    }
}
