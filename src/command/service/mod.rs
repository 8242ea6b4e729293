//! `dotline service`.

#[cfg(windows)]
mod rights;
#[cfg(windows)]
mod windows;

use crate::config::Location;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Register the service, to start with Windows
    Install(Location),
    /// Stop and remove the service; its configuration and jobs stay
    Uninstall,
    /// Start the service
    Start,
    /// Stop the service
    Stop,
    /// What the service manager runs
    #[command(hide = true)]
    Run {
        #[arg(long)]
        home: std::path::PathBuf,
        #[command(flatten)]
        serve: Box<super::serve::Args>,
    },
}

#[cfg(windows)]
pub fn run(args: Args) -> anyhow::Result<()> {
    match args.command {
        Command::Install(location) => windows::install(&location),
        Command::Uninstall => windows::uninstall(),
        Command::Start => windows::start(),
        Command::Stop => windows::stop(),
        Command::Run { home, serve } => windows::run(home, *serve),
    }
}

#[cfg(not(windows))]
pub fn run(args: Args) -> anyhow::Result<()> {
    let remedy = match args.command {
        Command::Install(_) => "install the .deb package, or packaging/linux/dotline.service",
        Command::Uninstall => "use `systemctl disable --now dotline`",
        Command::Start | Command::Run { .. } => "use `systemctl start dotline`",
        Command::Stop => "use `systemctl stop dotline`",
    };
    anyhow::bail!("`dotline service` is for Windows; here, {remedy}")
}
