//! A printer on a serial line: a finite buffer that drains at print speed, and a handshake.

use std::collections::VecDeque;
use std::time::Duration;

use crate::address::{AddressFilter, first_address};
use crate::language::{Language, NotDone};
use crate::mechanism::Mechanism;
use crate::model::{Family, Model};
use crate::status::{REQUEST_BYTES, RequestFinder, Sensors};
use crate::{Error, Fault, Hardware, Paper};

const XON: u8 = 0x11;
const XOFF: u8 = 0x13;
const FAULTS_KEPT: usize = 100;

/// What is chosen in a printer's menu, and how the emulator departs from the real thing.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The address on a shared serial line.
    pub address: Option<u8>,
    /// The IPP 144's national character set.
    pub charset: String,
    /// Whether the printer sends XON and XOFF.
    pub xon_xoff: bool,
    /// Replaces the model's buffer size.
    pub buffer_bytes: Option<usize>,
    /// Multiplies the model's print speed.
    pub speed: f64,
    /// How much of the latest paper is kept.
    pub kept_metres: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            address: None,
            charset: "ascii".into(),
            xon_xoff: false,
            buffer_bytes: None,
            speed: 1.0,
            kept_metres: 100.0,
        }
    }
}

/// One emulated printer. Times are counted from any fixed moment, and never go back.
pub struct Printer {
    language: Box<dyn Language>,
    mechanism: Mechanism,
    address_filter: AddressFilter,
    buffer: VecDeque<u8>,
    capacity: usize,
    /// The free bytes at which the printer reports a full buffer, if that is not the default.
    headroom: Option<usize>,
    /// Set where the language has real-time status requests.
    request_finder: Option<RequestFinder>,
    /// A bit for each of the latest bytes, set if it found the buffer full.
    lost_lately: u8,
    seconds_per_row: f64,
    xon_xoff: bool,
    /// The bytes of the command that is being read.
    command: Vec<u8>,
    /// How many bytes came before that command.
    offset: u64,
    /// The command is not looked at again before it has this many bytes.
    needed: usize,
    /// When the mechanism is free for the next command.
    free_at: Duration,
    last_byte_at: Duration,
    full: bool,
    signals_ready: bool,
    overruns: u64,
    faults: Vec<Fault>,
}

impl Printer {
    /// A printer of the model with this id, switched on and loaded.
    pub fn new(model: &str, settings: &Settings) -> Result<Self, Error> {
        Self::with_hardware(model, settings, &Hardware::default())
    }

    /// Like [`Self::new`], for a printer that differs from its model.
    pub fn with_hardware(
        model: &str,
        settings: &Settings,
        hardware: &Hardware,
    ) -> Result<Self, Error> {
        let model = Model::find(model)?;
        let address_filter = AddressFilter::new(model.family, settings.address)?;
        if !(0.001..).contains(&settings.speed) {
            return Err(Error::Setting("speed"));
        }
        let dots = model.head_dots(hardware)?;
        let paper = Paper::new(dots, model.dot_mm, settings.kept_metres * 1000.0);
        let is_escpos = matches!(model.family, Family::EscPos(_));
        Ok(Self {
            language: model.language(&settings.charset, hardware)?,
            mechanism: Mechanism {
                paper,
                line_buffer: Default::default(),
                replies: Vec::new(),
                sensors: Sensors {
                    reports_changes: hardware.automatic_status && is_escpos,
                    ..Sensors::default()
                },
            },
            address_filter,
            buffer: VecDeque::new(),
            capacity: settings.buffer_bytes.unwrap_or(model.buffer_bytes).max(16),
            seconds_per_row: 1.0 / (model.rows_per_second * settings.speed),
            headroom: None,
            request_finder: is_escpos.then(RequestFinder::default),
            lost_lately: 0,
            xon_xoff: settings.xon_xoff,
            command: Vec::new(),
            offset: 0,
            needed: 0,
            free_at: Duration::ZERO,
            last_byte_at: Duration::ZERO,
            full: false,
            signals_ready: true,
            overruns: 0,
            faults: Vec::new(),
        })
    }

    /// Takes bytes from the serial line. One that finds the buffer full is lost.
    pub fn receive(&mut self, now: Duration, bytes: &[u8]) {
        self.advance(now);
        for &byte in bytes {
            let received = self.address_filter.receive(byte);
            let earlier_replies = self.mechanism.replies.len();
            if let Some(byte) = received.data {
                self.last_byte_at = now;
                self.lost_lately = self.lost_lately << 1 | u8::from(self.room() == 0);
                if self.room() > 0 {
                    self.buffer.push_back(byte);
                    self.advance(now);
                } else {
                    self.overruns += 1;
                }
                self.answer_request(byte);
                self.obey_while_offline();
            }
            if received.ends_frame {
                // The acknowledgement goes before any reply to a command in the frame.
                let is_busy = self.buffer.len() + self.headroom() > self.capacity;
                let answer = self.address_filter.acknowledgement(is_busy);
                self.mechanism
                    .replies
                    .splice(earlier_replies..earlier_replies, answer);
            }
        }
    }

    /// Answers the real-time status request that `byte` completes, if it does. One that does not
    /// fit the buffer has done its work, so it is no loss.
    fn answer_request(&mut self, byte: u8) {
        let finder = self.request_finder.as_mut();
        let Some(n) = finder.and_then(|finder| finder.receive(byte)) else {
            return;
        };
        let status = self.mechanism.sensors.real_time_status(n);
        self.mechanism.replies.extend(status);
        let lost = (self.lost_lately % (1 << REQUEST_BYTES)).count_ones() as usize;
        if lost > 0 {
            let stored = REQUEST_BYTES - lost;
            self.buffer
                .truncate(self.buffer.len().saturating_sub(stored));
            self.overruns -= lost as u64;
            self.lost_lately = 0;
        }
    }

    /// An ESC/POS printer that has stopped still opens its drawer and clears its buffer, by the
    /// real-time commands for those.
    fn obey_while_offline(&mut self) {
        if self.request_finder.is_none() || !self.is_offline() {
            return;
        }
        match *self.buffer.make_contiguous() {
            [.., 0x10, 0x14, 1, pin @ (0 | 1), 1..=8] => {
                self.mechanism.paper.pulse_drawer(pin);
                self.buffer.truncate(self.buffer.len() - 5);
            }
            [.., 0x10, 0x14, 8, 1, 3, 20, 1, 6, 2, 8] => {
                self.offset += (self.command.len() + self.buffer.len()) as u64;
                self.buffer.clear();
                self.command.clear();
                self.needed = 0;
                self.mechanism.line_buffer = Default::default();
                self.mechanism.replies.extend([0x37, 0x25, 0]);
            }
            _ => {}
        }
    }

    fn is_offline(&self) -> bool {
        self.mechanism.sensors.is_offline()
    }

    /// Lets the printer work until `now`.
    pub fn advance(&mut self, now: Duration) {
        while !self.is_offline() && self.free_at <= now {
            let Some(byte) = self.buffer.pop_front() else {
                break;
            };
            let before = self.mechanism.paper.rows_fed();
            self.interpret(byte);
            let rows = self.mechanism.paper.rows_fed() - before;
            if rows > 0 {
                self.free_at += Duration::from_secs_f64(rows as f64 * self.seconds_per_row);
            }
        }
        if self.buffer.is_empty() || self.is_offline() {
            self.free_at = self.free_at.max(now);
        }
        if self.buffer.is_empty() && self.command.is_empty() && !self.is_offline() {
            self.language
                .silence(now.saturating_sub(self.last_byte_at), &mut self.mechanism);
        }
        self.update_handshake();
    }

    /// A buffer that has filled counts as full until it is half empty.
    fn update_handshake(&mut self) {
        let limit = if self.full {
            (self.capacity / 2).min(self.capacity - self.headroom())
        } else {
            self.capacity - self.headroom()
        };
        self.full = self.buffer.len() > limit;
        let is_ready = !self.full && !self.is_offline();
        if is_ready != self.signals_ready && self.xon_xoff {
            self.mechanism
                .replies
                .push(if is_ready { XON } else { XOFF });
        }
        self.signals_ready = is_ready;
    }

    /// The room that is left when the printer says that it is full. Few manuals give it.
    fn headroom(&self) -> usize {
        self.headroom.unwrap_or((self.capacity / 3).min(1024))
    }

    /// Sets how many more bytes the printer takes after it has said that it is full.
    pub fn set_headroom(&mut self, bytes: usize) {
        self.headroom = Some(bytes.min(self.capacity - 1));
    }

    /// The free part of the buffer. A printer's own USB or Ethernet port takes no more than this.
    pub fn room(&self) -> usize {
        self.capacity - self.buffer.len()
    }

    fn interpret(&mut self, byte: u8) {
        self.command.push(byte);
        if self.command.len() < self.needed {
            return;
        }
        match self.language.execute(&self.command, &mut self.mechanism) {
            Ok(()) => {}
            Err(NotDone::NeedsBytes(length)) => {
                self.needed = length;
                return;
            }
            Err(NotDone::Fault(problem)) => self.fault(problem),
        }
        self.offset += self.command.len() as u64;
        self.command.clear();
        self.needed = 0;
    }

    fn fault(&mut self, problem: &'static str) {
        if self.faults.len() < FAULTS_KEPT {
            self.faults.push(Fault {
                offset: self.offset,
                problem,
                bytes: self.command.iter().take(8).copied().collect(),
            });
        }
    }

    /// Runs out of paper, or gets a new roll.
    pub fn set_stalled(&mut self, now: Duration, stalled: bool) {
        self.sense(now, |sensors| sensors.paper_out = stalled);
    }

    /// Opens the cover, which stops the printer as a paper-out does, or closes it.
    pub fn set_cover_open(&mut self, now: Duration, is_open: bool) {
        self.sense(now, |sensors| sensors.cover_open = is_open);
    }

    fn sense(&mut self, now: Duration, change: impl FnOnce(&mut Sensors)) {
        self.advance(now);
        if self.is_offline() {
            // The time of a stall does not count as silence.
            self.last_byte_at = now;
        }
        self.change_sensors(change);
        self.advance(now);
    }

    fn change_sensors(&mut self, change: impl FnOnce(&mut Sensors)) {
        let before = self.mechanism.sensors.automatic_status();
        change(&mut self.mechanism.sensors);
        let after = self.mechanism.sensors.automatic_status();
        if let Some(status) = after.filter(|_| after != before) {
            self.mechanism.replies.extend(status);
        }
    }

    /// Has an ESC/POS printer say that its roll is near the end. It prints on.
    pub fn set_paper_low(&mut self, is_low: bool) {
        self.change_sensors(|sensors| sensors.paper_low = is_low);
    }

    /// Sets pin 3 of an ESC/POS printer's drawer socket, as the drawer's switch does.
    pub fn set_drawer_signal(&mut self, is_high: bool) {
        self.change_sensors(|sensors| sensors.drawer_signal = is_high);
    }

    /// Has an ESC/POS printer answer no status request, as some cheap ones do.
    pub fn set_mute(&mut self, is_mute: bool) {
        self.mechanism.sensors.is_mute = is_mute;
    }

    /// The printer's RTS signal.
    pub fn is_ready(&self) -> bool {
        self.signals_ready
    }

    /// Whether bytes are waiting in the buffer.
    pub fn has_work(&self) -> bool {
        !self.buffer.is_empty()
    }

    /// Whether the printer is between commands, with nothing in its line buffer.
    pub fn is_at_line_start(&self) -> bool {
        self.command.is_empty()
            && !self.language.is_inside_picture()
            && self.mechanism.line_buffer.is_empty()
    }

    /// What the printer has sent since the last call.
    pub fn take_replies(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.mechanism.replies)
    }

    /// The bytes lost to a full buffer.
    pub fn overruns(&self) -> u64 {
        self.overruns
    }

    /// The first hundred commands that the manual does not allow.
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }

    /// What has been printed.
    pub fn paper(&self) -> &Paper {
        &self.mechanism.paper
    }
}

/// What `bytes` would print, and everything in them that the manual does not allow.
///
/// A printer without an address in `settings` takes that of the first frame, if the bytes start
/// with one.
pub fn decode(
    model: &str,
    settings: &Settings,
    bytes: &[u8],
) -> Result<(Paper, Vec<Fault>), Error> {
    decode_with(model, settings, &Hardware::default(), bytes)
}

/// Like [`decode`], for a printer that differs from its model.
pub fn decode_with(
    model: &str,
    settings: &Settings,
    hardware: &Hardware,
    bytes: &[u8],
) -> Result<(Paper, Vec<Fault>), Error> {
    let called = first_address(Model::find(model)?.family, bytes);
    let mut printer = Printer::with_hardware(
        model,
        &Settings {
            address: settings.address.or(called),
            ..settings.clone()
        },
        hardware,
    )?;
    for &byte in bytes {
        if let Some(byte) = printer.address_filter.receive(byte).data {
            printer.interpret(byte);
            printer.mechanism.replies.clear();
        }
        if printer.paper().rows_fed() > printer.paper().height() {
            printer.fault("the paper is longer than any roll");
            break;
        }
    }
    if !printer.command.is_empty() || printer.language.is_inside_picture() {
        printer.fault("the bytes end inside a command");
    } else {
        printer
            .language
            .silence(Duration::MAX, &mut printer.mechanism);
        if !printer.is_at_line_start() {
            printer.fault("the last line is never printed");
        }
    }
    Ok((printer.mechanism.paper, printer.faults))
}
