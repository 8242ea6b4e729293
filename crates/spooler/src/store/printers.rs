//! What is remembered of each printer and each line.

use std::sync::Arc;
use std::time::Duration;

use rusqlite::{OptionalExtension, params};

use super::{Store, ago, now};
use crate::{Error, PrinterConfig, PrinterStatus, Totals};

/// Bytes and paper that have gone to a printer and are not yet counted.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sent {
    pub bytes: u64,
    pub length_mm: f64,
}

impl Store {
    pub fn add_printer(&self, name: &str) -> Result<bool, Error> {
        self.change("INSERT OR IGNORE INTO printers (name) VALUES (?)", [name])
    }

    /// A printer's status, as far as the store knows it.
    pub fn printer(&self, config: Arc<PrinterConfig>) -> Result<PrinterStatus, Error> {
        let mut statement = self.db.prepare_cached(
            "SELECT *, (SELECT count(*) FROM jobs WHERE printer = ?1 AND finished IS NULL) AS queued,
                (SELECT id FROM jobs WHERE printer = ?1 AND finished IS NULL AND (started IS NULL) = 0
                 AND state = 'printing') AS printing
             FROM printers WHERE name = ?1",
        )?;
        Ok(statement.query_row([&config.name], |row| {
            let count = |column| row.get(column).map(i64::unsigned_abs);
            let hex: String = row.get("uuid")?;
            let part = |range| hex.get(range).unwrap_or_default();
            Ok(PrinterStatus {
                config: config.clone(),
                uuid: format!(
                    "{}-{}-4{}-8{}-{}",
                    part(0..8),
                    part(8..12),
                    part(13..16),
                    part(17..20),
                    part(20..32)
                ),
                paused: row.get("paused")?,
                condition: Default::default(),
                handshake_ready: None,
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
        Ok(self
            .db
            .prepare_cached("SELECT paused FROM printers WHERE name = ?")?
            .query_row([printer], |row| row.get(0))?)
    }

    pub fn set_paused(&self, printer: &str, paused: bool) -> Result<bool, Error> {
        self.change(
            "UPDATE printers SET paused = ? WHERE name = ?",
            params![paused, printer],
        )
    }

    pub fn count_sent(&self, printer: &str, sent: Sent) -> Result<bool, Error> {
        let sql = "UPDATE printers SET bytes = bytes + ?, paper_used_mm = paper_used_mm + ? WHERE name = ?";
        self.change(sql, params![sent.bytes as i64, sent.length_mm, printer])
    }

    pub fn new_roll(&self, printer: &str) -> Result<bool, Error> {
        self.change(
            "UPDATE printers SET paper_used_mm = 0 WHERE name = ?",
            [printer],
        )
    }

    /// Counts a write to a printer's ROM, unless it has had `most` in the last 24 hours.
    pub fn count_memory_write(&self, printer: &str, most: u32) -> Result<bool, Error> {
        self.change(
            "DELETE FROM memory_writes WHERE at < ?",
            [ago(Duration::from_secs(24 * 3600))],
        )?;
        let sql = "INSERT INTO memory_writes SELECT ?1, ?2 WHERE (SELECT count(*) FROM memory_writes WHERE printer = ?1) < ?3";
        self.change(sql, params![printer, now(), most])
    }

    /// What a line is owed, and whether its printer's last word was XOFF.
    pub fn line(&self, key: &str) -> Result<(Option<Vec<u8>>, bool), Error> {
        let mut statement = self
            .db
            .prepare_cached("SELECT owed, xoff FROM lines WHERE key = ?")?;
        Ok(statement
            .query_row([key], |row| Ok((row.get(0)?, row.get(1)?)))
            .optional()?
            .unwrap_or_default())
    }

    pub fn set_owed(&self, key: &str, owed: Option<&[u8]>) -> Result<bool, Error> {
        self.change(
            "INSERT INTO lines (key, owed) VALUES (?1, ?2) ON CONFLICT DO UPDATE SET owed = ?2",
            params![key, owed],
        )
    }

    pub fn set_xoff(&self, key: &str, xoff: bool) -> Result<bool, Error> {
        self.change(
            "INSERT INTO lines (key, xoff) VALUES (?1, ?2) ON CONFLICT DO UPDATE SET xoff = ?2",
            params![key, xoff],
        )
    }
}

impl std::ops::AddAssign for Sent {
    fn add_assign(&mut self, more: Self) {
        self.bytes += more.bytes;
        self.length_mm += more.length_mm;
    }
}
