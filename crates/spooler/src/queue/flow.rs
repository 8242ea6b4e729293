//! Flow control, without I/O or a clock: how many bytes may be written now.
//!
//! Three things hold bytes back: the line's rate, the printer's handshake, and, where there is no handshake to trust,
//! an estimate of the printer's buffer.

use std::collections::VecDeque;
use std::time::Duration;

use crate::device::{Handshake, LineSettings};

pub(super) const XON: u8 = 0x11;
pub(super) const XOFF: u8 = 0x13;

/// How far ahead of the paper an unheard printer is fed, and so how long its buffer can take to empty.
const LEAD: Duration = Duration::from_secs(2);
/// A printer is taken to be this much slower than its manual says.
const SPEED_MARGIN: f64 = 1.1;

/// What flow control allows.
#[derive(Debug, PartialEq)]
pub(super) enum Allowance {
    Bytes(usize),
    /// Nothing before this time.
    Until(Duration),
    /// Nothing until the far side moves.
    Blocked,
}

pub(super) struct Flow {
    handshake: Handshake,
    handshake_is_sure: bool,
    byte_time: Duration,
    /// The most bytes that are written and not yet off the line.
    window: usize,
    /// When the last byte written leaves the line.
    drained_at: Duration,
    observed_at: Duration,
    pub xoff: bool,
    /// Whether, by the estimate, a full buffer explains the last XOFF.
    pub may_be_full: bool,
    modem_ready: Option<bool>,
    /// The bytes that the link holds beyond what it needs to keep moving.
    held: usize,
    /// The part of the printer's buffer that the estimate fills.
    capacity: usize,
    /// The segments thought to be in that buffer: when each is printed, and its bytes.
    buffered: VecDeque<(Duration, usize)>,
    segment_bytes: usize,
}

impl Flow {
    pub fn new(line: &LineSettings, buffer_bytes: usize) -> Self {
        let window = match line.handshake {
            _ if buffer_bytes < 512 => 16,
            Handshake::XonXoff | Handshake::Dsr => 64,
            Handshake::Cts | Handshake::None => (line.bytes_per_second() / 60.0).max(64.0) as usize,
        };
        Self {
            handshake: line.handshake,
            handshake_is_sure: line.handshake_is_sure,
            byte_time: Duration::from_secs_f64(1.0 / line.bytes_per_second()),
            window,
            drained_at: Duration::ZERO,
            observed_at: Duration::ZERO,
            xoff: false,
            may_be_full: false,
            modem_ready: None,
            held: 0,
            capacity: buffer_bytes * 3 / 4,
            buffered: VecDeque::new(),
            segment_bytes: 0,
        }
    }

    /// Flow control for a file: none.
    pub fn unpaced() -> Self {
        let framing = dotline_raster::Framing {
            data_bits: 8,
            parity: dotline_raster::Parity::None,
            stop_bits: 1,
        };
        let line = LineSettings {
            baud: 1,
            framing,
            handshake: Handshake::None,
            handshake_is_sure: true,
        };
        Self {
            byte_time: Duration::ZERO,
            window: 1 << 20,
            ..Self::new(&line, 0)
        }
    }

    /// Nobody was listening for a while, so the buffer may be full and an XOFF may have gone unheard.
    pub fn after_break(&mut self, now: Duration) {
        self.buffered
            .push_back((now + LEAD + LEAD / 4, self.capacity));
        self.handshake_is_sure &= self.handshake != Handshake::XonXoff;
    }

    /// A person says that the printer is ready, although its last word was XOFF.
    pub fn doubt_xoff(&mut self) {
        (self.xoff, self.handshake_is_sure) = (false, false);
    }

    /// Takes a byte from the printer.
    pub fn hear(&mut self, byte: u8) {
        if self.handshake == Handshake::XonXoff && matches!(byte, XON | XOFF) {
            (self.xoff, self.handshake_is_sure) = (byte == XOFF, true);
            self.may_be_full = self.used() > self.capacity / 2;
        }
    }

    /// Takes what the link reports.
    pub fn observe(&mut self, now: Duration, modem_ready: Option<bool>, held: usize) {
        // Under CTS the port itself stops, with whatever it had in flight.
        if self.handshake == Handshake::Cts
            && modem_ready == Some(false)
            && self.drained_at > self.observed_at
        {
            self.drained_at += now - self.observed_at;
        }
        (self.observed_at, self.modem_ready, self.held) = (now, modem_ready, held);
        while self
            .buffered
            .front()
            .is_some_and(|(printed_at, _)| *printed_at <= now)
        {
            self.buffered.pop_front();
        }
    }

    /// The bytes thought to be in the printer's buffer.
    fn used(&self) -> usize {
        self.buffered.iter().map(|(_, bytes)| bytes).sum::<usize>() + self.segment_bytes
    }

    /// What the handshake says, if there is one.
    pub fn ready(&self) -> Option<bool> {
        if self.handshake == Handshake::XonXoff {
            Some(!self.xoff)
        } else {
            self.modem_ready
        }
    }

    /// The bytes that, at the line's rate, have not left yet.
    pub fn in_flight(&self) -> usize {
        let left = self.drained_at.saturating_sub(self.observed_at);
        left.as_nanos().div_ceil(self.byte_time.as_nanos().max(1)) as usize
    }

    pub fn drained_at(&self) -> Duration {
        self.drained_at
    }

    pub fn time_of(&self, bytes: usize) -> Duration {
        self.byte_time * bytes as u32
    }

    /// What may be written of `wanted` bytes. A printer that acknowledges frames needs no estimate of its buffer.
    pub fn allowance(&self, wanted: usize, acknowledged: bool) -> Allowance {
        // Topping up half a window at a time keeps the line busy with few wake-ups, also when one of them is late.
        let least = wanted.min(self.window / 2);
        let mut room = self.window.saturating_sub(self.in_flight());
        if self.ready() == Some(false) {
            return Allowance::Blocked;
        } else if room < least {
            return Allowance::Until(self.drained_at - self.time_of(self.window - least));
        }
        room = room.min(self.window.saturating_sub(self.held));
        if room < least {
            return Allowance::Blocked;
        }
        let is_heard = acknowledged || (self.handshake_is_sure && self.ready().is_some());
        if let (false, Some((first, _)), Some((last, _))) =
            (is_heard, self.buffered.front(), self.buffered.back())
        {
            room = room.min(self.capacity.saturating_sub(self.used()));
            if room < least {
                return Allowance::Until(*first);
            } else if self.segment_bytes == 0 && *last > self.observed_at + LEAD {
                return Allowance::Until(*last - LEAD);
            }
        }
        Allowance::Bytes(room.min(wanted))
    }

    pub fn wrote(&mut self, bytes: usize) {
        self.drained_at = self.drained_at.max(self.observed_at) + self.time_of(bytes);
        self.held += bytes;
        self.segment_bytes += bytes;
    }

    /// The bytes written since the last call are a segment, which takes this long to print.
    pub fn end_segment(&mut self, print_time: Duration) {
        let bytes = std::mem::take(&mut self.segment_bytes);
        if self.byte_time.is_zero() {
            self.held = 0;
        } else {
            let starts = self
                .buffered
                .back()
                .map_or(self.drained_at, |(printed_at, _)| {
                    self.drained_at.max(*printed_at)
                });
            self.buffered
                .push_back((starts + print_time.mul_f64(SPEED_MARGIN), bytes));
        }
    }
}
