//! Which kind of client sent a job, where a later request about the job depends on that.

use std::collections::BTreeMap;
use std::sync::Mutex;

use dotline_spooler::JobId;

use crate::config::Origin;
use crate::lock;

/// More than the queue and the history hold by default. Beyond it, the oldest job is forgotten.
const MAX_JOBS: usize = 4096;

#[derive(PartialEq)]
pub(crate) enum Sender {
    /// A page of this site, which may follow its own jobs and no others.
    Site(Origin),
    /// A CUPS queue, which must be told of a failure in a way of its own.
    CupsQueue,
}

#[derive(Default)]
pub(crate) struct Senders(Mutex<BTreeMap<JobId, Sender>>);

impl Senders {
    pub fn record(&self, job: JobId, sender: Sender) {
        let mut senders = lock(&self.0);
        senders.insert(job, sender);
        if senders.len() > MAX_JOBS {
            senders.pop_first();
        }
    }

    pub fn is_from(&self, job: JobId, sender: &Sender) -> bool {
        lock(&self.0).get(&job) == Some(sender)
    }
}
