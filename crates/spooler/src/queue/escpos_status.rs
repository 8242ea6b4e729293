//! The bytes by which an ESC/POS printer is asked for its state, and what its answers mean.

use crate::{Reason, Sensors};

/// `DLE EOT` 1, 2 and 4: the printer, why it is offline, and the roll. Each is answered with one
/// byte as soon as it arrives, also by a printer that has stopped.
pub(super) const QUESTION: &[u8] = b"\x10\x04\x01\x10\x04\x02\x10\x04\x04";
/// `GS r 1`. It is answered with one byte when the printer reaches it, which confirms all that came
/// before. A printer that has stopped does not reach it.
pub(super) const MARK: &[u8] = b"\x1dr\x01";
/// `ESC = 1`. A printer that a till has disabled answers [`QUESTION`], and discards all else.
pub(super) const ENABLE: &[u8] = b"\x1b=\x01";
/// `DLE DC4 8`. A printer that has stopped still obeys it, and drops all that is in its buffer. To
/// one that lacks it, its bytes mean nothing.
pub(super) const CLEAR_BUFFER: &[u8] = b"\x10\x14\x08\x01\x03\x14\x01\x06\x02\x08";

/// `DLE DC4 1`, for 100 ms, in place of commands that end with `ESC p`. A printer that has stopped
/// still obeys it, but many cheap ones lack it.
pub(super) fn real_time_pulse(commands: &[u8]) -> Option<[u8; 5]> {
    match *commands {
        [.., 0x1b, b'p', connector, _, _] => Some([0x10, 0x14, 1, connector, 1]),
        _ => None,
    }
}

pub(super) fn sensors([printer, cause, roll]: [u8; 3]) -> Sensors {
    const DRAWER_SIGNAL: u8 = 0b0000_0100;
    const OFFLINE: u8 = 0b0000_1000;
    const COVER_OPEN: u8 = 0b0000_0100;
    const FEED_BUTTON: u8 = 0b0000_1000;
    const STOPPED_FOR_PAPER: u8 = 0b0010_0000;
    const ERROR: u8 = 0b0100_0000;
    const ROLL_NEAR_END: u8 = 0b0000_1100;
    const ROLL_AT_END: u8 = 0b0110_0000;
    let paper_out = cause & STOPPED_FOR_PAPER != 0 || roll & ROLL_AT_END != 0;
    let cover_open = cause & COVER_OPEN != 0;
    let is_explained = paper_out || cover_open || cause & FEED_BUTTON != 0;
    Sensors {
        paper_out,
        paper_low: roll & ROLL_NEAR_END != 0,
        cover_open,
        error: !is_explained && (cause & ERROR != 0 || printer & OFFLINE != 0),
        drawer_signal: printer & DRAWER_SIGNAL != 0,
    }
}

/// Why a printer with these sensor readings does not print, or `None` if it does.
pub(super) fn trouble(sensors: Sensors) -> Option<&'static str> {
    // Many printers cannot see their paper while the cover is open.
    if sensors.cover_open && sensors.paper_out {
        Some("The cover is open, and the paper is out. Jobs wait, and go on by themselves.")
    } else if sensors.cover_open {
        Some("The cover is open. Jobs wait, and go on when it is closed.")
    } else if sensors.paper_out {
        Some("The paper is out. Jobs wait, and go on when there is a new roll.")
    } else if sensors.error {
        Some(
            "The printer has stopped with an error: its cutter may be jammed, or its head too hot. \
             Jobs wait.",
        )
    } else {
        None
    }
}

/// The kind of the [`trouble`], if there is one.
pub(super) fn reason(sensors: Sensors) -> Reason {
    if sensors.cover_open {
        Reason::CoverOpen
    } else if sensors.paper_out {
        Reason::PaperOut
    } else {
        Reason::Error
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_stops_the_printer_is_trouble() {
        let says = |answer| trouble(sensors(answer)).unwrap_or("nothing");
        // An open drawer, the feed button, and a roll near its end.
        for answer in [[0x16, 0x12, 0x12], [0x1a, 0x1a, 0x12], [0x12, 0x12, 0x1e]] {
            assert_eq!(says(answer), "nothing");
        }
        assert!(says([0x12, 0x12, 0x72]).starts_with("The paper is out"));
        assert!(says([0x1a, 0x32, 0x1e]).starts_with("The paper is out"));
        assert!(says([0x1a, 0x16, 0x12]).starts_with("The cover is open."));
        assert!(says([0x1a, 0x52, 0x12]).contains("cutter"));
    }
}
