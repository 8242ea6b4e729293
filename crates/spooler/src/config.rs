//! The spooler's settings: its folder, its printers and its limits.

use std::path::PathBuf;

use dotline_raster::Limits;

use crate::{PrinterConfig, Spooler};

/// All the settings of a spooler. Start from [`Settings::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Where jobs are kept.
    pub state_dir: PathBuf,
    /// The printers. The first is the default.
    pub printers: Vec<PrinterConfig>,
    /// The bounds on one job.
    pub limits: Limits,
    /// The bounds on all jobs together.
    pub queue: QueueLimits,
    /// The bound on the documents, the uploads under way and the rendered jobs together. At it,
    /// ended jobs leave the history, the oldest first. When none is left, new jobs are refused.
    pub spool_mib: u64,
    /// For how long ended jobs are kept beyond [`QueueLimits::history_jobs`].
    pub history_days: u32,
}

impl Settings {
    /// No printers, and the default of every limit.
    pub fn new(state_dir: impl Into<PathBuf>) -> Self {
        Self {
            state_dir: state_dir.into(),
            printers: Vec::new(),
            limits: Limits::default(),
            queue: QueueLimits::default(),
            spool_mib: Spooler::DEFAULT_SPOOL_MIB,
            history_days: 0,
        }
    }
}

/// The bounds on all jobs together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct QueueLimits {
    /// The jobs that have not ended.
    pub queued_jobs: u32,
    /// The jobs that were created and still lack their last document.
    pub open_jobs: u32,
    /// How long such a job waits for it.
    pub open_job_seconds: u32,
    /// The ended jobs that are kept, with their documents.
    pub history_jobs: u32,
}

impl Default for QueueLimits {
    fn default() -> Self {
        Self {
            queued_jobs: 2000,
            open_jobs: 100,
            open_job_seconds: 120,
            history_jobs: 1000,
        }
    }
}
