//! The part of the configuration that can change while the spooler runs.

use std::sync::Arc;

use dotline_raster::{Limits, OptionError, suggest};

use crate::recipe::ADDRESS;
use crate::{Error, OptionMap, PrinterConfig, QueueLimits, Settings};

#[derive(Default)]
pub(crate) struct Setup {
    pub printers: Vec<Arc<PrinterConfig>>,
    pub limits: Limits,
    pub queue: QueueLimits,
    pub spool_mib: u64,
    pub history_days: u32,
}

impl Setup {
    /// Checks that the printers can be served together.
    pub fn new(settings: &Settings) -> Result<Self, Error> {
        let mut printers = Vec::new();
        for (index, printer) in settings.printers.iter().enumerate() {
            printers.push(Arc::new(printer.reparsed()?));
            for earlier in &settings.printers[..index] {
                printer.check_beside(earlier)?;
            }
        }
        Ok(Self {
            printers,
            limits: settings.limits,
            queue: settings.queue,
            spool_mib: settings.spool_mib,
            history_days: settings.history_days,
        })
    }

    pub fn spool_bytes(&self) -> u64 {
        self.spool_mib.saturating_mul(1 << 20)
    }

    /// The printer with this name, in any case.
    pub fn printer(&self, name: &str) -> Result<Arc<PrinterConfig>, Error> {
        for printer in &self.printers {
            if printer.name.eq_ignore_ascii_case(name) {
                return Ok(printer.clone());
            }
        }
        let names = self.printers.iter().map(|printer| printer.name.as_str());
        Err(Error::NoPrinter {
            name: name.chars().take(64).collect(),
            remedy: suggest(name, names),
        })
    }

    /// Checks a job's options against its printer, and that its `address` does not lead to another
    /// printer.
    ///
    /// Printers on other devices count too, because one serial line can be reached under several
    /// names.
    pub fn check_job_options(
        &self,
        printer: &PrinterConfig,
        options: &OptionMap,
    ) -> Result<(), Error> {
        let address = printer.parse_job_options(options)?.address();
        if address == printer.settings.address {
            return Ok(());
        }
        match self
            .printers
            .iter()
            .find(|other| other.settings.address == address)
        {
            Some(owner) => {
                let problem = format!(
                    "it is the address of the printer {}; send the job to that printer",
                    owner.name
                );
                Err(OptionError::new(ADDRESS, problem).into())
            }
            None => Ok(()),
        }
    }
}
