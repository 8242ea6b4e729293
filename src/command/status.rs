//! `dotline status`.

use dotline_ippserver::api::{Printer, PrinterState};

use super::control::PrinterArgs;
use crate::output::printable;
use crate::table::Format;

#[derive(clap::Args)]
#[command(mut_arg("name", |name| name.help("The printer [default: all]")))]
pub struct Args {
    #[command(flatten)]
    printer: PrinterArgs,
    #[command(flatten)]
    format: Format,
    /// Fail if a printer is offline, stalled or paused
    #[arg(long)]
    check: bool,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let client = args.printer.client.connect()?;
    let printers = match args.printer.name() {
        None => client.printers()?,
        name => vec![client.get(&client.printer_path(name)?, &[])?],
    };
    let headings = ["PRINTER", "MODEL", "STATE", "JOBS", "PAPER", ""];
    args.format
        .list(&printers, "There is no printer.", headings, |printer| {
            [
                printer.name.clone(),
                printer.model.clone(),
                printer.state.to_string(),
                printer.queued_jobs.to_string(),
                paper(printer),
                printer.message.clone(),
            ]
        })?;
    let mut stopped = Vec::new();
    for Printer { name, state, .. } in printers.iter().filter(|_| args.check) {
        if !matches!(state, PrinterState::Idle | PrinterState::Printing) {
            stopped.push(format!("{name} is {state}"));
        }
    }
    anyhow::ensure!(stopped.is_empty(), "{}", printable(&stopped.join(", ")));
    Ok(())
}

/// What the printer says of its paper, or else what is left by count.
fn paper(printer: &Printer) -> String {
    match printer.sensors {
        Some(sensors) if sensors.paper_out => "out".into(),
        Some(sensors) if sensors.paper_low => "low".into(),
        _ => format!("{}%", printer.paper_percent),
    }
}
