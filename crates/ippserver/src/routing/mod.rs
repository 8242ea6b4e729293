//! Takes each HTTP request through the checks that all must pass, and then to `ipp` or `web`.

mod cors;

use std::io::Read;
use std::sync::atomic::{AtomicU64, Ordering};

use hyper::Method;
use hyper::body::Incoming;
use hyper::header::{
    CONNECTION, CONTENT_ENCODING, CONTENT_TYPE, EXPECT, HeaderValue, ORIGIN, WWW_AUTHENTICATE,
};
use hyper::http::request::Parts;
use ipp::model::StatusCode::ClientErrorForbidden;

use crate::access::{self, Client, Site};
use crate::refusal::{Refusal, Result};
use crate::state::Shared;
use crate::transport::{Body, ConnectionInfo, Response, bare_media_type, header, inflate, refuse};
use crate::web;

/// The web page sends this header. It asks for a password itself, so the browser must not.
const OWN_PASSWORD_PROMPT: &str = "dotline-own-prompt";

/// Answers one request. It blocks while the body arrives.
pub(crate) fn answer(
    shared: &Shared,
    request: hyper::Request<Incoming>,
    connection: ConnectionInfo,
) -> Response {
    let (head, incoming) = request.into_parts();
    let _span = span(&head, connection).entered();
    let client = Client::new(shared, &head, connection);
    let (limits, _) = shared.spooler.limits();
    let mut body = Body::new(
        incoming,
        client.setup.settings.limits.idle(),
        limits.document_mib,
        head.headers.contains_key(EXPECT),
    );
    let mut response = route(&client, &head, &mut body).unwrap_or_else(|refusal| {
        tracing::debug!(why = refusal.message, "refused");
        refuse(&refusal)
    });
    cors::add_headers(&client, &head, &mut response);
    if head.headers.contains_key(OWN_PASSWORD_PROMPT) {
        response.headers_mut().remove(WWW_AUTHENTICATE);
    }
    if !body.drain() {
        let close = HeaderValue::from_static("close");
        response.headers_mut().insert(CONNECTION, close);
    }
    tracing::debug!(status = response.status().as_u16(), "answered");
    response
}

/// The span of everything that is logged for one request. It leaves out the query, which can hold
/// a job's key or a document's password.
fn span(head: &Parts, connection: ConnectionInfo) -> tracing::Span {
    static NEXT_ID: AtomicU64 = AtomicU64::new(1);
    let (method, path) = (head.method.as_str(), head.uri.path());
    tracing::info_span!(
        "request",
        id = NEXT_ID.fetch_add(1, Ordering::Relaxed),
        peer = %connection.peer,
        method = &method[..method.floor_char_boundary(20)],
        path = &path[..path.floor_char_boundary(200)],
        // An IPP request fills this in.
        operation = tracing::field::Empty,
    )
}

fn route(client: &Client, head: &Parts, body: &mut dyn Read) -> Result<Response> {
    let (peer, local) = (client.connection.peer, client.connection.local);
    access::check_still_allowed(peer, local.ip(), client.shared)?;
    let is_ipp = head.method == Method::POST
        && bare_media_type(header(head, CONTENT_TYPE)) == "application/ipp";
    // A print client may call the server by any name. Only a browser can be misused by another
    // site, and with an IPP request a browser always sends `Origin`.
    let is_any_host_fine = is_ipp || web::is_public(head.uri.path());
    if head.headers.contains_key(ORIGIN) || !is_any_host_fine {
        access::check_host(head, client.shared)?;
    }
    let forbidden = |message: &str| Err(Refusal::new(ClientErrorForbidden, message));
    match client.site {
        Site::Foreign => {
            return forbidden(
                "a page from another site may not use this server, unless `allow-origins` names it",
            );
        }
        Site::Allowed(_) if is_ipp || !cors::is_open(head) => {
            return forbidden("a page from another site may only print, and follow its own jobs");
        }
        Site::Allowed(_) if head.method == Method::OPTIONS => return Ok(cors::preflight(head)),
        Site::Allowed(_) | Site::Own => {}
    }
    let body = &mut inflate(header(head, CONTENT_ENCODING), body)?;
    if is_ipp {
        crate::ipp::answer(client, head, body)
    } else {
        web::answer(client, head, body)
    }
}
