//! A URL to which events are posted. The URL and its secret are never shown or logged.

use std::fmt;

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use dotline_raster::suggest;
use dotline_spooler::EventKind;
use hyper::Uri;
use ring::{digest, hmac};

use crate::error::Error;

/// Where events are posted, and which. Start from [`Webhook::new`].
#[derive(Clone, PartialEq)]
pub struct Webhook {
    pub(crate) url: Uri,
    pub(crate) events: Vec<EventKind>,
    /// Whether the body is the event's sentence alone, and not JSON.
    pub(crate) is_text: bool,
    secret: Option<Vec<u8>>,
}

impl Webhook {
    /// One that gets every event but `job.completed`, as JSON and unsigned.
    pub fn new(url: &str) -> Result<Self, Error> {
        let is_whole = |url: &Uri| {
            let authority = url.authority().map_or("", |authority| authority.as_str());
            let host = url.host().unwrap_or_default();
            matches!(url.scheme_str(), Some("http" | "https"))
                && !host.is_empty()
                && (url.port_u16().is_some() || authority.ends_with(host))
        };
        let url = url.trim().parse().ok().filter(is_whole).ok_or_else(|| {
            Error::new(
                "`url` must be a whole address without spaces, such as https://ntfy.sh/TOPIC",
            )
        })?;
        let mut events = EventKind::ALL.to_vec();
        events.retain(|kind| *kind != EventKind::Completed);
        Ok(Self {
            url,
            events,
            is_text: false,
            secret: None,
        })
    }

    /// Chooses the events by their names, such as `printer.offline`.
    pub fn set_events(&mut self, names: &[&str]) -> Result<(), Error> {
        let known = || EventKind::ALL.iter().map(|kind| kind.name());
        if let Some(name) = names.iter().find(|name| !known().any(|it| it == **name)) {
            let remedy = suggest(name, known());
            return Err(Error::new(format!(
                "`events` has the unknown {name:?}; {remedy}"
            )));
        } else if names.is_empty() {
            return Err(Error::new("`events` must name at least one"));
        }
        self.events = EventKind::ALL.to_vec();
        self.events.retain(|kind| names.contains(&kind.name()));
        Ok(())
    }

    /// Chooses `json` or `text`.
    pub fn set_format(&mut self, format: &str) -> Result<(), Error> {
        self.is_text = match format {
            "json" => false,
            "text" => true,
            _ => return Err(Error::new("`format` must be json or text")),
        };
        Ok(())
    }

    /// Has each request signed, with a key that is written as Standard Webhooks says.
    pub fn set_secret(&mut self, secret: &str) -> Result<(), Error> {
        let encoded = secret.trim().trim_start_matches("whsec_");
        let key = BASE64_STANDARD_NO_PAD.decode(encoded.trim_end_matches('='));
        self.secret = Some(key.ok().filter(|key| !key.is_empty()).ok_or_else(|| {
            Error::new(
                "`secret` must be whsec_ and then Base64, such as openssl rand -base64 32 gives",
            )
        })?);
        Ok(())
    }

    /// What names it in the API and in the job store. It follows from the URL alone.
    pub fn id(&self) -> String {
        let hash = digest::digest(&digest::SHA256, self.url.to_string().as_bytes());
        hash.as_ref()[..6]
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect()
    }

    /// The start of its URL. Many services keep their secret in the rest.
    pub(crate) fn site(&self) -> String {
        let scheme = self.url.scheme_str().unwrap_or_default();
        let port = self.url.port().map(|port| format!(":{port}"));
        let host = self.url.host().unwrap_or_default();
        format!("{scheme}://{host}{}", port.unwrap_or_default())
    }

    pub(crate) fn signing_key(&self) -> Option<hmac::Key> {
        Some(hmac::Key::new(hmac::HMAC_SHA256, self.secret.as_ref()?))
    }
}

impl fmt::Debug for Webhook {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Webhook({})", self.site())
    }
}
