//! The routes of the JSON API that change the configuration, and those that help with it.

use std::io::Read;
use std::sync::Arc;

use dotline_spooler::Port;
use hyper::StatusCode;
use hyper::header::{HeaderValue, LOCATION};
use ipp::model::StatusCode::{ClientErrorForbidden, ClientErrorNotPossible};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::call::Call;
use super::{API_PATH, view};
use crate::access::Client;
use crate::api;
use crate::editor::{EditError, Editor, PrinterKeys};
use crate::refusal::{Refusal, Result};
use crate::state::hash_password;
use crate::transport::{Response, json};

const MAX_BODY_BYTES: u64 = 16 << 10;
const LEAST_PASSWORD_CHARACTERS: usize = 8;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ServerChange {
    loopback_only: bool,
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

fn editor(client: &Client) -> Result<Arc<dyn Editor>> {
    client.require_admin_password()?;
    unguarded_editor(client)
}

/// Reads the body. `example` shows what it should be.
fn body<T: DeserializeOwned>(call: &mut Call, example: &str) -> Result<T> {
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

pub(super) fn change_printer(call: &mut Call, name: &str) -> Result<api::Printer> {
    let client = call.client;
    let editor = editor(client)?;
    let name = served_name(client, name)?;
    let (new_name, keys) = named_keys(call)?;
    if new_name.is_some_and(|new_name| !new_name.eq_ignore_ascii_case(&name)) {
        return Err(Refusal::bad_request(
            "a printer keeps its name, by which clients and jobs know it; change its \
             `description`, or remove it and add another",
        ));
    }
    editor.change_printer(&name, keys)?;
    tracing::info!(printer = name, "changed");
    Ok(view::printer(client, &client.spooler.printer(&name)?))
}

/// Gives the printer as it last was.
pub(super) fn remove_printer(client: &Client, name: &str) -> Result<api::Printer> {
    let editor = editor(client)?;
    let printer = view::printer(client, &client.spooler.printer(name)?);
    editor.remove_printer(&printer.name)?;
    tracing::info!(printer = printer.name, "removed");
    Ok(printer)
}

pub(super) fn printer_keys(client: &Client, name: &str) -> Result<PrinterKeys> {
    let editor = editor(client)?;
    let name = served_name(client, name)?;
    let mut keys = editor.printer_keys(&name)?;
    keys.insert("name".into(), name.into());
    Ok(keys)
}

pub(super) fn ports(client: &Client) -> Result<Vec<Port>> {
    client.require_admin_password()?;
    let mut ports = dotline_spooler::ports().map_err(|error| {
        let message = format!("cannot list the serial ports: {error}");
        Refusal::new(ClientErrorNotPossible, message)
    })?;
    ports.extend(dotline_spooler::usb_ports());
    Ok(ports)
}

pub(super) fn change_server(call: &mut Call) -> Result<api::Server> {
    let editor = editor(call.client)?;
    let change: ServerChange = body(call, r#"{"loopback_only": false}"#)?;
    editor.set_loopback_only(change.loopback_only)?;
    Ok(view::server(call.client))
}

pub(super) fn set_first_password(call: &mut Call) -> Result<api::Server> {
    let client = call.client;
    client.require_encryption()?;
    let editor = unguarded_editor(client)?;
    let FirstPassword { token, password } = body(call, r#"{"token": "...", "password": "..."}"#)?;
    if client.setup.config.admin_password.is_some() {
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
