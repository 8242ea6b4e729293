//! The Internet Printing Protocol, versions 1.0 to 2.0, with IPP Everywhere's operations and
//! attributes.
//!
//! `operations` carries requests out, `attributes` describes printers and jobs, and `message` reads
//! and writes the binary format. Each uses only those after it.

mod operations;

mod attributes;

mod message;

use std::io::Read;

use hyper::http::request::Parts;
use ipp::model::StatusCode;

#[cfg(fuzzing)]
pub use message::fuzz;
use message::{Answer, Header, Request};

use crate::access::Client;
use crate::refusal::Result;
use crate::transport::{Response, respond};

/// Only a request that is not IPP at all, or that needs a password, gets an HTTP error.
pub(crate) fn answer(client: &Client, head: &Parts, body: &mut dyn Read) -> Result<Response> {
    let header = Header::read(body)?;
    let mut answer = Answer::default();
    let outcome = Request::read(header, body)
        .and_then(|request| operations::run(client, head, &request, body, &mut answer));
    let bytes = match outcome {
        Ok(()) => answer.encode_success(header),
        Err(refusal) if refusal.status == StatusCode::ClientErrorNotAuthenticated => {
            return Err(refusal);
        }
        Err(refusal) => {
            let why = &refusal.message[..refusal.message.floor_char_boundary(1000)];
            tracing::info!(why, "an IPP request is refused");
            answer.encode_refusal(header, &refusal)
        }
    };
    Ok(respond(hyper::StatusCode::OK, "application/ipp", bytes))
}
