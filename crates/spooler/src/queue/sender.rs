//! Writes one segment at a time to an open link, under flow control and, where the printer gives
//! them, acknowledgements.

use std::io;
use std::time::Duration;

use dotline_raster::{Acknowledgement, Model, Protocol};

use super::flow::{Allowance, Flow, Observation, XOFF, XON};
use super::presence::Presence;
use crate::PrinterConfig;
use crate::link::Link;

/// How long a printer has to answer a frame.
const ANSWER_TIME: Duration = Duration::from_millis(1500);
/// How often a printer that has answered "busy" is asked again.
const BUSY_POLL: Duration = Duration::from_millis(50);
/// The bounds on the time between two looks at a link that is not moving.
const SHORTEST_LOOK: Duration = Duration::from_millis(2);
const LONGEST_LOOK: Duration = Duration::from_millis(100);
/// How long a printer must be not ready to count as stalled.
pub(super) const STALL: Duration = Duration::from_secs(3);
const INBOX_BYTES: usize = 4096;

/// Why [`Sender::send`] has returned.
pub(super) enum Sending {
    /// The segment is written, and the next may be loaded.
    Written,
    WaitUntil(Duration),
    /// A frame got no answer, and the segment is dropped.
    Unanswered,
}

/// What one step of a longer task has come to.
pub(super) enum Outcome {
    Done,
    WaitUntil(Duration),
}

/// Where the sender is with a printer that acknowledges frames.
#[derive(Clone, Copy)]
enum FrameState {
    ClearToSend,
    AwaitingAnswer { until: Duration },
    PrinterBusy { poll_at: Duration },
}

pub(super) struct Sender {
    link: Box<dyn Link>,
    model: &'static Model,
    pub flow: Flow,
    segment: Vec<u8>,
    /// How much of the segment is written.
    position: usize,
    print_time: Duration,
    /// Status requests that have yet to be written. They go before the segment.
    requests: Vec<u8>,
    acknowledgement: Option<Acknowledgement>,
    frame_state: FrameState,
    /// The latest bytes from the printer, without its handshake and acknowledgements.
    pub inbox: Vec<u8>,
    /// All the bytes of segments written to this link.
    pub written: u64,
    /// How many of them are still in the link's own output queue.
    backlog: usize,
    blocked_since: Option<Duration>,
}

impl Sender {
    pub fn new(link: Box<dyn Link>, printer: &PrinterConfig) -> Self {
        Self {
            flow: Flow::new(printer, link.handshake_is_reliable()),
            link,
            model: printer.model,
            segment: Vec::new(),
            position: 0,
            print_time: Duration::ZERO,
            requests: Vec::new(),
            acknowledgement: None,
            frame_state: FrameState::ClearToSend,
            inbox: Vec::new(),
            written: 0,
            backlog: 0,
            blocked_since: None,
        }
    }

    /// Reads the printer's bytes and the link's state, and tells whether the printer has just gone.
    /// It must be called before every write.
    pub fn listen(&mut self, now: Duration, presence: &mut Presence) -> io::Result<bool> {
        let was_held_back = self.flow.is_held_back();
        for byte in self.link.read()? {
            let is_needless = self.model.always_sends_xoff && matches!(byte, XON | XOFF);
            if !self.flow.receive(byte) && !is_needless {
                self.inbox.push(byte);
            }
        }
        let excess = self.inbox.len().saturating_sub(INBOX_BYTES);
        self.inbox.drain(..excess);

        let backlog = self.link.backlog()?;
        let has_moved = backlog < self.backlog;
        self.backlog = backlog;
        let modem = self.link.modem_readiness()?;
        let has_gone = presence.observe(now, self.link.modem_signals()?);
        let seen = Observation {
            modem,
            is_absent: presence.is_absent(),
            backlog,
            normal_backlog: self.link.normal_backlog(),
        };
        self.flow.observe(now, &seen, was_held_back);
        self.flow.must_not_fill = presence.is_ambiguous() && modem.known().is_some();
        let has_requested = self.write_requests()? > 0;
        let is_refused = !self.requests.is_empty();
        if self.flow.is_held_back() {
            self.blocked_since.get_or_insert(now);
        } else if has_moved || was_held_back || has_requested {
            self.blocked_since = None;
        } else if is_refused || (backlog > 0 && self.flow.is_acknowledged_by_peer()) {
            self.blocked_since.get_or_insert(now);
        }
        Ok(has_gone)
    }

    /// Sends a status request, whatever the handshake says. No segment may be half written.
    pub fn request(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.requests.extend(bytes);
        self.write_requests().map(drop)
    }

    fn write_requests(&mut self) -> io::Result<usize> {
        if self.requests.is_empty() {
            return Ok(0);
        }
        let written = self.link.write(&self.requests)?;
        self.requests.drain(..written);
        self.backlog += written;
        self.flow.wrote_request(written);
        Ok(written)
    }

    /// Goes on as if XON had come, at the print speed until the printer is heard again.
    pub fn assume_xon(&mut self) {
        if self.flow.xoff {
            self.flow.assume_xon();
            self.blocked_since = None;
        }
    }

    /// The frame that asks for the status, where the printer acknowledges frames.
    pub fn poll_frame(&self) -> Option<Vec<u8>> {
        self.acknowledgement
            .as_ref()
            .map(|rules| rules.poll.clone())
    }

    /// Sets how the next segments are sent. A one-way device acknowledges nothing.
    pub fn begin(&mut self, printer: &PrinterConfig, protocol: &Protocol) {
        self.acknowledgement = if printer.device.is_one_way() {
            None
        } else {
            protocol.acknowledgement.clone()
        };
        self.frame_state = FrameState::ClearToSend;
        self.inbox.clear();
    }

    pub fn load(&mut self, segment: Vec<u8>, print_time: Duration) {
        self.segment = segment;
        self.position = 0;
        self.print_time = print_time;
    }

    /// Whether some of the loaded segment is written, and some is not.
    pub fn is_inside_segment(&self) -> bool {
        (1..self.segment.len()).contains(&self.position)
    }

    /// Whether a segment is loaded, and none of it is written.
    pub fn is_before_segment(&self) -> bool {
        self.position == 0 && !self.segment.is_empty()
    }

    pub fn segment(&self) -> &[u8] {
        &self.segment
    }

    pub fn is_segment_written(&self) -> bool {
        self.position == self.segment.len()
    }

    /// Drops the loaded segment, and stops polling a busy printer for its sake.
    pub fn unload(&mut self) {
        self.load(Vec::new(), Duration::ZERO);
        if matches!(self.frame_state, FrameState::PrinterBusy { .. }) {
            self.clear_to_send();
        }
    }

    /// How many of the written bytes have left the link.
    pub fn delivered(&self) -> u64 {
        let under_way = self.flow.in_flight().max(self.backlog);
        self.written.saturating_sub(under_way as u64)
    }

    /// Whether every byte has left the link, requests too.
    pub fn is_drained(&self) -> bool {
        self.requests.is_empty() && self.backlog == 0 && self.flow.in_flight() == 0
    }

    pub fn is_stalled(&self, now: Duration) -> bool {
        self.blocked_since.is_some_and(|since| now >= since + STALL)
    }

    /// Notes that nothing can be written, and gives the time to look again: soon at first, then
    /// less often.
    pub fn note_blocked(&mut self, now: Duration) -> Duration {
        let waited = now - *self.blocked_since.get_or_insert(now);
        now + (waited / 16).clamp(SHORTEST_LOOK, LONGEST_LOOK)
    }

    /// Waits for every written byte to leave the link.
    pub fn drain(&mut self, now: Duration) -> io::Result<Outcome> {
        // Bytes that leave while the printer is absent are lost.
        Ok(
            if self.delivered() == self.written && !self.flow.is_absent {
                self.link.all_sent()?;
                Outcome::Done
            } else if self.flow.in_flight() > 0 && !self.flow.is_held_back() {
                Outcome::WaitUntil(self.flow.drained_at())
            } else {
                Outcome::WaitUntil(self.note_blocked(now))
            },
        )
    }

    /// Writes what flow control allows of the loaded segment.
    pub fn send(&mut self, now: Duration) -> io::Result<Sending> {
        loop {
            if let Some(reason) = self.await_acknowledgement(now)? {
                return Ok(reason);
            }
            let rest = &self.segment[self.position..];
            if rest.is_empty() {
                return Ok(Sending::Written);
            } else if !self.requests.is_empty() {
                return Ok(Sending::WaitUntil(self.note_blocked(now)));
            }
            let frame = first_frame(rest, self.acknowledgement.as_ref());
            let is_acknowledged = self.acknowledgement.is_some();
            let allowed = match self.flow.allowance(frame.len(), is_acknowledged) {
                Allowance::Bytes(allowed) => self.model.write_length(frame, allowed),
                Allowance::NothingUntil(time) => return Ok(Sending::WaitUntil(time)),
                Allowance::Blocked => return Ok(Sending::WaitUntil(self.note_blocked(now))),
            };
            let written = self.link.write(&frame[..allowed])?;
            if written == 0 {
                return Ok(Sending::WaitUntil(self.note_blocked(now)));
            }
            let is_frame_written = written == frame.len();
            self.count_written(written);
            if is_frame_written && is_acknowledged {
                self.expect_answer();
            }
        }
    }

    fn count_written(&mut self, bytes: usize) {
        self.position += bytes;
        self.written += bytes as u64;
        self.backlog += bytes;
        self.blocked_since = None;
        self.flow.wrote(bytes);
        if self.position == self.segment.len() {
            self.flow.end_segment(self.print_time);
        }
    }

    fn expect_answer(&mut self) {
        self.frame_state = FrameState::AwaitingAnswer {
            until: self.flow.drained_at() + ANSWER_TIME,
        };
    }

    fn clear_to_send(&mut self) {
        self.frame_state = FrameState::ClearToSend;
        self.blocked_since = None;
    }

    /// Waits for the last frame's answer, and polls a busy printer. Gives `None` when the next
    /// frame may go.
    fn await_acknowledgement(&mut self, now: Duration) -> io::Result<Option<Sending>> {
        let Some(rules) = &self.acknowledgement else {
            return Ok(None);
        };
        let answer_time = self.flow.time_of(rules.ready.len()).max(SHORTEST_LOOK);
        match self.frame_state {
            FrameState::ClearToSend => return Ok(None),
            FrameState::AwaitingAnswer { until } => {
                if rules.take_ready(&mut self.inbox) {
                    self.clear_to_send();
                    return Ok(None);
                } else if rules.take_busy(&mut self.inbox) {
                    let poll_at = now + BUSY_POLL;
                    self.blocked_since.get_or_insert(now);
                    self.frame_state = FrameState::PrinterBusy { poll_at };
                    return Ok(Some(Sending::WaitUntil(poll_at)));
                } else if now >= until {
                    self.clear_to_send();
                    self.unload();
                    return Ok(Some(Sending::Unanswered));
                }
            }
            FrameState::PrinterBusy { poll_at } if now < poll_at => {
                return Ok(Some(Sending::WaitUntil(poll_at)));
            }
            FrameState::PrinterBusy { .. } => {
                let written = self.link.write(&rules.poll)?;
                self.flow.wrote_request(written);
                self.expect_answer();
            }
        }
        let answer_at = self.flow.drained_at().max(now + answer_time);
        Ok(Some(Sending::WaitUntil(answer_at)))
    }
}

/// The bytes up to the start of the next frame. Without acknowledgements there are no frames, and
/// that is all of them.
fn first_frame<'a>(bytes: &'a [u8], acknowledgement: Option<&Acknowledgement>) -> &'a [u8] {
    let Some(rules) = acknowledgement else {
        return bytes;
    };
    let end = (1..bytes.len()).find(|&at| bytes[at] == rules.frame_start);
    &bytes[..end.unwrap_or(bytes.len())]
}
