//! The answers of the JSON API. The server writes these types, and the command line reads them.

use std::fmt;
use std::net::SocketAddr;

use dotline_spooler::{JobId, OptionMap, Reason};
use serde::{Deserialize, Serialize};

/// The answer to `GET server`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Server {
    /// dotline's version.
    pub version: String,
    /// Whether the client that asked is an administrator.
    pub admin: bool,
    /// Whether only the server's own machine can reach it.
    pub loopback_only: bool,
    /// Whether the admin password is set.
    #[serde(default)]
    pub has_admin_password: bool,
    /// Whether the client's connection is safe for that password: it has TLS, or is on loopback.
    #[serde(default)]
    pub encrypted: bool,
    /// Whether its one printer is the virtual one that stands in until a printer is configured.
    #[serde(default)]
    pub stand_in: bool,
    /// Whether it cannot be opened or closed to the network through the API.
    #[serde(default)]
    pub fixed_listen: bool,
    /// Whether its printers cannot be set up through the API.
    #[serde(default)]
    pub fixed_printers: bool,
    /// Where other machines reach it. Only an administrator is told.
    #[serde(default)]
    pub addresses: Vec<SocketAddr>,
    /// Which password the client that asked has given, if it is a right one.
    #[serde(default)]
    pub signed_in: Option<Password>,
    /// Whether the printers are announced as certified by Mopria.
    #[serde(default)]
    pub announce_mopria: bool,
    /// The sites whose pages may print. Only an administrator is told them.
    #[serde(default)]
    pub allow_origins: Vec<String>,
}

/// One of the server's two passwords.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Password {
    /// The one for the settings.
    Admin,
    /// The one for printing.
    Print,
}

/// A printer at one moment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Printer {
    /// The name in its URLs.
    pub name: String,
    /// Its IPP address.
    pub uri: String,
    /// What people call it.
    pub description: Option<String>,
    /// Where people find it.
    pub location: Option<String>,
    /// Its model's id.
    pub model: String,
    /// Its maker and its model's name.
    pub make_and_model: String,
    /// Its device URI. Only an administrator is told.
    pub device: Option<String>,
    /// Every setting of its serial line. Empty for a printer on Ethernet or USB.
    pub line: String,
    /// The defaults of its jobs' options.
    pub options: OptionMap,
    /// Whether it takes raw jobs.
    pub raw: bool,
    /// Whether it can be told to open a cash drawer.
    #[serde(default)]
    pub has_drawer: bool,
    /// The printer that takes its jobs at present, as its fallback.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub taken_over_by: Option<String>,
    /// Its state.
    pub state: PrinterState,
    /// Its state in a sentence.
    pub message: String,
    /// Why it is not known to be ready, whether or not it is paused.
    #[serde(default)]
    pub reason: Option<Reason>,
    /// Whether its handshake says that it is ready, if it has a handshake.
    pub handshake_ready: Option<bool>,
    /// Whether it answers when it is asked for its state, if it is asked.
    pub answers: Option<bool>,
    /// Its last answer.
    pub sensors: Option<Sensors>,
    /// The job that it is printing.
    pub printing: Option<JobId>,
    /// The number of its jobs that have not ended.
    pub queued_jobs: u32,
    /// How much of the roll is left, from 0 to 100.
    pub paper_percent: u8,
    /// The paper used since the last new roll.
    pub paper_used_mm: f64,
    /// The length of a new roll.
    pub roll_metres: f64,
    /// A dot's width and height.
    pub dot_mm: [f64; 2],
    /// The rows that it has fed, if it is virtual.
    pub virtual_rows: Option<usize>,
}

/// What a printer says of itself when it is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sensors {
    /// It has no paper.
    pub paper_out: bool,
    /// Its roll is near the end.
    pub paper_low: bool,
    /// Its cover is open.
    pub cover_open: bool,
    /// It has stopped for another reason.
    pub error: bool,
}

/// What a printer is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PrinterState {
    /// It waits for a job.
    Idle,
    /// It prints a job.
    Printing,
    /// An administrator has paused it.
    Paused,
    /// It says that it is not ready.
    Stalled,
    /// It cannot be reached.
    Offline,
}

/// A job at one moment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Job {
    /// Its number.
    pub id: JobId,
    /// Its printer's name.
    pub printer: String,
    /// What it is called, unless it is someone else's.
    pub name: Option<String>,
    /// Whose it is, unless it is someone else's.
    pub user: Option<String>,
    /// `document`, `raw` or `test-page`.
    pub kind: String,
    /// The options that it asked for.
    pub options: OptionMap,
    /// From 1 to 100. A higher one prints first.
    pub priority: u8,
    /// Its state.
    pub state: JobState,
    /// Why it was aborted or interrupted, then its warnings. Empty if it is someone else's.
    pub message: String,
    /// When it was accepted, as an RFC 3339 time.
    pub created: String,
    /// When it began to print.
    pub started: Option<String>,
    /// When it ended.
    pub finished: Option<String>,
    /// Its pages, once it is rendered.
    pub pages: Option<u32>,
    /// Its bytes for the printer, once it is rendered.
    pub bytes: Option<u64>,
    /// Its paper, once it is rendered.
    pub length_mm: Option<f64>,
    /// How much of it has been sent, from 0 to 100.
    pub percent: u64,
    /// The printing time that is left, if the printer does not stall.
    pub seconds_left: f64,
    /// Whether there is a picture of its paper.
    #[serde(default)]
    pub has_paper: bool,
    /// Whether it has ended, and all that it needs to print again is still stored.
    #[serde(default)]
    pub can_reprint: bool,
    /// How many documents it has.
    #[serde(default)]
    pub documents: u32,
    /// The printer that it was sent to, if another one has it now.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub moved_from: Option<String>,
    /// The key with which the sender can see the job's paper or reprint it. Only the answer for a
    /// new job has it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
}

/// Where a job is in its life.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum JobState {
    /// It waits for its turn.
    Pending,
    /// It waits to be released.
    Held,
    /// It is being sent to the printer.
    Printing,
    /// Its last byte has been sent.
    Completed,
    /// Someone cancelled it.
    Canceled,
    /// It cannot be printed, and its message says why.
    Aborted,
}

/// What a document would cost, and how it would look.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Preview {
    /// Its pages, through all copies.
    pub pages: u32,
    /// Its bytes for the printer.
    pub bytes: u64,
    /// Its paper.
    pub length_mm: f64,
    /// Its printing time.
    pub seconds: f64,
    /// What its owner should know.
    pub warnings: Vec<String>,
    /// A picture of its paper, in Base64.
    pub png: String,
    /// The pages that layout has changed, if they were asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub originals: Option<Originals>,
}

/// The pages of a job that layout has changed, as they were sent.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Originals {
    /// The first few of them.
    pub pages: Vec<OriginalPage>,
    /// How many there are.
    pub changed_pages: u32,
}

/// One page, as it was sent.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OriginalPage {
    /// Its number in its document, from 1.
    pub number: u32,
    /// A picture of it, in Base64.
    pub png: String,
}

/// The body of every answer with a 4xx or 5xx status.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Failure {
    /// The cause and the remedy.
    pub error: String,
}

/// Writes the word that stands in the JSON.
impl fmt::Display for PrinterState {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(out)
    }
}

/// Writes the word that stands in the JSON.
impl fmt::Display for JobState {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(out)
    }
}

/// An entry of `GET webhooks`. Its times are RFC 3339, and are forgotten at a restart.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Webhook {
    /// What names it in a route.
    pub id: String,
    /// The scheme, the host and the port of its URL. The rest may be a secret.
    pub site: String,
    /// The names of the events that it gets.
    pub events: Vec<String>,
    /// `json` or `text`.
    pub format: String,
    /// Whether it has a secret.
    pub signed: bool,
    /// The events that have yet to be delivered.
    pub waiting: u32,
    /// When it last took a request.
    pub last_success: Option<String>,
    /// When a request last failed.
    pub last_failure: Option<String>,
    /// Why that request failed.
    pub failure: Option<String>,
}

pub(crate) fn rfc_3339(time: std::time::SystemTime) -> String {
    format!("{:.3}", jiff::Timestamp::try_from(time).unwrap_or_default())
}
