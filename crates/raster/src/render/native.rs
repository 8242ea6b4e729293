//! A job in the printer's own characters, with drawn lines and pictures between them.

use super::findings::{Findings, draw_all};
use super::wire::{PAGE_GAP_MM, Wire};
use crate::document::{Document, DotSink};
use crate::driver::Setup;
use crate::options::{Layout, Orientation, TextMode};
use crate::pack::Packer;
use crate::text::{Typed, Typewriter};
use crate::{Error, Limits, Options, Warning};

/// The most rows that one command feeds.
const LONGEST_FEED: usize = 24;

/// Refuses to draw for a printer that cannot print dots.
fn check_graphics(setup: &Setup) -> Result<(), Error> {
    match setup.graphics_remedy() {
        Some((cause, remedy)) => Err(Error::Unable(format!(
            "only plain text can pass {cause}, and the words of a PDF with layout=text; {remedy}"
        ))),
        None => Ok(()),
    }
}

/// The printer's own characters, if this job can and should use them.
pub(super) fn typewriter(
    documents: &[Document],
    options: &Options,
    setup: Setup,
) -> Result<Option<Typewriter>, Error> {
    let is_text = documents.iter().all(|document| document.text().is_some());
    let is_wanted = match options.text {
        TextMode::Graphics => false,
        _ if options.layout == Layout::Text && documents.iter().any(Document::is_pdf) => true,
        TextMode::Native => is_text,
        // The printer's characters cannot be turned.
        TextMode::Auto => is_text && options.orientation == Orientation::Portrait,
    };
    let typewriter = Typewriter::new(setup, options).filter(|_| is_wanted);
    if typewriter.is_none() {
        check_graphics(&setup)?;
    }
    Ok(typewriter)
}

pub(super) fn print(
    documents: &[Document],
    typewriter: Typewriter,
    options: &Options,
    limits: &Limits,
    wire: &mut Wire,
) -> Result<Findings, Error> {
    let setup = wire.setup;
    let mut pages = Pages::new(wire, Some(typewriter));
    let mut findings = draw_all(
        documents,
        &setup.head,
        setup.columns,
        options,
        limits,
        &mut pages,
    )?;
    let has_text = documents.iter().any(|document| document.text().is_some());
    if has_text && options.orientation != Orientation::Portrait {
        findings.warnings.push(Warning::NotTurned);
    }
    let pages = pages.finish()?;

    let mut sender = Sender {
        wire,
        typewriter,
        has_printed: false,
    };
    for copy in 1..=options.copies {
        for page in &pages {
            for _ in 0..sender.wire.page_copies {
                sender.page(page)?;
            }
        }
        if setup.cut || copy == options.copies {
            sender.tear_off()?;
        }
    }
    Ok(findings)
}

/// Collects the commands of one copy, page by page.
pub(super) struct Pages<'a, 'w> {
    wire: &'a Wire<'w>,
    typewriter: Option<Typewriter>,
    pages: Vec<Vec<Typed>>,
    /// The rows of all that has come so far.
    rows: u64,
    page_is_new: bool,
    packer: Packer,
    /// The rows of dots since the last text line, and how many of them the packer has written.
    drawn_rows: usize,
    packed_rows: usize,
    /// The blank rows at the end of the drawn rows, which the packer has not been given.
    blank_rows: usize,
}

impl<'a, 'w> Pages<'a, 'w> {
    pub fn new(wire: &'a Wire<'w>, typewriter: Option<Typewriter>) -> Self {
        Self {
            wire,
            typewriter,
            pages: Vec::new(),
            rows: 0,
            page_is_new: true,
            packer: Packer::new(wire.setup),
            drawn_rows: 0,
            packed_rows: 0,
            blank_rows: 0,
        }
    }

    pub fn finish(mut self) -> Result<Vec<Vec<Typed>>, Error> {
        self.end_drawing()?;
        Ok(self.pages)
    }

    /// Makes room for something of so many rows.
    fn advance(&mut self, rows: u32) -> Result<(), Error> {
        if std::mem::take(&mut self.page_is_new) {
            self.end_drawing()?;
            self.pages.push(Vec::new());
        }
        self.rows += u64::from(rows);
        self.wire.check_paper(self.rows)
    }

    fn add(&mut self, typed: Typed) {
        if let Some(page) = self.pages.last_mut() {
            page.push(typed);
        }
    }

    /// Gives the packer a row, or with `None` has it finish.
    fn pack(&mut self, row: Option<&[u8]>) -> Result<(), Error> {
        let mut steps = Vec::new();
        let mut sink = |commands, rows| {
            steps.push(Typed { commands, rows });
            Ok(())
        };
        match row {
            Some(row) => self.packer.push(row, &mut sink)?,
            None => self.packer.finish(&mut sink)?,
        }
        for step in steps {
            self.packed_rows += step.rows as usize;
            self.add(step);
        }
        Ok(())
    }

    /// Writes the waiting dots. The packer would round their last blank rows up to a whole feed,
    /// which would show as a gap above the next text line.
    fn end_drawing(&mut self) -> Result<(), Error> {
        if self.drawn_rows == 0 {
            return Ok(());
        }
        self.pack(None)?;
        let mut left = self.drawn_rows.saturating_sub(self.packed_rows);
        while let Some(feed) = feed_at_most(&self.wire.setup, left) {
            left -= feed.rows as usize;
            self.add(feed);
        }
        (self.drawn_rows, self.packed_rows, self.blank_rows) = (0, 0, 0);
        Ok(())
    }
}

/// A command that feeds some of these blank rows, and no more.
fn feed_at_most(setup: &Setup, most: usize) -> Option<Typed> {
    let language = setup.language();
    for rows in (1..=most.min(LONGEST_FEED)).rev() {
        if let Some(commands) = language.feed(setup, rows) {
            let rows = rows as u32;
            return Some(Typed { commands, rows });
        }
    }
    // Bands fall off the grid anyway, and a blank raster row would cost as much as a text line.
    if language.bands(setup).is_some() {
        return None;
    }
    let has_command = |&rows: &usize| language.raster_bytes(setup, rows, 0).is_some();
    let rows = (1..=most.min(LONGEST_FEED)).rev().find(has_command)?;
    let (blank, mut commands) = (vec![0; rows * setup.head.stride()], Vec::new());
    language.write_raster(setup, &blank, 0, &mut commands);
    let rows = rows as u32;
    Some(Typed { commands, rows })
}

impl DotSink for Pages<'_, '_> {
    fn start_page(&mut self) {
        self.page_is_new = true;
    }

    fn row(&mut self, dots: &[u8]) -> Result<(), Error> {
        check_graphics(&self.wire.setup)?;
        self.advance(1)?;
        self.drawn_rows += 1;
        if dots.iter().all(|&dots| dots == 0) {
            self.blank_rows += 1;
            return Ok(());
        }
        for _ in 0..std::mem::take(&mut self.blank_rows) {
            self.pack(Some(&vec![0; dots.len()]))?;
        }
        self.pack(Some(dots))
    }

    fn typewriter(&self) -> Option<Typewriter> {
        self.typewriter
    }

    fn typed(&mut self, typed: Typed) -> Result<(), Error> {
        self.advance(typed.rows)?;
        self.end_drawing()?;
        self.add(typed);
        Ok(())
    }
}

/// Sends pages, with a gap or a cut between them.
struct Sender<'a, 'w> {
    wire: &'a mut Wire<'w>,
    typewriter: Typewriter,
    /// Something has been printed since the paper was last torn off.
    has_printed: bool,
}

impl Sender<'_, '_> {
    fn page(&mut self, page: &[Typed]) -> Result<(), Error> {
        let setup = self.wire.setup;
        if self.wire.cuts_every_page() {
            self.tear_off()?;
        } else if self.has_printed {
            self.feed(PAGE_GAP_MM)?;
        }
        self.has_printed = true;
        self.wire.next_page(|| setup.text().opening(&setup))?;
        for typed in page {
            self.wire.send(typed.commands.clone(), typed.rows)?;
        }
        Ok(())
    }

    fn tear_off(&mut self) -> Result<(), Error> {
        if !std::mem::take(&mut self.has_printed) {
            return Ok(());
        }
        self.feed(self.wire.setup.feed_mm)?;
        self.wire.cut()
    }

    fn feed(&mut self, mm: f64) -> Result<(), Error> {
        let Typed { commands, rows } = self.typewriter.blank_line();
        for _ in 0..self.wire.setup.rows(mm).div_ceil(rows) {
            self.wire.send(commands.clone(), rows)?;
        }
        Ok(())
    }
}
