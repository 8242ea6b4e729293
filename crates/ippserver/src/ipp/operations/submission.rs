//! The operations that make jobs and bring their documents.

use std::collections::BTreeMap;
use std::io::Read;

use dotline_spooler::{Job, JobId, JobKind, JobState, OptionMap, Upload};
use ipp::model::StatusCode::{
    ClientErrorDocumentFormatNotSupported, ClientErrorNotPossible, ServerErrorJobCanceled,
};

use super::call::Call;
use super::ticket::{self, Ticket};
use super::{cups, dialog};
use crate::intake::{self, Declared};
use crate::ipp::attributes::media::Size;
use crate::ipp::message::Requested;
use crate::printer_info::{self, RAW_FORMAT, UNKNOWN_FORMAT, fitted_model};
use crate::refusal::{Refusal, Result};
use crate::state::Sender;
use crate::transport::{bare_media_type, inflate};

/// A document that has been written to disk.
struct Document {
    upload: Upload,
    kind: JobKind,
    /// Whether the client has already scaled and turned its pages.
    is_laid_out: bool,
}

/// Checks what the client says of its document. The format itself is detected from the content.
fn declaration(call: &mut Call) -> Result<Declared> {
    let compression = call.request.text("compression")?.unwrap_or_default();
    if let Err(refusal) = inflate(compression, std::io::empty()) {
        call.report_unsupported("compression");
        return Err(refusal);
    }
    let format = bare_media_type(call.request.text("document-format")?.unwrap_or_default());
    let formats = printer_info::formats(&call.printer.config);
    if matches!(&*format, "" | UNKNOWN_FORMAT) || formats.contains(&&*format) {
        return Ok(Declared::by_media_type(&format));
    }
    call.report_unsupported("document-format");
    if format == RAW_FORMAT {
        let printer = call.printer.config.name.clone();
        return Err(dotline_spooler::Error::RawRefused(printer).into());
    }
    let formats = formats.join(", ");
    let message = format!("{format:?} cannot be printed here; send one of: {formats}");
    Err(Refusal::new(ClientErrorDocumentFormatNotSupported, message))
}

fn receive(call: &mut Call, job: Option<JobId>, declared: Declared) -> Result<Document> {
    let compression = call.request.text("compression")?.unwrap_or_default();
    let mut source = inflate(compression, &mut *call.body)?;
    let head = intake::read_head(&mut source)?;
    let whole = head.chain(source);
    let (upload, kind) = intake::receive(
        call.client.spooler,
        &call.printer.config,
        job,
        declared,
        whole,
    )?;
    Ok(Document {
        upload,
        kind,
        is_laid_out: dialog::is_laid_out(&head),
    })
}

fn new_job(call: &mut Call) -> Result<(Ticket, Declared)> {
    call.client.require_printing()?;
    let declared = declaration(call)?;
    let mut ticket = ticket::read(call)?;
    add_implied_options(call, &ticket.job.name, &mut ticket.job.options)?;
    Ok((ticket, declared))
}

fn add_implied_options(call: &Call, job_name: &str, options: &mut OptionMap) -> Result<()> {
    let format = call.request.text("document-format")?.unwrap_or_default();
    let document_name = call.request.text("document-name")?.unwrap_or_default();
    for name in [job_name, document_name] {
        intake::add_implied_options(format, name, &call.printer.config, options);
    }
    Ok(())
}

/// Keeps the name of the chosen paper, to report it back. The job is accepted already, and prints
/// just the same without it, so a failure is only logged.
fn note_medium(call: &Call, job: &Job, medium: Option<Size>) {
    let Some(size) = medium else {
        return;
    };
    let name = size.name(&fitted_model(&call.printer.config));
    if let Err(error) = call.client.spooler.set_medium(job.id, &name) {
        tracing::warn!(job = job.id, %error, "cannot store the name of the job's medium");
    }
}

/// Answers with the attributes that follow every new job or document.
fn acknowledge(call: &mut Call, job: &Job) -> Result<()> {
    let names = [
        "job-id",
        "job-uri",
        "job-state",
        "job-state-reasons",
        "job-state-message",
    ];
    call.report_job(job, &Requested::new(&names));
    Ok(())
}

pub(super) fn validate_job(call: &mut Call) -> Result<()> {
    new_job(call)?;
    Ok(())
}

pub(super) fn print_job(call: &mut Call) -> Result<()> {
    let (
        Ticket {
            mut job, medium, ..
        },
        declared,
    ) = new_job(call)?;
    let document = receive(call, None, declared)?;
    job.kind = document.kind;
    if document.is_laid_out {
        dialog::drop_applied_options(&mut job.options, &call.printer.config);
    }
    let job = call.client.spooler.submit(&job, Some(document.upload))?;
    note_medium(call, &job, medium);
    acknowledge(call, &job)
}

pub(super) fn create_job(call: &mut Call) -> Result<()> {
    let (Ticket { job, medium, .. }, _) = new_job(call)?;
    let job = call.client.spooler.create(&job)?;
    if cups::is_queue(call) {
        call.client.shared.senders.record(job.id, Sender::CupsQueue);
    }
    note_medium(call, &job, medium);
    acknowledge(call, &job)
}

pub(super) fn send_document(call: &mut Call) -> Result<()> {
    let job = call.own_job()?;
    call.client.require_printing()?;
    let Some(is_last) = call.request.boolean("last-document")? else {
        return Err(Refusal::bad_request("last-document is missing"));
    };
    if !job.open {
        let status = match job.state {
            JobState::Canceled => ServerErrorJobCanceled,
            _ => ClientErrorNotPossible,
        };
        let message = format!("job {} takes no more documents", job.id);
        return Err(Refusal::new(status, message));
    }
    let declared = declaration(call)?;
    let (spooler, senders) = (call.client.spooler, &call.client.shared.senders);
    let mut job = match add_document(call, &job, declared, is_last) {
        Ok(job) => job,
        Err(refusal) => {
            // Left open, the job would print without this document when its time is up.
            let _ = spooler.abort(job.id, &refusal.message);
            return Err(refusal);
        }
    };
    if is_last && senders.is_from(job.id, &Sender::CupsQueue) {
        job = cups::wait_for_rendering(spooler, job)?;
    }
    acknowledge(call, &job)
}

fn add_document(call: &mut Call, job: &Job, declared: Declared, is_last: bool) -> Result<Job> {
    let spooler = call.client.spooler;
    let document = receive(call, Some(job.id), declared)?;
    let changes = option_changes(call, job, &document)?;
    if !changes.is_empty() {
        spooler.change_options(job.id, &changes)?;
    }
    // A request without a document only closes the job.
    let document = (document.upload.bytes() > 0).then_some((document.upload, document.kind));
    Ok(spooler.add_document(job.id, document, is_last)?)
}

/// How a job's options change now that its document has come. `None` removes an option.
fn option_changes(
    call: &Call,
    job: &Job,
    document: &Document,
) -> Result<BTreeMap<String, Option<String>>> {
    const PASSWORD: &str = "document-password";
    let mut changes = BTreeMap::new();
    if document.is_laid_out {
        let mut options = job.options.clone();
        dialog::drop_applied_options(&mut options, &call.printer.config);
        for (name, before) in &job.options {
            if options.get(name) != Some(before) {
                changes.insert(name.clone(), options.get(name).cloned());
            }
        }
    }
    let mut implied = job.options.clone();
    add_implied_options(call, &job.name, &mut implied)?;
    implied.retain(|name, _| !job.options.contains_key(name));
    changes.extend(implied.into_iter().map(|(name, value)| (name, Some(value))));
    if let Some(password) = call.request.read_as(PASSWORD, ticket::spelling)? {
        changes.insert(PASSWORD.into(), Some(password));
    }
    Ok(changes)
}

pub(super) fn close_job(call: &mut Call) -> Result<()> {
    let id = call.own_job()?.id;
    let job = call.client.spooler.add_document(id, None, true)?;
    acknowledge(call, &job)
}
