//! Draws the documents of a job, and gathers what there is to say of them.

use super::frame::{Frame, Framed};
use crate::document::report::Report;
use crate::document::{Document, DotSink};
use crate::{Error, Head, Limits, Options, Warning};

#[derive(Default)]
pub(super) struct Findings {
    pub warnings: Vec<Warning>,
    /// For each document, what was done with its pages.
    pub reports: Vec<Vec<Report>>,
}

/// Draws one copy of each document, as [`Document::draw`] does, between the header and the footer.
/// Without documents it draws those alone.
pub(super) fn draw_all(
    documents: &[Document],
    head: &Head,
    columns: usize,
    options: &Options,
    limits: &Limits,
    sink: &mut dyn DotSink,
) -> Result<Findings, Error> {
    let mut findings = Findings::default();
    let frame = Frame::new(head, columns, sink.typewriter(), options, limits)?;
    let mut sink = Framed::new(&frame, sink);
    if documents.is_empty() {
        sink.begin()?;
    }
    for document in documents {
        let notes = document.draw(head, columns, options, limits, &mut sink)?;
        findings.warnings.extend(notes.warnings);
        findings.reports.push(notes.reports);
    }
    sink.finish()?;
    findings.warnings.extend(frame.warnings);
    Ok(findings)
}
