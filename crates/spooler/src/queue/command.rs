//! A device command, from when its caller queues it until the caller has its answer.

use std::io;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Weak};
use std::time::Duration;

use dotline_raster::{Answer, Exchange};

use super::escpos_status;
use super::sender::{Outcome, Sender, Sending};
use crate::status::NO_ANSWER;
use crate::store::Store;
use crate::{Error, PrinterConfig};

/// A printer answers only once it has printed what is in its buffer.
const ANSWER_TIME: Duration = Duration::from_secs(5);
const ANSWER_POLL: Duration = Duration::from_millis(10);

pub(crate) struct PendingCommand {
    pub printer: Arc<PrinterConfig>,
    pub exchange: Exchange,
    row_mm: f64,
    reply: SyncSender<Result<Answer, Error>>,
    /// Alive for as long as the caller waits.
    caller: Weak<()>,
    /// When the last byte left.
    sent_at: Option<Duration>,
}

/// The caller's end of a command. Once it is dropped, a command that has not begun is not sent.
pub(crate) struct Caller {
    pub answer: Receiver<Result<Answer, Error>>,
    _alive: Arc<()>,
}

impl PendingCommand {
    pub fn new(printer: Arc<PrinterConfig>, exchange: Exchange, row_mm: f64) -> (Self, Caller) {
        let (reply, answer) = mpsc::sync_channel(1);
        let alive = Arc::new(());
        let command = Self {
            printer,
            exchange,
            row_mm,
            reply,
            caller: Arc::downgrade(&alive),
            sent_at: None,
        };
        let caller = Caller {
            answer,
            _alive: alive,
        };
        (command, caller)
    }

    pub(super) fn is_awaited(&self) -> bool {
        self.caller.strong_count() > 0
    }

    /// A caller that has stopped waiting needs no answer.
    pub(super) fn reply(&self, answer: Result<Answer, Error>) {
        let _ = self.reply.try_send(answer);
    }

    /// What opens the drawer of a printer that has stopped, if that is what the command does.
    pub(super) fn real_time_pulse(&self) -> Option<[u8; 5]> {
        match &self.exchange.segments[..] {
            [only] => escpos_status::real_time_pulse(&only.bytes),
            _ => None,
        }
    }

    /// Counts a command that wears the printer's memory, or refuses it if there have been too many.
    pub(super) fn count_wear(&self, store: &Store) -> Result<(), Error> {
        let most = self.exchange.daily_memory_writes;
        if self.exchange.wears_memory && !store.count_memory_write(&self.printer.name, most)? {
            return Err(Error::NotPossible(format!(
                "the printer has stored {most} logos in 24 hours, and more would wear its ROM; \
                 try tomorrow"
            )));
        }
        Ok(())
    }

    /// Sends the command, then listens. It is done when the caller has its answer.
    pub(super) fn step(&mut self, now: Duration, sender: &mut Sender) -> io::Result<Outcome> {
        loop {
            match sender.send(now)? {
                Sending::WaitUntil(time) => return Ok(Outcome::WaitUntil(time)),
                Sending::Unanswered => {
                    self.reply(Err(Error::Printer(NO_ANSWER.into())));
                    return Ok(Outcome::Done);
                }
                Sending::Written if self.exchange.segments.is_empty() => break,
                Sending::Written => {
                    let segment = self.exchange.segments.remove(0);
                    let length_mm = f64::from(segment.rows) * self.row_mm;
                    sender.load(segment.bytes, self.printer.print_time(length_mm));
                }
            }
        }
        Ok(match sender.drain(now)? {
            Outcome::Done => self.await_answer(now, sender),
            waiting => waiting,
        })
    }

    fn await_answer(&mut self, now: Duration, sender: &Sender) -> Outcome {
        let sent_at = *self.sent_at.get_or_insert(now);
        let Some(read_answer) = self.exchange.answer else {
            if now < sent_at + self.exchange.quiet {
                return Outcome::WaitUntil(sent_at + self.exchange.quiet);
            }
            self.reply(Ok(Answer::new()));
            return Outcome::Done;
        };
        let deadline = sent_at + ANSWER_TIME + sender.flow.time_of(self.exchange.answer_bytes);
        match read_answer(&sender.inbox) {
            Some(answer) => self.reply(Ok(answer)),
            None if now < deadline => return Outcome::WaitUntil(now + ANSWER_POLL),
            None => self.reply(Err(no_usable_answer(&sender.inbox))),
        }
        Outcome::Done
    }
}

fn no_usable_answer(received: &[u8]) -> Error {
    Error::Printer(if received.is_empty() {
        "the printer did not answer; check that it has this feature, and that its transmit wire \
         is connected (on an IPP 144, only the GE's interface II has one)"
            .into()
    } else {
        format!(
            "the printer's answer \"{}\" makes no sense; check the baud rate and the parity",
            received[..received.len().min(40)].escape_ascii()
        )
    })
}
