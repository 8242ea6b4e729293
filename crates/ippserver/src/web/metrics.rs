//! `/metrics`, in Prometheus's text format. No label needs escaping: a printer's name is letters, digits, - and _.

use dotline_spooler::PrinterStatus;

use super::view::{PRINTER_STATES, printer_state};
use crate::access::Client;
use crate::refusal::Result;

/// A printer's samples of one metric, each with its labels beside `printer`.
type Samples = fn(&PrinterStatus) -> Vec<(String, f64)>;

fn one(value: f64) -> Vec<(String, f64)> {
    vec![(String::new(), value)]
}

fn by_state<const N: usize>(samples: [(&str, u64); N]) -> Vec<(String, f64)> {
    samples
        .map(|(state, value)| (format!(",state=\"{state}\""), value as f64))
        .into()
}

const PRINTER_METRICS: [(&str, &str, Samples); 6] = [
    (
        "printer_state",
        "1 for the state that the printer is in.",
        |printer| {
            by_state(PRINTER_STATES.map(|state| (state, (printer_state(printer) == state).into())))
        },
    ),
    ("queued_jobs", "Jobs that have not ended.", |printer| {
        one(printer.queued_jobs.into())
    }),
    (
        "jobs_total",
        "Jobs that have ended.",
        |PrinterStatus { totals, .. }| {
            by_state([
                ("completed", totals.completed),
                ("canceled", totals.canceled),
                ("aborted", totals.aborted),
            ])
        },
    ),
    (
        "sent_bytes_total",
        "Bytes of jobs sent to the printer.",
        |printer| one(printer.totals.bytes as f64),
    ),
    (
        "paper_used_meters",
        "Paper used since the last new roll.",
        |printer| one(printer.paper_used_mm / 1000.0),
    ),
    (
        "paper_left_ratio",
        "The share of the roll that is left, by count.",
        |printer| one(f64::from(printer.paper_percent()) / 100.0),
    ),
];

pub(super) fn report(client: &Client) -> Result<String> {
    let heading = |name: &str, help: &str| {
        let kind = if name.ends_with("_total") {
            "counter"
        } else {
            "gauge"
        };
        format!("# HELP dotline_{name} {help}\n# TYPE dotline_{name} {kind}\n")
    };
    let (printers, mut report) = (
        client.spooler.printers()?,
        heading("connections", "Open connections."),
    );
    report += &format!("dotline_connections {}\n", client.shared.gate.connections());
    for (name, help, samples) in PRINTER_METRICS {
        report += &heading(name, help);
        for printer in &printers {
            for (labels, value) in samples(printer) {
                report += &format!(
                    "dotline_{name}{{printer=\"{}\"{labels}}} {value}\n",
                    printer.config.name
                );
            }
        }
    }
    Ok(report)
}
