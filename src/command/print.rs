//! `dotline print` and `dotline test-page`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use dotline_ippserver::api::Job;
use dotline_spooler::OptionMap;
use ureq::{AsSendBody, SendBody};

use super::control::PrinterArgs;
use crate::client::{self, Client};
use crate::job_options::JobOptions;
use crate::output::printable;
use crate::{progress, stream};

#[derive(clap::Args)]
pub struct Args {
    /// The documents, each a job; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The printer [default: the first]
    #[arg(long, short = 'd', value_name = "NAME")]
    printer: Option<String>,
    #[command(flatten)]
    options: JobOptions,
    /// Show progress until the jobs have printed
    #[arg(long)]
    wait: bool,
    /// The job's name [default: the file's]
    #[arg(long)]
    name: Option<String>,
    /// From 1 to 100; a higher one prints first [default: 50]
    #[arg(long, value_name = "N")]
    priority: Option<u8>,
    /// Keep the jobs until `dotline release`
    #[arg(long)]
    hold: bool,
    /// The files are already in the printer's language
    #[arg(long)]
    raw: bool,
    #[command(flatten)]
    client: client::Args,
}

#[derive(clap::Args)]
pub struct TestPageArgs {
    #[command(flatten)]
    printer: PrinterArgs,
    #[command(flatten)]
    options: JobOptions,
    /// Show progress until the page has printed
    #[arg(long)]
    wait: bool,
}

pub fn run(args: &Args) -> Result<()> {
    // A wrong name fails before any job is queued. Other files are not opened yet: one may be a
    // pipe.
    for file in args
        .files
        .iter()
        .filter(|file| !file.exists() || file.is_dir())
    {
        stream::open(file)?;
    }
    let client = args.client.connect()?;
    let path = client.printer_path(args.printer.as_deref())? + "/jobs";
    let mut jobs = Vec::new();
    for file in &args.files {
        let job = submit_file(&client, &path, &args.query_for(file), file);
        jobs.push(job.with_context(|| file.display().to_string())?);
    }
    progress::follow(&client, &jobs, args.wait)
}

pub fn test_page(args: &TestPageArgs) -> Result<()> {
    let (client, path) = args.printer.connect()?;
    let job = submit(&client, &(path + "/test-page"), &args.options.map(), "")?;
    progress::follow(&client, &[job], args.wait)
}

impl Args {
    fn query_for(&self, file: &Path) -> OptionMap {
        // The server recognises a table by the job's name, and knows whether the printer wants one.
        // So the file's name sets `markup` here only if the job gets another name.
        let mut query = match self.name {
            Some(_) => self.options.map_for(file),
            None => self.options.map(),
        };
        let file_name = file.file_name().unwrap_or_default().display().to_string();
        query.insert("name".into(), self.name.clone().unwrap_or(file_name));
        if let Some(priority) = self.priority {
            query.insert("priority".into(), priority.to_string());
        }
        if self.hold {
            query.insert("hold".into(), "true".into());
        }
        if self.raw {
            query.insert("raw".into(), "true".into());
        }
        query
    }
}

fn submit_file(client: &Client, path: &str, query: &OptionMap, file: &Path) -> Result<Job> {
    if file.is_file() {
        // Sent with its length, a file that is too large is refused before it is uploaded.
        submit(client, path, query, std::fs::File::open(file)?)
    } else {
        submit(
            client,
            path,
            query,
            SendBody::from_owned_reader(stream::open(file)?),
        )
    }
}

fn submit(client: &Client, path: &str, query: &OptionMap, body: impl AsSendBody) -> Result<Job> {
    let pairs = query
        .iter()
        .map(|(name, value)| (name.as_str(), value.as_str()));
    let job: Job = client.post(path, &pairs.collect::<Vec<_>>(), body)?;
    let name = printable(job.name.as_deref().unwrap_or_default());
    outln!("job {} queued on {}: {name}", job.id, job.printer);
    Ok(job)
}
