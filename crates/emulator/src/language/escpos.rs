//! An ESC/POS receipt printer whose motion unit is one dot. Styles other than size are read but not
//! drawn.

use super::*;
use crate::font::code_page_437;

const DLE: u8 = 0x10;
const EOT: u8 = 0x04;
/// The answer to `DLE EOT` when nothing is wrong: only the two bits that are always set.
const STATUS_GOOD: u8 = 0x12;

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
        mechanism.end_line(pitch, self.left(mechanism.line_buffer.x, mechanism));
    }

    fn row(&self, row: &[u8], dot: (usize, usize), mechanism: &mut Mechanism) {
        mechanism.raster_row(row, self.left(row.len() * 8 * dot.0, mechanism), dot);
    }

    fn esc_command(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        match byte(command, 1)? {
            b'@' => (*self, mechanism.line_buffer) = Default::default(),
            b'*' => bit_image(command, mechanism, receipt_mode)?,
            b'$' => mechanism.line_buffer.x = number(command, 2)?,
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

    fn gs_command(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        match byte(command, 1)? {
            b'v' if byte(command, 2)? == NUL => {}
            b'v' if command[2] == b'0' => {
                let mode = byte(command, 3)?;
                let (stride, rows) = (number(command, 4)?, number(command, 6)?);
                if !mechanism.line_buffer.is_empty() {
                    return Err(NotDone::Fault("GS v 0 away from the start of a line"));
                }
                self.picture = Picture {
                    stride,
                    rows: if stride == 0 { 0 } else { rows },
                    dot: doubling(mode),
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

    /// `GS ( L`, whose body names a function: one stores a picture, and one prints it.
    fn graphics(&mut self, body: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        const STORE: u8 = 112;
        const PRINT: u8 = 50;
        const PRINT_SHORT_CODE: u8 = 2;
        match body {
            [b'0', STORE, arguments @ ..] => {
                self.stored = stored_picture(arguments).ok_or(UNKNOWN)?
            }
            [b'0', PRINT | PRINT_SHORT_CODE] => {
                let (picture, dots) = std::mem::take(&mut self.stored);
                for row in dots.chunks(picture.stride.max(1)) {
                    self.row(row, picture.dot, mechanism);
                }
            }
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }
}

/// The picture in the arguments of the store function, if it is monochrome and in the first colour.
fn stored_picture(arguments: &[u8]) -> Option<(Picture, Vec<u8>)> {
    let (header, dots) = arguments.split_first_chunk()?;
    let [tone, wide, tall, colour, width_low, width_high, _, _] = *header;
    let width = usize::from(u16::from_le_bytes([width_low, width_high]));
    let is_valid =
        tone == b'0' && colour == b'1' && width > 0 && matches!((wide, tall), (1..=2, 1..=2));
    let picture = Picture {
        stride: width.div_ceil(8),
        rows: 0,
        dot: (wide.into(), tall.into()),
    };
    is_valid.then(|| (picture, dots.into()))
}

impl Language for EscPos {
    fn execute(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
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
            ESC => self.esc_command(command, mechanism)?,
            GS => self.gs_command(command, mechanism)?,
            DLE if matches!(take(command, 1, 2)?, [EOT, _]) => mechanism.replies.push(STATUS_GOOD),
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
