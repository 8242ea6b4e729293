//! What a queue knows whether or not its link is open.

use std::collections::{HashMap, VecDeque};
use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::command::PendingCommand;
use crate::store::Store;
use crate::{Error, PrinterConfig};

/// How long a printer that did not answer is left alone, so that the others on its serial line can
/// print.
const POLL_AGAIN: Duration = Duration::from_secs(5);

pub(super) struct Context {
    /// The queue's name in the store and in the log.
    pub key: String,
    pub store: Arc<Mutex<Store>>,
    pub on_job_change: Box<dyn Fn()>,
    /// The printers on this device. There are several only where they have addresses, or share a
    /// file.
    pub printers: Vec<Arc<PrinterConfig>>,
    /// The device commands that wait for their turn.
    pub commands: VecDeque<Box<PendingCommand>>,
    /// The printers that did not answer, by name, and when to poll each again.
    pub silent: HashMap<String, Duration>,
    /// Once the server is stopping, nothing new is started.
    pub is_stopping: bool,
}

impl Context {
    pub fn new(key: String, store: Arc<Mutex<Store>>, on_job_change: Box<dyn Fn()>) -> Self {
        Self {
            key,
            store,
            on_job_change,
            printers: Vec::new(),
            commands: VecDeque::new(),
            silent: HashMap::new(),
            is_stopping: false,
        }
    }

    pub fn mark_silent(&mut self, printer: &str, now: Duration) {
        self.silent.insert(printer.into(), now + POLL_AGAIN);
    }
}

/// Why a step failed. A link that fails is closed and opened again; a store that fails is asked
/// again.
pub(super) enum Failure {
    Link(io::Error),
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
