//! Whether a printer is at the end of its RS-232 cable, as far as CTS and DSR can tell.
//!
//! A port reports no error when its cable is pulled or the printer is switched off: the two signals
//! just fall together. But many cables feed both from the printer's one "ready" signal, and then a
//! full buffer looks the same. So until the signals have been seen to differ, the sender does not
//! fill the buffer, and a fall of under 0.2 s counts only as a handshake. After three longer falls
//! in one job, all falls count as the handshake, until the server restarts or the signals differ.

use std::time::Duration;

use crate::link::ModemSignals;

/// No cable is put back and no printer starts in less than this.
const SHORTEST_ABSENCE: Duration = Duration::from_millis(200);

pub(super) const CAUSE: &str = "the printer was switched off or its cable pulled";
pub(super) const MESSAGE: &str = "\
    The printer is not ready (CTS and DSR are both low). It is switched off or its cable is out; \
    or it is out of paper, where one wire feeds both. If it has a new cable without these wires, \
    press Resume anyway, or run `dotline resume --force`.";

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    /// The signals have not both been high, so they may not be wired.
    #[default]
    Unknown,
    Present,
    FallenAt(Duration),
    Gone,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Wiring {
    #[default]
    Unknown,
    /// One signal has been low while the other was high.
    Separate,
    /// They fall together so often that it must be the handshake.
    Joined,
}

#[derive(Default)]
pub(super) struct Presence {
    state: State,
    wiring: Wiring,
    /// Whether the signals differed at the last look. One look may fall between their two edges.
    differed: bool,
}

impl Presence {
    /// Takes the signals, and tells whether the printer has just turned out to be gone.
    pub fn observe(&mut self, now: Duration, signals: Option<ModemSignals>) -> bool {
        let Some(ModemSignals { cts, dsr }) = signals else {
            return false;
        };
        if cts != dsr && self.differed {
            self.wiring = Wiring::Separate;
        }
        self.differed = cts != dsr;
        let before = self.state;
        self.state = match (self.state, cts || dsr) {
            (State::Gone, false) => State::Gone,
            _ if self.wiring == Wiring::Joined => State::Unknown,
            _ if cts && dsr => State::Present,
            (State::Gone, true) => State::Unknown,
            (State::FallenAt(_), true) => State::Present,
            (State::Present, false) if self.wiring == Wiring::Separate => State::Gone,
            (State::Present, false) => State::FallenAt(now),
            (State::FallenAt(time), false) if now >= time + SHORTEST_ABSENCE => State::Gone,
            (unchanged, _) => unchanged,
        };
        self.state == State::Gone && before != State::Gone
    }

    /// Whether nothing may be sent.
    pub fn is_absent(&self) -> bool {
        matches!(self.state, State::FallenAt(_) | State::Gone)
    }

    /// Whether a fall of both signals would count.
    pub fn is_watched(&self) -> bool {
        self.state != State::Unknown
    }

    /// Whether a full buffer might be taken for a pulled cable.
    pub fn is_ambiguous(&self) -> bool {
        self.is_watched() && self.wiring == Wiring::Unknown
    }

    /// Once the printer is back, a fall of both signals is only a handshake, until they are seen to
    /// differ.
    pub fn assume_joined(&mut self) {
        self.wiring = Wiring::Joined;
    }

    /// A person says that the printer is there, whatever the signals say.
    pub fn assume_present(&mut self) {
        if self.is_absent() {
            self.state = State::Unknown;
        }
    }
}
