//! The web page, the JSON API under it, metrics and health.

mod api;
mod metrics;
mod view;

use std::io::Read;

use hyper::http::request::Parts;
use hyper::{Method, StatusCode};
use ipp::model::StatusCode::{ClientErrorNotFound, ServerErrorOperationNotSupported};

use crate::access::Client;
use crate::http::{Response, respond};
use crate::refusal::{Refusal, Result};

pub(crate) const ICONS: [(&str, &[u8]); 3] = [
    ("/icon-48.png", include_bytes!("../../assets/icon-48.png")),
    ("/icon-128.png", include_bytes!("../../assets/icon-128.png")),
    ("/icon-512.png", include_bytes!("../../assets/icon-512.png")),
];

fn icon(path: &str) -> Option<&'static [u8]> {
    ICONS
        .into_iter()
        .find(|(own, _)| *own == path)
        .map(|(_, png)| png)
}

/// Whether a path tells nothing, so that it is served under any host name.
pub(crate) fn is_public(path: &str) -> bool {
    path == "/healthz" || icon(path).is_some()
}

pub(crate) fn answer(client: &Client, head: &Parts, body: &mut dyn Read) -> Result<Response> {
    let path = head.uri.path();
    if let Some(route) = path.strip_prefix("/api/v1/") {
        return api::answer(client, route, head, body);
    } else if !matches!(head.method, Method::GET | Method::HEAD) {
        let message = "POST a document to /api/v1/jobs, or an IPP request as application/ipp";
        return Err(Refusal::new(ServerErrorOperationNotSupported, message));
    }
    let found = |content_type, text: &'static str| respond(StatusCode::OK, content_type, text);
    // People paste a printer's URI into a browser.
    let is_page = path == "/" || path.starts_with("/ipp/print") || path.starts_with("/printers/");
    Ok(match path {
        _ if is_page => found(
            "text/html; charset=utf-8",
            include_str!("../../assets/index.html"),
        ),
        "/page.css" => found(
            "text/css; charset=utf-8",
            include_str!("../../assets/page.css"),
        ),
        "/page.js" => found(
            "text/javascript; charset=utf-8",
            include_str!("../../assets/page.js"),
        ),
        "/api.js" => found(
            "text/javascript; charset=utf-8",
            include_str!("../../assets/api.js"),
        ),
        "/view.js" => found(
            "text/javascript; charset=utf-8",
            include_str!("../../assets/view.js"),
        ),
        "/healthz" => client
            .spooler
            .printers()
            .map(|_| found("text/plain", "ok\n"))?,
        "/metrics" => respond(
            StatusCode::OK,
            "text/plain; version=0.0.4; charset=utf-8",
            metrics::report(client)?,
        ),
        _ => respond(
            StatusCode::OK,
            "image/png",
            icon(path).ok_or_else(not_found)?,
        ),
    })
}

fn not_found() -> Refusal {
    Refusal::new(ClientErrorNotFound, "there is no such route")
}
