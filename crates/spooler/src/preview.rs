//! Paper without a printer: what a document would look like, what a job looks like, and a virtual
//! printer's roll.

use std::path::Path;
use std::time::SystemTime;

use dotline_emulator::Paper;
use dotline_raster::{Explanation, JobFacts, Limits, Model, Options, Source, Summary};

use crate::audience::Audience;
use crate::job::{plain_name, user_name};
use crate::link::emulator_setup;
use crate::recipe::Recipe;
use crate::render_process::{self, Extra, Rendered, Request};
use crate::segment_file::SegmentReader;
use crate::{Error, JobId, NewJob, OptionMap, Originals, Spooler, Upload, dates, lock};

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
        facts_of_file(&source, model),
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
        facts_of_file(&source, model),
        source,
        checked(model, options)?,
        limits,
        folder,
        Extra::Explanation(form),
        &Audience::default(),
    )?;
    Ok((rendered.summary, rendered.explanation))
}

/// What a header says of a file that is rendered without a server.
fn facts_of_file(source: &Source, model: &Model) -> JobFacts {
    let name = match source {
        Source::Documents(paths) => paths.first().and_then(|path| path.file_name()),
        _ => None,
    };
    let name = plain_name(&name.unwrap_or_default().to_string_lossy(), "Untitled");
    dates::facts(1, SystemTime::now(), [&name, &user_name(""), model.id])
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
    facts: JobFacts,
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
        facts,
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
    draw_paper(model, &Options::parse(options)?, None, bytes)
}

/// The picture ends after `kept_metres`, or after the emulator's own limit.
fn draw_paper(
    model: &str,
    options: &Options,
    kept_metres: Option<f64>,
    bytes: &[u8],
) -> Result<Vec<u8>, Error> {
    let (mut settings, hardware) = emulator_setup(options);
    settings.kept_metres = kept_metres.unwrap_or(settings.kept_metres);
    match dotline_emulator::decode_with(model, &settings, &hardware, bytes) {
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
    /// Renders a document as this `job` would be, and keeps nothing. Previews take turns.
    ///
    /// If it `wants_originals`, it also shows the pages that layout changed as they were before.
    pub fn preview_job(
        &self,
        job: &NewJob,
        upload: Upload,
        wants_originals: bool,
    ) -> Result<(Preview, Originals), Error> {
        let setup = self.0.setup();
        let printer = setup.printer(&job.printer)?;
        setup.check_job_options(&printer, &job.options)?;
        let extra = match wants_originals {
            true => Extra::Originals,
            false => Extra::Nothing,
        };
        let next_id = lock(&self.0.store).last_job_id()?.saturating_add(1);
        let (name, user) = (plain_name(&job.name, "Untitled"), user_name(&job.user));
        let facts = dates::facts(next_id, SystemTime::now(), [&name, &user, &printer.name]);
        let recipe = printer.recipe(&job.options);
        let options = printer.options_for(&job.options);
        let document = upload.finish()?;
        let _turn = self.preview_turn()?;
        let source = Source::Documents(vec![document.path.to_path_buf()]);
        let folder = self.0.folder.incoming();
        let (
            Rendered {
                summary, originals, ..
            },
            bytes,
        ) = render_once(facts, source, recipe, setup.limits, &folder, extra, &self.1)?;
        let preview = Preview {
            seconds: printer.seconds_for(&summary),
            summary,
            png: draw_paper(printer.model.id, &options, None, &bytes)?,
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
        let segments = lock(&self.0.store).open_segments(id).ok();
        let bytes = segments.and_then(|(file, _)| SegmentReader::new(file).wire_bytes().ok());
        let bytes = bytes.ok_or_else(|| not_rendered(id))?;
        // A raw job's length is a guess, and a few of its bytes can feed metres. Its picture ends a
        // little past the length that any other job may have.
        let longest_metres = self.0.setup().limits.paper_metres;
        let kept_metres = longest_metres.max(summary.length_mm / 1000.0) * 1.25;
        let options = Options::parse(&recipe.options)?;
        draw_paper(&recipe.model, &options, Some(kept_metres), &bytes)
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
