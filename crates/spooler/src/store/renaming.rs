//! Gives a printer's jobs and counters to its new name, also if a crash comes in between.
//!
//! The new name is stored in the configuration, and no transaction covers both that and the job
//! store. So a note is written first. Whoever finds it follows the configuration: the jobs move if
//! that has the new name, and stay if it has the old one.

use std::fs::{self, File};
use std::io::{self, Write};

use rusqlite::params;
use serde::{Deserialize, Serialize};

use super::Store;
use crate::Error;

#[derive(Serialize, Deserialize)]
struct Note {
    from: String,
    to: String,
    /// The printer's UUID. It moves to the new name, so the note of a finished renaming matches no
    /// row.
    uuid: String,
}

impl Store {
    /// Renames a printer, and calls `save` to store the configuration with the new name. If that
    /// fails, nothing has changed.
    pub fn rename_printer(
        &self,
        from: &str,
        to: &str,
        save: impl FnOnce() -> Result<(), Error>,
    ) -> Result<(), Error> {
        let note = Note {
            from: from.into(),
            to: to.into(),
            uuid: self.query_value("SELECT uuid FROM printers WHERE name = ?", [from])?,
        };
        self.write_note(&note)?;
        let mut is_saved = false;
        let outcome = self.transaction(|| {
            self.move_printer(&note)?;
            save()?;
            is_saved = true;
            Ok(())
        });
        // If only the last step has failed, the note stays, so that the jobs move at the next
        // reload.
        if outcome.is_ok() || !is_saved {
            let _ = fs::remove_file(self.folder.renaming_note());
        }
        outcome
    }

    /// Finishes or drops a renaming that was interrupted. `is_configured` tells whether the
    /// configuration has a printer of a name.
    pub fn settle_renaming(&self, is_configured: impl Fn(&str) -> bool) -> Result<(), Error> {
        let path = self.folder.renaming_note();
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
            read => read?,
        };
        let note: Note = serde_json::from_slice(&bytes).map_err(io::Error::from)?;
        if !is_configured(&note.from) {
            // If neither name is configured, the note is left for a later start to settle.
            if !is_configured(&note.to) {
                return Ok(());
            }
            self.transaction(|| self.move_printer(&note))?;
        }
        Ok(fs::remove_file(path)?)
    }

    /// Whether any job waits under this name, in any case.
    pub fn has_waiting_jobs(&self, printer: &str) -> Result<bool, Error> {
        self.query_value(
            "SELECT EXISTS (SELECT 1 FROM jobs
                 WHERE printer = ? COLLATE NOCASE AND finished IS NULL)",
            [printer],
        )
    }

    fn write_note(&self, note: &Note) -> io::Result<()> {
        let path = self.folder.renaming_note();
        let mut file = tempfile::NamedTempFile::new_in(self.folder.incoming())?;
        file.write_all(&serde_json::to_vec(note)?)?;
        file.as_file().sync_data()?;
        file.persist(&path)?;
        // Windows journals a new name by itself, and cannot sync a folder.
        if let Some(folder) = path.parent().filter(|_| cfg!(unix)) {
            File::open(folder)?.sync_all()?;
        }
        Ok(())
    }

    fn move_printer(&self, Note { from, to, uuid }: &Note) -> Result<(), Error> {
        let sql = "UPDATE OR REPLACE printers SET name = ? WHERE name = ? AND uuid = ?";
        if !self.execute(sql, params![to, from, uuid])? {
            return Ok(());
        }
        // A request or a queue that began with the old name may still look for its row.
        self.add_printer(from)?;
        self.execute(
            "UPDATE jobs SET printer = ? WHERE printer = ? COLLATE NOCASE",
            [to, from],
        )?;
        self.execute("UPDATE jobs SET sent_to = ? WHERE sent_to = ?", [to, from])?;
        self.execute(
            "UPDATE memory_writes SET printer = ? WHERE printer = ?",
            [to, from],
        )?;
        Ok(())
    }
}
