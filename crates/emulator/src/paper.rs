//! What has been printed.

use std::collections::VecDeque;

/// A strip of paper.
#[derive(Clone, Debug)]
pub struct Paper {
    width: usize,
    dot_mm: (f64, f64),
    /// Packed rows. The last may lie below the head, where a band has printed and the paper has not
    /// yet moved.
    dots: VecDeque<u8>,
    /// The row under the head, counted from the first one kept.
    head_row: usize,
    kept_rows: usize,
    dropped_rows: usize,
    text: VecDeque<String>,
    cuts: usize,
    /// The pulses on pins 2 and 5 of the drawer's socket.
    drawer_pulses: [usize; 2],
    beeps: usize,
}

impl Paper {
    pub(crate) fn new(width: usize, dot_mm: (f64, f64), kept_mm: f64) -> Self {
        let kept_rows = (kept_mm / dot_mm.1) as usize;
        Self {
            width,
            dot_mm,
            dots: VecDeque::new(),
            head_row: 0,
            kept_rows,
            dropped_rows: 0,
            text: VecDeque::new(),
            cuts: 0,
            drawer_pulses: [0; 2],
            beeps: 0,
        }
    }

    /// The dots in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The rows kept.
    pub fn height(&self) -> usize {
        self.dots.len() / self.stride()
    }

    /// The rows fed since the start, kept or not.
    pub fn rows_fed(&self) -> usize {
        self.dropped_rows + self.head_row
    }

    /// Row `y`, packed: the highest bit is leftmost, and 1 is black.
    pub fn row(&self, y: usize) -> Vec<u8> {
        self.dots
            .iter()
            .skip(y * self.stride())
            .take(self.stride())
            .copied()
            .collect()
    }

    /// The text lines printed in the printer's own characters.
    pub fn text(&self) -> impl Iterator<Item = &str> {
        self.text.iter().map(String::as_str)
    }

    /// How often the knife has cut.
    pub fn cuts(&self) -> usize {
        self.cuts
    }

    /// How often a cash drawer has been opened, on either pin.
    pub fn drawer_pulses(&self) -> usize {
        self.drawer_pulses.iter().sum()
    }

    /// How many of those pulses were on pin 5.
    pub fn pulses_on_pin_5(&self) -> usize {
        self.drawer_pulses[1]
    }

    /// How often the buzzer has been set off.
    pub fn beeps(&self) -> usize {
        self.beeps
    }

    /// A picture with one pixel to a dot, which records the dots' true size. Unused paper is one
    /// white row.
    pub fn png(&self) -> Vec<u8> {
        let mut white: Vec<u8> = self.dots.iter().map(|dots| !dots).collect();
        white.resize(white.len().max(self.stride()), 0xff);
        let mut file = Vec::new();
        let mut encoder =
            png::Encoder::new(&mut file, self.width as u32, self.height().max(1) as u32);
        encoder.set_depth(png::BitDepth::One);
        encoder.set_compression(png::Compression::Fast);
        let per_metre = |mm: f64| (1000.0 / mm).round() as u32;
        let (xppu, yppu) = (per_metre(self.dot_mm.0), per_metre(self.dot_mm.1));
        encoder.set_pixel_dims(Some(png::PixelDimensions {
            xppu,
            yppu,
            unit: png::Unit::Meter,
        }));
        let written = encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&white));
        written.expect("the size is that of the rows, and memory takes any write");
        file
    }

    fn stride(&self) -> usize {
        self.width.div_ceil(8)
    }

    fn extend_to(&mut self, rows: usize) {
        self.dots
            .resize(self.dots.len().max(rows * self.stride()), 0);
    }

    /// Blackens the dot `down` rows below the head. A dot beyond the head's width is lost.
    pub(crate) fn ink(&mut self, x: usize, down: usize) {
        if x < self.width {
            let (y, stride) = (self.head_row + down, self.stride());
            self.extend_to(y + 1);
            self.dots[y * stride + x / 8] |= 0x80 >> (x % 8);
        }
    }

    /// Blackens a rectangle whose top is under the head.
    pub(crate) fn ink_block(&mut self, left: usize, width: usize, height: usize) {
        for down in 0..height {
            for x in left..left + width {
                self.ink(x, down);
            }
        }
    }

    pub(crate) fn feed(&mut self, rows: usize) {
        self.head_row += rows;
        self.extend_to(self.head_row);
        let surplus = self.head_row.saturating_sub(self.kept_rows);
        self.dots.drain(..surplus * self.stride());
        self.head_row -= surplus;
        self.dropped_rows += surplus;
    }

    pub(crate) fn note_text(&mut self, line: String) {
        if self.text.len() > self.kept_rows / 10 {
            self.text.pop_front();
        }
        self.text.push_back(line);
    }

    pub(crate) fn cut(&mut self) {
        self.cuts += 1;
    }

    /// `connector` is 0 for pin 2, and 1 for pin 5.
    pub(crate) fn pulse_drawer(&mut self, connector: u8) {
        self.drawer_pulses[usize::from(connector)] += 1;
    }

    pub(crate) fn beep(&mut self) {
        self.beeps += 1;
    }
}
