//! An open link, and the one thing at a time that it is used for.

use std::sync::Arc;
use std::time::Duration;

use super::choice;
use super::command::PendingCommand;
use super::context::{Context, Failure};
use super::flow::{Flow, XOFF};
use super::printing::Printing;
use super::raw::OpenStream;
use super::sender::{Outcome, Sender, Sending};
use crate::device::Handshake;
use crate::link::Link;
use crate::status::{QueueStatus, stall_causes};
use crate::store::{SavedQueue, Store};
use crate::{Condition, Error, JobState, PrinterConfig, lock};

/// The time that a printer is given to print the band or text line that filler completes.
const FILLER_PRINT_TIME: Duration = Duration::from_millis(500);

enum Activity {
    /// The store had no job when it was last asked, and there has been no signal since.
    Idle,
    /// There may be a job or a device command. `answered` is the printer that has just answered a
    /// poll.
    Choosing {
        answered: Option<String>,
    },
    /// Sending filler to a printer that may be inside a command or a text line.
    Recovering,
    /// Asking the printer of this name, which acknowledges frames, whether it is there.
    Polling(String),
    Printing(Box<Printing>),
    Command(Box<PendingCommand>),
}

const CHOOSING: Activity = Activity::Choosing { answered: None };

pub(super) struct Session {
    pub sender: Sender,
    /// The printer whose settings the link was opened with.
    opened_for: Arc<PrinterConfig>,
    activity: Activity,
    /// What the store says of this queue, so that only changes are written.
    saved: SavedQueue,
    /// The raw stream that the last job was a part of, if another part may follow.
    open_stream: Option<OpenStream>,
}

impl Session {
    /// Goes on from where the last link left the printer.
    pub fn start(
        now: Duration,
        link: Box<dyn Link>,
        printer: Arc<PrinterConfig>,
        context: &Context,
    ) -> Result<Self, Error> {
        let saved = lock(&context.store).saved_queue(&context.key)?;
        // A virtual printer is new with each link, so it is never inside a command.
        let filler = saved
            .filler
            .clone()
            .filter(|_| !printer.device.is_virtual());
        let mut flow = if printer.device.is_file() {
            Flow::unpaced()
        } else {
            Flow::new(&printer.serial, printer.model.buffer_bytes)
        };
        // Without a handshake, nothing tells whether the last job before a restart still prints.
        let may_be_busy = filler.is_some() || printer.serial.handshake == Handshake::None;
        if may_be_busy && !printer.device.is_file() {
            flow.assume_full_buffer(now);
        }
        if saved.xoff {
            flow.receive(XOFF);
        }
        let mut session = Self {
            sender: Sender::new(link, printer.model, flow),
            opened_for: printer,
            activity: CHOOSING,
            saved,
            open_stream: None,
        };
        if let Some(filler) = filler.filter(|filler| !filler.is_empty()) {
            session.sender.load(filler, FILLER_PRINT_TIME);
            session.activity = Activity::Recovering;
        }
        Ok(session)
    }

    /// Closes the link, and tells whoever was using it.
    pub fn end(self, cause: &str, context: &Context) -> Result<(), Error> {
        match self.activity {
            Activity::Printing(mut printing) => printing.interrupt(&self.sender, cause, context)?,
            Activity::Command(command) => command.reply(Err(Error::Printer(cause.into()))),
            _ => {}
        }
        Ok(())
    }

    pub fn is_idle(&self) -> bool {
        matches!(self.activity, Activity::Idle | Activity::Choosing { .. })
    }

    /// Whether the link has the settings that the queue's printers want.
    pub fn has_current_settings(&self, context: &Context) -> bool {
        let wanted = context.printers.first();
        wanted.is_some_and(|wanted| wanted.can_use_link_of(&self.opened_for))
    }

    /// There may be a new job or device command.
    pub fn look_for_work(&mut self) {
        if matches!(self.activity, Activity::Idle) {
            self.activity = CHOOSING;
        }
    }

    /// Besides, the job that is printing or being polled for may no longer be wanted.
    pub fn reconsider(&mut self) {
        match &mut self.activity {
            Activity::Printing(printing) => printing.forget_instruction(),
            Activity::Polling(_) => {
                self.sender.unload();
                self.activity = CHOOSING;
            }
            _ => self.look_for_work(),
        }
    }

    pub fn status(&self, now: Duration) -> QueueStatus {
        let readiness = self.sender.flow.readiness();
        let mut status = QueueStatus {
            handshake_ready: readiness.known(),
            ..QueueStatus::default()
        };
        if self.sender.is_stalled(now) {
            let causes = stall_causes(self.opened_for.serial.handshake, readiness);
            status.condition = Condition::Stalled(causes);
        }
        if let Activity::Printing(printing) = &self.activity {
            status.progress = Some((printing.id, printing.progress()));
        }
        status
    }

    /// Does what can be done at `now`, and gives the time at which there may be more.
    pub fn step(&mut self, now: Duration, context: &mut Context) -> Result<Duration, Failure> {
        self.sender.listen(now)?;
        self.save_xoff(now, context)?;
        let mut answered = None;
        let outcome = match &mut self.activity {
            Activity::Idle | Activity::Choosing { .. } => return self.choose(now, context),
            Activity::Recovering => match self.sender.send(now)? {
                Sending::WaitUntil(time) => Outcome::WaitUntil(time),
                Sending::Written | Sending::Unanswered => self.sender.drain(now)?,
            },
            Activity::Polling(printer) => match self.sender.send(now)? {
                Sending::WaitUntil(time) => Outcome::WaitUntil(time),
                Sending::Unanswered => {
                    context.mark_silent(printer, now);
                    Outcome::Done
                }
                Sending::Written => {
                    context.silent.remove(printer);
                    answered = Some(printer.clone());
                    Outcome::Done
                }
            },
            Activity::Printing(printing) => printing.step(now, &mut self.sender, context)?,
            Activity::Command(command) => command.step(now, &mut self.sender)?,
        };
        if let Outcome::WaitUntil(time) = outcome {
            return Ok(time);
        }
        if let Activity::Printing(printing) = &self.activity {
            self.open_stream = printing.open_stream();
        }
        self.activity = Activity::Choosing { answered };
        self.choose(now, context)
    }

    /// Stores an XOFF that must outlast a restart.
    ///
    /// One that a full buffer explains is stored only once it has lasted. The buffer empties by
    /// itself, and a server that missed the XON while it restarted would wait for ever.
    fn save_xoff(&mut self, now: Duration, context: &Context) -> Result<(), Error> {
        let flow = &self.sender.flow;
        let must_last = self.saved.xoff || self.sender.is_stalled(now) || !flow.may_be_full;
        let xoff = flow.xoff && must_last;
        if xoff != self.saved.xoff {
            lock(&context.store).set_xoff(&context.key, xoff)?;
            self.saved.xoff = xoff;
        }
        Ok(())
    }

    /// Starts the next device command, or else the next job, and gives the time of the next step.
    fn choose(&mut self, now: Duration, context: &mut Context) -> Result<Duration, Failure> {
        context.commands.retain(|command| command.is_awaited());
        let printers = &context.printers;
        context
            .silent
            .retain(|name, _| printers.iter().any(|printer| printer.name == *name));
        if context.silent.values().any(|&poll_at| poll_at <= now) {
            self.look_for_work();
        }
        let wake_at = if !self.has_current_settings(context) {
            now
        } else if context.is_stopping || matches!(self.activity, Activity::Idle) {
            Duration::MAX
        } else if self.sender.flow.is_held_back() {
            self.sender.note_blocked(now)
        } else if context.commands.is_empty() {
            self.start_job(now, context)?
        } else {
            self.start_command(now, context)?
        };
        // After a restart, an idle printer needs no filler but the end of a text line that a stream
        // has left open.
        let filler = self.open_line_end();
        if self.is_idle() && self.saved.filler.as_deref() != filler {
            lock(&context.store).set_filler(&context.key, filler)?;
            self.saved.filler = filler.map(Vec::from);
        }
        Ok(wake_at)
    }

    fn open_line_end(&self) -> Option<&'static [u8]> {
        self.open_stream.as_ref()?.scanner.line_end()
    }

    /// Starts to print the text line that a raw stream has left open, which another job would drop
    /// or print over. Tells whether there is one.
    fn end_open_line(&mut self) -> bool {
        let line_end = self.open_line_end();
        self.open_stream = None;
        if let Some(line_end) = line_end {
            self.sender.load(line_end.into(), FILLER_PRINT_TIME);
            self.activity = Activity::Recovering;
        }
        line_end.is_some()
    }

    fn start_command(&mut self, now: Duration, context: &mut Context) -> Result<Duration, Error> {
        if self.end_open_line() {
            return Ok(now);
        }
        let quiet = context.commands[0].exchange.quiet;
        let quiet_at = self.sender.flow.drained_at() + quiet;
        if !quiet.is_zero() && now < quiet_at {
            return Ok(quiet_at);
        }
        let Some(command) = context.commands.pop_front() else {
            return Ok(now);
        };
        let store = lock(&context.store);
        if let Err(refusal) = command.count_wear(&store) {
            command.reply(Err(refusal));
            return Ok(now);
        }
        let protocol = &command.exchange.protocol;
        store.set_filler(&context.key, Some(&protocol.recovery))?;
        self.saved.filler = Some(protocol.recovery.clone());
        self.sender.begin(&command.printer, protocol);
        self.activity = Activity::Command(command);
        Ok(now)
    }

    fn start_job(&mut self, now: Duration, context: &mut Context) -> Result<Duration, Error> {
        // The lock is held until the job is marked as printing, so that nobody changes the job in
        // between.
        let shared_store = context.store.clone();
        let store = lock(&shared_store);
        let Some((job, printer)) = choice::next_job(now, &store, context)? else {
            self.activity = Activity::Idle;
            return Ok(Duration::MAX);
        };
        let continues_stream = self
            .open_stream
            .as_ref()
            .is_some_and(|stream| stream.includes(&job));
        if !continues_stream && self.end_open_line() {
            return Ok(now);
        }
        let open_stream = self.open_stream.as_ref();
        let Ok(printing) = Printing::new(&job, printer.clone(), &store, &self.sender, open_stream)
        else {
            store.forget_rendering(job.id)?;
            (context.on_job_change)();
            return Ok(now);
        };
        self.sender.begin(&printer, &printing.protocol);
        let has_answered = matches!(
            &self.activity,
            Activity::Choosing { answered: Some(name) } if *name == printer.name
        );
        if !has_answered && let Some(poll) = self.sender.poll_frame() {
            self.sender.load(poll, Duration::ZERO);
            self.activity = Activity::Polling(printer.name.clone());
            return Ok(now);
        }
        self.mark_printing(&printing, &store, &context.key)?;
        tracing::info!(parent: &printing.span, job = job.id, printer = printer.name, "printing");
        self.activity = Activity::Printing(Box::new(printing));
        Ok(now)
    }

    /// Records that a job is printing, with the filler that its interruption would need.
    fn mark_printing(
        &mut self,
        printing: &Printing,
        store: &Store,
        key: &str,
    ) -> Result<(), Error> {
        let filler = printing.protocol.recovery.clone();
        store.transaction(|| {
            store.change_state(printing.id, JobState::Pending, JobState::Printing)?;
            store.set_filler(key, Some(&filler))
        })?;
        self.saved.filler = Some(filler);
        Ok(())
    }
}
