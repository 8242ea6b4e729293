//! What time does to jobs: those never sent are closed, stale ones expire, and old ones leave the
//! history. Each round also has the printers watched.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::setup::Setup;
use crate::shared::Shared;
use crate::store::Store;
use crate::watch::Watch;
use crate::{Error, lock};

/// The least time between two rounds.
const ROUND: Duration = Duration::from_millis(500);
/// The check of a large store is delayed this long, so that the waiting jobs start first.
const CHECK_DELAY: Duration = Duration::from_secs(10);

/// When the next round is due.
#[derive(PartialEq)]
enum NextRound {
    /// A job may time out, an event may become due, or there is more history to forget or pack.
    Soon,
    /// Nothing can happen until a job or a printer changes, so an idle server does no work.
    AfterChange,
}

pub(crate) fn start(shared: &Arc<Shared>) -> Result<(), Error> {
    let spawn = |name: &str, task: fn(&Shared)| {
        let (thread, shared) = (std::thread::Builder::new(), shared.clone());
        thread.name(name.into()).spawn(move || task(&shared))
    };
    spawn("housekeeping", work)?;
    if lock(&shared.store).is_unchecked()? {
        spawn("check", check_store)?;
    }
    Ok(())
}

/// Looks for damage in a database that was too large for that at the start.
fn check_store(shared: &Shared) {
    let start = Instant::now();
    while start.elapsed() < CHECK_DELAY {
        if shared.housekeeping_wakeup.is_stopped() {
            return;
        }
        std::thread::sleep(ROUND);
    }
    if let Err(error) = Store::reader(&shared.folder).and_then(|store| store.check()) {
        tracing::error!(%error, "the job store has failed its check");
    }
}

fn work(shared: &Shared) {
    let wakeup = &shared.housekeeping_wakeup;
    let mut watch = Watch::new();
    while let Some(mark) = wakeup.mark() {
        let next = round(shared, &mut watch).unwrap_or_else(|error| {
            tracing::error!(%error, "housekeeping failed");
            NextRound::Soon
        });
        wakeup.sleep(ROUND);
        if next == NextRound::AfterChange {
            wakeup.wait(mark);
        }
    }
}

fn round(shared: &Shared, watch: &mut Watch) -> Result<NextRound, Error> {
    let setup = shared.setup();
    lock(&shared.store).follow_time_of_day()?;
    close_abandoned_jobs(shared, &setup)?;
    expire_stale_jobs(shared, &setup)?;
    let is_watching = watch.look(shared)?;
    let store = lock(&shared.store);
    let has_trimmed = store.trim_history(setup.queue.history_jobs, setup.history_days)?;
    let has_packed = store.pack_history()?;
    shared.trim_spool(&store)?;
    let counts = store.count_jobs()?;
    let mut printers = setup.printers.iter();
    let may_expire = counts.unended > 0 && printers.any(|printer| printer.expire.is_some());
    Ok(
        if counts.open > 0 || may_expire || has_trimmed || has_packed || is_watching {
            NextRound::Soon
        } else {
            NextRound::AfterChange
        },
    )
}

/// Deals with the jobs whose last document has not come in time.
fn close_abandoned_jobs(shared: &Shared, setup: &Setup) -> Result<(), Error> {
    let seconds = setup.queue.open_job_seconds;
    let jobs = lock(&shared.store).open_longer_than(Duration::from_secs(seconds.into()))?;
    for job in jobs {
        if lock(&shared.receiving_jobs).contains(&job.id) {
            continue;
        }
        let _span = job.span().entered();
        if job.documents > 0 {
            // Its documents were acknowledged, so they print.
            lock(&shared.store).close(job.id)?;
            shared.render_wakeup.wake();
        } else {
            let why = format!("no document came within {seconds} s (`limits.open-job-seconds`)");
            shared.abort_waiting_job(&job, &why)?;
        }
    }
    Ok(())
}

fn expire_stale_jobs(shared: &Shared, setup: &Setup) -> Result<(), Error> {
    for printer in &setup.printers {
        let Some(age) = printer.expire else { continue };
        let stale = lock(&shared.store).pending_longer_than(&printer.name, age)?;
        for job in stale {
            let _span = job.span().entered();
            let why = format!(
                "expired: it waited for more than {} s (`expire-seconds`)",
                age.as_secs()
            );
            shared.abort_waiting_job(&job, &why)?;
        }
    }
    Ok(())
}
