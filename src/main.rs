//! The `dotline` command line.

/// Prints a line. Unlike `println!`, it gives an error when the reader has gone.
macro_rules! say {
    ($($words:tt)*) => {{
        use std::io::Write as _;
        writeln!(std::io::stdout(), $($words)*)
    }};
}

/// Prints a line beside the output, for whoever is watching.
macro_rules! remark {
    ($($words:tt)*) => {{
        use std::io::Write as _;
        let _ = writeln!(std::io::stderr(), $($words)*);
    }};
}

mod client;
mod command;
mod config;
mod job_options;
mod logging;
mod shutdown;
mod stream;
mod table;

use std::io::ErrorKind;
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
    match cli
        .command
        .unwrap_or(command::Command::Serve(cli.serve))
        .run()
    {
        Ok(()) => ExitCode::SUCCESS,
        Err(error)
            if error.downcast_ref().map(std::io::Error::kind) == Some(ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            remark!("dotline: {error:#}");
            ExitCode::FAILURE
        }
    }
}
