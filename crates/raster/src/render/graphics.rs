//! Pages of dots onto the wire.

use std::collections::VecDeque;

use super::{PAGE_GAP_MM, Wire};
use crate::document::DotSink;
use crate::driver::{Mode, Setup};
use crate::options::Quality;
use crate::pack::{Packer, has_half_density};
use crate::{Error, Head, Options};

pub(crate) struct Graphics<'a, 'w> {
    wire: &'a mut Wire<'w>,
    setup: Setup,
    packer: Packer,
    /// Draft pages are drawn with dots twice as wide, which the packer sends in half the bytes.
    half_density: bool,
    page_is_new: bool,
    /// The rows given to the packer since the last tear, and those that it has written.
    rows_in: u64,
    rows_out: u64,
    /// The first rows of the pages that the packer has not reached.
    page_starts: VecDeque<u64>,
}

impl<'a, 'w> Graphics<'a, 'w> {
    pub fn new(wire: &'a mut Wire<'w>, setup: Setup, options: &Options) -> Self {
        let half_density = options.quality == Quality::Draft
            && setup
                .language()
                .bands(&setup)
                .is_some_and(|rules| has_half_density(&rules));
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

    /// After the first copy: refuses at once what the last would refuse.
    pub fn check_copies(&self, copies: u32) -> Result<(), Error> {
        self.wire.check_paper(self.rows_in * u64::from(copies))
    }

    /// Ends a strip with the feed and the cut.
    pub fn tear_off(&mut self) -> Result<(), Error> {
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

    /// Gives the packer a row, or with `None` has it finish.
    fn pack(&mut self, row: Option<&[u8]>) -> Result<(), Error> {
        let setup = self.setup;
        let mut steps = |commands: Vec<u8>, rows| {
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
                self.wire
                    .next_page(|| setup.language().opening(&setup, Mode::Graphics))?;
            }
            self.wire.send(commands, rows)
        };
        let Some(row) = row else {
            return self.packer.finish(&mut steps);
        };
        self.rows_in += 1;
        self.packer.push(row, &mut steps)
    }
}

impl DotSink for Graphics<'_, '_> {
    fn start_page(&mut self) {
        self.page_is_new = true;
    }

    fn row(&mut self, dots: &[u8]) -> Result<(), Error> {
        if std::mem::take(&mut self.page_is_new) {
            if self.rows_in > 0 {
                self.feed(PAGE_GAP_MM)?;
            }
            self.page_starts.push_back(self.rows_in);
        }
        self.wire.check_paper(self.rows_in)?;
        if !self.half_density {
            return self.pack(Some(dots));
        }
        let double = |byte: u8| {
            (0..8).fold(0u16, |wide, bit| {
                wide | (u16::from(byte >> bit & 1) * 3) << (2 * bit)
            })
        };
        self.pack(Some(
            &dots
                .iter()
                .flat_map(|&byte| double(byte).to_be_bytes())
                .collect::<Vec<_>>(),
        ))
    }
}
