//! A simulated port, network, cable and printers, on a simulated clock.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use dotline_emulator::{Printer, Settings};

use super::sample::{Rows, rows};
use crate::PrinterConfig;
use crate::device::{Handshake, Readiness, Target};
use crate::link::{Link, ModemSignals, emulator_setup};

/// How often ser2net looks at CTS and DSR, and how long it may keep the printer's bytes.
pub const SIGNAL_POLL: Duration = Duration::from_secs(1);
const SERVER_DELAY: Duration = Duration::from_millis(20);
/// How long a USB adapter that is set to low latency may keep the printer's bytes.
const ADAPTER_DELAY: Duration = Duration::from_millis(1);
/// What the system holds for a printer's own port, and the time that a byte takes there.
const DIRECT_BYTES: usize = 8192;
const DIRECT_BYTE_TIME: Duration = Duration::from_micros(5);

/// What feeds the host's CTS and DSR.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Wiring {
    /// Only the handshake's signal is wired.
    #[default]
    Handshake,
    /// The other is high while the printer is on.
    Separate,
    /// The printer's "ready" feeds both.
    Joined,
    /// Both are high while the printer is on, as the IPP 144's DTR may be.
    PowerOnly,
    /// A USB modem, whose driver makes the signals up and says so.
    MadeUp,
}

/// How the hardware departs from the ideal.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rig {
    pub wiring: Wiring,
    /// The printer's share of its model's speed, if it is not all.
    pub speed: Option<f64>,
    pub is_mute: bool,
    /// How long a device server takes to acknowledge bytes.
    pub acknowledgement_delay: Duration,
    /// What an Ethernet printer acknowledges and keeps, beside its buffer.
    pub interface_bytes: usize,
    pub has_automatic_status: bool,
}

pub struct Cable {
    pub printers: Vec<Printer>,
    configs: Vec<Arc<PrinterConfig>>,
    pub rig: Rig,
    /// What each printer printed before it was last switched off.
    earlier_paper: Vec<Rows>,
    /// Whether the port is there. Without it, the link gives errors.
    pub is_plugged: bool,
    /// Whether the printer is on and at the cable's end. If it is not, the link gives no error.
    pub is_connected: bool,
    pub is_out_of_paper: bool,
    /// The network carries nothing until the first time. What the device server sends is held up
    /// until the second time, when it is retransmitted.
    pub gap_ends: [Duration; 2],
    handshake: Handshake,
    byte_time: Duration,
    now: Duration,
    /// What has not reached the device server.
    in_network: VecDeque<u8>,
    /// When the bytes that have reached it will be acknowledged, and how many.
    acknowledgements: VecDeque<(Duration, usize)>,
    /// The output queue of the port or the device server, and when its first byte has arrived.
    pub queued: VecDeque<u8>,
    arrives_at: Duration,
    /// What the printers have said and when the host can read it, while the port is open.
    heard: Option<VecDeque<(Duration, u8)>>,
    /// What a device server last reported, and when.
    reported: (ModemSignals, Duration),
    /// The bytes that have arrived.
    pub carried: usize,
    pub connections: usize,
}

/// An open port.
pub struct Port(Rc<RefCell<Cable>>);

fn switch_on(config: &PrinterConfig, rig: Rig) -> Printer {
    let settings = Settings {
        xon_xoff: config.serial.handshake == Handshake::XonXoff,
        speed: rig.speed.unwrap_or(1.0),
        ..emulator_setup(config.defaults()).0
    };
    let mut hardware = emulator_setup(config.defaults()).1;
    hardware.automatic_status = rig.has_automatic_status;
    let mut printer = Printer::with_hardware(config.model.id, &settings, &hardware).unwrap();
    // Epson documents 128 bytes of headroom, and the other makers give no figure. The F190 gets one
    // line.
    let is_tiny = config.model.buffer_bytes < 512;
    printer.set_headroom(if is_tiny { 24 } else { 128 });
    printer.set_mute(rig.is_mute);
    printer
}

impl Cable {
    pub fn new(configs: &[Arc<PrinterConfig>], rig: Rig) -> Rc<RefCell<Self>> {
        let serial = configs[0].serial;
        let byte_time = if configs[0].device.is_direct() {
            DIRECT_BYTE_TIME
        } else {
            Duration::from_secs_f64(1.0 / serial.bytes_per_second())
        };
        let (cts, dsr) = (false, false);
        Rc::new(RefCell::new(Self {
            printers: configs
                .iter()
                .map(|config| switch_on(config, rig))
                .collect(),
            configs: configs.to_vec(),
            rig,
            earlier_paper: vec![Rows::new(); configs.len()],
            is_plugged: true,
            is_connected: true,
            is_out_of_paper: false,
            gap_ends: [Duration::ZERO; 2],
            handshake: serial.handshake,
            byte_time,
            now: Duration::ZERO,
            in_network: VecDeque::new(),
            acknowledgements: VecDeque::new(),
            queued: VecDeque::new(),
            arrives_at: Duration::ZERO,
            heard: None,
            reported: (ModemSignals { cts, dsr }, Duration::ZERO),
            carried: 0,
            connections: 0,
        }))
    }

    pub fn open(shared: &Rc<RefCell<Self>>) -> io::Result<Box<dyn Link>> {
        let mut cable = shared.borrow_mut();
        cable.check()?;
        cable.heard = Some(VecDeque::new());
        cable.reported = (cable.signals(), cable.now);
        cable.connections += 1;
        Ok(Box::new(Port(shared.clone())))
    }

    pub fn is_open(&self) -> bool {
        self.heard.is_some()
    }

    fn check(&self) -> io::Result<()> {
        if self.is_plugged {
            Ok(())
        } else {
            Err(io::Error::other("unplugged"))
        }
    }

    pub fn is_rfc2217(&self) -> bool {
        matches!(self.configs[0].device.target, Target::Rfc2217(_))
    }

    pub fn is_remote(&self) -> bool {
        self.is_rfc2217() || matches!(self.configs[0].device.target, Target::Socket(_))
    }

    pub fn is_direct(&self) -> bool {
        self.configs[0].device.is_direct()
    }

    /// CTS and DSR at the port.
    fn signals(&self) -> ModemSignals {
        let is_on = self.is_connected;
        let is_ready = is_on && self.printers[0].is_ready();
        let (handshake, other) = match self.rig.wiring {
            Wiring::Handshake => (is_ready, false),
            Wiring::Separate => (is_ready, is_on),
            Wiring::Joined => (is_ready, is_ready),
            Wiring::PowerOnly => (is_on, is_on),
            Wiring::MadeUp => (true, true),
        };
        let (cts, dsr) = match self.handshake {
            Handshake::Dsr => (other, handshake),
            _ => (handshake, other),
        };
        ModemSignals { cts, dsr }
    }

    /// CTS and DSR as the host knows them.
    fn known_signals(&self) -> ModemSignals {
        if self.is_rfc2217() {
            self.reported.0
        } else {
            self.signals()
        }
    }

    pub fn run_until(&mut self, now: Duration) {
        if (self.now..=now).contains(&self.gap_ends[0]) {
            self.carry(self.gap_ends[0]);
            self.cross_network();
        }
        self.carry(now);
        let is_acknowledged = |(time, _): &mut (Duration, usize)| *time <= now;
        while self
            .acknowledgements
            .pop_front_if(is_acknowledged)
            .is_some()
        {}
        if now >= (self.reported.1 + SIGNAL_POLL).max(self.gap_ends[1]) {
            self.reported = (self.signals(), now);
        }
    }

    fn cross_network(&mut self) {
        let bytes = std::mem::take(&mut self.in_network);
        if !self.rig.acknowledgement_delay.is_zero() {
            let time = self.now + self.rig.acknowledgement_delay;
            self.acknowledgements.push_back((time, bytes.len()));
        }
        self.enqueue(bytes);
    }

    fn enqueue(&mut self, bytes: impl IntoIterator<Item = u8>) {
        if self.queued.is_empty() {
            self.arrives_at = self.now + self.byte_time;
        }
        self.queued.extend(bytes);
    }

    /// Carries bytes at the baud rate. As a real port does, it stops by itself only for CTS, or
    /// where it is the printer's own.
    fn carry(&mut self, now: Duration) {
        while self.arrives_at <= now && !self.queued.is_empty() {
            let time = self.arrives_at;
            self.advance_printers(time, None);
            let is_stopped = self.handshake == Handshake::Cts && !self.signals().cts;
            if is_stopped || (self.is_direct() && self.printers[0].room() == 0) {
                self.arrives_at += ((now - time) / 4).max(self.byte_time);
                continue;
            }
            let byte = self.queued.pop_front().filter(|_| self.is_connected);
            self.advance_printers(time, byte);
            self.arrives_at += self.byte_time;
            self.carried += 1;
        }
        self.now = now;
        self.advance_printers(now, None);
    }

    fn advance_printers(&mut self, time: Duration, byte: Option<u8>) {
        for index in 0..self.printers.len() {
            self.printers[index].receive(time, byte.as_slice());
            let replies = self.printers[index].take_replies();
            if self.is_connected && !replies.is_empty() {
                self.say(time, &replies);
            }
        }
    }

    fn say(&mut self, time: Duration, bytes: &[u8]) {
        let heard_at = if self.is_remote() {
            (time + SERVER_DELAY).max(self.gap_ends[1])
        } else {
            time + ADAPTER_DELAY
        };
        if let Some(heard) = &mut self.heard {
            heard.extend(bytes.iter().map(|&byte| (heard_at, byte)));
        }
    }

    /// Noise on the cable, which must never count as XON.
    pub fn crackle(&mut self, bytes: &[u8]) {
        self.say(self.now, bytes);
    }

    pub fn set_out_of_paper(&mut self, is_out: bool) {
        self.is_out_of_paper = is_out;
        self.printers[0].set_stalled(self.now, is_out);
    }

    /// The first printer loses its buffer and its modes.
    pub fn restart_printer(&mut self) {
        if self.is_direct() {
            self.queued.clear();
        }
        self.earlier_paper[0] = self.paper(0);
        self.printers[0] = switch_on(&self.configs[0], self.rig);
        self.set_out_of_paper(self.is_out_of_paper);
    }

    pub fn paper(&self, printer: usize) -> Rows {
        let latest = rows(self.printers[printer].paper());
        [&self.earlier_paper[printer][..], &latest].concat()
    }

    /// The link ends, between any two bytes. A device server still sends what it has, and an
    /// Ethernet printer keeps it.
    pub fn cut(&mut self) {
        if !self.is_remote() {
            self.queued.truncate(self.rig.interface_bytes);
        }
        self.in_network.clear();
        self.acknowledgements.clear();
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
        let mut count = bytes.len();
        if cable.is_direct() {
            count = count.min(DIRECT_BYTES + cable.rig.interface_bytes - cable.queued.len());
        }
        if !cable.is_remote() {
            cable.enqueue(bytes[..count].iter().copied());
            return Ok(count);
        }
        cable.in_network.extend(bytes);
        if cable.now >= cable.gap_ends[0] {
            cable.cross_network();
        }
        Ok(count)
    }

    fn read(&mut self) -> io::Result<Vec<u8>> {
        let mut cable = self.0.borrow_mut();
        let now = cable.now;
        let heard = cable.heard.as_mut();
        let heard = heard.ok_or_else(|| io::Error::other("unplugged"))?;
        let mut bytes = Vec::new();
        while let Some((_, byte)) = heard.pop_front_if(|(time, _)| *time <= now) {
            bytes.push(byte);
        }
        Ok(bytes)
    }

    fn modem_readiness(&mut self) -> io::Result<Readiness> {
        let cable = self.0.borrow();
        Ok(match cable.handshake {
            Handshake::Cts => cable.known_signals().cts.into(),
            Handshake::Dsr => cable.known_signals().dsr.into(),
            Handshake::XonXoff | Handshake::None => Readiness::Unknown,
        })
    }

    fn modem_signals(&mut self) -> io::Result<Option<ModemSignals>> {
        let cable = self.0.borrow();
        let has_them = cable.is_rfc2217() || !(cable.is_remote() || cable.is_direct());
        Ok((has_them && cable.rig.wiring != Wiring::MadeUp).then(|| cable.known_signals()))
    }

    fn handshake_is_reliable(&self) -> bool {
        self.0.borrow().rig.wiring != Wiring::MadeUp
    }

    fn discard_held_bytes(&mut self) {
        self.0.borrow_mut().queued.clear();
    }

    fn backlog(&mut self) -> io::Result<usize> {
        let cable = self.0.borrow();
        if !cable.is_remote() {
            return Ok(cable.queued.len().saturating_sub(cable.rig.interface_bytes));
        }
        let arrived: usize = cable.acknowledgements.iter().map(|(_, bytes)| bytes).sum();
        Ok(cable.in_network.len() + arrived)
    }

    fn normal_backlog(&self) -> usize {
        if self.0.borrow().is_remote() { 2048 } else { 0 }
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        self.0.borrow_mut().cut();
    }
}
