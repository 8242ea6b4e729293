//! The server, a printer and a job as JSON.

use std::time::SystemTime;

use dotline_spooler::{Condition, Job, JobState, PrinterStatus};
use serde_json::{Value, json};

use crate::access::Client;
use crate::ipp::capabilities::make_and_model;

pub(super) const PRINTER_STATES: [&str; 5] = ["idle", "printing", "paused", "stalled", "offline"];

pub(super) fn printer_state(printer: &PrinterStatus) -> &'static str {
    match printer.condition {
        _ if printer.paused => "paused",
        Condition::Stalled(_) => "stalled",
        Condition::Offline(_) => "offline",
        Condition::Ready => printer.printing.map_or("idle", |_| "printing"),
    }
}

pub(super) fn server(client: &Client) -> Value {
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "admin": client.is_admin(),
        "loopback_only": client.setup.config.listen.ip().is_loopback(),
    })
}

pub(super) fn printer(client: &Client, status: &PrinterStatus) -> Value {
    let printer = &status.config;
    json!({
        "name": printer.name,
        "uri": client.printer_uri(&printer.name),
        "description": printer.description,
        "location": printer.location,
        "model": printer.model.id,
        "make_and_model": make_and_model(printer.model),
        "device": client.is_admin().then(|| printer.device.to_string()),
        "line": printer.line_settings(),
        "options": printer.options,
        "raw": printer.raw,
        "state": printer_state(status),
        "message": status.message(),
        "handshake_ready": status.handshake_ready,
        "printing": status.printing,
        "queued_jobs": status.queued_jobs,
        "paper_percent": status.paper_percent(),
        "paper_used_mm": status.paper_used_mm.round(),
        "roll_metres": printer.roll_metres,
        "dot_mm": [printer.model.head.dot_width_mm, printer.model.head.dot_height_mm],
        "virtual_rows": client.spooler.virtual_rows(&printer.name).ok(),
    })
}

/// Without `is_open_book`, the job's name and its owner are left out.
pub(super) fn job(job: &Job, is_open_book: bool) -> Value {
    let time =
        |time: SystemTime| format!("{:.3}", jiff::Timestamp::try_from(time).unwrap_or_default());
    let summary = job.summary.as_ref();
    let percent = match summary {
        _ if job.state == JobState::Completed => 100,
        Some(summary) => (job.progress.bytes * 100 / summary.bytes.max(1)).min(99),
        None => 0,
    };
    json!({
        "id": job.id,
        "printer": job.printer,
        "name": is_open_book.then_some(&job.name),
        "user": is_open_book.then_some(&job.user),
        "kind": job.kind.word(),
        "options": job.options,
        "priority": job.priority,
        "state": job.state.word(),
        "message": job.message,
        "created": time(job.created),
        "started": job.started.map(time),
        "finished": job.finished.map(time),
        "pages": summary.map(|summary| summary.pages),
        "bytes": summary.map(|summary| summary.bytes),
        "length_mm": summary.map(|summary| summary.length_mm),
        "percent": percent,
        "seconds_left": (job.progress.seconds_left * 10.0).round() / 10.0,
    })
}
