//! The table of operations, and finding the printer that a request is for.

mod call;
mod cups;
mod dialog;
mod jobs;
mod printer;
mod submission;
mod ticket;

use std::io::Read;

use hyper::http::request::Parts;
use ipp::model::StatusCode::{ClientErrorNotFound, ServerErrorOperationNotSupported};
use ipp::model::{DelimiterTag, Operation};

use crate::access::Client;
use crate::ipp::attributes::template;
use crate::ipp::message::{Answer, Request};
use crate::refusal::{Refusal, Result};
use call::Call;

type Handler = fn(&mut Call) -> Result<()>;

const OPERATIONS: [(Operation, Handler); 15] = [
    (Operation::PrintJob, submission::print_job),
    (Operation::ValidateJob, submission::validate_job),
    (Operation::CreateJob, submission::create_job),
    (Operation::SendDocument, submission::send_document),
    (Operation::CancelJob, jobs::cancel_job),
    (Operation::GetJobAttributes, jobs::get_job_attributes),
    (Operation::GetJobs, jobs::get_jobs),
    (Operation::GetPrinterAttributes, get_printer_attributes),
    (Operation::HoldJob, jobs::hold_job),
    (Operation::ReleaseJob, jobs::release_job),
    (Operation::PausePrinter, printer::pause),
    (Operation::ResumePrinter, printer::resume),
    (Operation::CancelMyJobs, jobs::cancel_my_jobs),
    (Operation::CloseJob, submission::close_job),
    (Operation::IdentifyPrinter, printer::identify),
];

fn get_printer_attributes(call: &mut Call) -> Result<()> {
    printer::get_attributes(call, &OPERATIONS.map(|(operation, _)| operation))
}

/// The operation attributes that are acted on, or that only inform.
const OPERATION_ATTRIBUTES: &[&str] = &[
    "attributes-charset",
    "attributes-natural-language",
    "compression",
    "document-format",
    "document-format-version",
    "document-name",
    "document-natural-language",
    "document-password",
    "first-index",
    "identify-actions",
    "ipp-attribute-fidelity",
    "job-id",
    "job-ids",
    "job-impressions",
    "job-k-octets",
    "job-mandatory-attributes",
    "job-media-sheets",
    "job-name",
    "job-uri",
    "last-document",
    "limit",
    "message",
    "my-jobs",
    "printer-uri",
    "requested-attributes",
    "requesting-user-name",
    "requesting-user-uri",
    "which-jobs",
];

pub(super) fn run(
    client: &Client,
    head: &Parts,
    request: &Request,
    body: &mut dyn Read,
    answer: &mut Answer,
) -> Result<()> {
    let Some((operation, handler)) = OPERATIONS
        .into_iter()
        .find(|(operation, _)| *operation as u16 == request.operation)
    else {
        let message = format!("operation {:#06x} is not supported", request.operation);
        return Err(Refusal::new(ServerErrorOperationNotSupported, message));
    };
    tracing::Span::current().record("operation", tracing::field::debug(operation));
    let printer = client.printer(printer_name(head.uri.path(), request)?)?;
    for (name, _) in request.group(DelimiterTag::OperationAttributes) {
        if !OPERATION_ATTRIBUTES.contains(&name) && !template::is_known(name) {
            answer.report_unsupported(name, None);
        }
    }
    handler(&mut Call {
        client,
        head,
        request,
        printer,
        body,
        answer,
    })
}

/// The printer that the HTTP path names, or else the one in the request's URI, if either does.
fn printer_name<'a>(http_path: &'a str, request: &'a Request) -> Result<Option<&'a str>> {
    let Some(uri) = request.text("printer-uri")?.or(request.text("job-uri")?) else {
        let message = "the request has neither printer-uri nor job-uri";
        return Err(Refusal::bad_request(message));
    };
    let (_scheme, rest) = uri.split_once("://").unwrap_or_default();
    let (_authority, uri_path) = rest.split_once('/').unwrap_or_default();
    for path in [http_path, uri_path] {
        let parts = path.split(['/', '?']).filter(|part| !part.is_empty());
        match parts.collect::<Vec<_>>()[..] {
            ["ipp", "print", name, ..] | ["printers", name, ..] => return Ok(Some(name)),
            [] | ["ipp"] | ["ipp", "print"] | ["jobs", ..] | ["admin"] => {}
            _ => {
                let message = "a printer's path is /ipp/print/NAME";
                return Err(Refusal::new(ClientErrorNotFound, message));
            }
        }
    }
    Ok(None)
}
