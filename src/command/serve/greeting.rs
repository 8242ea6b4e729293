//! What a server tells the person who started it, and the links that it leaves for `dotline setup`.

use std::io::{ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use dotline_ippserver::Server;
use dotline_spooler::PrinterConfig;

/// The file that holds the one-time links, one on a line, while there is no admin password.
pub fn links_path(state_dir: &Path) -> PathBuf {
    state_dir.join("setup-links")
}

pub(super) fn save_links(state_dir: &Path, links: &[String]) {
    let path = links_path(state_dir);
    let saved = match links {
        [] => std::fs::remove_file(&path),
        _ => crate::stream::replace_privately(&path, (links.join("\n") + "\n").as_bytes()),
    };
    if let Err(error) = saved
        && error.kind() != ErrorKind::NotFound
    {
        tracing::warn!(%error, path = %path.display(), "cannot leave a link for `dotline setup`");
    }
}

pub(super) fn greet(server: &Server, printers: &[PrinterConfig]) -> std::io::Result<()> {
    let mut address = server.address();
    tracing::info!(%address, version = env!("CARGO_PKG_VERSION"), "listening");
    if address.ip().is_unspecified() {
        address.set_ip(crate::config::DEFAULT_LISTEN.ip());
    }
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
    if links.is_empty() {
        return Ok(());
    }
    // People who are not administrators can often read systemd's journal.
    if std::env::var_os("JOURNAL_STREAM").is_some() && !out.is_terminal() {
        return writeln!(out, "To add a printer, run `sudo dotline setup`.");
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
