//! One part of a stream that is printed as it arrives, such as a scale's readings.
//!
//! The parts must look like one job. Only the first has the header, and only the last the footer,
//! the tear-off feed, the cut, the drawer pulse and the beep. The blank text lines at a part's start
//! and end, which a whole document loses, are kept.

use std::io;

use super::{Source, Summary, Wire, native, print, raw, render};
use crate::document::Document;
use crate::driver::{Mode, Setup};
use crate::options::{Beep, Cut, Drawer};
use crate::text::commands;
use crate::{Error, Limits, Model, Options, Segment, Warning};

/// A longer run of blank text lines between two parts only wastes paper.
const MOST_BLANK_LINES: u32 = 20;
/// Drawn text ends at its last ink, where the next part's first text line would touch it.
const DRAWN_LEADING_MM: f64 = 0.75;

type Sink<'a> = &'a mut dyn FnMut(Segment) -> io::Result<()>;

/// Like [`render`], for one part of a stream: raw bytes, or a single plain text that may be empty.
pub fn render_stream_part(
    source: &Source,
    is_last: bool,
    model: &'static Model,
    options: &Options,
    limits: &Limits,
    sink: &mut dyn FnMut(Segment) -> io::Result<()>,
) -> Result<Summary, Error> {
    let mut options = options.clone();
    options.copies = 1;
    if options.facts.is_continuation {
        options.header.clear();
    }
    if !is_last {
        options.footer.clear();
        options.feed_mm = Some(0.0);
        options.cut = Cut::No;
        options.beep = Beep::Off;
        if options.drawer != Drawer::Never {
            options.drawer = Drawer::Off;
        }
    }
    let path = match source {
        Source::Documents(paths) if paths.len() == 1 => &paths[0],
        Source::Raw(paths) => {
            let mut wire = Wire::new(Setup::new(model, &options)?, limits, sink);
            raw::pass(paths, true, &options, limits, &mut wire)?;
            return Ok(wire.summary());
        }
        _ => return render(source, model, &options, limits, sink),
    };
    let text = std::fs::read(path)?;
    let setup = Setup::new(model, &options)?;
    // A part with nothing but commands is as blank as one with nothing but line ends.
    let stripped = commands::strip(&text, Some(model));
    let is_blank = |bytes: &[u8]| bytes.trim_ascii().is_empty();
    if is_blank(stripped.as_ref().map_or(&text, |rest| &rest.bytes)) {
        let lines = if is_last {
            let text_line_rows = setup.text().text_line_rows(&setup);
            setup.rows(setup.feed_mm).div_ceil(text_line_rows)
        } else {
            blank_lines(&text)
        };
        let mut summary = if options.header.is_empty() && options.footer.is_empty() {
            feed(setup, lines, limits, sink)?
        } else {
            let mut wire = Wire::new(setup, limits, sink);
            print(&[], &options, limits, &mut wire)?;
            wire.summary()
        };
        let warning = stripped.map(|_| Warning::CommandsLeftOut.to_string());
        summary.warnings.extend(warning);
        return Ok(summary);
    }

    let documents = Document::open_for(path, model, &options, limits)?;
    if !is_last && native::typewriter(&documents, &options, setup)?.is_none() {
        options.feed_mm = Some(DRAWN_LEADING_MM);
    }
    let before = &text[..text.len() - text.trim_ascii_start().len()];
    let after = &text[text.trim_ascii_end().len()..];
    // The first line end after the text is that of its own last line.
    let lines_after = if is_last {
        0
    } else {
        blank_lines(after).saturating_sub(1)
    };
    let mut uncut = setup.without_signals();
    uncut.cut = false;
    let feed_on_page = |lines, page, sink: Sink| {
        feed(uncut, lines, limits, &mut |segment| {
            sink(Segment { page, ..segment })
        })
    };
    let fed_before = feed_on_page(blank_lines(before), 0, sink)?;
    let mut summary = render(source, model, &options, limits, sink)?;
    let fed_after = feed_on_page(lines_after, summary.pages, sink)?;
    summary.bytes += fed_before.bytes + fed_after.bytes;
    summary.length_mm += fed_before.length_mm + fed_after.length_mm;
    Ok(summary)
}

/// The line ends in a run of white space. CR and LF together count once.
fn blank_lines(space: &[u8]) -> u32 {
    let ends = space.iter().filter(|byte| matches!(byte, b'\r' | b'\n'));
    let pairs = space.windows(2).filter(|pair| pair == b"\r\n");
    (ends.count() - pairs.count()).min(MOST_BLANK_LINES as usize) as u32
}

/// Feeds blank text lines, then cuts if the setup says so.
fn feed(setup: Setup, lines: u32, limits: &Limits, sink: Sink) -> Result<Summary, Error> {
    let mut wire = Wire::new(setup, limits, sink);
    if lines > 0 || setup.cut || setup.has_signals() {
        wire.next_page(|| setup.text().opening(&setup))?;
        for _ in 0..lines {
            wire.send_text_line("")?;
        }
        wire.cut()?;
        wire.close(Mode::Text)?;
    }
    Ok(wire.summary())
}
