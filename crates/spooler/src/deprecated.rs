//! The earlier names, for the programs that use them.
#![expect(deprecated)]

use std::path::PathBuf;

use dotline_raster::{Limits, Options};

use crate::{
    Error, NewJob, OptionMap, Originals, Preview, PrinterConfig, QueueLimits, Reconfiguration,
    Settings, Spooler, Upload, emulator_setup,
};

/// Some of the [`Settings`].
#[derive(Clone, Debug)]
#[deprecated(note = "use `Settings`")]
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

impl Config {
    fn settings(&self, spool_mib: u64, history_days: u32) -> Settings {
        Settings {
            state_dir: self.state_dir.clone(),
            printers: self.printers.clone(),
            limits: self.limits,
            queue: self.queue,
            spool_mib,
            history_days,
        }
    }
}

impl Spooler {
    /// Like [`Spooler::open`].
    #[deprecated(note = "use `Spooler::open`")]
    pub fn start(config: &Config) -> Result<Self, Error> {
        Self::start_with_spool_limit(config, Self::DEFAULT_SPOOL_MIB)
    }

    /// Like [`Spooler::open`].
    #[deprecated(note = "use `Spooler::open`")]
    pub fn start_with_spool_limit(config: &Config, spool_mib: u64) -> Result<Self, Error> {
        Self::open(&config.settings(spool_mib, 0))
    }

    /// Takes new printers and limits. The spool's limit stays.
    #[deprecated(note = "use `Spooler::prepare_change`, and apply the change")]
    pub fn reconfigure(&self, config: &Config) -> Result<(), Error> {
        self.prepare(config, self.0.setup().spool_mib)?.apply();
        Ok(())
    }

    /// Like [`Spooler::preview_job`], for a job without a name.
    #[deprecated(note = "use `Spooler::preview_job`")]
    pub fn preview(
        &self,
        printer: &str,
        options: &OptionMap,
        upload: Upload,
    ) -> Result<Preview, Error> {
        let (preview, _) = self.preview_job(&unnamed(printer, options), upload, false)?;
        Ok(preview)
    }

    /// Like [`Spooler::preview_job`], for a job without a name.
    #[deprecated(note = "use `Spooler::preview_job`")]
    pub fn preview_with_originals(
        &self,
        printer: &str,
        options: &OptionMap,
        upload: Upload,
    ) -> Result<(Preview, Originals), Error> {
        self.preview_job(&unnamed(printer, options), upload, true)
    }

    /// Like [`Spooler::prepare_change`].
    #[deprecated(note = "use `Spooler::prepare_change`")]
    pub fn prepare(&self, config: &Config, spool_mib: u64) -> Result<Reconfiguration, Error> {
        self.prepare_change(&config.settings(spool_mib, self.0.setup().history_days))
    }
}

fn unnamed(printer: &str, options: &OptionMap) -> NewJob {
    NewJob {
        options: options.clone(),
        ..NewJob::new(printer, "", "")
    }
}

/// The first half of [`emulator_setup`]. If the options do not parse, only `charset` is taken from
/// them, as it is.
#[deprecated(note = "use `emulator_setup`")]
pub fn emulator_settings(options: &OptionMap) -> dotline_emulator::Settings {
    let parsed = Options::parse(options);
    let charset = options.get("charset").filter(|_| parsed.is_err());
    let (mut settings, _) = emulator_setup(&parsed.unwrap_or_default());
    if let Some(charset) = charset {
        settings.charset = charset.trim().to_lowercase();
    }
    settings
}

/// The second half of [`emulator_setup`]. Options that do not parse are ignored.
#[deprecated(note = "use `emulator_setup`")]
pub fn emulator_hardware(options: &OptionMap) -> dotline_emulator::Hardware {
    emulator_setup(&Options::parse(options).unwrap_or_default()).1
}
