//! Reads the temperature probes of the printers that are set to have them read.

use std::collections::HashMap;
use std::io;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use dotline_raster::DeviceCommand;

use crate::shared::Shared;
use crate::{PrinterConfig, Spooler, lock};

const LOOK: Duration = Duration::from_millis(500);
/// How long a reading waits for a job that is printing.
const TIMEOUT: Duration = Duration::from_secs(20);

#[derive(Default)]
pub(crate) struct Probes {
    is_started: Mutex<bool>,
    /// By printer: its last try. A try that has failed has no readings, so that no old temperature
    /// passes for the present one.
    tries: Mutex<HashMap<String, Try>>,
}

struct Try {
    at: Instant,
    readings: Vec<(u8, f64)>,
}

impl Probes {
    pub fn readings(&self, printer: &PrinterConfig) -> Vec<(u8, f64)> {
        let tries = lock(&self.tries);
        let last = tries.get(&printer.name);
        let last = last.filter(|_| printer.probe_interval.is_some());
        last.map_or(Vec::new(), |last| last.readings.clone())
    }
}

/// Starts the thread, unless it runs already.
pub(crate) fn start(shared: &Arc<Shared>) -> io::Result<()> {
    let mut is_started = lock(&shared.probes.is_started);
    if !*is_started {
        let spooler = Spooler(shared.clone(), Default::default());
        let thread = std::thread::Builder::new().name("probes".into());
        thread.spawn(move || {
            while !spooler.is_stopped() {
                for printer in spooler.printer_configs() {
                    read_if_due(&spooler, &printer);
                }
                std::thread::sleep(LOOK);
            }
        })?;
        *is_started = true;
    }
    Ok(())
}

fn read_if_due(spooler: &Spooler, printer: &PrinterConfig) {
    let (tries, name) = (&spooler.0.probes.tries, &printer.name);
    let Some(interval) = printer.probe_interval else {
        return;
    };
    let had_failed = match lock(tries).get(name) {
        Some(last) if last.at.elapsed() < interval => return,
        last => last.is_some_and(|last| last.readings.is_empty()),
    };
    let at = Instant::now();
    let answer = spooler.device_command(name, &DeviceCommand::ReadProbes, TIMEOUT);
    let mut readings = Vec::new();
    for (number, text) in (1..).zip(answer.iter().flat_map(|answer| answer.values())) {
        readings.extend(celsius(text).map(|degrees| (number, degrees)));
    }
    if readings.is_empty() && !had_failed {
        let why = answer.map_or_else(|error| error.to_string(), |answer| format!("{answer:?}"));
        tracing::warn!(printer = name, why, "the probes give no temperature");
    }
    lock(tries).insert(name.clone(), Try { at, readings });
}

/// A reading such as `-11.8 C`. One that does not name its unit could be either.
fn celsius(reading: &str) -> Option<f64> {
    let number = reading.trim_end_matches(['C', 'F']).replace([' ', '°'], "");
    let number = number.replace(',', ".").parse::<f64>().ok();
    match (number.filter(|it| it.is_finite())?, reading.chars().last()?) {
        (degrees, 'C') => Some(degrees),
        (degrees, 'F') => Some(((degrees - 32.0) / 1.8 * 100.0).round() / 100.0),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_reading_counts_only_with_its_unit() {
        let readings = ["-11.8 C", "+ 4,5°C", "41 F", "12.5", "---- C", "inf C", ""];
        let expected = [Some(-11.8), Some(4.5), Some(5.0), None, None, None, None];
        assert_eq!(readings.map(super::celsius), expected);
    }
}
