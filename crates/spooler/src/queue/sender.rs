//! One segment at a time onto an open link, under flow control and, where the printer gives them, acknowledgements.

use std::io;
use std::time::Duration;

use dotline_raster::Acknowledgement;

use super::flow::{Allowance, Flow, XOFF, XON};
use crate::link::Link;

/// How long a printer has to answer a frame.
const ANSWER_TIME: Duration = Duration::from_millis(1500);
const BUSY_POLL: Duration = Duration::from_millis(50);
/// How long a printer must be not ready before that is news.
pub(super) const STALL: Duration = Duration::from_secs(3);
const INBOX_BYTES: usize = 4096;

/// Why [`Sender::pump`] returns.
pub(super) enum Pump {
    /// The segment is written, and the next may be loaded.
    Empty,
    /// Call again at this time.
    Wait(Duration),
    /// A frame got no answer, and the segment is dropped.
    Silence,
}

#[derive(Clone, Copy)]
enum Dialogue {
    Clear,
    AwaitsAnswer { until: Duration },
    Busy { poll_at: Duration },
}

pub(super) struct Sender {
    link: Box<dyn Link>,
    pub flow: Flow,
    segment: Vec<u8>,
    sent: usize,
    print_time: Duration,
    acknowledgement: Option<Acknowledgement>,
    dialogue: Dialogue,
    /// What the printer has said, but for XON, XOFF and acknowledgements.
    pub inbox: Vec<u8>,
    /// The bytes written to this link, and how many of them it has not seen off.
    pub written: u64,
    backlog: usize,
    blocked_since: Option<Duration>,
}

impl Sender {
    pub fn new(link: Box<dyn Link>, flow: Flow) -> Self {
        Self {
            link,
            flow,
            segment: Vec::new(),
            sent: 0,
            print_time: Duration::ZERO,
            acknowledgement: None,
            dialogue: Dialogue::Clear,
            inbox: Vec::new(),
            written: 0,
            backlog: 0,
            blocked_since: None,
        }
    }

    /// Reads all that the printer and the link have to say. It comes before every write.
    pub fn listen(&mut self, now: Duration) -> io::Result<()> {
        let (heard, was_ready) = (self.link.read()?, self.flow.ready() != Some(false));
        heard.iter().for_each(|&byte| self.flow.hear(byte));
        self.inbox
            .extend(heard.iter().filter(|byte| !matches!(**byte, XON | XOFF)));
        self.inbox
            .drain(..self.inbox.len().saturating_sub(INBOX_BYTES));
        let backlog = self.link.backlog()?;
        let moved = std::mem::replace(&mut self.backlog, backlog) > backlog;
        self.flow.observe(
            now,
            self.link.modem_ready()?,
            backlog.saturating_sub(self.link.slack()),
        );
        if self.flow.ready() == Some(false) {
            self.blocked_since.get_or_insert(now);
        } else if moved || !was_ready {
            self.blocked_since = None;
        }
        Ok(())
    }

    /// Goes on as if XON had come, at the print speed until the printer is heard again.
    pub fn forget_xoff(&mut self) {
        if self.flow.xoff {
            self.flow.doubt_xoff();
            self.blocked_since = None;
        }
    }

    /// The frame that asks for the status, where the printer acknowledges frames.
    pub fn poll_frame(&self) -> Option<Vec<u8>> {
        self.acknowledgement
            .as_ref()
            .map(|rules| rules.poll.clone())
    }

    /// Sets how the next segments are sent.
    pub fn begin(&mut self, acknowledgement: Option<Acknowledgement>) {
        (self.acknowledgement, self.dialogue) = (acknowledgement, Dialogue::Clear);
        self.inbox.clear();
    }

    pub fn load(&mut self, segment: Vec<u8>, print_time: Duration) {
        (self.segment, self.sent, self.print_time) = (segment, 0, print_time);
    }

    /// Whether the printer is inside the loaded segment.
    pub fn is_inside_segment(&self) -> bool {
        (1..self.segment.len()).contains(&self.sent)
    }

    /// Drops a segment of which nothing is written.
    pub fn unload(&mut self) {
        self.load(Vec::new(), Duration::ZERO);
        if matches!(self.dialogue, Dialogue::Busy { .. }) {
            (self.dialogue, self.blocked_since) = (Dialogue::Clear, None);
        }
    }

    /// The bytes that have left the line.
    pub fn gone(&self) -> u64 {
        self.written
            .saturating_sub(self.flow.in_flight().max(self.backlog) as u64)
    }

    pub fn is_stalled(&self, now: Duration) -> bool {
        self.blocked_since.is_some_and(|since| now >= since + STALL)
    }

    /// When to look again at a far side that is not moving: soon at first, then seldom.
    pub fn blocked(&mut self, now: Duration) -> Duration {
        let waited = now - *self.blocked_since.get_or_insert(now);
        now + (waited / 16).clamp(Duration::from_millis(2), Duration::from_millis(100))
    }

    /// `None` once every byte has left, or else when to ask again.
    pub fn drain(&mut self, now: Duration) -> io::Result<Option<Duration>> {
        Ok(if self.gone() == self.written {
            self.link.rest()?;
            None
        } else if self.flow.in_flight() > 0 && self.flow.ready() != Some(false) {
            Some(self.flow.drained_at())
        } else {
            Some(self.blocked(now))
        })
    }

    /// Writes what flow control allows of the loaded segment.
    pub fn pump(&mut self, now: Duration) -> io::Result<Pump> {
        loop {
            if let Some(outcome) = self.converse(now)? {
                return Ok(outcome);
            }
            let rest = &self.segment[self.sent..];
            if rest.is_empty() {
                return Ok(Pump::Empty);
            }
            let starts_frame = |byte: &u8| {
                self.acknowledgement
                    .as_ref()
                    .is_some_and(|rules| rules.frame_start == *byte)
            };
            let frame = &rest[..1 + rest[1..]
                .iter()
                .position(starts_frame)
                .unwrap_or(rest.len() - 1)];
            let allowed = match self
                .flow
                .allowance(frame.len(), self.acknowledgement.is_some())
            {
                Allowance::Bytes(allowed) => before_command_name(frame, allowed),
                Allowance::Until(time) => return Ok(Pump::Wait(time)),
                Allowance::Blocked => return Ok(Pump::Wait(self.blocked(now))),
            };
            let (written, frame_bytes) = (self.link.write(&frame[..allowed])?, frame.len());
            if written == 0 {
                return Ok(Pump::Wait(self.blocked(now)));
            }
            (self.sent, self.blocked_since) = (self.sent + written, None);
            self.count(written);
            if self.sent == self.segment.len() {
                self.flow.end_segment(self.print_time);
            }
            if written == frame_bytes && self.acknowledgement.is_some() {
                self.await_answer();
            }
        }
    }

    fn count(&mut self, written: usize) {
        self.flow.wrote(written);
        self.written += written as u64;
        self.backlog += written;
    }

    fn await_answer(&mut self) {
        self.dialogue = Dialogue::AwaitsAnswer {
            until: self.flow.drained_at() + ANSWER_TIME,
        };
    }

    /// Waits for the last frame's answer, and polls a busy printer. `None` when the next frame may go.
    fn converse(&mut self, now: Duration) -> io::Result<Option<Pump>> {
        let Some(rules) = &self.acknowledgement else {
            return Ok(None);
        };
        let mut take = |answer: &[u8]| {
            let at = self
                .inbox
                .windows(answer.len())
                .position(|bytes| bytes == answer);
            at.inspect(|&at| drop(self.inbox.drain(at..at + answer.len())))
                .is_some()
        };
        match self.dialogue {
            Dialogue::Clear => return Ok(None),
            Dialogue::AwaitsAnswer { .. } if take(&rules.ready) => {
                (self.dialogue, self.blocked_since) = (Dialogue::Clear, None);
                return Ok(None);
            }
            Dialogue::AwaitsAnswer { .. } if take(&rules.busy) => {
                self.blocked_since.get_or_insert(now);
                self.dialogue = Dialogue::Busy {
                    poll_at: now + BUSY_POLL,
                };
            }
            Dialogue::AwaitsAnswer { until } if now >= until => {
                (self.dialogue, self.blocked_since) = (Dialogue::Clear, None);
                self.unload();
                return Ok(Some(Pump::Silence));
            }
            Dialogue::Busy { poll_at } if now >= poll_at => {
                let written = self.link.write(&rules.poll)?;
                self.flow.wrote(written);
                self.await_answer();
            }
            _ => {}
        }
        Ok(Some(Pump::Wait(match self.dialogue {
            Dialogue::Busy { poll_at } => poll_at,
            _ => self
                .flow
                .drained_at()
                .max(now + self.flow.time_of(3).max(Duration::from_millis(2))),
        })))
    }
}

/// Shortens a write that would end within the first bytes of a command. If the process dies between two writes,
/// filler then meets only a command's data, and no printer has to make sense of half a name.
fn before_command_name(bytes: &[u8], allowed: usize) -> usize {
    const LONGEST_HEADER: usize = 8;
    let mut tail = allowed.saturating_sub(LONGEST_HEADER - 1).max(1)..allowed;
    tail.rfind(|&at| allowed < bytes.len() && matches!(bytes[at], 0x1b | 0x1d))
        .unwrap_or(allowed)
}
