//! One configured printer: what it is, where it is, and what its jobs may ask for.

use std::path::PathBuf;
use std::time::Duration;

use dotline_raster::{
    DeviceCommand, Model, OptionError, OptionScope, OptionSpec, OptionValue, Options,
    StatusProtocol, Summary,
};

use crate::device::{SerialSettings, Target};
use crate::recipe::{ADDRESS, OptionMap, Recipe};
use crate::{Device, Error, Job, JobKind};

/// How a printer is wired and set in its menu, as opposed to the defaults of its jobs' options.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PrinterSettings {
    pub address: Option<u8>,
    /// The value of every option of [`OptionScope::Printer`], whichever way it was spelled.
    values: Vec<Option<OptionValue>>,
}

impl PrinterSettings {
    fn of(options: &Options) -> Self {
        let specs = OptionSpec::all().iter();
        let settings = specs.filter(|spec| spec.scope == OptionScope::Printer);
        Self {
            address: options.address(),
            values: settings.map(|spec| options.value(spec.name)).collect(),
        }
    }
}

/// The device's framing decides the data bits, whatever the options say.
fn set_data_bits(options: &mut OptionMap, device: &Device) {
    if device.framing.data_bits == 7 {
        options.insert("data-bits".into(), "7".into());
    }
}

/// Whether the queue knows how to ask a model for its state.
fn can_be_asked(model: &Model) -> bool {
    model.status_protocol() == Some(StatusProtocol::EscPos)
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
    /// Its settings, such as its address, and the defaults of its jobs' options.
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
    /// The printer that takes its jobs while it is offline or stalled.
    pub fallback: Option<String>,
    /// How long the printer must have been offline or stalled before its fallback takes over.
    pub fallback_after: Duration,
    pub(crate) probe_interval: Option<Duration>,
    asks_status: bool,
    pub(crate) serial: SerialSettings,
    pub(crate) settings: PrinterSettings,
    parsed: Options,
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
        let is_secret =
            |name: &&String| OptionSpec::find(name).is_some_and(|spec| spec.is_secret());
        if let Some(name) = options.keys().find(is_secret) {
            let problem = "a printer's options are shown to every client; give it with the job";
            return Err(OptionError::new(name, problem).into());
        }
        set_data_bits(&mut options, &device);
        let parsed = Options::parse(&options)?;
        let serial = device.settings(model, parsed.address().is_some())?;
        model.check(&parsed)?;
        Ok(Self {
            name: name.into(),
            model,
            asks_status: can_be_asked(model) && device.is_direct(),
            device,
            options,
            description: None,
            location: None,
            raw: false,
            hold_interrupted: false,
            expire: None,
            roll_metres: model.roll_metres,
            fallback: None,
            fallback_after: Duration::from_secs(30),
            probe_interval: None,
            serial,
            settings: PrinterSettings::of(&parsed),
            parsed,
        })
    }

    /// The same printer, in case its `options` have been changed since it was made.
    pub(crate) fn reparsed(&self) -> Result<Self, Error> {
        Ok(Self {
            parsed: Options::parse(&self.options)?,
            ..self.clone()
        })
    }

    /// Its `options`, as they were when it was made or given to a spooler.
    pub fn defaults(&self) -> &Options {
        &self.parsed
    }

    /// The options in effect for a job whose own options are `job_options`. Those that the printer
    /// cannot honour are left out, as they are when the job prints.
    pub fn options_for(&self, job_options: &OptionMap) -> Options {
        let parsed = self
            .parse_job_options(job_options)
            .or_else(|_| self.parse_job_options(&self.honoured(job_options)));
        parsed.unwrap_or_else(|_| self.parsed.clone())
    }

    /// Whether the printer is asked for its state, and to confirm its jobs. Unless it is set, an
    /// ESC/POS printer is asked on `tcp://` and `usb:`.
    pub fn asks_status(&self) -> bool {
        self.asks_status
    }

    /// Whether it has a socket for a cash drawer, and may use it.
    pub fn has_drawer(&self) -> bool {
        self.model.has_drawer() && !self.parsed.is("drawer", "never")
    }

    /// Sets [`PrinterConfig::asks_status`], if the printer can be asked.
    pub fn set_status(&mut self, asks: bool) -> Result<(), Error> {
        if asks && !can_be_asked(self.model) {
            return Err(Error::Config(format!(
                "`status` needs an ESC/POS printer; the {} cannot be asked for its state",
                self.model.id
            )));
        } else if asks && self.device.is_one_way() {
            return Err(Error::Config(
                "`status` needs answers, and a file: or spooler: device gives none".into(),
            ));
        }
        self.asks_status = asks;
        Ok(())
    }

    /// Has the printer's temperature probes read this often, if it has any.
    pub fn read_probes_every(&mut self, interval: Duration) -> Result<(), Error> {
        let exchange = DeviceCommand::ReadProbes.exchange(self.model, &self.parsed);
        if exchange.is_err() || self.device.is_one_way() {
            return Err(Error::Config(
                "`probe-seconds` needs an FT190 that can answer, with 8 data bits".into(),
            ));
        }
        self.probe_interval = Some(interval);
        Ok(())
    }

    /// What a job is rendered for, with the lines that tell whose it was and that it may repeat.
    pub(crate) fn recipe_for(&self, job: &Job) -> Recipe {
        let mut recipe = self.recipe(&self.honoured(&job.options));
        // The last part of a stream can be a feed alone.
        if job.documents > 0 && job.document_bytes == 0 {
            return recipe;
        }
        if let Some(first) = job.moved_from() {
            recipe.heading += &format!("** For {first} **\n");
        }
        // If the job has moved or the printer has a fallback, a job that starts again says so on
        // the paper.
        let is_marking = job.moves > 0 || self.fallback.is_some();
        if job.may_repeat || (is_marking && job.started.is_some()) {
            recipe.heading += "** POSSIBLE REPEAT **\n";
        }
        recipe
    }

    /// Every setting of the serial line, such as `baud=38400 bits=8 parity=none stop=1 flow=hard`.
    /// It is empty for `tcp://`, `usb:` and `spooler:`.
    pub fn line_settings(&self) -> String {
        if !self.device.has_line_settings() {
            return String::new();
        }
        self.serial.to_string()
    }

    /// Checks a job's options, on top of the printer's.
    pub fn check_options(&self, options: &OptionMap) -> Result<(), Error> {
        self.parse_job_options(options).map(drop)
    }

    /// A job's options on top of the printer's, if the printer can honour them.
    pub(crate) fn parse_job_options(&self, options: &OptionMap) -> Result<Options, Error> {
        let parsed = Options::parse(self.recipe(options).options)?;
        if let Some(own) = self.settings.address
            && parsed.address() != Some(own)
        {
            let problem = format!(
                "the printer {} has the address {own}, and its jobs cannot choose another",
                self.name
            );
            return Err(OptionError::new(ADDRESS, problem).into());
        }
        self.model.check(&parsed)?;
        Ok(parsed)
    }

    /// Those of an accepted job's options that the printer can still honour. Its model or its
    /// settings may have changed since the job came.
    ///
    /// An address always stays, because the job would print elsewhere without it.
    pub(crate) fn honoured(&self, options: &OptionMap) -> OptionMap {
        if self.check_options(options).is_ok() {
            return options.clone();
        }
        let mut kept = options.clone();
        kept.retain(|name, _| name == ADDRESS);
        // One option can make another possible, as `dots` does `columns`.
        for (name, value) in options.iter().chain(options) {
            let mut tried = kept.clone();
            tried.insert(name.clone(), value.clone());
            if self.check_options(&tried).is_ok() {
                kept = tried;
            }
        }
        kept
    }

    /// What the owner of a job should know, if it prints without some of these options.
    pub(crate) fn warning_of_unhonoured(&self, options: &OptionMap) -> Option<String> {
        let honoured = self.honoured(options);
        let mut dropped = Vec::new();
        for (name, value) in options {
            if !honoured.contains_key(name) {
                dropped.push(format!("`{name}={value}`"));
            }
        }
        (!dropped.is_empty()).then(|| {
            format!(
                "it prints without {}, which the printer cannot do as it is now set up ({})",
                dropped.join(" and "),
                self.model.id
            )
        })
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

    /// Whether this printer and `other` are on one port or network address, so that they must have
    /// the same model and serial settings.
    pub fn shares_device_with(&self, other: &Self) -> bool {
        !self.device.is_file() && self.queue_key() == other.queue_key()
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
        let (address, other_address) = (self.settings.address, other.settings.address);
        if self.device.is_file() {
            None
        } else if address.is_some() != other_address.is_some() {
            Some(
                "share a serial line, where the one without an `address` would print the other's \
                 jobs; give it one",
            )
        } else if self.model.id != other.model.id {
            Some("share a serial line, so they must be of one model; or choose another port")
        } else if self.serial != other.serial {
            Some(
                "share a serial line, so their devices must have the same settings; or choose \
                 another port",
            )
        } else if address.is_some() && address == other_address {
            Some("share a serial line and have the same `address`")
        } else {
            None
        }
    }

    /// The serial port's path with all symbolic links followed, if the port is there.
    fn resolved_port(&self) -> Option<PathBuf> {
        match &self.device.target {
            Target::Serial(path) if cfg!(unix) => std::fs::canonicalize(path).ok(),
            Target::Usb(name) => name.present_path(),
            _ => None,
        }
    }

    /// Printers with the same key share one queue.
    pub(crate) fn queue_key(&self) -> String {
        match &self.device.target {
            Target::Serial(path) if cfg!(windows) => {
                format!("serial:{}", path.trim_start_matches(r"\\.\").to_uppercase())
            }
            Target::Serial(path) => format!("serial:{path}"),
            Target::Rfc2217(address) | Target::Socket(address) | Target::Tcp(address) => {
                format!("tcp:{address}")
            }
            Target::Usb(name) => format!("usb:{name}"),
            Target::Spooler(name) => format!("spooler:{}", name.to_lowercase()),
            Target::File(path) => format!("file:{}", path.display()),
            Target::Virtual => format!("virtual:{}", self.name),
        }
    }

    /// Whether a link that was opened for `other` serves this printer too.
    pub(crate) fn can_use_link_of(&self, other: &Self) -> bool {
        let is_same_port = self.device.target == other.device.target
            && self.serial == other.serial
            && self.model.id == other.model.id
            && self.asks_status == other.asks_status;
        // The emulator is given its menu settings when its link is opened.
        is_same_port && (self.settings == other.settings || !self.device.is_virtual())
    }

    /// What a job with these options is rendered for.
    pub(crate) fn recipe(&self, job_options: &OptionMap) -> Recipe {
        let mut options = self.options.clone();
        options.extend(job_options.clone());
        set_data_bits(&mut options, &self.device);
        Recipe {
            heading: String::new(),
            model: self.model.id.into(),
            options,
        }
    }

    /// How long so many bytes and so much paper take: the serial line or the mechanism, whichever
    /// is slower.
    pub(crate) fn seconds(&self, bytes: u64, length_mm: f64) -> f64 {
        match self.device.target {
            Target::File(_) => 0.0,
            Target::Tcp(_) | Target::Usb(_) | Target::Spooler(_) => {
                length_mm / self.model.mm_per_second
            }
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
