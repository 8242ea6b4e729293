//! What is remembered of each printer and each queue.

use std::sync::Arc;
use std::time::Duration;

use rusqlite::{OptionalExtension, params};

use super::Store;
use crate::{Error, PrinterConfig, PrinterStatus, Totals};

/// An amount of bytes and of paper.
#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    pub bytes: u64,
    pub length_mm: f64,
}

/// What a printer is known to send back when it is asked. The numbers are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Replies {
    #[default]
    Nothing = 0,
    State = 1,
    StateAndConfirmations = 2,
}

/// What a queue must know of its printer when it opens a link again.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct SavedQueue {
    /// What to send first, because the printer may be inside a command or a text line.
    pub filler: Option<Vec<u8>>,
    /// Whether the printer has sent XOFF, and no XON since.
    pub xoff: bool,
    pub replies: Replies,
}

/// Spells 32 random hex digits as a version 4 UUID.
fn uuid(hex: &str) -> String {
    let part = |range| hex.get(range).unwrap_or_default();
    format!(
        "{}-{}-4{}-8{}-{}",
        part(0..8),
        part(8..12),
        part(13..16),
        part(17..20),
        part(20..32)
    )
}

impl Store {
    pub fn add_printer(&self, name: &str) -> Result<bool, Error> {
        self.execute("INSERT OR IGNORE INTO printers (name) VALUES (?)", [name])
    }

    /// Gives a printer the jobs that wait under its name in other upper or lower case.
    pub fn respell_printer(&self, name: &str) -> Result<bool, Error> {
        self.execute(
            "UPDATE jobs SET printer = ?1 WHERE finished IS NULL AND state != 'printing'
                AND printer != ?1 AND printer = ?1 COLLATE NOCASE",
            [name],
        )
    }

    /// A printer's status, as far as the store knows it.
    pub fn printer(&self, config: Arc<PrinterConfig>) -> Result<PrinterStatus, Error> {
        // `(started IS NULL) = 0` is spelled as in the index `queue`, so that SQLite can use it.
        let mut statement = self.db.prepare_cached(
            "SELECT *, (SELECT count(*) FROM jobs WHERE printer = ?1 AND finished IS NULL) AS queued,
                (SELECT id FROM jobs WHERE printer = ?1 AND finished IS NULL AND (started IS NULL) = 0
                 AND state = 'printing') AS printing
             FROM printers WHERE name = ?1",
        )?;
        Ok(statement.query_row([&config.name], |row| {
            let count = |column| row.get(column).map(i64::unsigned_abs);
            let hex: String = row.get("uuid")?;
            Ok(PrinterStatus {
                config: config.clone(),
                uuid: uuid(&hex),
                paused: row.get("paused")?,
                condition: Default::default(),
                reason: None,
                handshake_ready: None,
                report: Default::default(),
                taken_over_by: None,
                probes: Vec::new(),
                printing: row.get("printing")?,
                queued_jobs: row.get("queued")?,
                paper_used_mm: row.get("paper_used_mm")?,
                totals: Totals {
                    completed: count("completed")?,
                    canceled: count("canceled")?,
                    aborted: count("aborted")?,
                    bytes: count("bytes")?,
                },
            })
        })?)
    }

    pub fn is_paused(&self, printer: &str) -> Result<bool, Error> {
        self.query_value("SELECT paused FROM printers WHERE name = ?", [printer])
    }

    pub fn has_job_printing(&self, printer: &str) -> Result<bool, Error> {
        self.query_value(
            "SELECT EXISTS (SELECT 1 FROM jobs WHERE printer = ? AND finished IS NULL
                 AND (started IS NULL) = 0 AND state = 'printing')",
            [printer],
        )
    }

    pub fn set_paused(&self, printer: &str, paused: bool) -> Result<bool, Error> {
        self.execute(
            "UPDATE printers SET paused = ? WHERE name = ?",
            params![paused, printer],
        )
    }

    pub fn add_usage(&self, printer: &str, usage: Usage) -> Result<bool, Error> {
        let sql = "\
            UPDATE printers SET bytes = bytes + ?, paper_used_mm = paper_used_mm + ? WHERE name = \
            ?";
        self.execute(sql, params![usage.bytes as i64, usage.length_mm, printer])
    }

    /// Counts a write to a printer's ROM, unless it has had `most` in the last 24 hours.
    pub fn count_memory_write(&self, printer: &str, most: u32) -> Result<bool, Error> {
        self.execute(
            "DELETE FROM memory_writes WHERE at < ?",
            [self.clock.ago(Duration::from_secs(24 * 3600))],
        )?;
        let sql = "\
            INSERT INTO memory_writes SELECT ?1, ?2 WHERE (SELECT count(*) FROM memory_writes \
            WHERE printer = ?1) < ?3";
        self.execute(sql, params![printer, self.clock.now(), most])
    }

    pub fn saved_queue(&self, key: &str) -> Result<SavedQueue, Error> {
        let mut statement = self
            .db
            .prepare_cached("SELECT filler, xoff, replies FROM queues WHERE key = ?")?;
        let saved = statement.query_row([key], |row| {
            Ok(SavedQueue {
                filler: row.get(0)?,
                xoff: row.get(1)?,
                replies: match row.get(2)? {
                    0 => Replies::Nothing,
                    1 => Replies::State,
                    _ => Replies::StateAndConfirmations,
                },
            })
        });
        Ok(saved.optional()?.unwrap_or_default())
    }

    /// Stores the same filler under each of `keys`.
    pub fn set_filler(&self, keys: &[String], filler: Option<&[u8]>) -> Result<bool, Error> {
        self.execute(
            "INSERT INTO queues (key, filler) SELECT value, ?2 FROM json_each(?1) WHERE true
             ON CONFLICT DO UPDATE SET filler = ?2",
            params![serde_json::Value::from(keys).to_string(), filler],
        )
    }

    /// The keys of the queues that owe filler or wait for XON.
    pub fn unsettled_queues(&self) -> Result<Vec<String>, Error> {
        let sql = "SELECT key FROM queues WHERE filler IS NOT NULL OR xoff";
        let mut statement = self.db.prepare_cached(sql)?;
        let keys = statement.query_map([], |row| row.get(0))?;
        Ok(keys.collect::<Result<_, _>>()?)
    }

    pub fn rename_queue(&self, old_key: &str, new_key: &str) -> Result<bool, Error> {
        let sql = "UPDATE OR REPLACE queues SET key = ?2 WHERE key = ?1";
        self.execute(sql, [old_key, new_key])
    }

    pub fn set_xoff(&self, key: &str, xoff: bool) -> Result<bool, Error> {
        self.execute(
            "INSERT INTO queues (key, xoff) VALUES (?1, ?2) ON CONFLICT DO UPDATE SET xoff = ?2",
            params![key, xoff],
        )
    }

    pub fn set_replies(&self, key: &str, replies: Replies) -> Result<bool, Error> {
        self.execute(
            "INSERT INTO queues (key, replies) VALUES (?1, ?2)
             ON CONFLICT DO UPDATE SET replies = ?2",
            params![key, replies as u8],
        )
    }

    /// Whether a fragment is noted under any of `keys`.
    pub fn has_fragment(&self, keys: &[String]) -> Result<bool, Error> {
        self.query_value(
            "SELECT EXISTS (SELECT 1 FROM queues
                 WHERE key IN (SELECT value FROM json_each(?)) AND has_fragment)",
            [serde_json::Value::from(keys).to_string()],
        )
    }

    pub fn set_fragment(&self, keys: &[String], has_fragment: bool) -> Result<bool, Error> {
        self.execute(
            "INSERT INTO queues (key, has_fragment) SELECT value, ?2 FROM json_each(?1) WHERE true
             ON CONFLICT DO UPDATE SET has_fragment = ?2",
            params![serde_json::Value::from(keys).to_string(), has_fragment],
        )
    }
}

impl std::ops::AddAssign for Usage {
    fn add_assign(&mut self, more: Self) {
        self.bytes += more.bytes;
        self.length_mm += more.length_mm;
    }
}
