//! A simulated port, cable and printers, on a simulated clock.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io;
use std::rc::Rc;
use std::time::Duration;

use dotline_emulator::{Printer, Settings};

use crate::PrinterConfig;
use crate::device::{Handshake, Readiness};
use crate::link::{Link, emulator_settings};

pub struct Cable {
    pub printers: Vec<Printer>,
    pub is_plugged: bool,
    handshake: Handshake,
    byte_time: Duration,
    now: Duration,
    /// The port's output queue, and when its first byte has arrived.
    queued: VecDeque<u8>,
    arrives_at: Duration,
    /// What the printers have said, while the port is open to hear it.
    heard: Option<Vec<u8>>,
    /// The bytes that have arrived.
    pub carried: usize,
}

/// An open port.
pub struct Port(Rc<RefCell<Cable>>);

impl Cable {
    pub fn new(printers: &[std::sync::Arc<PrinterConfig>]) -> Rc<RefCell<Self>> {
        let serial = printers[0].serial;
        let switch_on = |printer: &std::sync::Arc<PrinterConfig>| {
            let xon_xoff = serial.handshake == Handshake::XonXoff;
            Printer::new(
                printer.model.id,
                &Settings {
                    xon_xoff,
                    ..emulator_settings(&printer.options)
                },
            )
            .unwrap()
        };
        Rc::new(RefCell::new(Self {
            printers: printers.iter().map(switch_on).collect(),
            is_plugged: true,
            handshake: serial.handshake,
            byte_time: Duration::from_secs_f64(1.0 / serial.bytes_per_second()),
            now: Duration::ZERO,
            queued: VecDeque::new(),
            arrives_at: Duration::ZERO,
            heard: None,
            carried: 0,
        }))
    }

    pub fn open(cable: &Rc<RefCell<Self>>) -> io::Result<Box<dyn Link>> {
        cable.borrow().check()?;
        cable.borrow_mut().heard = Some(Vec::new());
        Ok(Box::new(Port(cable.clone())))
    }

    fn check(&self) -> io::Result<()> {
        if self.is_plugged {
            Ok(())
        } else {
            Err(io::Error::other("unplugged"))
        }
    }

    /// Carries bytes at the baud rate. As a real port does, it stops by itself only for CTS.
    pub fn run_until(&mut self, now: Duration) {
        while self.arrives_at <= now && !self.queued.is_empty() {
            self.printers
                .iter_mut()
                .for_each(|printer| printer.advance(self.arrives_at));
            if self.handshake == Handshake::Cts && !self.printers[0].is_ready() {
                self.arrives_at = now + self.byte_time;
                break;
            }
            let byte = self.queued.pop_front();
            self.printers
                .iter_mut()
                .for_each(|printer| printer.receive(self.arrives_at, byte.as_slice()));
            (self.arrives_at, self.carried) = (self.arrives_at + self.byte_time, self.carried + 1);
        }
        self.now = now;
        for printer in &mut self.printers {
            printer.advance(now);
            let replies = printer.take_replies();
            self.heard
                .iter_mut()
                .for_each(|heard| heard.extend(&replies));
        }
    }

    /// Noise on the cable, which must never count as XON.
    pub fn crackle(&mut self, bytes: &[u8]) {
        self.heard.iter_mut().for_each(|heard| heard.extend(bytes));
    }

    /// The cable or the power goes, between any two bytes.
    pub fn cut(&mut self) {
        self.queued.clear();
        self.heard = None;
    }

    pub fn is_quiet(&self) -> bool {
        self.queued.is_empty() && !self.printers.iter().any(Printer::has_work)
    }
}

impl Link for Port {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut cable = self.0.borrow_mut();
        cable.check()?;
        if cable.queued.is_empty() {
            cable.arrives_at = cable.now + cable.byte_time;
        }
        cable.queued.extend(bytes);
        Ok(bytes.len())
    }

    fn read(&mut self) -> io::Result<Vec<u8>> {
        self.0
            .borrow_mut()
            .heard
            .as_mut()
            .map(std::mem::take)
            .ok_or_else(|| io::Error::other("unplugged"))
    }

    fn modem_readiness(&mut self) -> io::Result<Readiness> {
        let cable = self.0.borrow();
        Ok(match cable.handshake {
            Handshake::Cts | Handshake::Dsr => cable.printers[0].is_ready().into(),
            Handshake::XonXoff | Handshake::None => Readiness::Unknown,
        })
    }

    fn backlog(&mut self) -> io::Result<usize> {
        Ok(self.0.borrow().queued.len())
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        self.0.borrow_mut().cut();
    }
}
