//! The line buffer: the characters and bands that wait for a line end before they print.

use crate::{Paper, font};

const MAX_DOTS: usize = 576;
const MAX_ROWS: usize = 256;

#[derive(Default)]
pub(crate) struct LineBuffer {
    /// The print position.
    pub x: usize,
    /// For each dot across, a bit for each row. Overprinting takes no more memory.
    columns: Vec<[u64; MAX_ROWS / 64]>,
    height: usize,
    pub text: String,
}

impl LineBuffer {
    pub fn is_empty(&self) -> bool {
        self.height == 0
    }

    fn ink(&mut self, x: usize, y: usize) {
        if x < MAX_DOTS && y < MAX_ROWS {
            self.columns
                .resize(self.columns.len().max(x + 1), Default::default());
            self.columns[x][y / 64] |= 1 << (y % 64);
        }
    }

    pub fn character(&mut self, c: char, cell: (usize, usize)) {
        for (x, y) in font::dots(c, cell) {
            self.ink(self.x + x, y);
        }
        self.x += cell.0;
        self.height = self.height.max(cell.1);
        self.text.push(c);
    }

    /// Adds columns of `depth` bytes, highest bit on top, stretched to 24 rows and each printed
    /// `wide` times.
    pub fn bit_image(&mut self, data: &[u8], depth: usize, wide: usize) {
        let tall = 3 / depth;
        for column in data.chunks(depth) {
            for y in (0..24).filter(|y| column[y / tall / 8] << (y / tall % 8) & 0x80 != 0) {
                (self.x..self.x + wide).for_each(|x| self.ink(x, y));
            }
            self.x += wide;
        }
        self.height = self.height.max(24);
    }

    /// Empties the buffer onto the paper `left` dots in, without feeding, and gives its height.
    pub fn print(&mut self, paper: &mut Paper, left: usize) -> usize {
        let line = std::mem::take(self);
        for (x, column) in line.columns.iter().enumerate() {
            (0..line.height.min(MAX_ROWS))
                .filter(|y| column[y / 64] >> (y % 64) & 1 == 1)
                .for_each(|y| paper.ink(left + x, y));
        }
        if !line.text.is_empty() {
            paper.note_text(line.text.trim_end().into());
        }
        line.height
    }
}
