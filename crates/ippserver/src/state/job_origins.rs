//! Which web site's page sent which job, so that a site can follow its own jobs and no others.

use std::collections::BTreeMap;
use std::sync::Mutex;

use dotline_spooler::JobId;

use crate::config::Origin;
use crate::lock;

/// More than the queue and the history hold by default. An older job still answers to its key.
const MAX_JOBS: usize = 4096;

#[derive(Default)]
pub(crate) struct JobOrigins(Mutex<BTreeMap<JobId, Origin>>);

impl JobOrigins {
    pub fn record(&self, job: JobId, origin: &Origin) {
        let mut origins = lock(&self.0);
        origins.insert(job, origin.clone());
        if origins.len() > MAX_JOBS {
            origins.pop_first();
        }
    }

    pub fn is_from(&self, job: JobId, origin: &Origin) -> bool {
        lock(&self.0).get(&job) == Some(origin)
    }
}
