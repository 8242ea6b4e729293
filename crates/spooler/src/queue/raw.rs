//! Keeps a raw job from leaving its printer inside a command, where the next job would be taken for
//! data.
//!
//! A rendered job's segments are whole commands of a known greatest size. A raw job's segments end
//! anywhere, and one of its pictures can be far longer than the usual filler.

use dotline_raster::RawScanner;

use crate::{Job, JobId};

/// Filler is stored and sent whole, so it is bounded. This is nearly two metres of the widest
/// head's dots.
const MOST_FILLER_BYTES: usize = 1 << 20;

/// Where a raw stream's latest part has left the printer.
pub(super) struct OpenStream {
    /// The stream's first job.
    pub id: JobId,
    pub scanner: RawScanner,
}

impl OpenStream {
    pub fn includes(&self, job: &Job) -> bool {
        job.part.is_some_and(|part| part.stream == self.id)
    }
}

/// Follows the bytes of a raw job as they are loaded.
pub(super) struct RawTracker {
    before_segment: RawScanner,
    after_segment: RawScanner,
    /// The protocol's filler, which is enough for a command of dotline's own size.
    recovery: Vec<u8>,
    /// The NULs that the stored filler has in front of that.
    padding: usize,
}

impl RawTracker {
    pub fn new(scanner: RawScanner, recovery: Vec<u8>) -> Self {
        Self {
            before_segment: scanner.clone(),
            after_segment: scanner,
            recovery,
            padding: 0,
        }
    }

    /// Takes the next segment. If an interruption would now need more filler, gives that, to be
    /// stored first.
    pub fn load(&mut self, segment: &[u8]) -> Option<Vec<u8>> {
        self.before_segment = self.after_segment.clone();
        for &byte in segment {
            self.after_segment.push(byte);
        }
        let missing = self.after_segment.missing_data();
        let needed = (missing + segment.len() as u64).min(MOST_FILLER_BYTES as u64) as usize;
        if missing == 0 || needed <= self.padding + self.recovery.len() {
            return None;
        }
        self.padding = needed;
        Some(self.filler())
    }

    pub fn filler(&self) -> Vec<u8> {
        [&vec![0; self.padding][..], &self.recovery].concat()
    }

    /// The printer's state between two segments. The loaded one is either written whole or not at
    /// all.
    pub fn scanner(&self, is_segment_written: bool) -> &RawScanner {
        if is_segment_written {
            &self.after_segment
        } else {
            &self.before_segment
        }
    }

    /// What ends the job between two segments.
    pub fn early_end(&self, is_segment_written: bool) -> Vec<u8> {
        let mut bytes = self
            .scanner(is_segment_written)
            .completion(MOST_FILLER_BYTES)
            .unwrap_or_else(|| vec![0; MOST_FILLER_BYTES]);
        bytes.extend(&self.recovery);
        bytes
    }
}
