//! `GET jobs/ID/document` and `GET export`.

use std::io;

use dotline_spooler::JobId;
use hyper::header::CONTENT_LENGTH;

use super::call::Call;
use super::listing;
use crate::refusal::{Refusal, Result};
use crate::transport::{Response, attachment};

pub(super) fn document(call: &mut Call, id: JobId) -> Result<Response> {
    call.job_with_document(id)?;
    let number = call.take("number", "a document's number")?.unwrap_or(1);
    let mut document = call.client.spooler.document(id, number)?;
    let (name, length) = (document.file_name.clone(), document.length);
    let mut response = attachment("application/octet-stream", &name, move |out| {
        io::copy(&mut document.content, out).map(drop)
    });
    response.headers_mut().insert(CONTENT_LENGTH, length.into());
    Ok(response)
}

pub(super) fn export(call: &mut Call) -> Result<Response> {
    call.client.require_admin()?;
    let mut name = String::from("dotline");
    for day in ["since", "until"]
        .map(|field| call.query.get(field))
        .iter()
        .flatten()
    {
        name.push('_');
        name.extend(day.chars().take("2026-12-31".len()));
    }
    let (since, until) = listing::take_dates(call)?;
    if since.zip(until).is_some_and(|(since, until)| since > until) {
        return Err(Refusal::bad_request("`since` is after `until`"));
    }
    let spooler = call.client.spooler.clone();
    Ok(attachment(
        "application/zip",
        &(name + ".zip"),
        move |out| spooler.export(since, until, out).map_err(io::Error::other),
    ))
}
