//! Paper without a printer: what a document would look like, what a job looks like, and a virtual printer's roll.

use std::path::Path;

use dotline_emulator::Paper;
use dotline_raster::{Limits, Model, Options, Source, Summary};

use crate::config::Recipe;
use crate::link::emulator_settings;
use crate::render_process::{self, Failure, Request};
use crate::segment_file::SegmentReader;
use crate::{Error, JobId, OptionMap, Spooler, Upload, lock};

/// What a document would cost on a printer, and how it would look.
#[derive(Debug)]
#[non_exhaustive]
pub struct Preview {
    /// Its pages, bytes, length and warnings.
    pub summary: Summary,
    /// Its time on the line.
    pub seconds: f64,
    /// Its paper.
    pub png: Vec<u8>,
}

/// Renders in a child process under `limits`, with a temporary file in `folder`, and gives the bytes for the printer.
pub fn render_apart(
    source: Source,
    model: &'static Model,
    options: &OptionMap,
    limits: Limits,
    folder: &Path,
) -> Result<(Summary, Vec<u8>), Error> {
    model.check(&Options::parse(options)?)?;
    let output = tempfile::NamedTempFile::new_in(folder)?.into_temp_path();
    let recipe = Recipe {
        model: model.id.into(),
        options: options.clone(),
    };
    match render_process::run(
        &Request {
            source,
            recipe,
            limits,
            output: output.to_path_buf(),
        },
        |input| input,
    ) {
        Ok(summary) => Ok((summary, SegmentReader::open(&output)?.wire_bytes()?)),
        Err(Failure::Refused(why) | Failure::Postponed(why)) => Err(Error::Document(why)),
        Err(Failure::Killed) => Err(Error::Document(
            "the system ended the renderer; it may be short of memory".into(),
        )),
    }
}

/// A picture of what the emulator prints from a job's bytes.
pub fn paper_png(model: &str, options: &OptionMap, bytes: &[u8]) -> Result<Vec<u8>, Error> {
    let decoded = dotline_emulator::decode(model, &emulator_settings(options), bytes);
    Ok(decoded
        .map_err(|error| Error::Document(error.to_string()))?
        .0
        .png())
}

impl Spooler {
    /// Renders a document as a job for this printer would be, and keeps nothing. Previews take turns.
    pub fn preview(
        &self,
        printer: &str,
        options: &OptionMap,
        upload: Upload,
    ) -> Result<Preview, Error> {
        let (printer, limits) = (self.0.printer(printer)?, self.0.setup().limits);
        let (options, document) = (printer.recipe(options).options, upload.into_path()?);
        let _turn = lock(&self.0.preview_turn);
        let source = Source::Documents(vec![document.to_path_buf()]);
        let (summary, bytes) = render_apart(
            source,
            printer.model,
            &options,
            limits,
            &self.0.folder.incoming(),
        )?;
        Ok(Preview {
            seconds: printer.seconds_for(&summary),
            summary,
            png: paper_png(printer.model.id, &options, &bytes)?,
        })
    }

    /// A picture of a rendered job's paper.
    pub fn job_paper(&self, id: JobId) -> Result<Vec<u8>, Error> {
        let job = lock(&self.0.store).job(id)?;
        let bytes =
            SegmentReader::open(&self.0.folder.segments(id)).and_then(SegmentReader::wire_bytes);
        match (job.recipe.filter(|_| job.rendered), bytes) {
            (Some(recipe), Ok(bytes)) => paper_png(&recipe.model, &recipe.options, &bytes),
            _ => Err(Error::NotPossible(format!(
                "job {id} is not rendered, so there is no picture of it"
            ))),
        }
    }

    /// A picture of the latest metres that a virtual printer has printed.
    pub fn virtual_paper(&self, printer: &str) -> Result<Vec<u8>, Error> {
        Ok(self.look_at_paper(printer, Paper::clone)?.png())
    }

    /// The rows that a virtual printer has fed since the server started.
    pub fn virtual_rows(&self, printer: &str) -> Result<usize, Error> {
        self.look_at_paper(printer, Paper::rows_fed)
    }

    fn look_at_paper<T>(&self, printer: &str, look: impl FnOnce(&Paper) -> T) -> Result<T, Error> {
        let line = self.0.line(&*self.0.printer(printer)?);
        let seen = line.and_then(|line| line.emulator.paper(look));
        seen.ok_or_else(|| {
            Error::NotPossible(format!(
                "{printer} is a real printer, so its paper cannot be shown"
            ))
        })
    }
}
