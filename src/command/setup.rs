//! `dotline setup`.

use std::net::SocketAddr;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use dotline_ippserver::api::Server;

use super::serve::{invitation, read_link};
use crate::client::Client;
use crate::config::{AS_ADMIN, Location, StateFolder};
use crate::output::printable;

/// How long a server may take to notice a change of its configuration.
const NOTICING_TIME: Duration = Duration::from_secs(15);

#[derive(clap::Args)]
pub struct Args {
    /// First open the server to the local network, for a machine that has no browser
    #[arg(long)]
    network: bool,
    /// Open the link in the browser
    #[cfg(windows)]
    #[arg(long)]
    open: bool,
    /// Windows has been asked for an administrator's rights already
    #[cfg(windows)]
    #[arg(long, hide = true)]
    elevated: bool,
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    state: StateFolder,
}

pub fn run(args: &Args) -> Result<()> {
    #[cfg(windows)]
    if args.open {
        return super::browser::open_setup(links(args), args.elevated);
    }
    let links = links(args)?;
    if links[0].contains('#') {
        outln!("{}", invitation(&links));
    } else {
        outln!("The admin password is set. If it is lost, `dotline password admin` sets another.");
        outln!("Set printers up at:\n  {}", links.join("\n  "));
    }
    Ok(())
}

/// The one-time links, or with a password set the web page's addresses. There is at least one.
fn links(args: &Args) -> Result<Vec<String>> {
    let stored = args.location.load_with(&args.state)?;
    let folder = stored.changes.path().parent().unwrap_or(".".as_ref());
    let not_running = format!(
        "no server is running with the state folder {}; start it, run this {AS_ADMIN} or as the \
         server's user, or give the server's --state-dir",
        folder.display()
    );
    wait_for_latest_password(folder);
    let (link, file) = read_link(folder)
        .with_context(|| format!("run this {AS_ADMIN}: cannot read {}", folder.display()))?
        .context(not_running.clone())?;
    let link = printable(&link);
    // The link has the server's true address, even if --listen has overridden the configuration.
    let client = Client::on_this_machine(address_in(&link).context(not_running.clone())?)?;
    let Ok(mut server) = client.get::<Server>("server", &[]) else {
        bail!(not_running);
    };
    if args.network && server.loopback_only {
        let mut stored = Location::load_of_running_server(file, folder)?;
        let before = stored.changes.clone();
        stored.set_loopback_only(false)?;
        stored.changes.save()?;
        server = wait_until_open(&client).inspect_err(|_| drop(before.save()))?;
    }
    if args.network && server.addresses.is_empty() {
        bail!("the server is open, but this machine is on no network; connect it, and try again");
    }
    let token = link.find('#').map_or("", |start| &link[start..]);
    let mut links = vec![format!("{}/{token}", client.origin())];
    for address in &server.addresses {
        links.push(format!("https://{address}/{token}"));
    }
    Ok(links)
}

/// Gives the server a moment to notice an admin password that has just been set or cleared. Until
/// it has, its link is of the wrong kind.
fn wait_for_latest_password(folder: &Path) {
    let is_outdated = || {
        let (link, file) = read_link(folder).ok()??;
        let stored = Location::load_of_running_server(file, folder).ok()?;
        let has_password = stored.settings().ok()?.server.admin_password.is_some();
        Some(link.contains('#') == has_password)
    };
    let start = Instant::now();
    while is_outdated() == Some(true) && start.elapsed() < NOTICING_TIME {
        std::thread::sleep(Duration::from_millis(200));
    }
}

fn address_in(link: &str) -> Option<SocketAddr> {
    link.split('/').nth(2)?.parse().ok()
}

fn wait_until_open(client: &Client) -> Result<Server> {
    let start = Instant::now();
    while start.elapsed() < NOTICING_TIME {
        std::thread::sleep(Duration::from_millis(200));
        // Errors are ignored, because the server listens nowhere for a moment while it moves.
        if let Ok(server) = client.get::<Server>("server", &[])
            && !server.loopback_only
        {
            return Ok(server);
        }
    }
    bail!(
        "the server has not opened to the network; it cannot if it was started with --listen, and \
         otherwise its log says why"
    )
}
