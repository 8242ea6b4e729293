//! The sender of one request: how it reaches the server, and what it is allowed.

use std::cell::OnceCell;
use std::net::SocketAddr;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use dotline_spooler::{Job, PrinterStatus, Spooler};
use hyper::header::{AUTHORIZATION, HOST};
use hyper::http::request::Parts;
use ipp::model::StatusCode::{ClientErrorForbidden, ClientErrorNotAuthenticated};

use super::site::Site;
use crate::config::Host;
use crate::refusal::{Refusal, Result};
use crate::state::{Sender, Setup, Shared};
use crate::transport::{ConnectionInfo, Encryption, header};

/// A reverse proxy adds one of these to say that it speaks for somebody else.
const PROXY_HEADERS: [&str; 3] = ["forwarded", "x-forwarded-for", "x-real-ip"];

pub(crate) struct Client<'a> {
    pub shared: &'a Shared,
    pub spooler: &'a Spooler,
    pub setup: Arc<Setup>,
    pub connection: ConnectionInfo,
    /// The host and port by which this client reaches the server.
    pub authority: String,
    pub site: Site,
    /// Whether it is on this machine, and not behind a proxy.
    is_local: bool,
    password: Option<Vec<u8>>,
    /// Checking a password is slow, so it is done at most once.
    knows_admin_password: OnceCell<bool>,
}

fn authority(head: &Parts, connection: ConnectionInfo) -> String {
    let ConnectionInfo { peer, local, .. } = connection;
    match Host::parse(header(head, HOST)) {
        // CUPS can send `localhost` for a server on another machine, where it would be no use.
        Some(host) if host.name != "localhost" || peer.is_loopback() => {
            format!("{}:{}", host.name, host.port.unwrap_or(local.port()))
        }
        _ => SocketAddr::new(local.ip().to_canonical(), local.port()).to_string(),
    }
}

/// The password of HTTP Basic authentication. The user name beside it is ignored.
fn basic_password(head: &Parts) -> Option<Vec<u8>> {
    let (scheme, encoded) = header(head, AUTHORIZATION).split_once(' ')?;
    if !scheme.eq_ignore_ascii_case("basic") {
        return None;
    }
    let credentials = BASE64_STANDARD.decode(encoded.trim()).ok()?;
    let colon = credentials.iter().position(|&byte| byte == b':')?;
    Some(credentials[colon + 1..].to_vec())
}

impl<'a> Client<'a> {
    pub fn new(shared: &'a Shared, head: &Parts, connection: ConnectionInfo) -> Self {
        let setup = shared.setup();
        let is_proxied = PROXY_HEADERS
            .into_iter()
            .any(|name| head.headers.contains_key(name));
        let is_local = connection.peer.is_loopback() && !is_proxied;
        Self {
            shared,
            spooler: &shared.spooler,
            connection,
            authority: authority(head, connection),
            site: Site::of(head, &setup, is_local),
            setup,
            is_local,
            password: basic_password(head),
            knows_admin_password: OnceCell::new(),
        }
    }

    /// The printer with this name, or without a name the default printer, which is the first.
    pub fn printer(&self, name: Option<&str>) -> Result<PrinterStatus> {
        let printers = self.spooler.printer_configs();
        let default = printers.first().map(|printer| printer.name.as_str());
        Ok(self.spooler.printer(name.or(default).unwrap_or_default())?)
    }

    /// A printer's URI, in the scheme that this client uses.
    pub fn printer_uri(&self, printer: &str) -> String {
        let scheme = match self.connection.encryption {
            Encryption::Tls => "ipps",
            Encryption::None | Encryption::Upgraded => "ipp",
        };
        format!("{scheme}://{}/ipp/print/{printer}", self.authority)
    }

    /// The scheme for the links that this client is given.
    pub fn web_scheme(&self) -> &'static str {
        match self.connection.encryption {
            Encryption::Tls => "https",
            Encryption::None | Encryption::Upgraded => "http",
        }
    }

    fn knows(&self, hash: &Option<String>) -> bool {
        match (hash, &self.password) {
            (Some(hash), Some(password)) => self.shared.secrets.verify(hash, password),
            _ => false,
        }
    }

    /// Whether nobody on the network can read this connection.
    pub fn is_secure(&self) -> bool {
        self.connection.encryption != Encryption::None || self.connection.peer.is_loopback()
    }

    pub fn knows_print_password(&self) -> bool {
        self.knows(&self.setup.settings.print_password)
    }

    pub fn knows_admin_password(&self) -> bool {
        let check = || self.is_secure() && self.knows(&self.setup.settings.admin_password);
        *self.knows_admin_password.get_or_init(check)
    }

    /// Whether this client may administer. Another site's page never may, wherever it is shown.
    pub fn may_administer(&self) -> bool {
        self.site == Site::Own && (self.is_local || self.knows_admin_password())
    }

    pub fn require_admin(&self) -> Result<()> {
        if self.may_administer() {
            return Ok(());
        }
        let forbidden = |message: &str| Refusal::new(ClientErrorForbidden, message);
        Err(if self.site != Site::Own {
            forbidden("a page from another site may only use its own jobs; give the job's `key`")
        } else if self.setup.settings.admin_password.is_none() {
            forbidden(
                "only an administrator may do this; do it on the server, or run \
                 `dotline password admin` there",
            )
        } else {
            return self.require_admin_password();
        })
    }

    /// Changing the configuration takes the password even on loopback, where any user and any
    /// program on the machine would pass for an administrator.
    pub fn require_admin_password(&self) -> Result<()> {
        if self.setup.settings.admin_password.is_none() {
            let message = "this needs the admin password, and none is set yet; open the link that \
                           the server showed when it started, or that `dotline setup` gives there";
            return Err(Refusal::new(ClientErrorForbidden, message));
        }
        self.require_encryption()?;
        if self.site == Site::Own && self.knows_admin_password() {
            return Ok(());
        }
        let message = "this needs the admin password";
        Err(Refusal::new(ClientErrorNotAuthenticated, message))
    }

    pub fn require_encryption(&self) -> Result<()> {
        if self.is_secure() {
            return Ok(());
        }
        let message =
            "this needs the admin password, which is refused over plain HTTP; use https or ipps";
        Err(Refusal::new(ClientErrorForbidden, message))
    }

    pub fn require_printing(&self) -> Result<()> {
        let hash = &self.setup.settings.print_password;
        if hash.is_none() || self.knows_print_password() || self.knows_admin_password() {
            return Ok(());
        }
        let message = "printing needs the password";
        Err(Refusal::new(ClientErrorNotAuthenticated, message))
    }

    /// Whether the job is this client's, which says that it is `user`.
    pub fn owns(&self, job: &Job, user: &str) -> bool {
        let is_same_site = match &self.site {
            Site::Own => true,
            Site::Allowed(origin) => {
                let site = Sender::Site(origin.clone());
                self.shared.senders.is_from(job.id, &site)
            }
            Site::Foreign => false,
        };
        is_same_site && job.is_owned_by(user)
    }

    /// Whether this client may see a job's name, owner and message.
    pub fn may_see_details(&self, job: &Job, user: &str) -> bool {
        self.owns(job, user) || self.may_administer()
    }

    /// A job is changed by its owner or by an administrator.
    pub fn require_owner(&self, job: &Job, user: &str) -> Result<()> {
        if self.owns(job, user) && !self.may_administer() {
            self.require_printing()
        } else {
            self.require_admin()
        }
    }
}
