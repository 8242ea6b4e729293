//! `dotline jobs`.

use dotline_ippserver::api::Job;
use jiff::Timestamp;
use jiff::tz::TimeZone;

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
    let client = args.client.connect()?;
    let mut jobs: Vec<Job> = client.get("jobs", &query)?;
    // The server gives a long history in pieces.
    while let Some(last) = jobs.last().filter(|job| args.all && job.finished.is_some()) {
        let before = last.id.to_string();
        let query = [&query[..], &[("before", &before)]].concat();
        let mut older: Vec<Job> = client.get("jobs", &query)?;
        older.retain(|job| job.finished.is_some());
        if older.is_empty() {
            break;
        }
        jobs.extend(older);
    }
    let headings = [
        "JOB", "PRINTER", "STATE", "DONE", "RECEIVED", "ENDED", "USER", "NAME", "",
    ];
    args.format
        .list(&jobs, "There is no job.", headings, |job| {
            let name = job.name.as_deref().unwrap_or_default();
            [
                job.id.to_string(),
                job.printer.clone(),
                job.state.to_string(),
                format!("{}%", job.percent),
                local_time(&job.created, "%Y-%m-%d %H:%M:%S"),
                end(job),
                job.user.clone().unwrap_or_default(),
                name.chars().take(NAME_CHARACTERS).collect(),
                job.message.clone(),
            ]
        })
}

/// A time of the API, in this machine's time zone.
fn local_time(time: &str, format: &str) -> String {
    match time.parse::<Timestamp>() {
        Ok(time) => time
            .to_zoned_datetime(TimeZone::system())
            .strftime(format)
            .to_string(),
        Err(_) => time.into(),
    }
}

/// When a job ended. The date is left out if it is that of the job's arrival.
fn end(job: &Job) -> String {
    let end = job.finished.as_deref().unwrap_or_default();
    let end = local_time(end, "%Y-%m-%d %H:%M:%S");
    end.trim_start_matches(&local_time(&job.created, "%Y-%m-%d "))
        .into()
}
