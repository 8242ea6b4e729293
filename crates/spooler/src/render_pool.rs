//! The threads that have waiting jobs rendered, so that the next one is ready while this one prints.

use std::collections::HashMap;
use std::process::ChildStdin;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use dotline_raster::Source;

use crate::queue::Signal;
use crate::render_process::{self, Failure, Request};
use crate::spooler::Shared;
use crate::{Error, Job, JobId, JobKind, JobState, PrinterConfig, lock};

const RETRY: Duration = Duration::from_secs(2);
/// A renderer that is killed this often is taken to be the cause, as when the system runs out of memory.
const MOST_KILLS: u32 = 3;

#[derive(Default)]
pub(crate) struct RenderPool {
    state: Mutex<State>,
    wake: Condvar,
}

#[derive(Default)]
struct State {
    /// The jobs being rendered, each with its process's input once it has one.
    running: HashMap<JobId, Option<ChildStdin>>,
    /// The printer to ask first. They take turns, so that one long queue delays no other.
    turn: usize,
    stopping: bool,
}

impl RenderPool {
    /// There may be a job to render.
    pub fn wake(&self) {
        let _state = lock(&self.state);
        self.wake.notify_one();
    }

    /// Ends the rendering of a job, if it is under way.
    pub fn dismiss(&self, job: JobId) {
        lock(&self.state)
            .running
            .get_mut(&job)
            .and_then(Option::take);
    }

    pub fn stop(&self) {
        let mut state = lock(&self.state);
        state.stopping = true;
        state.running.clear();
        self.wake.notify_all();
    }
}

pub(crate) fn work(shared: &Shared) {
    while let Some((job, printer)) = claim(shared) {
        // Another thread may find more.
        shared.renderers.wake();
        if let Err(error) = render(shared, &job, &printer) {
            tracing::error!(job = job.id, printer = printer.name, %error, "cannot record a rendering");
            std::thread::sleep(RETRY);
        }
        lock(&shared.renderers.state).running.remove(&job.id);
        shared.signal(&printer, Signal::Work);
    }
}

/// Waits for a job that nobody renders, or gives `None` when the server stops.
fn claim(shared: &Shared) -> Option<(Job, Arc<PrinterConfig>)> {
    let mut state = lock(&shared.renderers.state);
    while !state.stopping {
        let printers = shared.setup().printers.clone();
        for turn in (0..printers.len()).map(|step| (state.turn + step) % printers.len()) {
            let jobs =
                lock(&shared.store).next_to_render(&printers[turn].name, state.running.len() + 1);
            if let Some(job) = jobs
                .unwrap_or_default()
                .into_iter()
                .find(|job| !state.running.contains_key(&job.id))
            {
                state.running.insert(job.id, None);
                state.turn = turn + 1;
                return Some((job, printers[turn].clone()));
            }
        }
        state = shared
            .renderers
            .wake
            .wait(state)
            .unwrap_or_else(PoisonError::into_inner);
    }
    None
}

fn render(shared: &Shared, job: &Job, printer: &PrinterConfig) -> Result<(), Error> {
    let recipe = printer.recipe(&job.options);
    let documents = (1..=job.documents)
        .map(|number| shared.folder.document(job.id, number))
        .collect();
    let source = match job.kind {
        JobKind::Document => Source::Documents(documents),
        JobKind::Raw => Source::Raw(documents),
        JobKind::TestPage => {
            let heading = [
                format!("printer={} model={}", printer.name, recipe.model),
                printer.device.to_string(),
            ];
            let options = recipe
                .options
                .iter()
                .map(|(name, value)| format!("{name}={value}"));
            Source::TestPage(
                heading
                    .into_iter()
                    .chain([printer.line_settings()])
                    .chain(options)
                    .collect(),
            )
        }
    };
    let request = Request {
        source,
        recipe,
        limits: shared.setup().limits,
        output: shared.folder.segments(job.id),
    };
    let mut kills = 0;
    let refusal = loop {
        if job.kind == JobKind::Raw && !printer.raw {
            break Error::RawRefused(printer.name.clone()).to_string();
        }
        let outcome = render_process::run(&request, |input| {
            lock(&shared.renderers.state)
                .running
                .entry(job.id)
                .and_modify(|slot| *slot = Some(input));
        });
        if lock(&shared.renderers.state).stopping {
            return Ok(());
        }
        let store = lock(&shared.store);
        match outcome {
            _ if store.job(job.id).is_ok_and(|job| job.finished.is_some()) => return Ok(()),
            Ok(summary) => {
                tracing::debug!(
                    job = job.id,
                    printer = printer.name,
                    bytes = summary.bytes,
                    "rendered"
                );
                store.lazily(|| store.set_rendered(job.id, &request.recipe, &summary))?;
                // A blank job needs no line, so it does not wait for one.
                if summary.bytes == 0 && job.state == JobState::Pending {
                    store.end(job.id, JobState::Completed, None)?;
                    shared.housekeeping.wake();
                }
                return Ok(());
            }
            Err(Failure::Refused(why)) => break why,
            Err(Failure::Killed) if kills + 1 == MOST_KILLS => {
                break "the system keeps ending the renderer; it may be short of memory".into();
            }
            Err(Failure::Killed) => kills += 1,
            Err(Failure::Postponed(why)) => {
                _ = store.set_message(job.id, &format!("waiting: {why}"))
            }
        }
        drop(store);
        std::thread::sleep(RETRY);
    };
    let _ = std::fs::remove_file(&request.output);
    shared.end(job, JobState::Aborted, Some(&refusal)).map(drop)
}
