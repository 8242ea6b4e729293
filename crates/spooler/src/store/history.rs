//! Forgetting ended jobs, when there are too many or their files take too much room.

use std::time::{Duration, Instant};

use rusqlite::params;

use super::Store;
use super::clock::{millis, time_of_day};
use crate::{Error, Event, Job, JobId};

/// The most jobs that are forgotten in one transaction, so that nobody waits long for the store.
const BATCH: u32 = 200;
/// The parts of streams are forgotten before other jobs, until they take only one in this many
/// places of the history.
const STREAM_SHARE: u32 = 10;
const DAY_MS: i64 = 24 * 3600 * 1000;
/// The least time between two events about a spool that stays full.
const REMINDER: Duration = Duration::from_secs(3600);

/// A job that ended at this time or later is kept for its age.
fn kept_since(days: u32) -> i64 {
    match days {
        0 => i64::MAX,
        _ => time_of_day() - i64::from(days) * DAY_MS,
    }
}

impl Store {
    /// The size of all jobs' documents and rendered forms.
    pub fn stored_bytes(&self) -> Result<u64, Error> {
        let bytes: i64 = self.query_value("SELECT bytes FROM spool", [])?;
        Ok(bytes.unsigned_abs())
    }

    pub fn last_ended(&self) -> Result<Option<JobId>, Error> {
        let sql = "\
            SELECT (SELECT id FROM jobs WHERE finished IS NOT NULL ORDER BY end_order DESC LIMIT \
            1)";
        self.query_value(sql, [])
    }

    /// Forgets some of the ended jobs that are beyond `kept` and older than `days`, and tells
    /// whether there were any.
    ///
    /// The parts of streams go first. A scale that sends a reading every few seconds would otherwise
    /// push all other jobs out within hours.
    pub fn trim_history(&self, kept: u32, days: u32) -> Result<bool, Error> {
        let ended: u32 = self.query_value("SELECT ended FROM spool", [])?;
        let parts: u32 = self.query_value("SELECT ended_parts FROM spool", [])?;
        let excess = ended.saturating_sub(kept);
        let excess_parts = excess.min(parts.saturating_sub(kept.div_ceil(STREAM_SHARE)));
        for (kind, count) in [
            ("AND stream IS NOT NULL", excess_parts),
            ("", excess - excess_parts),
        ] {
            let clauses = format!(
                "id IN (SELECT id FROM jobs WHERE finished IS NOT NULL {kind} ORDER BY end_order \
                 LIMIT ?) AND +finished < ?"
            );
            let oldest = self.select(&clauses, params![count.min(BATCH), kept_since(days)])?;
            if !oldest.is_empty() {
                self.forget(&oldest)?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Forgets the oldest ended jobs, other than `kept`, until at most `bytes` are stored. Returns
    /// whether that was enough. A job that goes before it is `days` old causes an event or a
    /// warning.
    pub fn shrink_to(&self, bytes: u64, kept: Option<JobId>, days: u32) -> Result<bool, Error> {
        loop {
            let mut excess = self.stored_bytes()?.saturating_sub(bytes);
            if excess == 0 {
                return Ok(true);
            }
            let oldest = self.select(
                "finished IS NOT NULL AND id IS NOT ? ORDER BY end_order LIMIT ?",
                params![kept, BATCH],
            )?;
            if oldest.is_empty() {
                return Ok(false);
            }
            let mut count = 0;
            while count < oldest.len() && excess > 0 {
                excess = excess.saturating_sub(oldest[count].stored_bytes);
                count += 1;
            }
            self.transaction(|| self.tell_of_early_leavers(&oldest[..count], days))?;
            self.forget(&oldest[..count])?;
        }
    }

    fn tell_of_early_leavers(&self, jobs: &[Job], days: u32) -> Result<(), Error> {
        let is_early = |job: &&Job| {
            job.finished
                .is_some_and(|it| millis(it) >= kept_since(days))
        };
        for job in jobs.iter().filter(is_early) {
            let told = self.told_of_full_spool.get();
            if told.is_none_or(|at| at.elapsed() >= REMINDER) {
                self.record_event(Event::of_early_leaver(job, days))?;
                self.told_of_full_spool.set(Some(Instant::now()));
            } else {
                tracing::warn!(
                    job = job.id,
                    "the full spool pushes a job out of the history"
                );
            }
        }
        Ok(())
    }

    fn forget(&self, jobs: &[Job]) -> Result<(), Error> {
        self.transaction(|| {
            for job in jobs {
                self.execute("DELETE FROM jobs WHERE id = ?", [job.id])?;
                self.forget_old_keys_of(job.id)?;
            }
            Ok(())
        })?;
        for job in jobs {
            self.folder.remove_job(job.id, job.documents);
        }
        Ok(())
    }
}
