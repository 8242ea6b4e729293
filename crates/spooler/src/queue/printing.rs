//! A job while it is being sent to its printer.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use dotline_raster::{Protocol, RawScanner, Segment, Summary};

use super::context::{Context, Failure};
use super::raw::{OpenStream, RawTracker};
use super::sender::{Outcome, Sender, Sending};
use crate::job::StreamPart;
use crate::segment_file::SegmentReader;
use crate::store::{Store, Usage};
use crate::{Error, Job, JobId, JobKind, JobState, PrinterConfig, Progress, lock};

/// What to do at the end of the present segment, by the job's state and its printer's.
#[derive(Clone, Copy, PartialEq)]
enum Instruction {
    Continue,
    Pause,
    /// The job is cancelled, or the server is stopping.
    Stop,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// There are segments left to load.
    Loading,
    /// Every segment is written, and the last bytes are leaving.
    Finishing,
    /// The job is being ended before its last segment.
    Stopping,
}

/// A page that is written, and may not have left the link yet.
struct PageEnd {
    page: u32,
    /// The sender's count of written bytes at the page's end.
    at_byte: u64,
}

pub(super) struct Printing {
    pub id: JobId,
    pub span: tracing::Span,
    pub protocol: Protocol,
    printer: Arc<PrinterConfig>,
    has_password: bool,
    /// `None` when the store must be asked again.
    instruction: Option<Instruction>,
    phase: Phase,
    segments: SegmentReader,
    summary: Summary,
    row_mm: f64,
    /// Set for a raw job.
    raw: Option<RawTracker>,
    /// Longer filler that a raw job's loaded segment needs, until it is stored.
    unsaved_filler: Option<Vec<u8>>,
    part: Option<StreamPart>,
    /// The sender's count of written bytes when the job began.
    first_byte: u64,
    /// The size of the segment that the sender has.
    loaded: Option<Usage>,
    /// The page of the last segment loaded.
    page: u32,
    /// The pages that have left the link, including those from before an interruption.
    pages_done: u32,
    page_ends: VecDeque<PageEnd>,
    /// The segments that are written or skipped.
    done: Usage,
    /// What is written, and not yet added to the printer's totals.
    unrecorded: Usage,
}

impl Printing {
    pub fn new(
        job: &Job,
        printer: Arc<PrinterConfig>,
        store: &Store,
        sender: &Sender,
        continued_stream: Option<&OpenStream>,
    ) -> Result<Self, Error> {
        let options = printer.parse_job_options(&job.options)?;
        let protocol = printer.model.protocol(&options)?;
        let raw = (job.kind == JobKind::Raw).then(|| {
            let scanner = match continued_stream {
                Some(stream) => stream.scanner.clone(),
                None => RawScanner::new(printer.model, &options),
            };
            RawTracker::new(scanner, protocol.recovery.clone())
        });
        Ok(Self {
            id: job.id,
            span: job.span(),
            protocol,
            has_password: job.has_password,
            instruction: Some(Instruction::Continue),
            phase: Phase::Loading,
            segments: SegmentReader::open(&store.folder.segments(job.id))?,
            summary: job.summary.clone().unwrap_or_default(),
            row_mm: printer.model.row_mm(&options)?,
            printer,
            raw,
            unsaved_filler: None,
            part: job.part,
            first_byte: sender.written,
            loaded: None,
            page: 0,
            pages_done: job.progress.pages,
            page_ends: VecDeque::new(),
            done: Usage::default(),
            unrecorded: Usage::default(),
        })
    }

    /// The job may have been cancelled, or its printer paused or resumed.
    pub fn forget_instruction(&mut self) {
        self.instruction = None;
    }

    fn instruction(&mut self, context: &Context) -> Result<Instruction, Error> {
        if let Some(instruction) = self.instruction {
            return Ok(instruction);
        }
        let store = lock(&context.store);
        let is_wanted = match store.job(self.id) {
            Err(Error::NoJob(_)) => false,
            job => job?.state == JobState::Printing,
        };
        let instruction = if !is_wanted || context.is_stopping {
            Instruction::Stop
        } else if store.is_paused(&self.printer.name)? {
            Instruction::Pause
        } else {
            Instruction::Continue
        };
        Ok(*self.instruction.insert(instruction))
    }

    /// Sends what can be sent at `now`. It is done when the job has ended or is back in the queue.
    pub fn step(
        &mut self,
        now: Duration,
        sender: &mut Sender,
        context: &mut Context,
    ) -> Result<Outcome, Failure> {
        let _span = self.span.clone().entered();
        let instruction = self.instruction(context)?;
        self.record_delivered_pages(sender, context);
        loop {
            if self.phase == Phase::Loading && !sender.is_inside_segment() {
                match instruction {
                    Instruction::Continue => {}
                    Instruction::Pause => return Ok(Outcome::WaitUntil(Duration::MAX)),
                    Instruction::Stop => self.stop_early(sender),
                }
            }
            if let Some(filler) = &self.unsaved_filler {
                lock(&context.store).set_filler(&context.key, Some(filler))?;
                self.unsaved_filler = None;
            }
            match sender.send(now)? {
                Sending::WaitUntil(time) => return Ok(Outcome::WaitUntil(time)),
                Sending::Unanswered => {
                    context.mark_silent(&self.printer.name, now);
                    self.interrupt(sender, "the printer stopped answering", context)?;
                    return Ok(Outcome::Done);
                }
                Sending::Written if self.phase != Phase::Loading => break,
                Sending::Written if instruction != Instruction::Continue => {}
                Sending::Written => {
                    if let Err(error) = self.load_next(sender) {
                        tracing::warn!(%error, "cannot read the rendered job");
                        lock(&context.store).forget_rendering(self.id)?;
                        self.stop_early(sender);
                    }
                }
            }
        }
        if let Outcome::WaitUntil(time) = sender.drain(now)? {
            return Ok(Outcome::WaitUntil(time));
        }
        if self.phase == Phase::Finishing {
            self.complete(context)?;
        } else if context.is_stopping {
            self.interrupt(sender, "the server stopped", context)?;
        } else {
            // This leaves a cancelled job as it is.
            self.interrupt(sender, "its rendered form was damaged", context)?;
        }
        Ok(Outcome::Done)
    }

    /// Whether any byte of the job is written.
    fn has_begun(&self, sender: &Sender) -> bool {
        sender.written > self.first_byte
    }

    /// Gives the sender, which has written the last segment, the next one.
    fn load_next(&mut self, sender: &mut Sender) -> io::Result<()> {
        if let Some(written) = self.loaded.take() {
            self.done += written;
            self.unrecorded += written;
        }
        while let Some(Segment { bytes, rows, page }) = self.segments.read()? {
            let size = Usage {
                bytes: bytes.len() as u64,
                length_mm: f64::from(rows) * self.row_mm,
            };
            // Page 0 sets the printer up, so it is sent again after an interruption.
            if (1..=self.pages_done).contains(&page) {
                self.done += size;
                continue;
            }
            if page > self.page && page > self.pages_done + 1 {
                self.page_ends.push_back(PageEnd {
                    page: page - 1,
                    at_byte: sender.written,
                });
            }
            self.page = page;
            self.loaded = Some(size);
            self.unsaved_filler = self.raw.as_mut().and_then(|raw| raw.load(&bytes));
            sender.load(bytes, self.printer.print_time(size.length_mm));
            return Ok(());
        }
        self.phase = Phase::Finishing;
        Ok(())
    }

    /// Ends the job between two segments.
    fn stop_early(&mut self, sender: &mut Sender) {
        let early_end = match &self.raw {
            Some(raw) => raw.early_end(sender.is_segment_written()),
            None => self.protocol.early_end.clone(),
        };
        sender.unload();
        if self.has_begun(sender) {
            sender.load(early_end, Duration::ZERO);
        }
        self.phase = Phase::Stopping;
    }

    /// Stores the pages that have left the link, so that they are not printed again after an
    /// interruption.
    fn record_delivered_pages(&mut self, sender: &Sender, context: &Context) {
        let before = self.pages_done;
        let is_delivered = |end: &mut PageEnd| end.at_byte <= sender.delivered();
        while let Some(end) = self.page_ends.pop_front_if(is_delivered) {
            self.pages_done = end.page;
        }
        if self.pages_done > before {
            let store = lock(&context.store);
            // The job goes on regardless: at worst the page is printed once more after a crash.
            if let Err(error) = store.transaction(|| self.record(&store)) {
                tracing::warn!(%error, "cannot record a printed page");
            }
        }
    }

    /// Stores how far the job has come.
    fn record(&mut self, store: &Store) -> Result<(), Error> {
        store.set_pages_done(self.id, self.pages_done)?;
        store.add_usage(&self.printer.name, std::mem::take(&mut self.unrecorded))?;
        Ok(())
    }

    fn complete(&mut self, context: &Context) -> Result<(), Error> {
        self.pages_done = self.summary.pages;
        let store = lock(&context.store);
        let is_completed = if self.has_password {
            // The end must be on the disk before the password is erased.
            store.transaction(|| self.record(&store))?;
            store.end(self.id, JobState::Completed, None)?
        } else {
            // The queue's next step syncs this too, when it starts a job or notes that no filler is
            // needed.
            store.unsynced_transaction(|| {
                self.record(&store)?;
                store.end(self.id, JobState::Completed, None)
            })?
        };
        if is_completed {
            tracing::info!(job = self.id, printer = self.printer.name, "completed");
        }
        (context.on_job_change)();
        Ok(())
    }

    /// Puts the job back in the queue, unless it was cancelled.
    pub fn interrupt(
        &mut self,
        sender: &Sender,
        cause: &str,
        context: &Context,
    ) -> Result<(), Error> {
        let store = lock(&context.store);
        store.transaction(|| {
            self.record(&store)?;
            if self.has_begun(sender) {
                store.interrupt(self.id, cause, self.printer.hold_interrupted)?;
            } else {
                store.change_state(self.id, JobState::Printing, JobState::Pending)?;
            }
            Ok(())
        })?;
        (context.on_job_change)();
        Ok(())
    }

    /// Once the job is done: where it has left the printer, if it is a raw part that another may
    /// continue.
    pub fn open_stream(&self) -> Option<OpenStream> {
        let part = self.part.filter(|part| part.continues)?;
        let raw = self
            .raw
            .as_ref()
            .filter(|_| self.phase == Phase::Finishing)?;
        Some(OpenStream {
            id: part.stream,
            scanner: raw.scanner().clone(),
        })
    }

    pub fn progress(&self) -> Progress {
        let bytes_left = self.summary.bytes.saturating_sub(self.done.bytes);
        let mm_left = self.summary.length_mm - self.done.length_mm;
        Progress {
            bytes: self.done.bytes,
            pages: self.pages_done,
            seconds_left: self.printer.seconds(bytes_left, mm_left),
        }
    }
}
