//! What time does to jobs: those never sent are closed, stale ones expire, and old ones leave the history.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use crate::spooler::Shared;
use crate::{Error, JobState, lock};

/// The time between two rounds while jobs are waiting. With none, nothing runs.
const ROUND: Duration = Duration::from_millis(500);

#[derive(Default)]
pub(crate) struct Housekeeping {
    /// Whether a round is wanted, and whether the server is stopping.
    state: Mutex<(bool, bool)>,
    wake: Condvar,
}

impl Housekeeping {
    pub fn wake(&self) {
        lock(&self.state).0 = true;
        self.wake.notify_one();
    }

    pub fn stop(&self) {
        lock(&self.state).1 = true;
        self.wake.notify_one();
    }
}

pub(crate) fn work(shared: &Shared) {
    let Housekeeping { state, wake } = &shared.housekeeping;
    loop {
        let has_more = round(shared)
            .inspect_err(|error| tracing::error!(%error, "housekeeping failed"))
            .unwrap_or(true);
        let rested = wake.wait_timeout_while(lock(state), ROUND, |(_, stopping)| !*stopping);
        let (state, _) = rested.unwrap_or_else(PoisonError::into_inner);
        let woken = wake.wait_while(state, |(wanted, stopping)| {
            !(has_more || *wanted || *stopping)
        });
        if std::mem::take(&mut *woken.unwrap_or_else(PoisonError::into_inner)).1 {
            return;
        }
    }
}

/// Tells whether a later round may find something to do.
fn round(shared: &Shared) -> Result<bool, Error> {
    let setup = shared.setup();
    let patience = setup.queue.open_job_seconds;
    let open = lock(&shared.store).open_for(Duration::from_secs(patience.into()))?;
    for job in open.iter().filter(|job| !shared.is_receiving(job.id)) {
        if job.documents > 0 {
            // Its documents were acknowledged, so they print.
            lock(&shared.store).close(job.id)?;
            shared.renderers.wake();
        } else {
            let why = format!("no document came within {patience} s (`limits.open-job-seconds`)");
            shared.end(job, JobState::Aborted, Some(&why))?;
        }
    }
    for (printer, age) in setup
        .printers
        .iter()
        .filter_map(|printer| Some((printer, printer.expire?)))
    {
        let stale = lock(&shared.store).pending_for(&printer.name, age)?;
        for job in stale {
            let why = format!(
                "expired: it waited for more than {} s (`expire-seconds`)",
                age.as_secs()
            );
            shared.end(&job, JobState::Aborted, Some(&why))?;
        }
    }
    let forgotten = lock(&shared.store).trim_history(setup.queue.history_jobs)?;
    forgotten
        .iter()
        .for_each(|job| shared.folder.remove_job(job.id, job.documents));
    let (unended, open) = lock(&shared.store).count_unended()?;
    let can_expire = unended > 0
        && setup
            .printers
            .iter()
            .any(|printer| printer.expire.is_some());
    Ok(open > 0 || can_expire || !forgotten.is_empty())
}
