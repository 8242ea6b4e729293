//! Reading a request's headers, and building an answer.

use bytes::Bytes;
use hyper::StatusCode;
use hyper::header::{AsHeaderName, HeaderValue};
use hyper::http::request::Parts;
use serde::Serialize;

use crate::api;
use crate::refusal::Refusal;

pub(crate) type Response = hyper::Response<Bytes>;

/// The web page loads only its own files, and no other page may frame it.
const CONTENT_SECURITY_POLICY: &str = "default-src 'self'; img-src 'self' data: blob:; \
                                       base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/// A header's value. It is empty if the header is missing or is not ASCII.
pub(crate) fn header(head: &Parts, name: impl AsHeaderName) -> &str {
    let value = head.headers.get(name).and_then(|value| value.to_str().ok());
    value.unwrap_or_default().trim()
}

/// A media type in lower case and without parameters such as `; charset=utf-8`.
pub(crate) fn bare_media_type(media_type: &str) -> String {
    let bare = media_type.split(';').next().unwrap_or_default();
    bare.trim().to_ascii_lowercase()
}

pub(crate) fn respond(
    status: StatusCode,
    content_type: &'static str,
    body: impl Into<Bytes>,
) -> Response {
    let mut response = Response::new(body.into());
    *response.status_mut() = status;
    let headers = response.headers_mut();
    let mut set = |name, value| {
        headers.insert(name, HeaderValue::from_static(value));
    };
    set("content-type", content_type);
    set("cache-control", "no-cache");
    if content_type != "application/ipp" {
        set("x-content-type-options", "nosniff");
        set("content-security-policy", CONTENT_SECURITY_POLICY);
        set("cross-origin-resource-policy", "same-origin");
    }
    if status == StatusCode::UNAUTHORIZED {
        set("www-authenticate", "Basic realm=\"dotline\"");
    }
    response
}

/// An answer in JSON, with every object's fields in alphabetical order.
pub(crate) fn json(status: StatusCode, value: impl Serialize) -> Response {
    let sorted = serde_json::json!(value);
    respond(status, "application/json", format!("{sorted}\n"))
}

pub(crate) fn refuse(refusal: &Refusal) -> Response {
    let error = refusal.message.clone();
    json(refusal.http_status(), api::Failure { error })
}
