//! What gets a free line next: a device command, or else the first job of any of its printers.

use std::cmp::Reverse;
use std::sync::Arc;
use std::time::Duration;

use dotline_raster::Protocol;

use super::printing::Printing;
use super::sender::Sender;
use super::{Queue, Trouble, Work};
use crate::device::Target;
use crate::store::Store;
use crate::{Error, Job, JobState, PrinterConfig, lock};

/// The IPP 144's manual allows so many writes to its font ROM in a day.
const DAILY_MEMORY_WRITES: u32 = 10;

/// Readies the sender for a printer's protocol. A file acknowledges nothing.
fn begin(sender: &mut Sender, printer: &PrinterConfig, protocol: &Protocol) {
    sender.begin(
        protocol
            .acknowledgement
            .clone()
            .filter(|_| !matches!(printer.device.target, Target::File(_))),
    );
}

impl Queue {
    /// Starts the next piece of work, and gives the time of the next step.
    pub(super) fn choose(
        &mut self,
        now: Duration,
        work: &mut Work,
        sender: &mut Sender,
    ) -> Result<Duration, Trouble> {
        self.errands.retain(|errand| errand.is_awaited());
        self.silent
            .retain(|name, _| self.printers.iter().any(|printer| printer.name == *name));
        let (store, mut wake) = (self.store.clone(), Duration::MAX);
        let has_candidates =
            self.may_have_work || self.silent.values().any(|&call_at| call_at <= now);
        let is_current = self.link_is_current();
        if has_candidates && is_current && !self.stopping {
            if sender.flow.ready() == Some(false) {
                wake = sender.blocked(now);
            } else if let Some(errand) = self.errands.front() {
                wake = sender.flow.drained_at() + errand.exchange.quiet;
                if now >= wake || errand.exchange.quiet.is_zero() {
                    *work = self.start_errand(&lock(&store), sender)?;
                    return Ok(now);
                }
            } else if let Some(started) = self.start_job(now, &lock(&store), sender)? {
                *work = started;
                return Ok(now);
            } else {
                self.may_have_work = false;
            }
        }
        if self.owes {
            lock(&store).set_owed(&self.key, None)?;
            self.owes = false;
        }
        Ok(if is_current { wake } else { now })
    }

    fn start_errand(&mut self, store: &Store, sender: &mut Sender) -> Result<Work, Error> {
        let Some(errand) = self.errands.pop_front() else {
            return Ok(Work::Idle);
        };
        if errand.exchange.wears_memory
            && !store.count_memory_write(&errand.printer.name, DAILY_MEMORY_WRITES)?
        {
            errand.answer(Err(Error::NotPossible(format!(
                "the printer has stored {DAILY_MEMORY_WRITES} logos in 24 hours, and more would wear its ROM; try tomorrow"
            ))));
            return Ok(Work::Idle);
        }
        store.set_owed(&self.key, Some(&errand.exchange.protocol.recovery))?;
        self.owes = true;
        begin(sender, &errand.printer, &errand.exchange.protocol);
        Ok(Work::Errand(errand))
    }

    /// The first job of the line's printers that is ready to go.
    fn next_job(
        &mut self,
        now: Duration,
        store: &Store,
    ) -> Result<Option<(Job, Arc<PrinterConfig>)>, Error> {
        let mut candidates = Vec::new();
        for printer in &self.printers {
            if self
                .silent
                .get(&printer.name)
                .is_some_and(|&call_at| call_at > now)
            {
                continue;
            }
            match store.next_to_print(&printer.name)? {
                Some(job) if !store.is_paused(&printer.name)? => {
                    if job.rendered && job.recipe == Some(printer.recipe(&job.options)) {
                        candidates.push((job, printer.clone()));
                    } else if job.rendered {
                        store.forget_rendering(Some(job.id))?;
                        self.has_news = true;
                    }
                }
                _ => _ = self.silent.remove(&printer.name),
            }
        }
        Ok(candidates
            .into_iter()
            .min_by_key(|(job, _)| (job.started.is_none(), Reverse(job.priority), job.id)))
    }

    fn start_job(
        &mut self,
        now: Duration,
        store: &Store,
        sender: &mut Sender,
    ) -> Result<Option<Work>, Error> {
        let answered = self.answered.take();
        let Some((job, printer)) = self.next_job(now, store)? else {
            return Ok(None);
        };
        let Ok(printing) = Printing::new(&job, printer.clone(), store, sender.written) else {
            store.forget_rendering(Some(job.id))?;
            self.has_news = true;
            return Ok(Some(Work::Idle));
        };
        begin(sender, &printer, &printing.protocol);
        self.wishes_changed = false;
        if let Some(poll) = sender
            .poll_frame()
            .filter(|_| answered.as_ref() != Some(&printer.name))
        {
            sender.load(poll, Duration::ZERO);
            return Ok(Some(Work::Call(printer.name.clone())));
        }
        store.together(|| {
            store.shift(job.id, JobState::Pending, JobState::Printing)?;
            store.set_owed(&self.key, Some(&printing.protocol.recovery))
        })?;
        self.owes = true;
        tracing::info!(job = job.id, printer = printer.name, "printing");
        Ok(Some(Work::Job(Box::new(printing))))
    }
}
