//! Flow control, without I/O or a clock: how many bytes may be written now.
//!
//! Three things hold bytes back: the baud rate, the printer's handshake, and, where there is no
//! handshake to trust, an estimate of the printer's buffer.

use std::collections::VecDeque;
use std::time::Duration;

use crate::device::{Handshake, Readiness, SerialSettings};

pub(super) const XON: u8 = 0x11;
pub(super) const XOFF: u8 = 0x13;

/// How far ahead of the paper a printer without a handshake is fed, and so how long its buffer can
/// take to empty.
const LEAD: Duration = Duration::from_secs(2);
/// A printer is taken to be this much slower than its manual says.
const SPEED_MARGIN: f64 = 1.1;

/// What flow control allows.
#[derive(Debug, PartialEq)]
pub(super) enum Allowance {
    Bytes(usize),
    NothingUntil(Duration),
    /// Nothing until the printer is ready or the link's output queue moves.
    Blocked,
}

/// A segment that is thought to be in the printer's buffer.
struct Buffered {
    printed_at: Duration,
    bytes: usize,
}

pub(super) struct Flow {
    handshake: Handshake,
    handshake_is_trusted: bool,
    byte_time: Duration,
    /// The most bytes that may be written and not yet transmitted.
    window: usize,
    /// When the last byte written will have been transmitted.
    drained_at: Duration,
    observed_at: Duration,
    pub xoff: bool,
    /// Whether, by the estimate, a full buffer explains the last XOFF.
    pub may_be_full: bool,
    modem: Readiness,
    /// The bytes in the link's output queue beyond what is normal while bytes flow.
    stuck_bytes: usize,
    /// The part of the printer's buffer that the estimate fills.
    capacity: usize,
    buffered: VecDeque<Buffered>,
    /// The bytes written of the present segment.
    segment_bytes: usize,
}

/// Whatever is in flight still arrives after the printer has said "stop", so it must fit the
/// printer's spare room.
fn window(serial: &SerialSettings, buffer_bytes: usize) -> usize {
    match serial.handshake {
        _ if buffer_bytes < 512 => 16,
        Handshake::XonXoff | Handshake::Dsr => 64,
        // Under CTS the port stops by itself, so the window only has to bridge a sixtieth of a
        // second between wake-ups.
        Handshake::Cts | Handshake::None => (serial.bytes_per_second() / 60.0).max(64.0) as usize,
    }
}

impl Flow {
    pub fn new(serial: &SerialSettings, buffer_bytes: usize) -> Self {
        Self {
            handshake: serial.handshake,
            handshake_is_trusted: serial.handshake_is_trusted,
            byte_time: Duration::from_secs_f64(1.0 / serial.bytes_per_second()),
            window: window(serial, buffer_bytes),
            capacity: buffer_bytes * 3 / 4,
            ..Self::unpaced()
        }
    }

    /// Flow control for a file: none.
    pub fn unpaced() -> Self {
        Self {
            handshake: Handshake::None,
            handshake_is_trusted: true,
            byte_time: Duration::ZERO,
            window: 1 << 20,
            drained_at: Duration::ZERO,
            observed_at: Duration::ZERO,
            xoff: false,
            may_be_full: false,
            modem: Readiness::Unknown,
            stuck_bytes: 0,
            capacity: 0,
            buffered: VecDeque::new(),
            segment_bytes: 0,
        }
    }

    /// After an interruption the printer's buffer may be full, and its XOFF may have come while the
    /// port was closed.
    pub fn assume_full_buffer(&mut self, now: Duration) {
        self.buffered.push_back(Buffered {
            printed_at: now + LEAD + LEAD / 4,
            bytes: self.capacity,
        });
        if self.handshake == Handshake::XonXoff {
            self.handshake_is_trusted = false;
        }
    }

    /// Goes on without an XON, and keeps to the print speed until the printer sends XON or XOFF
    /// again.
    pub fn assume_xon(&mut self) {
        self.xoff = false;
        self.handshake_is_trusted = false;
    }

    /// Takes a byte from the printer.
    pub fn receive(&mut self, byte: u8) {
        if self.handshake == Handshake::XonXoff && matches!(byte, XON | XOFF) {
            self.xoff = byte == XOFF;
            self.handshake_is_trusted = true;
            self.may_be_full = self.buffered_bytes() > self.capacity / 2;
        }
    }

    /// Takes what the link reports.
    pub fn observe(&mut self, now: Duration, modem: Readiness, stuck_bytes: usize) {
        // Under CTS the port itself stops, with whatever it had in flight.
        if self.handshake == Handshake::Cts
            && modem == Readiness::NotReady
            && self.drained_at > self.observed_at
        {
            self.drained_at += now - self.observed_at;
        }
        self.observed_at = now;
        self.modem = modem;
        self.stuck_bytes = stuck_bytes;
        let is_printed = |segment: &mut Buffered| segment.printed_at <= now;
        while self.buffered.pop_front_if(is_printed).is_some() {}
    }

    /// The bytes thought to be in the printer's buffer.
    fn buffered_bytes(&self) -> usize {
        let whole_segments: usize = self.buffered.iter().map(|segment| segment.bytes).sum();
        whole_segments + self.segment_bytes
    }

    /// What the handshake says.
    pub fn readiness(&self) -> Readiness {
        if self.handshake == Handshake::XonXoff {
            Readiness::from(!self.xoff)
        } else {
            self.modem
        }
    }

    /// Whether the handshake says that the printer is not ready.
    pub fn is_held_back(&self) -> bool {
        self.readiness() == Readiness::NotReady
    }

    /// The bytes that, by the baud rate, have not been transmitted yet.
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

    /// What may be written of `wanted` bytes. A printer that acknowledges frames needs no estimate
    /// of its buffer.
    pub fn allowance(&self, wanted: usize, is_acknowledged: bool) -> Allowance {
        if self.is_held_back() {
            return Allowance::Blocked;
        }
        // Topping up half a window at a time keeps the port busy with few wake-ups, also when one
        // of them is late.
        let least = wanted.min(self.window / 2);
        let mut room = self.window.saturating_sub(self.in_flight());
        if room < least {
            return Allowance::NothingUntil(self.drained_at - self.time_of(self.window - least));
        }
        room = room.min(self.window.saturating_sub(self.stuck_bytes));
        if room < least {
            return Allowance::Blocked;
        }
        let has_handshake = self.handshake_is_trusted && self.readiness() != Readiness::Unknown;
        if !is_acknowledged
            && !has_handshake
            && let (Some(oldest), Some(newest)) = (self.buffered.front(), self.buffered.back())
        {
            room = room.min(self.capacity.saturating_sub(self.buffered_bytes()));
            if room < least {
                return Allowance::NothingUntil(oldest.printed_at);
            }
            if self.segment_bytes == 0 && newest.printed_at > self.observed_at + LEAD {
                return Allowance::NothingUntil(newest.printed_at - LEAD);
            }
        }
        Allowance::Bytes(room.min(wanted))
    }

    pub fn wrote(&mut self, bytes: usize) {
        self.drained_at = self.drained_at.max(self.observed_at) + self.time_of(bytes);
        self.stuck_bytes += bytes;
        self.segment_bytes += bytes;
    }

    /// The bytes written since the last call are a segment, which takes this long to print.
    pub fn end_segment(&mut self, print_time: Duration) {
        let bytes = std::mem::take(&mut self.segment_bytes);
        let is_unpaced = self.byte_time.is_zero();
        if is_unpaced {
            self.stuck_bytes = 0;
            return;
        }
        let starts_at = match self.buffered.back() {
            Some(previous) => previous.printed_at.max(self.drained_at),
            None => self.drained_at,
        };
        self.buffered.push_back(Buffered {
            printed_at: starts_at + print_time.mul_f64(SPEED_MARGIN),
            bytes,
        });
    }
}
