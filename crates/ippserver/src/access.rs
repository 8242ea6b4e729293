//! Who is asking, and what they may do.

use std::cell::OnceCell;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use dotline_spooler::{Job, Spooler};
use hyper::header::{AUTHORIZATION, HOST, ORIGIN};
use hyper::http::request::Parts;
use hyper::http::uri::Authority;
use ipp::model::StatusCode::{ClientErrorForbidden, ClientErrorNotAuthenticated};

use crate::connection::Route;
use crate::http::header;
use crate::refusal::{Refusal, Result};
use crate::server::{Setup, Shared};

pub(crate) struct Client<'a> {
    pub shared: &'a Shared,
    pub spooler: &'a Spooler,
    pub setup: Arc<Setup>,
    pub route: Route,
    /// The host and port by which this client reaches the server.
    pub authority: String,
    is_local: bool,
    password: Option<Vec<u8>>,
    is_admin: OnceCell<bool>,
}

/// The host and the port of a `Host` header, if it is fit to stand in a URI.
fn split_host(text: &str) -> Option<(String, Option<u16>)> {
    let is_plain = text.len() <= 255
        && text
            .bytes()
            .all(|c| c.is_ascii_alphanumeric() || b"-_.:[]".contains(&c));
    let authority: Authority = text.parse().ok().filter(|_| is_plain)?;
    Some((authority.host().to_ascii_lowercase(), authority.port_u16()))
        .filter(|(host, _)| !host.is_empty())
}

impl<'a> Client<'a> {
    pub fn new(shared: &'a Shared, head: &Parts, route: Route) -> Self {
        let authority = match split_host(header(head, HOST)) {
            // CUPS calls a server `localhost` also when it reaches it by one address of two.
            Some((host, port)) if host != "localhost" || route.peer.is_loopback() => {
                format!("{host}:{}", port.unwrap_or(route.local.port()))
            }
            _ => SocketAddr::new(route.local.ip().to_canonical(), route.local.port()).to_string(),
        };
        // A reverse proxy on this machine speaks for somebody else.
        let is_relayed = ["forwarded", "x-forwarded-for", "x-real-ip"]
            .iter()
            .any(|name| head.headers.contains_key(*name));
        let basic = header(head, AUTHORIZATION)
            .split_once(' ')
            .filter(|(kind, _)| kind.eq_ignore_ascii_case("basic"));
        let credentials =
            basic.and_then(|(_, credentials)| BASE64_STANDARD.decode(credentials.trim()).ok());
        Self {
            shared,
            spooler: &shared.spooler,
            setup: shared.setup(),
            route,
            authority,
            is_local: route.peer.is_loopback() && !is_relayed,
            password: credentials
                .and_then(|both| Some(both.splitn(2, |&byte| byte == b':').nth(1)?.to_vec())),
            is_admin: OnceCell::new(),
        }
    }

    /// A printer's URI, in the scheme that this client uses.
    pub fn printer_uri(&self, printer: &str) -> String {
        format!(
            "ipp{}://{}/ipp/print/{printer}",
            if self.route.is_encrypted { "s" } else { "" },
            self.authority
        )
    }

    pub fn web_uri(&self, path: &str) -> String {
        format!(
            "http{}://{}{path}",
            if self.route.is_encrypted { "s" } else { "" },
            self.authority
        )
    }

    /// Refuses what a page from another site makes a browser send, directly or by giving its own name our address.
    pub fn check_site(&self, head: &Parts) -> Result<()> {
        let is_named = |names: &[String], host: &str| {
            names.iter().any(|name| name == host.trim_end_matches('.'))
        };
        let (host, origin) = (header(head, HOST), header(head, ORIGIN));
        let is_own = split_host(host).is_some_and(|(host, _)| {
            host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
                || is_named(&self.setup.names, &host)
        });
        if !is_own && head.headers.contains_key(HOST) {
            let message = "this server is not known by that name; use its address, or add the name to `host-names`";
            return Err(Refusal::new(ClientErrorForbidden, message));
        }
        let is_same_site = origin.split_once("://").is_some_and(|(_, site)| {
            let is_proxy = |(name, _): (String, _)| {
                !self.is_local && is_named(&self.setup.config.host_names, &name)
            };
            site.eq_ignore_ascii_case(host) || split_host(site).is_some_and(is_proxy)
        });
        if !is_same_site && head.headers.contains_key(ORIGIN) {
            return Err(Refusal::new(
                ClientErrorForbidden,
                "a page from another site may not use this server",
            ));
        }
        Ok(())
    }

    fn knows(&self, hash: &Option<String>) -> bool {
        hash.as_ref()
            .zip(self.password.as_ref())
            .is_some_and(|(hash, password)| self.shared.secrets.verify(hash, password))
    }

    /// Whether the admin password would be safe on its way here.
    fn is_private(&self) -> bool {
        self.route.is_encrypted || self.route.peer.is_loopback()
    }

    fn knows_admin_password(&self) -> bool {
        *self
            .is_admin
            .get_or_init(|| self.is_private() && self.knows(&self.setup.config.admin_password))
    }

    pub fn is_admin(&self) -> bool {
        self.is_local || self.knows_admin_password()
    }

    pub fn require_admin(&self) -> Result<()> {
        let (status, message) = match &self.setup.config.admin_password {
            _ if self.is_admin() => return Ok(()),
            None => (
                ClientErrorForbidden,
                "only an administrator may do this; do it on the server, or run `dotline password admin` there",
            ),
            Some(_) if self.is_private() => {
                (ClientErrorNotAuthenticated, "this needs the admin password")
            }
            Some(_) => (
                ClientErrorForbidden,
                "this needs the admin password, which is refused over plain HTTP; use https or ipps",
            ),
        };
        Err(Refusal::new(status, message))
    }

    pub fn require_printing(&self) -> Result<()> {
        let hash = &self.setup.config.print_password;
        let may_print = hash.is_none() || self.knows(hash) || self.knows_admin_password();
        may_print
            .then_some(())
            .ok_or_else(|| Refusal::new(ClientErrorNotAuthenticated, "printing needs the password"))
    }

    /// Whether this client, who says it is `user`, may see what a job is called and whose it is.
    pub fn may_see(&self, job: &Job, user: &str) -> bool {
        job.is_owned_by(user) || self.is_admin()
    }

    /// A job is changed by its owner or by an administrator.
    pub fn require_owner(&self, job: &Job, user: &str) -> Result<()> {
        if job.is_owned_by(user) && !self.is_admin() {
            self.require_printing()
        } else {
            self.require_admin()
        }
    }
}
