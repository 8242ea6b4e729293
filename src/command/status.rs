//! `dotline status`.

use dotline_ippserver::api::Printer;

use super::control::PrinterArgs;
use crate::table::Format;

#[derive(clap::Args)]
#[command(mut_arg("name", |name| name.help("The printer [default: all]")))]
pub struct Args {
    #[command(flatten)]
    printer: PrinterArgs,
    #[command(flatten)]
    format: Format,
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
        })
}

/// What the printer says of its paper, or else what is left by count.
fn paper(printer: &Printer) -> String {
    match printer.sensors {
        Some(sensors) if sensors.paper_out => "out".into(),
        Some(sensors) if sensors.paper_low => "low".into(),
        _ => format!("{}%", printer.paper_percent),
    }
}
