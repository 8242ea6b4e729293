//! The jobs that are being rendered, and the means to end their renderers.

use std::collections::HashMap;
use std::process::ChildStdin;
use std::sync::Mutex;

use crate::{JobId, lock};

/// Each job has its renderer's input here once the process has started. A renderer ends when its
/// input closes.
#[derive(Default)]
pub(crate) struct Renderings(Mutex<HashMap<JobId, Option<ChildStdin>>>);

impl Renderings {
    pub fn count(&self) -> usize {
        lock(&self.0).len()
    }

    /// Reserves a job for the calling thread, and tells whether no other thread had it.
    pub fn claim(&self, job: JobId) -> bool {
        let mut jobs = lock(&self.0);
        let is_free = !jobs.contains_key(&job);
        if is_free {
            jobs.insert(job, None);
        }
        is_free
    }

    pub fn release(&self, job: JobId) {
        lock(&self.0).remove(&job);
    }

    /// Keeps a renderer's input open for as long as its job is claimed.
    pub fn attach(&self, job: JobId, input: ChildStdin) {
        if let Some(slot) = lock(&self.0).get_mut(&job) {
            *slot = Some(input);
        }
    }

    /// Ends a job's renderer, if it has one.
    pub fn cancel(&self, job: JobId) {
        if let Some(slot) = lock(&self.0).get_mut(&job) {
            *slot = None;
        }
    }

    pub fn cancel_all(&self) {
        lock(&self.0).clear();
    }
}
