//! The routes under `/api/v1/`.

use dotline_spooler::JobId;
use ipp::model::StatusCode::{ClientErrorNotFound, ServerErrorOperationNotSupported};

use crate::refusal::{Refusal, Result};

/// A route, with the printer's name or the job's number from its path.
#[derive(Clone, Copy)]
pub(super) enum Route<'a> {
    Server,
    SignIn,
    ChangeServer,
    FirstPassword,
    Models,
    Ports,
    Printers,
    Printer(&'a str),
    PrinterKeys(&'a str),
    AddPrinter,
    ReplacePrinter(&'a str),
    RemovePrinter(&'a str),
    RenamePrinter(&'a str),
    MakeDefault(&'a str),
    VirtualPaper(&'a str),
    ChangePrinter(&'a str, PrinterAction),
    DeviceCommand(&'a str),
    OpenDrawer(&'a str),
    /// Without a name in the path, the query may give one.
    Print(Option<&'a str>),
    TestPage(&'a str),
    Preview(&'a str),
    Jobs,
    Job(JobId),
    JobPaper(JobId),
    JobOriginals(JobId),
    JobDocument(JobId),
    Export,
    Reprint(JobId),
    ChangeJob(JobId, JobAction),
    Webhooks,
    AddWebhook,
    RemoveWebhook(&'a str),
    TestWebhook(&'a str),
}

#[derive(Clone, Copy)]
pub(super) enum PrinterAction {
    Pause,
    Resume,
    NewRoll,
}

#[derive(Clone, Copy)]
pub(super) enum JobAction {
    Cancel,
    Hold,
    Release,
    SetPriority,
    Move,
}

pub(super) fn not_found() -> Refusal {
    Refusal::new(ClientErrorNotFound, "there is no such route")
}

impl<'a> Route<'a> {
    pub fn parse(method: &str, path: &'a str) -> Result<Self> {
        let parts: Vec<_> = path.trim_end_matches('/').split('/').collect();
        let route = match (method, &parts[..]) {
            ("GET" | "HEAD", _) => Self::get(&parts),
            ("POST", _) => Self::post(&parts),
            ("PUT", ["server"]) => Some(Self::ChangeServer),
            ("PUT", ["printers", name]) => Some(Self::ReplacePrinter(name)),
            ("DELETE", ["printers", name]) => Some(Self::RemovePrinter(name)),
            ("DELETE", ["webhooks", id]) => Some(Self::RemoveWebhook(id)),
            _ => {
                let message = "the API takes GET and POST, and on a printer also PUT and DELETE";
                return Err(Refusal::new(ServerErrorOperationNotSupported, message));
            }
        };
        route.ok_or_else(not_found)
    }

    fn get(parts: &[&'a str]) -> Option<Self> {
        Some(match *parts {
            ["server"] => Self::Server,
            ["sign-in"] => Self::SignIn,
            ["models"] => Self::Models,
            ["ports"] => Self::Ports,
            ["webhooks"] => Self::Webhooks,
            ["printers"] => Self::Printers,
            ["printers", name, "configuration"] => Self::PrinterKeys(name),
            ["printers", name] => Self::Printer(name),
            ["printers", name, "paper.png"] => Self::VirtualPaper(name),
            ["jobs"] => Self::Jobs,
            ["jobs", id] => Self::Job(id.parse().ok()?),
            ["export"] => Self::Export,
            ["jobs", id, "document"] => Self::JobDocument(id.parse().ok()?),
            ["jobs", id, "originals"] => Self::JobOriginals(id.parse().ok()?),
            ["jobs", id, "paper.png"] => Self::JobPaper(id.parse().ok()?),
            _ => return None,
        })
    }

    fn post(parts: &[&'a str]) -> Option<Self> {
        let change_job = |id: &str, action| Some(Self::ChangeJob(id.parse().ok()?, action));
        Some(match *parts {
            ["admin-password"] => Self::FirstPassword,
            ["printers"] => Self::AddPrinter,
            ["printers", name, "jobs"] => Self::Print(Some(name)),
            ["printers", name, "test-page"] => Self::TestPage(name),
            ["printers", name, "preview"] => Self::Preview(name),
            ["printers", name, "device"] => Self::DeviceCommand(name),
            ["printers", name, "drawer"] => Self::OpenDrawer(name),
            ["printers", name, "rename"] => Self::RenamePrinter(name),
            ["printers", name, "make-default"] => Self::MakeDefault(name),
            ["printers", name, "pause"] => Self::ChangePrinter(name, PrinterAction::Pause),
            ["printers", name, "resume"] => Self::ChangePrinter(name, PrinterAction::Resume),
            ["printers", name, "new-roll"] => Self::ChangePrinter(name, PrinterAction::NewRoll),
            ["webhooks"] => Self::AddWebhook,
            ["webhooks", id, "test"] => Self::TestWebhook(id),
            ["jobs"] => Self::Print(None),
            ["jobs", id, "move"] => change_job(id, JobAction::Move)?,
            ["jobs", id, "reprint"] => Self::Reprint(id.parse().ok()?),
            ["jobs", id, "cancel"] => change_job(id, JobAction::Cancel)?,
            ["jobs", id, "hold"] => change_job(id, JobAction::Hold)?,
            ["jobs", id, "release"] => change_job(id, JobAction::Release)?,
            ["jobs", id, "priority"] => change_job(id, JobAction::SetPriority)?,
            _ => return None,
        })
    }

    /// Another site's page may choose a printer, print, open the drawer, and use the routes of a single job. Those
    /// then check that the job is its own.
    pub fn is_open_to_other_sites(self) -> bool {
        match self {
            Self::Printers | Self::Printer(_) | Self::OpenDrawer(_) => true,
            Self::Print(_) | Self::TestPage(_) | Self::Preview(_) => true,
            Self::Job(_) | Self::JobPaper(_) | Self::JobOriginals(_) => true,
            Self::JobDocument(_) | Self::Reprint(_) | Self::ChangeJob(..) => true,
            Self::Server | Self::SignIn | Self::Jobs | Self::Models | Self::Ports => false,
            Self::ChangeServer | Self::FirstPassword | Self::PrinterKeys(_) => false,
            Self::AddPrinter | Self::ReplacePrinter(_) | Self::RemovePrinter(_) => false,
            Self::RenamePrinter(_) | Self::MakeDefault(_) => false,
            Self::Export | Self::Webhooks | Self::AddWebhook => false,
            Self::RemoveWebhook(_) | Self::TestWebhook(_) => false,
            Self::VirtualPaper(_) | Self::ChangePrinter(..) | Self::DeviceCommand(_) => false,
        }
    }
}
