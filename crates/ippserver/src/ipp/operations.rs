//! The table of operations, their targets, and those that look at or change what exists.

use std::io::Read;

use dotline_spooler::{Job, JobFilter, JobId, PrinterStatus};
use ipp::model::StatusCode::{
    ClientErrorAttributesOrValuesNotSupported, ClientErrorNotFound,
    ServerErrorOperationNotSupported,
};
use ipp::model::{DelimiterTag, Operation};

use super::capabilities::job_attribute_names;
use super::{Answer, Request, description};
use crate::access::Client;
use crate::refusal::{Refusal, Result};

pub(super) struct Call<'a> {
    pub client: &'a Client<'a>,
    pub request: &'a Request,
    pub printer: PrinterStatus,
    pub body: &'a mut dyn Read,
    pub answer: &'a mut Answer,
}

type Run = fn(&mut Call) -> Result<()>;

pub(super) const ALL: [(Operation, Run); 15] = [
    (Operation::PrintJob, |call| call.print_job()),
    (Operation::ValidateJob, |call| call.validate_job()),
    (Operation::CreateJob, |call| call.create_job()),
    (Operation::SendDocument, |call| call.send_document()),
    (Operation::CancelJob, |call| {
        Ok(call.client.spooler.cancel(call.own_job()?.id).map(drop)?)
    }),
    (Operation::GetJobAttributes, |call| {
        call.get_job_attributes()
    }),
    (Operation::GetJobs, |call| call.get_jobs()),
    (Operation::GetPrinterAttributes, |call| {
        call.get_printer_attributes()
    }),
    (Operation::HoldJob, |call| call.hold_job()),
    (Operation::ReleaseJob, |call| {
        Ok(call.client.spooler.release(call.own_job()?.id).map(drop)?)
    }),
    (Operation::PausePrinter, |call| {
        Ok(call.client.spooler.pause(call.administered_printer()?)?)
    }),
    (Operation::ResumePrinter, |call| {
        Ok(call.client.spooler.resume(call.administered_printer()?)?)
    }),
    (Operation::CancelMyJobs, |call| call.cancel_my_jobs()),
    (Operation::CloseJob, |call| call.close_job()),
    (Operation::IdentifyPrinter, |call| call.identify_printer()),
];

/// The operation attributes that are acted on, or that only inform.
const KNOWN: &[&str] = &[
    "attributes-charset",
    "attributes-natural-language",
    "compression",
    "document-format",
    "document-format-version",
    "document-name",
    "document-natural-language",
    "first-index",
    "identify-actions",
    "ipp-attribute-fidelity",
    "job-id",
    "job-ids",
    "job-impressions",
    "job-k-octets",
    "job-mandatory-attributes",
    "job-media-sheets",
    "job-name",
    "job-uri",
    "last-document",
    "limit",
    "message",
    "my-jobs",
    "printer-uri",
    "requested-attributes",
    "requesting-user-name",
    "requesting-user-uri",
    "which-jobs",
];

pub(super) fn run(
    client: &Client,
    path: &str,
    request: &Request,
    body: &mut dyn Read,
    answer: &mut Answer,
) -> Result<()> {
    let Some((_, operation)) = ALL
        .into_iter()
        .find(|(operation, _)| *operation as u16 == request.operation)
    else {
        let message = format!("operation {:#06x} is not supported", request.operation);
        return Err(Refusal::new(ServerErrorOperationNotSupported, message));
    };
    let printer = target(client, path, request)?;
    for (name, _) in request.group(DelimiterTag::OperationAttributes) {
        if !KNOWN.contains(&name) && job_attribute_names().all(|known| known != name) {
            answer.ignore(name, None);
        }
    }
    operation(&mut Call {
        client,
        request,
        printer,
        body,
        answer,
    })
}

/// The printer that the HTTP path names, or else the one in the request's URI, or else the first.
fn target(client: &Client, path: &str, request: &Request) -> Result<PrinterStatus> {
    let uri = request.text("printer-uri")?.or(request.text("job-uri")?);
    let uri =
        uri.ok_or_else(|| Refusal::bad_request("the request has neither printer-uri nor job-uri"))?;
    let in_uri = uri
        .split_once("://")
        .and_then(|(_, rest)| Some(&rest[rest.find('/')?..]))
        .unwrap_or("/");
    for path in [path, in_uri] {
        match path
            .split(['/', '?'])
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()[..]
        {
            ["ipp", "print", name, ..] | ["printers", name, ..] => {
                return Ok(client.spooler.printer(name)?);
            }
            [] | ["ipp"] | ["ipp", "print"] | ["jobs", ..] | ["admin"] => {}
            _ => {
                return Err(Refusal::new(
                    ClientErrorNotFound,
                    "a printer's path is /ipp/print/NAME",
                ));
            }
        }
    }
    let first = client
        .spooler
        .printer_configs()
        .first()
        .map(|printer| printer.name.clone());
    Ok(client.spooler.printer(&first.unwrap_or_default())?)
}

impl<'a> Call<'a> {
    fn job_by_id(&self, id: JobId) -> Result<Job> {
        let job = Some(self.client.spooler.job(id)?)
            .filter(|job| job.printer == self.printer.config.name);
        Ok(job.ok_or(dotline_spooler::Error::NoJob(id))?)
    }

    fn job(&self) -> Result<Job> {
        let in_uri = self
            .request
            .text("job-uri")?
            .and_then(|uri| uri.rsplit('/').next()?.parse().ok());
        let id = self.request.count("job-id")?.or(in_uri);
        self.job_by_id(id.ok_or_else(|| {
            Refusal::bad_request("the request has neither job-id nor a job's URI")
        })?)
    }

    /// The job, if this client may change it.
    pub fn own_job(&self) -> Result<Job> {
        let job = self.job()?;
        self.client.require_owner(&job, self.request.user())?;
        Ok(job)
    }

    fn administered_printer(&self) -> Result<&str> {
        self.client
            .require_admin()
            .map(|()| self.printer.config.name.as_str())
    }

    fn requested(&self, default: &[&'a str]) -> Result<Vec<&'a str>> {
        Ok(self
            .request
            .keywords("requested-attributes")?
            .unwrap_or_else(|| default.into()))
    }

    fn get_printer_attributes(&mut self) -> Result<()> {
        let attributes =
            description::describe(self.client, &self.printer, &self.requested(&["all"])?);
        self.answer
            .groups
            .push((DelimiterTag::PrinterAttributes, attributes));
        Ok(())
    }

    fn get_job_attributes(&mut self) -> Result<()> {
        self.report(&self.job()?, &self.requested(&["all"])?);
        Ok(())
    }

    /// The jobs that `job-ids` names, or else those that `filter` finds on this printer.
    fn jobs(&self, filter: JobFilter) -> Result<Vec<Job>> {
        match self.request.integers("job-ids")? {
            Some(ids) => ids.into_iter().map(|id| self.job_by_id(id)).collect(),
            None => Ok(self.client.spooler.jobs(&JobFilter {
                printer: Some(self.printer.config.name.clone()),
                ..filter
            })?),
        }
    }

    fn get_jobs(&mut self) -> Result<()> {
        let request = self.request;
        let ended = match request.text("which-jobs")? {
            None | Some("not-completed") => Some(false),
            Some("completed") => Some(true),
            Some("all") => None,
            Some(_) => {
                self.answer.ignore("which-jobs", request.get("which-jobs"));
                let message = "which-jobs must be not-completed, completed or all";
                return Err(Refusal::new(
                    ClientErrorAttributesOrValuesNotSupported,
                    message,
                ));
            }
        };
        let skipped = request
            .count("first-index")?
            .map_or(0, |first| first.unsigned_abs() - 1);
        let limit = request
            .count("limit")?
            .map(|limit| limit.unsigned_abs() + skipped);
        let user = request
            .boolean("my-jobs")?
            .unwrap_or(false)
            .then(|| request.user().into());
        let requested = self.requested(&["job-id", "job-uri"])?;
        for job in self
            .jobs(JobFilter {
                printer: None,
                user,
                ended,
                limit,
            })?
            .iter()
            .skip(skipped as usize)
        {
            self.report(job, &requested);
        }
        Ok(())
    }

    fn hold_job(&mut self) -> Result<()> {
        if self
            .request
            .text("job-hold-until")?
            .is_some_and(|until| until != "indefinite")
        {
            self.answer
                .ignore("job-hold-until", self.request.get("job-hold-until"));
        }
        Ok(self.client.spooler.hold(self.own_job()?.id).map(drop)?)
    }

    fn cancel_my_jobs(&mut self) -> Result<()> {
        let user = self.request.user();
        let jobs = self.jobs(JobFilter {
            user: Some(user.into()),
            ended: Some(false),
            ..JobFilter::default()
        })?;
        jobs.iter()
            .try_for_each(|job| self.client.require_owner(job, user))?;
        // The last goes first, so that none starts to print in between. One that has just ended needs no cancel.
        for job in jobs.iter().rev() {
            match self.client.spooler.cancel(job.id) {
                Ok(_) | Err(dotline_spooler::Error::NotPossible(_)) => {}
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }
}
