//! `virtual:`, the emulator at a real printer's pace.

use std::io;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use dotline_emulator::{Hardware, Paper, Printer, Settings};
use dotline_raster::{OptionValue, Options};

use super::Link;
use crate::device::Readiness;
use crate::{PrinterConfig, lock};

/// The paper that a virtual printer shows.
const KEPT_METRES: f64 = 5.5;

/// A queue's virtual printer and the time at which it was switched on, once its link has been
/// opened. The queue shares it with whoever looks at the paper.
#[derive(Clone, Default)]
pub(crate) struct VirtualPrinter(Arc<Mutex<Option<(Printer, Instant)>>>);

/// The menu settings of a printer that takes jobs with these options, and how it differs from its
/// model.
pub fn emulator_setup(options: &Options) -> (Settings, Hardware) {
    let mut settings = Settings {
        address: options.address(),
        ..Settings::default()
    };
    if let Some(charset) = options.value("charset") {
        settings.charset = charset.to_string();
    }
    let mut hardware = Hardware::default();
    if let Some(OptionValue::Integer(dots)) = options.value("dots") {
        hardware.dots = usize::try_from(dots).ok();
    }
    hardware.coarse_dots = options.is("dot-shape", "f190");
    hardware.crlf_mode = options.is("line-end", "lf");
    (settings, hardware)
}

impl VirtualPrinter {
    pub(super) fn switch_on(&self, printer: &PrinterConfig) -> io::Result<Self> {
        let (mut settings, hardware) = emulator_setup(printer.defaults());
        settings.kept_metres = KEPT_METRES;
        let emulator = Printer::with_hardware(printer.model.id, &settings, &hardware)
            .map_err(io::Error::other)?;
        *lock(&self.0) = Some((emulator, Instant::now()));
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
