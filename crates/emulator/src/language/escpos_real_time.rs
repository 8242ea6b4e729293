//! The real-time commands of ESC/POS. A printer obeys them wherever they stand, also among the dots
//! of a picture.

use super::{Mechanism, NUL, NotDone, UNKNOWN, byte, take};

pub(super) const DLE: u8 = 0x10;
const EOT: u8 = 0x04;
const ENQ: u8 = 0x05;
const DC4: u8 = 0x14;
/// The function of `DLE DC4` that pulses the cash drawer.
const PULSE: u8 = 1;

/// Carries out a real-time command that stands between other commands.
pub(super) fn execute(command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
    match (byte(command, 1)?, byte(command, 2)?) {
        // It was answered when it arrived.
        (EOT, _) => {}
        (DC4, PULSE) => mechanism.paper.pulse_drawer(take(command, 3, 2)?[0] & 1),
        (ENQ | NUL, _) => {}
        _ => return Err(UNKNOWN),
    }
    Ok(())
}

/// Looks for real-time commands inside the bytes of other commands.
#[derive(Default)]
pub(super) struct RealTime {
    /// The latest four bytes, the newest last.
    latest: [u8; 4],
}

impl RealTime {
    pub fn watch(&mut self, bytes: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        let mut outcome = Ok(());
        for &byte in bytes {
            self.latest.rotate_left(1);
            self.latest[3] = byte;
            match self.latest {
                [DLE, DC4, PULSE, pin @ (0 | 1)] => mechanism.paper.pulse_drawer(pin),
                [_, DLE, EOT, 1..=4] | [_, DLE, ENQ, 0..=2] | [_, DLE, DC4, 1..=3 | 7 | 8] => {
                    outcome = Err(NotDone::Fault("a real-time command inside another's data"));
                }
                _ => {}
            }
        }
        outcome
    }
}
