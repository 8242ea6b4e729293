//! The `dotline` command line.

#[macro_use]
mod output;

mod client;
mod command;
mod config;
mod job_options;
mod logging;
mod progress;
mod shutdown;
mod stream;
mod table;

use std::process::ExitCode;

use clap::Parser;

/// Makes a serial panel or receipt printer an ordinary driverless network printer.
///
/// Without a command, it serves.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<command::Command>,
    #[command(flatten)]
    serve: command::serve::Args,
}

fn main() -> ExitCode {
    if std::env::args_os()
        .nth(1)
        .is_some_and(|first| first == dotline_spooler::RENDER_COMMAND)
    {
        return dotline_spooler::serve_render_request();
    }
    let cli = Cli::parse();
    let command = cli.command.unwrap_or(command::Command::Serve(cli.serve));
    match command.run().and_then(|()| output::check()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            errln!("dotline: {error:#}");
            ExitCode::FAILURE
        }
    }
}
