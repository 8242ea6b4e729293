//! An ESC/POS receipt printer whose motion unit is one dot. Styles other than size are read but not drawn.

use super::*;
use crate::font::code_page_437;

const DLE: u8 = 0x10;

/// A raster picture that prints as its rows come.
#[derive(Clone, Copy, Default)]
struct Picture {
    stride: usize,
    rows: usize,
    dot: (usize, usize),
}

pub(crate) struct EscPos {
    pitch: usize,
    margin: usize,
    /// 0, 1 or 2 halves of the free width go to the left.
    alignment: usize,
    size: (usize, usize),
    picture: Picture,
    /// What `GS ( L` has stored.
    stored: (Picture, Vec<u8>),
}

impl Default for EscPos {
    fn default() -> Self {
        Self {
            pitch: 30,
            margin: 0,
            alignment: 0,
            size: (1, 1),
            picture: Picture::default(),
            stored: Default::default(),
        }
    }
}

impl EscPos {
    fn left(&self, width: usize, mechanism: &Mechanism) -> usize {
        self.margin
            + mechanism.paper.width().saturating_sub(self.margin + width) * self.alignment / 2
    }

    fn end_line(&self, pitch: usize, mechanism: &mut Mechanism) {
        mechanism.end_line(pitch, self.left(mechanism.line.x, mechanism));
    }

    fn row(&self, row: &[u8], dot: (usize, usize), mechanism: &mut Mechanism) {
        mechanism.raster_row(row, self.left(row.len() * 8 * dot.0, mechanism), dot);
    }

    fn escape(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), Stop> {
        match byte(command, 1)? {
            b'@' => (*self, mechanism.line) = Default::default(),
            b'*' => bit_image(command, mechanism, receipt_mode)?,
            b'$' => mechanism.line.x = number(command, 2)?,
            b'J' => self.end_line(byte(command, 2)?.into(), mechanism),
            b'd' => self.end_line(usize::from(byte(command, 2)?) * self.pitch, mechanism),
            b'2' => self.pitch = 30,
            b'3' => self.pitch = byte(command, 2)?.into(),
            b'a' => self.alignment = usize::from(byte(command, 2)? & 3).min(2),
            b'!' => {
                let mode = usize::from(byte(command, 2)?);
                self.size = ((mode >> 5 & 1) + 1, (mode >> 4 & 1) + 1);
            }
            b'i' | b'm' => mechanism.paper.cut(),
            b't' | b'E' | b'G' | b'-' | b'M' | b'{' | b'R' | b' ' => _ = byte(command, 2)?,
            b'p' => _ = take(command, 2, 3)?,
            NUL => {}
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }

    fn group(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), Stop> {
        match byte(command, 1)? {
            b'v' if byte(command, 2)? == NUL => {}
            b'v' if command[2] == b'0' => {
                let mode = usize::from(byte(command, 3)?);
                let (stride, rows) = (number(command, 4)?, number(command, 6)?);
                if !mechanism.line.is_empty() {
                    return Err(Stop::Fault("GS v 0 away from the start of a line"));
                }
                self.picture = Picture {
                    stride,
                    rows: rows * stride.min(1),
                    dot: (mode % 2 + 1, mode / 2 % 2 + 1),
                };
            }
            b'(' if byte(command, 2)? == b'L' => {
                return self.graphics(take(command, 5, number(command, 3)?)?, mechanism);
            }
            b'V' => {
                let feed = if byte(command, 2)? >= 65 {
                    byte(command, 3)?
                } else {
                    0
                };
                self.end_line(feed.into(), mechanism);
                mechanism.paper.cut();
            }
            b'L' => self.margin = number(command, 2)?,
            b'!' => self.size = magnification(byte(command, 2)?),
            b'P' | b'W' => _ = take(command, 2, 2)?,
            b'B' | b'b' | b'|' => _ = byte(command, 2)?,
            NUL => {}
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }

    /// Function 112 of `GS ( L` stores a picture, and function 50 prints it.
    fn graphics(&mut self, body: &[u8], mechanism: &mut Mechanism) -> Result<(), Stop> {
        match *body {
            [
                48,
                112,
                48,
                wide @ 1..=2,
                tall @ 1..=2,
                49,
                low,
                high,
                _,
                _,
                ref dots @ ..,
            ] if low | high != 0 => {
                let stride = usize::from(u16::from_le_bytes([low, high])).div_ceil(8);
                self.stored = (
                    Picture {
                        stride,
                        rows: 0,
                        dot: (wide.into(), tall.into()),
                    },
                    dots.into(),
                );
            }
            [48, 2 | 50] => {
                let (picture, dots) = std::mem::take(&mut self.stored);
                dots.chunks(picture.stride.max(1))
                    .for_each(|row| self.row(row, picture.dot, mechanism));
            }
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }
}

impl Language for EscPos {
    fn execute(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), Stop> {
        if self.picture.rows > 0 {
            self.row(
                take(command, 0, self.picture.stride)?,
                self.picture.dot,
                mechanism,
            );
            self.picture.rows -= 1;
            return Ok(());
        }
        match command[0] {
            ESC => self.escape(command, mechanism)?,
            GS => self.group(command, mechanism)?,
            DLE if matches!(take(command, 1, 2)?, [0x04, _]) => mechanism.replies.push(0x12),
            LF => self.end_line(self.pitch, mechanism),
            NUL | CR => {}
            code @ 0x20.. => mechanism.character(
                code_page_437(code),
                (12 * self.size.0, 24 * self.size.1),
                self.pitch,
            ),
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }

    fn is_inside_picture(&self) -> bool {
        self.picture.rows > 0
    }
}
