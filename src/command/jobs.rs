//! `dotline jobs`.

use dotline_ippserver::api::Job;

use crate::client;
use crate::table::Format;

const NAME_CHARACTERS: usize = 40;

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
    let jobs: Vec<Job> = args.client.connect()?.get("jobs", &query)?;
    let headings = ["JOB", "PRINTER", "STATE", "DONE", "USER", "NAME", ""];
    args.format
        .list(&jobs, "There is no job.", headings, |job| {
            let name = job.name.as_deref().unwrap_or_default();
            [
                job.id.to_string(),
                job.printer.clone(),
                job.state.to_string(),
                format!("{}%", job.percent),
                job.user.clone().unwrap_or_default(),
                name.chars().take(NAME_CHARACTERS).collect(),
                job.message.clone(),
            ]
        })
}
