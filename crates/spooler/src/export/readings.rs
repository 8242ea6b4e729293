//! The text that came over a printer's raw port on one day, with a time before each line.

use std::io::{self, Read, Seek, Write};
use std::time::SystemTime;

use tempfile::SpooledTempFile;

use crate::recipe::STAMP_LINES;
use crate::store::Store;
use crate::{Error, Job, JobKind, JobState, dates};

/// A longer text is a file that someone has sent, and is exported as one.
const MOST_BYTES: u64 = 64 << 10;
const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";
const NUL: u8 = 0;
const STX: u8 = 2;
const ETX: u8 = 3;

/// The job's document, if it is plain text from a stream.
pub(super) fn text_of(store: &Store, job: &Job) -> Result<Option<Vec<u8>>, Error> {
    if !job.is_streamed || job.documents != 1 || job.document_bytes > MOST_BYTES {
        return Ok(None);
    }
    let mut text = Vec::new();
    match store.open_document(job.id, 1) {
        Ok((document, _)) => document.take(job.document_bytes).read_to_end(&mut text)?,
        Err(Error::NotPossible(_)) => return Ok(None),
        Err(error) => return Err(error),
    };
    // A raw job still has the framing that scales put around a reading.
    let is_framing = |byte| job.kind == JobKind::Raw && matches!(byte, NUL | STX | ETX);
    let is_text = |&byte: &u8| byte >= b' ' || byte.is_ascii_whitespace() || is_framing(byte);
    let is_plain = text.iter().all(is_text) && dotline_raster::file_ending(&text).is_none();
    Ok(is_plain.then_some(text))
}

pub(super) struct DayText {
    file: SpooledTempFile,
    /// When its first line came.
    pub since: SystemTime,
    /// Who sent its latest line.
    sender: String,
    pub lines: u64,
    /// Those of its lines whose job has not completed.
    pub unprinted_lines: u64,
}

impl DayText {
    pub fn new(first: &Job, file: SpooledTempFile) -> Self {
        Self {
            file,
            since: first.created,
            sender: String::new(),
            lines: 0,
            unprinted_lines: 0,
        }
    }

    /// Adds a job's `text`. A line that has no time of its own gets that of its part.
    pub fn add(&mut self, job: &Job, text: &[u8]) -> io::Result<()> {
        let date = dates::date(job.created);
        let mut out = Vec::new();
        if job.user != self.sender {
            self.sender.clone_from(&job.user);
            write!(out, "{date}, from {}\r\n", job.user)?;
        }
        let is_stamped = job.options.contains_key(STAMP_LINES);
        let mut parts = vec![(0, job.created)];
        parts.extend(&job.joined);
        for (index, &(start, arrival)) in parts.iter().enumerate() {
            let end = parts.get(index + 1).map_or(text.len(), |&(next, _)| next);
            let part = text.get(start..end).unwrap_or_default();
            let part = part.strip_prefix(UTF_8_MARK).unwrap_or(part);
            for line in part.split(|byte| matches!(*byte, b'\r' | b'\n' | b'\x0c' | ETX)) {
                let mut line = line.to_vec();
                line.retain(|&byte| !matches!(byte, NUL | STX));
                if line.trim_ascii().is_empty() || (is_stamped && line == date.as_bytes()) {
                    continue;
                }
                if !is_stamped {
                    write!(out, "{} ", dates::time_of_day(arrival))?;
                }
                out.extend(line);
                out.extend(b"\r\n");
                self.lines += 1;
                self.unprinted_lines += u64::from(job.state != JobState::Completed);
            }
        }
        self.file.write_all(&out)
    }

    pub fn content(&mut self) -> io::Result<&mut dyn Read> {
        self.file.rewind()?;
        Ok(&mut self.file)
    }
}
