//! Commands to segments: the opening, addressing, page numbers and the paper limit.

use serde::{Deserialize, Serialize};

use crate::driver::{Mode, Setup};
use crate::options::{Beep, Drawer};
use crate::{Error, Limits, Segment};

/// The blank paper between two pages. It is taller than a band, so no band has ink of both, and a
/// job can start again at any page.
pub(super) const PAGE_GAP_MM: f64 = 4.0;

/// What a rendered job amounts to.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    /// The printed pages, through all copies.
    pub pages: u32,
    /// The bytes on the wire.
    pub bytes: u64,
    /// The paper used.
    pub length_mm: f64,
    /// What the job's owner should know, in words.
    pub warnings: Vec<String>,
}

/// Takes a job's commands in order, and hands them on as segments.
pub(crate) struct Wire<'a> {
    pub setup: Setup,
    sink: &'a mut dyn FnMut(Segment) -> std::io::Result<()>,
    paper_metres: f64,
    /// The page of the last segment: 0 until the first ink.
    pub page: u32,
    /// How often each page prints before the next one. It is 1 unless copies are uncollated.
    pub page_copies: u32,
    is_open: bool,
    bytes: u64,
    rows: u64,
}

impl<'a> Wire<'a> {
    pub fn new(
        setup: Setup,
        limits: &Limits,
        sink: &'a mut dyn FnMut(Segment) -> std::io::Result<()>,
    ) -> Self {
        Self {
            setup,
            sink,
            paper_metres: limits.paper_metres,
            page: 0,
            page_copies: 1,
            is_open: false,
            bytes: 0,
            rows: 0,
        }
    }

    /// Sends the job's opening unless it has been sent. So a job with nothing to send has no bytes.
    pub fn open(&mut self, opening: impl FnOnce() -> Vec<u8>) -> Result<(), Error> {
        if std::mem::replace(&mut self.is_open, true) {
            return Ok(());
        }
        self.send(opening(), 0)
    }

    pub fn next_page(&mut self, opening: impl FnOnce() -> Vec<u8>) -> Result<(), Error> {
        self.open(opening)?;
        self.page += 1;
        if self.page == 1 {
            self.signal(Drawer::Before, Beep::Before)?;
        }
        Ok(())
    }

    /// Opens the drawer and sounds the buzzer, each if its option names this moment. The pulse is a
    /// segment of its own, so that a sender can tell when it has gone.
    fn signal(&mut self, drawer: Drawer, beep: Beep) -> Result<(), Error> {
        let setup = self.setup;
        if setup.drawer == drawer {
            self.send(setup.language().drawer_pulse(&setup), 0)?;
        }
        if setup.beep == beep {
            self.send(setup.language().beep().into(), 0)?;
        }
        Ok(())
    }

    /// Sends commands that advance the paper by `rows` as one segment, framed for the printer's
    /// address.
    pub fn send(&mut self, commands: Vec<u8>, rows: u32) -> Result<(), Error> {
        let bytes = self.setup.language().frame(&self.setup, commands);
        self.rows += u64::from(rows);
        self.bytes += bytes.len() as u64;
        self.check_paper(self.rows)?;
        if !bytes.is_empty() {
            (self.sink)(Segment {
                bytes,
                rows,
                page: self.page,
            })?;
        }
        Ok(())
    }

    /// Sends one text line in the printer's own characters.
    pub fn send_text_line(&mut self, line: &str) -> Result<(), Error> {
        let (setup, language) = (self.setup, self.setup.text());
        let codes: Vec<u8> = line
            .chars()
            .map(|c| language.character(&setup, c).unwrap_or(b'?'))
            .collect();
        self.send(
            language.text_line(&setup, &codes),
            language.text_line_rows(&setup),
        )
    }

    /// Refuses a job of this many rows if it is over the limit.
    pub fn check_paper(&self, rows: u64) -> Result<(), Error> {
        let metres = rows as f64 * self.setup.head.dot_height_mm / 1000.0;
        if metres > self.paper_metres {
            Err(Error::PaperLimit(self.paper_metres))
        } else {
            Ok(())
        }
    }

    /// Whether the paper is cut between any two pages. Uncollated copies are single pages.
    pub fn cuts_every_page(&self) -> bool {
        self.setup.cut && (self.setup.cut_each_page || self.page_copies > 1)
    }

    pub fn cut(&mut self) -> Result<(), Error> {
        if self.setup.cut {
            self.send(self.setup.language().cut().into(), 0)
        } else {
            Ok(())
        }
    }

    pub fn close(&mut self, mode: Mode) -> Result<(), Error> {
        let setup = self.setup;
        // A blank job still opens the drawer and sounds the buzzer.
        if self.page == 0 && setup.has_signals() {
            self.open(|| setup.opening(mode))?;
            self.signal(Drawer::Before, Beep::Before)?;
        }
        if !self.is_open {
            return Ok(());
        }
        self.signal(Drawer::After, Beep::After)?;
        let closing = match mode {
            Mode::Graphics => setup.language().closing(&setup),
            Mode::Text => setup.text().closing(&setup),
        };
        self.send(closing, 0)
    }

    pub fn summary(&self) -> Summary {
        let length_mm = self.rows as f64 * self.setup.head.dot_height_mm;
        Summary {
            pages: self.page,
            bytes: self.bytes,
            length_mm,
            warnings: Vec::new(),
        }
    }
}
