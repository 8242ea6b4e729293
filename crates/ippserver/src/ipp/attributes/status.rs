//! The attributes of a printer that change as it works.
//!
//! | The printer | `printer-state-reasons` |
//! |---|---|
//! | Is paused | `paused` |
//! | Says that its paper is out | `media-empty`, and `media-needed` while it has jobs |
//! | Says that its cover is open | `cover-open` |
//! | Says only that it is not ready | `other-error` |
//! | Cannot be reached | `connecting-to-device`, `offline-report` |
//! | Says that its paper is low | `media-low-warning` |
//! | Has at most a tenth of its roll left, by count | `media-low-report` |
//!
//! In all but the last two cases, `printer-state` is `stopped`.
//!
//! CUPS never shows a job's message. So `printer-state-message` gives the cause of an aborted job
//! to its owner (by `requesting-user-name`), for two minutes or until their next job. CUPS's last
//! Send-Document is answered when the job is rendered, or after 15 s, and is refused if rendering
//! fails.

use std::time::{Duration, SystemTime};

use dotline_spooler::{Condition, Job, JobFilter, JobState, PrinterStatus};
use ipp::model::PrinterState;
use ipp::model::ValueTag::OctetStringUnspecified;
use ipp::value::IppValue::{Boolean, Enum};

use crate::access::Client;
use crate::ipp::message::Attributes;
use crate::ipp::message::value::{
    MAX_TEXT_BYTES, date_time, integer, keyword, keywords, name, string, text, up_time, uri,
};
use crate::printer_info::page_uri;
use crate::refusal::Result;
use crate::state::IppState;

/// How long the owner of a failed job finds its cause in the printer's message.
const FAILURE_SHOWN_FOR: Duration = Duration::from_secs(120);

/// Whether the printer's jobs cannot go on.
pub fn is_stopped(printer: &PrinterStatus) -> bool {
    printer.paused || printer.condition != Condition::Ready
}

fn state(printer: &PrinterStatus) -> IppState {
    let mut reasons = Vec::new();
    if printer.paused {
        reasons.push("paused");
    }
    let sensors = printer.sensors();
    if sensors.paper_out {
        reasons.push("media-empty");
        if printer.queued_jobs > 0 {
            reasons.push("media-needed");
        }
    }
    if sensors.cover_open {
        reasons.push("cover-open");
    }
    match printer.condition {
        Condition::Ready => {}
        Condition::Stalled(_) if sensors.paper_out || sensors.cover_open => {}
        // The handshake does not say why. The message lists the likely causes.
        Condition::Stalled(_) => reasons.push("other-error"),
        Condition::Offline(_) => reasons.extend(["connecting-to-device", "offline-report"]),
    }
    if !sensors.paper_out && printer.paper_percent() <= PrinterStatus::LOW_PAPER_PERCENT {
        // The count is only a guess, which is wrong once a roll is changed without a word.
        reasons.push(if sensors.paper_low {
            "media-low-warning"
        } else {
            "media-low-report"
        });
    }
    if reasons.is_empty() {
        reasons.push("none");
    }
    let state = match printer.printing {
        _ if is_stopped(printer) => PrinterState::Stopped,
        Some(_) => PrinterState::Processing,
        None => PrinterState::Idle,
    };
    IppState { state, reasons }
}

/// The newest job that `user` sent to this printer, if it has just been aborted.
fn recent_failure(client: &Client, printer: &PrinterStatus, user: &str) -> Result<Option<Job>> {
    let own_jobs = |ended, limit| {
        client.spooler.jobs(&JobFilter {
            printer: Some(printer.config.name.clone()),
            user: Some(user.into()),
            ended: Some(ended),
            limit,
        })
    };
    let Some(job) = own_jobs(true, Some(1))?.pop() else {
        return Ok(None);
    };
    let age = job.finished.and_then(|time| time.elapsed().ok());
    if job.state != JobState::Aborted || age.is_none_or(|age| age > FAILURE_SHOWN_FOR) {
        return Ok(None);
    }
    let has_newer_job = own_jobs(false, None)?.iter().any(|other| other.id > job.id);
    Ok((!has_newer_job).then_some(job))
}

/// CUPS shows a printer's message and never a job's. So the cause of a failed job is put here, but
/// only for a client that gives the name of the job's owner.
fn message(client: &Client, printer: &PrinterStatus, user: &str) -> Result<String> {
    if !user.trim().is_empty()
        && let Some(job) = recent_failure(client, printer, user)?
    {
        let failure = format!(
            "Job {} failed: {}.",
            job.id,
            job.message.trim_end_matches('.')
        );
        return Ok(if is_stopped(printer) {
            format!("{failure} {}", printer.message())
        } else {
            failure
        });
    }
    Ok(printer.message())
}

/// The printer's state and its paper, for a client that says it is `user`.
pub fn describe(client: &Client, printer: &PrinterStatus, user: &str) -> Result<Attributes> {
    let printer_name = &printer.config.name;
    let state = state(printer);
    let changed = client.shared.state_changes.record(printer_name, &state);
    let (now, configured) = (SystemTime::now(), client.setup.loaded_at);
    let message = message(client, printer, user)?;
    let level = printer.paper_percent();
    let supply = format!(
        "index=1;class=supplyThatIsConsumed;type=other;unit=percent;maxcapacity=100;level={level};"
    );
    let page = page_uri(client.web_scheme(), &client.authority, printer_name);
    Ok(Attributes::from([
        ("printer-state", Enum(state.state as i32)),
        ("printer-state-reasons", keywords(state.reasons)),
        ("printer-state-message", text(&message, MAX_TEXT_BYTES)),
        ("printer-state-change-time", up_time(changed)),
        ("printer-state-change-date-time", date_time(changed)),
        ("printer-config-change-time", up_time(configured)),
        ("printer-config-change-date-time", date_time(configured)),
        ("printer-up-time", up_time(now)),
        ("printer-current-time", date_time(now)),
        ("printer-is-accepting-jobs", Boolean(true)),
        ("queued-job-count", integer(printer.queued_jobs)),
        ("printer-supply", string(OctetStringUnspecified, &supply)),
        ("printer-supply-description", text("Paper roll", 127)),
        ("printer-supply-info-uri", uri(&page)),
        // CUPS shows supplies under these names.
        ("marker-names", name("Paper roll")),
        ("marker-types", keyword("other")),
        ("marker-colors", name("none")),
        ("marker-levels", integer(level)),
        (
            "marker-low-levels",
            integer(PrinterStatus::LOW_PAPER_PERCENT),
        ),
        ("marker-high-levels", integer(100)),
    ]))
}
