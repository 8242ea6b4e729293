//! The jobs that are being rendered, and the means to end their renderers.

use std::collections::HashMap;
use std::process::ChildStdin;
use std::sync::Mutex;

use crate::{JobId, lock};

/// Why a job is rendered now.
#[derive(PartialEq)]
pub(crate) enum Purpose {
    /// It is the next to print on the printer of this name.
    NextOn(String),
    Ahead,
}

struct Rendering {
    purpose: Purpose,
    /// The renderer's input, once its process has started. A renderer ends when its input closes.
    input: Option<ChildStdin>,
    /// Whether it is to make way for a job that has overtaken it.
    is_displaced: bool,
}

#[derive(Default)]
pub(crate) struct Renderings(Mutex<HashMap<JobId, Rendering>>);

impl Renderings {
    pub fn count(&self) -> usize {
        lock(&self.0).len()
    }

    /// Reserves a job, and tells whether that was possible.
    ///
    /// A printer has one rendering of its next job, which bounds their number. If that is of a job
    /// which is no longer the next, it is ended, and this one can be claimed after its release.
    pub fn claim(&self, job: JobId, purpose: Purpose) -> bool {
        let mut jobs = lock(&self.0);
        if jobs.contains_key(&job) {
            return false;
        }
        for other in jobs.values_mut() {
            if purpose != Purpose::Ahead && other.purpose == purpose {
                (other.input, other.is_displaced) = (None, true);
                return false;
            }
        }
        let rendering = Rendering {
            purpose,
            input: None,
            is_displaced: false,
        };
        jobs.insert(job, rendering);
        true
    }

    pub fn is_displaced(&self, job: JobId) -> bool {
        let jobs = lock(&self.0);
        jobs.get(&job).is_some_and(|own| own.is_displaced)
    }

    pub fn release(&self, job: JobId) {
        lock(&self.0).remove(&job);
    }

    /// Keeps a renderer's input open for as long as its job is claimed.
    pub fn attach(&self, job: JobId, input: ChildStdin) {
        if let Some(rendering) = lock(&self.0).get_mut(&job)
            && !rendering.is_displaced
        {
            rendering.input = Some(input);
        }
    }

    /// Ends a job's renderer, if it has one.
    pub fn cancel(&self, job: JobId) {
        if let Some(rendering) = lock(&self.0).get_mut(&job) {
            rendering.input = None;
        }
    }

    pub fn cancel_all(&self) {
        lock(&self.0).clear();
    }
}
