//! Paper without a printer: what a document would look like, what a job looks like, and a virtual
//! printer's roll.

use std::path::Path;

use dotline_emulator::{Paper, Settings};
use dotline_raster::{Explanation, Limits, Model, Options, Source, Summary};

use crate::audience::Audience;
use crate::link::{emulator_hardware, emulator_settings};
use crate::recipe::Recipe;
use crate::render_process::{self, Extra, Rendered, Request};
use crate::segment_file::SegmentReader;
use crate::{Error, JobId, OptionMap, Originals, Spooler, Upload, lock};

/// What a document would cost on a printer, and how it would look.
#[derive(Debug)]
#[non_exhaustive]
pub struct Preview {
    /// Its pages, bytes, length and warnings.
    pub summary: Summary,
    /// The time that it takes to print.
    pub seconds: f64,
    /// Its paper.
    pub png: Vec<u8>,
}

/// Renders in a child process under `limits`, with a temporary file in `folder`, and gives the
/// bytes for the printer.
pub fn render_apart(
    source: Source,
    model: &'static Model,
    options: &OptionMap,
    limits: Limits,
    folder: &Path,
) -> Result<(Summary, Vec<u8>), Error> {
    let (rendered, bytes) = render_once(
        source,
        checked(model, options)?,
        limits,
        folder,
        Extra::Nothing,
        &Audience::default(),
    )?;
    Ok((rendered.summary, bytes))
}

/// Like [`render_apart`], but gives what layout did and why, in this `form`, instead of the bytes.
pub fn explain_apart(
    source: Source,
    model: &'static Model,
    options: &OptionMap,
    limits: Limits,
    folder: &Path,
    form: Explanation,
) -> Result<(Summary, String), Error> {
    let (rendered, _) = render_once(
        source,
        checked(model, options)?,
        limits,
        folder,
        Extra::Explanation(form),
        &Audience::default(),
    )?;
    Ok((rendered.summary, rendered.explanation))
}

fn checked(model: &'static Model, options: &OptionMap) -> Result<Recipe, Error> {
    model.check(&Options::parse(options)?)?;
    Ok(Recipe {
        heading: String::new(),
        model: model.id.into(),
        options: options.clone(),
    })
}

/// Renders in a child process, and keeps no file. It also gives the bytes for the printer.
pub(crate) fn render_once(
    source: Source,
    recipe: Recipe,
    limits: Limits,
    folder: &Path,
    extra: Extra,
    audience: &Audience,
) -> Result<(Rendered, Vec<u8>), Error> {
    let output = tempfile::NamedTempFile::new_in(folder)?.into_temp_path();
    let request = Request {
        scratch: folder.into(),
        source,
        part: None,
        recipe,
        limits,
        output: output.to_path_buf(),
        extra,
    };
    let rendered = render_process::run(&request, |input| audience.watch(input));
    audience.check()?;
    Ok((rendered?, SegmentReader::open(&output)?.wire_bytes()?))
}

/// A picture of what the emulator prints from a job's bytes.
pub fn paper_png(model: &str, options: &OptionMap, bytes: &[u8]) -> Result<Vec<u8>, Error> {
    draw_paper(model, options, &emulator_settings(options), bytes)
}

fn draw_paper(
    model: &str,
    options: &OptionMap,
    settings: &Settings,
    bytes: &[u8],
) -> Result<Vec<u8>, Error> {
    match dotline_emulator::decode_with(model, settings, &emulator_hardware(options), bytes) {
        Ok((paper, _faults)) => Ok(paper.png()),
        Err(error) => Err(Error::Document(error.to_string())),
    }
}

pub(crate) fn not_rendered(id: JobId) -> Error {
    Error::NotPossible(format!(
        "job {id} is not rendered, so there is no picture of it"
    ))
}

impl Spooler {
    /// Renders a document as a job for this printer would be, and keeps nothing. Previews take
    /// turns.
    pub fn preview(
        &self,
        printer: &str,
        options: &OptionMap,
        upload: Upload,
    ) -> Result<Preview, Error> {
        let (preview, _) = self.make_preview(printer, options, upload, Extra::Nothing)?;
        Ok(preview)
    }

    /// Like [`Spooler::preview`], and also shows the pages that layout changed as they were before.
    pub fn preview_with_originals(
        &self,
        printer: &str,
        options: &OptionMap,
        upload: Upload,
    ) -> Result<(Preview, Originals), Error> {
        self.make_preview(printer, options, upload, Extra::Originals)
    }

    fn make_preview(
        &self,
        printer: &str,
        options: &OptionMap,
        upload: Upload,
        extra: Extra,
    ) -> Result<(Preview, Originals), Error> {
        let setup = self.0.setup();
        let printer = setup.printer(printer)?;
        setup.check_job_options(&printer, options)?;
        let recipe = printer.recipe(options);
        let options = recipe.options.clone();
        let document = upload.finish()?;
        let _turn = self.preview_turn()?;
        let source = Source::Documents(vec![document.path.to_path_buf()]);
        let folder = self.0.folder.incoming();
        let (
            Rendered {
                summary, originals, ..
            },
            bytes,
        ) = render_once(source, recipe, setup.limits, &folder, extra, &self.1)?;
        let preview = Preview {
            seconds: printer.seconds_for(&summary),
            summary,
            png: paper_png(printer.model.id, &options, &bytes)?,
        };
        Ok((preview, originals))
    }

    /// A picture of a rendered job's paper. It takes turns with previews.
    pub fn job_paper(&self, id: JobId) -> Result<Vec<u8>, Error> {
        let _turn = self.preview_turn()?;
        let job = lock(&self.0.store).job(id)?;
        let (true, Some(recipe), Some(summary)) = (job.rendered, job.recipe, job.summary) else {
            return Err(not_rendered(id));
        };
        let bytes = SegmentReader::open(&self.0.folder.segments(id))
            .and_then(SegmentReader::wire_bytes)
            .map_err(|_| not_rendered(id))?;
        // A raw job's length is a guess, and a few of its bytes can feed metres. Its picture ends a
        // little past the length that any other job may have.
        let longest_metres = self.0.setup().limits.paper_metres;
        let settings = Settings {
            kept_metres: longest_metres.max(summary.length_mm / 1000.0) * 1.25,
            ..emulator_settings(&recipe.options)
        };
        draw_paper(&recipe.model, &recipe.options, &settings, &bytes)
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
        let queue = self.0.queue(&*self.0.printer(printer)?);
        let seen = queue.and_then(|queue| queue.emulator.paper(look));
        seen.ok_or_else(|| {
            Error::NotPossible(format!(
                "{printer} is a real printer, so its paper cannot be shown"
            ))
        })
    }
}
