//! What a language's commands act on: the paper, the line buffer and the replies.

use crate::Paper;
use crate::line_buffer::LineBuffer;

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

/// Where a barcode's text is printed.
#[derive(Clone, Copy, Default)]
pub(crate) struct LabelPlace {
    pub above: bool,
    pub below: bool,
}

impl LabelPlace {
    /// Both makers use bit 0 for above and bit 1 for below.
    pub fn from_bits(bits: u8) -> Self {
        Self {
            above: bits & 1 != 0,
            below: bits & 2 != 0,
        }
    }
}

pub(crate) struct Mechanism {
    pub paper: Paper,
    pub line_buffer: LineBuffer,
    /// The bytes that the printer has yet to send.
    pub replies: Vec<u8>,
}

impl Mechanism {
    /// Prints the line buffer, and feeds by `pitch` rows or by its height if that is more.
    pub fn end_line(&mut self, pitch: usize, left: usize) {
        let height = self.line_buffer.print(&mut self.paper, left);
        self.paper.feed(height.max(pitch));
    }

    /// Adds a character. One that does not fit starts a new text line.
    pub fn character(&mut self, c: char, cell: (usize, usize), pitch: usize) {
        if self.line_buffer.x + cell.0 > self.paper.width() || self.line_buffer.text.len() > 1024 {
            self.end_line(pitch, 0);
        }
        self.line_buffer.character(c, cell);
    }

    /// Prints one row of packed dots, each `wide` by `tall`.
    pub fn raster_row(&mut self, row: &[u8], left: usize, (wide, tall): (usize, usize)) {
        for (at, &dots) in row.iter().enumerate().filter(|(_, dots)| **dots != 0) {
            for bit in (0..8).filter(|bit| dots & (0x80 >> bit) != 0) {
                self.paper
                    .ink_block(left + (at * 8 + bit) * wide, wide, tall);
            }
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
        place: LabelPlace,
    ) {
        let total: usize = widths.iter().sum();
        let print_label = |mechanism: &mut Self| {
            label
                .chars()
                .for_each(|c| mechanism.line_buffer.character(c, (12, 24)));
            mechanism.end_line(0, left + total.saturating_sub(mechanism.line_buffer.x) / 2);
        };
        if place.above {
            print_label(self);
        }
        let mut x = left;
        for (index, &width) in widths.iter().enumerate() {
            if index % 2 == 0 {
                self.paper.ink_block(x, width, height);
            }
            x += width;
        }
        self.paper.feed(height);
        if place.below {
            print_label(self);
        }
    }
}
