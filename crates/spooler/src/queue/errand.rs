//! A device command while it has the line.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::SyncSender;
use std::time::Duration;

use dotline_raster::{Answer, Exchange};

use super::sender::{Pump, Sender};
use crate::status::NO_ANSWER;
use crate::{Error, PrinterConfig};

/// A printer answers only once it has printed what is in its buffer.
const ANSWER_TIME: Duration = Duration::from_secs(5);

pub(crate) struct Errand {
    pub printer: Arc<PrinterConfig>,
    pub exchange: Exchange,
    pub row_mm: f64,
    pub reply: SyncSender<Result<Answer, Error>>,
    /// The caller holds the other reference for as long as it waits.
    pub waiting: Arc<()>,
    /// When the last byte left.
    pub sent_at: Option<Duration>,
}

impl Errand {
    pub fn is_awaited(&self) -> bool {
        Arc::strong_count(&self.waiting) > 1
    }

    /// A caller that has stopped waiting needs no answer.
    pub fn answer(&self, answer: Result<Answer, Error>) {
        let _ = self.reply.try_send(answer);
    }

    /// Sends, then listens. Gives the time at which to go on, or `None` when the caller has its answer.
    pub(super) fn run(
        &mut self,
        now: Duration,
        sender: &mut Sender,
    ) -> io::Result<Option<Duration>> {
        loop {
            match sender.pump(now)? {
                Pump::Wait(time) => return Ok(Some(time)),
                Pump::Silence => {
                    self.answer(Err(Error::Printer(NO_ANSWER.into())));
                    return Ok(None);
                }
                Pump::Empty if self.exchange.segments.is_empty() => break,
                Pump::Empty => {
                    let segment = self.exchange.segments.remove(0);
                    let seconds =
                        f64::from(segment.rows) * self.row_mm / self.printer.model.mm_per_second;
                    sender.load(segment.bytes, Duration::from_secs_f64(seconds));
                }
            }
        }
        if let Some(time) = sender.drain(now)? {
            return Ok(Some(time));
        }
        let sent_at = *self.sent_at.get_or_insert(now);
        let answer = match self.exchange.answer.map(|read| read(&sender.inbox)) {
            None if now < sent_at + self.exchange.quiet => return Ok(Some(sent_at + self.exchange.quiet)),
            None => Ok(Answer::new()),
            Some(Some(answer)) => Ok(answer),
            Some(None) if now < sent_at + ANSWER_TIME + sender.flow.time_of(self.exchange.answer_bytes) => {
                return Ok(Some(now + Duration::from_millis(10)));
            }
            Some(None) if sender.inbox.is_empty() => Err(Error::Printer(
                "the printer did not answer; check that it has this feature, and that its transmit wire is connected \
                 (on an IPP 144, only the GE's interface II has one)"
                    .into(),
            )),
            Some(None) => Err(Error::Printer(format!(
                "the printer's answer \"{}\" makes no sense; check the baud rate and the parity",
                sender.inbox[..sender.inbox.len().min(40)].escape_ascii()
            ))),
        };
        self.answer(answer);
        Ok(None)
    }
}
