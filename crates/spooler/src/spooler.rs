//! Starting, changing and stopping the spooler, and what its threads share.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak, mpsc};
use std::time::Duration;

use dotline_raster::{Limits, suggest};

use crate::housekeeping::{self, Housekeeping};
use crate::line::{LAST_SEGMENT, Line};
use crate::queue::{Printers, Signal};
use crate::render_pool::{self, RenderPool};
use crate::status::NO_ANSWER;
use crate::store::{Folder, Store};
use crate::{
    Condition, Config, Error, Job, JobFilter, JobId, JobState, PrinterConfig, PrinterStatus,
    QueueLimits, lock,
};

/// A running spooler. Clones are handles to the same one.
#[derive(Clone)]
pub struct Spooler(pub(crate) Arc<Shared>);

/// The part of the configuration that can change while the spooler runs.
#[derive(Default)]
pub(crate) struct Setup {
    pub printers: Printers,
    pub limits: Limits,
    pub queue: QueueLimits,
}

pub(crate) struct Shared {
    pub store: Arc<Mutex<Store>>,
    pub folder: Folder,
    pub renderers: RenderPool,
    pub housekeeping: Housekeeping,
    pub preview_turn: Mutex<()>,
    /// The uploads under way for jobs that exist.
    pub receiving: Mutex<Vec<Weak<JobId>>>,
    setup: Mutex<Arc<Setup>>,
    /// By key. A line whose printers have gone stays, with its port closed.
    lines: Mutex<HashMap<String, Line>>,
    /// Each line's thread holds a clone of the sender, so the receiver learns when the last has ended.
    alive: Mutex<(Option<mpsc::Sender<()>>, mpsc::Receiver<()>)>,
}

impl Spooler {
    /// Takes the state folder, puts back in the queue whatever a crash interrupted, and starts printing.
    ///
    /// The program must answer [`RENDER_COMMAND`](crate::RENDER_COMMAND).
    pub fn start(config: &Config) -> Result<Self, Error> {
        let store = Store::open(&config.state_dir)?;
        store.recover(|name| {
            config
                .printers
                .iter()
                .any(|printer| printer.name == name && printer.hold_interrupted)
        })?;
        let (sender, receiver) = mpsc::channel();
        let spooler = Self(Arc::new(Shared {
            folder: store.folder.clone(),
            store: Arc::new(Mutex::new(store)),
            renderers: RenderPool::default(),
            housekeeping: Housekeeping::default(),
            preview_turn: Mutex::default(),
            receiving: Mutex::default(),
            setup: Mutex::default(),
            lines: Mutex::default(),
            alive: Mutex::new((Some(sender), receiver)),
        }));
        spooler.reconfigure(config)?;
        let renderers =
            std::thread::available_parallelism().map_or(2, |cores| cores.get().clamp(2, 4));
        let threads = std::iter::repeat_n(("render", render_pool::work as fn(&Shared)), renderers);
        for (name, work) in threads.chain([("housekeeping", housekeeping::work as fn(&Shared))]) {
            let shared = spooler.0.clone();
            std::thread::Builder::new()
                .name(name.into())
                .spawn(move || work(&shared))?;
        }
        Ok(spooler)
    }

    /// Takes new printers and limits; the state folder stays. A job that is printing finishes first, unless it is
    /// stalled. The jobs of a printer that has gone stay in the store, and print if its name comes back.
    pub fn reconfigure(&self, config: &Config) -> Result<(), Error> {
        let shared = &self.0;
        for (index, printer) in config.printers.iter().enumerate() {
            config.printers[..index]
                .iter()
                .try_for_each(|earlier| printer.check_beside(earlier))?;
        }
        {
            let store = lock(&shared.store);
            store.together(|| {
                config
                    .printers
                    .iter()
                    .try_for_each(|printer| store.add_printer(&printer.name).map(drop))
            })?;
        }
        let printers: Printers = config.printers.iter().cloned().map(Arc::new).collect();
        let Some(alive) = lock(&shared.alive).0.clone() else {
            return Ok(());
        };
        let mut lines = lock(&shared.lines);
        for key in printers.iter().map(|printer| printer.line_key()) {
            if let std::collections::hash_map::Entry::Vacant(place) = lines.entry(key.clone()) {
                let listeners = shared.clone();
                let announce = move || {
                    listeners.renderers.wake();
                    listeners.housekeeping.wake();
                };
                place.insert(Line::start(
                    key,
                    shared.store.clone(),
                    announce,
                    alive.clone(),
                )?);
            }
        }
        *lock(&shared.setup) = Arc::new(Setup {
            printers: printers.clone(),
            limits: config.limits,
            queue: config.queue,
        });
        for (key, line) in lines.iter() {
            line.signal(Signal::Printers(
                printers
                    .iter()
                    .filter(|printer| printer.line_key() == *key)
                    .cloned()
                    .collect(),
            ));
        }
        drop(lines);
        shared.renderers.wake();
        shared.housekeeping.wake();
        Ok(())
    }

    /// Stops printing, within two seconds whatever the printers do. No job is lost.
    pub fn stop(&self) {
        self.0.renderers.stop();
        self.0.housekeeping.stop();
        lock(&self.0.lines)
            .values()
            .for_each(|line| line.signal(Signal::Stop));
        let mut alive = lock(&self.0.alive);
        alive.0 = None;
        let _ = alive
            .1
            .recv_timeout(LAST_SEGMENT + Duration::from_millis(500));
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
            .map(|config| self.status(config))
            .collect()
    }

    /// One printer. Its name may be in any case.
    pub fn printer(&self, name: &str) -> Result<PrinterStatus, Error> {
        self.status(self.0.printer(name)?)
    }

    fn status(&self, config: Arc<PrinterConfig>) -> Result<PrinterStatus, Error> {
        let line = self
            .0
            .line(&config)
            .map(|line| lock(&line.status).clone())
            .unwrap_or_default();
        let is_silent = line.silent.contains(&config.name) && line.condition == Condition::Ready;
        let condition = if is_silent {
            Condition::Offline(NO_ANSWER.into())
        } else {
            line.condition
        };
        Ok(PrinterStatus {
            condition,
            handshake_ready: line.handshake_ready,
            ..lock(&self.0.store).printer(config)?
        })
    }

    /// One job.
    pub fn job(&self, id: JobId) -> Result<Job, Error> {
        let job = lock(&self.0.store).job(id)?;
        Ok(self.with_progress(job))
    }

    /// Some jobs.
    pub fn jobs(&self, filter: &JobFilter) -> Result<Vec<Job>, Error> {
        let jobs = lock(&self.0.store).jobs(filter)?;
        Ok(jobs
            .into_iter()
            .map(|job| self.with_progress(job))
            .collect())
    }

    fn with_progress(&self, mut job: Job) -> Job {
        match (&job.summary, job.state) {
            (Some(summary), JobState::Completed) => job.progress.bytes = summary.bytes,
            (Some(summary), JobState::Pending | JobState::Held | JobState::Printing) => {
                let Ok(printer) = self.0.printer(&job.printer) else {
                    return job;
                };
                job.progress.seconds_left = printer.seconds_for(summary);
                let live = self
                    .0
                    .line(&printer)
                    .and_then(|line| lock(&line.status).progress);
                job.progress = live
                    .filter(|(id, _)| *id == job.id)
                    .map_or(job.progress, |(_, progress)| progress);
            }
            _ => {}
        }
        job
    }
}

impl Shared {
    pub fn setup(&self) -> Arc<Setup> {
        lock(&self.setup).clone()
    }

    pub fn printer(&self, name: &str) -> Result<Arc<PrinterConfig>, Error> {
        let printers = &self.setup().printers;
        printers
            .iter()
            .find(|printer| printer.name.eq_ignore_ascii_case(name))
            .cloned()
            .ok_or_else(|| Error::NoPrinter {
                name: name.chars().take(64).collect(),
                remedy: suggest(name, printers.iter().map(|printer| printer.name.as_str())),
            })
    }

    pub fn line(&self, printer: &PrinterConfig) -> Option<Line> {
        lock(&self.lines).get(&printer.line_key()).cloned()
    }

    pub fn signal(&self, printer: &PrinterConfig, signal: Signal) {
        if let Some(line) = self.line(printer) {
            line.signal(signal);
        }
    }

    /// Tells the lines that a job or a printer has changed. A job may still be on a line that its printer has left.
    pub fn signal_change(&self) {
        lock(&self.lines)
            .values()
            .for_each(|line| line.signal(Signal::Changed));
    }

    pub fn is_receiving(&self, job: JobId) -> bool {
        lock(&self.receiving)
            .iter()
            .any(|upload| upload.upgrade().is_some_and(|id| *id == job))
    }

    /// Ends a job from outside its queue, and tells whether it had not ended already.
    pub fn end(&self, job: &Job, state: JobState, message: Option<&str>) -> Result<bool, Error> {
        let ended = lock(&self.store).end(job.id, state, message)?;
        if ended {
            tracing::info!(
                job = job.id,
                printer = job.printer,
                why = message,
                "{}",
                state.word()
            );
            self.renderers.dismiss(job.id);
            self.signal_change();
            self.housekeeping.wake();
        }
        Ok(ended)
    }
}
