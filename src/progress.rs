//! Follows jobs that the command line has queued, and tells their outcome.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use dotline_ippserver::api::{Job, JobState, Printer, PrinterState};
use dotline_spooler::JobId;

use crate::client::Client;
use crate::output::printable;

/// Without `--wait`, jobs are followed for at most this long, which is enough to report most
/// documents that cannot print.
const RENDER_TIME: Duration = Duration::from_secs(3);
/// With `--wait`, the server may be away for this long, as it is while it restarts.
const RESTART_TIME: Duration = Duration::from_secs(10);
const TERMINAL_COLUMNS: usize = 79;

/// Follows the jobs until they end, or else until they are rendered. It fails if one cannot print.
pub fn follow(client: &Client, jobs: &[Job], to_the_end: bool) -> Result<()> {
    let start = Instant::now();
    let mut failures = Vec::new();
    for job in jobs {
        let job = if to_the_end {
            wait_until_ended(client, job.id, start)?
        } else {
            wait_until_rendered(client, job.id, start)?
        };
        let mut outcome = format!("job {} {}", job.id, job.state);
        if !job.message.is_empty() {
            outcome += &format!(": {}", printable(&job.message));
        }
        if matches!(job.state, JobState::Aborted | JobState::Canceled) {
            failures.push(outcome);
        } else if to_the_end || !job.message.is_empty() {
            outln!("{outcome}");
        }
    }
    ensure!(failures.is_empty(), "{}", failures.join("; "));
    Ok(())
}

fn wait_until_rendered(client: &Client, id: JobId, start: Instant) -> Result<Job> {
    loop {
        let job: Job = client.get(&format!("jobs/{id}"), &[])?;
        if job.finished.is_some() || job.bytes.is_some() || start.elapsed() > RENDER_TIME {
            return Ok(job);
        }
        pause(start);
    }
}

fn wait_until_ended(client: &Client, id: JobId, start: Instant) -> Result<Job> {
    let mut display = ProgressDisplay::default();
    let mut last_answer = Instant::now();
    loop {
        match client.get::<Job>(&format!("jobs/{id}"), &[]) {
            Ok(job) if job.finished.is_some() => return Ok(job),
            Ok(job) => {
                last_answer = Instant::now();
                display.show(&job, activity(client, &job));
            }
            Err(_) if last_answer.elapsed() < RESTART_TIME => {}
            Err(error) => return Err(error),
        }
        pause(start);
    }
}

/// Waits before the next question: briefly at first, so that a short job is reported at once.
fn pause(start: Instant) {
    let (shortest, longest) = (Duration::from_millis(5), Duration::from_millis(250));
    std::thread::sleep((start.elapsed() / 4).clamp(shortest, longest));
}

/// What an unended job is doing, or what it is waiting for.
fn activity(client: &Client, job: &Job) -> String {
    use PrinterState::{Offline, Paused, Stalled};
    match client.get::<Printer>(&format!("printers/{}", job.printer), &[]) {
        Ok(printer) if matches!(printer.state, Paused | Stalled | Offline) => {
            printable(&printer.message)
        }
        _ if job.state == JobState::Printing => format!("{:.0} s left", job.seconds_left.ceil()),
        _ => job.state.to_string(),
    }
}

/// Progress on standard error. A terminal gets one line that is rewritten, and a file or a pipe
/// gets a line for each change of activity.
#[derive(Default)]
struct ProgressDisplay {
    last_activity: String,
}

impl ProgressDisplay {
    fn show(&mut self, job: &Job, activity: String) {
        let text = format!("job {}: {}%, {activity}", job.id, job.percent);
        if std::io::stderr().is_terminal() && text.len() <= TERMINAL_COLUMNS {
            rewrite_terminal_line(&text);
        } else if activity != self.last_activity {
            errln!("{text}");
        }
        self.last_activity = activity;
    }
}

impl Drop for ProgressDisplay {
    fn drop(&mut self) {
        if std::io::stderr().is_terminal() {
            rewrite_terminal_line("");
        }
    }
}

pub fn rewrite_terminal_line(text: &str) {
    let _ = write!(std::io::stderr(), "\r{text:TERMINAL_COLUMNS$}\r");
}
