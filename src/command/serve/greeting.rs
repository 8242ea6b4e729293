//! What a server tells the person who started it, and the link that it leaves for `dotline setup`.

use std::io::{ErrorKind, IsTerminal, Write};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use dotline_ippserver::Server;
use dotline_spooler::PrinterConfig;

/// The file that holds a running server's link for its own machine. While there is no admin
/// password, that is the one-time link. The second line is the path of the configuration file.
pub(super) fn link_path(state_dir: &Path) -> PathBuf {
    state_dir.join("link")
}

pub(super) fn save_link(state_dir: &Path, server: &Server, config: &Path) {
    let page = || format!("http://{}/", local_address(server));
    let link = server.setup_links().into_iter().next().unwrap_or_else(page);
    let path = link_path(state_dir);
    let config = std::path::absolute(config).unwrap_or_else(|_| config.into());
    let text = format!("{link}\n{}\n", config.display());
    if let Err(error) = crate::stream::replace_privately(&path, text.as_bytes()) {
        tracing::warn!(%error, path = %path.display(), "cannot leave a link for `dotline setup`");
    }
}

/// The link that a server has left and the path of its configuration file, if it has left any.
pub fn read_link(state_dir: &Path) -> std::io::Result<Option<(String, PathBuf)>> {
    let text = match std::fs::read_to_string(link_path(state_dir)) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        read => read?,
    };
    let lines = text.trim().split_once('\n');
    Ok(lines.map(|(link, config)| (link.into(), config.into())))
}

fn local_address(server: &Server) -> SocketAddr {
    let mut address = server.address();
    if address.ip().is_unspecified() {
        address.set_ip(crate::config::DEFAULT_LISTEN.ip());
    }
    address
}

pub(super) fn greet(
    server: &Server,
    printers: &[PrinterConfig],
    can_add_printers: bool,
) -> std::io::Result<()> {
    tracing::info!(address = %server.address(), version = env!("CARGO_PKG_VERSION"), "listening");
    let address = local_address(server);
    let mut out = std::io::stdout();
    writeln!(out, "See the printers and their paper at http://{address}/")?;
    for printer in printers {
        let uri = format!("ipp://{address}/ipp/print/{}", printer.name);
        writeln!(
            out,
            "Print to {uri}  ({} on {})",
            printer.model.id, printer.device
        )?;
    }
    let links = server.setup_links();
    if links.is_empty() || !can_add_printers {
        return Ok(());
    }
    // People who are not administrators can often read systemd's journal.
    if std::env::var_os("JOURNAL_STREAM").is_some() && !out.is_terminal() {
        return writeln!(out, "To add a printer, run `sudo dotline setup`.");
    }
    // Others can often read a container's log too. In a container, this is process 1.
    if std::process::id() == 1 && !out.is_terminal() {
        return writeln!(
            out,
            "To add a printer, run `dotline setup` in this container."
        );
    }
    writeln!(out, "{}", invitation(&links))
}

/// The one-time links, with the words that explain them.
pub fn invitation(links: &[String]) -> String {
    let mut text =
        String::from("To add a printer, first choose an admin password at this one-time link:");
    for (index, link) in links.iter().enumerate() {
        if index == 1 {
            text += "\nOr from another machine, whose browser will warn of an unknown certificate:";
        }
        text += &format!("\n  {link}");
    }
    text
}
