//! `virtual:`, the emulator at a real printer's pace.

use std::io;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use dotline_emulator::{Paper, Printer, Settings};

use super::Link;
use crate::device::Readiness;
use crate::{OptionMap, PrinterConfig, lock};

/// The paper that a virtual printer shows.
const KEPT_METRES: f64 = 5.5;

/// A queue's virtual printer and the time at which it was switched on, once its link has been opened. The queue shares
/// it with whoever looks at the paper.
#[derive(Clone, Default)]
pub(crate) struct VirtualPrinter(Arc<Mutex<Option<(Printer, Instant)>>>);

/// The menu settings of a printer that takes jobs with these options.
pub fn emulator_settings(options: &OptionMap) -> Settings {
    let defaults = Settings::default();
    Settings {
        address: dotline_raster::Options::parse(options)
            .ok()
            .and_then(|options| options.address()),
        charset: options
            .get("charset")
            .map_or(defaults.charset.clone(), |charset| {
                charset.trim().to_lowercase()
            }),
        ..defaults
    }
}

impl VirtualPrinter {
    pub(super) fn switch_on(&self, printer: &PrinterConfig) -> io::Result<Self> {
        let settings = Settings {
            kept_metres: KEPT_METRES,
            ..emulator_settings(&printer.options)
        };
        *lock(&self.0) = Some((
            Printer::new(printer.model.id, &settings).map_err(io::Error::other)?,
            Instant::now(),
        ));
        Ok(self.clone())
    }

    fn with<T>(&self, act: impl FnOnce(&mut Printer, Duration) -> T) -> Option<T> {
        lock(&self.0).as_mut().map(|(printer, switched_on)| {
            let now = switched_on.elapsed();
            printer.advance(now);
            act(printer, now)
        })
    }

    /// Looks at what has been printed so far.
    pub fn paper<T>(&self, look: impl FnOnce(&Paper) -> T) -> Option<T> {
        self.with(|printer, _| look(printer.paper()))
    }
}

impl Link for VirtualPrinter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(self
            .with(|printer, now| printer.receive(now, bytes))
            .map_or(0, |()| bytes.len()))
    }

    fn read(&mut self) -> io::Result<Vec<u8>> {
        Ok(self
            .with(|printer, _| printer.take_replies())
            .unwrap_or_default())
    }

    fn modem_readiness(&mut self) -> io::Result<Readiness> {
        let is_ready = self.with(|printer, _| printer.is_ready());
        Ok(is_ready.map_or(Readiness::Unknown, Readiness::from))
    }
}
