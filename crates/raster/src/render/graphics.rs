//! Pages of dots onto the wire.

use std::collections::VecDeque;

use super::wire::{PAGE_GAP_MM, Wire};
use crate::document::DotSink;
use crate::driver::Setup;
use crate::options::Quality;
use crate::pack::Packer;
use crate::{Error, Head, Options};

pub(crate) struct Graphics<'a, 'w> {
    wire: &'a mut Wire<'w>,
    setup: Setup,
    packer: Packer,
    /// Draft pages are drawn with dots twice as wide, which the packer sends in half the bytes.
    half_density: bool,
    page_is_new: bool,
    /// The rows given to the packer since it was last flushed.
    rows_in: u64,
    /// How many of those it has written.
    rows_out: u64,
    /// The first rows of the pages that the packer has not reached.
    page_starts: VecDeque<u64>,
    /// The rows of the current page, kept only if it is to be repeated.
    rows_to_repeat: Vec<Vec<u8>>,
}

impl<'a, 'w> Graphics<'a, 'w> {
    pub fn new(wire: &'a mut Wire<'w>, setup: Setup, options: &Options) -> Self {
        let half_density = options.quality == Quality::Draft
            && setup
                .language()
                .bands(&setup)
                .is_some_and(|rules| rules.has_half_density());
        let mut packer = Packer::new(setup);
        packer.may_skip = half_density;
        Self {
            wire,
            setup,
            packer,
            half_density,
            page_is_new: true,
            rows_in: 0,
            rows_out: 0,
            page_starts: VecDeque::new(),
            rows_to_repeat: Vec::new(),
        }
    }

    /// The head to draw for.
    pub fn head(&self) -> Head {
        let head = self.setup.head;
        if self.half_density {
            Head {
                dots: head.dots / 2,
                dot_width_mm: head.dot_width_mm * 2.0,
                ..head
            }
        } else {
            head
        }
    }

    /// Call this after the first copy, to refuse at once a job whose copies need too much paper.
    pub fn check_copies(&self, copies: u32) -> Result<(), Error> {
        self.wire.check_paper(self.rows_in * u64::from(copies))
    }

    /// Finishes the last page, then feeds and cuts the paper.
    pub fn tear_off(&mut self) -> Result<(), Error> {
        self.repeat_page()?;
        self.feed_and_cut()
    }

    fn feed_and_cut(&mut self) -> Result<(), Error> {
        if self.rows_in == 0 {
            return Ok(());
        }
        self.feed(self.setup.feed_mm)?;
        self.flush()?;
        self.wire.cut()
    }

    /// Writes every row given so far.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.pack(None)?;
        (self.rows_in, self.rows_out) = (0, 0);
        Ok(())
    }

    pub fn feed(&mut self, mm: f64) -> Result<(), Error> {
        let blank = vec![0; self.setup.head.stride()];
        (0..self.setup.rows(mm)).try_for_each(|_| self.pack(Some(&blank)))
    }

    /// Prints the further uncollated copies of the page that has just ended.
    fn repeat_page(&mut self) -> Result<(), Error> {
        let rows = std::mem::take(&mut self.rows_to_repeat);
        if rows.is_empty() {
            return Ok(());
        }
        for _ in 1..self.wire.page_copies {
            self.separate_page()?;
            rows.iter().try_for_each(|dots| self.print_row(dots))?;
        }
        Ok(())
    }

    /// Puts a gap or a cut before a page, and notes where the page starts.
    fn separate_page(&mut self) -> Result<(), Error> {
        if self.wire.cuts_every_page() {
            self.feed_and_cut()?;
        } else if self.rows_in > 0 {
            self.feed(PAGE_GAP_MM)?;
        }
        self.page_starts.push_back(self.rows_in);
        Ok(())
    }

    fn print_row(&mut self, dots: &[u8]) -> Result<(), Error> {
        self.wire.check_paper(self.rows_in)?;
        if self.half_density {
            let mut doubled: Vec<u8> = dots.iter().flat_map(|&byte| double_dots(byte)).collect();
            doubled.truncate(self.setup.head.stride());
            self.pack(Some(&doubled))
        } else {
            self.pack(Some(dots))
        }
    }

    /// Gives the packer a row, or with `None` has it finish.
    fn pack(&mut self, row: Option<&[u8]>) -> Result<(), Error> {
        let setup = self.setup;
        let mut sink = |commands: Vec<u8>, rows| {
            self.rows_out += u64::from(rows);
            if commands.is_empty() {
                return Ok(());
            }
            while self
                .page_starts
                .front()
                .is_some_and(|&start| start < self.rows_out)
            {
                self.page_starts.pop_front();
                self.wire.next_page(|| setup.language().opening(&setup))?;
            }
            self.wire.send(commands, rows)
        };
        let Some(row) = row else {
            return self.packer.finish(&mut sink);
        };
        self.rows_in += 1;
        self.packer.push(row, &mut sink)
    }
}

impl DotSink for Graphics<'_, '_> {
    fn start_page(&mut self) {
        self.page_is_new = true;
    }

    fn row(&mut self, dots: &[u8]) -> Result<(), Error> {
        if std::mem::take(&mut self.page_is_new) {
            self.repeat_page()?;
            self.separate_page()?;
        }
        if self.wire.page_copies > 1 {
            self.rows_to_repeat.push(dots.into());
        }
        self.print_row(dots)
    }
}

/// Makes sixteen dots of eight, each twice as wide.
fn double_dots(byte: u8) -> [u8; 2] {
    let mut wide = 0u16;
    for bit in 0..8 {
        if byte & (1 << bit) != 0 {
            wide |= 0b11 << (2 * bit);
        }
    }
    wide.to_be_bytes()
}
