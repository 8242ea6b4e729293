//! `dotline completions` and `dotline man`, both made from the command line's own description.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::CommandFactory;

use crate::{Cli, stream};

#[derive(clap::Args)]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

#[derive(clap::Args)]
pub struct ManArgs {
    /// A folder that gets a page for every command [default: the main page, on standard output]
    folder: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "dotline", &mut script);
    stream::write(Path::new("-"), &script)
}

pub fn man(args: &ManArgs) -> Result<()> {
    match &args.folder {
        None => Ok(clap_mangen::Man::new(Cli::command()).render(&mut std::io::stdout())?),
        Some(folder) => std::fs::create_dir_all(folder)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), folder))
            .with_context(|| format!("cannot write to {}", folder.display())),
    }
}
