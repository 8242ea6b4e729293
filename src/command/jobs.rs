//! `dotline jobs`.

use crate::client;
use crate::table::{Format, text};

#[derive(clap::Args)]
pub struct Args {
    /// Only this printer's
    #[arg(long, short = 'd', value_name = "NAME")]
    printer: Option<String>,
    /// Only those that have not ended
    #[arg(long, conflicts_with = "all")]
    queued: bool,
    /// The whole history [default: the queue, then the latest 20]
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    client: client::Args,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let mut query = Vec::from_iter(args.printer.as_deref().map(|name| ("printer", name)));
    if !args.all {
        query.push(("history", if args.queued { "0" } else { "20" }));
    }
    let jobs = args.client.connect()?.get("jobs", &query)?;
    args.format.list(
        &jobs,
        "There is no job.",
        ["JOB", "PRINTER", "STATE", "DONE", "USER", "NAME", ""],
        |job| {
            let [id, printer, state, done, user, name, message] = [
                "id", "printer", "state", "percent", "user", "name", "message",
            ]
            .map(|field| text(&job[field]));
            [
                id,
                printer,
                state,
                done + "%",
                user,
                name.chars().take(40).collect(),
                message,
            ]
        },
    )
}
