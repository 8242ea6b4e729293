//! `dotline check`.

use anyhow::{Result, bail, ensure};
use dotline_ippserver::api::{Printer, PrinterState};
use dotline_spooler::PrinterConfig;
use serde::Serialize;

use crate::client;
use crate::config::{Location, StateFolder};
use crate::table::Format;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    state: StateFolder,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    client: client::Args,
}

/// What the check of one printer found. The fields' names are those of `--json`.
#[derive(Serialize)]
struct Finding {
    name: String,
    device: String,
    /// The settings of its serial line.
    line: String,
    ok: bool,
    message: String,
}

pub fn run(args: &Args) -> Result<()> {
    let stored = args.location.load_with(&args.state)?;
    let (settings, path) = (stored.settings()?, args.location.path());
    settings.server.check_certificate()?;
    // A port that a running server has open cannot be opened again, so the server is asked about
    // it.
    let client = args.client.connect_to(settings.server.listen);
    let served = client
        .and_then(|client| client.printers())
        .unwrap_or_default();
    let printers = settings.spooler.printers.iter();
    let findings: Vec<Finding> = printers.map(|printer| check(printer, &served)).collect();
    if !args.format.json {
        let verdict = if path.exists() {
            "is valid"
        } else {
            "does not exist"
        };
        outln!("{} {verdict}.", path.display());
        for part in stored.changes.parts() {
            let place = stored.changes.path().display();
            outln!("The web page has set {part}; that is kept in {place}.");
        }
    }
    let if_empty = "No printer is configured, so a virtual one is served. `dotline setup` leads to the web \
         page, where a real one is added.";
    let headings = ["PRINTER", "DEVICE", "LINE", ""];
    args.format.list(&findings, if_empty, headings, |finding| {
        [
            &finding.name,
            &finding.device,
            &finding.line,
            &finding.message,
        ]
        .map(String::clone)
    })?;
    if let Some(out) = stored.left_out.first() {
        bail!("{out}");
    }
    let failures = findings.iter().filter(|finding| !finding.ok).count();
    ensure!(
        failures == 0,
        "{failures} of the printers cannot be reached; see above"
    );
    Ok(())
}

fn check(printer: &PrinterConfig, served: &[Printer]) -> Finding {
    let device = printer.device.to_string();
    let is_same =
        |live: &&Printer| live.name == printer.name && live.device.as_ref() == Some(&device);
    let (ok, message) = match served.iter().find(is_same) {
        Some(live) if live.state == PrinterState::Offline => (false, live.message.clone()),
        Some(live) => (true, format!("In use by the server: {}", live.message)),
        None => match printer.try_device() {
            Ok(is_ready) => (true, open_port_message(is_ready).into()),
            Err(error) => (false, format!("{error}.")),
        },
    };
    Finding {
        name: printer.name.clone(),
        device,
        line: printer.line_settings(),
        ok,
        message,
    }
}

/// `is_ready` is `None` where there is no handshake to ask.
fn open_port_message(is_ready: Option<bool>) -> &'static str {
    match is_ready {
        Some(true) => "The port opens, and the printer is ready.",
        Some(false) => {
            "The port opens, but the printer is not ready or its handshake is not wired."
        }
        None => "The port opens.",
    }
}
