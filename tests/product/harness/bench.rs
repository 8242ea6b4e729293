//! Emulated printers on a wire, running in real time beside the test.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use dotline_emulator::{Paper, Printer, Settings};

use super::{Wire, until};

pub type Rows = Vec<Vec<u8>>;

pub struct Bench(Arc<Mutex<State>>);

type Accident = fn(&mut Option<Wire>);

pub struct State {
    pub printers: Vec<Printer>,
    pub wire: Option<Wire>,
    /// The bytes that have arrived.
    pub bytes: usize,
    /// The paper runs out when so many have.
    pub stall_at: Option<usize>,
    /// The paper runs out when this text line has printed.
    pub stall_after_line: Option<&'static str>,
    pub is_cover_open: bool,
    /// The printer's own port takes bytes while there is room, also when the printer has stopped.
    has_own_port: bool,
    /// What happens to the wire when so many have.
    accident: Option<(usize, Accident)>,
    /// How often the first printer has said that it is not ready.
    pub pauses: usize,
    bytes_per_second: f64,
    now: Duration,
    /// Bytes that wait for room in the printer. A real printer would have stopped the sender while
    /// this thread was not running, so those bytes must not overrun the buffer.
    late: VecDeque<u8>,
    /// How many bytes can have come in that time. Any more do overrun it.
    late_allowance: usize,
}

impl State {
    fn step(&mut self, now: Duration) {
        let time_away = now - std::mem::replace(&mut self.now, now);
        let bytes = self.wire.as_mut().map(Wire::read).unwrap_or_default();
        let late_allowance = (time_away.as_secs_f64() * self.bytes_per_second) as usize;
        self.late_allowance = if self.late.is_empty() {
            late_allowance
        } else {
            self.late_allowance.max(late_allowance)
        };
        self.bytes += bytes.len();
        self.late.extend(bytes);
        let was_ready = self.printers[0].is_ready();
        let has_printed = |line: &mut &str| self.printers[0].paper().text().any(|it| it == *line);
        if self.stall_after_line.take_if(has_printed).is_some() {
            self.stall_at = Some(0);
        }
        self.printers[0].set_cover_open(now, self.is_cover_open);
        self.printers[0].set_stalled(now, self.stall_at.is_some_and(|at| self.bytes >= at));
        self.printers
            .iter_mut()
            .for_each(|printer| printer.advance(now));
        let has_own_port = self.has_own_port;
        let takes_more =
            |printer: &Printer| printer.is_ready() || (has_own_port && printer.room() > 0);
        while self.printers.iter().all(takes_more) || self.late.len() > self.late_allowance {
            let Some(byte) = self.late.pop_front() else {
                break;
            };
            self.printers
                .iter_mut()
                .for_each(|printer| printer.receive(now, &[byte]));
        }
        let is_ready = self.printers[0].is_ready();
        self.pauses += usize::from(was_ready && !is_ready);
        let replies: Vec<u8> = self
            .printers
            .iter_mut()
            .flat_map(Printer::take_replies)
            .collect();
        self.wire
            .iter_mut()
            .for_each(|wire| wire.write(&replies, is_ready));
        if let Some((_, happen)) = self.accident.take_if(|(at, _)| self.bytes >= *at) {
            happen(&mut self.wire);
        }
    }
}

impl Bench {
    pub fn new(model: &str, settings: &[Settings], wire: Option<Wire>) -> Self {
        let state = Arc::new(Mutex::new(State {
            printers: settings
                .iter()
                .map(|settings| Printer::new(model, settings).unwrap())
                .collect(),
            wire,
            bytes: 0,
            stall_at: None,
            stall_after_line: None,
            is_cover_open: false,
            has_own_port: false,
            accident: None,
            pauses: 0,
            bytes_per_second: f64::from(dotline_raster::Model::find(model).unwrap().default_baud)
                / 10.0,
            now: Duration::ZERO,
            late: VecDeque::new(),
            late_allowance: 0,
        }));
        let (shared, start) = (Arc::downgrade(&state), Instant::now());
        std::thread::spawn(move || {
            // It ends when the test drops the bench, or panics while it holds the state.
            while let Some(state) = shared.upgrade() {
                let Ok(mut state) = state.lock() else { break };
                state.step(start.elapsed());
                drop(state);
                std::thread::sleep(Duration::from_millis(3));
            }
        });
        Self(state)
    }

    /// A receipt printer with an Ethernet port, and its device.
    pub fn receipt_printer() -> (Self, String) {
        let (wire, device) = Wire::network("tcp");
        let bench = Self::new("escpos-80", &[Settings::default()], Some(wire));
        bench.state().has_own_port = true;
        (bench, device)
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    #[track_caller]
    pub fn await_bytes(&self, bytes: usize) {
        until("bytes on the wire", || self.state().bytes >= bytes);
    }

    /// Has the bench itself do something to the wire as soon as so many bytes have arrived.
    pub fn at_byte(&self, bytes: usize, accident: Accident) {
        self.state().accident = Some((bytes, accident));
    }

    /// Waits until the printers rest, checks that nothing was lost or garbled, and gives their
    /// papers.
    ///
    /// The jobs must have ended. Their last bytes are then in the wire, and the bench's next step
    /// reads them all.
    #[track_caller]
    pub fn papers(&self) -> Vec<Paper> {
        let asked_at = self.state().now;
        until("the printers to rest", || {
            let state = self.state();
            state.now > asked_at
                && state.late.is_empty()
                && !state.printers.iter().any(Printer::has_work)
        });
        let check = |printer: &Printer| {
            assert_eq!(
                (
                    printer.overruns(),
                    printer.faults(),
                    printer.is_at_line_start()
                ),
                (0, &[][..], true)
            );
            printer.paper().clone()
        };
        self.state().printers.iter().map(check).collect()
    }

    /// The rows of the first printer that have ink.
    #[track_caller]
    pub fn ink(&self) -> Rows {
        ink(&self.papers()[0])
    }

    /// The same for every printer.
    pub fn inks(&self) -> Vec<Rows> {
        self.papers().iter().map(ink).collect()
    }
}

fn ink(paper: &Paper) -> Rows {
    (0..paper.height())
        .map(|y| paper.row(y))
        .filter(|row| row.iter().any(|&dots| dots != 0))
        .collect()
}

/// The rows with ink that a document should give.
pub fn paper_of(model: &str, options: &[&str], document: &[u8]) -> Rows {
    let bytes = super::documents::wire_bytes(model, options, document);
    let (paper, faults) = dotline_emulator::decode(model, &Settings::default(), &bytes).unwrap();
    assert!(faults.is_empty() && !ink(&paper).is_empty());
    ink(&paper)
}

/// How often `page` is on the paper, whole.
pub fn holds(paper: &Rows, page: &Rows) -> usize {
    paper
        .windows(page.len())
        .filter(|rows| rows == page)
        .count()
}
