//! The IPP 144-40 GE, with its menu set to SERIAL, INVERSE and 48 characters.

use std::time::Duration;

use super::*;
use crate::barcode::{BarSettings, Barcode, LabelPlace};
use crate::code_page::{CP437, NO_NATIONAL_SET};
use crate::style::Rotation;

const CALL_TEXT: u8 = 0x03;
const EOT: u8 = 0x04;
const ENQ: u8 = 0x05;
const COLUMNS_48: u8 = 0x06;
const TAB: u8 = 0x09;
const COLUMNS_24: u8 = 0x12;
/// The manual's INVERSE and NORMAL print formats.
const TOP_DOWN: u8 = 0x14;
const BOTTOM_UP: u8 = 0x15;
const SEND_CLOCK: u8 = 0x17;
const PRINT_CLOCK: u8 = 0x1e;

const HEAD_DOTS: usize = 576;

/// The clock stands still.
const CLOCK: &str = "15.03.04          17:03:24";
const FONT_48: (usize, usize) = (12, 24);
const FONT_24: (usize, usize) = (24, 32);
/// The wide bar that goes with each narrow one, from 2 dots up.
const THICK_BARS: [usize; 5] = [5, 9, 11, 14, 18];
/// After so long a silence, the last line has left the buffer.
const LINE_TIME: Duration = Duration::from_millis(67);

/// The stored texts 7 and 8 are a block, and each has a field for a value. The others have none.
const BLOCK_NUMBER: &[u8] = b"7";
const BLOCK: &[&str] = &["Ambient * °C", "Burn-in * °C"];

pub(crate) struct Ipp144 {
    national: &'static str,
    /// The last print direction that has taken effect. Graphics must ask for top-down, because a
    /// real printer's menu may say otherwise.
    direction: Option<u8>,
    style: Style,
    tabs: Vec<usize>,
    pitch: usize,
    /// The rows that had been fed when the buffer last ran empty.
    rows_at_rest: usize,
    /// The rows of `ESC A *` that have yet to come.
    raster_rows: usize,
    bars: BarSettings,
    /// The stored texts that have been called and wait for a value each.
    waiting_texts: &'static [&'static str],
    value: String,
    /// The bytes of one column, and the columns.
    logo: Option<(usize, Vec<u8>)>,
}

impl Ipp144 {
    pub fn new(charset: &str) -> Option<Self> {
        let national = match charset {
            "ascii" | "cyrillic" => NO_NATIONAL_SET,
            "german" => "#$§ÄÖÜ^`äöüß",
            "swedish" | "finnish" => "#¤ÉÄÖÅÜéäöåü",
            "french" => "#$à°ç§^`éùè¨",
            "danish" => "#$ÉÆØÅÜéæøåü",
            "norwegian" => "#¤ÉÆØÅÜéæøåü",
            "spanish" => "#$á¡Ñ¿é`íñóú",
            "uk" | "english" => "£$@[\\]^`{|}~",
            _ => return None,
        };
        Some(Self {
            national,
            direction: None,
            style: Style::plain(FONT_48),
            tabs: default_tabs(FONT_48.0),
            pitch: 30,
            rows_at_rest: 0,
            raster_rows: 0,
            bars: BarSettings::new(162, 3, THICK_BARS[1]),
            waiting_texts: &[],
            value: String::new(),
            logo: None,
        })
    }

    fn type_text(&self, text: impl IntoIterator<Item = char>, mechanism: &mut Mechanism) {
        for c in text {
            mechanism.character(c, &self.style, self.pitch);
        }
    }

    fn print_line(&self, text: &str, mechanism: &mut Mechanism) {
        self.type_text(text.chars(), mechanism);
        mechanism.end_line(self.pitch, 0);
    }

    fn character(&self, code: u8) -> char {
        match code {
            0xf4 | 0xf5 => '│',
            0x7f | 0xff => '■',
            _ => CP437.national_character(self.national, code),
        }
    }

    /// The codes for the width and the direction work only with an empty buffer (section 6.1).
    fn choose_format(&mut self, code: u8, mechanism: &Mechanism) {
        let is_buffer_empty =
            mechanism.paper.rows_fed() == self.rows_at_rest && mechanism.line_buffer.is_empty();
        match code {
            TOP_DOWN if self.direction.is_none() => self.direction = Some(code),
            _ if !is_buffer_empty => {}
            COLUMNS_48 => self.style.cell = FONT_48,
            COLUMNS_24 => self.style.cell = FONT_24,
            _ => self.direction = Some(code),
        }
    }

    fn call_text(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        match &command[1..] {
            [number @ .., CR] if number == BLOCK_NUMBER => self.waiting_texts = BLOCK,
            [number @ .., CR] => {
                let number = String::from_utf8_lossy(number);
                self.print_line(&format!("Stored text {number}"), mechanism);
            }
            [] | [b'0'..=b'9'] | [b'0'..=b'9', b'0'..=b'9'] => {
                return Err(NotDone::NeedsBytes(command.len() + 1));
            }
            _ => return Err(NotDone::Fault("not the number of a stored text")),
        }
        Ok(())
    }

    /// Takes a byte of the value for the first of the waiting texts.
    fn value_byte(&mut self, code: u8, mechanism: &mut Mechanism) {
        if code == CR {
            let line = self.waiting_texts[0].replace('*', &std::mem::take(&mut self.value));
            self.print_line(&line, mechanism);
            self.waiting_texts = &self.waiting_texts[1..];
        } else if self.value.chars().count() < 6 {
            self.value.push(self.character(code));
        }
    }

    fn esc_command(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        match byte(command, 1)? {
            b'A' => match byte(command, 2)? {
                b'*' if mechanism.line_buffer.is_empty() && mechanism.line_buffer.x == 0 => {
                    self.raster_rows = number(command, 3)?
                }
                b'*' => return Err(NotDone::Fault("ESC A * away from the start of a line")),
                NUL => {}
                _ => return Err(UNKNOWN),
            },
            b'*' => {
                bit_image(command, mechanism, receipt_mode)?;
                return if self.direction == Some(TOP_DOWN) {
                    Ok(())
                } else {
                    Err(WRONG_DIRECTION)
                };
            }
            b'$' => {
                let x = number(command, 2)?;
                if x < HEAD_DOTS {
                    mechanism.line_buffer.x = x;
                }
            }
            b'2' => self.pitch = 30,
            b'3' => self.pitch = byte(command, 2)?.into(),
            b'%' => _ = byte(command, 2)?,
            b'-' => self.style.underline = underline_rows(byte(command, 2)?)?,
            b'V' => {
                self.style.rotation = match byte(command, 2)? & 3 {
                    1 => Rotation::Right,
                    3 => Rotation::Left,
                    _ => Rotation::None,
                }
            }
            b'D' => self.tabs = tab_stops(command, &self.style)?,
            NUL => {}
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }

    fn gs_command(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        let name = byte(command, 1)?;
        if !b"!Hhwk*/".contains(&name) {
            return if name == NUL { Ok(()) } else { Err(UNKNOWN) };
        }
        match (name, byte(command, 2)?) {
            (b'!', size) if size & 0x88 == 0 => self.style.size = magnification(size),
            (b'H', place) => self.bars.label_place = LabelPlace::from_bits(place),
            (b'h', height @ 1..) => self.bars.height = height.into(),
            (b'w', thin @ 2..=6) => {
                self.bars.thin = thin.into();
                self.bars.thick = THICK_BARS[self.bars.thin - 2];
            }
            (b'k', _) => self.barcode(command, mechanism)?,
            (b'*', width) => {
                let (width, height) = (usize::from(width), usize::from(byte(command, 3)?));
                if height > 48 || width * height > 1536 {
                    return Err(NotDone::Fault("the logo is too large"));
                }
                self.logo =
                    (height > 0).then_some((height, take(command, 4, width * height * 8)?.into()));
            }
            (b'/', _) if !mechanism.line_buffer.is_empty() => {
                return Err(NotDone::Fault("GS / away from the start of a line"));
            }
            (b'/', 0..=3 | 48..=51) => self.print_logo(command[2], mechanism),
            (_, NUL) => {}
            _ => return Err(NotDone::Fault("an argument is out of range")),
        }
        Ok(())
    }

    fn print_logo(&self, mode: u8, mechanism: &mut Mechanism) {
        let Some((height, columns)) = &self.logo else {
            return;
        };
        for y in 0..height * 8 {
            let dot = |column: &[u8]| column[y / 8] >> (7 - y % 8) & 1;
            let eight = |block: &[u8]| {
                block
                    .chunks(*height)
                    .fold(0, |dots, column| dots << 1 | dot(column))
            };
            let row: Vec<u8> = columns.chunks(8 * height).map(eight).collect();
            mechanism.raster_row(&row, 0, doubling(mode));
        }
    }

    fn barcode(&self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        let (symbology, data) = barcode_arguments(command)?;
        match Barcode::new(symbology, data, self.bars) {
            Some(barcode) if barcode.width() <= HEAD_DOTS && mechanism.line_buffer.is_empty() => {
                mechanism.barcode(&barcode, 0);
                Ok(())
            }
            _ => {
                mechanism.paper.feed(self.bars.height);
                Err(NO_BARCODE)
            }
        }
    }
}

impl Language for Ipp144 {
    fn execute(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        if self.raster_rows > 0 {
            mechanism.raster_row(take(command, 0, HEAD_DOTS / 8)?, 0, (1, 1));
            self.raster_rows -= 1;
            return Ok(());
        }
        match command[0] {
            ESC => self.esc_command(command, mechanism)?,
            GS => self.gs_command(command, mechanism)?,
            code @ (CR | 0x20..) if !self.waiting_texts.is_empty() => {
                self.value_byte(code, mechanism)
            }
            // The manual does not say that CR feeds an empty text line, so here it does not.
            CR if mechanism.line_buffer.is_empty() => mechanism.line_buffer.x = 0,
            CR => mechanism.end_line(self.pitch, 0),
            code @ (TOP_DOWN | BOTTOM_UP | COLUMNS_48 | COLUMNS_24) => {
                self.choose_format(code, mechanism)
            }
            TAB => mechanism.line_buffer.tab(&self.tabs, &self.style),
            SEND_CLOCK if byte(command, 1)? == CR => {
                mechanism.replies.extend(format!("\r\n{CLOCK}\r\n").bytes())
            }
            PRINT_CLOCK => self.type_text(CLOCK.chars(), mechanism),
            CALL_TEXT => self.call_text(command, mechanism)?,
            // A printer without an address prints whatever is on the serial line.
            ENQ if matches!(take(command, 1, 2)?, [0x31..=0x4f, ENQ] | [_, NUL]) => {}
            NUL | EOT | LF | FORM_FEED => {}
            code @ 0x20.. => self.type_text([self.character(code)], mechanism),
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }

    fn is_inside_picture(&self) -> bool {
        self.raster_rows > 0
    }

    fn silence(&mut self, length: Duration, mechanism: &mut Mechanism) {
        if length.as_secs() >= 3 && !mechanism.line_buffer.text.is_empty() {
            mechanism.end_line(self.pitch, 0);
        }
        if length >= LINE_TIME {
            self.rows_at_rest = mechanism.paper.rows_fed();
        }
    }
}
