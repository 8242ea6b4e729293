//! `dotline status`.

use super::control::PrinterArgs;
use crate::table::{Format, text};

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
        None => client.get("printers", &[])?,
        name => vec![client.get(&client.printer_path(name)?, &[])?].into(),
    };
    args.format.list(
        &printers,
        "There is no printer.",
        ["PRINTER", "MODEL", "STATE", "JOBS", "PAPER", ""],
        |printer| {
            let [name, model, state, jobs, paper, message] = [
                "name",
                "model",
                "state",
                "queued_jobs",
                "paper_percent",
                "message",
            ]
            .map(|field| text(&printer[field]));
            [name, model, state, jobs, paper + "%", message]
        },
    )
}
