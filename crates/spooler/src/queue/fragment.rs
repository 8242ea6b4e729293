//! Keeps the paper of a job that stops halfway apart from whatever prints next.
//!
//! The store notes a fragment from a job's start to its end, so a crash leaves the note too. A job
//! that is stopped in good order tears its own fragment off. After any other interruption the
//! printer's next job begins with that.

use dotline_raster::{Options, Segment};

use crate::store::Store;
use crate::{Error, PrinterConfig};

pub(super) struct Fragment {
    /// The keys under which the store notes a fragment.
    keys: Vec<String>,
    tear_off: Segment,
    /// Whether an earlier job had left a fragment when this job began.
    was_left: bool,
    /// Whether a tear-off has been handed out before this job's first segment, and after its last.
    is_earlier_torn_off: bool,
    is_own_torn_off: bool,
}

impl Fragment {
    /// `queue_keys` name the printer's device. Each address on it has a paper of its own.
    pub fn new(
        printer: &PrinterConfig,
        options: &Options,
        queue_keys: &[String],
        store: &Store,
    ) -> Result<Self, Error> {
        let address = options.address().unwrap_or(0);
        let with_address = |key: &String| format!("paper:{address}:{key}");
        let keys: Vec<String> = queue_keys.iter().map(with_address).collect();
        Ok(Self {
            was_left: store.has_fragment(&keys)?,
            keys,
            tear_off: printer.model.tear_off(options)?,
            is_earlier_torn_off: false,
            is_own_torn_off: false,
        })
    }

    /// What must go before the job's first segment, if anything must. It is given once.
    pub fn tear_off_earlier(&mut self) -> Option<Segment> {
        let is_done = std::mem::replace(&mut self.is_earlier_torn_off, true);
        (self.was_left && !is_done).then(|| self.tear_off.clone())
    }

    /// What goes after the last segment of a job that stops early.
    pub fn tear_off_own(&mut self) -> Segment {
        self.is_own_torn_off = true;
        self.tear_off.clone()
    }

    pub fn note_start(&self, store: &Store) -> Result<(), Error> {
        store.set_fragment(&self.keys, true).map(drop)
    }

    pub fn note_completion(&self, store: &Store) -> Result<(), Error> {
        store.set_fragment(&self.keys, false).map(drop)
    }

    /// `is_all_sent` tells whether all that the job had for the link has left it.
    pub fn note_interruption(
        &self,
        store: &Store,
        has_begun: bool,
        is_all_sent: bool,
    ) -> Result<(), Error> {
        let is_left = if has_begun {
            !(self.is_own_torn_off && is_all_sent)
        } else {
            self.was_left
        };
        store.set_fragment(&self.keys, is_left).map(drop)
    }
}
