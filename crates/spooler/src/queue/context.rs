//! What a queue knows whether or not its link is open.

use std::collections::{HashMap, VecDeque};
use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::command::PendingCommand;
use super::forcing::{Forcing, Signs};
use super::inquiry::Inquiry;
use super::presence::Presence;
use super::sender::Sender;
use crate::store::Store;
use crate::{Error, JobId, PrinterConfig};

/// How long a printer that did not answer is left alone, so that the others on its serial line can
/// print.
const POLL_AGAIN: Duration = Duration::from_secs(5);
/// After this many interruptions of one job, starting it again is assumed not to help.
const MOST_SETBACKS: u32 = 3;

pub(super) struct Context {
    /// The queue's name in the store and in the log.
    pub key: String,
    /// The keys that its filler is stored under.
    pub filler_keys: Vec<String>,
    pub store: Arc<Mutex<Store>>,
    pub on_job_change: Box<dyn Fn()>,
    /// The printers on this device. Those without addresses are names for the same printer.
    pub printers: Vec<Arc<PrinterConfig>>,
    /// The device commands that wait for their turn.
    pub commands: VecDeque<Box<PendingCommand>>,
    /// The printers that did not answer, by name, and when to poll each again.
    pub silent: HashMap<String, Duration>,
    /// Once the server is stopping, nothing new is started.
    pub is_stopping: bool,
    pub presence: Presence,
    pub inquiry: Inquiry,
    pub forcing: Forcing,
    /// Whether the link has ever been open.
    pub has_connected: bool,
    /// The printer that `presence`, `inquiry`, `forcing` and `has_connected` describe.
    known_printer: Option<Arc<PrinterConfig>>,
    /// The job that the printer last interrupted, and how often it has.
    setbacks: Option<(JobId, u32)>,
}

impl Context {
    pub fn new(key: String, store: Arc<Mutex<Store>>, on_job_change: Box<dyn Fn()>) -> Self {
        Self {
            filler_keys: vec![key.clone()],
            key,
            store,
            on_job_change,
            printers: Vec::new(),
            commands: VecDeque::new(),
            silent: HashMap::new(),
            is_stopping: false,
            presence: Presence::default(),
            inquiry: Inquiry::default(),
            forcing: Forcing::default(),
            has_connected: false,
            known_printer: None,
            setbacks: None,
        }
    }

    /// Forgets what was learnt of the printer, if its settings have changed.
    pub fn get_to_know(&mut self, printer: &Arc<PrinterConfig>) {
        let known = self.known_printer.as_ref();
        if !known.is_some_and(|known| printer.can_use_link_of(known)) {
            self.presence = Presence::default();
            self.inquiry = Inquiry::new(printer);
            self.forcing = Forcing::default();
            self.has_connected = false;
            self.known_printer = Some(printer.clone());
        }
    }

    /// `sender` is that of the link, if it is open.
    pub fn signs(&self, sender: Option<&Sender>) -> Signs {
        Signs {
            has_handshake: sender.is_some_and(|sender| sender.flow.is_heard),
            has_signals: self.presence.is_watched(),
            replies: self.inquiry.replies(),
        }
    }

    /// If a command waits to open the drawer of a printer that has stopped: its place among the
    /// commands, and what to send for it.
    pub fn real_time_pulse(&self) -> Option<(usize, [u8; 5])> {
        self.inquiry.sensed_trouble()?;
        let commands = self.commands.iter().enumerate();
        let mut awaited = commands.filter(|(_, command)| command.is_awaited());
        awaited.find_map(|(place, command)| Some((place, command.real_time_pulse()?)))
    }

    pub fn serves(&self, printer: &str) -> bool {
        self.printers.iter().any(|own| own.name == printer)
    }

    /// Counts an interruption of `job` by the printer, and tells whether there have been too many.
    pub fn count_setback(&mut self, job: JobId) -> bool {
        let before = self.setbacks.filter(|(known, _)| *known == job);
        let count = before.map_or(1, |(_, count)| count + 1);
        self.setbacks = Some((job, count));
        count >= MOST_SETBACKS
    }

    pub fn mark_silent(&mut self, printer: &str, now: Duration) {
        self.silent.insert(printer.into(), now + POLL_AGAIN);
    }
}

/// Why a job must start again.
#[derive(Clone, Copy)]
pub(super) struct Interruption {
    pub cause: &'static str,
    /// Whether the printer may have lost power, and with it what lay in its buffer.
    pub empties_buffer: bool,
    /// Whether the job is to wait for a person.
    pub holds: bool,
}

impl Interruption {
    pub fn by(cause: &'static str) -> Self {
        Self {
            cause,
            empties_buffer: false,
            holds: false,
        }
    }
}

/// Why a step failed. A link that fails is closed and opened again; a store that fails is asked
/// again.
pub(super) enum Failure {
    Link(io::Error),
    /// The link is sound, but the printer has missed or lost bytes.
    Printer(Interruption),
    Store(Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Link(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Store(error)
    }
}
