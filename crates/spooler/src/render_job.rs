//! Has one stored job rendered, and records the outcome.

use std::time::{Duration, Instant};

use dotline_raster::{Explanation, Source, Summary};

use crate::recipe::{DOCUMENT_PASSWORD, Recipe, is_text};
use crate::render_process::{self, Extra, Failure, Request};
use crate::shared::Shared;
use crate::{Error, Job, JobKind, JobState, OptionMap, PrinterConfig, dates, lock, platform};

/// The wait after a failure that is not the document's fault.
pub(crate) const RETRY: Duration = Duration::from_secs(2);
/// The longest that a rendering which did not fit waits for the disk to gain room. A quota can
/// change without showing in the free space.
const LONGEST_DISK_WAIT: Duration = Duration::from_secs(60);
/// A renderer that is killed this often is taken to be the cause, as when the system runs out of
/// memory.
const MOST_KILLS: u32 = 3;

/// Renders a job and records the outcome. What is not the document's fault is tried again.
pub(crate) fn render(shared: &Shared, job: &Job, printer: &PrinterConfig) -> Result<(), Error> {
    let options = printer.honoured(&job.options);
    let recipe = printer.recipe_for(job).abridged();
    let mut kills = 0;
    loop {
        let outcome = match request(shared, job, printer, &options) {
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
        let has_ended = has_ended(shared, job);
        if outcome.is_err() || !matches!(has_ended, Ok(false)) {
            discard_segments(shared, job);
        }
        if has_ended? {
            return Ok(());
        }
        match outcome {
            Ok(mut rendered) => {
                let warning = printer.warning_of_unhonoured(&job.options);
                rendered.summary.warnings.extend(warning);
                return record(shared, job, &recipe, &rendered.summary);
            }
            Err(Failure::Refused(why)) if shared.send_back(job)? => {
                tracing::warn!(why, "its new printer cannot print it, so it goes back");
                return Ok(());
            }
            Err(Failure::Refused(why)) => return abort(shared, job, &why),
            Err(_) if shared.renderings.is_displaced(job.id) => return Ok(()),
            Err(Failure::Killed) => {
                kills += 1;
                if kills == MOST_KILLS {
                    let why = "the system keeps ending the renderer; it may be short of memory";
                    return abort(shared, job, why);
                }
            }
            Err(Failure::Postponed(why)) => say_why_waiting(shared, job, &why),
            Err(Failure::DiskFull) => {
                say_why_waiting(shared, job, &Error::DiskFull.to_string());
                // The job is claimed anew, since its printer and its turn may have changed by then.
                return wait_for_disk(shared, job);
            }
        }
        std::thread::sleep(RETRY);
    }
}

fn say_why_waiting(shared: &Shared, job: &Job, why: &str) {
    // On a full disk the message may not fit either, and the job waits all the same.
    let _ = lock(&shared.store).set_message(job.id, &format!("waiting: {why}"));
}

/// Waits until another try may have a better outcome, or the job no longer wants one.
fn wait_for_disk(shared: &Shared, job: &Job) -> Result<(), Error> {
    const LOOK: Duration = Duration::from_millis(200);
    let free_bytes = || platform::free_disk_bytes(&shared.folder.incoming()).ok();
    let (start, before) = (Instant::now(), free_bytes());
    while start.elapsed() < LONGEST_DISK_WAIT && !shared.render_wakeup.is_stopped() {
        std::thread::sleep(LOOK);
        let may_fit = before.is_none() || free_bytes() > before;
        let is_unwanted = shared.renderings.is_displaced(job.id) || has_ended(shared, job)?;
        if is_unwanted || (may_fit && start.elapsed() >= RETRY) {
            break;
        }
    }
    Ok(())
}

/// What the renderer is told. The job is checked again, because the configuration may have changed
/// since it came.
fn request(
    shared: &Shared,
    job: &Job,
    printer: &PrinterConfig,
    options: &OptionMap,
) -> Result<Request, Error> {
    let setup = shared.setup();
    printer.check_kind(job.kind)?;
    setup.check_job_options(printer, options)?;
    let mut recipe = printer.recipe_for(job);
    let documents = shared.folder.documents(job);
    let source = match job.kind {
        JobKind::Document => Source::Documents(documents),
        JobKind::Raw => Source::Raw(documents),
        JobKind::TestPage => Source::TestPage(test_page_heading(printer, &recipe)),
    };
    if job.has_password {
        let password = shared.folder.read_password(job.id)?;
        recipe.options.insert(DOCUMENT_PASSWORD.into(), password);
    }
    Ok(Request {
        source,
        part: job.part,
        facts: dates::facts_of(job),
        recipe,
        limits: setup.limits,
        output: shared.folder.segments(job.id),
        scratch: shared.folder.incoming(),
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
    for (name, value) in recipe.options.iter().filter(|(name, _)| !is_text(name)) {
        heading.push(format!("{name}={value}"));
    }
    heading
}

/// Whether the job has ended, is forgotten, or has moved to another printer.
fn has_ended(shared: &Shared, job: &Job) -> Result<bool, Error> {
    match lock(&shared.store).job(job.id) {
        Ok(now) => Ok(now.finished.is_some() || now.moves != job.moves),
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
    shared.end_job(job, JobState::Aborted, Some(why)).map(drop)
}

/// The spool's count does not include a rendering that was never recorded, so its file must go.
fn discard_segments(shared: &Shared, job: &Job) {
    let _ = std::fs::remove_file(shared.folder.segments(job.id));
}
