//! The line buffer: the characters and bands that wait for a line end before they print.

use crate::style::Style;
use crate::{Paper, font};

pub(crate) const MAX_DOTS: usize = 1024;
const MAX_ROWS: usize = 256;
/// Overprinting can put any number of characters on a line, so its text is bounded.
pub(crate) const MAX_TEXT_BYTES: usize = 1024;

#[derive(Default)]
pub(crate) struct LineBuffer {
    /// The print position.
    pub x: usize,
    /// For each dot across, a bit for each row, counted up from the baseline on which everything in
    /// the line stands. Overprinting takes no more memory.
    columns: Vec<[u64; MAX_ROWS / 64]>,
    height: usize,
    pub text: String,
}

impl LineBuffer {
    pub fn is_empty(&self) -> bool {
        self.height == 0
    }

    fn ink(&mut self, x: usize, up: usize) {
        if x < MAX_DOTS && up < MAX_ROWS {
            self.columns
                .resize(self.columns.len().max(x + 1), Default::default());
            self.columns[x][up / 64] |= 1 << (up % 64);
        }
    }

    pub fn character(&mut self, c: char, style: &Style) {
        self.glyph(c, &font::dots(c, style.cell), style);
    }

    /// Adds a character with the dots `shape`, which reads as `c` in the paper's text.
    pub fn glyph(&mut self, c: char, shape: &[(usize, usize)], style: &Style) {
        let (width, height) = style.extent();
        for (x, y) in style.dots(shape) {
            self.ink(self.x + x, height - 1 - y);
        }
        self.x += width;
        self.height = self.height.max(height);
        self.text.push(c);
    }

    /// Moves to the first of `stops` that lies ahead, and reads as the spaces that fill the gap.
    pub fn tab(&mut self, stops: &[usize], style: &Style) {
        if let Some(&stop) = stops.iter().find(|&&stop| stop > self.x)
            && self.text.len() <= MAX_TEXT_BYTES
        {
            let (width, height) = style.extent();
            self.text += &" ".repeat((stop - self.x).div_ceil(width));
            self.height = self.height.max(height);
            self.x = stop;
        }
    }

    /// Adds columns of `depth` bytes, highest bit on top, stretched to 24 rows and each printed
    /// `wide` times.
    pub fn bit_image(&mut self, data: &[u8], depth: usize, wide: usize) {
        let tall = 3 / depth;
        for column in data.chunks(depth) {
            for y in (0..24).filter(|y| column[y / tall / 8] << (y / tall % 8) & 0x80 != 0) {
                (self.x..self.x + wide).for_each(|x| self.ink(x, 23 - y));
            }
            self.x += wide;
        }
        self.height = self.height.max(24);
    }

    /// Empties the buffer onto the paper `left` dots in, without feeding, and gives its height.
    pub fn print(&mut self, paper: &mut Paper, left: usize) -> usize {
        self.print_with(paper, |x, up, height| Some((left + x, height - 1 - up)))
    }

    /// Like [`Self::print`], with the whole line turned half round.
    pub fn print_upside_down(&mut self, paper: &mut Paper, left: usize) -> usize {
        let width = paper.width();
        self.print_with(paper, |x, up, _| {
            Some((width.checked_sub(left + x + 1)?, up))
        })
    }

    /// `place` takes a dot of the line and the line's height, and gives the dot on the paper.
    fn print_with(
        &mut self,
        paper: &mut Paper,
        place: impl Fn(usize, usize, usize) -> Option<(usize, usize)>,
    ) -> usize {
        let line = std::mem::take(self);
        for (x, column) in line.columns.iter().enumerate() {
            for up in 0..line.height.min(MAX_ROWS) {
                if column[up / 64] >> (up % 64) & 1 == 1
                    && let Some((x, down)) = place(x, up, line.height)
                {
                    paper.ink(x, down);
                }
            }
        }
        if !line.text.is_empty() {
            paper.note_text(line.text.trim_end().into());
        }
        line.height
    }
}
