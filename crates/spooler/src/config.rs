//! What the spooler is told: its folder, its printers and its limits.

use std::path::PathBuf;
use std::time::Duration;

use dotline_raster::{Limits, Model, Options, Summary};

use crate::device::{SerialSettings, Target};
use crate::recipe::{ADDRESS, DOCUMENT_PASSWORD, OptionMap, Recipe, option_error};
use crate::{Device, Error, JobKind};

/// Everything that a spooler is told.
#[derive(Clone, Debug)]
pub struct Config {
    /// Where jobs are kept.
    pub state_dir: PathBuf,
    /// The printers. The first is the default.
    pub printers: Vec<PrinterConfig>,
    /// The bounds on one job.
    pub limits: Limits,
    /// The bounds on all jobs together.
    pub queue: QueueLimits,
}

/// The bounds on all jobs together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct QueueLimits {
    /// The jobs that have not ended.
    pub queued_jobs: u32,
    /// The jobs that were created and still lack their last document.
    pub open_jobs: u32,
    /// How long such a job waits for it.
    pub open_job_seconds: u32,
    /// The ended jobs that are kept, with their documents.
    pub history_jobs: u32,
}

impl Default for QueueLimits {
    fn default() -> Self {
        Self {
            queued_jobs: 2000,
            open_jobs: 100,
            open_job_seconds: 120,
            history_jobs: 1000,
        }
    }
}

/// One printer. [`PrinterConfig::new`] checks its model, device and options against each other.
#[derive(Clone, Debug)]
pub struct PrinterConfig {
    /// The name in its URLs.
    pub name: String,
    /// Its kind.
    pub model: &'static Model,
    /// Where it is.
    pub device: Device,
    /// The defaults of its jobs' options, its address included.
    pub options: OptionMap,
    /// What people call it.
    pub description: Option<String>,
    /// Where people find it.
    pub location: Option<String>,
    /// Whether it takes jobs that are already in its language.
    pub raw: bool,
    /// Whether an interrupted job waits to be released, instead of starting again by itself.
    pub hold_interrupted: bool,
    /// How long a job may wait before it is dropped.
    pub expire: Option<Duration>,
    /// The length of a new roll.
    pub roll_metres: f64,
    pub(crate) serial: SerialSettings,
    pub(crate) address: Option<u8>,
}

impl PrinterConfig {
    /// A printer with the default of every other setting.
    pub fn new(
        name: &str,
        model: &'static Model,
        device: Device,
        mut options: OptionMap,
    ) -> Result<Self, Error> {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_');
        if name.is_empty() || name.len() > 48 || !name.chars().all(is_plain) {
            return Err(Error::Config(format!(
                "{name:?} cannot name a printer; use up to 48 letters, digits, - and _"
            )));
        }
        if options.contains_key(DOCUMENT_PASSWORD) {
            let problem = "a printer's options are shown to every client; give it with the job";
            return Err(option_error(DOCUMENT_PASSWORD, problem));
        }
        if device.framing.data_bits == 7 {
            options.insert("data-bits".into(), "7".into());
        }
        let parsed = Options::parse(&options)?;
        let serial = device.settings(model, parsed.address().is_some())?;
        model.check(&parsed)?;
        Ok(Self {
            name: name.into(),
            model,
            device,
            options,
            description: None,
            location: None,
            raw: false,
            hold_interrupted: false,
            expire: None,
            roll_metres: model.roll_metres,
            serial,
            address: parsed.address(),
        })
    }

    /// Every setting of the serial line, such as `baud=38400 bits=8 parity=none stop=1 flow=hard`.
    pub fn line_settings(&self) -> String {
        self.serial.to_string()
    }

    /// Checks a job's options, on top of the printer's.
    pub fn check_options(&self, options: &OptionMap) -> Result<(), Error> {
        self.parse_job_options(options).map(drop)
    }

    /// A job's options on top of the printer's, if the printer can honour them.
    pub(crate) fn parse_job_options(&self, options: &OptionMap) -> Result<Options, Error> {
        let parsed = Options::parse(self.recipe(options).options)?;
        if let Some(own) = self.address
            && parsed.address() != Some(own)
        {
            let problem = format!(
                "the printer {} has the address {own}, and its jobs cannot choose another",
                self.name
            );
            return Err(option_error(ADDRESS, problem));
        }
        self.model.check(&parsed)?;
        Ok(parsed)
    }

    /// Checks that the printer takes jobs of this kind.
    pub(crate) fn check_kind(&self, kind: JobKind) -> Result<(), Error> {
        if kind == JobKind::Raw && !self.raw {
            return Err(Error::RawRefused(self.name.clone()));
        }
        Ok(())
    }

    /// Checks that this printer and `other` can be served together.
    pub fn check_beside(&self, other: &Self) -> Result<(), Error> {
        let Some(problem) = self.conflict_with(other) else {
            return Ok(());
        };
        Err(Error::Config(format!(
            "the printers {} and {} {problem}",
            other.name, self.name
        )))
    }

    fn conflict_with(&self, other: &Self) -> Option<&'static str> {
        if self.name.eq_ignore_ascii_case(&other.name) {
            return Some("have the same name");
        }
        if self.queue_key() != other.queue_key() {
            let port = self.resolved_port();
            return (port.is_some() && port == other.resolved_port())
                .then_some("name one port in two ways; write it the same for both");
        }
        if self.device.is_file() {
            None
        } else if self.address.is_some() != other.address.is_some() {
            Some(
                "share a line, where the one without an `address` would print the other's jobs; give it one",
            )
        } else if self.model.id != other.model.id {
            Some("share a line, so they must be of one model")
        } else if self.serial != other.serial {
            Some("share a line, so their devices must have the same settings")
        } else if self.address.is_some() && self.address == other.address {
            Some("share a line and have the same `address`")
        } else {
            None
        }
    }

    /// The serial port's path with all symbolic links followed, if the port is there.
    fn resolved_port(&self) -> Option<PathBuf> {
        match &self.device.target {
            Target::Serial(path) if cfg!(unix) => std::fs::canonicalize(path).ok(),
            _ => None,
        }
    }

    /// Opens the device and closes it again. Tells whether the printer is ready, if its handshake can say.
    pub fn try_device(&self) -> Result<Option<bool>, Error> {
        let readiness = crate::link::open(self, &Default::default())
            .and_then(|mut link| link.modem_readiness())
            .map_err(|error| Error::Printer(error.to_string()))?;
        Ok(readiness.known())
    }

    /// Printers with the same key share one queue.
    pub(crate) fn queue_key(&self) -> String {
        match &self.device.target {
            Target::Serial(path) if cfg!(windows) => {
                format!("serial:{}", path.trim_start_matches(r"\\.\").to_uppercase())
            }
            Target::Serial(path) => format!("serial:{path}"),
            Target::Rfc2217(address) | Target::Socket(address) => format!("tcp:{address}"),
            Target::File(path) => format!("file:{}", path.display()),
            Target::Virtual => format!("virtual:{}", self.name),
        }
    }

    /// Whether a link that was opened for `other` serves this printer too.
    pub(crate) fn can_use_link_of(&self, other: &Self) -> bool {
        let is_same_port = self.device.target == other.device.target
            && self.serial == other.serial
            && self.model.id == other.model.id;
        // The emulator is given its menu settings when its link is opened.
        let has_same_menu = self.address == other.address
            && self.options.get("charset") == other.options.get("charset");
        is_same_port && (has_same_menu || !self.device.is_virtual())
    }

    /// What a job with these options is rendered for.
    pub(crate) fn recipe(&self, job_options: &OptionMap) -> Recipe {
        let mut options = self.options.clone();
        options.extend(job_options.clone());
        if self.device.framing.data_bits == 7 {
            options.insert("data-bits".into(), "7".into());
        }
        Recipe {
            model: self.model.id.into(),
            options,
        }
    }

    /// How long so many bytes and so much paper take: the serial line or the mechanism, whichever is slower.
    pub(crate) fn seconds(&self, bytes: u64, length_mm: f64) -> f64 {
        match self.device.target {
            Target::File(_) => 0.0,
            _ => (bytes as f64 / self.serial.bytes_per_second())
                .max(length_mm / self.model.mm_per_second),
        }
    }

    /// How long the mechanism takes for so much paper.
    pub(crate) fn print_time(&self, length_mm: f64) -> Duration {
        Duration::from_secs_f64(length_mm / self.model.mm_per_second)
    }

    pub(crate) fn seconds_for(&self, summary: &Summary) -> f64 {
        self.seconds(summary.bytes, summary.length_mm)
    }
}
