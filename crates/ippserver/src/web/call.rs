//! One request to the JSON API: its query, and what that proves about a job.

use std::io::Read;
use std::str::FromStr;

use dotline_spooler::{Job, JobId, OptionMap, Spooler};
use hyper::http::request::Parts;

use crate::access::Client;
use crate::refusal::{Refusal, Result};
use crate::transport::Liveness;

pub(super) struct Call<'a> {
    pub client: &'a Client<'a>,
    pub head: &'a Parts,
    pub body: &'a mut dyn Read,
    /// The fields of the query that have not been taken yet.
    pub query: OptionMap,
    /// Who the client says it is.
    pub user: String,
}

impl<'a> Call<'a> {
    pub fn new(client: &'a Client<'a>, head: &'a Parts, body: &'a mut dyn Read) -> Self {
        let query = head.uri.query().unwrap_or_default().as_bytes();
        let mut query: OptionMap = form_urlencoded::parse(query).into_owned().collect();
        Self {
            client,
            head,
            body,
            user: query.remove("user").unwrap_or_default(),
            query,
        }
    }

    /// The spooler, for a picture that is worth making only while the client waits for it.
    pub fn spooler_for_pictures(&self) -> Spooler {
        let liveness = self.head.extensions.get::<Liveness>().cloned();
        let is_wanted = move || !liveness.as_ref().is_some_and(Liveness::has_hung_up);
        self.client.spooler.while_wanted(is_wanted)
    }

    pub fn has_hung_up(&self) -> bool {
        let liveness = self.head.extensions.get::<Liveness>();
        liveness.is_some_and(Liveness::has_hung_up)
    }

    /// Takes a field from the query. `expected` says in words what it must be.
    pub fn take<T: FromStr>(&mut self, name: &str, expected: &str) -> Result<Option<T>> {
        let Some(text) = self.query.remove(name) else {
            return Ok(None);
        };
        let wrong = |_| Refusal::bad_request(format!("`{name}` must be {expected}"));
        text.parse().map(Some).map_err(wrong)
    }

    pub fn take_flag(&mut self, name: &str) -> Result<bool> {
        Ok(self.take(name, "true or false")?.unwrap_or(false))
    }

    pub fn take_priority(&mut self) -> Result<Option<u8>> {
        match self.take("priority", "from 1 to 100")? {
            Some(0 | 101..) => Err(Refusal::bad_request("`priority` must be from 1 to 100")),
            priority => Ok(priority),
        }
    }

    /// Whether the query has the key that the job's sender was given.
    pub fn has_key_of(&self, job: &Job) -> bool {
        let key = self.query.get("key");
        key.is_some_and(|key| self.client.shared.job_keys.is_key_of(job, key))
    }

    pub fn may_see_details(&self, job: &Job) -> bool {
        self.has_key_of(job) || self.client.may_see_details(job, &self.user)
    }

    /// The job, if this client may have its document. Anyone can claim a user's name, so that
    /// takes the job's key or an administrator.
    pub fn job_with_document(&self, id: JobId) -> Result<Job> {
        let job = self.client.spooler.job(id)?;
        if !self.has_key_of(&job) {
            self.client.require_admin()?;
        }
        Ok(job)
    }
}
