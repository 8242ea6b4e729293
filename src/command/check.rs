//! `dotline check`.

use anyhow::{Result, ensure};
use dotline_spooler::PrinterConfig;
use serde_json::{Value, json};

use crate::client;
use crate::config::Location;
use crate::table::{Format, text};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    client: client::Args,
}

pub fn run(args: &Args) -> Result<()> {
    let (settings, path) = (args.location.load()?, args.location.path());
    settings.server.check_certificate()?;
    // A port that the running server holds is its to report on.
    let served = args
        .client
        .connect_to(settings.server.listen)
        .and_then(|client| client.get("printers", &[]));
    let served = served.unwrap_or_default();
    let results: Vec<Value> = settings
        .spooler
        .printers
        .iter()
        .map(|printer| check(printer, &served))
        .collect();
    let failures = results
        .iter()
        .filter(|result| result["ok"] == false)
        .count();
    if !args.format.json {
        say!(
            "{} {}.",
            path.display(),
            if path.exists() {
                "is valid"
            } else {
                "does not exist"
            }
        )?;
    }
    let none =
        "No printer is configured, so a virtual one is served. `dotline add` adds a real one.";
    args.format.list(
        &results.into(),
        none,
        ["PRINTER", "DEVICE", "LINE", ""],
        |result| ["name", "device", "line", "message"].map(|field| text(&result[field])),
    )?;
    ensure!(
        failures == 0,
        "{failures} of the printers cannot be reached; see above"
    );
    Ok(())
}

fn check(printer: &PrinterConfig, served: &Value) -> Value {
    let (name, device) = (printer.name.as_str(), printer.device.to_string());
    let live = served
        .as_array()
        .into_iter()
        .flatten()
        .find(|live| live["name"] == name && live["device"] == device);
    let (ok, message) = match live {
        Some(live) => (
            live["state"] != "offline",
            format!("In use by the server: {}", text(&live["message"])),
        ),
        None => match printer.try_device() {
            Ok(Some(true)) => (true, "The port opens, and the printer is ready.".into()),
            Ok(Some(false)) => (
                true,
                "The port opens, but the printer is not ready or its handshake is not wired."
                    .into(),
            ),
            Ok(None) => (true, "The port opens.".into()),
            Err(error) => (false, format!("{error}.")),
        },
    };
    json!({ "name": name, "device": device, "line": printer.line_settings(), "ok": ok, "message": message })
}
