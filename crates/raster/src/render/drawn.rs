//! Draws a job's documents, laid out for reading where the paper limit allows it.

use super::findings::{Findings, draw_all};
use super::graphics::Graphics;
use super::recording::{Budget, Recorder};
use super::wire::{PAGE_GAP_MM, Wire};
use crate::document::{Document, DotSink};
use crate::options::Layout;
use crate::{Error, Limits, Options, Warning};

pub(super) fn print(
    documents: &[Document],
    options: &Options,
    limits: &Limits,
    wire: &mut Wire,
) -> Result<Findings, Error> {
    let setup = wire.setup;
    let budget = budget(options, limits, wire);
    let mut graphics = Graphics::new(wire, setup, options);
    let head = graphics.head();
    let draw = |options: &Options, sink: &mut dyn DotSink| {
        draw_all(documents, &head, setup.columns, options, limits, sink)
    };

    let mut findings = Findings::default();
    let mut is_too_long = false;
    let mut recording = None;
    if options.layout != Layout::Page {
        let mut recorder = Recorder::new(&head, budget);
        match draw(options, &mut recorder) {
            Ok(found) => (findings, recording) = (found, Some(recorder.finish()?)),
            Err(Error::PaperLimit(_)) => is_too_long = recorder.has_laid_out,
            Err(error) => return Err(error),
        }
    }
    let mut shrunk = options.clone();
    shrunk.layout = Layout::Page;
    for copy in 1..=options.copies {
        match &mut recording {
            Some(recording) => recording.replay(&mut graphics)?,
            None => findings = draw(&shrunk, &mut graphics)?,
        }
        if copy == 1 {
            graphics.check_copies(options.copies)?;
        }
        if setup.cut || copy == options.copies {
            graphics.tear_off()?;
        }
    }
    if is_too_long {
        findings.warnings.insert(0, Warning::LayoutTooLong);
        for warning in &mut findings.warnings {
            if let Warning::SmallText { remedy, .. } = warning {
                *remedy = "print less at once, or raise `limits.paper-metres`";
            }
        }
    }
    Ok(findings)
}

/// The paper that one copy may take. It errs on the safe side, so that whatever keeps to it is
/// within the limit.
fn budget(options: &Options, limits: &Limits, wire: &Wire) -> Budget {
    let setup = wire.setup;
    let copies = f64::from(options.copies) * f64::from(wire.page_copies);
    let feed_mm = if setup.cut {
        setup.feed_mm
    } else {
        setup.feed_mm / copies
    };
    let after_page_mm = if wire.cuts_every_page() {
        setup.feed_mm
    } else {
        PAGE_GAP_MM
    };
    let mm = limits.paper_metres * 1000.0 / copies - feed_mm;
    Budget {
        metres: limits.paper_metres,
        rows: (mm / setup.head.dot_height_mm) as u64,
        rows_per_page: (after_page_mm / setup.head.dot_height_mm).ceil() as u64 + 1,
    }
}
