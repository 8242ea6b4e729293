//! Moving a job to another printer.
//!
//! The job keeps its number and its row, which one transaction changes. So no crash can leave it on
//! two printers or on none, and whoever follows it sees it end. The row counts the job's moves, and
//! a queue or a renderer that has an earlier count stores nothing more of the job.
//!
//! The heading that prints above a moved job is part of its recipe, so the job is rendered again
//! whenever that heading changes.

use dotline_raster::{OptionScope, OptionSpec};

use crate::recipe::without_drawer;
use crate::shared::Shared;
use crate::{
    Error, Event, Job, JobFilter, JobId, JobKind, JobState, OptionMap, PrinterConfig, Spooler, lock,
};

/// A job is taken over at most so often, so that two printers which fail in turn do not pass it to
/// and fro for ever.
const MOST_TAKEOVERS: u32 = 4;

impl Spooler {
    /// Moves a job that has not ended to another printer, on which it prints from its start.
    pub fn move_job(&self, id: JobId, printer: &str) -> Result<Job, Error> {
        let (job, to) = (self.job(id)?, self.0.printer(printer)?);
        let refuse = |why: String| Error::NotPossible(format!("job {id} {why}"));
        if job.finished.is_some() {
            return Err(refuse(format!(
                "is {}, so it cannot be moved",
                job.state.word()
            )));
        } else if job.open {
            return Err(refuse(
                "is still arriving, so it cannot be moved yet".into(),
            ));
        } else if job.printer != to.name {
            self.0.check_elsewhere(&job, &to)?;
            if !self.0.move_job(&job, &to, job.moves + 1)? {
                return Err(refuse("has just ended or moved".into()));
            }
        }
        self.job(id)
    }
}

/// A job's options for another printer. The first printer's settings and `packing` are dropped, and
/// the job does not open the other printer's cash drawer.
pub(crate) fn portable(mut options: OptionMap) -> OptionMap {
    let is_setting = |spec: &OptionSpec| spec.scope == OptionScope::Printer;
    options.retain(|name, _| name != "packing" && !OptionSpec::find(name).is_some_and(is_setting));
    without_drawer(options)
}

impl Shared {
    /// Checks that a job can print on another printer than its own.
    pub fn check_elsewhere(&self, job: &Job, to: &PrinterConfig) -> Result<(), Error> {
        let own = self.printer(&job.printer);
        let has_language = own.is_ok_and(|own| own.model.has_syntax_of(to.model));
        if job.kind == JobKind::Raw && !(has_language && to.raw) {
            return Err(Error::NotPossible(format!(
                "job {} is in the language of {}, so it needs a printer of that language with \
                 `raw = true`, which {} is not",
                job.id, job.printer, to.name
            )));
        }
        Ok(())
    }

    /// Moves a job unless it has ended or moved since it was read, and tells whether it did.
    fn move_job(&self, job: &Job, to: &PrinterConfig, moves: u32) -> Result<bool, Error> {
        let store = lock(&self.store);
        let has_moved = store.transaction(|| {
            if !store.move_job(job, &to.name, moves)? {
                return Ok(false);
            }
            store.set_options(job.id, &portable(job.options.clone()))?;
            store.record_event(Event::of_move(&store.job(job.id)?, &job.printer))?;
            Ok(true)
        })?;
        if has_moved {
            // The first queue may still read this file, so the next rendering gets a new one.
            let _ = std::fs::remove_file(self.folder.segments(job.id));
            self.renderings.cancel(job.id);
            drop(store);
            self.announce_change();
        }
        Ok(has_moved)
    }

    /// Gives a printer's jobs to its fallback, in their order. Those that are held stay, and so
    /// does a test page, which is about that printer.
    pub fn take_over(&self, from: &PrinterConfig, to: &PrinterConfig) -> Result<(), Error> {
        let filter = JobFilter {
            printer: Some(from.name.clone()),
            ended: Some(false),
            ..JobFilter::default()
        };
        let jobs = lock(&self.store).search_jobs(&filter, &Default::default())?;
        for job in jobs {
            let stays = job.open || job.state == JobState::Held || job.kind == JobKind::TestPage;
            if !stays && job.moves < MOST_TAKEOVERS && self.check_elsewhere(&job, to).is_ok() {
                self.move_job(&job, to, job.moves + 1)?;
            }
        }
        Ok(())
    }

    /// Gives a job that its new printer cannot print back to the one that it was sent to, for good.
    /// Tells whether it did.
    pub fn send_back(&self, job: &Job) -> Result<bool, Error> {
        match job.moved_from().map(|name| self.printer(name)) {
            Some(Ok(first)) => self.move_job(job, &first, MOST_TAKEOVERS.max(job.moves + 1)),
            _ => Ok(false),
        }
    }
}
