//! The queue of one device: a state machine that is given the time, and says when to call it again.
//!
//! It never waits for the device, opens nothing and has no clock, so a test can run it against a
//! simulated cable and printer. This file keeps the link's states. The main modules are these:
//!
//! - `session` runs what happens on an open link.
//! - `flow` says how many bytes may be written.
//! - `presence` watches CTS and DSR, and `inquiry` asks an ESC/POS printer for its state between
//!   segments. The state of these two outlasts the link.
//! - `escpos_replies` parses what the printer says, and `ledger` matches its confirmations to the
//!   bytes sent.
//! - `fragment` feeds out a job that stopped halfway.
//! - `forcing` knows which jobs are sent under a forced resume.

mod buffer;
mod choice;
mod command;
mod context;
mod escpos_replies;
mod escpos_status;
mod flow;
mod forcing;
mod fragment;
mod inquiry;
mod ledger;
mod pages;
mod presence;
mod printing;
mod raw;
mod raw_questions;
mod saved;
mod sender;
mod session;
#[cfg(test)]
mod simulation;

use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

pub(crate) use command::PendingCommand;

use crate::link::Link;
use crate::status::QueueStatus;
use crate::store::Store;
use crate::{Condition, Error, JobId, PrinterConfig, Reason, lock};
use context::{Context, Failure, Interruption};
use session::Session;

/// How often an idle link is read, to notice XOFF, a low CTS or a port that has gone.
const IDLE_POLL: Duration = Duration::from_secs(1);
/// The wait before a link is opened again doubles from the first of these to the second.
const SHORTEST_RETRY: Duration = Duration::from_millis(250);
const LONGEST_RETRY: Duration = Duration::from_secs(4);

const NEW_SETTINGS: &str = "the device's settings changed";

/// What a queue is told from outside.
pub(crate) enum Signal {
    /// There may be a job to print.
    JobReady,
    /// A job was cancelled, held or moved, or a printer paused or resumed.
    Changed,
    /// A person says that the printer is ready, although its XON, its signals or its answers are
    /// missing.
    LostXon,
    /// Someone needs to know the printer's state as it is now.
    Ask,
    /// The printers that the queue serves from now on.
    Printers(Vec<Arc<PrinterConfig>>),
    Command(Box<PendingCommand>),
    Stop,
}

/// What a queue asks of whoever runs it.
pub(crate) enum Next {
    /// Call [`Queue::step`] at this time, or sooner after a signal.
    StepAt(Duration),
    /// Open this printer's link, and report with [`Queue::link_opened`] or [`Queue::link_failed`].
    Open(Arc<PrinterConfig>),
}

enum State {
    /// There is no link. It is opened at this time, if the queue has a printer that needs one.
    Closed {
        retry_at: Duration,
    },
    /// The link is being opened with this printer's settings.
    Opening(Arc<PrinterConfig>),
    Open(Box<Session>),
}

pub(crate) struct Queue {
    state: State,
    context: Context,
    /// Why the link last failed, until it is open again.
    offline_cause: Option<String>,
    /// How long to wait after the next failure.
    retry_delay: Duration,
}

impl Queue {
    /// `on_job_change` is called when a job has ended or must be rendered again.
    pub fn new(key: String, store: Arc<Mutex<Store>>, on_job_change: Box<dyn Fn()>) -> Self {
        Self {
            state: State::Closed {
                retry_at: Duration::ZERO,
            },
            context: Context::new(key, store, on_job_change),
            offline_cause: None,
            retry_delay: SHORTEST_RETRY,
        }
    }

    pub fn signal(&mut self, signal: Signal) {
        if let State::Open(session) = &mut self.state {
            match signal {
                Signal::JobReady | Signal::Command(_) => session.look_for_work(),
                Signal::Changed | Signal::Printers(_) | Signal::Stop => session.reconsider(),
                Signal::LostXon | Signal::Ask => {}
            }
        }
        match signal {
            Signal::JobReady | Signal::Changed => {}
            Signal::LostXon => self.force_on(),
            Signal::Ask => self.context.inquiry.checked_at = None,
            Signal::Printers(printers) => {
                self.context.printers = printers;
                if let State::Closed { retry_at } = &mut self.state {
                    *retry_at = Duration::ZERO;
                }
            }
            Signal::Command(command) => self.context.commands.push_back(command),
            Signal::Stop => self.context.is_stopping = true,
        }
    }

    /// Carries out a forced resume: the printer is assumed to be ready.
    fn force_on(&mut self) {
        let signs = |queue: &Self| {
            let sender = queue.session().map(|session| &session.sender);
            queue.context.signs(sender)
        };
        let before = signs(self);
        if let State::Open(session) = &mut self.state {
            tracing::info!(line = self.context.key, "a forced resume stands for XON");
            session.sender.assume_xon();
        }
        self.context.presence.assume_present();
        self.context.inquiry.assume_mute();
        let after = signs(self);
        let last_job = lock(&self.context.store).last_job_id();
        let last_job = last_job.unwrap_or(JobId::MAX);
        self.context.forcing.begin(before, after, last_job);
    }

    /// Does what can be done at `now`.
    pub fn step(&mut self, now: Duration) -> Next {
        if let State::Open(session) = &mut self.state
            && (session.is_outdated(now, &self.context) || session.lets_go(now, &self.context))
        {
            self.context.inquiry.give_up_question(now);
            self.close_link(NEW_SETTINGS);
        }
        let wake_at = match &mut self.state {
            State::Closed { retry_at } if now < *retry_at => *retry_at,
            State::Closed { .. } => match self.context.printers.first().cloned() {
                Some(printer) if !self.context.is_stopping => {
                    self.context.get_to_know(&printer);
                    match self.link_wanted_at(now, &printer) {
                        Ok(time) if time <= now => {
                            self.state = State::Opening(printer.clone());
                            return Next::Open(printer);
                        }
                        Ok(time) => time,
                        Err(error) => self.handle_failure(now, Failure::Store(error)),
                    }
                }
                _ => Duration::MAX,
            },
            State::Opening(_) => Duration::MAX,
            State::Open(session) => {
                let outcome = session.step(now, &mut self.context);
                if session.sender.delivered() > 0 {
                    self.retry_delay = SHORTEST_RETRY;
                }
                match outcome {
                    Ok(wake_at) => wake_at.min(now + IDLE_POLL),
                    Err(failure) => self.handle_failure(now, failure),
                }
            }
        };
        Next::StepAt(wake_at)
    }

    /// When the link is next needed. A printer that other machines share is called only for work,
    /// for its state, and to see whether it is there. Any other is kept open, to hear it.
    fn link_wanted_at(
        &mut self,
        now: Duration,
        printer: &PrinterConfig,
    ) -> Result<Duration, Error> {
        let context = &mut self.context;
        if !printer.device.is_shared() || self.offline_cause.is_some() || !context.has_connected {
            return Ok(now);
        } else if context.inquiry.trouble().is_some() && context.real_time_pulse().is_none() {
            return Ok(context.inquiry.visit_at());
        }
        let shared_store = context.store.clone();
        let store = lock(&shared_store);
        let keys = saved::filler_keys(&context.key, &context.printers);
        let has_work = !context.commands.is_empty()
            || saved::read(&store, &keys)?.filler.is_some()
            || choice::next_job(now, &store, context)?.is_some();
        let poll_at = context.silent.values().copied().min();
        Ok(match poll_at {
            _ if has_work => now,
            Some(time) if time > now => time,
            _ => context.inquiry.visit_at(),
        })
    }

    /// Gives the time of the next step.
    fn handle_failure(&mut self, now: Duration, failure: Failure) -> Duration {
        match failure {
            Failure::Link(error) => {
                let is_harmless = self.session().is_some_and(Session::has_served_its_turn);
                self.interrupt(Interruption {
                    empties_buffer: self.session().is_some_and(Session::is_direct),
                    ..Interruption::by("the connection was lost")
                });
                if is_harmless {
                    return now;
                }
                self.go_offline(now, &format!("The connection was lost: {error}"))
            }
            // Closing the link drops what it still holds of the job.
            Failure::Printer(why) => {
                self.interrupt(why);
                now
            }
            Failure::Store(error) => {
                tracing::error!(line = self.context.key, %error, "the queue waits for the store");
                now + IDLE_POLL
            }
        }
    }

    /// Takes the link that [`Next::Open`] asked for.
    pub fn link_opened(&mut self, now: Duration, link: Box<dyn Link>) {
        let State::Opening(printer) = &self.state else {
            return;
        };
        match Session::start(now, link, printer.clone(), &mut self.context) {
            Ok(session) => {
                self.state = State::Open(Box::new(session));
                self.context.has_connected = true;
                if self.offline_cause.take().is_some() {
                    tracing::info!(line = self.context.key, "online");
                }
            }
            Err(error) => {
                let retry_at = self.handle_failure(now, Failure::Store(error));
                self.state = State::Closed { retry_at };
            }
        }
    }

    /// The link that [`Next::Open`] asked for cannot be opened.
    pub fn link_failed(&mut self, now: Duration, error: &io::Error) {
        self.go_offline(now, &error.to_string());
    }

    /// Gives the time of the next try.
    fn go_offline(&mut self, now: Duration, cause: &str) -> Duration {
        let why = format!("{}.", cause.trim_end_matches('.'));
        if self.offline_cause.as_ref() != Some(&why) {
            tracing::warn!(line = self.context.key, why, "offline");
        }
        for command in self.context.commands.drain(..) {
            command.reply(Err(Error::Printer(why.clone())));
        }
        let retry_at = now + self.retry_delay;
        self.state = State::Closed { retry_at };
        self.offline_cause = Some(why);
        self.retry_delay = (self.retry_delay * 2).min(LONGEST_RETRY);
        retry_at
    }

    /// Closes the link. A job that was printing will start again, after filler.
    pub fn close_link(&mut self, cause: &'static str) {
        self.interrupt(Interruption::by(cause));
    }

    fn interrupt(&mut self, why: Interruption) {
        let closed = State::Closed {
            retry_at: Duration::ZERO,
        };
        if let State::Open(session) = std::mem::replace(&mut self.state, closed)
            && let Err(error) = session.end(why, &self.context)
        {
            tracing::error!(line = self.context.key, %error, "cannot record an interruption");
        }
    }

    fn session(&self) -> Option<&Session> {
        match &self.state {
            State::Open(session) => Some(session),
            State::Closed { .. } | State::Opening(_) => None,
        }
    }

    /// Whether nothing is being sent, so that a stop interrupts nothing.
    pub fn is_idle(&self) -> bool {
        self.session().is_none_or(Session::is_idle)
    }

    pub fn status(&self, now: Duration) -> QueueStatus {
        let mut status = match self.session() {
            Some(session) => session.status(now),
            None => QueueStatus::default(),
        };
        status.report = self.context.inquiry.report;
        status.checked_at = self.context.inquiry.checked_at;
        // If an XOFF keeps the printer from being asked, its last answer may be out of date. The
        // handshake's own message is kept then, since it names the remedy.
        let is_outdated = self.session().is_some_and(Session::waits_unasked)
            && matches!(status.condition, Condition::Stalled(_));
        if let Some(why) = self.context.inquiry.complaint()
            && !self.context.presence.is_absent()
            && !is_outdated
        {
            status.condition = Condition::Stalled(why.into());
            status.reason = Some(self.context.inquiry.reason());
        }
        if let Some(why) = &self.offline_cause {
            status.condition =
                Condition::Offline(format!("{why} Jobs wait, and dotline keeps trying."));
            status.reason = Some(Reason::Unreachable);
        }
        status.has_connected = self.context.has_connected;
        status.silent = self.context.silent.keys().cloned().collect();
        status
    }
}
