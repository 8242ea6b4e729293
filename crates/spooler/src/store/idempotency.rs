//! The keys by which clients mark a request that they may have to repeat.

use rusqlite::params;

use super::Store;
use crate::{Error, Job, JobId};

/// So many of the latest keys are kept even if their jobs have left the history.
pub(super) const KEPT_KEYS: u32 = 10_000;

impl Store {
    /// The job that was accepted under `key`. It is an error if that job has left the history.
    pub fn job_for_key(&self, key: &str) -> Result<Option<Job>, Error> {
        let id: Option<JobId> = self.query_value(
            "SELECT (SELECT job FROM idempotency_keys WHERE key = ?)",
            [key],
        )?;
        match id.map(|id| self.job(id)).transpose() {
            Err(Error::NoJob(id)) => Err(Error::NotPossible(format!(
                "a request with this idempotency key was accepted as job {id}, which has left the \
                 history; use a new key to print it again"
            ))),
            found => found,
        }
    }

    pub fn add_key(&self, key: &str, job: JobId) -> Result<(), Error> {
        self.execute(
            "INSERT INTO idempotency_keys (key, job) VALUES (?, ?)",
            params![key, job],
        )?;
        self.execute(
            "DELETE FROM idempotency_keys
             WHERE number = ?1 - ?2 AND NOT EXISTS (SELECT 1 FROM jobs WHERE id = job)",
            params![self.db.last_insert_rowid(), KEPT_KEYS],
        )?;
        Ok(())
    }

    /// Forgets the keys of a job that leaves the history, except those among the latest
    /// [`KEPT_KEYS`].
    pub(super) fn forget_old_keys_of(&self, job: JobId) -> Result<(), Error> {
        self.execute(
            "DELETE FROM idempotency_keys
             WHERE job = ? AND +number <= (SELECT max(number) FROM idempotency_keys) - ?",
            params![job, KEPT_KEYS],
        )
        .map(drop)
    }
}
