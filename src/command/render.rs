//! `dotline render`.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use dotline_raster::{Limits, Model, Source};
use dotline_spooler::{paper_png, render_apart};
use tempfile::{NamedTempFile, TempPath};

use crate::config::Location;
use crate::job_options::JobOptions;
use crate::stream;

#[derive(clap::Args)]
pub struct Args {
    /// The document, or - for standard input
    file: PathBuf,
    /// The printer's model, as `dotline models` lists it
    #[arg(long, value_name = "ID", value_parser = Model::find)]
    model: &'static Model,
    #[command(flatten)]
    options: JobOptions,
    /// Where the bytes go, or - for standard output; a name that ends in .png gets a picture of the
    /// paper
    #[arg(long, value_name = "OUT")]
    output: PathBuf,
    /// A configuration file whose [limits] apply
    #[arg(long, value_name = "FILE", env = "DOTLINE_CONFIG")]
    config: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let limits = match args.config.clone() {
        None => Limits::default(),
        config => Location { config }.load()?.spooler.limits,
    };
    let (copy, options) = (copy_of_pipe(&args.file, &limits)?, args.options.map());
    let source = Source::Documents(vec![copy.as_deref().unwrap_or(&args.file).into()]);
    let (summary, mut bytes) =
        render_apart(source, args.model, &options, limits, &std::env::temp_dir())
            .with_context(|| args.file.display().to_string())?;
    if args
        .output
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("png"))
    {
        bytes = paper_png(args.model.id, &options, &bytes)?;
    }
    stream::write(&args.output, &bytes)?;
    for warning in &summary.warnings {
        errln!("warning: {warning}");
    }
    errln!(
        "{} bytes, {:.0} mm of paper",
        summary.bytes,
        summary.length_mm
    );
    Ok(())
}

/// Copies a pipe or a device to a temporary file, since the renderer is another process.
fn copy_of_pipe(path: &Path, limits: &Limits) -> Result<Option<TempPath>> {
    let input = stream::open(path)?;
    if !stream::is_standard(path) && path.is_file() && !path.starts_with("/dev") {
        return Ok(None);
    }
    let mut copy = NamedTempFile::new()?;
    std::io::copy(&mut input.take(limits.document_bytes() + 1), &mut copy)?;
    Ok(Some(copy.into_temp_path()))
}
