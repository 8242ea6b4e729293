//! The subcommands.

mod add;
#[cfg(windows)]
mod browser;
mod check;
mod completions;
mod control;
mod decode;
mod device;
mod emulate;
mod explain;
mod export;
mod jobs;
mod models;
mod password;
mod ports;
mod print;
mod remove;
mod render;
pub mod serve;
mod service;
mod setup;
mod status;

use control::{JobArgs, PrinterArgs};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run the print server
    Serve(serve::Args),
    /// Show the link to the web page on which printers are set up
    Setup(setup::Args),
    /// Send files to a printer
    Print(print::Args),
    /// Show each printer's state
    Status(status::Args),
    /// List jobs
    Jobs(jobs::Args),
    /// Save the history of some days as a ZIP file
    Export(export::Args),
    /// Cancel jobs
    Cancel(JobArgs),
    /// Keep waiting jobs from printing
    Hold(JobArgs),
    /// Let held jobs print
    Release(JobArgs),
    /// Print ended jobs again
    Reprint(control::ReprintArgs),
    /// Move jobs to another printer
    Move(control::MoveArgs),
    /// Move a job in its queue
    Priority(control::PriorityArgs),
    /// Stop a printer; its jobs wait
    Pause(PrinterArgs),
    /// Let a paused printer go on
    Resume(control::ResumeArgs),
    /// Start the count of a printer's paper again
    NewRoll(PrinterArgs),
    /// Open a printer's cash drawer
    Drawer(PrinterArgs),
    /// Print a page that checks a printer's settings
    TestPage(print::TestPageArgs),
    /// Use a printer's own barcodes, clock, probes and memories
    Device(device::Args),
    /// Add a printer to the configuration
    Add(add::Args),
    /// Remove a printer from the configuration
    Remove(remove::Args),
    /// Set or clear a password in the configuration
    Password(password::Args),
    /// Check the configuration and try each port
    Check(check::Args),
    /// List this machine's serial ports and USB printers
    Ports(crate::table::Format),
    /// List the printer models
    Models(crate::table::Format),
    /// Turn a document into a printer's bytes, or into a preview
    Render(render::Args),
    /// Show what layout does with a document's pages, and why
    Explain(explain::Args),
    /// Show what a printer's bytes would print
    Decode(decode::Args),
    /// Be a printer on a pty or a TCP port
    Emulate(emulate::Args),
    /// Manage the Windows service
    Service(service::Args),
    /// Write a shell's completion script
    Completions(completions::Args),
    /// Write the man pages
    Man(completions::ManArgs),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Serve(args) => serve::run(&args),
            Self::Setup(args) => setup::run(&args),
            Self::Print(args) => print::run(&args),
            Self::Status(args) => status::run(&args),
            Self::Jobs(args) => jobs::run(&args),
            Self::Export(args) => export::run(&args),
            Self::Cancel(args) => control::jobs(&args, "cancel", None),
            Self::Hold(args) => control::jobs(&args, "hold", None),
            Self::Release(args) => control::jobs(&args, "release", None),
            Self::Reprint(args) => control::jobs(&args.jobs, "reprint", args.printer.as_deref()),
            Self::Move(args) => control::jobs(&args.jobs, "move", Some(&args.printer)),
            Self::Priority(args) => control::priority(&args),
            Self::Pause(args) => control::printer(&args, "pause", &[]),
            Self::Resume(args) => control::printer(
                &args.printer,
                "resume",
                &[("force", &args.force.to_string())],
            ),
            Self::NewRoll(args) => control::printer(&args, "new-roll", &[]),
            Self::Drawer(args) => control::drawer(&args),
            Self::TestPage(args) => print::test_page(&args),
            Self::Device(args) => device::run(args),
            Self::Add(args) => add::run(&args),
            Self::Remove(args) => remove::run(&args),
            Self::Password(args) => password::run(&args),
            Self::Check(args) => check::run(&args),
            Self::Ports(format) => ports::run(&format),
            Self::Models(format) => models::run(&format),
            Self::Render(args) => render::run(&args),
            Self::Explain(args) => explain::run(&args),
            Self::Decode(args) => decode::run(&args),
            Self::Emulate(args) => emulate::run(&args),
            Self::Service(args) => service::run(args),
            Self::Completions(args) => completions::run(&args),
            Self::Man(args) => completions::man(&args),
        }
    }
}
