//! The attributes of a job.

use std::time::SystemTime;

use dotline_spooler::{Job, JobState, PrinterStatus};
use ipp::model::JobState as IppJobState;
use ipp::value::IppValue::{Enum, NoValue};

use super::status::is_stopped;
use super::{finishings, media, template};
use crate::access::Client;
use crate::ipp::message::Attributes;
use crate::ipp::message::value::{
    MAX_TEXT_BYTES, date_time, integer, keyword, keywords, name, text, up_time, uri,
};
use crate::printer_info::fitted_model;

/// Whether the job has not ended, and cannot go on because of its printer.
fn waits_for_printer(job: &Job, printer: &PrinterStatus) -> bool {
    job.finished.is_none() && is_stopped(printer)
}

fn state(job: &Job, printer: &PrinterStatus) -> IppJobState {
    match job.state {
        JobState::Pending => IppJobState::Pending,
        JobState::Held => IppJobState::PendingHeld,
        JobState::Printing if is_stopped(printer) => IppJobState::ProcessingStopped,
        JobState::Printing => IppJobState::Processing,
        JobState::Canceled => IppJobState::Canceled,
        JobState::Aborted => IppJobState::Aborted,
        JobState::Completed => IppJobState::Completed,
    }
}

fn state_reasons(job: &Job, printer: &PrinterStatus) -> Vec<&'static str> {
    let summary = job.summary.as_ref();
    let has_warnings = summary.is_some_and(|summary| !summary.warnings.is_empty());
    let mut reasons = vec![match job.state {
        JobState::Pending if job.open => "job-incoming",
        JobState::Pending => "job-queued",
        JobState::Held => "job-hold-until-specified",
        JobState::Printing => "job-printing",
        JobState::Canceled => "job-canceled-by-user",
        JobState::Aborted => "aborted-by-system",
        JobState::Completed if has_warnings => "job-completed-with-warnings",
        JobState::Completed => "job-completed-successfully",
    }];
    let was_not_rendered = job.documents > 0 && summary.is_none();
    if job.state == JobState::Aborted && was_not_rendered {
        reasons.push("document-format-error");
    }
    if waits_for_printer(job, printer) {
        reasons.push("printer-stopped");
    }
    reasons
}

/// The printer's UUID, with the job's number as its last eight digits.
fn uuid(job: &Job, printer: &PrinterStatus) -> String {
    let start = &printer.uuid[..printer.uuid.len().saturating_sub(8)];
    format!("urn:uuid:{start}{:08x}", job.id)
}

/// The job's description and state, for a client that says it is `user`.
pub fn description(client: &Client, printer: &PrinterStatus, job: &Job, user: &str) -> Attributes {
    let printer_uri = client.printer_uri(&printer.config.name);
    let (job_name, owner, mut message) = if client.may_see_details(job, user) {
        (&*job.name, &*job.user, job.message.clone())
    } else {
        ("(private)", "(private)", String::new())
    };
    if message.is_empty() && waits_for_printer(job, printer) {
        message = printer.message();
    }
    let pages = job
        .summary
        .as_ref()
        .map_or(NoValue, |summary| integer(summary.pages));
    let mut description = Attributes::from([
        ("job-id", integer(job.id)),
        ("job-uri", uri(&format!("{printer_uri}/{}", job.id))),
        ("job-printer-uri", uri(&printer_uri)),
        ("job-uuid", uri(&uuid(job, printer))),
        ("job-name", name(job_name)),
        ("job-originating-user-name", name(owner)),
        ("job-state", Enum(state(job, printer) as i32)),
        ("job-state-reasons", keywords(state_reasons(job, printer))),
        ("job-state-message", text(&message, MAX_TEXT_BYTES)),
        ("job-printer-up-time", up_time(SystemTime::now())),
        ("number-of-documents", integer(job.documents)),
        ("job-k-octets", integer(job.document_bytes.div_ceil(1024))),
        ("job-impressions", pages.clone()),
        ("job-impressions-completed", integer(job.progress.pages)),
        ("job-media-sheets", pages),
        ("job-media-sheets-completed", integer(job.progress.pages)),
    ]);
    for (event, time) in [
        ("creation", Some(job.created)),
        ("processing", job.started),
        ("completed", job.finished),
    ] {
        description.add(&format!("time-at-{event}"), time.map_or(NoValue, up_time));
        description.add(
            &format!("date-time-at-{event}"),
            time.map_or(NoValue, date_time),
        );
    }
    description
}

/// How the job prints: the job template attributes that are in effect for it.
pub fn template(printer: &PrinterStatus, job: &Job) -> Attributes {
    let hold_until = match job.state {
        JobState::Held => "indefinite",
        _ => "no-hold",
    };
    let roll = media::roll_name(&fitted_model(&printer.config));
    let mut attributes = Attributes::from([
        (
            "finishings",
            finishings::of_job(&printer.config, &job.options),
        ),
        ("job-priority", integer(job.priority)),
        ("job-hold-until", keyword(hold_until)),
        ("media", keyword(job.medium.as_ref().unwrap_or(&roll))),
    ]);
    attributes.append(template::fixed_values());
    for (name, value) in template::options_in_effect(&printer.config, &job.options) {
        attributes.add(name, value);
    }
    attributes
}
