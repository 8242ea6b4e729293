//! What each route of the JSON API does. Those that make jobs are in `printing`, and those that
//! change the configuration in `configuring`.

use std::io::Read;
use std::time::Duration;

use dotline_spooler::JobId;
use hyper::StatusCode;
use serde::Serialize;

use super::call::Call;
use super::route::{JobAction, PrinterAction, Route};
use super::{configuring, downloads, listing, models, printing, view, webhooks};
use crate::access::Site;
use crate::api;
use crate::refusal::{Refusal, Result};
use crate::transport::{Response, json, respond};

const MAX_COMMAND_BYTES: u64 = 256 << 10;
const DEFAULT_COMMAND_SECONDS: u16 = 30;
/// A drawer that opened later than this would find nobody in front of it.
const DRAWER_TIME: Duration = Duration::from_secs(10);

fn ok(value: impl Serialize) -> Response {
    json(StatusCode::OK, value)
}

fn picture(png: Vec<u8>) -> Response {
    respond(StatusCode::OK, "image/png", png)
}

pub(super) fn answer(call: &mut Call, route: Route) -> Result<Response> {
    let (client, spooler) = (call.client, call.client.spooler);
    Ok(match route {
        Route::Server => ok(view::server(client)),
        Route::SignIn => {
            client.require_admin()?;
            ok(view::server(client))
        }
        Route::ChangeServer => ok(configuring::change_server(call)?),
        Route::FirstPassword => ok(configuring::set_first_password(call)?),
        Route::Models => ok(models::list()),
        Route::Ports => ok(configuring::ports(client)?),
        Route::PrinterKeys(name) => configuring::printer_keys(client, name)?,
        Route::AddPrinter => configuring::add_printer(call)?,
        Route::ReplacePrinter(name) => configuring::change_printer(call, name)?,
        Route::RenamePrinter(name) => ok(configuring::rename_printer(call, name)?),
        Route::MakeDefault(name) => ok(configuring::make_default(client, name)?),
        Route::RemovePrinter(name) => ok(configuring::remove_printer(client, name)?),
        Route::Printers => {
            let printers = spooler.printers()?;
            let views = printers
                .iter()
                .map(|printer| view::printer(client, printer));
            ok(views.collect::<Vec<_>>())
        }
        Route::Printer(name) => ok(view::printer(client, &spooler.printer(name)?)),
        Route::VirtualPaper(name) => {
            client.require_admin()?;
            picture(spooler.virtual_paper(name)?)
        }
        Route::ChangePrinter(name, action) => ok(change_printer(call, name, action)?),
        Route::DeviceCommand(name) => ok(device_command(call, name)?),
        Route::OpenDrawer(name) => {
            client.require_printing()?;
            spooler.open_drawer(name, DRAWER_TIME)?;
            tracing::info!(printer = name, "the drawer is opened");
            ok(view::printer(client, &spooler.printer(name)?))
        }
        Route::Print(name) => printing::print(call, name)?,
        Route::TestPage(name) => printing::test_page(call, name)?,
        Route::Preview(name) => ok(printing::preview(call, name)?),
        Route::Reprint(id) => printing::reprint(call, id)?,
        Route::Webhooks => ok(webhooks::list(client)?),
        Route::AddWebhook => json(StatusCode::CREATED, webhooks::add(call)?),
        Route::RemoveWebhook(id) => ok(webhooks::remove(client, id)?),
        Route::TestWebhook(id) => ok(webhooks::test(client, id)?),
        Route::Jobs => ok(listing::jobs(call)?),
        Route::Job(id) => ok(job(call, id)?),
        Route::JobPaper(id) => {
            let job = call.job_with_document(id)?;
            picture(call.spooler_for_pictures().job_paper(job.id)?)
        }
        Route::JobOriginals(id) => {
            let job = call.job_with_document(id)?;
            let originals = call.spooler_for_pictures().job_originals(job.id)?;
            ok(view::originals(originals))
        }
        Route::JobDocument(id) => downloads::document(call, id)?,
        Route::Export => downloads::export(call)?,
        Route::ChangeJob(id, action) => ok(change_job(call, id, action)?),
    })
}

fn job(call: &Call, id: JobId) -> Result<api::Job> {
    let job = call.client.spooler.job(id)?;
    let may_see_details = call.may_see_details(&job);
    // Another site's page learns nothing at all about jobs that are not its own.
    if !may_see_details && call.client.site != Site::Own {
        call.client.require_admin()?;
    }
    Ok(view::job(&job, may_see_details))
}

fn change_job(call: &mut Call, id: JobId, action: JobAction) -> Result<api::Job> {
    let (client, spooler) = (call.client, call.client.spooler);
    let job = spooler.job(id)?;
    if call.has_key_of(&job) && !client.may_administer() {
        client.require_printing()?;
    } else {
        client.require_owner(&job, &call.user)?;
    }
    let job = match action {
        JobAction::Cancel => spooler.cancel(id)?,
        JobAction::Hold => spooler.hold(id)?,
        JobAction::Release => spooler.release(id)?,
        JobAction::Move => {
            // Anyone can claim the owner's name, and could then read the job at another printer.
            call.job_with_document(id)?;
            let printer = call.query.get("printer");
            let printer = printer.ok_or_else(|| Refusal::bad_request("`printer` is missing"))?;
            spooler.move_job(id, printer)?
        }
        JobAction::SetPriority => match call.take_priority()? {
            Some(priority) => spooler.set_priority(id, priority)?,
            None => return Err(Refusal::bad_request("`priority` is missing")),
        },
    };
    Ok(view::job(&job, true))
}

fn change_printer(call: &mut Call, name: &str, action: PrinterAction) -> Result<api::Printer> {
    let (client, spooler) = (call.client, call.client.spooler);
    client.require_admin()?;
    match action {
        PrinterAction::Pause => spooler.pause(name)?,
        PrinterAction::Resume if call.take_flag("force")? => spooler.resume_by_force(name)?,
        PrinterAction::Resume => spooler.resume(name)?,
        PrinterAction::NewRoll => spooler.new_roll(name)?,
    }
    Ok(view::printer(client, &spooler.printer(name)?))
}

fn device_command(call: &mut Call, printer: &str) -> Result<dotline_raster::Answer> {
    call.client.require_admin()?;
    let seconds = call.take("timeout", "a number of seconds")?;
    let timeout = Duration::from_secs(seconds.unwrap_or(DEFAULT_COMMAND_SECONDS).into());
    let command = serde_json::from_reader(call.body.take(MAX_COMMAND_BYTES))
        .map_err(|error| Refusal::bad_request(format!("that is not a device command: {error}")))?;
    let spooler = call.client.spooler;
    Ok(spooler.device_command(printer, &command, timeout)?)
}
