//! Text as the printer's own characters.

use super::wire::{PAGE_GAP_MM, Wire};
use crate::driver::Setup;
use crate::options::Orientation;
use crate::{Error, Options, text};

fn wanted_pages<'a>(text: &'a str, options: &'a Options) -> impl Iterator<Item = &'a str> {
    text::pages(text)
        .filter(|(number, _)| options.wants_page(*number))
        .map(|(_, page)| page)
}

/// Native characters cannot be turned.
pub(super) fn can_honour(options: &Options) -> bool {
    options.orientation == Orientation::Portrait
}

/// The first character of `text` that the printer lacks.
pub(super) fn first_missing(text: &str, options: &Options, setup: &Setup) -> Option<char> {
    // No roll holds more, so a longer text is refused whichever way it would print.
    const MAX_TEXT_LINES: usize = 100_000;
    let mut lines = wanted_pages(text, options)
        .flat_map(|page| text::lines(page, setup.columns))
        .take(MAX_TEXT_LINES);
    lines.find_map(|line| {
        line.chars()
            .find(|&c| setup.text().character(setup, c).is_none())
    })
}

pub(super) struct NativeText<'a, 'w> {
    wire: &'a mut Wire<'w>,
    has_lines: bool,
}

impl<'a, 'w> NativeText<'a, 'w> {
    pub fn new(wire: &'a mut Wire<'w>) -> Self {
        Self {
            wire,
            has_lines: false,
        }
    }

    pub fn print(&mut self, text: &str, options: &Options) -> Result<(), Error> {
        for page in wanted_pages(text, options) {
            for _ in 0..self.wire.page_copies {
                self.print_page(page)?;
            }
        }
        Ok(())
    }

    fn print_page(&mut self, page: &str) -> Result<(), Error> {
        let setup = self.wire.setup;
        let mut lines = text::lines(page, setup.text().text_columns(&setup)).peekable();
        if lines.peek().is_none() {
            return Ok(());
        }
        if self.wire.cuts_every_page() {
            self.tear_off()?;
        } else if self.has_lines {
            self.feed(PAGE_GAP_MM)?;
        }
        self.has_lines = true;
        self.wire.next_page(|| setup.text().opening(&setup))?;
        lines.try_for_each(|line| self.wire.send_text_line(&line))
    }

    /// Feeds and cuts the paper, if anything has been printed since that was last done.
    pub fn tear_off(&mut self) -> Result<(), Error> {
        if !std::mem::take(&mut self.has_lines) {
            return Ok(());
        }
        self.feed(self.wire.setup.feed_mm)?;
        self.wire.cut()
    }

    fn feed(&mut self, mm: f64) -> Result<(), Error> {
        let setup = self.wire.setup;
        (0..setup.rows(mm).div_ceil(setup.text().text_line_rows(&setup)))
            .try_for_each(|_| self.wire.send_text_line(""))
    }
}
