//! The Internet Printing Protocol, versions 1.0 to 2.0, with IPP Everywhere's operations and attributes.

pub(crate) mod capabilities;
mod description;
mod framing;
mod job_attributes;
mod media;
mod operations;
mod request;
mod submission;
mod ticket;
mod value;

use std::io::Read;

use ipp::model::{DelimiterTag, StatusCode, ValueTag};
use ipp::value::IppValue;

pub(crate) use description::StateChanges;
#[cfg(fuzzing)]
pub use request::fuzz;

use crate::access::Client;
use crate::http::{self, Response};
use crate::refusal::{Refusal, Result};
use request::Request;
use value::Attributes;

const VERSIONS: [[u8; 2]; 3] = [[1, 0], [1, 1], [2, 0]];

/// What an operation answers, beside its status.
#[derive(Default)]
struct Answer {
    /// The attributes or values of the request that are ignored.
    unsupported: Attributes,
    groups: Vec<(DelimiterTag, Attributes)>,
}

/// Only a request that is not IPP at all, or that needs a password, gets an HTTP error.
pub(crate) fn answer(client: &Client, path: &str, body: &mut dyn Read) -> Result<Response> {
    let (mut header, mut answer) = ([0; 8], Answer::default());
    body.read_exact(&mut header)?;
    let [major, minor, ..] = header;
    let outcome = if (1..=2).contains(&major) {
        Request::read(header, body)
            .and_then(|request| operations::run(client, path, &request, body, &mut answer))
    } else {
        Err(Refusal::new(
            StatusCode::ServerErrorVersionNotSupported,
            "the IPP version must be 1.0, 1.1 or 2.0",
        ))
    };
    let (status, message) = match outcome {
        Ok(()) if answer.unsupported.is_empty() => (StatusCode::SuccessfulOk, None),
        Ok(()) => (StatusCode::SuccessfulOkIgnoredOrSubstitutedAttributes, None),
        Err(refusal) if refusal.status == StatusCode::ClientErrorNotAuthenticated => {
            return Err(refusal);
        }
        Err(Refusal { status, message }) => {
            tracing::info!(peer = %client.route.peer, path, why = message, "an IPP request is refused");
            (status, Some(message))
        }
    };
    let version = VERSIONS
        .into_iter()
        .rfind(|version| *version <= [major, minor])
        .unwrap_or([1, 1]);
    let mut bytes = [&version[..], &(status as u16).to_be_bytes(), &header[4..]].concat();
    answer.encode(message.as_deref(), &mut bytes);
    Ok(http::respond(
        hyper::StatusCode::OK,
        "application/ipp",
        bytes,
    ))
}

impl Answer {
    /// Reports an attribute that is not known, or with `value` one whose value is not supported.
    fn ignore(&mut self, name: &str, value: Option<&IppValue>) {
        let mut value = value
            .cloned()
            .unwrap_or_else(|| value::out_of_band(ValueTag::Unsupported));
        // The library would write a set of mixed types with one tag.
        let tag = value.to_tag();
        if let IppValue::Array(values) = &mut value {
            values.retain(|value| value.to_tag() == tag);
        }
        if !self.unsupported.contains(name) {
            self.unsupported.add(name, value);
        }
    }

    fn encode(self, message: Option<&str>, bytes: &mut Vec<u8>) {
        let mut operation = Attributes::default();
        operation.add(
            "attributes-charset",
            value::string(ValueTag::Charset, "utf-8"),
        );
        operation.add(
            "attributes-natural-language",
            value::string(ValueTag::NaturalLanguage, "en"),
        );
        if let Some(message) = message {
            operation.add("status-message", value::text(message, 255));
        }
        let unsupported = Some((DelimiterTag::UnsupportedAttributes, self.unsupported))
            .filter(|group| !group.1.is_empty());
        for (tag, group) in [(DelimiterTag::OperationAttributes, operation)]
            .into_iter()
            .chain(unsupported)
            .chain(self.groups)
        {
            bytes.push(tag as u8);
            group.encode(bytes);
        }
        bytes.push(DelimiterTag::EndOfAttributes as u8);
    }
}
