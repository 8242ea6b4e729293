//! `rfc2217://`, a serial device server that takes serial settings and reports modem signals.

use std::io;
use std::time::{Duration, Instant};

use super::socket::Socket;
use super::telnet::{PortControl, Telnet};
use super::{Link, ModemSignals};
use crate::device::{Handshake, Readiness, SerialSettings};

pub(super) struct Rfc2217 {
    socket: Socket,
    telnet: Telnet,
    handshake: Handshake,
    /// What the printer said while the port was being set up.
    early: Vec<u8>,
}

impl Rfc2217 {
    pub fn open(address: &str, settings: &SerialSettings) -> io::Result<Self> {
        let socket = Socket::open(address)?;
        let mut link = Self {
            socket,
            telnet: Telnet::new(),
            handshake: settings.handshake,
            early: Vec::new(),
        };
        let refuse =
            |problem: String| io::Error::other(format!("The device server {address} {problem}"));
        let hung_up = |_| refuse("closed the connection: another client may have its port".into());
        link.wait(Duration::from_secs(3), |telnet| {
            telnet.port_control != PortControl::Unanswered
        })
        .map_err(hung_up)?;
        if link.telnet.port_control != PortControl::Agreed {
            return Err(refuse(
                "does not speak RFC 2217: switch that on, or use socket://".into(),
            ));
        }
        link.telnet.set_port(settings);
        let needs_modem_signal = matches!(settings.handshake, Handshake::Cts | Handshake::Dsr);
        let has_confirmed = |telnet: &Telnet| {
            telnet.baud.is_some()
                && (!needs_modem_signal
                    || telnet.modem_readiness(settings.handshake) != Readiness::Unknown)
        };
        link.wait(Duration::from_secs(1), has_confirmed)
            .map_err(hung_up)?;
        match link.telnet.baud {
            Some(baud) if baud != settings.baud && baud != 0 => Err(refuse(format!(
                "stays at {baud} baud, not {}",
                settings.baud
            ))),
            _ => Ok(link),
        }
    }

    fn wait(&mut self, timeout: Duration, is_done: impl Fn(&Telnet) -> bool) -> io::Result<()> {
        let start = Instant::now();
        while !is_done(&self.telnet) && start.elapsed() < timeout {
            self.early = self.read()?;
            std::thread::sleep(Duration::from_millis(2));
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        if !self.telnet.outbox.is_empty() {
            let written = self.socket.write(&self.telnet.outbox)?;
            self.telnet.outbox.drain(..written);
        }
        Ok(())
    }
}

impl Link for Rfc2217 {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.telnet.suspended || !self.telnet.outbox.is_empty() {
            return Ok(0);
        }
        self.telnet.send(bytes);
        self.flush().map(|()| bytes.len())
    }

    fn read(&mut self) -> io::Result<Vec<u8>> {
        let mut data = std::mem::take(&mut self.early);
        data.extend(self.telnet.receive(&self.socket.read()?));
        self.flush().map(|()| data)
    }

    fn modem_readiness(&mut self) -> io::Result<Readiness> {
        Ok(self.telnet.modem_readiness(self.handshake))
    }

    fn modem_signals(&mut self) -> io::Result<Option<ModemSignals>> {
        Ok(self.telnet.modem_signals())
    }

    fn discard_held_bytes(&mut self) {
        self.telnet.purge();
    }

    fn backlog(&mut self) -> io::Result<usize> {
        Ok(self.socket.backlog()? + self.telnet.outbox.len())
    }

    fn normal_backlog(&self) -> usize {
        self.socket.normal_backlog()
    }
}
