//! What the entry in Windows's Start menu does: it opens the web page, without a terminal.

use std::process::Command;

use anyhow::{Context, Result, ensure};
use dotline_ippserver::api::Server;

use crate::client::Client;
use crate::config::{DEFAULT_LISTEN, is_permission_denied, system_program};

/// Opens the first of `links`. Only an administrator can have read a one-time link.
pub fn open_setup(links: Result<Vec<String>>, is_elevated: bool) -> Result<()> {
    let opened = match links {
        Ok(links) => open(&links[0]),
        Err(error) if is_permission_denied(&error) && !is_elevated => match page_with_password() {
            Some(page) => open(&page),
            None => run_as_administrator(),
        },
        Err(error) => Err(error),
    };
    // The window closes with the program, before anyone could read the cause.
    if let Err(error) = &opened {
        errln!("dotline: {error:#}\nPress Enter to close this window.");
        let _ = std::io::stdin().read_line(&mut String::new());
    }
    opened
}

/// The web page of the usual server, if it needs no one-time link.
fn page_with_password() -> Option<String> {
    let client = Client::on_this_machine(DEFAULT_LISTEN).ok()?;
    let server: Server = client.get("server", &[]).ok()?;
    server
        .has_admin_password
        .then(|| format!("{}/", client.origin()))
}

fn open(link: &str) -> Result<()> {
    Command::new(system_program("rundll32.exe"))
        .args(["url.dll,FileProtocolHandler", link])
        .spawn()
        .context("cannot start the browser")?;
    Ok(())
}

/// Starts the same command again, after Windows has asked for consent.
fn run_as_administrator() -> Result<()> {
    let script = "Start-Process $env:DOTLINE_PROGRAM 'setup --open --elevated' -Verb RunAs";
    let status = Command::new(system_program(r"WindowsPowerShell\v1.0\powershell.exe"))
        .args(["-NoProfile", "-Command", script])
        .env("DOTLINE_PROGRAM", std::env::current_exe()?)
        .status()
        .context("cannot start PowerShell")?;
    ensure!(status.success(), "only an administrator can set dotline up");
    Ok(())
}
