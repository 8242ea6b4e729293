//! `dotline decode`.

use std::io::Read;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use dotline_raster::{Limits, Model, Options};

use crate::job_options::JobOptions;
use crate::stream;

#[derive(clap::Args)]
pub struct Args {
    /// The printer's bytes, or - for standard input
    file: PathBuf,
    /// The printer's model, as `dotline models` lists it
    #[arg(long, value_name = "ID", value_parser = Model::find)]
    model: &'static Model,
    #[command(flatten)]
    options: JobOptions,
    /// Where the PNG picture goes, or - for standard output
    #[arg(long, value_name = "OUT")]
    output: PathBuf,
}

pub fn run(args: &Args) -> Result<()> {
    let (options, limits, mut bytes) = (args.options.map(), Limits::default(), Vec::new());
    let options = Options::parse(options)?;
    args.model.check(&options)?;
    stream::open(&args.file)?
        .take(limits.document_bytes() + 1)
        .read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() as u64 <= limits.document_bytes(),
        "the file is larger than {} MiB",
        limits.document_mib
    );
    let (settings, hardware) = dotline_spooler::emulator_setup(&options);
    let (paper, faults) =
        dotline_emulator::decode_with(args.model.id, &settings, &hardware, &bytes)?;
    stream::write(&args.output, &paper.png())?;
    if let Some(fault) = faults.first() {
        bail!(
            "{fault}. The picture shows the rest; check that these bytes are for the {}",
            args.model.id
        );
    }
    Ok(())
}
