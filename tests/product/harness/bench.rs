//! Emulated printers on a wire, running in real time beside the test.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use dotline_emulator::{Paper, Printer, Settings};

use super::{Wire, until};

pub type Rows = Vec<Vec<u8>>;

pub struct Bench(Arc<Mutex<State>>);

pub struct State {
    pub printers: Vec<Printer>,
    pub wire: Option<Wire>,
    /// The bytes that have come.
    pub bytes: usize,
    /// The paper runs out when so many have.
    pub stall_at: Option<usize>,
    /// How often the first printer has said that it is not ready.
    pub pauses: usize,
    bytes_per_second: f64,
    now: Duration,
    /// Bytes that came while this thread was not running, and how many that can excuse. A real printer would have
    /// stopped the sender in time, so they wait for room. Any more than that overrun the buffer.
    late: VecDeque<u8>,
    excused: usize,
}

impl State {
    fn step(&mut self, now: Duration) {
        let nap = now - std::mem::replace(&mut self.now, now);
        let bytes = self.wire.as_mut().map(Wire::read).unwrap_or_default();
        let excused = (nap.as_secs_f64() * self.bytes_per_second) as usize;
        self.excused = if self.late.is_empty() {
            excused
        } else {
            self.excused.max(excused)
        };
        self.bytes += bytes.len();
        self.late.extend(bytes);
        let was_ready = self.printers[0].is_ready();
        self.printers[0].set_stalled(now, self.stall_at.is_some_and(|at| self.bytes >= at));
        self.printers
            .iter_mut()
            .for_each(|printer| printer.advance(now));
        while self.printers.iter().all(Printer::is_ready) || self.late.len() > self.excused {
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
            pauses: 0,
            bytes_per_second: f64::from(dotline_raster::Model::find(model).unwrap().default_baud)
                / 10.0,
            now: Duration::ZERO,
            late: VecDeque::new(),
            excused: 0,
        }));
        let (shared, start) = (Arc::downgrade(&state), Instant::now());
        std::thread::spawn(move || {
            while shared
                .upgrade()
                .and_then(|state| {
                    state
                        .lock()
                        .ok()
                        .map(|mut state| state.step(start.elapsed()))
                })
                .is_some()
            {
                std::thread::sleep(Duration::from_millis(3));
            }
        });
        Self(state)
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    #[track_caller]
    pub fn await_bytes(&self, bytes: usize) {
        until("bytes on the line", || self.state().bytes >= bytes);
    }

    /// Waits until the printers rest, checks that nothing was lost or garbled, and gives their papers.
    #[track_caller]
    pub fn papers(&self) -> Vec<Paper> {
        let mut busy_at = (0, Duration::ZERO);
        until("the printers to rest", || {
            let state = self.state();
            if state.bytes != busy_at.0
                || !state.late.is_empty()
                || state.printers.iter().any(Printer::has_work)
            {
                busy_at = (state.bytes, state.now);
            }
            state.now > busy_at.1 + Duration::from_millis(400)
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
