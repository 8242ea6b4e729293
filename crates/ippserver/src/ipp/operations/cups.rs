//! What a CUPS queue needs that other clients do not.

use std::time::{Duration, Instant};

use dotline_spooler::{Job, JobState, OptionMap, PrinterConfig, Spooler};
use hyper::header::USER_AGENT;
use ipp::model::DelimiterTag;
use ipp::model::StatusCode::ClientErrorDocumentAccessError;

use super::call::Call;
use crate::ipp::attributes::template::COLLATION;
use crate::refusal::{Refusal, Result};
use crate::transport::header;

/// The longest wait for a job to be rendered. It is well within the time that CUPS allows.
const RENDER_WAIT: Duration = Duration::from_secs(15);
const RENDER_POLL: Duration = Duration::from_millis(20);

/// Whether a new job comes from a CUPS queue, and not from another program that uses its library.
///
/// A queue adds these two attributes to every job, whatever the user chose.
pub(super) fn is_queue(call: &Call) -> bool {
    let has = |wanted| {
        let mut attributes = call.request.group(DelimiterTag::JobAttributes);
        attributes.any(|(name, _)| name == wanted)
    };
    header(call.head, USER_AGENT).starts_with("CUPS/") && has(COLLATION) && has("print-color-mode")
}

/// A queue ignores the defaults that a printer advertises, and sends its own unless the user
/// chooses otherwise. Dropping them leaves the choice to the printer's configuration.
pub(super) fn drop_defaults(options: &mut OptionMap, printer: &PrinterConfig) {
    let parsed = printer.options_for(options);
    for (name, default) in [
        ("print-quality", "normal"),
        ("print-color-mode", "monochrome"),
        ("collate", "true"),
    ] {
        if parsed.is(name, default) {
            options.remove(name);
        }
    }
}

/// Waits until a job is rendered, and refuses its last document if that fails.
///
/// If a job is accepted and then aborted, CUPS calls it a success and clears the printer's message.
/// After a refusal it marks the job with an error, and keeps the message, which has the cause.
/// The wait costs no time, because CUPS goes on to wait for the job's end.
pub(super) fn wait_for_rendering(spooler: &Spooler, mut job: Job) -> Result<Job> {
    let deadline = Instant::now() + RENDER_WAIT;
    while job.summary.is_none() && job.finished.is_none() && Instant::now() < deadline {
        std::thread::sleep(RENDER_POLL);
        job = spooler.job(job.id)?;
    }
    if job.state == JobState::Aborted {
        // After `client-error-document-format-error`, CUPS would not read the printer's message.
        return Err(Refusal::new(ClientErrorDocumentAccessError, job.message));
    }
    Ok(job)
}
