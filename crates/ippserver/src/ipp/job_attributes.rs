//! A job, as IPP describes it.

use std::time::SystemTime;

use dotline_spooler::{Job, JobState, PrinterStatus};
use ipp::model::DelimiterTag;
use ipp::value::IppValue::{self, Enum, NoValue};

use super::capabilities::option_value;
use super::description::is_stopped;
use super::operations::Call;
use super::value::{Attributes, date_time, integer, keyword, keywords, name, text, up_time, uri};

/// What the answer to a new job or document says of it.
pub(super) const RECEIPT: &[&str] = &[
    "job-id",
    "job-uri",
    "job-state",
    "job-state-reasons",
    "job-state-message",
];

fn state(job: &Job, printer: &PrinterStatus) -> (IppValue, IppValue) {
    let is_stopped = is_stopped(printer) && job.finished.is_none();
    let has_warnings = job
        .summary
        .as_ref()
        .is_some_and(|summary| !summary.warnings.is_empty());
    let (state, reason) = match job.state {
        JobState::Pending if job.open => (3, "job-incoming"),
        JobState::Pending => (3, "job-queued"),
        JobState::Held => (4, "job-hold-until-specified"),
        JobState::Printing => (if is_stopped { 6 } else { 5 }, "job-printing"),
        JobState::Canceled => (7, "job-canceled-by-user"),
        JobState::Aborted => (8, "aborted-by-system"),
        JobState::Completed if has_warnings => (9, "job-completed-with-warnings"),
        JobState::Completed => (9, "job-completed-successfully"),
    };
    (
        Enum(state),
        keywords(
            [reason]
                .into_iter()
                .chain(is_stopped.then_some("printer-stopped")),
        ),
    )
}

impl Call<'_> {
    /// Adds a job's group to the answer.
    pub(super) fn report(&mut self, job: &Job, requested: &[&str]) {
        let (printer_uri, (state, reasons)) = (
            self.client.printer_uri(&job.printer),
            state(job, &self.printer),
        );
        let is_open_book = self.client.may_see(job, self.request.user());
        let private = |text: &str| name(if is_open_book { text } else { "(private)" });
        let waits_for_printer =
            job.message.is_empty() && job.finished.is_none() && is_stopped(&self.printer);
        let pages = || {
            job.summary
                .as_ref()
                .map_or(NoValue, |summary| integer(summary.pages))
        };
        let mut description = Attributes::from([
            ("job-id", integer(job.id)),
            ("job-uri", uri(&format!("{printer_uri}/{}", job.id))),
            ("job-printer-uri", uri(&printer_uri)),
            (
                "job-uuid",
                uri(&format!(
                    "urn:uuid:{}{:08x}",
                    self.printer.uuid.get(..28).unwrap_or_default(),
                    job.id
                )),
            ),
            ("job-name", private(&job.name)),
            ("job-originating-user-name", private(&job.user)),
            ("job-state", state),
            ("job-state-reasons", reasons),
            (
                "job-state-message",
                text(
                    &if waits_for_printer {
                        self.printer.message()
                    } else {
                        job.message.clone()
                    },
                    1023,
                ),
            ),
            ("job-printer-up-time", up_time(SystemTime::now())),
            ("number-of-documents", integer(job.documents)),
            ("job-k-octets", integer(job.document_bytes.div_ceil(1024))),
            ("job-impressions", pages()),
            ("job-impressions-completed", integer(job.progress.pages)),
            ("job-media-sheets", pages()),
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
        let mut template = Attributes::from([
            ("job-priority", integer(job.priority)),
            (
                "job-hold-until",
                keyword(if job.state == JobState::Held {
                    "indefinite"
                } else {
                    "no-hold"
                }),
            ),
        ]);
        job.options
            .iter()
            .for_each(|(name, value)| template.add(name, option_value(name, value)));
        let mut attributes = Attributes::default();
        attributes.add_requested(description, "job-description", requested);
        attributes.add_requested(template, "job-template", requested);
        self.answer
            .groups
            .push((DelimiterTag::JobAttributes, attributes));
    }
}
