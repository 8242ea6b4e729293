//! Flow control, without I/O or a clock: how many bytes may be written now.
//!
//! Three things hold bytes back: the baud rate, the printer's handshake, and, where the handshake
//! is missing, doubtful or late, an estimate of the printer's buffer.
//!
//! With `flow=none`, dotline sends a tenth slower than the model prints, and at most 2 s and three
//! quarters of the buffer ahead. The buffer limit also holds for late handshakes: `dtrdsr` over
//! `rfc2217://` or to an IPP 144, CTS or DSR on `/dev/ttyACM*`, and `soft` through a device server.
//! Under XON/XOFF or DSR, at most 64 bytes are in flight, or 16 to an F190. A device command waits
//! out the printing time of earlier jobs.
//!
//! An XOFF also counts between jobs, stays with its port under any of the port's names, and
//! outlasts a restart. The exception is an XOFF that a full buffer explains and that is under 3 s
//! old: a restart forgets it, since its XON would be missed.

use std::time::Duration;

use super::buffer::BufferEstimate;
use crate::PrinterConfig;
use crate::device::{Handshake, Readiness, SerialSettings, Target};

pub(super) const XON: u8 = 0x11;
pub(super) const XOFF: u8 = 0x13;

/// How far ahead of the paper a printer without a handshake is fed, and so how long its buffer can
/// take to empty.
const LEAD: Duration = Duration::from_secs(2);
/// How late a change of CTS or DSR may be reported. ser2net looks at them once a second.
const SIGNAL_DELAY: Duration = Duration::from_millis(1200);
/// How long a device server may keep an XOFF, to send it with the bytes that follow.
const XOFF_DELAY: Duration = Duration::from_millis(50);
/// How long a device server on a sound network may take to acknowledge bytes.
const ACKNOWLEDGEMENT_DELAY: Duration = Duration::from_millis(250);
/// What a printer's own Ethernet or USB port is taken to hold at most.
const DIRECT_PORT_BYTES: usize = 64 << 10;

/// What flow control allows.
#[derive(Debug, PartialEq)]
pub(super) enum Allowance {
    Bytes(usize),
    NothingUntil(Duration),
    /// Nothing until the printer is ready or the link's output queue moves.
    Blocked,
}

/// What a link shows at one moment.
pub(super) struct Observation {
    pub modem: Readiness,
    /// Whether the printer is switched off or its cable is out.
    pub is_absent: bool,
    /// The written bytes that are still in the link's output queue.
    pub backlog: usize,
    /// How many of them are normal while bytes flow.
    pub normal_backlog: usize,
}

/// The network between the host and a device server.
#[derive(Default)]
struct Network {
    /// The bytes that were unacknowledged at the last look, and so had not reached the serial line.
    backlog: usize,
    /// The backlog plus all bytes written since, if the backlog was too large to count as sent.
    /// Otherwise it is 0.
    overdue: usize,
    /// When there was last no backlog, or a smaller one than before.
    moved_at: Duration,
    /// How much of the time since `moved_at` has been counted as a network gap.
    gap: Duration,
}

pub(super) struct Flow {
    handshake: Handshake,
    /// False where the handshake is only a guess, until the printer is heard.
    handshake_is_trusted: bool,
    /// False where the handshake may stay "ready" while the printer is full.
    handshake_is_reliable: bool,
    /// How long after the printer has said "stop" the host may hear of it.
    handshake_delay: Duration,
    /// How late the host may hear of a fall of CTS and DSR.
    signal_delay: Duration,
    /// Set while a full buffer would be taken for a pulled cable.
    pub must_not_fill: bool,
    byte_time: Duration,
    /// The most bytes that may be written and not yet transmitted.
    window: usize,
    /// When the last byte written will have been transmitted.
    drained_at: Duration,
    observed_at: Duration,
    pub xoff: bool,
    /// Whether the printer has sent XON or XOFF on this link, since an XON was last assumed.
    pub is_heard: bool,
    /// Whether, by the estimate, a full buffer explains the last XOFF.
    pub may_be_full: bool,
    modem: Readiness,
    pub is_absent: bool,
    /// The bytes in the link's output queue beyond what is normal while bytes flow.
    stuck_bytes: usize,
    network: Option<Network>,
    /// The part of the printer's buffer that the estimate fills.
    capacity: usize,
    buffer: BufferEstimate,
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
    /// `link_is_reliable` is false for a link that reports the handshake late or not at all.
    pub fn new(printer: &PrinterConfig, link_is_reliable: bool) -> Self {
        if printer.device.is_one_way() {
            return Self::unpaced(0);
        } else if printer.device.is_direct() {
            return Self::unpaced(DIRECT_PORT_BYTES);
        }
        let (serial, buffer_bytes) = (&printer.serial, printer.model.buffer_bytes);
        let is_rfc2217 = matches!(printer.device.target, Target::Rfc2217(_));
        let is_remote = is_rfc2217 || matches!(printer.device.target, Target::Socket(_));
        let handshake_delay = match serial.handshake {
            Handshake::Dsr if is_rfc2217 || !link_is_reliable => SIGNAL_DELAY,
            Handshake::XonXoff if is_remote => XOFF_DELAY,
            _ => Duration::ZERO,
        };
        let is_doubtful = serial.handshake == Handshake::Dsr && printer.model.has_doubtful_dtr;
        Self {
            handshake: serial.handshake,
            handshake_is_trusted: serial.handshake_is_trusted,
            handshake_is_reliable: link_is_reliable && !is_doubtful,
            handshake_delay,
            signal_delay: SIGNAL_DELAY * u32::from(is_rfc2217),
            byte_time: Duration::from_secs_f64(1.0 / serial.bytes_per_second()),
            window: window(serial, buffer_bytes),
            network: is_remote.then(Network::default),
            capacity: buffer_bytes * 3 / 4,
            ..Self::unpaced(buffer_bytes)
        }
    }

    /// No flow control, for a device that holds data back by itself.
    fn unpaced(buffer_bytes: usize) -> Self {
        Self {
            handshake: Handshake::None,
            handshake_is_trusted: true,
            handshake_is_reliable: true,
            handshake_delay: Duration::ZERO,
            signal_delay: Duration::ZERO,
            must_not_fill: false,
            byte_time: Duration::ZERO,
            window: usize::MAX,
            drained_at: Duration::ZERO,
            observed_at: Duration::ZERO,
            xoff: false,
            is_heard: false,
            may_be_full: false,
            modem: Readiness::Unknown,
            is_absent: false,
            stuck_bytes: 0,
            network: None,
            capacity: 0,
            buffer: BufferEstimate::new(buffer_bytes),
        }
    }

    fn is_unpaced(&self) -> bool {
        self.byte_time.is_zero()
    }

    /// Whether the link's output queue is emptied by the far side, and not at the baud rate.
    pub fn is_acknowledged_by_peer(&self) -> bool {
        self.is_unpaced() || self.network.is_some()
    }

    /// Whether only the estimate keeps the printer's buffer from overflowing.
    pub fn lacks_good_handshake(&self) -> bool {
        self.handshake == Handshake::None
            || !self.handshake_is_reliable
            || self.handshake_delay >= SIGNAL_DELAY
    }

    /// After an interruption the printer's buffer may be full, and its XOFF may have come while the
    /// port was closed.
    pub fn assume_full_buffer(&mut self, now: Duration) {
        if self.is_unpaced() {
            return;
        }
        self.observed_at = now;
        self.buffer.open_bytes = self.capacity;
        self.buffer
            .end_segment(now + LEAD + LEAD / 4, Duration::ZERO);
        if self.handshake == Handshake::XonXoff {
            self.handshake_is_trusted = false;
        }
    }

    /// Goes on without an XON, and keeps to the print speed until the printer sends XON or XOFF
    /// again.
    pub fn assume_xon(&mut self) {
        self.xoff = false;
        self.is_heard = false;
        self.handshake_is_trusted = false;
    }

    /// Takes a byte from the printer, and tells whether it belongs to the handshake.
    pub fn receive(&mut self, byte: u8) -> bool {
        let is_handshake = self.handshake == Handshake::XonXoff && matches!(byte, XON | XOFF);
        if is_handshake {
            self.xoff = byte == XOFF;
            self.is_heard = true;
            self.handshake_is_trusted = true;
            self.may_be_full = self.buffer.bytes() > self.capacity / 2;
        }
        is_handshake
    }

    /// Takes what the link shows. `was_held_back` is what held before the printer's latest bytes.
    pub fn observe(&mut self, now: Duration, seen: &Observation, was_held_back: bool) {
        let elapsed = now - self.observed_at;
        // Under CTS the port itself stops, with whatever it had in flight.
        if self.handshake == Handshake::Cts
            && seen.modem == Readiness::NotReady
            && self.drained_at > self.observed_at
        {
            self.drained_at += elapsed;
        }
        self.observed_at = now;
        self.modem = seen.modem;
        self.is_absent = seen.is_absent;
        self.stuck_bytes = seen.backlog.saturating_sub(seen.normal_backlog);
        // A printer that is not ready may not be printing, and may have stopped before it was
        // heard.
        match (was_held_back, self.is_held_back()) {
            (true, _) => self.buffer.postpone(elapsed),
            (false, true) => self.buffer.postpone(elapsed + self.handshake_delay),
            (false, false) => {}
        }
        self.observe_network(seen.backlog);
        if self.network.as_ref().is_none_or(|net| net.overdue == 0) {
            self.buffer
                .forget_printed_by(now.saturating_sub(self.handshake_delay));
        }
    }

    /// Unacknowledged bytes have not reached the serial line. If they counted as sent, the device
    /// server would get them in one lump, and stay behind by as much for the rest of the job.
    fn observe_network(&mut self, backlog: usize) {
        let Some(network) = &mut self.network else {
            return;
        };
        let now = self.observed_at;
        // A device server goes on sending what it holds after the printer has said "stop", unless
        // the server obeys the handshake itself.
        let host_must_stop = self.handshake_is_trusted && !self.handshake_delay.is_zero();
        let is_overdue = host_must_stop || self.byte_time * backlog as u32 > ACKNOWLEDGEMENT_DELAY;
        // The bytes that were unacknowledged at the last look may have arrived only now.
        let overdue = if is_overdue { backlog } else { 0 };
        let late = overdue.max(network.overdue);
        if late > 0 {
            self.drained_at = self.drained_at.max(now + self.byte_time * late as u32);
        }
        self.buffer
            .postpone_last(backlog.max(network.backlog), now, self.byte_time);
        // A "stop" that is lost in a network gap is retransmitted. At worst, it comes as long after
        // the gap as the gap lasted.
        let gap = now - network.moved_at;
        if host_must_stop && network.backlog > 0 && gap > ACKNOWLEDGEMENT_DELAY {
            self.buffer.postpone(2 * (gap - network.gap));
            self.buffer.stand_still_until(now + gap);
            network.gap = gap;
        }
        if backlog == 0 || backlog < network.backlog || network.backlog == 0 {
            network.moved_at = now;
            network.gap = Duration::ZERO;
        }
        network.backlog = backlog;
        network.overdue = overdue;
    }

    /// What the handshake says.
    pub fn readiness(&self) -> Readiness {
        if self.is_absent {
            Readiness::NotReady
        } else if self.handshake == Handshake::XonXoff {
            Readiness::from(!self.xoff)
        } else {
            self.modem
        }
    }

    /// Whether the handshake says that the printer is not ready.
    pub fn is_held_back(&self) -> bool {
        self.readiness() == Readiness::NotReady
    }

    /// Whether a byte that is written in spite of the handshake would reach the printer.
    pub fn is_passable(&self) -> bool {
        let port_has_stopped = self.handshake == Handshake::Cts && self.is_held_back();
        !self.is_absent && !port_has_stopped
    }

    /// The bytes that, by the baud rate, have not been transmitted yet.
    pub fn in_flight(&self) -> usize {
        let left = self.drained_at.saturating_sub(self.observed_at);
        left.as_nanos().div_ceil(self.byte_time.as_nanos().max(1)) as usize
    }

    pub fn drained_at(&self) -> Duration {
        self.drained_at
    }

    /// When, by the estimate, the printer has printed the segments that it was sent.
    pub fn segments_printed_at(&self) -> Duration {
        self.buffer.all_printed_at()
    }

    /// When the printer has printed its segments and has also received every byte written.
    pub fn printed_at(&self) -> Duration {
        self.segments_printed_at().max(self.drained_at)
    }

    /// How many of the latest bytes are lost if CTS and DSR fall now because the power is off.
    pub fn unprinted_bytes(&self) -> usize {
        let unnoticed = self.signal_delay.as_nanos() / self.byte_time.as_nanos().max(1);
        self.buffer.bytes() + unnoticed as usize
    }

    pub fn time_of(&self, bytes: usize) -> Duration {
        self.byte_time * bytes as u32
    }

    /// What may be written of `wanted` bytes. A printer that acknowledges frames needs no estimate
    /// of its buffer.
    pub fn allowance(&self, wanted: usize, is_acknowledged: bool) -> Allowance {
        if self.is_held_back() {
            return Allowance::Blocked;
        } else if self.is_unpaced() {
            return Allowance::Bytes(wanted);
        }
        // Topping up half a window at a time keeps the port busy with few wake-ups, also when one
        // of them is late.
        let least = wanted.min(self.window / 2);
        let overdue = self.network.as_ref().map_or(0, |network| network.overdue);
        if overdue + least > self.window {
            return Allowance::Blocked;
        }
        let mut room = self.window.saturating_sub(self.in_flight());
        if room < least {
            return Allowance::NothingUntil(self.drained_at - self.time_of(self.window - least));
        }
        room = room.min(self.window.saturating_sub(self.stuck_bytes));
        if room < least {
            return Allowance::Blocked;
        }
        let has_handshake = self.handshake_is_trusted
            && self.handshake_is_reliable
            && self.readiness() != Readiness::Unknown;
        let keeps_count = !has_handshake || !self.handshake_delay.is_zero() || self.must_not_fill;
        if !is_acknowledged
            && keeps_count
            && let Some(first_printed_at) = self.buffer.first_printed_at()
        {
            room = room.min(self.capacity.saturating_sub(self.buffer.bytes()));
            if room < least && overdue > 0 {
                return Allowance::Blocked;
            } else if room < least {
                return Allowance::NothingUntil(first_printed_at + self.handshake_delay);
            }
            let all_printed_at = self.buffer.all_printed_at();
            let is_far_ahead = all_printed_at > self.observed_at + LEAD;
            if !has_handshake && self.buffer.open_bytes == 0 && is_far_ahead {
                return Allowance::NothingUntil(all_printed_at - LEAD);
            }
        }
        Allowance::Bytes(room.min(wanted))
    }

    /// Counts bytes of a segment.
    pub fn wrote(&mut self, bytes: usize) {
        self.wrote_request(bytes);
        self.buffer.open_bytes += bytes;
    }

    /// Counts bytes that take time on the serial line, and print nothing.
    pub fn wrote_request(&mut self, bytes: usize) {
        self.drained_at = self.drained_at.max(self.observed_at) + self.time_of(bytes);
        self.stuck_bytes += bytes;
        if let Some(network) = &mut self.network
            && network.overdue > 0
        {
            network.overdue += bytes;
        }
    }

    /// The bytes written since the last call are a segment, which takes this long to print.
    pub fn end_segment(&mut self, print_time: Duration) {
        let is_file = self.buffer.holds_nothing();
        let print_time = if is_file { Duration::ZERO } else { print_time };
        self.buffer.end_segment(self.drained_at, print_time);
    }
}
