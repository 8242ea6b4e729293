//! A printer, as others see it.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::device::{Handshake, Readiness};
use crate::{JobId, PrinterConfig, Progress};

/// Whether bytes can reach a printer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Condition {
    /// They can, as far as anyone can tell.
    #[default]
    Ready,
    /// The printer has said for some seconds that it is not ready. The text gives the likely
    /// causes.
    Stalled(String),
    /// The port cannot be opened, or nobody answers at the printer's address. The text says which.
    Offline(String),
}

/// Why a printer is not known to be ready, for those who put it in words of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reason {
    /// The first try to reach it is under way.
    Connecting,
    /// Its port or its network address cannot be opened.
    Unreachable,
    /// Nobody answers at its address on a shared cable.
    NoAnswer,
    /// It says that it has no paper.
    PaperOut,
    /// It says that its cover is open.
    CoverOpen,
    /// It says that it has stopped for another reason.
    Error,
    /// Its handshake wire says wait, or it takes no more data.
    NotReady,
    /// It has sent XOFF, and no XON since.
    Xoff,
    /// CTS and DSR have both fallen.
    NoSignals,
    /// It has stopped answering the requests for its state.
    StoppedAnswering,
    /// It has stopped confirming what it is sent.
    StoppedConfirming,
}

/// What a printer says of itself when it is asked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sensors {
    /// It has no paper.
    pub paper_out: bool,
    /// Its roll is near the end. Not every printer has this sensor.
    pub paper_low: bool,
    /// Its cover is open.
    pub cover_open: bool,
    /// It has stopped for another reason, such as a jammed cutter or a hot head.
    pub error: bool,
    /// Pin 3 of its drawer socket is high. On most drawers that means closed, or no drawer.
    pub drawer_signal: bool,
}

/// What came of asking a printer for its state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Report {
    /// It is not set up to be asked, has not been asked yet, or cannot be reached.
    #[default]
    NotAsked,
    /// It does not answer. It prints all the same.
    Unanswered,
    /// Its last answer.
    Answered(Sensors),
}

/// What a printer has done since its state folder was made.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Totals {
    /// Jobs printed.
    pub completed: u64,
    /// Jobs cancelled.
    pub canceled: u64,
    /// Jobs that could not be printed.
    pub aborted: u64,
    /// Bytes of jobs sent.
    pub bytes: u64,
}

/// A printer at one moment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PrinterStatus {
    /// How it is set up.
    pub config: Arc<PrinterConfig>,
    /// A UUID that stays with its name in this state folder.
    pub uuid: String,
    /// Whether an administrator has paused it.
    pub paused: bool,
    /// Whether bytes can reach it.
    pub condition: Condition,
    /// Why they cannot, or why that is not known yet.
    pub reason: Option<Reason>,
    /// What its handshake says now, if it has one.
    pub handshake_ready: Option<bool>,
    /// What it says of its paper and its cover.
    pub report: Report,
    /// The printer that takes its jobs at present.
    pub taken_over_by: Option<String>,
    /// The number and the degrees Celsius of each probe, at its last reading.
    pub probes: Vec<(u8, f64)>,
    /// The job that is printing.
    pub printing: Option<JobId>,
    /// Its jobs that have not ended.
    pub queued_jobs: u32,
    /// The paper that its jobs have taken since the last new roll.
    pub paper_used_mm: f64,
    /// Its counters.
    pub totals: Totals,
}

impl PrinterStatus {
    /// At or under this [`PrinterStatus::paper_percent`], clients are told that the paper is low.
    pub const LOW_PAPER_PERCENT: u8 = 10;

    /// The printer's last answer. Nothing is set if there is none.
    pub fn sensors(&self) -> Sensors {
        match self.report {
            Report::Answered(sensors) => sensors,
            Report::NotAsked | Report::Unanswered => Sensors::default(),
        }
    }

    /// The share of the roll that is left, from 0 to 100. It is counted, but a printer that says
    /// that its paper is low or out is believed.
    pub fn paper_percent(&self) -> u8 {
        let counted = 100.0 - self.paper_used_mm / (self.config.roll_metres * 10.0);
        let most = match self.sensors() {
            sensors if sensors.paper_out => 0,
            sensors if sensors.paper_low => Self::LOW_PAPER_PERCENT,
            _ => 100,
        };
        counted.clamp(0.0, most.into()) as u8
    }

    /// The printer's state in a sentence or two.
    pub fn message(&self) -> String {
        let state = match (&self.condition, self.printing) {
            (Condition::Stalled(why) | Condition::Offline(why), _) if self.paused => {
                format!("Paused. {why}")
            }
            (Condition::Stalled(why) | Condition::Offline(why), _) => why.clone(),
            _ if self.paused => "Paused. Jobs wait until the printer is resumed.".into(),
            _ if self.reason == Some(Reason::Connecting) => "Connecting.".into(),
            (_, Some(job)) => format!("Printing job {job}."),
            _ => "Ready.".into(),
        };
        let state = match &self.taken_over_by {
            Some(other) => format!("{state} Meanwhile {other} takes its jobs."),
            None => state,
        };
        match self.report {
            Report::Unanswered => format!(
                "{state} The printer cannot be asked for its state, so a paper-out may go \
                 unnoticed."
            ),
            Report::Answered(sensors) if sensors.paper_low && !sensors.paper_out => {
                format!("{state} The paper is nearly out.")
            }
            Report::Answered(_) | Report::NotAsked => state,
        }
    }
}

/// What a queue publishes for other threads to read.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct QueueStatus {
    pub condition: Condition,
    pub reason: Option<Reason>,
    /// Whether the link has ever been open with the present settings.
    pub has_connected: bool,
    pub handshake_ready: Option<bool>,
    pub report: Report,
    /// When the printer last answered or failed to, by the queue's clock.
    pub checked_at: Option<Duration>,
    /// The job that is printing.
    pub progress: Option<(JobId, Progress)>,
    /// The printers that did not answer when last polled.
    pub silent: HashSet<String>,
}

impl QueueStatus {
    /// Whether the two say the same of the printer, whatever its job has done in between.
    pub fn has_state_of(&self, other: &Self) -> bool {
        (
            &self.condition,
            self.report,
            self.has_connected,
            &self.silent,
        ) == (
            &other.condition,
            other.report,
            other.has_connected,
            &other.silent,
        )
    }
}

pub(crate) const NO_ANSWER: &str = "\
    Nobody answers at the printer's address. Check that it is switched on, its address and baud \
    rate, and that the two RS-485 wires are not swapped.";

pub(crate) const TAKES_NO_DATA: &str = "\
    The printer is not ready (it takes no more data). It may be out of paper, have its cover open, \
    or be busy for another machine.";

pub(crate) fn stall_reason(handshake: Handshake, readiness: Readiness) -> Reason {
    match (handshake, readiness) {
        (Handshake::XonXoff, Readiness::NotReady) => Reason::Xoff,
        _ => Reason::NotReady,
    }
}

/// The likely causes of a stall.
pub(crate) fn stall_causes(handshake: Handshake, readiness: Readiness) -> String {
    let (sign, wiring) = match (handshake, readiness) {
        (Handshake::Cts, Readiness::NotReady) => (
            "CTS is low",
            "; or the handshake is not wired (its RTS goes to CTS), or it is off",
        ),
        (Handshake::Dsr, Readiness::NotReady) => (
            "DSR is low",
            "; or the handshake is not wired to DSR, or it is off",
        ),
        (Handshake::XonXoff, Readiness::NotReady) => (
            "it sent XOFF",
            "; or the handshake wire is loose. If it is ready, its signal to go on was missed: \
             press Resume anyway, or run `dotline resume --force`",
        ),
        _ => ("it takes no more data", "; or the handshake is not wired"),
    };
    format!(
        "The printer is not ready ({sign}). It may be out of paper, have its menu open or its \
         buffer full{wiring}."
    )
}
