//! The client's side of RFC 2217, and as much of Telnet as that needs. Bytes in, bytes out.

use dotline_raster::Parity;

use super::ModemSignals;
use crate::device::{Handshake, Readiness, SerialSettings};

const IAC: u8 = 255;
const DONT: u8 = 254;
const DO: u8 = 253;
const WONT: u8 = 252;
const WILL: u8 = 251;
const SB: u8 = 250;
const SE: u8 = 240;

const BINARY: u8 = 0;
const SUPPRESS_GO_AHEAD: u8 = 3;
const COM_PORT: u8 = 44;

const SET_BAUD: u8 = 1;
const SET_DATA_BITS: u8 = 2;
const SET_PARITY: u8 = 3;
const SET_STOP_BITS: u8 = 4;
const SET_CONTROL: u8 = 5;
const MODEM_STATE: u8 = 7;
const SUSPEND: u8 = 8;
const RESUME: u8 = 9;
const SET_MODEM_MASK: u8 = 11;
const PURGE: u8 = 12;
/// The server's answer to a command has the command's code plus this.
const FROM_SERVER: u8 = 100;

const CTS: u8 = 0x10;
const DSR: u8 = 0x20;

#[derive(Default)]
enum State {
    #[default]
    Data,
    Command,
    Negotiation(u8),
    Parameters,
    ParametersAfterIac,
}

/// The server's answer to the offer of COM port control.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum PortControl {
    #[default]
    Unanswered,
    Agreed,
    Refused,
}

#[derive(Default)]
pub(crate) struct Telnet {
    state: State,
    parameters: Vec<u8>,
    /// What is waiting to go to the server.
    pub outbox: Vec<u8>,
    pub port_control: PortControl,
    /// The rate that the server says it has set.
    pub baud: Option<u32>,
    /// Whether the server has asked for a pause.
    pub suspended: bool,
    modem_state: Option<u8>,
}

impl Telnet {
    pub fn new() -> Self {
        let offers = [
            [WILL, BINARY],
            [DO, BINARY],
            [WILL, SUPPRESS_GO_AHEAD],
            [DO, SUPPRESS_GO_AHEAD],
            [WILL, COM_PORT],
        ];
        Self {
            outbox: offers
                .into_iter()
                .flat_map(|[verb, option]| [IAC, verb, option])
                .collect(),
            ..Self::default()
        }
    }

    /// Sets every serial setting, and asks for the modem signals.
    pub fn set_port(&mut self, settings: &SerialSettings) {
        const NO_FLOW_CONTROL: u8 = 1;
        const HARDWARE_FLOW_CONTROL: u8 = 3;
        const DTR_ON: u8 = 8;
        let parity = match settings.framing.parity {
            Parity::None => 1,
            Parity::Odd => 2,
            Parity::Even => 3,
            Parity::Mark => 4,
            Parity::Space => 5,
        };
        let flow = if settings.handshake == Handshake::Cts {
            HARDWARE_FLOW_CONTROL
        } else {
            NO_FLOW_CONTROL
        };
        self.command(SET_BAUD, &settings.baud.to_be_bytes());
        self.command(SET_DATA_BITS, &[settings.framing.data_bits]);
        self.command(SET_PARITY, &[parity]);
        self.command(SET_STOP_BITS, &[settings.framing.stop_bits]);
        self.command(SET_CONTROL, &[flow]);
        self.command(SET_CONTROL, &[DTR_ON]);
        self.command(SET_MODEM_MASK, &[0xff]);
        self.command(MODEM_STATE, &[]);
    }

    /// Has the server empty its buffers.
    pub fn purge(&mut self) {
        const BOTH_DIRECTIONS: u8 = 3;
        self.command(PURGE, &[BOTH_DIRECTIONS]);
    }

    fn command(&mut self, code: u8, value: &[u8]) {
        self.outbox.extend([IAC, SB, COM_PORT, code]);
        self.send(value);
        self.outbox.extend([IAC, SE]);
    }

    pub fn send(&mut self, data: &[u8]) {
        for &byte in data {
            self.outbox.push(byte);
            if byte == IAC {
                self.outbox.push(IAC);
            }
        }
    }

    /// What CTS or DSR says, whichever `handshake` uses, once the server has reported it.
    pub fn modem_readiness(&self, handshake: Handshake) -> Readiness {
        match (handshake, self.modem_state) {
            (Handshake::Cts, Some(state)) => Readiness::from(state & CTS != 0),
            (Handshake::Dsr, Some(state)) => Readiness::from(state & DSR != 0),
            _ => Readiness::Unknown,
        }
    }

    /// CTS and DSR, once the server has reported them.
    pub fn modem_signals(&self) -> Option<ModemSignals> {
        self.modem_state.map(|state| ModemSignals {
            cts: state & CTS != 0,
            dsr: state & DSR != 0,
        })
    }

    /// Takes bytes from the server, and gives those that are the printer's.
    pub fn receive(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut data = Vec::new();
        for &byte in bytes {
            self.state = match (&self.state, byte) {
                (State::Data, IAC) => State::Command,
                (State::Data, _) | (State::Command, IAC) => {
                    data.push(byte);
                    State::Data
                }
                (State::Command, WILL..=DONT) => State::Negotiation(byte),
                (State::Command, SB) => {
                    self.parameters.clear();
                    State::Parameters
                }
                (&State::Negotiation(verb), _) => {
                    self.negotiate(verb, byte);
                    State::Data
                }
                (State::Parameters, IAC) => State::ParametersAfterIac,
                (State::Parameters, _) | (State::ParametersAfterIac, IAC) => {
                    // Nothing of interest is longer, and a server's signature has no bound.
                    if self.parameters.len() < 8 {
                        self.parameters.push(byte);
                    }
                    State::Parameters
                }
                (State::ParametersAfterIac, SE) => {
                    self.read_notification();
                    State::Data
                }
                (State::Command | State::ParametersAfterIac, _) => State::Data,
            };
        }
        data
    }

    /// All that this side wants it has already offered, so only refusals are ever sent, and no loop
    /// can start.
    fn negotiate(&mut self, verb: u8, option: u8) {
        match (verb, option) {
            (DO, COM_PORT) => self.port_control = PortControl::Agreed,
            (DONT, COM_PORT) => self.port_control = PortControl::Refused,
            (_, BINARY | SUPPRESS_GO_AHEAD | COM_PORT) | (WONT | DONT, _) => {}
            _ if self.outbox.len() > 4096 => {}
            _ => self
                .outbox
                .extend([IAC, if verb == DO { WONT } else { DONT }, option]),
        }
    }

    fn read_notification(&mut self) {
        let [COM_PORT, code, ref value @ ..] = self.parameters[..] else {
            return;
        };
        match (code.wrapping_sub(FROM_SERVER), value) {
            (SET_BAUD, &[a, b, c, d]) => self.baud = Some(u32::from_be_bytes([a, b, c, d])),
            (MODEM_STATE, &[state]) => self.modem_state = Some(state),
            (SUSPEND, _) => self.suspended = true,
            (RESUME, _) => self.suspended = false,
            _ => {}
        }
    }
}

/// Checks that any bytes read the same whole and in pieces, and that any data survives being sent.
#[cfg(any(test, fuzzing))]
pub fn fuzz(bytes: &[u8]) {
    let (mut whole, mut pieces, mut sender) =
        (Telnet::default(), Telnet::default(), Telnet::default());
    let from_pieces: Vec<u8> = bytes
        .chunks(3)
        .flat_map(|piece| pieces.receive(piece))
        .collect();
    assert_eq!(
        (whole.receive(bytes), whole.modem_state, whole.baud),
        (from_pieces, pieces.modem_state, pieces.baud)
    );
    sender.send(bytes);
    assert_eq!(Telnet::default().receive(&sender.outbox), bytes);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_are_taken_out_of_the_data() {
        let mut telnet = Telnet::default();
        let data =
            telnet.receive(b"a\xff\xfd\x2c\xff\xff\xff\xfa\x2c\x6b\x11\xff\xf0b\xff\xfb\x01\xff\xfa\x2c\x6c\xff\xf0");
        assert_eq!(
            (&data[..], telnet.port_control, telnet.suspended),
            (&b"a\xffb"[..], PortControl::Agreed, true)
        );
        assert_eq!(
            [Handshake::Cts, Handshake::Dsr].map(|signal| telnet.modem_readiness(signal)),
            [Readiness::Ready, Readiness::NotReady]
        );
        assert_eq!(telnet.outbox, [IAC, DONT, 1]);
    }

    #[test]
    fn any_bytes_read_the_same_in_pieces() {
        let mut random = fastrand::Rng::with_seed(2);
        let likely = [IAC, IAC, SB, SE, DO, WILL, COM_PORT, 107, 101, 0x10];
        for _ in 0..2000 {
            fuzz(
                &(0..40)
                    .map(|_| likely[random.usize(..likely.len())])
                    .collect::<Vec<_>>(),
            );
        }
    }
}
