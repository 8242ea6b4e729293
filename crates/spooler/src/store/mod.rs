//! What survives a restart: a SQLite database, with documents and segments as files beside it.

mod folder;
mod jobs;
mod printers;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::time::{Duration, SystemTime};

use rusqlite::{Connection, Params};

pub(crate) use {folder::Folder, printers::Sent};

use crate::Error;

/// Each entry takes the database from the version of its index to the next. Released entries never change.
const MIGRATIONS: &[&str] = &[include_str!("schema.sql")];
/// The log is checkpointed at this many pages. Twice as many are allocated at the start, in the log and in the
/// database, so that the jobs already accepted can still be printed when the disk fills.
const LOG_PAGES: usize = 48;

pub(crate) struct Store {
    db: Connection,
    pub folder: Folder,
}

impl Store {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let in_folder = |error| match error {
            Error::Store(cause) => Error::StateFolder {
                path: path.into(),
                cause,
            },
            other => other,
        };
        let folder = Folder::lock(path).map_err(in_folder)?;
        let db = Connection::open(folder.database()).map_err(Error::from);
        let store = db
            .and_then(|db| Self::with(db, folder))
            .map_err(in_folder)?;
        let spare = 2 * LOG_PAGES * 4096;
        // On a disk that is full already there is nothing to reserve, and no reason not to start.
        let _ = store.db.execute_batch(&format!(
            "CREATE TABLE spare AS SELECT zeroblob({spare}); DROP TABLE spare"
        ));
        let _ = store.db.execute_batch("DROP TABLE IF EXISTS spare");
        store
            .folder
            .remove_strays(|id| !matches!(store.job(id), Err(Error::NoJob(_))))?;
        Ok(store)
    }

    /// A store that forgets, over a folder that is not locked.
    #[cfg(test)]
    pub fn in_memory(path: &Path) -> Self {
        Self::with(
            Connection::open_in_memory().unwrap(),
            Folder::unlocked(path),
        )
        .unwrap()
    }

    fn with(db: Connection, folder: Folder) -> Result<Self, Error> {
        let version =
            db.pragma_query_value(None, "user_version", |row| row.get::<_, u32>(0))? as usize;
        let Some(migrations) = MIGRATIONS.get(version..) else {
            return Err(Error::Store(format!(
                "a newer dotline wrote it (format {version}); install that version again"
            )));
        };
        db.execute_batch(&format!(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = {LOG_PAGES};
             PRAGMA cache_size = -512; PRAGMA temp_store = MEMORY"
        ))?;
        db.set_prepared_statement_cache_capacity(48);
        for (version, migration) in (version + 1..).zip(migrations) {
            db.execute_batch(&format!(
                "BEGIN; {migration}; PRAGMA user_version = {version}; COMMIT"
            ))?;
        }
        Ok(Self { db, folder })
    }

    /// Runs a statement, and tells whether it changed a row.
    fn change(&self, sql: &str, params: impl Params) -> Result<bool, Error> {
        Ok(self.db.prepare_cached(sql)?.execute(params)? > 0)
    }

    /// Does all of `work` or none of it, and waits for the disk once.
    pub fn together<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let transaction = self.db.unchecked_transaction()?;
        let result = work()?;
        transaction.commit()?;
        Ok(result)
    }

    /// Like [`Store::together`], without the wait: a power cut may undo it until the next change that does wait.
    pub fn lazily<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        self.db.execute_batch("PRAGMA synchronous = NORMAL")?;
        let result = self.together(work);
        self.db.execute_batch("PRAGMA synchronous = FULL")?;
        result
    }
}

/// The time `age` ago, as the database keeps times.
fn ago(age: Duration) -> i64 {
    SystemTime::UNIX_EPOCH
        .elapsed()
        .unwrap_or_default()
        .saturating_sub(age)
        .as_millis() as i64
}

fn now() -> i64 {
    ago(Duration::ZERO)
}
