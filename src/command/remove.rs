//! `dotline remove`.

use crate::config::{Location, Part, StateFolder, Stored, without_printer};

#[derive(clap::Args)]
pub struct Args {
    /// The printer's name
    name: String,
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    state: StateFolder,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let part = Part::Printer(args.name.clone());
    let mut place = args.location.path();
    let remove = |text: &str, stored: Option<&Stored>| match stored {
        Some(stored) if is_only_on_page(stored, &part) => {
            place = stored.changes.path().into();
            Ok(text.into())
        }
        _ => without_printer(text, &args.name),
    };
    args.location
        .edit(&args.state, Some(part.clone()), remove)?;
    outln!("Removed {} from {}.", args.name, place.display());
    outln!("A job that is printing goes on to its end.");
    outln!("Its waiting jobs are kept, and print if the name is added again.");
    Ok(())
}

fn is_only_on_page(stored: &Stored, part: &Part) -> bool {
    (stored.get(part).is_some() || stored.leaves_out(part)) && !stored.is_in_file(part)
}
