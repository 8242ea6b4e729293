//! A job, from its files to its segments.

mod drawn;
mod graphics;
mod native;
mod raw;
mod recording;
mod stream_part;
mod test_page;
mod wire;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

#[cfg(test)]
pub(crate) use graphics::Graphics;
pub use stream_part::render_stream_part;
pub use wire::Summary;
pub(crate) use wire::Wire;

use crate::document::Document;
use crate::driver::{Mode, Setup};
use crate::{Error, Limits, Model, Options, Segment, Warning};

/// What a job prints.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Source {
    /// Files of any supported format, one after another.
    Documents(Vec<PathBuf>),
    /// Files that are already in the printer's language.
    Raw(Vec<PathBuf>),
    /// The test page, headed by these settings, a text line each.
    TestPage(Vec<String>),
}

/// Renders a job and hands its segments to `sink`, in order.
///
/// An error can come after some segments: send none to a printer before this returns.
pub fn render(
    source: &Source,
    model: &'static Model,
    options: &Options,
    limits: &Limits,
    sink: &mut dyn FnMut(Segment) -> std::io::Result<()>,
) -> Result<Summary, Error> {
    let mut wire = Wire::new(Setup::new(model, options)?, limits, sink);
    let mut warnings = Vec::new();
    match source {
        Source::Documents(paths) if !options.collate => {
            // The documents are drawn once, and each page is repeated on its way to the printer.
            let mut once = options.clone();
            wire.page_copies = std::mem::replace(&mut once.copies, 1);
            warnings = documents(paths, &once, limits, &mut wire)?;
        }
        Source::Documents(paths) => warnings = documents(paths, options, limits, &mut wire)?,
        Source::Raw(paths) => raw::pass(paths, options.copies, limits, &mut wire)?,
        Source::TestPage(settings) => test_page::print(settings, limits, &mut wire)?,
    }
    let mut summary = wire.summary();
    if summary.bytes == 0
        && !warnings
            .iter()
            .any(|warning| matches!(warning, Warning::NoPageInRange(_)))
    {
        warnings.push(Warning::Blank);
    }
    for warning in warnings.iter().map(Warning::to_string) {
        if !summary.warnings.contains(&warning) {
            summary.warnings.push(warning);
        }
    }
    Ok(summary)
}

fn documents(
    paths: &[PathBuf],
    options: &Options,
    limits: &Limits,
    wire: &mut Wire,
) -> Result<Vec<Warning>, Error> {
    let setup = wire.setup;
    let documents = paths
        .iter()
        .map(|path| Document::open_as(path, options, limits))
        .collect::<Result<Vec<_>, _>>()?;
    let mut warnings: Vec<Warning> = documents.iter().filter_map(Document::doubt).collect();
    if let Some(typewriter) = native::typewriter(&documents, options, setup)? {
        warnings.extend(native::print(
            &documents, typewriter, options, limits, wire,
        )?);
        wire.close(Mode::Text)?;
    } else {
        warnings.extend(drawn::print(&documents, options, limits, wire)?);
        wire.close(Mode::Graphics)?;
    }
    Ok(warnings)
}
