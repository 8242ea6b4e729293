//! The operations on a printer.

use dotline_spooler::NewJob;
use ipp::model::{DelimiterTag, Operation};

use super::call::Call;
use crate::ipp::attributes::{media, printer, status, template};
use crate::printer_info::fitted_model;
use crate::refusal::Result;

pub(super) fn get_attributes(call: &mut Call, operations: &[Operation]) -> Result<()> {
    let (client, config) = (call.client, &call.printer.config);
    let mut description = printer::identity(client, &call.printer);
    description.append(status::describe(
        client,
        &call.printer,
        call.request.user(),
    )?);
    description.append(printer::capabilities(client, config, operations));
    description.append(printer::formats(config));
    let mut template = template::describe(config);
    template.append(media::describe(&fitted_model(config)));

    let requested = call.requested(&["all"])?;
    let mut attributes = description.requested("printer-description", &requested);
    attributes.append(template.requested("job-template", &requested));
    call.answer
        .add_group(DelimiterTag::PrinterAttributes, &attributes);
    Ok(())
}

pub(super) fn pause(call: &mut Call) -> Result<()> {
    call.client.require_admin()?;
    Ok(call.client.spooler.pause(&call.printer.config.name)?)
}

pub(super) fn resume(call: &mut Call) -> Result<()> {
    call.client.require_admin()?;
    Ok(call.client.spooler.resume(&call.printer.config.name)?)
}

/// Prints a slip with the printer's name, because paper is the only display that it has.
pub(super) fn identify(call: &mut Call) -> Result<()> {
    call.client.require_printing()?;
    let actions = call.request.keywords("identify-actions")?;
    if actions.is_some_and(|actions| actions != ["display"]) {
        call.report_unsupported("identify-actions");
    }
    let (spooler, name) = (call.client.spooler, &call.printer.config.name);
    let message = call.request.text("message")?.unwrap_or_default();
    // A message holds no printer commands, so an ESC must not take a letter with it.
    let message = message.replace('\x1b', "");
    let mut slip = spooler.upload(None)?;
    slip.write(format!("This is {name}.\n{message}").as_bytes())?;
    let job = NewJob {
        priority: 100,
        ..NewJob::new(name, "Identify", call.request.user())
    };
    spooler.submit(&job, Some(slip))?;
    Ok(())
}
