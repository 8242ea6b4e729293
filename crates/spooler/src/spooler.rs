//! Starting, changing and stopping the spooler, and looking at its printers and jobs.

use std::sync::Arc;
use std::time::{Duration, Instant};

use dotline_raster::Limits;

use crate::audience::Audience;
use crate::queue::Signal;
use crate::queue_thread::{QueueThread, STOP_GRACE};
use crate::shared::Shared;
use crate::store::Store;
use crate::{
    Error, Job, JobFilter, JobId, JobSearch, JobState, PrinterConfig, PrinterStatus, QueueLimits,
    Reconfiguration, Report, Settings, housekeeping, lock, render_pool,
};

/// A running spooler. Clones are handles to the same one.
#[derive(Clone)]
pub struct Spooler(pub(crate) Arc<Shared>, pub(crate) Audience);

impl Spooler {
    /// The default of [`Settings::spool_mib`].
    pub const DEFAULT_SPOOL_MIB: u64 = 1024;

    /// Takes the state folder, puts back in the queue whatever a crash interrupted, and starts
    /// printing.
    ///
    /// The program must answer [`RENDER_COMMAND`](crate::RENDER_COMMAND).
    pub fn open(settings: &Settings) -> Result<Self, Error> {
        let store = Store::open(&settings.state_dir)?;
        store.recover(|name| {
            let mut printers = settings.printers.iter();
            printers.any(|printer| printer.name == name && printer.hold_interrupted)
        })?;
        let spooler = Self(Arc::new(Shared::new(store)), Audience::default());
        spooler.prepare_change(settings)?.apply();
        render_pool::start(&spooler.0)?;
        housekeeping::start(&spooler.0)?;
        Ok(spooler)
    }

    /// Checks new printers and limits, without putting them in force. The state folder stays.
    pub fn prepare_change(&self, settings: &Settings) -> Result<Reconfiguration, Error> {
        Reconfiguration::prepare(&self.0, settings)
    }

    /// Stops printing, within two seconds whatever the printers do. No job is lost.
    pub fn stop(&self) {
        let deadline = Instant::now() + STOP_GRACE + Duration::from_millis(500);
        self.0.render_wakeup.stop();
        self.0.renderings.cancel_all();
        self.0.housekeeping_wakeup.stop();
        let queues: Vec<QueueThread> = lock(&self.0.queues).values().cloned().collect();
        for queue in &queues {
            queue.signal(Signal::Stop);
        }
        for queue in &queues {
            queue.wait_for_end(deadline);
        }
    }

    /// The bounds on one job, and on all together.
    pub fn limits(&self) -> (Limits, QueueLimits) {
        let setup = self.0.setup();
        (setup.limits, setup.queue)
    }

    /// How each printer is set up, the default one first. This does not wait for the disk.
    pub fn printer_configs(&self) -> Vec<Arc<PrinterConfig>> {
        self.0.setup().printers.clone()
    }

    /// Every printer, the default one first.
    pub fn printers(&self) -> Result<Vec<PrinterStatus>, Error> {
        self.printer_configs()
            .into_iter()
            .map(|config| self.0.status(config))
            .collect()
    }

    /// One printer. Its name may be in any case.
    pub fn printer(&self, name: &str) -> Result<PrinterStatus, Error> {
        self.0.status(self.0.printer(name)?)
    }

    /// Like [`Spooler::printer`], but a printer that tells its state is first asked for it. That
    /// takes at most half a second.
    pub fn ask_printer(&self, name: &str) -> Result<PrinterStatus, Error> {
        const ANSWER_TIME: Duration = Duration::from_millis(500);
        const LOOK: Duration = Duration::from_millis(2);
        let status = self.printer(name)?;
        let queue = self.0.queue(&status.config);
        let Some(queue) = queue.filter(|_| matches!(status.report, Report::Answered(_))) else {
            return Ok(status);
        };
        let (start, before) = (Instant::now(), queue.status().checked_at);
        queue.signal(Signal::Ask);
        while queue.status().checked_at <= before && start.elapsed() < ANSWER_TIME {
            std::thread::sleep(LOOK);
        }
        self.0.status(status.config)
    }

    /// Whether [`Spooler::stop`] has been called.
    pub fn is_stopped(&self) -> bool {
        self.0.render_wakeup.is_stopped()
    }

    /// One job.
    pub fn job(&self, id: JobId) -> Result<Job, Error> {
        let job = lock(&self.0.store).job(id)?;
        Ok(self.with_progress(job))
    }

    /// The jobs that match `filter`.
    pub fn jobs(&self, filter: &JobFilter) -> Result<Vec<Job>, Error> {
        self.search_jobs(filter, &JobSearch::default())
    }

    /// The jobs that match both `filter` and `search`.
    ///
    /// With [`Settings::history_days`] the history can be too long for one list. A list is then no
    /// longer than the limits on the queue and the history together, and [`JobSearch::before`]
    /// gives the next page.
    pub fn search_jobs(&self, filter: &JobFilter, search: &JobSearch) -> Result<Vec<Job>, Error> {
        let (setup, mut filter) = (self.0.setup(), filter.clone());
        if setup.history_days > 0 {
            let most = setup
                .queue
                .history_jobs
                .saturating_add(setup.queue.queued_jobs);
            filter.limit = Some(filter.limit.map_or(most, |limit| limit.min(most)));
        }
        let has_dates = search.since.or(search.until).is_some();
        let is_narrowed = filter.user.is_some() || search.text.is_some() || has_dates;
        let jobs = if is_narrowed && filter.ended != Some(false) && setup.history_days > 0 {
            // This may read the whole history.
            let _turn = lock(&self.0.search_turn);
            let reader = Store::reader(&self.0.folder)?;
            reader.transaction(|| reader.search_jobs(&filter, search))?
        } else {
            lock(&self.0.store).search_jobs(&filter, search)?
        };
        Ok(jobs
            .into_iter()
            .map(|job| self.with_progress(job))
            .collect())
    }

    /// Adds what the store does not keep: the bytes sent and the time left.
    pub(crate) fn with_progress(&self, mut job: Job) -> Job {
        let Some(summary) = &job.summary else {
            return job;
        };
        if job.state == JobState::Completed {
            job.progress.bytes = summary.bytes;
        } else if job.finished.is_none()
            && let Ok(printer) = self.0.printer(&job.printer)
        {
            job.progress.seconds_left = printer.seconds_for(summary);
            if let Some(queue) = self.0.queue(&printer)
                && let Some((printing, progress)) = queue.status().progress
                && printing == job.id
            {
                job.progress = progress;
            }
        }
        job
    }
}
