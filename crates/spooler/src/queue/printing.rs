//! A job while it has the line.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use dotline_raster::{Protocol, Segment, Summary};

use super::sender::Sender;
use crate::segment_file::SegmentReader;
use crate::store::{Sent, Store};
use crate::{Error, Job, JobId, JobKind, PrinterConfig, Progress};

/// What the job's owner or an administrator wants of it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wish {
    Print,
    Pause,
    /// It is cancelled, or the server is stopping.
    Stop,
}

pub(super) struct Printing {
    pub id: JobId,
    pub printer: Arc<PrinterConfig>,
    pub protocol: Protocol,
    pub wish: Wish,
    segments: SegmentReader,
    summary: Summary,
    row_mm: f64,
    /// What the printer is owed if the job stops between two segments.
    early_end: Vec<u8>,
    /// The link's count of bytes when the job began.
    first_byte: u64,
    /// The segment with the sender, counted once it is written.
    loaded: Option<Sent>,
    /// Set when nothing more is to be loaded: true if that is because all has been.
    pub ended_whole: Option<bool>,
    page: u32,
    pages_done: u32,
    /// Pages that are written and may not have left: the link's count at each one's end, and its number.
    page_ends: VecDeque<(u64, u32)>,
    done: Sent,
    uncounted: Sent,
}

impl Printing {
    pub fn new(
        job: &Job,
        printer: Arc<PrinterConfig>,
        store: &Store,
        first_byte: u64,
    ) -> Result<Self, Error> {
        let unusable = |error: dotline_raster::Error| Error::Document(error.to_string());
        let (model, options) = printer.recipe(&job.options).resolve().map_err(unusable)?;
        let protocol = model.protocol(&options)?;
        // The pieces of a raw job end anywhere, so stopping one is like an interruption.
        let early_end = if job.kind == JobKind::Raw {
            &protocol.recovery
        } else {
            &protocol.early_end
        }
        .clone();
        Ok(Self {
            id: job.id,
            printer,
            protocol,
            wish: Wish::Print,
            segments: SegmentReader::open(&store.folder.segments(job.id))?,
            summary: job.summary.clone().unwrap_or_default(),
            row_mm: model.row_mm(&options)?,
            early_end,
            first_byte,
            loaded: None,
            ended_whole: None,
            page: 0,
            pages_done: job.progress.pages,
            page_ends: VecDeque::new(),
            done: Sent::default(),
            uncounted: Sent::default(),
        })
    }

    /// Whether any byte of the job is written.
    pub fn has_begun(&self, sender: &Sender) -> bool {
        sender.written > self.first_byte
    }

    /// Gives the sender, which has written the last segment, the next one.
    pub fn load_next(&mut self, sender: &mut Sender) -> std::io::Result<()> {
        if let Some(sent) = self.loaded.take() {
            self.done += sent;
            self.uncounted += sent;
        }
        while let Some(Segment { bytes, rows, page }) = self.segments.read()? {
            let size = Sent {
                bytes: bytes.len() as u64,
                length_mm: f64::from(rows) * self.row_mm,
            };
            if (1..=self.pages_done).contains(&page) {
                self.done += size;
                continue;
            }
            if std::mem::replace(&mut self.page, page) < page && page > self.pages_done + 1 {
                self.page_ends.push_back((sender.written, page - 1));
            }
            self.loaded = Some(size);
            sender.load(
                bytes,
                Duration::from_secs_f64(size.length_mm / self.printer.model.mm_per_second),
            );
            return Ok(());
        }
        self.ended_whole = Some(true);
        Ok(())
    }

    /// Ends the job between two segments.
    pub fn end_early(&mut self, sender: &mut Sender) {
        sender.unload();
        if self.has_begun(sender) {
            sender.load(std::mem::take(&mut self.early_end), Duration::ZERO);
        }
        self.ended_whole = Some(false);
    }

    /// Notes the pages that have left the line, and tells whether there were any.
    pub fn pass_pages(&mut self, sender: &Sender) -> bool {
        let before = self.pages_done;
        while let Some((_, page)) = self
            .page_ends
            .pop_front_if(|(end, _)| *end <= sender.gone())
        {
            self.pages_done = page;
        }
        self.pages_done > before
    }

    /// All of the job has left the line.
    pub fn pass_last_page(&mut self) {
        self.pages_done = self.summary.pages;
    }

    /// Writes down how far the job has come.
    pub fn record(&mut self, store: &Store) -> Result<(), Error> {
        store.set_pages_done(self.id, self.pages_done)?;
        store
            .count_sent(&self.printer.name, std::mem::take(&mut self.uncounted))
            .map(drop)
    }

    pub fn progress(&self) -> Progress {
        let (bytes_left, mm_left) = (
            self.summary.bytes.saturating_sub(self.done.bytes),
            self.summary.length_mm - self.done.length_mm,
        );
        Progress {
            bytes: self.done.bytes,
            pages: self.pages_done,
            seconds_left: self.printer.seconds(bytes_left, mm_left),
        }
    }
}
