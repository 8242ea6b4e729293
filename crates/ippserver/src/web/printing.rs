//! The routes of the JSON API that make a job, or a preview of one.

use base64::prelude::{BASE64_STANDARD, Engine};
use dotline_spooler::{Job, JobId, JobKind, NewJob, Upload};
use hyper::StatusCode;
use hyper::header::{CONTENT_TYPE, HeaderValue};
use ipp::model::StatusCode::ServerErrorBusy;

use super::call::Call;
use super::idempotency::{self, REPLAYED_HEADER};
use super::view;
use crate::access::Site;
use crate::api;
use crate::intake::{self, Declared, MAX_OPTION_BYTES};
use crate::printer_info::RAW_FORMAT;
use crate::refusal::{Refusal, Result};
use crate::state::Sender;
use crate::transport::{Response, bare_media_type, header, json};

/// The job that the query asks for, if it can be stored.
fn new_job(call: &mut Call, printer: Option<&str>) -> Result<NewJob> {
    let job = read_job(call, printer)?;
    if let Some((name, _)) = job
        .options
        .iter()
        .find(|(_, value)| value.len() > MAX_OPTION_BYTES)
    {
        let message = format!("option {name:?} is longer than {MAX_OPTION_BYTES} bytes");
        return Err(Refusal::bad_request(message));
    }
    Ok(job)
}

/// Every field of the query that is not one of the job's own is an option.
fn read_job(call: &mut Call, printer: Option<&str>) -> Result<NewJob> {
    call.client.require_printing()?;
    let printer = call.client.printer(printer)?.config;
    let name = call.query.remove("name").unwrap_or_default();
    let mut job = NewJob::new(&printer.name, &name, &call.user);
    if call.take_flag("raw")? {
        job.kind = JobKind::Raw;
    }
    job.priority = call.take_priority()?.unwrap_or(job.priority);
    job.hold = call.take_flag("hold")?;
    job.options = std::mem::take(&mut call.query);
    intake::add_implied_options(
        header(call.head, CONTENT_TYPE),
        &name,
        &printer,
        &mut job.options,
    );
    Ok(job)
}

fn content_type(call: &Call) -> String {
    bare_media_type(header(call.head, CONTENT_TYPE))
}

fn receive(call: &mut Call, printer: &str, declared: Declared) -> Result<Upload> {
    if content_type(call).starts_with("multipart/") {
        let message = "send the file itself as the body, as `curl --data-binary @FILE` does";
        return Err(Refusal::bad_request(message));
    }
    let spooler = call.client.spooler;
    let printer = spooler.printer(printer)?.config;
    let (upload, _) = intake::receive(spooler, &printer, None, declared, &mut *call.body)?;
    Ok(upload)
}

/// How a request relates to the job that it is answered with.
#[derive(Clone, Copy, PartialEq)]
enum Submitted {
    New,
    /// It repeats an `Idempotency-Key`, and brings the same document as the first time.
    Repeat,
    /// It repeats the key, but has not shown that it has the job's document.
    RepeatWithoutDocument,
}

/// The answer to the sender of a job.
///
/// It has the job's key, which gives access to the paper. An `Idempotency-Key` is often an order
/// number that others can guess, so a repeat gets the job's key only if it has the document anyway.
fn created(call: &Call, job: &Job, submitted: Submitted) -> Response {
    let shared = call.client.shared;
    if let Site::Allowed(origin) = &call.client.site {
        shared.senders.record(job.id, Sender::Site(origin.clone()));
    }
    let mut view = view::job(job, true);
    if submitted != Submitted::RepeatWithoutDocument {
        view.key = Some(shared.job_keys.key_of(job));
    }
    let mut response = json(StatusCode::CREATED, view);
    if submitted != Submitted::New {
        let yes = HeaderValue::from_static("true");
        response.headers_mut().insert(REPLAYED_HEADER, yes);
    }
    response
}

/// Submits a job, and with an idempotency `key` only if that has not been done before.
fn submit(
    call: &Call,
    key: Option<&str>,
    job: &NewJob,
    upload: Option<Upload>,
) -> Result<Response> {
    let spooler = call.client.spooler;
    let Some(key) = key else {
        return Ok(created(call, &spooler.submit(job, upload)?, Submitted::New));
    };
    let submission = spooler.submit_once(key, job, upload)?;
    let submitted = if !submission.is_repeat {
        Submitted::New
    } else if submission.is_same_document {
        Submitted::Repeat
    } else {
        Submitted::RepeatWithoutDocument
    };
    Ok(created(call, &submission.job, submitted))
}

pub(super) fn print(call: &mut Call, printer: Option<&str>) -> Result<Response> {
    let printer = printer
        .map(String::from)
        .or_else(|| call.query.remove("printer"));
    let mut job = new_job(call, printer.as_deref())?;
    if content_type(call) == RAW_FORMAT {
        job.kind = JobKind::Raw;
    }
    // Here a job is raw only if it says so.
    let declared = match job.kind {
        JobKind::Raw => Declared::Raw,
        _ => Declared::Document,
    };
    let spooler = call.client.spooler;
    let key = idempotency::stored_key(call, &job)?;
    let first = match &key {
        Some(key) => spooler.job_for_key(key)?,
        None => None,
    };
    // A new job is refused before its document is read. A repeat needs no room in the queue.
    if first.is_none() {
        spooler.validate(&job)?;
    }
    match (receive(call, &job.printer, declared), first) {
        (Ok(upload), _) => submit(call, key.as_deref(), &job, Some(upload)),
        // The spool is too full even to compare the two documents.
        (Err(refusal), Some(first)) if refusal.status == ServerErrorBusy => {
            Ok(created(call, &first, Submitted::RepeatWithoutDocument))
        }
        (Err(refusal), _) => Err(refusal),
    }
}

pub(super) fn test_page(call: &mut Call, printer: &str) -> Result<Response> {
    call.query
        .entry("name".into())
        .or_insert("Test page".into());
    let job = NewJob {
        kind: JobKind::TestPage,
        ..new_job(call, Some(printer))?
    };
    let key = idempotency::stored_key(call, &job)?;
    submit(call, key.as_deref(), &job, None)
}

pub(super) fn reprint(call: &mut Call, id: JobId) -> Result<Response> {
    let old = call.job_with_document(id)?;
    call.client.require_printing()?;
    let spooler = call.client.spooler;
    let printer = call.query.get("printer").map(String::as_str);
    let key = idempotency::stored_reprint_key(call, &old, printer)?;
    let submission = spooler.reprint_on(id, printer, key.as_deref())?;
    // Whoever may reprint a job has its document already.
    let submitted = match submission.is_repeat {
        true => Submitted::Repeat,
        false => Submitted::New,
    };
    Ok(created(call, &submission.job, submitted))
}

pub(super) fn preview(call: &mut Call, printer: &str) -> Result<api::Preview> {
    let spooler = call.spooler_for_pictures();
    let wants_originals = call.take_flag("originals")?;
    // Nothing is stored, so a header may have a logo that is too long for a job's own option.
    let job = read_job(call, Some(printer))?;
    spooler.validate(&job)?;
    let upload = receive(call, printer, Declared::Document)?;
    let (preview, originals) = spooler.preview_job(&job, upload, wants_originals)?;
    Ok(api::Preview {
        pages: preview.summary.pages,
        bytes: preview.summary.bytes,
        length_mm: preview.summary.length_mm,
        seconds: preview.seconds,
        warnings: preview.summary.warnings,
        png: BASE64_STANDARD.encode(preview.png),
        originals: wants_originals.then(|| view::originals(originals)),
    })
}
