//! Waits with a till for its job. A cashier tries again after a failure, so a job is withdrawn
//! before its till hears of one.

use std::time::{Duration, Instant};

use dotline_spooler::{Job, JobId, JobState, PrinterStatus, Reason};

use super::Outcome;
use super::answer::{Code, Failure};
use crate::web::call::Call;

const LOOK: Duration = Duration::from_millis(20);
/// How much longer a printer is waited for if only its handshake says that it is not ready. It may
/// be working through its buffer.
const BUSY_TIME: Duration = Duration::from_secs(7);
/// A job that is about to end gets this long beyond its timeout, or it would print twice.
const GRACE: Duration = Duration::from_secs(2);
/// A client that closes its side within this time of its request may still read the answer.
const HANG_UP_TIME: Duration = Duration::from_secs(1);

/// Why a job cannot print without a person's help, if that is sure.
pub(super) fn hopeless(printer: &PrinterStatus) -> Option<Failure> {
    let is_held = matches!(printer.reason, Some(Reason::NotReady | Reason::Xoff));
    let may_be_busy = is_held && printer.printing.is_some();
    Failure::of_printer(printer).filter(|_| !may_be_busy && printer.taken_over_by.is_none())
}

pub(super) fn until_printed(call: &Call, id: JobId, deadline: Instant) -> Outcome {
    let spooler = call.client.spooler;
    let failure = match watch(call, id, deadline) {
        Ok(job) => return outcome_of(&job),
        Err(failure) => failure,
    };
    let why = format!(
        "withdrawn, since its till was told that it failed: {}",
        failure.reason
    );
    match spooler.abort(id, &why) {
        Ok(_) => Err(failure),
        // It may have ended in the meantime.
        Err(_) => match spooler.job(id) {
            Ok(job) if job.finished.is_some() => outcome_of(&job),
            _ => Err(failure),
        },
    }
}

fn outcome_of(job: &Job) -> Outcome {
    match job.state {
        JobState::Completed => Ok(()),
        _ => Err(Failure::of_job(job)),
    }
}

/// Gives the job once it has ended, or says why it is waited for no longer.
fn watch(call: &Call, id: JobId, deadline: Instant) -> Result<Job, Failure> {
    let spooler = call.client.spooler;
    let start = Instant::now();
    let (mut ready_at, mut has_stayed) = (start, false);
    loop {
        let job = spooler.job(id)?;
        if job.finished.is_some() {
            return Ok(job);
        } else if spooler.is_stopped() {
            return Err(Failure::new(Code::PrintSystemError, "the server stops"));
        }
        let (now, printer) = (Instant::now(), spooler.printer(&job.printer)?);
        match Failure::of_printer(&printer) {
            None => ready_at = now,
            Some(failure) if now >= deadline.min(ready_at + BUSY_TIME) => return Err(failure),
            Some(_) => hopeless(&printer).map_or(Ok(()), Err)?,
        }
        let is_printing = job.state == JobState::Printing;
        let is_nearly_done = is_printing && job.progress.seconds_left <= GRACE.as_secs_f64();
        if now >= deadline + GRACE * u32::from(is_nearly_done) {
            let why = "it had not printed when the till's timeout ran out";
            return Err(Failure::new(Code::Timeout, why));
        }
        if !call.has_hung_up() {
            has_stayed = now >= start + HANG_UP_TIME;
        } else if has_stayed && !is_printing {
            return Err(Failure::new(Code::Timeout, "the till stopped waiting"));
        }
        std::thread::sleep(LOOK);
    }
}
