//! Forgetting ended jobs, when there are too many or their files take too much room.

use rusqlite::params;

use super::Store;
use crate::{Error, Job, JobId};

/// The most jobs that are forgotten in one transaction, so that nobody waits long for the store.
const BATCH: u32 = 200;
/// The parts of streams give way to other jobs, down to one in so many places of the history.
const STREAM_SHARE: u32 = 10;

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

    /// Forgets some of the ended jobs beyond `kept`, and tells whether there were any.
    ///
    /// A scale that sends a reading every few seconds would otherwise push all other jobs out
    /// within hours.
    pub fn trim_history(&self, kept: u32) -> Result<bool, Error> {
        let ended: u32 =
            self.query_value("SELECT count(*) FROM jobs WHERE finished IS NOT NULL", [])?;
        let excess = ended.saturating_sub(kept).min(BATCH);
        if excess == 0 {
            return Ok(false);
        }
        let stream_parts: u32 = self.query_value(
            "SELECT count(*) FROM jobs WHERE finished IS NOT NULL AND stream IS NOT NULL",
            [],
        )?;
        let excess_parts = stream_parts.saturating_sub(kept.div_ceil(STREAM_SHARE));
        let oldest = if excess_parts > 0 {
            self.select(
                "finished IS NOT NULL AND stream IS NOT NULL ORDER BY end_order LIMIT ?",
                [excess.min(excess_parts)],
            )?
        } else {
            self.select("finished IS NOT NULL ORDER BY end_order LIMIT ?", [excess])?
        };
        self.forget(&oldest)?;
        Ok(true)
    }

    /// Forgets the oldest ended jobs, other than `kept`, until at most `bytes` are stored. Tells
    /// whether that was enough.
    pub fn shrink_to(&self, bytes: u64, kept: Option<JobId>) -> Result<bool, Error> {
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
                let job = &oldest[count];
                let rendered_bytes = job.summary.as_ref().map_or(0, |summary| summary.bytes);
                excess = excess.saturating_sub(job.document_bytes + rendered_bytes);
                count += 1;
            }
            self.forget(&oldest[..count])?;
        }
    }

    fn forget(&self, jobs: &[Job]) -> Result<(), Error> {
        self.transaction(|| {
            for job in jobs {
                self.execute("DELETE FROM jobs WHERE id = ?", [job.id])?;
            }
            Ok(())
        })?;
        for job in jobs {
            self.folder.remove_job(job.id, job.documents);
        }
        Ok(())
    }
}
