//! Guards against web pages of other sites, which can make a visitor's browser send requests here.

use std::net::IpAddr;

use hyper::header::{HOST, ORIGIN};
use hyper::http::request::Parts;
use ipp::model::StatusCode::ClientErrorForbidden;

use crate::config::{Host, Origin};
use crate::refusal::{Refusal, Result};
use crate::state::{Setup, Shared};
use crate::transport::header;

/// The site of the web page that made a request, as its `Origin` header tells.
#[derive(PartialEq)]
pub(crate) enum Site {
    /// This server's own page, or no page at all.
    Own,
    /// A site that is listed in `allow-origins`.
    Allowed(Origin),
    /// Any other site.
    Foreign,
}

impl Site {
    /// `is_local` says that the request comes from this machine, and not through a proxy.
    pub(super) fn of(head: &Parts, setup: &Setup, is_local: bool) -> Self {
        if !head.headers.contains_key(ORIGIN) {
            return Self::Own;
        }
        let origin = header(head, ORIGIN);
        let Some((_scheme, site)) = origin.split_once("://") else {
            return Self::Foreign;
        };
        if site.eq_ignore_ascii_case(header(head, HOST)) {
            return Self::Own;
        }
        // This comes before the test for a proxy: a listed site may share our host name, on
        // another port, and must not pass for our own page.
        if let Ok(origin) = origin.parse()
            && setup.settings.allow_origins.contains(&origin)
        {
            return Self::Allowed(origin);
        }
        // A reverse proxy may rewrite `Host`, but the origin stays the name that the browser used.
        let is_configured = |site: Host| is_one_of(&site.name, &setup.settings.host_names);
        if !is_local && Host::parse(site).is_some_and(is_configured) {
            Self::Own
        } else {
            Self::Foreign
        }
    }
}

/// Refuses a `Host` that is neither an address nor one of this server's names.
///
/// Another site could point its own name at this server's address (DNS rebinding). Its pages would
/// then pass for ours.
pub(crate) fn check_host(head: &Parts, shared: &Shared) -> Result<()> {
    let is_own = |Host { name, .. }| {
        name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
            || is_one_of(&name, &shared.setup().host_names)
            || is_one_of(&name, &[shared.dns_sd_names.host()])
    };
    if !head.headers.contains_key(HOST) || Host::parse(header(head, HOST)).is_some_and(is_own) {
        return Ok(());
    }
    let message =
        "this server is not known by that name; use its address, or add the name to `host-names`";
    Err(Refusal::new(ClientErrorForbidden, message))
}

fn is_one_of(host: &str, names: &[String]) -> bool {
    names.iter().any(|name| name == host.trim_end_matches('.'))
}
