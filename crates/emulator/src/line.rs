//! The line buffer: what waits for a line end.

use crate::{Paper, font};

#[derive(Default)]
pub(crate) struct Line {
    /// The print position.
    pub x: usize,
    /// Black dots, as a position and a row. At most one line's worth, however often it is overprinted.
    columns: Vec<[u64; 4]>,
    height: usize,
    pub text: String,
}

impl Line {
    pub fn is_empty(&self) -> bool {
        self.height == 0
    }

    fn ink(&mut self, x: usize, y: usize) {
        const WIDEST_HEAD: usize = 576;
        if x < WIDEST_HEAD && y < 256 {
            self.columns.resize(self.columns.len().max(x + 1), [0; 4]);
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

    /// Adds columns of `depth` bytes, highest bit on top, stretched to 24 rows and each printed `wide` times.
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

    /// Puts the line on the paper `left` dots in, without feeding, and gives its height.
    pub fn print(&mut self, paper: &mut Paper, left: usize) -> usize {
        let line = std::mem::take(self);
        for (x, column) in line.columns.iter().enumerate() {
            (0..line.height.min(256))
                .filter(|y| column[y / 64] >> (y % 64) & 1 == 1)
                .for_each(|y| paper.ink(left + x, y));
        }
        if !line.text.is_empty() {
            paper.note_text(line.text.trim_end().into());
        }
        line.height
    }
}
