//! What a language's commands act on: the paper, the line buffer and the reply line.

use crate::Paper;
use crate::line::Line;

/// Bytes that the printer's manual does not allow.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("byte {offset}: {problem}: {bytes:02x?}")]
#[non_exhaustive]
pub struct Fault {
    /// Where the command starts, among the bytes meant for this printer.
    pub offset: u64,
    /// What is wrong with it.
    pub problem: &'static str,
    /// How it starts.
    pub bytes: Vec<u8>,
}

pub(crate) struct Mechanism {
    pub paper: Paper,
    pub line: Line,
    /// What the printer has to say.
    pub replies: Vec<u8>,
}

impl Mechanism {
    /// Prints the line, and feeds by `pitch` or by the line's height if that is more.
    pub fn end_line(&mut self, pitch: usize, left: usize) {
        let height = self.line.print(&mut self.paper, left);
        self.paper.feed(height.max(pitch));
    }

    /// Adds a character. One that does not fit starts a new line.
    pub fn character(&mut self, c: char, cell: (usize, usize), pitch: usize) {
        if self.line.x + cell.0 > self.paper.width() || self.line.text.len() > 1024 {
            self.end_line(pitch, 0);
        }
        self.line.character(c, cell);
    }

    /// Prints one row of packed dots, each `wide` by `tall`.
    pub fn raster_row(&mut self, row: &[u8], left: usize, (wide, tall): (usize, usize)) {
        let black = row.iter().enumerate().filter(|(_, dots)| **dots != 0);
        for x in black.flat_map(|(at, dots)| {
            (0..8)
                .filter(move |bit| dots << bit & 0x80 != 0)
                .map(move |bit| at * 8 + bit)
        }) {
            (0..wide * tall)
                .for_each(|dot| self.paper.ink(left + x * wide + dot % wide, dot / wide));
        }
        self.paper.feed(tall);
    }

    /// Prints bars and spaces of these widths, with `label` centred above and below as asked.
    pub fn barcode(
        &mut self,
        widths: &[usize],
        left: usize,
        height: usize,
        label: &str,
        (above, below): (bool, bool),
    ) {
        let total: usize = widths.iter().sum();
        let print_label = |mechanism: &mut Self| {
            label
                .chars()
                .for_each(|c| mechanism.line.character(c, (12, 24)));
            mechanism.end_line(0, left + total.saturating_sub(mechanism.line.x) / 2);
        };
        if above {
            print_label(self);
        }
        let mut x = left;
        for (place, &width) in widths.iter().enumerate() {
            if place % 2 == 0 {
                (0..width * height).for_each(|dot| self.paper.ink(x + dot % width, dot / width));
            }
            x += width;
        }
        self.paper.feed(height);
        if below {
            print_label(self);
        }
    }
}
