//! `serial:` on Windows, a COM port.
//!
//! The handshake is read here before each small write, and never left to the driver.

use std::io;
use std::time::Duration;

use super::transfers::{Outbox, Transfers};
use crate::device::{Handshake, Readiness};
use crate::link::{Link, ModemSignals};

/// How long a transfer is waited for. One that ends in this time is followed at once by the next,
/// which keeps a fast line busy.
const TRANSFER_TIME: Duration = Duration::from_millis(100);

/// What a COM port has beside its transfers.
pub(crate) trait Port: Transfers {
    fn modem_signals(&mut self) -> io::Result<ModemSignals>;

    fn queues(&mut self) -> io::Result<Queues>;
}

/// The bytes that a port's driver holds.
pub(crate) struct Queues {
    pub input: usize,
    pub output: usize,
}

/// What is behind a COM port, and so how far its CTS and DSR can be believed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PortKind {
    /// A built-in port, or an adapter with real wires.
    Uart,
    /// A USB modem to the system, as most USB ports on a printer itself are. That class of device
    /// has no CTS, whatever Windows reports, and it reports DSR unreliably.
    CdcAcm,
    /// Any other, such as a printer maker's virtual port. Its "wait" is obeyed, and its "ready" is
    /// not relied on.
    Unknown,
}

impl PortKind {
    /// Recognises the kind by the port's name in its driver, such as `\Device\USBSER000`.
    pub fn of(device_name: &str) -> Self {
        let name = device_name.trim_end_matches(|c: char| c.is_ascii_digit());
        match name.to_ascii_lowercase().strip_prefix(r"\device\") {
            // These are Windows's own, FTDI's, Prolific's and Silicon Labs's.
            Some("serial" | "vcp" | "prolificserial" | "silabser") => Self::Uart,
            Some("usbser") => Self::CdcAcm,
            _ => Self::Unknown,
        }
    }
}

pub(crate) struct ComPort<P> {
    port: P,
    kind: PortKind,
    handshake: Handshake,
    has_modem_signals: bool,
    outbox: Outbox,
}

impl<P: Port> ComPort<P> {
    pub fn new(mut port: P, kind: PortKind, handshake: Handshake) -> Self {
        Self {
            has_modem_signals: port.modem_signals().is_ok(),
            port,
            kind,
            handshake,
            outbox: Outbox::default(),
        }
    }
}

impl<P: Port> Link for ComPort<P> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.outbox.write(&mut self.port, bytes, TRANSFER_TIME)
    }

    fn read(&mut self) -> io::Result<Vec<u8>> {
        let has_input = self.port.queues()?.input > 0;
        self.port.read(TRANSFER_TIME * u32::from(has_input))
    }

    fn modem_readiness(&mut self) -> io::Result<Readiness> {
        Ok(match self.handshake {
            _ if !self.has_modem_signals => Readiness::Unknown,
            Handshake::Cts if self.kind == PortKind::CdcAcm => Readiness::Unknown,
            Handshake::Cts => self.port.modem_signals()?.cts.into(),
            Handshake::Dsr => self.port.modem_signals()?.dsr.into(),
            Handshake::XonXoff | Handshake::None => Readiness::Unknown,
        })
    }

    fn modem_signals(&mut self) -> io::Result<Option<ModemSignals>> {
        if !self.has_modem_signals || self.kind == PortKind::CdcAcm {
            return Ok(None);
        }
        self.port.modem_signals().map(Some)
    }

    fn handshake_is_reliable(&self) -> bool {
        self.kind == PortKind::Uart || !matches!(self.handshake, Handshake::Cts | Handshake::Dsr)
    }

    fn backlog(&mut self) -> io::Result<usize> {
        let under_way = self.outbox.backlog(&mut self.port)?;
        // Some drivers count the rest of a write that is under way, and others count nothing.
        Ok(match self.port.queues()?.output {
            0 => under_way,
            counted => counted,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::transfers::SimulatedDevice;
    use super::*;

    /// The simulated driver reports a low CTS and a high DSR, and counts no output.
    impl Port for SimulatedDevice {
        fn modem_signals(&mut self) -> io::Result<ModemSignals> {
            let (cts, dsr) = (false, true);
            Ok(ModemSignals { cts, dsr })
        }

        fn queues(&mut self) -> io::Result<Queues> {
            let (input, output) = (self.answers.len(), 0);
            Ok(Queues { input, output })
        }
    }

    fn open(device_name: &str, handshake: Handshake) -> ComPort<SimulatedDevice> {
        let kind = PortKind::of(device_name);
        ComPort::new(SimulatedDevice::default(), kind, handshake)
    }

    #[test]
    fn only_real_wires_are_relied_on() {
        use Handshake::{Cts, Dsr, XonXoff};
        use Readiness::{NotReady, Ready, Unknown};
        for (name, handshake, readiness, is_reliable, shows_presence) in [
            (r"\Device\Serial0", Cts, NotReady, true, true),
            (r"\Device\VCP12", Dsr, Ready, true, true),
            (r"\Device\USBSER000", Cts, Unknown, false, false),
            (r"\Device\USBSER001", Dsr, Ready, false, false),
            (r"\Device\USBSER000", XonXoff, Unknown, true, false),
            (r"\Device\SerialOfAMaker0", Cts, NotReady, false, true),
            (r"\Device\00000071", Cts, NotReady, false, true),
            ("", Dsr, Ready, false, true),
        ] {
            let mut link = open(name, handshake);
            assert_eq!(link.modem_readiness().unwrap(), readiness, "{name}");
            assert_eq!(link.handshake_is_reliable(), is_reliable, "{name}");
            let signals = link.modem_signals().unwrap();
            assert_eq!(signals.is_some(), shows_presence, "{name}");
        }
    }

    #[test]
    fn a_write_that_blocks_waits_while_the_printer_is_heard() {
        let mut link = open(r"\Device\USBSER000", Handshake::Cts);
        link.port.is_out_of_paper = true;
        assert_eq!(link.write(b"one").unwrap(), 3);
        assert_eq!(link.write(b"two").unwrap(), 0);
        assert_eq!(link.backlog().unwrap(), 3);
        link.port.answers.push(0x13);
        assert_eq!(link.read().unwrap(), [0x13]);

        link.port.is_out_of_paper = false;
        assert_eq!(link.write(b"two").unwrap(), 3);
        assert_eq!(link.backlog().unwrap(), 0);
        assert_eq!(link.port.taken, b"onetwo");
    }

    #[test]
    fn a_port_that_is_unplugged_under_a_blocked_write_is_an_error() {
        let mut link = open(r"\Device\USBSER000", Handshake::Cts);
        link.port.is_out_of_paper = true;
        link.write(b"one").unwrap();
        link.port.is_unplugged = true;
        assert!(link.backlog().is_err());
    }
}
