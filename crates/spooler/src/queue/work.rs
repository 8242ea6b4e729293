//! Carrying on with whatever has the line.

use std::time::Duration;

use super::printing::{Printing, Wish};
use super::sender::{Pump, Sender};
use super::{FIRST_RETRY, Queue, Trouble, Work};
use crate::{Error, JobState, lock};

/// How long a printer that did not answer is left alone, so that the others on its line can print.
const CALL_AGAIN: Duration = Duration::from_secs(5);

/// When to go on with a piece of work, or `None` when it is over.
type Next = Result<Option<Duration>, Trouble>;

impl Queue {
    pub(super) fn advance(&mut self, now: Duration) -> Result<Duration, Trouble> {
        let Some(mut sender) = self.sender.take() else {
            return Ok(now);
        };
        let mut work = std::mem::replace(&mut self.work, Work::Idle);
        let result = self.run(now, &mut work, &mut sender);
        (self.sender, self.work) = (Some(sender), work);
        result
    }

    fn run(
        &mut self,
        now: Duration,
        work: &mut Work,
        sender: &mut Sender,
    ) -> Result<Duration, Trouble> {
        sender.listen(now)?;
        if sender.gone() > 0 {
            self.backoff = FIRST_RETRY;
        }
        // A full buffer empties by itself, with an XON that a restart would miss. Any other XOFF needs a person.
        let xoff = sender.flow.xoff
            && (self.stored_xoff || sender.is_stalled(now) || !sender.flow.may_be_full);
        if xoff != self.stored_xoff {
            lock(&self.store).set_xoff(&self.key, xoff)?;
            self.stored_xoff = xoff;
        }
        let next = match work {
            Work::Idle => return self.choose(now, work, sender),
            Work::Recovery => match sender.pump(now)? {
                Pump::Wait(time) => Some(time),
                _ => sender.drain(now)?,
            },
            Work::Call(printer) => self.call(now, printer, sender)?,
            Work::Job(printing) => self.print(now, printing, sender)?,
            Work::Errand(errand) => errand.run(now, sender)?,
        };
        if let Some(time) = next {
            return Ok(time);
        }
        (*work, self.may_have_work) = (Work::Idle, true);
        self.choose(now, work, sender)
    }

    fn call(&mut self, now: Duration, printer: &str, sender: &mut Sender) -> Next {
        if std::mem::take(&mut self.wishes_changed) {
            sender.unload();
            return Ok(None);
        }
        match sender.pump(now)? {
            Pump::Wait(time) => return Ok(Some(time)),
            Pump::Silence => _ = self.silent.insert(printer.into(), now + CALL_AGAIN),
            Pump::Empty => {
                self.silent.remove(printer);
                self.answered = Some(printer.into());
            }
        }
        Ok(None)
    }

    fn print(&mut self, now: Duration, printing: &mut Printing, sender: &mut Sender) -> Next {
        if self.wishes_changed {
            printing.wish = self.wish(printing)?;
            self.wishes_changed = false;
        }
        if printing.pass_pages(sender) {
            let store = lock(&self.store);
            // A page that cannot be written down is only printed once more after a crash.
            if let Err(error) = store.together(|| printing.record(&store)) {
                tracing::warn!(job = printing.id, %error, "cannot record a printed page");
            }
        }
        loop {
            if printing.ended_whole.is_none() && !sender.is_inside_segment() {
                match printing.wish {
                    Wish::Print => {}
                    Wish::Pause => return Ok(Some(Duration::MAX)),
                    Wish::Stop => printing.end_early(sender),
                }
            }
            match sender.pump(now)? {
                Pump::Wait(time) => return Ok(Some(time)),
                Pump::Silence => {
                    self.silent
                        .insert(printing.printer.name.clone(), now + CALL_AGAIN);
                    self.interrupt(printing, sender, "the printer stopped answering")?;
                    return Ok(None);
                }
                Pump::Empty if printing.ended_whole.is_some() => break,
                Pump::Empty if printing.wish != Wish::Print => {}
                Pump::Empty => {
                    if let Err(error) = printing.load_next(sender) {
                        tracing::warn!(job = printing.id, %error, "cannot read the rendered job");
                        lock(&self.store).forget_rendering(Some(printing.id))?;
                        printing.end_early(sender);
                    }
                }
            }
        }
        if let Some(time) = sender.drain(now)? {
            return Ok(Some(time));
        }
        if printing.ended_whole == Some(true) {
            printing.pass_last_page();
            let store = lock(&self.store);
            // What follows waits for the disk: the next job's start, or the note that nothing is owed.
            if store.lazily(|| {
                printing
                    .record(&store)
                    .and_then(|()| store.end(printing.id, JobState::Completed, None))
            })? {
                tracing::info!(
                    job = printing.id,
                    printer = printing.printer.name,
                    "completed"
                );
            }
            self.has_news = true;
        } else {
            let cause = if self.stopping {
                "the server stopped"
            } else {
                "its rendered form was damaged"
            };
            self.interrupt(printing, sender, cause)?;
        }
        Ok(None)
    }

    fn wish(&self, printing: &Printing) -> Result<Wish, Error> {
        let store = lock(&self.store);
        let is_wanted = match store.job(printing.id) {
            Err(Error::NoJob(_)) => false,
            job => job?.state == JobState::Printing && !self.stopping,
        };
        Ok(match is_wanted {
            false => Wish::Stop,
            true if store.is_paused(&printing.printer.name)? => Wish::Pause,
            true => Wish::Print,
        })
    }

    /// Puts a job back in the queue, unless it was cancelled.
    pub(super) fn interrupt(
        &mut self,
        printing: &mut Printing,
        sender: &Sender,
        cause: &str,
    ) -> Result<(), Error> {
        let store = lock(&self.store);
        store.together(|| {
            printing.record(&store)?;
            if printing.has_begun(sender) {
                store.interrupt(printing.id, cause, printing.printer.hold_interrupted)
            } else {
                store
                    .shift(printing.id, JobState::Printing, JobState::Pending)
                    .map(drop)
            }
        })?;
        self.has_news = true;
        Ok(())
    }
}
