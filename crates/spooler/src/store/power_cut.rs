//! A store in memory that can lose, as a power cut does, the changes that did not wait for the
//! disk.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use rusqlite::Connection;
use rusqlite::types::Value;

use super::{Folder, Store};

/// The latest run of unsynced transactions. Any later change is synced, and takes them to the disk
/// with it.
pub(super) struct UnsyncedRun {
    /// A copy of the database from before the run.
    before: Connection,
    /// The database's content after the run. While it is the same, nothing has been synced.
    after: Vec<Value>,
}

impl Store {
    /// A store over a folder that is not locked.
    pub fn in_memory(path: &Path) -> Self {
        let db = Connection::open_in_memory().unwrap();
        Self::with(db, Folder::unlocked(path)).unwrap()
    }

    /// Undoes what is not synced, and tells whether there was anything.
    pub fn cut_power(&mut self) -> bool {
        self.folder.cut_power();
        let Some(run) = self.take_unsynced_run() else {
            return false;
        };
        self.db = run.before;
        self.content() != run.after
    }

    /// Gives the state that a power cut would now leave.
    pub(super) fn synced_state(&self) -> Connection {
        static COPIES: AtomicU64 = AtomicU64::new(0);
        if let Some(run) = self.take_unsynced_run() {
            return run.before;
        }
        let number = COPIES.fetch_add(1, Ordering::Relaxed);
        let name = format!("file:copy-{number}?mode=memory&cache=shared");
        let copy = Connection::open(&name).unwrap();
        self.db.execute("VACUUM INTO ?", [name]).unwrap();
        copy
    }

    pub(super) fn note_unsynced(&self, before: Connection) {
        let after = self.content();
        self.unsynced.set(Some(UnsyncedRun { before, after }));
    }

    fn take_unsynced_run(&self) -> Option<UnsyncedRun> {
        let run = self.unsynced.take()?;
        (run.after == self.content()).then_some(run)
    }

    fn content(&self) -> Vec<Value> {
        let mut values = Vec::new();
        for table in ["jobs", "printers", "queues", "memory_writes"] {
            let sql = format!("SELECT * FROM {table}");
            let mut statement = self.db.prepare_cached(&sql).unwrap();
            let columns = statement.column_count();
            let mut rows = statement.query([]).unwrap();
            while let Some(row) = rows.next().unwrap() {
                values.extend((0..columns).map(|column| row.get_unwrap::<_, Value>(column)));
            }
        }
        values
    }
}
