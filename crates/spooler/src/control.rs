//! What people do to jobs and printers. Only a device command waits for the printer.

use std::sync::Arc;
use std::time::Duration;

use dotline_raster::{Answer, DeviceCommand};

use crate::job::plain_name;
use crate::queue::{PendingCommand, Signal};
use crate::{Error, Job, JobId, JobKind, JobState, NewJob, PrinterConfig, Spooler, lock};

impl Spooler {
    /// Cancels a job. If it is printing, its current segment is finished when the printer is ready
    /// for it.
    pub fn cancel(&self, id: JobId) -> Result<Job, Error> {
        let ended = self.end(id, JobState::Canceled, None)?;
        self.report_change(id, ended, "cancelled")
    }

    /// Ends a job that cannot be completed, such as one whose upload broke off.
    pub fn abort(&self, id: JobId, why: &str) -> Result<Job, Error> {
        let ended = self.end(id, JobState::Aborted, Some(why))?;
        self.report_change(id, ended, "aborted")
    }

    fn end(&self, id: JobId, state: JobState, message: Option<&str>) -> Result<bool, Error> {
        let job = self.job(id)?;
        // The queue also stores the progress, but not until a stalled printer has taken its
        // segment.
        if job.state == JobState::Printing {
            let store = lock(&self.0.store);
            store.unsynced_transaction(|| store.set_bytes_done(id, job.progress.bytes))?;
        }
        job.span().in_scope(|| self.0.end_job(&job, state, message))
    }

    /// Keeps a waiting job from printing.
    pub fn hold(&self, id: JobId) -> Result<Job, Error> {
        let held = lock(&self.0.store).change_state(id, JobState::Pending, JobState::Held)?;
        self.report_change(id, held || self.job(id)?.state == JobState::Held, "held")
    }

    /// Lets a held job print.
    pub fn release(&self, id: JobId) -> Result<Job, Error> {
        let released = lock(&self.0.store).change_state(id, JobState::Held, JobState::Pending)?;
        self.report_change(id, released, "released")
    }

    /// Moves a job in its queue. Priorities go from 1 to 100, and a higher one prints first.
    pub fn set_priority(&self, id: JobId, priority: u8) -> Result<Job, Error> {
        let moved = lock(&self.0.store).set_priority(id, priority.clamp(1, 100))?;
        self.report_change(id, moved, "moved")
    }

    /// Gives the job after a change, or says why the change was not possible.
    fn report_change(&self, id: JobId, done: bool, verb: &str) -> Result<Job, Error> {
        let job = self.job(id)?;
        if !done {
            return Err(Error::NotPossible(format!(
                "job {id} is {}, so it cannot be {verb}",
                job.state.word()
            )));
        }
        self.0.announce_change();
        Ok(job)
    }

    /// Stops a printer after its current segment, until it is resumed, also across a restart.
    pub fn pause(&self, printer: &str) -> Result<(), Error> {
        self.set_paused(printer, true)
    }

    /// Lets a paused printer go on.
    pub fn resume(&self, printer: &str) -> Result<(), Error> {
        self.set_paused(printer, false)
    }

    fn set_paused(&self, printer: &str, paused: bool) -> Result<(), Error> {
        let printer = self.0.printer(printer)?;
        lock(&self.0.store).set_paused(&printer.name, paused)?;
        self.0.announce_change();
        Ok(())
    }

    /// Resumes a printer, as if its XON had come and been lost. If it is not ready, data is lost.
    pub fn resume_by_force(&self, printer: &str) -> Result<(), Error> {
        self.0.signal(&*self.0.printer(printer)?, Signal::LostXon);
        self.resume(printer)
    }

    /// Starts the count of a printer's paper again.
    pub fn new_roll(&self, printer: &str) -> Result<(), Error> {
        let printer = self.0.printer(printer)?;
        lock(&self.0.store).new_roll(&printer.name)?;
        self.0.housekeeping_wakeup.wake();
        Ok(())
    }

    /// Opens the cash drawer between two jobs, without using paper. It waits up to `timeout`, and
    /// after an error the drawer does not open later.
    pub fn open_drawer(&self, printer: &str, timeout: Duration) -> Result<(), Error> {
        let config = self.0.printer(printer)?;
        if !config.has_drawer() {
            return Err(Error::NotPossible(format!(
                "printer {} opens no drawer: that needs an ESC/POS printer, without `drawer = \"never\"`",
                config.name
            )));
        }
        self.ask_printer(printer)?;
        let unanswered = |state| format!("the drawer was not opened. {state}");
        self.run_command(config, &DeviceCommand::OpenDrawer, timeout, unanswered)
            .map(drop)
    }

    /// Runs a command between two jobs, and waits up to `timeout` for its answer.
    pub fn device_command(
        &self,
        printer: &str,
        command: &DeviceCommand,
        timeout: Duration,
    ) -> Result<Answer, Error> {
        let seconds = timeout.as_secs();
        self.run_command(self.0.printer(printer)?, command, timeout, |state| {
            format!("the command did not finish within {seconds} s; raise --timeout. {state}")
        })
    }

    /// `unanswered` words the error after the timeout, from the printer's state.
    fn run_command(
        &self,
        printer: Arc<PrinterConfig>,
        command: &DeviceCommand,
        timeout: Duration,
        unanswered: impl FnOnce(String) -> String,
    ) -> Result<Answer, Error> {
        let options = printer.defaults();
        let exchange = command
            .exchange(printer.model, options)
            .map_err(|error| Error::NotPossible(error.to_string()))?;
        if exchange.answer.is_some() && printer.device.is_one_way() {
            return Err(Error::NotPossible(
                "this command needs an answer, and a file: or spooler: device gives none".into(),
            ));
        }
        let row_mm = printer.model.row_mm(options)?;
        let (pending, caller) = PendingCommand::new(printer.clone(), exchange, row_mm);
        self.0.signal(&printer, Signal::Command(Box::new(pending)));
        let outcome = caller.answer.recv_timeout(timeout).unwrap_or_else(|_| {
            let state = self.printer(&printer.name)?.message();
            Err(Error::Printer(unanswered(state)))
        });
        drop(caller);
        // Any printout has been made by now, so a failure to record it does not fail the command.
        if let Some(name) = printout(command)
            && let Err(error) = self.record_printout(&printer, &name, outcome.as_ref().err())
        {
            tracing::error!(%error, "a device command is missing from the history");
        }
        outcome
    }

    /// Puts a device command into the history, as a job that has ended and has no document.
    fn record_printout(
        &self,
        printer: &PrinterConfig,
        name: &str,
        failure: Option<&Error>,
    ) -> Result<(), Error> {
        let name = plain_name(&format!("Device command: {name}"), "");
        let job = NewJob {
            kind: JobKind::Raw,
            ..NewJob::new(&printer.name, &name, "administrator")
        };
        let state = failure.map_or(JobState::Completed, |_| JobState::Aborted);
        let why = failure.map(Error::to_string);
        let store = lock(&self.0.store);
        store.transaction(|| store.end(store.insert(&job)?, state, why.as_deref()))?;
        self.0.housekeeping_wakeup.wake();
        Ok(())
    }
}

/// What a command prints, if it prints.
fn printout(command: &DeviceCommand) -> Option<String> {
    use DeviceCommand::*;
    Some(match command {
        Barcode { data, .. } | LabelledBarcode { data, .. } => format!("barcode {data}"),
        PrintLogo | PrintDoubledLogo { .. } => "logo".into(),
        Stamp { text } => format!("date and time {text}"),
        PrintText { number } => format!("stored text {number}"),
        FillText { values, .. } => format!("stored text with {}", values.join(", ")),
        PrintBlock { block } => format!("memory block {block}"),
        PrintHours => "hours meter".into(),
        _ => return None,
    })
}
