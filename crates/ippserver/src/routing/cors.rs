//! Cross-origin resource sharing: lets the pages of the sites in `allow-origins` print.

use hyper::header::{
    ACCESS_CONTROL_ALLOW_HEADERS, ACCESS_CONTROL_ALLOW_METHODS, ACCESS_CONTROL_ALLOW_ORIGIN,
    ACCESS_CONTROL_EXPOSE_HEADERS, ACCESS_CONTROL_MAX_AGE, ACCESS_CONTROL_REQUEST_METHOD,
    HeaderValue, VARY,
};
use hyper::http::request::Parts;
use hyper::{Method, StatusCode};

use crate::access::{Client, Site};
use crate::transport::{Response, header, respond};
use crate::web;

/// The last two are sent by Epson's library for web pages.
const REQUEST_HEADERS: &str = "Authorization, Content-Encoding, Content-Type, Idempotency-Key, \
                               If-Modified-Since, SOAPAction";

/// Whether an allowed site may make this request, or the one that this preflight asks about.
pub(super) fn is_open(head: &Parts) -> bool {
    let method = match head.method {
        Method::OPTIONS => header(head, ACCESS_CONTROL_REQUEST_METHOD),
        _ => head.method.as_str(),
    };
    web::is_open_to_other_sites(method, head.uri.path())
}

/// Answers the `OPTIONS` request with which a browser asks whether it may send the real one.
pub(super) fn preflight(head: &Parts) -> Response {
    let mut response = respond(StatusCode::NO_CONTENT, "text/plain", "");
    let headers = response.headers_mut();
    for (name, value) in [
        (ACCESS_CONTROL_ALLOW_METHODS, "GET, POST"),
        (ACCESS_CONTROL_ALLOW_HEADERS, REQUEST_HEADERS),
        (ACCESS_CONTROL_MAX_AGE, "600"),
    ] {
        headers.insert(name, HeaderValue::from_static(value));
    }
    // Chromium can ask this before it lets a public site reach a private address.
    if header(head, "access-control-request-private-network") == "true" {
        let yes = HeaderValue::from_static("true");
        headers.insert("access-control-allow-private-network", yes);
    }
    response
}

/// Lets an allowed site's page read the answer, also when that is a refusal.
///
/// Credentials are not allowed, so a browser never lends the page a password that it remembers.
pub(super) fn add_headers(client: &Client, head: &Parts, response: &mut Response) {
    let headers = response.headers_mut();
    if !client.setup.settings.allow_origins.is_empty() {
        headers.insert(VARY, HeaderValue::from_static("Origin"));
    }
    if let Site::Allowed(origin) = &client.site
        && is_open(head)
        && let Ok(origin) = origin.to_string().parse()
    {
        headers.insert(ACCESS_CONTROL_ALLOW_ORIGIN, origin);
        for exposed in [web::REPLAYED_HEADER, web::REASON_HEADER] {
            let exposed = HeaderValue::from_static(exposed);
            headers.append(ACCESS_CONTROL_EXPOSE_HEADERS, exposed);
        }
    }
}
