//! The commands that change a job or a printer with one request.

use anyhow::{Result, ensure};
use dotline_ippserver::api::{Job, Printer};

use crate::client::{self, Client};
use crate::output::printable;

#[derive(clap::Args)]
pub struct JobArgs {
    /// The jobs' numbers
    #[arg(required = true, value_name = "JOB")]
    jobs: Vec<u32>,
    #[command(flatten)]
    client: client::Args,
}

#[derive(clap::Args)]
pub struct MoveArgs {
    #[command(flatten)]
    pub jobs: JobArgs,
    /// The printer that is to print them
    #[arg(required = true)]
    pub printer: String,
}

#[derive(clap::Args)]
pub struct ReprintArgs {
    #[command(flatten)]
    pub jobs: JobArgs,
    /// The printer [default: each job's own]
    #[arg(long, short = 'd', value_name = "NAME")]
    pub printer: Option<String>,
}

#[derive(clap::Args)]
pub struct PriorityArgs {
    /// The job's number
    job: u32,
    /// From 1 to 100; a higher one prints first
    priority: u8,
    #[command(flatten)]
    client: client::Args,
}

#[derive(clap::Args)]
pub struct PrinterArgs {
    /// The printer [default: the first]
    name: Option<String>,
    /// The same as NAME
    #[arg(long, short = 'd', value_name = "NAME", conflicts_with = "name")]
    printer: Option<String>,
    #[command(flatten)]
    pub client: client::Args,
}

#[derive(clap::Args)]
pub struct ResumeArgs {
    #[command(flatten)]
    pub printer: PrinterArgs,
    /// Also go on without the printer's XON, signals or answers; if it is not ready, data is lost
    #[arg(long)]
    pub force: bool,
}

impl PrinterArgs {
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref().or(self.printer.as_deref())
    }

    /// A client, and the printer's path.
    pub fn connect(&self) -> Result<(Client, String)> {
        let client = self.client.connect()?;
        let path = client.printer_path(self.name())?;
        Ok((client, path))
    }
}

/// Acts on every job, also after one has refused. Some actions take another `printer`.
pub fn jobs(args: &JobArgs, action: &str, printer: Option<&str>) -> Result<()> {
    let client = args.client.connect()?;
    let query = printer.map(|printer| ("printer", printer));
    let mut failures = Vec::new();
    for id in &args.jobs {
        match client.post::<Job>(&format!("jobs/{id}/{action}"), query.as_slice(), "") {
            Ok(job) if printer.is_some() => {
                outln!(
                    "job {} is {} on {}",
                    job.id,
                    job.state,
                    printable(&job.printer)
                );
            }
            Ok(job) => outln!("job {} is {}", job.id, job.state),
            Err(error) => failures.push(error.to_string()),
        }
    }
    failures.dedup();
    ensure!(failures.is_empty(), "{}", failures.join("; "));
    Ok(())
}

pub fn priority(args: &PriorityArgs) -> Result<()> {
    let path = format!("jobs/{}/priority", args.job);
    let priority = args.priority.to_string();
    let job: Job = args
        .client
        .connect()?
        .post(&path, &[("priority", &priority)], "")?;
    outln!("job {} has priority {}", job.id, job.priority);
    Ok(())
}

pub fn printer(args: &PrinterArgs, action: &str, query: &[(&str, &str)]) -> Result<()> {
    let (client, path) = args.connect()?;
    let printer: Printer = client.post(&format!("{path}/{action}"), query, "")?;
    let state = printable(&format!("{}: {}", printer.name, printer.message));
    outln!("{state} Paper: {}%.", printer.paper_percent);
    Ok(())
}

pub fn drawer(args: &PrinterArgs) -> Result<()> {
    let (client, path) = args.connect()?;
    let printer: Printer = client.post(&format!("{path}/drawer"), &[], "")?;
    outln!("{} was told to open its drawer.", printable(&printer.name));
    Ok(())
}
