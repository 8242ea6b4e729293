//! A job while it is being sent to its printer.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use dotline_raster::{Protocol, RawScanner, Segment, Summary};

use super::context::{Context, Failure, Interruption};
use super::escpos_status::CLEAR_BUFFER;
use super::fragment::Fragment;
use super::inquiry::Inquiry;
use super::pages::Pages;
use super::raw::{OpenStream, RawTracker};
use super::sender::{Outcome, Sender, Sending};
use crate::job::StreamPart;
use crate::recipe::without_drawer;
use crate::segment_file::SegmentReader;
use crate::store::{Store, Usage};
use crate::{Error, EventKind, Job, JobId, JobKind, JobState, PrinterConfig, Progress, lock};

/// What to do at the end of the present segment, by the job's state and its printer's.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Instruction {
    Continue,
    Pause,
    /// The job is cancelled, or the server is stopping.
    Stop,
    /// The job is aborted or moved. It will be sent again or print elsewhere, so no more of it may
    /// come out here.
    Withdraw,
}

impl Instruction {
    pub fn ends_job(self) -> bool {
        matches!(self, Self::Stop | Self::Withdraw)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// There are segments left to load.
    Loading,
    /// Every segment is written, and the last bytes are leaving.
    Finishing,
    /// The job is being ended before its last segment, for this cause unless it is cancelled.
    Stopping(&'static str),
    /// The job is paused, and leaves the serial line to the other printers on it.
    SteppingAside,
    /// Its printer is being called again.
    Returning,
    /// Its printer has stopped, and is being told to drop what it has of the job.
    Clearing,
}

pub(super) struct Printing {
    pub id: JobId,
    /// The job's count of moves when it began here.
    moves: u32,
    pub span: tracing::Span,
    pub protocol: Protocol,
    pub printer: Arc<PrinterConfig>,
    pub fragment: Fragment,
    /// What calls the printer on a shared serial line.
    selection: Vec<u8>,
    has_opened_drawer: bool,
    /// Whether the store has recorded that the job is sent under a forced resume.
    is_forced: bool,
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
    /// That segment, if it was still unwritten when the job stepped aside.
    kept_segment: Option<Vec<u8>>,
    /// Whether that segment follows the end of a page.
    starts_page: bool,
    pages: Pages,
    /// The pages that the store has as printed.
    pages_done: u32,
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
        queue_keys: &[String],
        continued_stream: Option<&OpenStream>,
    ) -> Result<Self, Error> {
        let options = printer.parse_job_options(&printer.honoured(&job.options))?;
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
            moves: job.moves,
            span: job.span(),
            protocol,
            selection: printer.model.selection(&options)?,
            fragment: Fragment::new(&printer, &options, queue_keys, store)?,
            has_opened_drawer: false,
            is_forced: false,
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
            kept_segment: None,
            starts_page: false,
            pages: Pages::after(job.progress.pages),
            pages_done: job.progress.pages,
            done: Usage::default(),
            unrecorded: Usage::default(),
        })
    }

    /// The job may have been cancelled, or its printer paused or resumed.
    pub fn forget_instruction(&mut self) {
        self.instruction = None;
    }

    pub fn instruction(&mut self, context: &Context) -> Result<Instruction, Error> {
        if let Some(instruction) = self.instruction {
            return Ok(instruction);
        }
        let store = lock(&context.store);
        let state = match store.job(self.id) {
            Err(Error::NoJob(_)) => JobState::Canceled,
            Ok(job) if job.moves != self.moves => JobState::Aborted,
            job => job?.state,
        };
        let instruction = if state == JobState::Aborted {
            Instruction::Withdraw
        } else if state != JobState::Printing || context.is_stopping {
            Instruction::Stop
        } else if store.is_paused(&self.printer.name)? {
            Instruction::Pause
        } else {
            Instruction::Continue
        };
        Ok(*self.instruction.insert(instruction))
    }

    /// Whether the job has not been moved. Only then may anything be stored of it here.
    fn is_here(&self, store: &Store) -> Result<bool, Error> {
        match store.job(self.id) {
            Err(Error::NoJob(_)) => Ok(false),
            job => Ok(job?.moves == self.moves),
        }
    }

    /// What an interruption at this point would need.
    pub fn filler(&self) -> Vec<u8> {
        match &self.raw {
            Some(raw) => raw.filler(),
            None => self.protocol.recovery.clone(),
        }
    }

    /// Whether the job is paused, as far as it knows.
    pub fn is_paused(&self) -> bool {
        self.instruction == Some(Instruction::Pause)
    }

    /// Sends what can be sent at `now`. It is done when the job has ended, is back in the queue, or
    /// has stepped aside.
    pub fn step(
        &mut self,
        now: Duration,
        sender: &mut Sender,
        context: &mut Context,
    ) -> Result<Outcome, Failure> {
        let _span = self.span.clone().entered();
        let instruction = self.instruction(context)?;
        self.record_forcing(now, context)?;
        self.record_printed_pages(sender, context);
        if instruction == Instruction::Withdraw && self.clear_printer(sender, context)? {
            if !sender.is_drained() {
                return Ok(Outcome::WaitUntil(sender.note_blocked(now)));
            }
            // The printer's confirmations are gone with its buffer, so the link starts afresh.
            return Err(Failure::Printer(Interruption::by("it was withdrawn")));
        }
        loop {
            if self.must_break_off(instruction, sender, context) {
                match instruction {
                    Instruction::Pause if self.printer.device.is_shared() => {
                        self.stop_early(sender, "the printer was paused");
                    }
                    Instruction::Pause if self.shares_line(context) => self.step_aside(sender),
                    Instruction::Pause if self.raw.is_some() => {
                        return Ok(Outcome::WaitUntil(Duration::MAX));
                    }
                    Instruction::Pause => {
                        return Ok(Outcome::WaitUntil(context.inquiry.watch(now, sender)?));
                    }
                    _ => self.stop_early(sender, "the server stopped"),
                }
            }
            if self.phase == Phase::Loading
                && sender.is_before_segment()
                && let Outcome::WaitUntil(time) = self.prepare_segment(now, sender, context)?
            {
                return Ok(Outcome::WaitUntil(time));
            }
            match sender.send(now)? {
                Sending::WaitUntil(time) => return Ok(Outcome::WaitUntil(time)),
                Sending::Unanswered => {
                    context.mark_silent(&self.printer.name, now);
                    let why = Interruption::by("the printer stopped answering");
                    self.phase = Phase::Stopping(why.cause);
                    self.interrupt(sender, why, context)?;
                    return Ok(Outcome::Done);
                }
                Sending::Written if self.phase == Phase::Returning => self.go_on(sender),
                Sending::Written if self.phase != Phase::Loading => break,
                Sending::Written if self.must_break_off(instruction, sender, context) => {}
                Sending::Written => {
                    if let Err(error) = self.load_next(sender, &mut context.inquiry) {
                        tracing::warn!(%error, "cannot read the rendered job");
                        lock(&context.store).forget_rendering(self.id)?;
                        self.stop_early(sender, "its rendered form was damaged");
                    }
                }
            }
        }
        let is_cancelled = instruction.ends_job() && !context.is_stopping;
        if self.phase == Phase::Finishing
            && !is_cancelled
            && !self.is_inside_command(sender)
            && let Outcome::WaitUntil(time) = context.inquiry.after_job(now, sender)?
        {
            return Ok(Outcome::WaitUntil(time));
        }
        if let Outcome::WaitUntil(time) = sender.drain(now)? {
            return Ok(Outcome::WaitUntil(time));
        }
        match self.phase {
            Phase::Finishing => self.complete(context)?,
            // This leaves a cancelled job as it is.
            Phase::Stopping(cause) => self.interrupt(sender, Interruption::by(cause), context)?,
            _ => {}
        }
        Ok(Outcome::Done)
    }

    /// Has a printer that has stopped drop its buffer, if that holds nothing but this job. Tells
    /// whether that is under way.
    fn clear_printer(&mut self, sender: &mut Sender, context: &Context) -> io::Result<bool> {
        let settled_byte = context.inquiry.settled_byte();
        let has_only_this_job = settled_byte.is_some_and(|byte| byte >= self.first_byte);
        if self.phase != Phase::Clearing
            && has_only_this_job
            && context.inquiry.sensed_trouble().is_some()
            && sender.flow.is_passable()
        {
            sender.unload();
            sender.request(CLEAR_BUFFER)?;
            self.phase = Phase::Clearing;
        }
        Ok(self.phase == Phase::Clearing)
    }

    /// Does what must come before the first byte of the loaded segment.
    fn prepare_segment(
        &mut self,
        now: Duration,
        sender: &mut Sender,
        context: &mut Context,
    ) -> Result<Outcome, Failure> {
        if let Some(filler) = &self.unsaved_filler {
            lock(&context.store).set_filler(&context.filler_keys, Some(filler))?;
            self.unsaved_filler = None;
        }
        // Nothing is put among a raw job's bytes.
        if self.raw.is_none()
            && let Outcome::WaitUntil(time) =
                context
                    .inquiry
                    .before_segment(now, sender, self.starts_page)?
        {
            return Ok(Outcome::WaitUntil(time));
        }
        if !self.has_opened_drawer
            && !sender.flow.is_held_back()
            && self.printer.model.opens_drawer(sender.segment())
        {
            // If the job starts again, it is rendered anew without the pulse.
            let store = lock(&context.store);
            store.set_options(self.id, &without_drawer(store.job(self.id)?.options))?;
            self.has_opened_drawer = true;
        }
        Ok(Outcome::Done)
    }

    /// Whether the job is to be paused or stopped, and is at a point where it can be.
    fn must_break_off(&self, instruction: Instruction, sender: &Sender, context: &Context) -> bool {
        if self.phase != Phase::Loading || sender.is_inside_segment() {
            return false;
        }
        match (instruction, &self.raw) {
            (Instruction::Continue, _) => false,
            // The bytes that release the serial line would end an open text line, or be taken for
            // the data of an unfinished command.
            (Instruction::Pause, Some(raw)) if self.shares_line(context) => {
                let scanner = raw.scanner(sender.is_segment_written());
                !scanner.is_inside_command() && scanner.line_end().is_none()
            }
            _ => true,
        }
    }

    pub fn is_inside_command(&self, sender: &Sender) -> bool {
        let raw = self.raw.as_ref();
        raw.is_some_and(|raw| raw.scanner(sender.is_segment_written()).is_inside_command())
    }

    /// Whether other printers wait for the same serial line. Without addresses, they are names for
    /// one printer, and their jobs would come out in the middle of this one.
    fn shares_line(&self, context: &Context) -> bool {
        let has_address = self.printer.settings.address.is_some();
        context.printers.len() > 1 && has_address && !self.printer.device.is_file()
    }

    /// Leaves the printer between two segments, to go on from there later.
    fn step_aside(&mut self, sender: &mut Sender) {
        if !self.has_begun(sender) {
            return self.stop_early(sender, "the printer was paused");
        }
        self.kept_segment = sender.is_before_segment().then(|| sender.segment().into());
        sender.unload();
        sender.load(self.protocol.early_end.clone(), Duration::ZERO);
        self.phase = Phase::SteppingAside;
    }

    /// Once the job is done: whether it has only stepped aside.
    pub fn has_stepped_aside(&self) -> bool {
        self.phase == Phase::SteppingAside
    }

    /// Calls the printer that the job has left, and waits until it has room.
    pub fn come_back(&mut self, sender: &mut Sender) {
        sender.begin(&self.printer, &self.protocol);
        let call = sender.poll_frame().unwrap_or(self.selection.clone());
        sender.load(call, Duration::ZERO);
        self.phase = Phase::Returning;
    }

    fn go_on(&mut self, sender: &mut Sender) {
        if let Some((bytes, size)) = self.kept_segment.take().zip(self.loaded) {
            sender.load(bytes, self.printer.print_time(size.length_mm));
        }
        self.phase = Phase::Loading;
    }

    /// Whether any byte of the job is written.
    fn has_begun(&self, sender: &Sender) -> bool {
        sender.written > self.first_byte
    }

    /// Gives the sender, which has written the last segment, the next one.
    fn load_next(&mut self, sender: &mut Sender, inquiry: &mut Inquiry) -> io::Result<()> {
        if let Some(written) = self.loaded.take() {
            self.done += written;
            self.unrecorded += written;
        }
        if let Some(tear_off) = self.fragment.tear_off_earlier() {
            self.load_extra(sender, tear_off);
            self.loaded = Some(Usage::default());
            return Ok(());
        }
        while let Some(Segment { bytes, rows, page }) = self.segments.read()? {
            let size = Usage {
                bytes: bytes.len() as u64,
                length_mm: f64::from(rows) * self.row_mm,
            };
            if self.pages.is_skipped(page) {
                self.done += size;
                continue;
            }
            self.starts_page = self.pages.load(page, sender.written);
            self.loaded = Some(size);
            self.unsaved_filler = self.raw.as_mut().and_then(|raw| raw.load(&bytes));
            if let Some(raw) = &self.raw {
                inquiry.read_raw_segment(&bytes, raw.scanner(false));
            }
            sender.load(bytes, self.printer.print_time(size.length_mm));
            return Ok(());
        }
        self.phase = Phase::Finishing;
        self.complete_raw_command(sender);
        Ok(())
    }

    /// Loads bytes that use paper, and are no part of the job's progress.
    fn load_extra(&mut self, sender: &mut Sender, segment: Segment) {
        let length_mm = f64::from(segment.rows) * self.row_mm;
        self.unrecorded.length_mm += length_mm;
        sender.load(segment.bytes, self.printer.print_time(length_mm));
    }

    /// Fills up a raw job that is cut off inside a command, which would swallow the next job.
    fn complete_raw_command(&mut self, sender: &mut Sender) {
        let goes_on = self.part.is_some_and(|part| part.continues);
        let is_framed = self.protocol.acknowledgement.is_some();
        if let Some(raw) = self.raw.as_mut().filter(|_| !goes_on && !is_framed)
            && raw.scanner(true).is_inside_command()
        {
            tracing::warn!("the job ends inside a command, which is filled up with blank data");
            let filler = raw.early_end(true);
            raw.load(&filler);
            sender.load(filler, Duration::ZERO);
        }
    }

    /// Ends the job between two segments.
    fn stop_early(&mut self, sender: &mut Sender, cause: &'static str) {
        let early_end = match &self.raw {
            Some(raw) => raw.early_end(sender.is_segment_written()),
            None => self.protocol.early_end.clone(),
        };
        sender.unload();
        self.phase = Phase::Stopping(cause);
        if !self.has_begun(sender) {
            return;
        }
        // A printer that acknowledges frames would hold up the others on its serial line for as
        // long as it had no room, so its paper is left for its next job to feed.
        if self.protocol.acknowledgement.is_some() {
            return sender.load(early_end, Duration::ZERO);
        }
        let mut tear_off = self.fragment.tear_off_own();
        tear_off.bytes.splice(..0, early_end);
        self.load_extra(sender, tear_off);
    }

    /// Records in the job's message that it is sent under a forced resume, before any of it is.
    fn record_forcing(&mut self, now: Duration, context: &Context) -> Result<(), Error> {
        // A rendered job is never sent further ahead of its confirmations than the buffer holds.
        let is_safe = context.inquiry.settled_byte().is_some() && self.raw.is_none();
        let is_wanted = self.instruction != Some(Instruction::Withdraw);
        if is_wanted && !self.is_forced && !is_safe && context.forcing.covers(self.id, now) {
            tracing::warn!(job = self.id, "forced on, and may be incomplete");
            lock(&context.store).set_forced(self.id)?;
            self.is_forced = true;
        }
        Ok(())
    }

    /// Stores the pages that are confirmed, or else have left the link, so that they are not
    /// printed again after an interruption.
    fn record_printed_pages(&mut self, sender: &Sender, context: &Context) {
        let safe_byte = context.inquiry.settled_byte().unwrap_or(sender.delivered());
        let pages = self.pages.ended_by(safe_byte);
        if pages > self.pages_done {
            self.pages_done = pages;
            let store = lock(&context.store);
            // The job goes on regardless: at worst the page is printed once more after a crash.
            if let Err(error) = store.transaction(|| self.record(&store)) {
                tracing::warn!(%error, "cannot record a printed page");
            }
        }
    }

    /// Stores how far the job has come.
    fn record(&mut self, store: &Store) -> Result<(), Error> {
        if self.is_here(store)? {
            store.set_pages_done(self.id, self.pages_done)?;
            store.set_bytes_done(self.id, self.done.bytes)?;
        }
        store.add_usage(&self.printer.name, std::mem::take(&mut self.unrecorded))?;
        Ok(())
    }

    fn complete(&mut self, context: &Context) -> Result<(), Error> {
        self.pages_done = self.summary.pages;
        let store = lock(&context.store);
        // Ending the job below syncs the store, which makes this change durable too.
        store.unsynced_transaction(|| {
            self.fragment.note_completion(&store)?;
            self.record(&store)
        })?;
        let is_completed =
            self.is_here(&store)? && store.end(self.id, JobState::Completed, None)?;
        if is_completed {
            let (event, printer) = (EventKind::Completed.name(), &self.printer.name);
            tracing::info!(event, job = self.id, printer, "completed");
        }
        (context.on_job_change)();
        Ok(())
    }

    /// Puts the job back in the queue, unless it was cancelled.
    pub fn interrupt(
        &mut self,
        sender: &Sender,
        why: Interruption,
        context: &Context,
    ) -> Result<(), Error> {
        let _span = self.span.clone().entered();
        if why.empties_buffer && context.inquiry.settled_byte().is_none() {
            let mut lost_bytes = sender.flow.unprinted_bytes() as u64;
            if self.printer.device.is_direct() {
                // A printer on its own Ethernet or USB port does not show that it has stopped until
                // its buffer is full.
                let held = self.printer.model.buffer_bytes as u64;
                lost_bytes = lost_bytes.max(sender.written - sender.delivered() + held);
            }
            let printed = self
                .pages
                .ended_by(sender.written.saturating_sub(lost_bytes));
            self.pages_done = self.pages_done.min(printed);
        }
        let store = lock(&context.store);
        store.transaction(|| {
            self.record(&store)?;
            let is_all_sent = sender.is_segment_written() && sender.is_drained();
            self.fragment
                .note_interruption(&store, self.has_begun(sender), is_all_sent)?;
            if !self.is_here(&store)? {
                return Ok(());
            } else if self.has_begun(sender) {
                let holds = why.holds || self.printer.hold_interrupted;
                store.interrupt(self.id, why.cause, holds)?;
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
            scanner: raw.scanner(true).clone(),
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
