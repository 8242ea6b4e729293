//! The IPP 144-40 GE, with INTERFACE set to SERIAL. Underlining and rotation are read but not
//! drawn.

use std::time::Duration;

use super::*;
use crate::barcode::{self, Symbology::*};
use crate::font::code_page_437;

const CALL_TEXT: u8 = 0x03;
const EOT: u8 = 0x04;
const ENQ: u8 = 0x05;
const COLUMNS_48: u8 = 0x06;
const TAB: u8 = 0x09;
const FORM_FEED: u8 = 0x0c;
const COLUMNS_24: u8 = 0x12;
/// The manual's INVERSE and NORMAL print formats.
const TOP_DOWN: u8 = 0x14;
const BOTTOM_UP: u8 = 0x15;
const SEND_CLOCK: u8 = 0x17;
const PRINT_CLOCK: u8 = 0x1e;

const HEAD_DOTS: usize = 576;

/// The clock stands still.
const CLOCK: &str = "15.03.04          17:03:24";
const NATIONAL_CODES: &[u8] = b"#$@[\\]^`{|}~";

pub(crate) struct Ipp144 {
    /// What prints for each of [`NATIONAL_CODES`].
    national: &'static str,
    top_down: bool,
    /// A character's width and height in dots, before `size` magnifies them.
    cell: (usize, usize),
    size: (usize, usize),
    pitch: usize,
    /// The rows of `ESC A *` that have yet to come.
    raster_rows: usize,
    bar_height: usize,
    bar_module: usize,
    label: LabelPlace,
    /// The bytes of one column, and the columns.
    logo: Option<(usize, Vec<u8>)>,
}

impl Ipp144 {
    pub fn new(charset: &str) -> Option<Self> {
        let national = match charset {
            "ascii" | "cyrillic" => "#$@[\\]^`{|}~",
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
            top_down: false,
            cell: (12, 24),
            size: (1, 1),
            pitch: 30,
            raster_rows: 0,
            bar_height: 162,
            bar_module: 3,
            label: LabelPlace::default(),
            logo: None,
        })
    }

    fn type_text(&self, text: impl IntoIterator<Item = char>, mechanism: &mut Mechanism) {
        let cell = (self.cell.0 * self.size.0, self.cell.1 * self.size.1);
        text.into_iter()
            .for_each(|c| mechanism.character(c, cell, self.pitch));
    }

    fn character(&self, code: u8) -> char {
        let national = NATIONAL_CODES
            .iter()
            .zip(self.national.chars())
            .find(|(known, _)| **known == code);
        match code {
            0xf4 | 0xf5 => '│',
            0x7f | 0xff => '■',
            _ => national.map_or(code_page_437(code), |(_, c)| c),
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
                return if self.top_down {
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
            b'%' | b'-' | b'V' => _ = byte(command, 2)?,
            b'D' => _ = until_nul(command, 2)?,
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
            (b'!', size) if size & 0x88 == 0 => self.size = magnification(size),
            (b'H', place) => self.label = LabelPlace::from_bits(place),
            (b'h', height @ 1..) => self.bar_height = height.into(),
            (b'w', module @ 2..=6) => self.bar_module = module.into(),
            (b'k', kind @ 0..=6) => return self.barcode(kind, until_nul(command, 3)?, mechanism),
            (b'k', kind @ 65..=73) => {
                return self.barcode(
                    kind - 65,
                    take(command, 4, byte(command, 3)?.into())?,
                    mechanism,
                );
            }
            (b'*', width) => {
                let (width, height) = (usize::from(width), usize::from(byte(command, 3)?));
                if height > 48 || width * height > 1536 {
                    return Err(NotDone::Fault("the logo is too large"));
                }
                self.logo =
                    (height > 0).then_some((height, take(command, 4, width * height * 8)?.into()));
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

    fn barcode(&self, kind: u8, data: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        let symbology = [
            UpcA, UpcE, Ean13, Ean8, Code39, Itf, Codabar, Code93, Code128,
        ][usize::from(kind)];
        let data = String::from_utf8_lossy(data);
        let data = match symbology {
            Code128 => data.strip_prefix("{B").map(|data| data.replace("{{", "{")),
            _ => Some(data.into_owned()),
        };
        let thick = [5, 9, 11, 14, 18][self.bar_module - 2];
        let fits = |widths: &Vec<usize>| widths.iter().sum::<usize>() <= HEAD_DOTS;
        let widths = data
            .as_ref()
            .and_then(|data| barcode::widths(symbology, data, self.bar_module, thick))
            .filter(fits);
        let (Some(widths), Some(label), true) = (widths, data, mechanism.line_buffer.is_empty())
        else {
            mechanism.paper.feed(self.bar_height);
            return Err(NotDone::Fault("the barcode does not print"));
        };
        mechanism.barcode(&widths, 0, self.bar_height, &label, self.label);
        Ok(())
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
            // The manual does not say that CR feeds an empty text line, so here it does not.
            CR if mechanism.line_buffer.is_empty() => mechanism.line_buffer.x = 0,
            CR => mechanism.end_line(self.pitch, 0),
            TOP_DOWN => self.top_down = true,
            BOTTOM_UP => self.top_down = false,
            COLUMNS_48 => self.cell = (12, 24),
            COLUMNS_24 => self.cell = (24, 32),
            TAB => self.type_text(
                std::iter::repeat_n(' ', 8 - mechanism.line_buffer.text.chars().count() % 8),
                mechanism,
            ),
            SEND_CLOCK if byte(command, 1)? == CR => {
                mechanism.replies.extend(format!("\r\n{CLOCK}\r\n").bytes())
            }
            PRINT_CLOCK => self.type_text(CLOCK.chars(), mechanism),
            CALL_TEXT => match &command[1..] {
                [number @ .., CR] => {
                    self.type_text(
                        format!("Stored text {}", String::from_utf8_lossy(number)).chars(),
                        mechanism,
                    );
                    mechanism.end_line(self.pitch, 0);
                }
                [] | [b'0'..=b'9'] | [b'0'..=b'9', b'0'..=b'9'] => {
                    return Err(NotDone::NeedsBytes(command.len() + 1));
                }
                _ => return Err(NotDone::Fault("not the number of a stored text")),
            },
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
    }
}
