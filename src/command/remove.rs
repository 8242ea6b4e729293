//! `dotline remove`.

use crate::config::{Location, without_printer};

#[derive(clap::Args)]
pub struct Args {
    /// The printer's name
    name: String,
    #[command(flatten)]
    location: Location,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    args.location
        .edit(|text| without_printer(text, &args.name))?;
    outln!(
        "Removed {} from {}.",
        args.name,
        args.location.path().display()
    );
    outln!("Its waiting jobs are kept, and print if the name is added again.");
    Ok(())
}
