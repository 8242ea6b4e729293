//! The routes of the JSON API that change the configuration, and those that help with it.

use std::io::Read;
use std::sync::Arc;

use dotline_spooler::Port;
use hyper::StatusCode;
use hyper::header::{ETAG, HeaderValue, IF_MATCH, LOCATION};
use ipp::model::StatusCode::{ClientErrorForbidden, ClientErrorNotPossible};
use ring::digest;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::call::Call;
use super::{API_PATH, view};
use crate::access::Client;
use crate::config::Origin;
use crate::editor::{EditError, Editor, PrinterKeys};
use crate::refusal::{Refusal, Result};
use crate::state::LEAST_PASSWORD_CHARACTERS;
use crate::state::hash_password;
use crate::transport::{Response, header, json};
use crate::{api, lock};

const MAX_BODY_BYTES: u64 = 160 << 10;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ServerChange {
    loopback_only: Option<bool>,
    announce_mopria: Option<bool>,
    allow_origins: Option<Vec<String>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct NewName {
    name: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FirstPassword {
    token: String,
    password: String,
}

fn unguarded_editor(client: &Client) -> Result<Arc<dyn Editor>> {
    let message = "this server's configuration cannot be changed through its API";
    let editor = client.shared.editor();
    editor.ok_or_else(|| Refusal::new(ClientErrorNotPossible, message))
}

pub(super) fn editor(client: &Client) -> Result<Arc<dyn Editor>> {
    client.require_admin_password()?;
    unguarded_editor(client)
}

/// Reads the body. `example` shows what it should be.
pub(super) fn body<T: DeserializeOwned>(call: &mut Call, example: &str) -> Result<T> {
    let mut bytes = Vec::new();
    call.body.take(MAX_BODY_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_BODY_BYTES {
        let message = format!("the body is longer than {MAX_BODY_BYTES} bytes");
        return Err(Refusal::bad_request(message));
    }
    // Windows PowerShell and Notepad put a byte order mark before UTF-8.
    let text = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes);
    serde_json::from_slice(text).map_err(|error| {
        Refusal::bad_request(format!("the body must be JSON such as {example}: {error}"))
    })
}

/// The name that the body gives, if any, and its other keys.
fn named_keys(call: &mut Call) -> Result<(Option<String>, PrinterKeys)> {
    let example = r#"{"name": "panel", "model": "ipp144", "device": "serial:/dev/ttyUSB0"}"#;
    let mut keys: PrinterKeys = body(call, example)?;
    match keys.remove("name") {
        Some(Value::String(name)) => Ok((Some(name), keys)),
        Some(_) => Err(Refusal::bad_request("`name` must be text in quotes")),
        None => Ok((None, keys)),
    }
}

/// The name of a printer as the configuration spells it.
fn served_name(client: &Client, name: &str) -> Result<String> {
    Ok(client.spooler.printer(name)?.config.name.clone())
}

pub(super) fn add_printer(call: &mut Call) -> Result<Response> {
    let client = call.client;
    let editor = editor(client)?;
    let (Some(name), keys) = named_keys(call)? else {
        return Err(Refusal::bad_request("the printer needs a `name`"));
    };
    editor.add_printer(&name, keys)?;
    tracing::info!(printer = name, "added");
    let printer = view::printer(client, &client.spooler.printer(&name)?);
    let mut response = json(StatusCode::CREATED, printer);
    if let Ok(path) = HeaderValue::try_from(format!("{API_PATH}printers/{name}")) {
        response.headers_mut().insert(LOCATION, path);
    }
    Ok(response)
}

/// Names one state of a printer's keys. It follows from the keys alone, so it also changes with the
/// configuration file, and outlasts a restart.
fn entity_tag(keys: &PrinterKeys) -> String {
    let text = Value::Object(keys.clone()).to_string();
    let hash = digest::digest(&digest::SHA256, text.as_bytes());
    let digits = hash.as_ref().iter().map(|byte| format!("{byte:02x}"));
    format!("\"{}\"", digits.collect::<String>())
}

/// Whether a list of tags from `If-Match` has `tag`. A proxy that compresses marks a tag as weak,
/// and it is still the same keys that it names.
fn has_tag(list: &str, tag: &str) -> bool {
    let mut listed = list.split(',').map(str::trim);
    list == "*" || listed.any(|listed| listed.trim_start_matches("W/") == tag)
}

pub(super) fn change_printer(call: &mut Call, name: &str) -> Result<Response> {
    let client = call.client;
    let editor = editor(client)?;
    let name = served_name(client, name)?;
    let (new_name, keys) = named_keys(call)?;
    if new_name.is_some_and(|new_name| !new_name.eq_ignore_ascii_case(&name)) {
        return Err(Refusal::bad_request(format!(
            "a printer keeps its name here; POST the new one to printers/{name}/rename"
        )));
    }
    let _editing = lock(&client.shared.editing);
    if call.head.headers.contains_key(IF_MATCH) {
        let tag = entity_tag(&editor.printer_keys(&name)?);
        if !has_tag(header(call.head, IF_MATCH), &tag) {
            let error = format!(
                "the settings of {name} have been changed since they were read; read them again"
            );
            return Ok(json(
                StatusCode::PRECONDITION_FAILED,
                api::Failure { error },
            ));
        }
    }
    editor.change_printer(&name, keys)?;
    tracing::info!(printer = name, "changed");
    let printer = view::printer(client, &client.spooler.printer(&name)?);
    Ok(json(StatusCode::OK, printer))
}

pub(super) fn rename_printer(call: &mut Call, name: &str) -> Result<api::Printer> {
    let client = call.client;
    let editor = editor(client)?;
    let name = served_name(client, name)?;
    let NewName { name: new_name } = body(call, r#"{"name": "till"}"#)?;
    let _editing = lock(&client.shared.editing);
    editor.rename_printer(&name, &new_name)?;
    tracing::info!(printer = new_name, was = name, "renamed");
    Ok(view::printer(client, &client.spooler.printer(&new_name)?))
}

pub(super) fn make_default(client: &Client, name: &str) -> Result<api::Printer> {
    let editor = editor(client)?;
    let name = served_name(client, name)?;
    editor.set_default_printer(&name)?;
    tracing::info!(printer = name, "made the default");
    Ok(view::printer(client, &client.spooler.printer(&name)?))
}

/// Gives the printer as it last was.
pub(super) fn remove_printer(client: &Client, name: &str) -> Result<api::Printer> {
    let editor = editor(client)?;
    let printer = view::printer(client, &client.spooler.printer(name)?);
    let _editing = lock(&client.shared.editing);
    editor.remove_printer(&printer.name)?;
    tracing::info!(printer = printer.name, "removed");
    Ok(printer)
}

pub(super) fn printer_keys(client: &Client, name: &str) -> Result<Response> {
    let editor = editor(client)?;
    let name = served_name(client, name)?;
    let mut keys = editor.printer_keys(&name)?;
    let tag = entity_tag(&keys);
    keys.insert("name".into(), name.into());
    let mut response = json(StatusCode::OK, keys);
    if let Ok(tag) = HeaderValue::try_from(tag) {
        response.headers_mut().insert(ETAG, tag);
    }
    Ok(response)
}

pub(super) fn ports(client: &Client) -> Result<Vec<Port>> {
    client.require_admin_password()?;
    let mut ports = dotline_spooler::ports().map_err(|error| {
        let message = format!("cannot list the serial ports: {error}");
        Refusal::new(ClientErrorNotPossible, message)
    })?;
    ports.extend(dotline_spooler::usb_ports());
    ports.extend(dotline_spooler::spooler_ports());
    Ok(ports)
}

pub(super) fn change_server(call: &mut Call) -> Result<api::Server> {
    let editor = editor(call.client)?;
    let change: ServerChange = body(call, r#"{"loopback_only": false}"#)?;
    // Only one setting may change at a time, since a refusal of a second would leave the first
    // changed.
    match (
        change.loopback_only,
        change.announce_mopria,
        change.allow_origins,
    ) {
        (Some(is_loopback_only), None, None) => editor.set_loopback_only(is_loopback_only)?,
        (None, Some(is_announced), None) => editor.set_announce_mopria(is_announced)?,
        (None, None, Some(sites)) => {
            let mut origins = Vec::new();
            for site in sites {
                let origin = site.parse::<Origin>();
                origins.push(origin.map_err(|error| Refusal::bad_request(error.to_string()))?);
            }
            editor.set_allowed_origins(&origins)?;
        }
        _ => {
            let message = "give either `loopback_only`, `announce_mopria` or `allow_origins`";
            return Err(Refusal::bad_request(message));
        }
    }
    Ok(view::server(call.client))
}

pub(super) fn signed_in(client: &Client) -> Option<api::Password> {
    if client.knows_admin_password() {
        Some(api::Password::Admin)
    } else {
        client
            .knows_print_password()
            .then_some(api::Password::Print)
    }
}

pub(super) fn set_first_password(call: &mut Call) -> Result<api::Server> {
    let client = call.client;
    client.require_encryption()?;
    let editor = unguarded_editor(client)?;
    let FirstPassword { token, password } = body(call, r#"{"token": "...", "password": "..."}"#)?;
    if client.setup.settings.admin_password.is_some() {
        let message = "this link no longer works, because the admin password is set";
        return Err(Refusal::new(ClientErrorForbidden, message));
    } else if !client.shared.setup_token.is(&token) {
        let message = "this link is wrong, or older than the server's last start; run \
                       `dotline setup` on the server for the right one";
        return Err(Refusal::new(ClientErrorForbidden, message));
    } else if password.chars().count() < LEAST_PASSWORD_CHARACTERS {
        let message = format!("the password needs at least {LEAST_PASSWORD_CHARACTERS} characters");
        return Err(Refusal::bad_request(message));
    }
    let hash = hash_password(&password).map_err(|error| EditError::NotStored(error.to_string()))?;
    let outcome = editor.set_first_password(&hash);
    if matches!(outcome, Err(EditError::NotStored(_))) {
        client.shared.setup_token.restore(token);
    }
    outcome?;
    tracing::info!("the admin password is set");
    Ok(view::server(client))
}
