//! `dotline print` and `dotline test-page`.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use serde_json::Value;
use ureq::{AsSendBody, SendBody};

use super::control::PrinterArgs;
use crate::client::{self, Client};
use crate::job_options::JobOptions;
use crate::stream;
use crate::table::text;

/// Without `--wait`, a job is watched for at most this long, to tell at once of a document that cannot print.
const RENDER_TIME: Duration = Duration::from_secs(3);
/// A job outlives a restart of its server, and so does the wait for it.
const RESTART_TIME: Duration = Duration::from_secs(10);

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
    // No job starts unless every file can be read.
    args.files
        .iter()
        .filter(|path| !path.exists() || path.is_dir())
        .try_for_each(|path| stream::open(path).map(drop))?;
    let client = args.client.connect()?;
    let path = client.printer_path(args.printer.as_deref())? + "/jobs";
    let mut fields = args.options.map();
    fields.extend(
        args.priority
            .map(|priority| ("priority".into(), priority.to_string())),
    );
    for (name, _) in [("hold", args.hold), ("raw", args.raw)]
        .into_iter()
        .filter(|(_, is_set)| *is_set)
    {
        fields.insert(name.into(), "true".into());
    }
    let mut send = |file: &Path| {
        let own_name = file.file_name().unwrap_or_default().display().to_string();
        fields.insert("name".into(), args.name.clone().unwrap_or(own_name));
        if file.is_file() {
            submit(&client, &path, &fields, std::fs::File::open(file)?)
        } else {
            submit(
                &client,
                &path,
                &fields,
                SendBody::from_owned_reader(stream::open(file)?),
            )
        }
    };
    let jobs = args
        .files
        .iter()
        .map(|file| send(file).with_context(|| file.display().to_string()));
    follow(&client, &jobs.collect::<Result<Vec<_>>>()?, args.wait)
}

pub fn test_page(args: &TestPageArgs) -> Result<()> {
    let (client, path) = args.printer.connect()?;
    follow(
        &client,
        &[submit(
            &client,
            &(path + "/test-page"),
            &args.options.map(),
            "",
        )?],
        args.wait,
    )
}

fn submit(
    client: &Client,
    path: &str,
    fields: &dotline_spooler::OptionMap,
    body: impl AsSendBody,
) -> Result<Value> {
    let query: Vec<_> = fields
        .iter()
        .map(|(name, value)| (name.as_str(), value.as_str()))
        .collect();
    let job = client.post(path, &query, body)?;
    say!(
        "job {} queued on {}: {}",
        job["id"],
        text(&job["printer"]),
        text(&job["name"])
    )?;
    Ok(job)
}

/// Watches the jobs until they end, or only until they are rendered. It fails if one cannot print.
fn follow(client: &Client, jobs: &[Value], to_the_end: bool) -> Result<()> {
    let (start, mut failures) = (Instant::now(), Vec::new());
    for id in jobs.iter().map(|job| &job["id"]) {
        let (mut shown, mut heard_at) = (String::new(), Instant::now());
        let job = loop {
            match client.get(&format!("jobs/{id}"), &[]) {
                Err(_) if to_the_end && heard_at.elapsed() < RESTART_TIME => {}
                Err(error) => return Err(error),
                Ok(job) if !job["finished"].is_null() => break job,
                Ok(job) if to_the_end => {
                    heard_at = Instant::now();
                    show(&mut shown, progress(client, &job));
                }
                Ok(job) if !job["bytes"].is_null() || start.elapsed() > RENDER_TIME => break job,
                Ok(_) => {}
            }
            std::thread::sleep(
                (start.elapsed() / 4).clamp(Duration::from_millis(5), Duration::from_millis(250)),
            );
        };
        show(&mut shown, String::new());
        let (state, message) = (text(&job["state"]), text(&job["message"]));
        let outcome = format!(
            "job {id} {state}{}{message}",
            if message.is_empty() { "" } else { ": " }
        );
        if matches!(state.as_str(), "aborted" | "canceled") {
            failures.push(outcome);
        } else if to_the_end || !message.is_empty() {
            say!("{outcome}")?;
        }
    }
    if failures.is_empty() {
        Ok(())
    } else {
        bail!("{}", failures.join("; "))
    }
}

fn progress(client: &Client, job: &Value) -> String {
    let printer = client
        .get(&format!("printers/{}", text(&job["printer"])), &[])
        .unwrap_or_default();
    let state = match (printer["state"].as_str(), job["state"].as_str()) {
        (Some("paused" | "stalled" | "offline"), _) => text(&printer["message"]),
        (_, Some("printing")) => format!(
            "{:.0} s left",
            job["seconds_left"].as_f64().unwrap_or(0.0).ceil()
        ),
        _ => text(&job["state"]),
    };
    format!("job {}: {}%, {state}", job["id"], job["percent"])
}

/// Rewrites one line on a terminal. Elsewhere each change of state or of the seconds left is a line.
fn show(shown: &mut String, line: String) {
    const TERMINAL_COLUMNS: usize = 79;
    let (before, mut out) = (std::mem::replace(shown, line), std::io::stderr());
    let state = |line: &str| line.split_once('%').map(|(_, state)| state.to_owned());
    let is_news = !shown.is_empty() && state(&before) != state(shown);
    let _ = match out.is_terminal() {
        true if shown.len() <= TERMINAL_COLUMNS => write!(out, "\r{shown:TERMINAL_COLUMNS$}\r"),
        _ if is_news => writeln!(out, "{shown}"),
        _ => Ok(()),
    };
}
