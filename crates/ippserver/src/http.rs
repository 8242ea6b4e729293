//! A request's way to IPP or to the web routes, and the forms of an answer.

use std::io::Read;

use bytes::Bytes;
use hyper::body::Incoming;
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::http::request::Parts;
use hyper::{Method, StatusCode};

use crate::access::Client;
use crate::body::{Body, inflate};
use crate::connection::Route;
use crate::refusal::{Refusal, Result};
use crate::server::Shared;
use crate::{gate, ipp, web};

pub(crate) type Response = hyper::Response<Bytes>;

/// A header's text, or nothing.
pub(crate) fn header(head: &Parts, name: HeaderName) -> &str {
    head.headers
        .get(name)
        .and_then(|value| value.to_str().ok())
        .unwrap_or_default()
        .trim()
}

/// A media type without its parameters.
pub(crate) fn essence(media_type: &str) -> String {
    media_type
        .split(';')
        .next()
        .unwrap_or_default()
        .trim()
        .to_ascii_lowercase()
}

pub(crate) fn answer(shared: &Shared, request: hyper::Request<Incoming>, route: Route) -> Response {
    let (head, incoming) = request.into_parts();
    let client = Client::new(shared, &head, route);
    let (idle, limit_mib) = (
        client.setup.config.limits.idle(),
        shared.spooler.limits().0.document_mib,
    );
    let mut body = Body::new(
        incoming,
        idle,
        limit_mib,
        head.headers.contains_key(header::EXPECT),
    );
    let mut response = dispatch(&client, &head, &mut body).unwrap_or_else(|refusal| {
        tracing::debug!(peer = %route.peer, path = head.uri.path(), why = refusal.message, "refused");
        refuse(&refusal)
    });
    if !body.finish() {
        response
            .headers_mut()
            .insert(header::CONNECTION, HeaderValue::from_static("close"));
    }
    response
}

fn dispatch(client: &Client, head: &Parts, body: &mut dyn Read) -> Result<Response> {
    // A connection can be older than the allow list.
    gate::check_allowed(client.route.peer, &client.setup.config)?;
    let is_ipp = head.method == Method::POST
        && essence(header(head, header::CONTENT_TYPE)) == "application/ipp";
    // A print client may use any name for the server. Only a browser, which says so, can be a foreign page's tool.
    if head.headers.contains_key(header::ORIGIN) || !(is_ipp || web::is_public(head.uri.path())) {
        client.check_site(head)?;
    }
    let body = &mut inflate(header(head, header::CONTENT_ENCODING), body)?;
    if is_ipp {
        ipp::answer(client, head.uri.path(), body)
    } else {
        web::answer(client, head, body)
    }
}

pub(crate) fn respond(
    status: StatusCode,
    content_type: &'static str,
    body: impl Into<Bytes>,
) -> Response {
    const POLICY: &str = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
    let mut response = Response::new(body.into());
    *response.status_mut() = status;
    let mut set = |name, value| {
        drop(
            response
                .headers_mut()
                .insert(name, HeaderValue::from_static(value)),
        )
    };
    set("content-type", content_type);
    set("cache-control", "no-cache");
    if content_type != "application/ipp" {
        set("x-content-type-options", "nosniff");
        set("content-security-policy", POLICY);
        set("cross-origin-resource-policy", "same-origin");
    }
    if status == StatusCode::UNAUTHORIZED {
        set("www-authenticate", "Basic realm=\"dotline\"");
    }
    response
}

pub(crate) fn json(status: StatusCode, value: &serde_json::Value) -> Response {
    respond(status, "application/json", format!("{value}\n"))
}

pub(crate) fn refuse(refusal: &Refusal) -> Response {
    json(
        refusal.http_status(),
        &serde_json::json!({ "error": refusal.message }),
    )
}
