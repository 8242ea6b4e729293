//! `dotline password`.

use std::io::IsTerminal;

use anyhow::{Result, ensure};
use dotline_ippserver::LEAST_PASSWORD_CHARACTERS;
use toml_edit::DocumentMut;

use crate::config::{Location, Part, StateFolder, is_permission_denied};

#[derive(clap::Args)]
pub struct Args {
    /// Which password; it is asked for, or read from standard input
    #[arg(value_parser = ["admin", "print"])]
    kind: String,
    /// Remove the password
    #[arg(long)]
    clear: bool,
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    state: StateFolder,
}

pub fn run(args: &Args) -> Result<()> {
    let key = format!("{}-password", args.kind);
    let hash = if args.clear {
        None
    } else {
        // Nobody should type a password twice before they learn that the file is out of reach.
        if let Err(error) = args.location.load()
            && is_permission_denied(&error)
        {
            return Err(error);
        }
        Some(dotline_ippserver::hash_password(&ask()?)?)
    };
    let part = (args.kind == "admin").then_some(Part::AdminPassword);
    args.location.edit(&args.state, part, |text, _| {
        let mut document: DocumentMut = text.parse()?;
        let Some(hash) = hash else {
            let prefix = document
                .key(&key)
                .and_then(|key| key.leaf_decor().prefix()?.as_str().map(String::from));
            document.remove(&key);
            return Ok(prefix.unwrap_or_default() + &document.to_string());
        };
        document[&key] = toml_edit::value(hash);
        Ok(document.to_string())
    })?;
    if args.clear {
        outln!("There is no {} password now.", args.kind);
    } else {
        outln!("Set `{key}` in {}.", args.location.path().display());
        if args.kind == "print" {
            outln!("Windows cannot give a print password, so it cannot print while one is set.");
        }
    }
    Ok(())
}

fn ask() -> Result<String> {
    let mut password = String::new();
    if std::io::stdin().is_terminal() {
        password = rpassword::prompt_password("New password: ")?;
        ensure!(
            rpassword::prompt_password("Once more: ")? == password,
            "the two differ; nothing is changed"
        );
    } else {
        std::io::stdin().read_line(&mut password)?;
    }
    let password = password
        .trim_start_matches('\u{feff}')
        .trim_end_matches(['\r', '\n']);
    ensure!(
        !password.is_empty(),
        "the password is empty; to have none, give --clear"
    );
    if password.chars().count() < LEAST_PASSWORD_CHARACTERS {
        errln!(
            "warning: a password of fewer than {LEAST_PASSWORD_CHARACTERS} characters is easy to guess"
        );
    }
    Ok(password.into())
}
