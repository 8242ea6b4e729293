//! The server, a printer and a job, as the JSON API shows them to one client.

use base64::prelude::{BASE64_STANDARD, Engine};
use dotline_spooler::{Condition, Job, JobState, Originals, PrinterStatus, Report};

use crate::access::Client;
use crate::api::{self, rfc_3339};
use crate::printer_info::make_and_model;
use crate::state::reachable_addresses;

pub(super) fn server(client: &Client) -> api::Server {
    // The request may just have changed the settings that it began with.
    let setup = client.shared.setup();
    let admin = client.may_administer();
    let editor = client.shared.editor();
    api::Server {
        version: env!("CARGO_PKG_VERSION").into(),
        admin,
        loopback_only: setup.settings.listen.ip().is_loopback(),
        has_admin_password: setup.settings.admin_password.is_some(),
        encrypted: client.is_secure(),
        signed_in: super::configuring::signed_in(client),
        announce_mopria: setup.settings.announce_mopria,
        allow_origins: match admin {
            true => (setup.settings.allow_origins.iter().map(ToString::to_string)).collect(),
            false => Vec::new(),
        },
        fixed_listen: editor.as_ref().is_none_or(|it| it.has_fixed_listen()),
        fixed_printers: editor.as_ref().is_none_or(|it| it.has_fixed_printers()),
        stand_in: editor.is_some_and(|editor| editor.serves_stand_in()),
        addresses: match admin {
            true => reachable_addresses(setup.settings.listen),
            false => Vec::new(),
        },
    }
}

pub(super) fn printer_state(printer: &PrinterStatus) -> api::PrinterState {
    match printer.condition {
        _ if printer.paused => api::PrinterState::Paused,
        Condition::Stalled(_) => api::PrinterState::Stalled,
        Condition::Offline(_) => api::PrinterState::Offline,
        Condition::Ready if printer.printing.is_some() => api::PrinterState::Printing,
        Condition::Ready => api::PrinterState::Idle,
    }
}

fn sensors(report: Report) -> Option<api::Sensors> {
    let Report::Answered(sensors) = report else {
        return None;
    };
    Some(api::Sensors {
        paper_out: sensors.paper_out,
        paper_low: sensors.paper_low,
        cover_open: sensors.cover_open,
        error: sensors.error,
    })
}

pub(super) fn printer(client: &Client, status: &PrinterStatus) -> api::Printer {
    let printer = &status.config;
    let head = printer.model.head;
    api::Printer {
        name: printer.name.clone(),
        uri: client.printer_uri(&printer.name),
        description: printer.description.clone(),
        location: printer.location.clone(),
        model: printer.model.id.into(),
        make_and_model: make_and_model(printer.model),
        device: client.may_administer().then(|| printer.device.to_string()),
        line: printer.line_settings(),
        options: printer.options.clone(),
        raw: printer.raw,
        has_drawer: printer.has_drawer(),
        taken_over_by: status.taken_over_by.clone(),
        state: printer_state(status),
        message: status.message(),
        reason: status.reason,
        handshake_ready: status.handshake_ready,
        answers: (status.report != Report::NotAsked).then_some(status.report != Report::Unanswered),
        sensors: sensors(status.report),
        printing: status.printing,
        queued_jobs: status.queued_jobs,
        paper_percent: status.paper_percent(),
        paper_used_mm: status.paper_used_mm.round(),
        roll_metres: printer.roll_metres,
        dot_mm: [head.dot_width_mm, head.dot_height_mm],
        virtual_rows: client.spooler.virtual_rows(&printer.name).ok(),
    }
}

fn job_state(state: JobState) -> api::JobState {
    match state {
        JobState::Pending => api::JobState::Pending,
        JobState::Held => api::JobState::Held,
        JobState::Printing => api::JobState::Printing,
        JobState::Completed => api::JobState::Completed,
        JobState::Canceled => api::JobState::Canceled,
        JobState::Aborted => api::JobState::Aborted,
    }
}

/// Unless `shows_details`, the job's name, owner, message, header and footer are left out.
pub(super) fn job(job: &Job, shows_details: bool) -> api::Job {
    let detail = |text: &String| shows_details.then(|| text.clone());
    let summary = job.summary.as_ref();
    let percent = match summary {
        _ if job.state == JobState::Completed => 100,
        Some(summary) => (job.progress.bytes * 100 / summary.bytes.max(1)).min(99),
        None => 0,
    };
    let mut options = job.options.clone();
    options.retain(|name, _| shows_details || !matches!(name.as_str(), "header" | "footer"));
    api::Job {
        id: job.id,
        printer: job.printer.clone(),
        name: detail(&job.name),
        user: detail(&job.user),
        kind: job.kind.word().into(),
        options,
        priority: job.priority,
        state: job_state(job.state),
        message: detail(&job.message).unwrap_or_default(),
        created: rfc_3339(job.created),
        started: job.started.map(rfc_3339),
        finished: job.finished.map(rfc_3339),
        pages: summary.map(|summary| summary.pages),
        bytes: summary.map(|summary| summary.bytes),
        length_mm: summary.map(|summary| summary.length_mm),
        percent,
        seconds_left: (job.progress.seconds_left * 10.0).round() / 10.0,
        has_paper: job.has_paper(),
        documents: job.documents,
        can_reprint: job.can_reprint(),
        moved_from: job.moved_from().map(String::from),
        key: None,
    }
}

pub(super) fn originals(originals: Originals) -> api::Originals {
    let pages = originals.pages.into_iter().map(|page| api::OriginalPage {
        number: page.number,
        png: BASE64_STANDARD.encode(page.png),
    });
    api::Originals {
        pages: pages.collect(),
        changed_pages: originals.changed_pages,
    }
}
