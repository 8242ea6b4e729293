//! The routes under `/api/v1/`.

use std::io::Read;
use std::str::FromStr;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use dotline_spooler::{Job, JobFilter, JobKind, NewJob, OptionMap};
use hyper::header::CONTENT_TYPE;
use hyper::http::request::Parts;
use hyper::{Method, StatusCode};
use ipp::model::StatusCode::ServerErrorOperationNotSupported;
use serde_json::{Value, json};

use super::{not_found, view};
use crate::access::Client;
use crate::http::{self, Response, essence, header, respond};
use crate::intake::{self, Declared};
use crate::refusal::{Refusal, Result};

const COMMAND_BYTES: u64 = 256 << 10;

struct Call<'a> {
    client: &'a Client<'a>,
    head: &'a Parts,
    body: &'a mut dyn Read,
    /// The query's fields that have not been taken.
    query: OptionMap,
    user: String,
}

pub(super) fn answer(
    client: &Client,
    route: &str,
    head: &Parts,
    body: &mut dyn Read,
) -> Result<Response> {
    let mut query: OptionMap =
        form_urlencoded::parse(head.uri.query().unwrap_or_default().as_bytes())
            .into_owned()
            .collect();
    let user = query.remove("user").unwrap_or_default();
    let (mut call, route) = (
        Call {
            client,
            head,
            body,
            query,
            user,
        },
        Vec::from_iter(route.trim_end_matches('/').split('/')),
    );
    match head.method {
        Method::GET | Method::HEAD => call.get(&route),
        Method::POST => call.post(&route),
        _ => Err(Refusal::new(
            ServerErrorOperationNotSupported,
            "the API takes GET and POST",
        )),
    }
}

impl Call<'_> {
    fn get(&mut self, route: &[&str]) -> Result<Response> {
        let (client, spooler) = (self.client, self.client.spooler);
        let picture = |png| Ok(respond(StatusCode::OK, "image/png", png));
        let value = match route {
            ["server"] => view::server(client),
            ["sign-in"] => client.require_admin().map(|()| view::server(client))?,
            ["printers"] => spooler
                .printers()?
                .iter()
                .map(|printer| view::printer(client, printer))
                .collect(),
            ["printers", name] => view::printer(client, &spooler.printer(name)?),
            ["printers", name, "paper.png"] => {
                return picture(
                    client
                        .require_admin()
                        .and_then(|()| Ok(spooler.virtual_paper(name)?))?,
                );
            }
            ["jobs"] => self.jobs()?.iter().map(|job| self.view(job)).collect(),
            ["jobs", id] => self.view(&self.job(id)?),
            ["jobs", id, "paper.png"] => {
                return picture(spooler.job_paper(self.opened_job(id)?.id)?);
            }
            _ => return Err(not_found()),
        };
        Ok(http::json(StatusCode::OK, &value))
    }

    fn post(&mut self, route: &[&str]) -> Result<Response> {
        let spooler = self.client.spooler;
        let value = match route {
            ["jobs"] => {
                let first = || {
                    spooler
                        .printer_configs()
                        .first()
                        .map(|printer| printer.name.clone())
                };
                let printer = self
                    .query
                    .remove("printer")
                    .or_else(first)
                    .unwrap_or_default();
                return self.print(&printer);
            }
            ["printers", name, "jobs"] => return self.print(name),
            ["printers", name, "test-page"] => {
                self.query
                    .entry("name".into())
                    .or_insert("Test page".into());
                let job = spooler.submit(
                    &NewJob {
                        kind: JobKind::TestPage,
                        ..self.new_job(name)?
                    },
                    None,
                )?;
                return Ok(self.created(&job));
            }
            ["printers", name, "preview"] => self.preview(name)?,
            ["printers", name, "device"] => self.device(name)?,
            ["printers", name, action] => self.change_printer(name, action)?,
            ["jobs", id, "reprint"] => {
                let job = self.opened_job(id)?;
                self.client.require_printing()?;
                return Ok(self.created(&spooler.reprint(job.id)?));
            }
            ["jobs", id, action] => self.change_job(id, action)?,
            _ => return Err(not_found()),
        };
        Ok(http::json(StatusCode::OK, &value))
    }

    fn field<T: FromStr>(&mut self, name: &str, kind: &str) -> Result<Option<T>> {
        let wrong = |_| Refusal::bad_request(format!("`{name}` must be {kind}"));
        self.query
            .remove(name)
            .map(|text| text.parse().map_err(wrong))
            .transpose()
    }

    fn priority(&mut self) -> Result<Option<u8>> {
        match self.field("priority", "from 1 to 100")? {
            Some(0 | 101..) => Err(Refusal::bad_request("`priority` must be from 1 to 100")),
            priority => Ok(priority),
        }
    }

    fn view(&self, job: &Job) -> Value {
        view::job(job, self.client.may_see(job, &self.user))
    }

    fn created(&self, job: &Job) -> Response {
        let mut value = view::job(job, true);
        value["key"] = self.client.shared.secrets.job_key(job.id).into();
        http::json(StatusCode::CREATED, &value)
    }

    fn job(&self, id: &str) -> Result<Job> {
        Ok(self
            .client
            .spooler
            .job(id.parse().map_err(|_| not_found())?)?)
    }

    /// The job, if this client may have its document. Anyone can claim a name, so that takes the job's key.
    fn opened_job(&self, id: &str) -> Result<Job> {
        let job = self.job(id)?;
        if !self
            .query
            .get("key")
            .is_some_and(|key| self.client.shared.secrets.is_job_key(job.id, key))
        {
            self.client.require_admin()?;
        }
        Ok(job)
    }

    fn jobs(&mut self) -> Result<Vec<Job>> {
        let spooler = self.client.spooler;
        let printer = self
            .query
            .remove("printer")
            .map(|name| spooler.printer(&name))
            .transpose()?;
        let printer = printer.map(|printer| printer.config.name.clone());
        let (limit, history) = (
            self.field("limit", "a number")?,
            self.field::<u32>("history", "a number")?,
        );
        let filter = |ended, limit| JobFilter {
            printer: printer.clone(),
            user: None,
            ended,
            limit,
        };
        let Some(history) = history else {
            return Ok(spooler.jobs(&filter(None, limit))?);
        };
        let mut jobs = spooler.jobs(&filter(Some(false), limit))?;
        let ended = spooler.jobs(&filter(Some(true), Some(history)))?;
        // A job can end between the two lists.
        jobs.retain(|job| ended.iter().all(|other| other.id != job.id));
        jobs.extend(ended);
        Ok(jobs)
    }

    /// Every field of the query that is not the job's own is an option.
    fn new_job(&mut self, printer: &str) -> Result<NewJob> {
        self.client.require_printing()?;
        let name = self.query.remove("name").unwrap_or_default();
        let is_raw = self.field("raw", "true or false")? == Some(true);
        let job = NewJob {
            kind: if is_raw {
                JobKind::Raw
            } else {
                JobKind::Document
            },
            priority: self.priority()?.unwrap_or(NewJob::DEFAULT_PRIORITY),
            hold: self.field("hold", "true or false")?.unwrap_or(false),
            options: std::mem::take(&mut self.query),
            ..NewJob::new(printer, &name, &self.user)
        };
        Ok(self.client.spooler.validate(&job)?)
    }

    fn receive(
        &mut self,
        printer: &str,
        declared: Declared,
    ) -> Result<(dotline_spooler::Upload, JobKind)> {
        if essence(header(self.head, CONTENT_TYPE)).starts_with("multipart/") {
            return Err(Refusal::bad_request(
                "send the file itself as the body, as `curl --data-binary @FILE` does",
            ));
        }
        intake::receive(
            self.client.spooler,
            &self.client.spooler.printer(printer)?.config,
            None,
            declared,
            &mut *self.body,
        )
    }

    fn print(&mut self, printer: &str) -> Result<Response> {
        let job = self.new_job(printer)?;
        // Here a job is raw only when it says so.
        let is_raw =
            job.kind == JobKind::Raw || essence(header(self.head, CONTENT_TYPE)) == intake::RAW;
        let (upload, kind) = self.receive(
            printer,
            if is_raw {
                Declared::Raw
            } else {
                Declared::Document
            },
        )?;
        Ok(self.created(
            &self
                .client
                .spooler
                .submit(&NewJob { kind, ..job }, Some(upload))?,
        ))
    }

    fn preview(&mut self, printer: &str) -> Result<Value> {
        let job = self.new_job(printer)?;
        let (upload, _) = self.receive(printer, Declared::Document)?;
        let preview = self.client.spooler.preview(printer, &job.options, upload)?;
        let mut value = json!(preview.summary);
        (value["seconds"], value["png"]) = (
            preview.seconds.into(),
            BASE64_STANDARD.encode(preview.png).into(),
        );
        Ok(value)
    }

    fn device(&mut self, printer: &str) -> Result<Value> {
        self.client.require_admin()?;
        let seconds: u16 = self.field("timeout", "a number of seconds")?.unwrap_or(30);
        let command = serde_json::from_reader(self.body.take(COMMAND_BYTES));
        let command = command.map_err(|error| {
            Refusal::bad_request(format!("that is not a device command: {error}"))
        })?;
        Ok(json!(self.client.spooler.device_command(
            printer,
            &command,
            Duration::from_secs(seconds.into())
        )?))
    }

    fn change_printer(&mut self, name: &str, action: &str) -> Result<Value> {
        use dotline_spooler::Spooler;
        let change = match action {
            "pause" => Spooler::pause,
            "resume" if self.field("force", "true or false")? == Some(true) => {
                Spooler::resume_by_force
            }
            "resume" => Spooler::resume,
            "new-roll" => Spooler::new_roll,
            _ => return Err(not_found()),
        };
        self.client.require_admin()?;
        change(self.client.spooler, name)?;
        Ok(view::printer(
            self.client,
            &self.client.spooler.printer(name)?,
        ))
    }

    fn change_job(&mut self, id: &str, action: &str) -> Result<Value> {
        let (job, spooler) = (self.job(id)?, self.client.spooler);
        self.client.require_owner(&job, &self.user)?;
        let job = match action {
            "cancel" => spooler.cancel(job.id),
            "hold" => spooler.hold(job.id),
            "release" => spooler.release(job.id),
            "priority" => spooler.set_priority(
                job.id,
                self.priority()?
                    .ok_or_else(|| Refusal::bad_request("`priority` is missing"))?,
            ),
            _ => return Err(not_found()),
        };
        Ok(self.view(&job?))
    }
}
