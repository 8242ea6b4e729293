//! What a till is told, in Epson's codes and status bits.

use std::fmt::{Display, Write};

use dotline_raster::{EposDocument, RawStatus};
use dotline_spooler::{Condition, Error, Job, PrinterStatus};
use hyper::StatusCode;
use hyper::header::HeaderValue;

use super::Outcome;
use crate::till_status::TillStatus;
use crate::transport::{Response, respond};

/// Epson's answer has no place for the cause in words.
pub(crate) const REASON_HEADER: &str = "dotline-reason";
const NAMESPACE: &str = "http://www.epson-pos.com/schemas/2011/03/epos-print";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Code {
    CoverOpen,
    PaperOut,
    Mechanical,
    BadPort,
    Timeout,
    SpoolerFull,
    SchemaError,
    DeviceNotFound,
    PrintSystemError,
    JobNotFound,
    Printing,
}

impl Code {
    fn word(self) -> &'static str {
        match self {
            Self::CoverOpen => "EPTR_COVER_OPEN",
            Self::PaperOut => "EPTR_REC_EMPTY",
            Self::Mechanical => "EPTR_MECHANICAL",
            Self::BadPort => "EX_BADPORT",
            Self::Timeout => "EX_TIMEOUT",
            Self::SpoolerFull => "EX_SPOOLER",
            Self::SchemaError => "SchemaError",
            Self::DeviceNotFound => "DeviceNotFound",
            Self::PrintSystemError => "PrintSystemError",
            Self::JobNotFound => "JobNotFound",
            Self::Printing => "Printing",
        }
    }
}

pub(super) struct Failure {
    code: Code,
    pub reason: String,
}

impl Failure {
    pub fn new(code: Code, reason: impl Display) -> Self {
        let reason = reason.to_string();
        Self { code, reason }
    }

    /// Why the printer does not print, if it is stalled or offline.
    pub fn of_printer(printer: &PrinterStatus) -> Option<Self> {
        let status = TillStatus::of(printer);
        let (code, why) = match &printer.condition {
            Condition::Ready => return None,
            Condition::Stalled(why) if status.sensors.cover_open => (Code::CoverOpen, why),
            Condition::Stalled(why) if status.sensors.error => (Code::Mechanical, why),
            Condition::Stalled(why) if status.summary == RawStatus::PaperOut => {
                (Code::PaperOut, why)
            }
            Condition::Stalled(why) | Condition::Offline(why) => (Code::BadPort, why),
        };
        // The rest of the printer's message says that jobs wait, which this one does not.
        Some(Self::new(code, why.split(". ").next().unwrap_or(why)))
    }

    /// The failure of a job that was cancelled or aborted.
    pub fn of_job(job: &Job) -> Self {
        let cancelled = "the job was cancelled";
        let why = Some(job.message.as_str()).filter(|message| !message.is_empty());
        Self::new(Code::PrintSystemError, why.unwrap_or(cancelled))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let code = match error {
            Error::NoPrinter { .. } => Code::DeviceNotFound,
            Error::RawRefused(_) | Error::TooLarge(_) => Code::SchemaError,
            Error::QueueFull(_) | Error::SpoolFull(_) | Error::DiskFull => Code::SpoolerFull,
            _ => Code::PrintSystemError,
        };
        Self::new(code, error)
    }
}

/// A failure too has the HTTP status 200, or a till would not read its code.
pub(super) fn write(
    outcome: Outcome,
    printer: Option<&PrinterStatus>,
    document: Option<&EposDocument>,
) -> Response {
    let failure = outcome.err();
    let success = failure.is_none();
    let code = failure.as_ref().map_or("", |failure| failure.code.word());
    let status = printer.map_or(0, |printer| status_bits(printer, success));
    let header = document.map(header).unwrap_or_default();
    let xml = format!(
        "<?xml version=\"1.0\" encoding=\"utf-8\"?>\
         <s:Envelope xmlns:s=\"http://schemas.xmlsoap.org/soap/envelope/\">{header}<s:Body>\
         <response success=\"{success}\" code=\"{code}\" status=\"{status}\" battery=\"0\" \
         xmlns=\"{NAMESPACE}\"/></s:Body></s:Envelope>"
    );
    let mut response = respond(StatusCode::OK, "text/xml; charset=utf-8", xml);
    if let Some(Failure { reason, .. }) = failure {
        tracing::warn!(code, why = reason, "a till is told of a failure");
        let plain = |c: char| if matches!(c, ' '..='~') { c } else { '?' };
        let reason: String = reason.chars().take(500).map(plain).collect();
        if let Ok(reason) = HeaderValue::from_str(&reason) {
            response.headers_mut().insert(REASON_HEADER, reason);
        }
    }
    response
}

/// These are the bits of the automatic status, without those that only mark its bytes.
fn status_bits(printer: &PrinterStatus, is_success: bool) -> u32 {
    const NO_RESPONSE: u32 = 0x01;
    const PRINT_SUCCESS: u32 = 0x02;
    const DEFINED: u32 = 0x000a_ffec;
    match printer.condition {
        Condition::Offline(_) => NO_RESPONSE,
        _ => {
            let status = u32::from_le_bytes(TillStatus::of(printer).automatic()) & DEFINED;
            status | if is_success { PRINT_SUCCESS } else { 0 }
        }
    }
}

/// A till that has named its job hears the name again.
fn header(document: &EposDocument) -> String {
    let Some(id) = &document.job_id else {
        return String::new();
    };
    let device = escaped(document.device.as_deref().unwrap_or(super::OWN_PRINTER));
    format!(
        "<s:Header><parameter xmlns=\"{NAMESPACE}\"><devid>{device}</devid>\
         <printjobid>{}</printjobid></parameter></s:Header>",
        escaped(id)
    )
}

fn escaped(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            '<' | '>' | '&' | '"' | '\'' => drop(write!(out, "&#{};", u32::from(c))),
            _ => out.push(c),
        }
    }
    out
}
