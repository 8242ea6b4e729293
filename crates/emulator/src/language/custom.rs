//! Custom's F190 and FT190HACCP, whose languages have the same core.
//!
//! Commands that reset the printer or write its option registers count as faults, since
//! dotline must never send them.

use super::custom_memory::{Blocks, Probes};
use super::*;
use crate::barcode::{self, Symbology};

/// The codes up to this one choose the size of characters.
const LAST_SIZE_CODE: u8 = 0x04;
const FEED_LINES: u8 = 0x0b;
const CRLF_MODE: u8 = 0x0f;
const GRAPHIC_LINE: u8 = 0x11;
const PRINT_CLOCK: u8 = 0x12;
const SET_CLOCK: u8 = 0x13;
const SEND_CLOCK: u8 = 0x14;
/// After ESC.
const HACCP: u8 = 0x80;

pub(crate) struct Custom {
    /// It is an FT190, and not an F190.
    thermal: bool,
    columns: usize,
    size: (usize, usize),
    upright: bool,
    ignores_cr: bool,
    /// The blocks of six dots of a graphic line that is open.
    graphic_line: Option<Vec<u8>>,
    /// Hour, minute, day, month and year. The clock stands still.
    clock: String,
    blocks: Blocks,
    probes: Probes,
}

impl Custom {
    pub fn ft190() -> Self {
        Self {
            thermal: true,
            columns: 24,
            ..Self::f190(0)
        }
    }

    /// An F190 whose head has so many dots.
    pub fn f190(dots: usize) -> Self {
        Self {
            thermal: false,
            columns: dots / 6,
            size: (1, 1),
            upright: false,
            ignores_cr: false,
            graphic_line: None,
            clock: "1703150304".into(),
            blocks: Blocks::default(),
            probes: Probes::default(),
        }
    }

    fn text_line_rows(&self) -> usize {
        if self.thermal { 24 } else { 10 }
    }

    fn type_text(&self, text: &str, mechanism: &mut Mechanism) {
        let cell = (
            mechanism.paper.width() / self.columns * self.size.0,
            self.text_line_rows() * self.size.1,
        );
        for c in text.chars() {
            if mechanism.line_buffer.text.chars().count() * self.size.0 >= self.columns {
                mechanism.end_line(0, 0);
            }
            mechanism.line_buffer.character(c, cell);
        }
    }

    fn graphic_byte(
        &mut self,
        mut blocks: Vec<u8>,
        code: u8,
        mechanism: &mut Mechanism,
    ) -> Result<(), NotDone> {
        match code {
            CR if self.ignores_cr => {}
            CR | LF => return self.print_graphic_line(&blocks, mechanism),
            0..=LAST_SIZE_CODE if self.thermal => {}
            _ if code & 0x40 != 0 && blocks.len() < self.columns => blocks.push(code),
            _ => return Err(NotDone::Fault("not a block of a graphic line")),
        }
        self.graphic_line = Some(blocks);
        Ok(())
    }

    /// The FT190 draws the F190's dots at the F190's size.
    fn print_graphic_line(&self, blocks: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        let (hundredths_wide, tall) = match (self.thermal, self.columns) {
            (false, _) => (100, 1),
            (true, 24) => (264, 3),
            (true, _) => (152, 3),
        };
        for x in (0..blocks.len() * 6).filter(|x| blocks[x / 6] >> (5 - x % 6) & 1 == 1) {
            for head_x in x * hundredths_wide / 100..(x + 1) * hundredths_wide / 100 {
                (0..tall).for_each(|y| mechanism.paper.ink(head_x, y));
            }
        }
        mechanism.paper.feed(tall);
        if self.upright {
            Ok(())
        } else {
            Err(WRONG_DIRECTION)
        }
    }

    fn esc_command(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        match byte(command, 1)? {
            b'R' => self.upright = true,
            b'N' => self.upright = false,
            b'B' | b'b' | b'S' => {}
            // These printers are sent line ends after an interruption, which drop a lone ESC too.
            NUL | CR | LF => {}
            _ if self.thermal => return self.ft190_command(command, mechanism),
            _ => return self.f190_command(command, mechanism),
        }
        Ok(())
    }

    fn ft190_command(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        match command[1] {
            b'Q' | b'q' | b'X' | b'x' => {}
            b'I' => self.columns = 24,
            b'i' => self.columns = 40,
            b'W' => {
                mechanism.raster_row(take(command, 2, 48)?, 0, (1, 1));
                if !self.upright {
                    return Err(WRONG_DIRECTION);
                }
            }
            b'c' => print_barcode(command, mechanism)?,
            HACCP => self.probes.execute(command, &mut mechanism.replies)?,
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }

    fn f190_command(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        match command[1] {
            b'Z' => {}
            // The hours meter.
            b'O' => mechanism.replies.extend(b"0123"),
            b'W' => self.blocks.start(byte(command, 2)?)?,
            b'E' => mechanism
                .replies
                .extend(self.blocks.whole(byte(command, 2)?)?),
            b'V' => {
                let content = self.blocks.content(byte(command, 2)?)?;
                for code in content.into_iter().filter(|&code| code != ESC) {
                    self.execute(&[code], mechanism)?;
                }
            }
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }
}

fn print_barcode(command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
    let data = String::from_utf8_lossy(take(command, 7, byte(command, 6)?.into())?);
    let (symbology, longest) = match command[2] {
        b'I' => (Symbology::Itf, 12),
        b'C' => (Symbology::Code39, 10),
        b'B' => (Symbology::Codabar, 10),
        b'e' => (Symbology::Ean8, 8),
        b'E' => (Symbology::Ean13, 13),
        _ => return Err(UNKNOWN),
    };
    let [height, left, options] = [3, 4, 5].map(|at| usize::from(command[at]));
    let module = (options >> 4 & 3) + 1;
    let widths = barcode::widths(symbology, &data, module, 3 * module)
        .filter(|widths| {
            data.len() <= longest && left + widths.iter().sum::<usize>() <= mechanism.paper.width()
        })
        .ok_or(NotDone::Fault("the barcode does not print"))?;
    mechanism.barcode(
        &widths,
        left,
        height,
        &data,
        LabelPlace::from_bits(options as u8 >> 2),
    );
    Ok(())
}

impl Language for Custom {
    fn execute(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        if self.blocks.is_recording() {
            return self.blocks.record(command[0]);
        }
        if let Some(blocks) = self.graphic_line.take() {
            return self.graphic_byte(blocks, command[0], mechanism);
        }
        match command[0] {
            ESC => self.esc_command(command, mechanism)?,
            code @ 0..=LAST_SIZE_CODE => {
                self.size = doubling(code);
                if !self.thermal {
                    mechanism.line_buffer = Default::default();
                }
            }
            LF => mechanism.end_line(self.text_line_rows(), 0),
            CR if self.ignores_cr => {}
            CR => mechanism.end_line(0, 0),
            FEED_LINES => {
                let count = std::mem::take(&mut mechanism.line_buffer)
                    .text
                    .pop()
                    .and_then(|digit| digit.to_digit(10));
                mechanism.paper.feed(
                    count.ok_or(NotDone::Fault("a feed without its digit"))? as usize
                        * self.text_line_rows(),
                );
            }
            CRLF_MODE => (self.ignores_cr, mechanism.line_buffer) = (true, Default::default()),
            GRAPHIC_LINE => self.graphic_line = Some(Vec::new()),
            PRINT_CLOCK => {
                let [hour, minute, day, month, year] =
                    [0, 2, 4, 6, 8].map(|at| &self.clock[at..at + 2]);
                mechanism.line_buffer = Default::default();
                self.type_text(&format!("{hour}:{minute} {day}-{month}-{year}"), mechanism);
                mechanism.end_line(0, 0);
            }
            SET_CLOCK => {
                let text = std::mem::take(&mut mechanism.line_buffer).text;
                let digits = text.strip_prefix(['A', 'P']).unwrap_or(&text);
                if digits.len() != 10 || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
                    return Err(NotDone::Fault("the clock is set by ten digits"));
                }
                self.clock = digits.into();
            }
            SEND_CLOCK => mechanism.replies.extend(self.clock.bytes().chain([CR])),
            code @ 0x20.. => self.type_text(
                crate::font::code_page_437(code).encode_utf8(&mut [0; 4]),
                mechanism,
            ),
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }

    fn is_inside_picture(&self) -> bool {
        self.graphic_line.is_some()
    }
}
