//! One request on its way through an operation.

use std::io::Read;

use dotline_spooler::{Job, JobId, PrinterStatus};
use hyper::http::request::Parts;
use ipp::model::DelimiterTag;

use crate::access::Client;
use crate::ipp::attributes::job;
use crate::ipp::message::{Answer, Request, Requested};
use crate::refusal::{Refusal, Result};

pub(super) struct Call<'a> {
    pub client: &'a Client<'a>,
    pub head: &'a Parts,
    pub request: &'a Request,
    pub printer: PrinterStatus,
    /// The document, which follows the request's attributes.
    pub body: &'a mut dyn Read,
    pub answer: &'a mut Answer,
}

impl<'a> Call<'a> {
    /// One of this printer's jobs, or one that was sent to it and has moved.
    pub fn job_by_id(&self, id: JobId) -> Result<Job> {
        let job = self.client.spooler.job(id)?;
        let name = self.printer.config.name.as_str();
        if job.printer != name && job.moved_from() != Some(name) {
            return Err(dotline_spooler::Error::NoJob(id).into());
        }
        Ok(job)
    }

    /// The job that the request names.
    pub fn job(&self) -> Result<Job> {
        let uri = self.request.text("job-uri")?;
        let in_uri = uri.and_then(|uri| uri.rsplit('/').next()?.parse().ok());
        let Some(id) = self.request.positive_integer("job-id")?.or(in_uri) else {
            let message = "the request has neither job-id nor a job's URI";
            return Err(Refusal::bad_request(message));
        };
        self.job_by_id(id)
    }

    /// The job that the request names, if this client may change it.
    pub fn own_job(&self) -> Result<Job> {
        let job = self.job()?;
        self.client.require_owner(&job, self.request.user())?;
        Ok(job)
    }

    /// The attributes that the request asks for, or else `default`.
    pub fn requested(&self, default: &[&'a str]) -> Result<Requested<'a>> {
        let names = self.request.keywords("requested-attributes")?;
        Ok(Requested::new(names.as_deref().unwrap_or(default)))
    }

    /// Reports that the value of one of the request's operation attributes is not supported.
    pub fn report_unsupported(&mut self, name: &str) {
        self.answer.report_unsupported(name, self.request.get(name));
    }

    /// Adds a group with a job's attributes to the answer.
    pub fn report_job(&mut self, job: &Job, requested: &Requested) {
        // A job that has moved keeps its URI here, and waits only if its new printer has stopped.
        let mut printer = self.printer.clone();
        if job.printer != printer.config.name
            && let Ok(new) = self.client.spooler.printer(&job.printer)
        {
            (printer.condition, printer.paused) = (new.condition, new.paused);
        }
        let description = job::description(self.client, &printer, job, self.request.user());
        let mut attributes = description.requested("job-description", requested);
        attributes.append(job::template(&self.printer, job).requested("job-template", requested));
        self.answer
            .add_group(DelimiterTag::JobAttributes, &attributes);
    }
}
