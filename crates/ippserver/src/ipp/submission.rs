//! The operations that make jobs and bring their documents.

use dotline_spooler::{JobId, JobKind, NewJob, Upload};
use ipp::model::StatusCode::{self, ClientErrorDocumentFormatNotSupported, ClientErrorNotPossible};

use super::capabilities::formats;
use super::job_attributes::RECEIPT;
use super::operations::Call;
use crate::body::inflate;
use crate::http::essence;
use crate::intake::{self, Declared};
use crate::refusal::{Refusal, Result};

impl Call<'_> {
    /// Checks what the client says of its document. The format itself is told from the content.
    fn declaration(&mut self) -> Result<Declared> {
        let (printer, request) = (&self.printer.config, self.request);
        let format = essence(request.text("document-format")?.unwrap_or_default());
        let (culprit, refusal) = match inflate(
            request.text("compression")?.unwrap_or_default(),
            std::io::empty(),
        ) {
            Err(refusal) => ("compression", refusal),
            Ok(_) if format.is_empty() || formats(printer).contains(&format.as_str()) => {
                return Ok(Declared::by_media_type(&format));
            }
            Ok(_) if format == intake::RAW => (
                "document-format",
                dotline_spooler::Error::RawRefused(printer.name.clone()).into(),
            ),
            Ok(_) => {
                let message = format!(
                    "{format:?} cannot be printed here; send one of: {}",
                    formats(printer)[1..].join(", ")
                );
                (
                    "document-format",
                    Refusal::new(ClientErrorDocumentFormatNotSupported, message),
                )
            }
        };
        self.answer.ignore(culprit, request.get(culprit));
        Err(refusal)
    }

    fn receive(&mut self, job: Option<JobId>, declared: Declared) -> Result<(Upload, JobKind)> {
        let source = inflate(
            self.request.text("compression")?.unwrap_or_default(),
            &mut *self.body,
        )?;
        intake::receive(
            self.client.spooler,
            &self.printer.config,
            job,
            declared,
            source,
        )
    }

    fn new_job(&mut self) -> Result<(NewJob, Declared)> {
        self.client.require_printing()?;
        let declared = self.declaration()?;
        Ok((self.ticket()?, declared))
    }

    pub(super) fn validate_job(&mut self) -> Result<()> {
        self.new_job().map(drop)
    }

    pub(super) fn print_job(&mut self) -> Result<()> {
        let (job, declared) = self.new_job()?;
        let (upload, kind) = self.receive(None, declared)?;
        let job = self
            .client
            .spooler
            .submit(&NewJob { kind, ..job }, Some(upload))?;
        self.report(&job, RECEIPT);
        Ok(())
    }

    pub(super) fn create_job(&mut self) -> Result<()> {
        let job = self.client.spooler.create(&self.new_job()?.0)?;
        self.report(&job, RECEIPT);
        Ok(())
    }

    pub(super) fn send_document(&mut self) -> Result<()> {
        let (job, spooler) = (self.own_job()?, self.client.spooler);
        self.client.require_printing()?;
        let last = self
            .request
            .boolean("last-document")?
            .ok_or_else(|| Refusal::bad_request("last-document is missing"))?;
        if !job.open {
            let was_canceled = job.state == dotline_spooler::JobState::Canceled;
            let status = if was_canceled {
                StatusCode::ServerErrorJobCanceled
            } else {
                ClientErrorNotPossible
            };
            return Err(Refusal::new(
                status,
                format!("job {} takes no more documents", job.id),
            ));
        }
        let declared = self.declaration()?;
        // A job with a document missing must not print when its time is up.
        let added = self.receive(Some(job.id), declared).and_then(|document| {
            Ok(spooler.add_document(
                job.id,
                Some(document).filter(|(upload, _)| upload.bytes() > 0),
                last,
            )?)
        });
        let job = added.inspect_err(|refusal| drop(spooler.abort(job.id, &refusal.message)))?;
        self.report(&job, RECEIPT);
        Ok(())
    }

    pub(super) fn close_job(&mut self) -> Result<()> {
        let job = self
            .client
            .spooler
            .add_document(self.own_job()?.id, None, true)?;
        self.report(&job, RECEIPT);
        Ok(())
    }

    /// The paper is the only display that these printers have.
    pub(super) fn identify_printer(&mut self) -> Result<()> {
        self.client.require_printing()?;
        if self
            .request
            .keywords("identify-actions")?
            .is_some_and(|actions| actions != ["display"])
        {
            self.answer
                .ignore("identify-actions", self.request.get("identify-actions"));
        }
        let (spooler, name) = (self.client.spooler, &self.printer.config.name);
        let mut slip = spooler.upload(None)?;
        slip.write(
            format!(
                "This is {name}.\n{}",
                self.request.text("message")?.unwrap_or_default()
            )
            .as_bytes(),
        )?;
        let job = NewJob {
            priority: 100,
            ..NewJob::new(name, "Identify", self.request.user())
        };
        Ok(spooler.submit(&job, Some(slip)).map(drop)?)
    }
}
