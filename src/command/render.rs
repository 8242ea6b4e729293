//! `dotline render`.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use dotline_raster::{Limits, Model, Source};
use dotline_spooler::{OptionMap, paper_png, render_apart};
use tempfile::{NamedTempFile, TempPath};

use crate::config::Location;
use crate::job_options::JobOptions;
use crate::stream;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    job: Job,
    /// Where the bytes go, or - for standard output; a name that ends in .png gets a picture of the
    /// paper
    #[arg(long, value_name = "OUT")]
    output: PathBuf,
}

/// A document that is rendered without a server.
#[derive(clap::Args)]
pub struct Job {
    /// The document, or - for standard input
    file: PathBuf,
    /// The printer's model, as `dotline models` lists it
    #[arg(long, value_name = "ID", value_parser = Model::find)]
    model: &'static Model,
    #[command(flatten)]
    options: JobOptions,
    /// A configuration file whose [limits] apply
    #[arg(long, value_name = "FILE", env = "DOTLINE_CONFIG")]
    config: Option<PathBuf>,
}

impl Job {
    /// Hands the job to `render`, with a folder for temporary files.
    pub fn run<T>(
        &self,
        render: impl FnOnce(
            Source,
            &'static Model,
            &OptionMap,
            Limits,
            &Path,
        ) -> Result<T, dotline_spooler::Error>,
    ) -> Result<T> {
        let limits = match self.config.clone() {
            None => Limits::default(),
            config => Location { config }.load()?.spooler.limits,
        };
        let copy = copy_of_pipe(&self.file, &limits)?;
        let source = Source::Documents(vec![copy.as_deref().unwrap_or(&self.file).into()]);
        render(
            source,
            self.model,
            &self.options.map_for(&self.file),
            limits,
            &std::env::temp_dir(),
        )
        .with_context(|| self.file.display().to_string())
    }
}

pub fn run(args: &Args) -> Result<()> {
    let (summary, mut bytes) = args.job.run(render_apart)?;
    if args
        .output
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("png"))
    {
        bytes = paper_png(args.job.model.id, &args.job.options.map(), &bytes)?;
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
