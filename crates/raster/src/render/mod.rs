//! A job, from its files to its segments.

mod drawn;
mod epos;
mod explanation;
mod findings;
mod frame;
mod graphics;
mod native;
mod originals;
mod raw;
mod recording;
mod stream_part;
mod tear_off;
mod test_page;
mod wire;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

#[cfg(fuzzing)]
pub use epos::fuzz as fuzz_epos;
pub use explanation::Explanation;
#[cfg(test)]
pub(crate) use graphics::Graphics;
pub use originals::{OriginalPage, Originals};
pub use stream_part::render_stream_part;
pub use wire::Summary;
pub(crate) use wire::Wire;

use crate::document::Document;
use crate::driver::{Mode, Setup};
use crate::read::Job;
use crate::{Error, Limits, Model, Options, Segment, Warning};
use findings::Findings;

/// What a job prints.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Source {
    /// Files of any supported format, one after another.
    Documents(Vec<PathBuf>),
    /// Files that are already in the printer's language, or one in ePOS-Print XML, which may hold
    /// such bytes.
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
    let (summary, ..) = render_job(source, model, options, limits, sink)?;
    Ok(summary)
}

/// Like [`render`], and then paints the pages that layout changed as they were before.
pub fn render_with_originals(
    source: &Source,
    model: &'static Model,
    options: &Options,
    limits: &Limits,
    sink: &mut dyn FnMut(Segment) -> std::io::Result<()>,
) -> Result<(Summary, Originals), Error> {
    let (summary, documents, found) = render_job(source, model, options, limits, sink)?;
    let originals = originals::paint(&documents, &found.reports, &model.head, options, limits)?;
    Ok((summary, originals))
}

/// Like [`render`], and then tells what layout did with each page and why. The words are for people,
/// and may change.
pub fn render_explained(
    source: &Source,
    model: &'static Model,
    options: &Options,
    limits: &Limits,
    form: Explanation,
    sink: &mut dyn FnMut(Segment) -> std::io::Result<()>,
) -> Result<(Summary, String), Error> {
    let (summary, documents, found) = render_job(source, model, options, limits, sink)?;
    let job = Job {
        head: &model.head,
        options,
        limits,
    };
    Ok((
        summary,
        explanation::write(form, &documents, &found.reports, job)?,
    ))
}

/// Also gives the documents that it has read, and what it has found in them.
fn render_job(
    source: &Source,
    model: &'static Model,
    options: &Options,
    limits: &Limits,
    sink: &mut dyn FnMut(Segment) -> std::io::Result<()>,
) -> Result<(Summary, Vec<Document>, Findings), Error> {
    let mut wire = Wire::new(Setup::new(model, options)?, limits, sink);
    let (mut documents, mut findings) = (Vec::new(), Findings::default());
    match source {
        Source::Documents(paths) => {
            for path in paths {
                documents.extend(Document::open_for(path, model, options, limits)?);
            }
            findings = print(&documents, options, limits, &mut wire)?;
        }
        Source::Raw(paths) => match epos::open_raw(paths)? {
            Some(document) => {
                let mut options = options.clone();
                (options.header, options.footer) = (String::new(), String::new());
                findings = epos::print(&document, &options, limits, &mut wire)?;
            }
            None => raw::pass(paths, false, options, limits, &mut wire)?,
        },
        Source::TestPage(settings) => test_page::print(settings, options, limits, &mut wire)?,
    }
    let mut warnings: Vec<Warning> = documents.iter().flat_map(Document::doubts).collect();
    warnings.append(&mut findings.warnings);
    let mut summary = wire.summary();
    let is_blank = summary.bytes == 0 || (summary.pages == 0 && wire.setup.has_signals());
    if is_blank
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
    Ok((summary, documents, findings))
}

fn print(
    documents: &[Document],
    options: &Options,
    limits: &Limits,
    wire: &mut Wire,
) -> Result<Findings, Error> {
    if let [document] = documents
        && let Some(document) = document.epos()
    {
        if document.has_commands() {
            return Err(Error::Unable(
                "the ePOS-Print XML has a <command>, so it prints only as a raw job, on a printer \
                 with `raw = true`"
                    .into(),
            ));
        }
        return epos::print(document, options, limits, wire);
    }
    let mut options = options.clone();
    if !options.collate {
        // The documents are drawn once, and each page is repeated on its way to the printer.
        wire.page_copies = std::mem::replace(&mut options.copies, 1);
    }
    let findings;
    if let Some(typewriter) = native::typewriter(documents, &options, wire.setup)? {
        findings = native::print(documents, typewriter, &options, limits, wire)?;
        wire.close(Mode::Text)?;
    } else {
        findings = drawn::print(documents, &options, limits, wire)?;
        wire.close(Mode::Graphics)?;
    }
    Ok(findings)
}
