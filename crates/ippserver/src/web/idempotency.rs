//! `Idempotency-Key`: a sender's own name for a job, with which it can safely send the job again.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use dotline_spooler::{Job, NewJob};
use ring::digest;

use super::call::Call;
use crate::access::Site;
use crate::refusal::{Refusal, Result};
use crate::transport::header;

const KEY_HEADER: &str = "idempotency-key";
/// Marks the answer to a request whose key had been used before.
pub(crate) const REPLAYED_HEADER: &str = "idempotent-replayed";
const MAX_KEY_BYTES: usize = 255;

/// The key under which the spooler remembers this job, if the request has an `Idempotency-Key`.
///
/// Senders choose their keys without knowing of each other, so a key counts only for one printer,
/// user and site. The document's password counts too: without it, having a locked document must
/// not give access to its paper.
pub(super) fn stored_key(call: &Call, job: &NewJob) -> Result<Option<String>> {
    let password = job.options.get("document-password");
    let password = password.map_or("", String::as_str);
    hashed_key(call, &job.printer, &job.user, &[password])
}

/// The same for a reprint of `old`. Its key counts only for reprints of that job on that printer.
pub(super) fn stored_reprint_key(
    call: &Call,
    old: &Job,
    printer: Option<&str>,
) -> Result<Option<String>> {
    let number = old.id.to_string();
    hashed_key(
        call,
        printer.unwrap_or(&old.printer),
        &call.user,
        &["reprint", &number],
    )
}

fn hashed_key(call: &Call, printer: &str, user: &str, more: &[&str]) -> Result<Option<String>> {
    if !call.head.headers.contains_key(KEY_HEADER) {
        return Ok(None);
    }
    // The IETF's draft puts the key in quotes, and most senders do not.
    let key = header(call.head, KEY_HEADER).trim_matches('"');
    if key.is_empty() || key.len() > MAX_KEY_BYTES {
        let message = format!("an Idempotency-Key must be 1 to {MAX_KEY_BYTES} ASCII characters");
        return Err(Refusal::bad_request(message));
    }
    let site = match &call.client.site {
        Site::Allowed(origin) => origin.to_string(),
        Site::Own | Site::Foreign => String::new(),
    };
    let mut hash = digest::Context::new(&digest::SHA256);
    for part in [key, printer, user, &site].iter().chain(more) {
        hash.update(&(part.len() as u64).to_be_bytes());
        hash.update(part.as_bytes());
    }
    Ok(Some(BASE64_URL_SAFE_NO_PAD.encode(hash.finish())))
}
