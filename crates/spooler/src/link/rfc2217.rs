//! `rfc2217://`, a serial device server that takes line settings and reports modem lines.

use std::io;
use std::time::{Duration, Instant};

use super::Link;
use super::socket::Socket;
use super::telnet::Telnet;
use crate::device::{Handshake, LineSettings};

pub(super) struct Rfc2217 {
    socket: Socket,
    telnet: Telnet,
    handshake: Handshake,
    /// What the printer said while the line was being set.
    early: Vec<u8>,
}

impl Rfc2217 {
    pub fn open(address: &str, line: &LineSettings) -> io::Result<Self> {
        let socket = Socket::open(address)?;
        let mut link = Self {
            socket,
            telnet: Telnet::new(),
            handshake: line.handshake,
            early: Vec::new(),
        };
        let refuse =
            |problem: String| io::Error::other(format!("The device server {address} {problem}"));
        let hung_up = |_| refuse("closed the connection: another client may have its port".into());
        link.wait(Duration::from_secs(3), |telnet| {
            telnet.controls_port.is_some()
        })
        .map_err(hung_up)?;
        if link.telnet.controls_port != Some(true) {
            return Err(refuse(
                "does not speak RFC 2217: switch that on, or use socket://".into(),
            ));
        }
        link.telnet.set_line(line);
        let needs_modem_line = matches!(line.handshake, Handshake::Cts | Handshake::Dsr);
        let has_told = |telnet: &Telnet| {
            telnet.baud.is_some()
                && telnet.modem_ready(line.handshake).is_some() == needs_modem_line
        };
        link.wait(Duration::from_secs(1), has_told)
            .map_err(hung_up)?;
        match link.telnet.baud {
            Some(baud) if baud != line.baud && baud != 0 => {
                Err(refuse(format!("stays at {baud} baud, not {}", line.baud)))
            }
            _ => Ok(link),
        }
    }

    fn wait(&mut self, patience: Duration, is_done: impl Fn(&Telnet) -> bool) -> io::Result<()> {
        let start = Instant::now();
        while !is_done(&self.telnet) && start.elapsed() < patience {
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

    fn modem_ready(&mut self) -> io::Result<Option<bool>> {
        Ok(self.telnet.modem_ready(self.handshake))
    }

    fn backlog(&mut self) -> io::Result<usize> {
        Ok(self.socket.backlog()? + self.telnet.outbox.len())
    }

    fn slack(&self) -> usize {
        self.socket.slack()
    }
}
