//! Why the spooler refuses.

use std::io;
use std::path::PathBuf;

use crate::JobId;

pub(crate) const DAMAGED_STORE_REMEDY: &str = "\
    with the server stopped, restore it from a backup or move it out of the state folder. Without \
    it the server starts with an empty queue, and sets the old documents aside";

/// A refusal or a failure, worded for a person.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A printer, a device or a serial line is set up wrongly.
    #[error("{0}")]
    Config(String),
    /// Another server has the state folder.
    #[error("another dotline server is using {}; stop it, or give this one its own --state-dir", .0.display())]
    InUse(PathBuf),
    /// The state folder cannot be used.
    #[error("cannot use the state folder {}: {cause}", path.display())]
    StateFolder {
        /// The folder.
        path: PathBuf,
        /// What went wrong.
        cause: String,
    },
    /// No printer has this name.
    #[error("there is no printer {name:?}; {remedy}")]
    NoPrinter {
        /// The name asked for.
        name: String,
        /// The nearest name, or all of them.
        remedy: String,
    },
    /// No job has this id.
    #[error("there is no job {0}; it may have left the history")]
    NoJob(JobId),
    /// A job option is wrong.
    #[error(transparent)]
    Option(#[from] dotline_raster::OptionError),
    /// The job or the printer is in no state for this.
    #[error("{0}")]
    NotPossible(String),
    /// The printer takes no raw jobs.
    #[error(
        "raw jobs can rewrite a printer's memory; to allow them, set `raw = true` under \
         [printers.{0}]"
    )]
    RawRefused(String),
    /// The document is over the limit, in MiB.
    #[error("{}", dotline_raster::Error::DocumentLimit(*.0))]
    TooLarge(u64),
    /// As many jobs are waiting as the limit allows.
    #[error("{0} jobs are waiting already; try again later, or raise `limits.queued-jobs`")]
    QueueFull(u32),
    /// As many jobs lack their documents as the limit allows.
    #[error(
        "{0} jobs are still waiting for their documents; try again later, or raise \
         `limits.open-jobs`"
    )]
    TooManyOpen(u32),
    /// The unended jobs and the uploads under way take all the room that the limit, in MiB, allows.
    #[error(
        "the waiting jobs fill the spool's {0} MiB; try again later, or raise `limits.spool-mib`"
    )]
    SpoolFull(u64),
    /// The document alone is over the limit, in MiB, on all jobs together.
    #[error("the document is larger than the whole spool of {0} MiB; raise `limits.spool-mib`")]
    LargerThanSpool(u64),
    /// The state folder's disk has no room.
    #[error("the server's disk is full; free some space under its state folder")]
    DiskFull,
    /// The document cannot be printed.
    #[error("{0}")]
    Document(String),
    /// The printer cannot be reached, or does not answer.
    #[error("{0}")]
    Printer(String),
    /// The store cannot be read or written.
    #[error("the job store failed: {0}")]
    Store(String),
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        if is_disk_full(&error) {
            Self::DiskFull
        } else {
            Self::Store(error.to_string())
        }
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::ErrorCode::{DatabaseCorrupt, DiskFull, NotADatabase};
        let has_unreadable_value = matches!(
            error,
            rusqlite::Error::FromSqlConversionFailure(..) | rusqlite::Error::InvalidColumnType(..)
        );
        let code = error.sqlite_error_code();
        if code == Some(DiskFull) {
            Self::DiskFull
        } else if has_unreadable_value || matches!(code, Some(DatabaseCorrupt | NotADatabase)) {
            Self::Store(format!(
                "jobs.sqlite is damaged ({error}); {DAMAGED_STORE_REMEDY}"
            ))
        } else {
            Self::Store(error.to_string())
        }
    }
}

pub(crate) fn is_disk_full(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded
    )
}
