//! The threads that have waiting jobs rendered, so that the next one is ready while this one
//! prints.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use dotline_raster::{Explanation, Source, Summary};

use crate::queue::Signal;
use crate::recipe::{DOCUMENT_PASSWORD, Recipe};
use crate::render_process::{self, Extra, Failure, Request};
use crate::shared::Shared;
use crate::{Error, Job, JobKind, JobState, PrinterConfig, lock};

const RETRY: Duration = Duration::from_secs(2);
/// A renderer that is killed this often is taken to be the cause, as when the system runs out of
/// memory.
const MOST_KILLS: u32 = 3;

struct RenderPool {
    shared: Arc<Shared>,
    /// The index of the printer to ask first. They take turns, so that one long queue delays no
    /// other.
    next_printer: AtomicUsize,
}

/// Starts a thread for each core, but at least two and at most four.
pub(crate) fn start(shared: &Arc<Shared>) -> io::Result<()> {
    let pool = Arc::new(RenderPool {
        shared: shared.clone(),
        next_printer: AtomicUsize::new(0),
    });
    let threads = std::thread::available_parallelism().map_or(2, |cores| cores.get().clamp(2, 4));
    for _ in 0..threads {
        let pool = pool.clone();
        std::thread::Builder::new()
            .name("render".into())
            .spawn(move || pool.work())?;
    }
    Ok(())
}

impl RenderPool {
    fn work(&self) {
        let shared = &*self.shared;
        while let Some(mark) = shared.render_wakeup.mark() {
            match self.claim_job() {
                Ok(Some((job, printer))) => {
                    // Another thread may find more.
                    shared.render_wakeup.wake();
                    let _span = job.span().entered();
                    if let Err(error) = render(shared, &job, &printer) {
                        tracing::error!(%error, "cannot record a rendering");
                        std::thread::sleep(RETRY);
                    }
                    shared.renderings.release(job.id);
                    shared.signal(&printer, Signal::JobReady);
                }
                Ok(None) => shared.render_wakeup.wait(mark),
                Err(error) => {
                    tracing::error!(%error, "cannot look for a job to render");
                    std::thread::sleep(RETRY);
                }
            }
        }
    }

    /// Claims the next job that is not rendered and that no other thread has.
    fn claim_job(&self) -> Result<Option<(Job, Arc<PrinterConfig>)>, Error> {
        let shared = &*self.shared;
        let store = lock(&shared.store);
        let printers = &shared.setup().printers;
        // A rendered job can be far larger than its document, so in a full spool only the next to
        // print is rendered.
        let may_work_ahead = shared.trim_spool(&store).unwrap_or(false);
        let first = self.next_printer.load(Ordering::Relaxed);
        for index in (first..first + printers.len()).map(|index| index % printers.len()) {
            let printer = &printers[index];
            let jobs = if may_work_ahead {
                store.next_to_render(&printer.name, shared.renderings.count() + 1)?
            } else {
                Vec::from_iter(store.next_to_print(&printer.name)?)
            };
            for job in jobs {
                if !job.rendered && shared.renderings.claim(job.id) {
                    self.next_printer.store(index + 1, Ordering::Relaxed);
                    return Ok(Some((job, printer.clone())));
                }
            }
        }
        Ok(None)
    }
}

/// Renders a job and records the outcome. What is not the document's fault is tried again.
fn render(shared: &Shared, job: &Job, printer: &PrinterConfig) -> Result<(), Error> {
    let recipe = printer.recipe(&job.options);
    let mut kills = 0;
    loop {
        let outcome = match request(shared, job, printer, &recipe) {
            Ok(request) => {
                render_process::run(&request, |input| shared.renderings.attach(job.id, input))
            }
            Err(refusal) => Err(Failure::Refused(refusal.to_string())),
        };
        for decision in outcome.iter().flat_map(|it| it.explanation.lines()) {
            tracing::debug!("layout: {}", decision.trim_start());
        }
        if shared.render_wakeup.is_stopped() {
            return Ok(());
        }
        if has_ended(shared, job)? {
            discard_segments(shared, job);
            return Ok(());
        }
        match outcome {
            Ok(rendered) => return record(shared, job, &recipe, &rendered.summary),
            Err(Failure::Refused(why)) => return abort(shared, job, &why),
            Err(Failure::Killed) => {
                kills += 1;
                if kills == MOST_KILLS {
                    let why = "the system keeps ending the renderer; it may be short of memory";
                    return abort(shared, job, why);
                }
            }
            Err(Failure::Postponed(why)) => {
                // On a full disk the message may not fit either, and the job waits all the same.
                let _ = lock(&shared.store).set_message(job.id, &format!("waiting: {why}"));
            }
        }
        std::thread::sleep(RETRY);
    }
}

/// What the renderer is told. The job is checked again, because the configuration may have changed
/// since it came.
fn request(
    shared: &Shared,
    job: &Job,
    printer: &PrinterConfig,
    recipe: &Recipe,
) -> Result<Request, Error> {
    let setup = shared.setup();
    printer.check_kind(job.kind)?;
    setup.check_job_options(printer, &job.options)?;
    let documents = shared.folder.documents(job);
    let source = match job.kind {
        JobKind::Document => Source::Documents(documents),
        JobKind::Raw => Source::Raw(documents),
        JobKind::TestPage => Source::TestPage(test_page_heading(printer, recipe)),
    };
    let mut recipe = recipe.clone();
    if job.has_password {
        let password = shared.folder.read_password(job.id)?;
        recipe.options.insert(DOCUMENT_PASSWORD.into(), password);
    }
    Ok(Request {
        source,
        part: job.part,
        recipe,
        limits: setup.limits,
        output: shared.folder.segments(job.id),
        extra: if tracing::enabled!(tracing::Level::DEBUG) {
            Extra::Explanation(Explanation::Log)
        } else {
            Extra::Nothing
        },
    })
}

fn test_page_heading(printer: &PrinterConfig, recipe: &Recipe) -> Vec<String> {
    let mut heading = vec![
        format!("printer={} model={}", printer.name, recipe.model),
        printer.device.to_string(),
        printer.line_settings(),
    ];
    for (name, value) in &recipe.options {
        heading.push(format!("{name}={value}"));
    }
    heading
}

fn has_ended(shared: &Shared, job: &Job) -> Result<bool, Error> {
    match lock(&shared.store).job(job.id) {
        Ok(job) => Ok(job.finished.is_some()),
        Err(Error::NoJob(_)) => Ok(true),
        Err(error) => Err(error),
    }
}

fn record(shared: &Shared, job: &Job, recipe: &Recipe, summary: &Summary) -> Result<(), Error> {
    tracing::debug!(bytes = summary.bytes, "rendered");
    let store = lock(&shared.store);
    let is_current = store.unsynced_transaction(|| store.set_rendered(job, recipe, summary))?;
    // A blank job has nothing to send, so it does not wait for its printer.
    if is_current && summary.bytes == 0 && job.state == JobState::Pending {
        store.end(job.id, JobState::Completed, None)?;
    }
    shared.housekeeping_wakeup.wake();
    Ok(())
}

fn abort(shared: &Shared, job: &Job, why: &str) -> Result<(), Error> {
    discard_segments(shared, job);
    shared.end_job(job, JobState::Aborted, Some(why)).map(drop)
}

/// The spool's count does not include a rendering that was never recorded, so its file must go.
fn discard_segments(shared: &Shared, job: &Job) {
    let _ = std::fs::remove_file(shared.folder.segments(job.id));
}
