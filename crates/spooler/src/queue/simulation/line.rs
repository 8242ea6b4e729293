//! The printers of a simulation, their jobs, and the faults that their kind of line can show.

use std::sync::Arc;

use dotline_raster::Model;

use super::cable::{Rig, Wiring};
use super::sample::Sample;
use super::{Event, Run};
use crate::device::{Handshake, Target};
use crate::{OptionMap, PrinterConfig};

const SAMPLES: usize = 6;

pub struct Line {
    pub printers: Vec<Arc<PrinterConfig>>,
    /// For each printer.
    pub samples: Vec<Vec<Sample>>,
    pub rig: Rig,
    pub folder: tempfile::TempDir,
}

impl Line {
    pub fn new(model: &str, device: &str, rig: Rig) -> Self {
        Self::with_addresses(model, device, rig, &[0])
    }

    /// A serial line with a printer at each of `addresses`.
    pub fn shared(model: &str, addresses: &[u8]) -> Self {
        Self::with_addresses(model, "serial:line?flow=none", Rig::default(), addresses)
    }

    fn with_addresses(model: &str, device: &str, rig: Rig, addresses: &[u8]) -> Self {
        let model = Model::find(model).unwrap();
        let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(1));
        std::fs::create_dir(folder.path().join("jobs")).unwrap();
        let (mut printers, mut samples) = (Vec::new(), Vec::new());
        for address in addresses {
            let options = OptionMap::from([("address".into(), address.to_string())]);
            let name = format!("p{address}");
            let printer = PrinterConfig::new(&name, model, device.parse().unwrap(), options);
            let printer = printer.unwrap();
            let sample = |number| Sample::new(&printer, number, folder.path(), &mut random);
            samples.push((0..SAMPLES).map(sample).collect());
            printers.push(Arc::new(printer));
        }
        Self {
            printers,
            samples,
            rig,
            folder,
        }
    }

    pub fn with_status(mut self) -> Self {
        let printer = Arc::make_mut(&mut self.printers[0]);
        printer.set_status(true).unwrap();
        self
    }

    /// Makes two of every three samples raw jobs.
    pub fn with_raw_jobs(mut self) -> Self {
        let mut random = fastrand::Rng::with_seed(2);
        for number in (0..SAMPLES).filter(|number| number % 3 != 2) {
            self.samples[0][number] =
                Sample::raw(&self.printers[0], self.folder.path(), &mut random);
        }
        self
    }

    pub fn name(&self) -> String {
        let printer = &self.printers[0];
        format!("{} on {}, {:?}", printer.model.id, printer.device, self.rig)
    }

    /// Starts a server with three jobs.
    pub(super) fn run(&self, seed: u64) -> Run<'_> {
        self.run_samples(seed, seed as usize % SAMPLES)
    }

    pub(super) fn run_samples(&self, seed: u64, first_sample: usize) -> Run<'_> {
        let mut run = Run::new(self, seed, first_sample);
        run.start_server();
        run
    }

    /// Whether a paper-out can be known of, or is waited through without being known.
    pub fn can_stall(&self) -> bool {
        let printer = &self.printers[0];
        let has_handshake = printer.serial.handshake != Handshake::None
            && !matches!(self.rig.wiring, Wiring::PowerOnly | Wiring::MadeUp);
        let acknowledges_frames = printer.model.id == "ft190" && self.printers.len() > 1;
        has_handshake || acknowledges_frames || printer.asks_status() || printer.device.is_direct()
    }

    /// What can happen whether or not the printer is stalled.
    pub(super) fn disturbances(&self) -> Vec<Event> {
        use Event::*;
        let printer = &self.printers[0];
        let mut events = vec![Cancel, Pause, Unplug, PowerCut, Restart];
        let shows_power = !matches!(self.rig.wiring, Wiring::Handshake | Wiring::MadeUp)
            && !matches!(printer.device.target, Target::Socket(_));
        if printer.device.is_direct() {
            events.extend([PrinterRestart; 2]);
        } else if shows_power || printer.asks_status() {
            events.extend([SilentCable, PrinterRestart, SilentCable, PrinterRestart]);
        }
        if matches!(
            printer.device.target,
            Target::Socket(_) | Target::Rfc2217(_)
        ) {
            events.extend([NetworkGap; 3]);
        }
        events
    }
}
