//! What the spooler's threads share.
//!
//! The renderers and housekeeping are known here only by their [`Wakeup`], so this module depends
//! on neither.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use crate::probes::Probes;
use crate::queue::Signal;
use crate::queue_thread::QueueThread;
use crate::renderings::Renderings;
use crate::setup::Setup;
use crate::status::NO_ANSWER;
use crate::store::{Folder, Store};
use crate::wakeup::Wakeup;
use crate::{Condition, Error, Job, JobId, JobState, PrinterConfig, PrinterStatus, Reason, lock};

pub(crate) struct Shared {
    pub store: Arc<Mutex<Store>>,
    pub folder: Folder,
    pub setup: Mutex<Arc<Setup>>,
    /// By their printers' `queue_key`. A queue whose printers have gone stays, with its link
    /// closed.
    pub queues: Mutex<HashMap<String, QueueThread>>,
    /// The present names of the printers that were renamed since the start, by their former ones.
    pub new_names: Mutex<HashMap<String, String>>,
    /// Maps each printer that is taken over at present to the fallback that takes its jobs.
    pub takeovers: Mutex<HashMap<String, String>>,
    pub probes: Probes,
    pub renderings: Renderings,
    pub render_wakeup: Arc<Wakeup>,
    pub housekeeping_wakeup: Arc<Wakeup>,
    /// Held while a preview is made, so that previews take turns.
    pub preview_turn: Mutex<()>,
    /// Held while a long history is searched, so that such searches take turns.
    pub search_turn: Mutex<()>,
    /// The job of each upload under way that is for a job that exists.
    pub receiving_jobs: Mutex<Vec<JobId>>,
    /// The size of all uploads under way. It grows only while the store is locked.
    pub uploaded_bytes: AtomicU64,
}

impl Shared {
    pub fn new(store: Store) -> Self {
        Self {
            folder: store.folder.clone(),
            store: Arc::new(Mutex::new(store)),
            setup: Mutex::default(),
            queues: Mutex::default(),
            new_names: Mutex::default(),
            takeovers: Mutex::default(),
            probes: Probes::default(),
            renderings: Renderings::default(),
            render_wakeup: Arc::default(),
            housekeeping_wakeup: Arc::default(),
            preview_turn: Mutex::default(),
            search_turn: Mutex::default(),
            receiving_jobs: Mutex::default(),
            uploaded_bytes: AtomicU64::default(),
        }
    }

    pub fn setup(&self) -> Arc<Setup> {
        lock(&self.setup).clone()
    }

    pub fn printer(&self, name: &str) -> Result<Arc<PrinterConfig>, Error> {
        self.setup().printer(name)
    }

    pub fn queue(&self, printer: &PrinterConfig) -> Option<QueueThread> {
        lock(&self.queues).get(&printer.queue_key()).cloned()
    }

    pub fn status(&self, config: Arc<PrinterConfig>) -> Result<PrinterStatus, Error> {
        let queue = self.queue(&config);
        let live = queue.map(|queue| queue.status()).unwrap_or_default();
        let mut status = lock(&self.store).printer(config)?;
        status.handshake_ready = live.handshake_ready;
        status.condition = live.condition;
        status.reason = live.reason;
        if status.condition == Condition::Ready && !live.has_connected {
            status.reason = Some(Reason::Connecting);
        }
        if status.condition == Condition::Ready && live.silent.contains(&status.config.name) {
            status.condition = Condition::Offline(NO_ANSWER.into());
            status.reason = Some(Reason::NoAnswer);
        }
        // What a printer said before it went away may no longer be true.
        if !matches!(status.condition, Condition::Offline(_)) {
            status.report = live.report;
        }
        if status.condition != Condition::Ready && !status.paused {
            status.taken_over_by = lock(&self.takeovers).get(&status.config.name).cloned();
        }
        status.probes = self.probes.readings(&status.config);
        Ok(status)
    }

    pub fn signal(&self, printer: &PrinterConfig, signal: Signal) {
        if let Some(queue) = self.queue(printer) {
            queue.signal(signal);
        }
    }

    /// Tells the renderers and housekeeping to look at the jobs.
    pub fn wake_workers(&self) {
        self.render_wakeup.wake();
        self.housekeeping_wakeup.wake();
    }

    /// Tells everyone that a job or a printer has changed. A job may still be printing in a queue
    /// that its printer has left, so all queues are told.
    pub fn announce_change(&self) {
        for queue in lock(&self.queues).values() {
            queue.signal(Signal::Changed);
        }
        self.wake_workers();
    }

    /// Ends a job from outside its queue, and tells whether it had not ended already.
    pub fn end_job(
        &self,
        job: &Job,
        state: JobState,
        message: Option<&str>,
    ) -> Result<bool, Error> {
        let ended = lock(&self.store).end(job.id, state, message)?;
        if ended {
            self.announce_end(job, state, message);
        }
        Ok(ended)
    }

    /// Aborts a job that has waited too long, unless it has started or grown since it was read.
    pub fn abort_waiting_job(&self, job: &Job, why: &str) -> Result<(), Error> {
        let store = lock(&self.store);
        let is_same = |now: Job| now.state == job.state && now.documents == job.documents;
        if store.job(job.id).is_ok_and(is_same)
            && store.end(job.id, JobState::Aborted, Some(why))?
        {
            drop(store);
            self.announce_end(job, JobState::Aborted, Some(why));
        }
        Ok(())
    }

    fn announce_end(&self, job: &Job, state: JobState, why: Option<&str>) {
        tracing::info!(job = job.id, printer = job.printer, why, "{}", state.word());
        self.renderings.cancel(job.id);
        self.announce_change();
    }

    /// Forgets ended jobs while the spool is over its limit, and tells whether it is within it now.
    ///
    /// The job that ended last gives way only to a new one, since its client may still be asking
    /// how it went.
    pub fn trim_spool(&self, store: &Store) -> Result<bool, Error> {
        match self.make_room(store, 0, store.last_ended()?) {
            Ok(()) => Ok(true),
            Err(Error::SpoolFull(_)) => Ok(false),
            Err(error) => Err(error),
        }
    }

    /// Makes room in the spool for `bytes` more, by forgetting ended jobs other than `kept`.
    pub fn make_room(&self, store: &Store, bytes: u64, kept: Option<JobId>) -> Result<(), Error> {
        let setup = self.setup();
        let uploads = self.uploaded_bytes.load(Ordering::SeqCst) + bytes;
        match setup.spool_bytes().checked_sub(uploads) {
            Some(room) if store.shrink_to(room, kept, setup.history_days)? => Ok(()),
            _ => Err(Error::SpoolFull(setup.spool_mib)),
        }
    }
}
