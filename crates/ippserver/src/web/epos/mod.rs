//! ePOS-Print, by which tills and web shops print to what they take for an Epson.

mod answer;
mod waiting;

use std::io::Read;
use std::time::{Duration, Instant};

use dotline_raster::EposDocument;
use dotline_spooler::{JobFilter, JobKind, JobSearch, JobState, NewJob, PrinterStatus};

use super::call::Call;
use crate::access::Site;
use crate::refusal::Result;
use crate::state::Sender;
use crate::transport::Response;
pub(crate) use answer::REASON_HEADER;
use answer::{Code, Failure};

const SERVICE_PATH: &str = "/cgi-bin/epos/service.cgi";
/// What a till calls the printer that is built into the device at this address.
const OWN_PRINTER: &str = "local_printer";
/// The default and the longest timeout are Epson's. Nothing prints in less than the shortest.
const USUAL_TIMEOUT: Duration = Duration::from_secs(60);
const SHORTEST_TIMEOUT: Duration = Duration::from_secs(1);
const LONGEST_TIMEOUT: Duration = Duration::from_secs(300);
/// A printer that has stopped can be told to open its drawer at once, or not at all.
const DRAWER_TIME: Duration = Duration::from_secs(2);

/// If this is the service's path: the printer that it names, which may be none.
pub(super) fn printer_in(path: &str) -> Option<Option<&str>> {
    // People end the address that they type into a till with a slash.
    let start = path.strip_suffix(SERVICE_PATH)?.trim_end_matches('/');
    match start.strip_prefix("/printers/") {
        Some(name) => Some(Some(name)),
        None => start.is_empty().then_some(None),
    }
}

pub(super) fn answer(call: &mut Call, in_path: Option<&str>) -> Result<Response> {
    call.client.require_printing()?;
    let mut bytes = Vec::new();
    let most = EposDocument::MOST_BYTES as u64 + 1;
    call.body.take(most).read_to_end(&mut bytes)?;
    let document = match EposDocument::parse(&bytes) {
        Ok(document) => document,
        Err(error) => {
            let failure = Failure::new(Code::SchemaError, error);
            return Ok(answer::write(Err(failure), None, None));
        }
    };
    let device = document.device.as_ref().or(call.query.get("devid"));
    let device = device.filter(|name| !name.is_empty() && *name != OWN_PRINTER);
    let name = device.map(String::as_str).or(in_path);
    let (outcome, printer) = match call.client.printer(name) {
        Ok(printer) => {
            let name = &printer.config.name;
            let outcome = serve(call, name, &document, &bytes);
            (outcome, call.client.spooler.printer(name).ok())
        }
        Err(refusal) => (Err(Failure::new(Code::DeviceNotFound, refusal)), None),
    };
    Ok(answer::write(outcome, printer.as_ref(), Some(&document)))
}

type Outcome = std::result::Result<(), Failure>;

fn serve(call: &Call, printer: &str, document: &EposDocument, bytes: &[u8]) -> Outcome {
    let deadline = Instant::now() + timeout(call, document);
    let spooler = call.client.spooler;
    // A cashier tries again the moment that the new roll is in.
    let printer = spooler.ask_printer(printer)?;
    if document.is_empty() {
        return match &document.job_id {
            Some(id) => earlier_job(call, &printer, id),
            None if printer.paused => Err(Failure::new(Code::PrintSystemError, printer.message())),
            None if printer.taken_over_by.is_some() => Ok(()),
            None => Failure::of_printer(&printer).map_or(Ok(()), Err),
        };
    }
    // The drawer needs no paper, and no other printer can open it.
    if document.only_opens_drawer()
        && let Some(failure) = Failure::of_printer(&printer)
    {
        let opened = spooler.open_drawer(&printer.config.name, DRAWER_TIME);
        return opened.map_err(|_| failure);
    }
    waiting::hopeless(&printer).map_or(Ok(()), Err)?;
    let mut job = NewJob::new(&printer.config.name, &job_name(document), &user(call));
    if document.has_commands() {
        job.kind = JobKind::Raw;
    }
    spooler.validate(&job)?;
    let mut upload = spooler.upload(None)?;
    upload.write(bytes)?;
    let job = spooler.submit_awaited(&job, upload)?;
    if let Site::Allowed(origin) = &call.client.site {
        let site = Sender::Site(origin.clone());
        call.client.shared.senders.record(job.id, site);
    }
    waiting::until_printed(call, job.id, deadline)
}

fn timeout(call: &Call, document: &EposDocument) -> Duration {
    let in_query = call.query.get("timeout").and_then(|text| text.parse().ok());
    let asked = document.timeout.or(in_query.map(Duration::from_millis));
    // To an Epson, a timeout of 0 means that none is given.
    let asked = asked.filter(|timeout| !timeout.is_zero());
    (asked.unwrap_or(USUAL_TIMEOUT)).clamp(SHORTEST_TIMEOUT, LONGEST_TIMEOUT)
}

fn job_name(document: &EposDocument) -> String {
    match &document.job_id {
        Some(id) => format!("Receipt {id}"),
        None if document.only_opens_drawer() => "Drawer".into(),
        None => "Receipt".into(),
    }
}

/// A till names no user, so its jobs are those of its address, as on the raw port.
fn user(call: &Call) -> String {
    match call.user.is_empty() {
        true => call.client.connection.peer.to_string(),
        false => call.user.clone(),
    }
}

/// An empty document with a `printjobid` asks what became of the till's latest job of that name.
fn earlier_job(call: &Call, printer: &PrinterStatus, id: &str) -> Outcome {
    let (name, user) = (format!("Receipt {id}"), user(call));
    let mut search = JobSearch::default();
    (search.text, search.includes_moved) = (Some(name.clone()), true);
    let mut jobs = Vec::new();
    for ended in [false, true] {
        let filter = JobFilter {
            printer: Some(printer.config.name.clone()),
            ended: Some(ended),
            ..JobFilter::default()
        };
        jobs.extend(call.client.spooler.search_jobs(&filter, &search)?);
    }
    jobs.retain(|job| job.name == name && call.client.owns(job, &user));
    match jobs.into_iter().max_by_key(|job| job.id) {
        None => Err(Failure::new(Code::JobNotFound, "there is no such job")),
        Some(job) if job.state == JobState::Completed => Ok(()),
        Some(job) if job.finished.is_some() => Err(Failure::of_job(&job)),
        Some(_) => Err(Failure::new(Code::Printing, "the job has not ended yet")),
    }
}
