//! The web page, the JSON API under it, metrics and health.

mod assets;
mod call;
mod configuring;
mod downloads;
mod epos;
mod handlers;
mod idempotency;
mod listing;
mod metrics;
mod models;
mod printing;
mod route;
mod view;
mod webhooks;

use std::io::Read;

use hyper::http::request::Parts;
use hyper::{Method, StatusCode};
use ipp::model::StatusCode::ServerErrorOperationNotSupported;

pub(crate) use epos::REASON_HEADER;
pub(crate) use idempotency::REPLAYED_HEADER;
use route::{Route, not_found};

use crate::access::Client;
use crate::printer_info::ICONS;
use crate::refusal::{Refusal, Result};
use crate::transport::{Response, respond};

const API_PATH: &str = "/api/v1/";

fn icon(path: &str) -> Option<&'static [u8]> {
    let (_, png) = ICONS.into_iter().find(|(own, _)| *own == path)?;
    Some(png)
}

/// Whether a path reveals nothing, so that it may be served under any host name.
pub(crate) fn is_public(path: &str) -> bool {
    path == "/healthz" || icon(path).is_some()
}

/// Whether a page of a site in `allow-origins` may make this request.
pub(crate) fn is_open_to_other_sites(method: &str, path: &str) -> bool {
    let route = path.strip_prefix(API_PATH);
    let route = route.and_then(|route| Route::parse(method, route).ok());
    route.is_some_and(|route| route.is_open_to_other_sites())
        || (method == "POST" && epos::printer_in(path).is_some())
}

pub(crate) fn answer(client: &Client, head: &Parts, body: &mut dyn Read) -> Result<Response> {
    const HTML: &str = "text/html; charset=utf-8";
    const METRICS: &str = "text/plain; version=0.0.4; charset=utf-8";

    let path = head.uri.path();
    if let Some(route) = path.strip_prefix(API_PATH) {
        let route = Route::parse(head.method.as_str(), route)?;
        return handlers::answer(&mut call::Call::new(client, head, body), route);
    }
    if let Some(printer) = epos::printer_in(path).filter(|_| head.method == Method::POST) {
        return epos::answer(&mut call::Call::new(client, head, body), printer);
    }
    if !matches!(head.method, Method::GET | Method::HEAD) {
        let message = "POST a document to /api/v1/jobs, or an IPP request as application/ipp";
        return Err(Refusal::new(ServerErrorOperationNotSupported, message));
    }
    if let Some(asset) = assets::find(path) {
        return Ok(respond(StatusCode::OK, asset.media_type, asset.bytes));
    }
    // People paste a printer's URI into a browser.
    let is_page = path == "/" || path.starts_with("/ipp/print") || path.starts_with("/printers/");
    let (content_type, body): (_, bytes::Bytes) = match path {
        _ if is_page => (HTML, assets::page().into()),
        "/metrics" => (METRICS, metrics::report(client)?.into()),
        "/healthz" => {
            // This reads the job store, so it fails when the store does.
            client.spooler.printers()?;
            ("text/plain", "ok\n".into())
        }
        _ => ("image/png", icon(path).ok_or_else(not_found)?.into()),
    };
    Ok(respond(StatusCode::OK, content_type, body))
}
