//! The queue of one line: a state machine that is given the time, and says when to call it again.
//!
//! It never blocks on the line and has no clock, so a test can run it against a simulated line and printer.

mod choice;
mod errand;
mod flow;
mod printing;
mod sender;
#[cfg(test)]
mod simulation;
mod work;

use std::collections::{HashMap, VecDeque};
use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

pub(crate) use errand::Errand;

use crate::device::Target;
use crate::link::Link;
use crate::status::{LineStatus, stall_causes};
use crate::store::Store;
use crate::{Condition, Error, PrinterConfig, lock};
use {flow::Flow, printing::Printing, sender::Sender};

/// How often an idle line is read, to notice XOFF, a low CTS or a port that has gone.
const IDLE_POLL: Duration = Duration::from_secs(1);
const FIRST_RETRY: Duration = Duration::from_millis(250);
const LAST_RETRY: Duration = Duration::from_secs(4);

pub(crate) type Printers = Vec<Arc<PrinterConfig>>;
pub(crate) type Opener = Box<dyn FnMut(&PrinterConfig) -> io::Result<Box<dyn Link>>>;

/// What a queue is told from outside.
pub(crate) enum Signal {
    /// There may be a job to print.
    Work,
    /// A job was cancelled, or a printer paused.
    Changed,
    /// A person says that the printer is ready, although its last word was XOFF.
    LostXon,
    Printers(Printers),
    Errand(Box<Errand>),
    Stop,
}

enum Work {
    Idle,
    /// Filler, for a printer that may be inside a command.
    Recovery,
    /// A poll, to see whether a printer that acknowledges frames is there.
    Call(String),
    Job(Box<Printing>),
    Errand(Box<Errand>),
}

enum Trouble {
    Link(io::Error),
    Store(Error),
}

impl From<io::Error> for Trouble {
    fn from(error: io::Error) -> Self {
        Self::Link(error)
    }
}

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        Self::Store(error)
    }
}

pub(crate) struct Queue {
    key: String,
    store: Arc<Mutex<Store>>,
    open: Opener,
    /// Set when a job has ended or must be rendered again, for whoever runs the queue to take.
    pub has_news: bool,
    printers: Printers,
    sender: Option<Sender>,
    /// The printer whose settings the link has.
    opened_for: Option<Arc<PrinterConfig>>,
    /// Why there is no link, when to try again, and how long to wait after that.
    offline: Option<String>,
    retry_at: Duration,
    backoff: Duration,
    work: Work,
    errands: VecDeque<Box<Errand>>,
    /// Whether the store must be asked for the next job, or for the wishes about this one.
    may_have_work: bool,
    wishes_changed: bool,
    /// Whether the store says that the line is owed filler, and that the printer's last word was XOFF.
    owes: bool,
    stored_xoff: bool,
    /// When to call each printer that did not answer; and the printer that just did.
    silent: HashMap<String, Duration>,
    answered: Option<String>,
    stopping: bool,
}

impl Queue {
    pub fn new(key: String, store: Arc<Mutex<Store>>, open: Opener) -> Self {
        Self {
            key,
            store,
            open,
            has_news: false,
            printers: Vec::new(),
            sender: None,
            opened_for: None,
            offline: None,
            retry_at: Duration::ZERO,
            backoff: FIRST_RETRY,
            work: Work::Idle,
            errands: VecDeque::new(),
            may_have_work: true,
            wishes_changed: false,
            owes: false,
            stored_xoff: false,
            silent: HashMap::new(),
            answered: None,
            stopping: false,
        }
    }

    pub fn signal(&mut self, signal: Signal) {
        self.may_have_work = true;
        self.wishes_changed |= !matches!(signal, Signal::Work | Signal::Errand(_));
        match signal {
            Signal::Work | Signal::Changed => {}
            Signal::LostXon => self.sender.iter_mut().for_each(Sender::forget_xoff),
            Signal::Printers(printers) => {
                (self.printers, self.retry_at) = (printers, Duration::ZERO)
            }
            Signal::Errand(errand) => self.errands.push_back(errand),
            Signal::Stop => self.stopping = true,
        }
    }

    /// Does what can be done at `now`, and gives the time at which there may be more.
    pub fn step(&mut self, now: Duration) -> Duration {
        let result = self.connect(now).and_then(|connected| {
            if connected {
                self.advance(now)
            } else {
                Ok(self.retry_at)
            }
        });
        match result {
            Ok(wake) => wake.min(now + IDLE_POLL),
            Err(Trouble::Link(error)) => {
                if let Err(error) = self.disconnect("the line was lost") {
                    tracing::error!(line = self.key, %error, "cannot record an interruption");
                }
                self.go_offline(now, &format!("The connection was lost: {error}"));
                self.retry_at
            }
            Err(Trouble::Store(error)) => {
                tracing::error!(line = self.key, %error, "the queue waits for the store");
                self.may_have_work = true;
                now + IDLE_POLL
            }
        }
    }

    /// Whether nothing is under way, so that a stop costs nothing.
    pub fn is_at_rest(&self) -> bool {
        matches!(self.work, Work::Idle)
    }

    /// Closes the link. The job that had it will start again, after filler.
    pub fn disconnect(&mut self, cause: &str) -> Result<(), Error> {
        let sender = self.sender.take();
        self.may_have_work = true;
        match (std::mem::replace(&mut self.work, Work::Idle), sender) {
            (Work::Job(mut printing), Some(sender)) => {
                self.interrupt(&mut printing, &sender, cause)?
            }
            (Work::Errand(errand), _) => errand.answer(Err(Error::Printer(cause.into()))),
            _ => {}
        }
        Ok(())
    }

    fn go_offline(&mut self, now: Duration, cause: &str) {
        let why = format!("{}.", cause.trim_end_matches('.'));
        if self.offline.as_ref() != Some(&why) {
            tracing::warn!(line = self.key, why, "offline");
        }
        self.errands
            .drain(..)
            .for_each(|errand| errand.answer(Err(Error::Printer(why.clone()))));
        (self.offline, self.retry_at) = (Some(why), now + self.backoff);
        self.backoff = (self.backoff * 2).min(LAST_RETRY);
    }

    /// Whether the link has the settings that the line's printers want.
    fn link_is_current(&self) -> bool {
        self.printers
            .first()
            .zip(self.opened_for.as_ref())
            .is_some_and(|(wanted, open)| wanted.opens_like(open))
    }

    /// Opens the link if it is time to, and tells whether it is open.
    fn connect(&mut self, now: Duration) -> Result<bool, Trouble> {
        if let Some(sender) = &self.sender {
            // New settings wait for the job that is printing, unless the old ones have stalled it.
            if self.link_is_current() || !(self.is_at_rest() || sender.is_stalled(now)) {
                return Ok(true);
            }
            self.disconnect("the line's settings changed")?;
        }
        let Some(printer) = self
            .printers
            .first()
            .filter(|_| now >= self.retry_at && !self.stopping)
            .cloned()
        else {
            self.retry_at = if self.retry_at > now {
                self.retry_at
            } else {
                Duration::MAX
            };
            return Ok(false);
        };
        let (owed, xoff) = lock(&self.store).line(&self.key)?;
        let link = match (self.open)(&printer) {
            Ok(link) => link,
            Err(error) => {
                self.go_offline(now, &error.to_string());
                return Ok(false);
            }
        };
        let mut flow = match printer.device.target {
            Target::File(_) => Flow::unpaced(),
            _ => Flow::new(&printer.line, printer.model.buffer_bytes),
        };
        // A virtual printer is new with each link, and a file has no buffer.
        let remembers = !printer.device.is_virtual();
        if remembers && owed.is_some() && !matches!(printer.device.target, Target::File(_)) {
            flow.after_break(now);
        }
        if xoff {
            flow.hear(flow::XOFF);
        }
        let mut sender = Sender::new(link, flow);
        (self.owes, self.stored_xoff) = (owed.is_some(), xoff);
        if let Some(filler) = owed.filter(|filler| remembers && !filler.is_empty()) {
            sender.load(filler, Duration::from_millis(500));
            self.work = Work::Recovery;
        }
        if self.offline.take().is_some() {
            tracing::info!(line = self.key, "online");
        }
        (self.sender, self.opened_for) = (Some(sender), Some(printer));
        Ok(true)
    }

    pub fn status(&self, now: Duration) -> LineStatus {
        let handshake_ready = self.sender.as_ref().and_then(|sender| sender.flow.ready());
        let condition = match (
            &self.offline,
            self.opened_for.as_ref().zip(self.sender.as_ref()),
        ) {
            (Some(why), _) => {
                Condition::Offline(format!("{why} Jobs wait, and dotline keeps trying."))
            }
            (_, Some((printer, sender))) if sender.is_stalled(now) => {
                Condition::Stalled(stall_causes(printer.line.handshake, handshake_ready))
            }
            _ => Condition::Ready,
        };
        let progress = match &self.work {
            Work::Job(printing) => Some((printing.id, printing.progress())),
            _ => None,
        };
        LineStatus {
            condition,
            handshake_ready,
            progress,
            silent: self.silent.keys().cloned().collect(),
        }
    }
}
