//! What survives a restart: a SQLite database, with documents and segments as files beside it.

mod clock;
mod clock_jump;
mod events;
mod folder;
mod history;
#[cfg(test)]
mod history_tests;
mod idempotency;
mod jobs;
mod listing;
mod opening;
mod packing;
#[cfg(test)]
mod power_cut;
mod printers;
mod renaming;
#[cfg(test)]
mod synced_files;
#[cfg(test)]
mod tests;

use rusqlite::{Connection, Params, types::FromSql};

pub(crate) use folder::Folder;
pub(crate) use printers::{Replies, SavedQueue, Usage};

use crate::Error;
use clock::SteadyClock;

pub(crate) struct Store {
    db: Connection,
    clock: SteadyClock,
    pub folder: Folder,
    /// Called when an event has been put in the outbox.
    on_event: Box<dyn Fn() + Send>,
    /// When an event last said that the spool pushes jobs out of the history.
    told_of_full_spool: std::cell::Cell<Option<std::time::Instant>>,
    #[cfg(test)]
    unsynced: std::cell::Cell<Option<power_cut::UnsyncedRun>>,
}

impl Store {
    /// Runs a statement, and tells whether it changed a row.
    fn execute(&self, sql: &str, params: impl Params) -> Result<bool, Error> {
        Ok(self.db.prepare_cached(sql)?.execute(params)? > 0)
    }

    /// Runs a query that gives exactly one value.
    fn query_value<T: FromSql>(&self, sql: &str, params: impl Params) -> Result<T, Error> {
        let mut statement = self.db.prepare_cached(sql)?;
        Ok(statement.query_row(params, |row| row.get(0))?)
    }

    /// Does all of `work` or none of it, and returns when it is on the disk. Inside another
    /// transaction, it is part of that one.
    pub fn transaction<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        if !self.db.is_autocommit() {
            return work();
        }
        let transaction = self.db.unchecked_transaction()?;
        let result = work()?;
        transaction.commit()?;
        Ok(result)
    }

    /// Like [`Store::transaction`], but does not wait for the disk. A power cut can undo it until a
    /// later transaction is synced.
    pub fn unsynced_transaction<T>(
        &self,
        work: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        #[cfg(test)]
        let synced_state = self.synced_state();
        self.db.execute_batch("PRAGMA synchronous = NORMAL")?;
        let result = self.transaction(work);
        self.db.execute_batch("PRAGMA synchronous = FULL")?;
        #[cfg(test)]
        self.note_unsynced(synced_state);
        result
    }
}
