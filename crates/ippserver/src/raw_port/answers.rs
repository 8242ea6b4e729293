//! The answers to a till's requests, in the order and at the time at which a printer gives them.
//!
//! The last two columns show what python-escpos makes of each answer.
//!
//! | The printer is | Answer | `is_online()` | `paper_status()` |
//! |---|---|---|---|
//! | Ready | Online, with paper | `True` | 2 |
//! | Ready, with at most 10% of its roll by count or sensor | Online, paper low | `True` | 1 |
//! | Stalled | Offline, out of paper | `False` | 0 |
//! | Paused, offline, or stalled though it reports paper | Offline | `False` | 2 |

use std::collections::VecDeque;
use std::time::Duration;

use dotline_raster::{Model, RawScanner};
use dotline_spooler::{Error, JobId, JobStream};

use super::requests::Question;
use crate::till_status::{TillStatus, bits};

/// The intervals between checks of whether a till's jobs have printed, and of whether the printer's
/// state has changed.
const CONFIRMATION_LOOK: Duration = Duration::from_millis(40);
const STATUS_LOOK: Duration = Duration::from_millis(250);

/// The answer to `DLE EOT`, with what the printer's sensors add to it.
pub(super) fn real_time(scanner: &RawScanner, request: &[u8], status: TillStatus) -> Vec<u8> {
    const DRAWER_SIGNAL: u8 = 0b0000_0100;
    const COVER_OPEN: u8 = 0b0000_0100;
    const ERROR: u8 = 0b0100_0000;
    const RECOVERABLE_ERROR: u8 = 0b0000_0100;
    let sensors = status.sensors;
    let sensed = match request.get(2) {
        Some(1) => bits(sensors.drawer_signal, DRAWER_SIGNAL),
        Some(2) => bits(sensors.cover_open, COVER_OPEN) | bits(sensors.error, ERROR),
        Some(3) => bits(sensors.error, RECOVERABLE_ERROR),
        _ => 0,
    };
    let answer = scanner.answer(request, status.summary);
    answer.into_iter().map(|byte| byte | sensed).collect()
}

/// The questions of one connection that wait for their turn.
#[derive(Default)]
pub(super) struct Questions {
    /// Each question, with the last job that came before it.
    waiting: VecDeque<(Question, Option<JobId>)>,
    /// The automatic status that was sent last, while the till wants to hear of changes.
    reported: Option<[u8; 4]>,
}

impl Questions {
    pub fn add(&mut self, question: Question, last_job: Option<JobId>) {
        self.waiting.push_back((question, last_job));
    }

    pub fn count(&self) -> usize {
        self.waiting.len()
    }

    pub fn forget(&mut self) {
        *self = Self::default();
    }

    /// How soon there may be something to say, if ever.
    pub fn next_look(&self) -> Option<Duration> {
        match self.waiting.is_empty() {
            false => Some(CONFIRMATION_LOOK),
            true => self.reported.map(|_| STATUS_LOOK),
        }
    }

    /// Adds the answers that are due to `out`. It fails if a job that the till wants confirmed will
    /// never print.
    pub fn answer(
        &mut self,
        jobs: &mut JobStream,
        model: &Model,
        status: TillStatus,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        if self.reported.is_some_and(|last| last != status.automatic()) {
            out.extend(self.reported.insert(status.automatic()).iter());
        }
        while let Some(&(question, last_job)) = self.waiting.front() {
            if let Some(job) = last_job.filter(|_| question.confirms())
                && !jobs.has_printed_up_to(job)?
            {
                break;
            }
            self.waiting.pop_front();
            match question {
                Question::Roll => out.push(status.roll()),
                Question::Drawer => out.push(status.sensors.drawer_signal.into()),
                Question::Automatic(is_on) => {
                    self.reported = is_on.then(|| status.automatic());
                    out.extend(self.reported.iter().flatten());
                }
                Question::Identity(number) => out.extend(identity(number, model)),
            }
        }
        Ok(())
    }
}

/// The answer to `GS I`. dotline does not claim to be an Epson, so that a till keeps to the
/// commands that all makers share.
fn identity(number: u8, model: &Model) -> Vec<u8> {
    /// The number of the TM-T88, which most makers give, and the bit for a cutter.
    const MODEL: u8 = 0x20;
    const HAS_CUTTER: u8 = 0b0000_0010;
    let text = match number {
        1 | b'1' => return vec![MODEL],
        2 | b'2' => return vec![HAS_CUTTER],
        3 | b'3' => return vec![1],
        65 => env!("CARGO_PKG_VERSION"),
        66 => "dotline",
        67 => model.name,
        // There is no serial number, and no further font.
        68 | 69 => "",
        _ => return Vec::new(),
    };
    format!("_{text}\0").into_bytes()
}
