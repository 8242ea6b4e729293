//! What a till asks of an ESC/POS printer. dotline answers it, and passes none of it on.

use dotline_raster::{RawScanner, RawStatus, RawToken};

const EOT: u8 = 0x04;
const ENQ: u8 = 0x05;
const DLE: u8 = 0x10;
const DC4: u8 = 0x14;
const ESC: u8 = 0x1b;
const GS: u8 = 0x1d;

/// A request that a printer answers in its turn, and not at once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Question {
    Roll,
    Drawer,
    /// Turns the automatic status on or off.
    Automatic(bool),
    /// `GS I`, with its number.
    Identity(u8),
}

impl Question {
    /// The question that a whole command asks.
    pub fn of(command: &[u8]) -> Option<Self> {
        Some(match *command {
            [GS, b'r', 1 | b'1'] | [ESC, b'v'] => Self::Roll,
            [GS, b'r', 2 | b'2'] | [ESC, b'u', 0 | b'0'] => Self::Drawer,
            [GS, b'a', kinds] => Self::Automatic(kinds != 0),
            [GS, b'I', number] => Self::Identity(number),
            _ => return None,
        })
    }

    /// Whether a till takes its answer to mean that all before it has printed.
    pub fn confirms(self) -> bool {
        matches!(self, Self::Roll | Self::Drawer)
    }
}

/// No other language has an answer to `DLE EOT`.
pub(super) fn is_escpos(scanner: &RawScanner) -> bool {
    !scanner.answer(&[DLE, EOT, 1], RawStatus::Ready).is_empty()
}

/// Whether a whole command is a question, or a status request that is answered at once.
pub(super) fn is_request(command: &[u8]) -> bool {
    matches!(command, [DLE, EOT, ..]) || Question::of(command).is_some()
}

/// Whether a till sends this whole command to wake a printer, to get it out of an error, or to find
/// out its make. dotline's queue does what is needed of that by itself.
fn is_greeting(command: &[u8]) -> bool {
    matches!(
        command,
        [0 | 1] | [ESC, 0x06] | [DLE, ENQ, _] | [DLE, DC4, 8, ..]
    )
}

/// Whether a whole command only matters to what is printed after it, as a reset or a font does.
fn is_preparation(token: RawToken, command: &[u8]) -> bool {
    command == b"\x1b@" || (token == RawToken::Setting && matches!(command.len(), 2 | 3))
}

/// The requests, greetings and preparations that `bytes` start with. If something to print follows,
/// the list ends at the last request before it. Otherwise it has every command, or none if the till
/// has never made a request.
pub(super) fn leading(scanner: RawScanner, bytes: &[u8], has_requested: bool) -> Vec<Vec<u8>> {
    let (mut idle, mut up_to_request) = (Vec::new(), 0);
    for (token, command) in commands(scanner, bytes) {
        if !(is_request(command) || is_greeting(command) || is_preparation(token, command)) {
            idle.truncate(up_to_request);
            return idle;
        }
        idle.push(command.to_vec());
        if is_request(command) {
            up_to_request = idle.len();
        }
    }
    if up_to_request == 0 && !has_requested {
        idle.clear();
    }
    idle
}

/// The settings that have come with requests alone, and wait for something to print.
#[derive(Default)]
pub(super) struct Preparations(Vec<Vec<u8>>);

impl Preparations {
    /// A till may reset the printer before each request for days. Beyond so many, a setting
    /// replaces the earlier ones of its kind.
    const MOST: usize = 64;

    /// Takes a preparation, or drops a greeting.
    pub fn add(&mut self, command: Vec<u8>) {
        match self.0.last_mut() {
            // This may be the parameter of a command that dotline does not know.
            Some(last) if command.len() == 1 && last.len() == 2 && last[1] != b'@' => {
                last.extend(command);
            }
            _ if is_greeting(&command) => {}
            _ => {
                if self.0.len() >= Self::MOST {
                    self.0.retain(|known| known[..2] != command[..2]);
                }
                self.0.push(command);
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn take(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.0).concat()
    }
}

/// The whole characters and commands that `bytes` start with. `scanner` stands at their start.
pub(super) fn commands(
    mut scanner: RawScanner,
    bytes: &[u8],
) -> impl Iterator<Item = (RawToken, &[u8])> {
    let mut start = 0;
    (0..bytes.len()).filter_map(move |at| {
        let token = scanner.push(bytes[at])?;
        Some((token, &bytes[std::mem::replace(&mut start, at + 1)..=at]))
    })
}
