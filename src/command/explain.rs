//! `dotline explain`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use dotline_raster::Explanation;
use dotline_spooler::explain_apart;

use super::render::Job;
use crate::stream;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    job: Job,
    /// Where the text goes; a name that ends in .svg gets the regions drawn over the pages [default:
    /// standard output]
    #[arg(long, value_name = "OUT")]
    output: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let output = args.output.as_deref().unwrap_or(Path::new("-"));
    let form = match output.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("svg") => Explanation::Svg,
        _ => Explanation::Text,
    };
    let (summary, explanation) = args.job.run(|source, model, options, limits, folder| {
        explain_apart(source, model, options, limits, folder, form)
    })?;
    stream::write(output, explanation.as_bytes())?;
    for warning in &summary.warnings {
        errln!("warning: {warning}");
    }
    Ok(())
}
