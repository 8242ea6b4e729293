//! An open link, and the one thing at a time that it is used for.
//!
//! Jobs go out in segments of at most 24 rows. At shutdown, a ready printer has 1 s to take the
//! rest of its segment, and a stalled one gets no time.
//!
//! After an interruption, filler (blank data) first completes any half-sent command, even if the
//! printer has moved to another device. A printer that is asked for its state gets 16 bytes of the
//! filler and then a question. It gets the rest unless it says that it has stopped.

mod start;

use std::sync::Arc;
use std::time::Duration;

use super::command::PendingCommand;
use super::context::{Context, Failure, Interruption};
use super::flow::XOFF;
use super::printing::Printing;
use super::raw::OpenStream;
use super::sender::{Outcome, Sender, Sending};
use super::{inquiry, presence, saved};
use crate::link::Link;
use crate::status::{QueueStatus, TAKES_NO_DATA, stall_causes, stall_reason};
use crate::store::SavedQueue;
use crate::{Condition, Error, PrinterConfig, Reason, lock};

/// The time that a printer is given to print the band or text line that filler completes.
const FILLER_PRINT_TIME: Duration = Duration::from_millis(500);
/// So many NULs complete the name and the arguments of any command, so that a question which
/// follows can at worst be taken for a few dots.
const HEADER_FILLER_BYTES: usize = 16;
/// How long a printer that other machines share is kept after a job, in case another follows.
const LINGER: Duration = Duration::from_secs(1);
/// How long it is kept at most, for an answer or for the rest of a raw stream's text line.
const LONGEST_LINGER: Duration = Duration::from_secs(3);
/// How often CTS and DSR are read during a job, so that a short absence is not missed.
const SIGNAL_POLL: Duration = Duration::from_millis(100);

enum Activity {
    /// The store had no job when it was last asked, and there has been no signal since.
    Idle,
    /// There may be a job or a device command. `answered` is the printer that has just answered a
    /// poll.
    Choosing {
        answered: Option<String>,
    },
    /// Asking whether the printer has stopped, after the first bytes of filler. This holds the
    /// rest.
    Checking(Vec<u8>),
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
    /// The paused jobs that have left the serial line to other printers.
    set_aside: Vec<Printing>,
    /// When the link was opened, or last had something to send.
    busy_at: Duration,
}

impl Session {
    /// Goes on from where the last link left the printer.
    pub fn start(
        now: Duration,
        mut link: Box<dyn Link>,
        printer: Arc<PrinterConfig>,
        context: &mut Context,
    ) -> Result<Self, Error> {
        context.filler_keys = saved::filler_keys(&context.key, &context.printers);
        let store = lock(&context.store);
        saved::adopt_other_names(&store, &context.key)?;
        let saved = saved::read(&store, &context.filler_keys)?;
        // A virtual printer is new with each link, so it is never inside a command.
        let filler = saved
            .filler
            .clone()
            .filter(|_| !printer.device.is_virtual());
        context.inquiry.recall(saved.replies);
        context.inquiry.begin_link(filler.is_some());
        if context.presence.is_absent() {
            // The rest of a command would be garbage to a printer that has started again.
            link.discard_held_bytes();
        }
        let mut sender = Sender::new(link, &printer);
        // Without a good handshake, nothing shows whether an earlier job still prints. A printer
        // that has just been switched on is given as much time as one with a full buffer.
        let may_be_busy = filler.is_some() || saved.xoff || sender.flow.lacks_good_handshake();
        if may_be_busy || context.presence.is_absent() {
            sender.flow.assume_full_buffer(now);
        }
        if saved.xoff {
            sender.flow.receive(XOFF);
        }
        let mut session = Self {
            sender,
            opened_for: printer,
            activity: CHOOSING,
            saved,
            open_stream: None,
            set_aside: Vec::new(),
            busy_at: now,
        };
        match filler.filter(|filler| !filler.is_empty()) {
            Some(mut filler) if context.inquiry.is_on() => {
                let nuls = filler.iter().take_while(|&&byte| byte == 0).count();
                let rest = filler.split_off(nuls.min(HEADER_FILLER_BYTES));
                session.sender.load(filler, Duration::ZERO);
                session.activity = Activity::Checking(rest);
            }
            Some(filler) => session.recover(filler),
            None => {}
        }
        Ok(session)
    }

    fn recover(&mut self, filler: Vec<u8>) {
        self.sender.load(filler, FILLER_PRINT_TIME);
        self.activity = Activity::Recovering;
    }

    /// Closes the link, and tells whoever was using it.
    pub fn end(mut self, why: Interruption, context: &Context) -> Result<(), Error> {
        match self.activity {
            Activity::Printing(printing) => self.set_aside.push(*printing),
            Activity::Command(command) => command.reply(Err(Error::Printer(why.cause.into()))),
            _ => {}
        }
        for printing in &mut self.set_aside {
            printing.interrupt(&self.sender, why, context)?;
        }
        Ok(())
    }

    pub fn is_idle(&self) -> bool {
        matches!(self.activity, Activity::Idle | Activity::Choosing { .. })
    }

    /// Whether an XOFF holds up the filler. No question can go before that, so the printer's last
    /// answer may be out of date, and its XON may have come while the link was down.
    pub fn waits_unasked(&self) -> bool {
        let has_filler = match self.activity {
            Activity::Checking(_) => !self.sender.is_segment_written(),
            Activity::Recovering => true,
            _ => false,
        };
        has_filler && self.sender.flow.xoff
    }

    /// Whether the link has the settings that the queue's printers want.
    pub fn has_current_settings(&self, context: &Context) -> bool {
        let wanted = context.printers.first();
        wanted.is_some_and(|wanted| wanted.can_use_link_of(&self.opened_for))
    }

    /// Whether the link must make way for new settings. They wait for the job that is printing,
    /// unless that cannot go on: it is stalled or paused.
    pub fn is_outdated(&self, now: Duration, context: &Context) -> bool {
        let is_stalled = self.sender.is_stalled(now) || context.inquiry.complaint().is_some();
        if let Activity::Printing(printing) = &self.activity {
            let is_wanted =
                context.serves(&printing.printer.name) && self.has_current_settings(context);
            return !is_wanted && (is_stalled || printing.is_paused());
        }
        !self.has_current_settings(context) && (self.is_idle() || is_stalled)
    }

    /// Whether the printer has its own port, so that a link which fails may mean a loss of power.
    pub fn is_direct(&self) -> bool {
        self.opened_for.device.is_direct()
    }

    /// Whether a printer that other machines share has had all its jobs, and may hang up.
    pub fn has_served_its_turn(&self) -> bool {
        self.opened_for.device.is_shared() && self.is_idle() && self.sender.written > 0
    }

    /// Whether a printer that other machines share is to be left to them now.
    pub fn lets_go(&mut self, now: Duration, context: &Context) -> bool {
        let has_nothing_to_do = match self.activity {
            Activity::Idle => true,
            Activity::Choosing { .. } => {
                context.inquiry.trouble().is_some() && context.real_time_pulse().is_none()
            }
            _ => false,
        };
        let is_asking = context.inquiry.awaits_answer() || context.inquiry.visit_at() <= now;
        let linger = if is_asking || self.open_line_end().is_some() {
            LONGEST_LINGER
        } else {
            LINGER * u32::from(self.sender.written > 0)
        };
        let is_over = has_nothing_to_do && now >= self.busy_at + linger;
        self.opened_for.device.is_shared() && is_over && !self.end_open_line()
    }

    /// There may be a new job or device command.
    pub fn look_for_work(&mut self) {
        if matches!(self.activity, Activity::Idle) {
            self.activity = CHOOSING;
        }
    }

    /// Like [`Self::look_for_work`], but the job that is printing or being polled for may also no
    /// longer be wanted.
    pub fn reconsider(&mut self) {
        for printing in &mut self.set_aside {
            printing.forget_instruction();
        }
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
        if self.sender.is_stalled(now) && self.sender.flow.is_absent {
            status.condition = Condition::Stalled(presence::MESSAGE.into());
            status.reason = Some(Reason::NoSignals);
        } else if self.sender.is_stalled(now) && !self.opened_for.device.has_line_settings() {
            status.condition = Condition::Stalled(TAKES_NO_DATA.into());
            status.reason = Some(Reason::NotReady);
        } else if self.sender.is_stalled(now) {
            let handshake = self.opened_for.serial.handshake;
            status.condition = Condition::Stalled(stall_causes(handshake, readiness));
            status.reason = Some(stall_reason(handshake, readiness));
        }
        if let Activity::Printing(printing) = &self.activity {
            status.progress = Some((printing.id, printing.progress()));
        }
        status
    }

    /// Does what can be done at `now`, and gives the time at which there may be more.
    pub fn step(&mut self, now: Duration, context: &mut Context) -> Result<Duration, Failure> {
        self.listen(now, context)?;
        self.save_xoff(now, context)?;
        self.save_replies(context)?;
        let signs = context.signs(Some(&self.sender));
        context.forcing.observe(now, signs);
        if !self.is_idle() {
            self.busy_at = now;
        }
        self.open_drawer_while_stopped(context)?;
        let mut wake_at = self.work(now, context)?;
        if self.is_idle() && !self.is_inside_raw_command() && !context.is_stopping {
            wake_at = wake_at.min(context.inquiry.watch(now, &mut self.sender)?);
        }
        let must_look_often = if self.is_idle() {
            self.opened_for.device.is_shared()
        } else {
            context.presence.is_watched()
        };
        if must_look_often {
            wake_at = wake_at.min(now + SIGNAL_POLL);
        }
        Ok(wake_at)
    }

    /// Hears the printer, and fails if it has missed or lost bytes.
    fn listen(&mut self, now: Duration, context: &mut Context) -> Result<(), Failure> {
        let has_gone = self.sender.listen(now, &mut context.presence)?;
        let has_lost_bytes = context.inquiry.hear(now, &mut self.sender);
        if !has_gone && !has_lost_bytes {
            return Ok(());
        }
        let is_habit = match &self.activity {
            Activity::Printing(printing) => context.count_setback(printing.id),
            _ => false,
        };
        if has_gone && is_habit && context.presence.is_ambiguous() {
            tracing::warn!(
                line = context.key,
                "CTS and DSR keep falling together, which from now on counts as the handshake"
            );
            context.presence.assume_joined();
        }
        Err(Failure::Printer(Interruption {
            cause: if has_gone {
                presence::CAUSE
            } else {
                inquiry::LOST
            },
            empties_buffer: has_gone,
            holds: is_habit && !has_gone,
        }))
    }

    /// A printer without paper would keep the usual pulse, and open the drawer hours later.
    fn open_drawer_while_stopped(&mut self, context: &mut Context) -> Result<(), Failure> {
        let is_between_commands = match &self.activity {
            Activity::Printing(printing) => !printing.is_inside_command(&self.sender),
            _ => !self.is_inside_raw_command(),
        };
        if let Some((place, pulse)) = context.real_time_pulse()
            && is_between_commands
            && !self.sender.is_inside_segment()
            && self.sender.flow.is_passable()
        {
            self.sender.request(&pulse)?;
            if let Some(command) = context.commands.remove(place) {
                command.reply(Ok(Default::default()));
            }
        }
        Ok(())
    }

    fn work(&mut self, now: Duration, context: &mut Context) -> Result<Duration, Failure> {
        let mut answered = None;
        let outcome = match &mut self.activity {
            Activity::Idle | Activity::Choosing { .. } => return self.choose(now, context),
            Activity::Checking(rest) => {
                if let Sending::WaitUntil(time) = self.sender.send(now)? {
                    return Ok(time);
                }
                let outcome = context.inquiry.before_filler(now, &mut self.sender)?;
                if let Outcome::WaitUntil(time) = outcome {
                    return Ok(time);
                }
                let rest = std::mem::take(rest);
                self.recover(rest);
                return Ok(now);
            }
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
        let done = std::mem::replace(&mut self.activity, Activity::Choosing { answered });
        if let Activity::Printing(printing) = done {
            self.open_stream = printing.open_stream();
            if printing.has_stepped_aside() {
                self.set_aside.push(*printing);
            }
        }
        self.choose(now, context)
    }

    fn save_replies(&mut self, context: &Context) -> Result<(), Error> {
        let replies = context.inquiry.replies();
        if replies != self.saved.replies {
            lock(&context.store).set_replies(&context.key, replies)?;
            self.saved.replies = replies;
        }
        Ok(())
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
}
