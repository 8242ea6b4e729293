//! Custom's F190 and FT190HACCP, whose languages have the same core.
//!
//! The command that resets the printer counts as a fault, since it loses whatever follows it.

use super::custom_clock::Clock;
use super::custom_memory::{Blocks, Probes, Registers};
use super::*;
use crate::Hardware;
use crate::barcode::{BarSettings, Barcode, LabelPlace};
use crate::code_page::CP437;

/// The codes up to this one choose the size of characters.
const LAST_SIZE_CODE: u8 = 0x04;
const FEED_LINES: u8 = 0x0b;
const CRLF_MODE: u8 = 0x0f;
const GRAPHIC_LINE: u8 = 0x11;
const PRINT_CLOCK: u8 = 0x12;
const SET_CLOCK: u8 = 0x13;
const SEND_CLOCK: u8 = 0x14;
/// What prints each of the eight programmable characters.
const PROGRAMMABLE_CODES: [u8; 8] = [0x17, 0x18, 0x19, 0x1a, 0x1c, 0x1d, 0x1e, 0x1f];
/// The byte after ESC that starts a HACCP command.
const HACCP: u8 = 0x80;

pub(crate) struct Custom {
    /// It is an FT190, and not an F190.
    thermal: bool,
    /// An FT190 prints graphic lines in the F190's dots, and not in its own.
    coarse_dots: bool,
    columns: usize,
    size: (usize, usize),
    underlined: bool,
    /// The blank rows between two text lines.
    leading: usize,
    upright: bool,
    ignores_cr: bool,
    /// The blocks of six dots of a graphic line that is open.
    graphic_line: Option<Vec<u8>>,
    /// Ten rows of six dots each.
    programmable: [[u8; 10]; 8],
    clock: Clock,
    hours: u16,
    registers: Registers,
    blocks: Blocks,
    probes: Probes,
}

impl Custom {
    pub fn ft190(hardware: &Hardware) -> Self {
        Self {
            thermal: true,
            coarse_dots: hardware.coarse_dots,
            columns: 24,
            ..Self::f190(0, hardware)
        }
    }

    /// An F190 whose head has so many dots.
    pub fn f190(dots: usize, hardware: &Hardware) -> Self {
        Self {
            thermal: false,
            coarse_dots: false,
            columns: dots / 6,
            size: (1, 1),
            underlined: false,
            leading: 0,
            upright: false,
            ignores_cr: hardware.crlf_mode,
            graphic_line: None,
            // A new printer has three upright strokes.
            programmable: [[0b10_1010; 10]; 8],
            clock: Clock::default(),
            hours: 123,
            registers: Registers::default(),
            blocks: Blocks::default(),
            probes: Probes::default(),
        }
    }

    fn style(&self) -> Style {
        let cell = match (self.thermal, self.columns) {
            (false, _) => (6, 10),
            (true, 24) => (16, 24),
            (true, _) => (8, 24),
        };
        Style {
            size: self.size,
            underline: usize::from(self.underlined),
            ..Style::plain(cell)
        }
    }

    fn text_line_rows(&self) -> usize {
        self.style().cell.1 + self.leading
    }

    /// Prints the line buffer, if anything is in it.
    fn print_line(&self, mechanism: &mut Mechanism) {
        if !mechanism.line_buffer.is_empty() {
            mechanism.end_line(0, 0);
            mechanism.paper.feed(self.leading);
        }
    }

    /// How many more characters fit the text line.
    fn room(&self, mechanism: &Mechanism) -> usize {
        (self.columns / self.size.0).saturating_sub(mechanism.line_buffer.text.chars().count())
    }

    fn type_text(&self, text: &str, mechanism: &mut Mechanism) {
        for c in text.chars() {
            if self.room(mechanism) == 0 {
                self.print_line(mechanism);
            }
            mechanism.line_buffer.character(c, &self.style());
        }
    }

    /// Adds a reading of the clock or the hours meter, which is dropped if it does not fit.
    fn type_field(&self, field: &str, mechanism: &mut Mechanism) {
        if field.len() <= self.room(mechanism) {
            self.type_text(field, mechanism);
        }
    }

    /// The paper's text shows a programmable character as its number in a circle.
    fn type_programmable(&self, index: usize, mechanism: &mut Mechanism) {
        if self.room(mechanism) == 0 {
            self.print_line(mechanism);
        }
        let (style, rows) = (self.style(), self.programmable[index]);
        let (width, height) = style.cell;
        let cell = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        let shape: Vec<_> = cell
            .filter(|(x, y)| rows[y * 10 / height] >> (5 - x * 6 / width) & 1 == 1)
            .collect();
        let name = ('①'..).nth(index).unwrap_or('?');
        mechanism.line_buffer.glyph(name, &shape, &style);
    }

    /// `ESC J`, the character's number, and its ten rows.
    fn load_programmable(&mut self, command: &[u8]) -> Result<(), NotDone> {
        let (number, rows) = (byte(command, 2)?, take(command, 3, 10)?);
        if !(b'1'..=b'8').contains(&number) || rows.iter().any(|row| row & 0x40 == 0) {
            return Err(NotDone::Fault("not a programmable character"));
        }
        self.programmable[usize::from(number - b'1')].copy_from_slice(rows);
        Ok(())
    }

    /// A meter that the option register has not switched on counts nothing.
    fn hours_meter(&self) -> String {
        let runs = self.registers.options & 0x80 != 0;
        format!("{:04}", if runs { self.hours } else { 0 })
    }

    fn graphic_byte(
        &mut self,
        mut blocks: Vec<u8>,
        code: u8,
        mechanism: &mut Mechanism,
    ) -> Result<(), NotDone> {
        match code {
            // The manuals make no exception for the CR that ends a row.
            CR if self.ignores_cr => {}
            CR => return self.print_graphic_line(&blocks, mechanism),
            LF => {
                self.print_graphic_line(&blocks, mechanism)?;
                mechanism.paper.feed(self.text_line_rows() - 1);
                return Ok(());
            }
            0..=LAST_SIZE_CODE if self.thermal => {}
            _ if code & 0x40 != 0 && blocks.len() < self.columns => blocks.push(code),
            _ => return Err(NotDone::Fault("not a block of a graphic line")),
        }
        self.graphic_line = Some(blocks);
        Ok(())
    }

    fn print_graphic_line(&self, blocks: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        let (hundredths_wide, tall) = match (self.coarse_dots, self.columns) {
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
            b'B' | b'b' => {}
            b'S' => self.clock.shows_seconds = true,
            b'D' => self.type_field(&self.clock.date(), mechanism),
            b'T' => self.type_field(&self.clock.time(), mechanism),
            b'U' => self.type_field(&self.clock.american_date(), mechanism),
            b'J' => self.load_programmable(command)?,
            b'G' => self.registers.options = hex_argument(mechanism)?,
            b'M' => self.registers.print_mode = hex_argument(mechanism)?,
            b'p' => send_hex(self.registers.options, mechanism),
            b'm' => send_hex(self.registers.print_mode, mechanism),
            b's' => mechanism.replies.push(byte(command, 2)?),
            // These printers are sent line ends after an interruption, which drop a lone ESC too.
            NUL | CR | LF => {}
            _ if self.thermal => return self.ft190_command(command, mechanism),
            _ => return self.f190_command(command, mechanism),
        }
        Ok(())
    }

    fn ft190_command(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        match command[1] {
            b'Q' | b'q' => self.underlined = command[1] == b'Q',
            b'X' | b'x' => {}
            b'a' => self.leading = hex_argument(mechanism)?.into(),
            b'K' => self.registers.more_options = hex_argument(mechanism)?,
            b'k' => send_hex(self.registers.more_options, mechanism),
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
            b'O' => mechanism.replies.extend(self.hours_meter().bytes()),
            b'o' => self.type_field(&self.hours_meter(), mechanism),
            b'H' => self.hours = 0,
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

/// The byte whose two hexadecimal digits wait in the line buffer, in front of their command.
fn hex_argument(mechanism: &mut Mechanism) -> Result<u8, NotDone> {
    let digits = std::mem::take(&mut mechanism.line_buffer).text;
    match u8::from_str_radix(&digits, 16) {
        Ok(value) if digits == format!("{value:02X}") => Ok(value),
        _ => Err(NotDone::Fault("the command follows two hexadecimal digits")),
    }
}

fn send_hex(value: u8, mechanism: &mut Mechanism) {
    mechanism.replies.extend(format!("{value:02X}").bytes());
}

fn print_barcode(command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
    let data = take(command, 7, byte(command, 6)?.into())?;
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
    let settings = BarSettings {
        label_place: LabelPlace::from_bits(options as u8 >> 2),
        ..BarSettings::new(height, module, 3 * module)
    };
    let barcode = Barcode::new(symbology, data, settings).ok_or(NO_BARCODE)?;
    if data.len() > longest || left + barcode.width() > mechanism.paper.width() {
        return Err(NO_BARCODE);
    }
    mechanism.barcode(&barcode, left);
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
            // The FT190 changes size only at the start of a line, and the F190 erases the line.
            0..=LAST_SIZE_CODE if self.thermal && !mechanism.line_buffer.is_empty() => {}
            code @ 0..=LAST_SIZE_CODE => {
                (self.size, mechanism.line_buffer) = (doubling(code), Default::default());
            }
            LF if mechanism.line_buffer.is_empty() => mechanism.paper.feed(self.text_line_rows()),
            CR if self.ignores_cr => {}
            CR | LF => self.print_line(mechanism),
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
                mechanism.line_buffer = Default::default();
                self.type_text(&self.clock.time(), mechanism);
                self.type_field(&format!(" {}", self.clock.date()), mechanism);
                self.print_line(mechanism);
            }
            SET_CLOCK => {
                let digits = std::mem::take(&mut mechanism.line_buffer).text;
                self.clock.set(&digits)?;
            }
            SEND_CLOCK => mechanism.replies.extend(self.clock.reading().bytes()),
            code @ 0x20.. => self.type_text(&CP437.character(code).to_string(), mechanism),
            code => {
                let index = PROGRAMMABLE_CODES.iter().position(|&known| known == code);
                self.type_programmable(index.ok_or(UNKNOWN)?, mechanism);
            }
        }
        Ok(())
    }

    fn is_inside_picture(&self) -> bool {
        self.graphic_line.is_some()
    }
}
