//! Opening a state folder: checking and migrating the database, and dealing with files that it does
//! not list.

use std::path::Path;

use rusqlite::{Connection, OpenFlags};

use super::folder::JobFile;
use super::{Folder, SteadyClock, Store};
use crate::Error;
use crate::error::DAMAGED_STORE_REMEDY;

/// Each entry takes the database from the format of its index to the next. Released entries never
/// change.
const MIGRATIONS: &[&str] = &[
    include_str!("migration-1.sql"),
    include_str!("migration-2.sql"),
    include_str!("migration-3.sql"),
    include_str!("migration-4.sql"),
    include_str!("migration-5.sql"),
    include_str!("migration-6.sql"),
];
/// SQLite's write-ahead log is checkpointed at this many pages.
const LOG_PAGES: usize = 48;
const PAGE_BYTES: usize = 4096;
/// A database of more pages is checked while the server runs, so that it starts as fast as ever.
const PAGES_CHECKED_AT_START: u32 = 2048;

impl Store {
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::open_folder(path).map_err(|error| match error {
            Error::Store(cause) => Error::StateFolder {
                path: path.into(),
                cause,
            },
            other => other,
        })
    }

    fn open_folder(path: &Path) -> Result<Self, Error> {
        let folder = Folder::lock(path)?;
        // SQLite would delete a log that has no database, and the log may be all that is left of
        // the latest jobs.
        if let Some(log) = folder.orphaned_log() {
            let place = folder.set_aside(&[log])?;
            tracing::warn!(
                folder = %place.display(),
                "jobs.sqlite is missing or empty, so its log is set aside"
            );
        }
        let db = Connection::open(folder.database())?;
        let store = Self::with(db, folder)?;
        store.reserve_disk_space();
        store.clamp_readings_to_now()?;
        store.tidy_files()?;
        Ok(store)
    }

    /// Checks the database, and brings it to the latest format.
    pub(super) fn with(db: Connection, folder: Folder) -> Result<Self, Error> {
        let format: u32 = db.pragma_query_value(None, "user_version", |row| row.get(0))?;
        let Some(migrations) = MIGRATIONS.get(format as usize..) else {
            return Err(Error::Store(format!(
                "a newer dotline wrote it (format {format}); install that version again"
            )));
        };
        if !is_large(&db)? {
            check(&db)?;
        }
        db.execute_batch(&format!(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = {LOG_PAGES};
             PRAGMA cache_size = -512; PRAGMA temp_store = MEMORY"
        ))?;
        db.set_prepared_statement_cache_capacity(64);
        for (format, migration) in (format + 1..).zip(migrations) {
            db.execute_batch(&format!(
                "BEGIN; {migration}; PRAGMA user_version = {format}; COMMIT"
            ))?;
        }
        Ok(Self::over(db, folder))
    }

    fn over(db: Connection, folder: Folder) -> Self {
        Self {
            db,
            clock: SteadyClock::start(),
            folder,
            on_event: Box::new(|| {}),
            told_of_full_spool: Default::default(),
            #[cfg(test)]
            unsynced: Default::default(),
        }
    }

    /// Opens the store once more, for a long look that must not keep the queues waiting.
    pub fn reader(folder: &Folder) -> Result<Self, Error> {
        let db = Connection::open_with_flags(folder.database(), OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        db.execute_batch("PRAGMA cache_size = -512; PRAGMA temp_store = MEMORY")?;
        Ok(Self::over(db, folder.clone()))
    }

    /// Whether the database was too large to be checked when it was opened.
    pub fn is_unchecked(&self) -> Result<bool, Error> {
        is_large(&self.db)
    }

    /// Reads the whole database, and fails if it is damaged.
    pub fn check(&self) -> Result<(), Error> {
        check(&self.db)
    }

    /// Grows the log and the database, so that the jobs already accepted can still be printed when
    /// the disk fills.
    fn reserve_disk_space(&self) {
        let bytes = 2 * LOG_PAGES * PAGE_BYTES;
        // On a disk that is full already there is nothing to reserve, and no reason not to start.
        let _ = self.db.execute_batch(&format!(
            "CREATE TABLE spare AS SELECT zeroblob({bytes}); DROP TABLE spare"
        ));
        let _ = self.db.execute_batch("DROP TABLE IF EXISTS spare");
    }

    /// Removes what a crash left behind, and sets aside the documents of jobs that the database has
    /// never had.
    fn tidy_files(&self) -> Result<(), Error> {
        self.folder.empty_incoming()?;
        let last_id = self.last_job_id()?;
        let mut unknown_documents = Vec::new();
        let mut highest_id = last_id;
        for (id, kind, path) in self.folder.job_files()? {
            let is_needed = match self.job(id) {
                Ok(job) if kind == JobFile::Password => job.finished.is_none(),
                Ok(_) => !self.is_packed(id)?,
                Err(Error::NoJob(_)) => false,
                Err(error) => return Err(error),
            };
            if kind == JobFile::Document && id > last_id {
                unknown_documents.push(path);
                highest_id = highest_id.max(id);
            } else if !is_needed {
                let _ = std::fs::remove_file(path);
            }
        }
        if unknown_documents.is_empty() {
            return Ok(());
        }
        let place = self.folder.set_aside(&unknown_documents)?;
        tracing::warn!(
            documents = unknown_documents.len(),
            folder = %place.display(),
            "documents that jobs.sqlite does not list are set aside: it was missing, empty or out \
             of date, or the server crashed while taking them. Print those that are still wanted \
             with `dotline print`"
        );
        // Clients may still ask about those jobs, so their numbers are not given out again.
        self.transaction(|| {
            self.execute("DELETE FROM sqlite_sequence WHERE name = 'jobs'", [])?;
            self.execute(
                "INSERT INTO sqlite_sequence (name, seq) VALUES ('jobs', ?)",
                [highest_id],
            )?;
            Ok(())
        })
    }
}

fn is_large(db: &Connection) -> Result<bool, Error> {
    let pages: u32 = db.pragma_query_value(None, "page_count", |row| row.get(0))?;
    Ok(pages > PAGES_CHECKED_AT_START)
}

fn check(db: &Connection) -> Result<(), Error> {
    let verdict: String = db.query_row("PRAGMA quick_check(1)", [], |row| row.get(0))?;
    if verdict != "ok" {
        let cause = verdict.lines().last().unwrap_or_default();
        return Err(Error::Store(format!(
            "jobs.sqlite is damaged ({cause}); {DAMAGED_STORE_REMEDY}"
        )));
    }
    Ok(())
}
