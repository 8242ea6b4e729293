//! `/metrics`, in Prometheus's text format.
//!
//! No label needs escaping, because a printer's name is only letters, digits, `-` and `_`.

use dotline_spooler::PrinterStatus;

use super::view::printer_state;
use crate::access::Client;
use crate::api::{JobState, PrinterState};
use crate::refusal::Result;

/// A metric that each printer has.
struct Metric {
    name: &'static str,
    help: &'static str,
    samples: fn(&PrinterStatus) -> Vec<Sample>,
}

struct Sample {
    /// The name and the value of its label beside `printer`, if it has one.
    label: Option<(&'static str, String)>,
    value: f64,
}

fn single(value: f64) -> Vec<Sample> {
    vec![Sample { label: None, value }]
}

fn in_state(state: impl ToString, count: u64) -> Sample {
    Sample {
        label: Some(("state", state.to_string())),
        value: count as f64,
    }
}

const PRINTER_METRICS: [Metric; 7] = [
    Metric {
        name: "printer_state",
        help: "1 for the state that the printer is in.",
        samples: |printer| {
            use PrinterState::{Idle, Offline, Paused, Printing, Stalled};
            let sample = |state| in_state(state, (printer_state(printer) == state).into());
            [Idle, Printing, Paused, Stalled, Offline]
                .map(sample)
                .into()
        },
    },
    Metric {
        name: "queued_jobs",
        help: "Jobs that have not ended.",
        samples: |printer| single(printer.queued_jobs.into()),
    },
    Metric {
        name: "jobs_total",
        help: "Jobs that have ended.",
        samples: |printer| {
            vec![
                in_state(JobState::Completed, printer.totals.completed),
                in_state(JobState::Canceled, printer.totals.canceled),
                in_state(JobState::Aborted, printer.totals.aborted),
            ]
        },
    },
    Metric {
        name: "sent_bytes_total",
        help: "Bytes of jobs sent to the printer.",
        samples: |printer| single(printer.totals.bytes as f64),
    },
    Metric {
        name: "paper_used_meters",
        help: "Paper used since the last new roll.",
        samples: |printer| single(printer.paper_used_mm / 1000.0),
    },
    Metric {
        name: "paper_left_ratio",
        help: "The share of the roll that is left, by count or by the printer's sensors.",
        samples: |printer| single(f64::from(printer.paper_percent()) / 100.0),
    },
    Metric {
        name: "probe_celsius",
        help: "The temperature of a probe, unless the last try to read it has failed.",
        samples: |printer| {
            let sample = |&(number, value): &(u8, f64)| Sample {
                label: Some(("probe", number.to_string())),
                value,
            };
            printer.probes.iter().map(sample).collect()
        },
    },
];

fn heading(name: &str, help: &str) -> String {
    let kind = if name.ends_with("_total") {
        "counter"
    } else {
        "gauge"
    };
    format!("# HELP dotline_{name} {help}\n# TYPE dotline_{name} {kind}\n")
}

pub(super) fn report(client: &Client) -> Result<String> {
    let mut report = heading("connections", "Open connections.");
    report += &format!(
        "dotline_connections {}\n",
        client.shared.connections.count()
    );
    let printers = client.spooler.printers()?;
    for metric in PRINTER_METRICS {
        report += &heading(metric.name, metric.help);
        for printer in &printers {
            for Sample { label, value } in (metric.samples)(printer) {
                let mut labels = format!("printer=\"{}\"", printer.config.name);
                if let Some((name, word)) = label {
                    labels += &format!(",{name}=\"{word}\"");
                }
                report += &format!("dotline_{}{{{labels}}} {value}\n", metric.name);
            }
        }
    }
    Ok(report)
}
