//! What a language's commands act on: the paper, the line buffer and the replies.

use crate::Paper;
use crate::barcode::Barcode;
use crate::line_buffer::{LineBuffer, MAX_TEXT_BYTES};
use crate::status::Sensors;
use crate::style::Style;

/// Bytes that the printer's manual does not allow.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("byte {offset}: {problem}: {bytes:02x?}")]
#[non_exhaustive]
pub struct Fault {
    /// Where the command starts, among the bytes meant for this printer.
    pub offset: u64,
    /// What is wrong with it.
    pub problem: &'static str,
    /// The first bytes of the command.
    pub bytes: Vec<u8>,
}

pub(crate) struct Mechanism {
    pub paper: Paper,
    pub line_buffer: LineBuffer,
    /// The bytes that the printer has yet to send.
    pub replies: Vec<u8>,
    pub sensors: Sensors,
}

impl Mechanism {
    /// Prints the line buffer, and feeds by `pitch` rows or by its height if that is more.
    pub fn end_line(&mut self, pitch: usize, left: usize) {
        let height = self.line_buffer.print(&mut self.paper, left);
        self.paper.feed(height.max(pitch));
    }

    /// Whether another character would pass the end of a text line of so many dots.
    pub fn is_line_full(&self, style: &Style, dots: usize) -> bool {
        let line = &self.line_buffer;
        (line.x > 0 && line.x + style.extent().0 > dots) || line.text.len() > MAX_TEXT_BYTES
    }

    /// Adds a character. One that does not fit starts a new text line.
    pub fn character(&mut self, c: char, style: &Style, pitch: usize) {
        if self.is_line_full(style, self.paper.width()) {
            self.end_line(pitch, 0);
        }
        self.line_buffer.character(c, style);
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

    /// Prints a barcode `left` dots in, with its label centred above and below as asked.
    pub fn barcode(&mut self, barcode: &Barcode, left: usize) {
        let settings = barcode.settings;
        let print_label = |mechanism: &mut Self| {
            let style = Style::plain(settings.label_font);
            for c in barcode.label.chars() {
                mechanism.line_buffer.character(c, &style);
            }
            let spare = barcode.width().saturating_sub(mechanism.line_buffer.x);
            mechanism.end_line(0, left + spare / 2);
        };
        if settings.label_place.above {
            print_label(self);
        }
        let mut x = left;
        for (index, &width) in barcode.widths.iter().enumerate() {
            if index % 2 == 0 {
                self.paper.ink_block(x, width, settings.height);
            }
            x += width;
        }
        self.paper.feed(settings.height);
        if settings.label_place.below {
            print_label(self);
        }
    }
}
