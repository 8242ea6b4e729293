//! The IPP 144-40 GE, with INTERFACE set to SERIAL. Underlining and rotation are read but not drawn.

use std::time::Duration;

use super::*;
use crate::barcode::{self, Symbology::*};
use crate::font::code_page_437;

/// The clock stands still.
const CLOCK: &str = "15.03.04          17:03:24";
const NATIONAL_CODES: &[u8] = b"#$@[\\]^`{|}~";

pub(crate) struct Ipp144 {
    /// What prints for each of [`NATIONAL_CODES`].
    national: &'static str,
    top_down: bool,
    cell: (usize, usize),
    size: (usize, usize),
    pitch: usize,
    raster_rows: usize,
    bar_height: usize,
    bar_module: usize,
    label: (bool, bool),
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
            label: (false, false),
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

    fn escape(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), Stop> {
        match byte(command, 1)? {
            b'A' => match byte(command, 2)? {
                b'*' if mechanism.line.is_empty() && mechanism.line.x == 0 => {
                    self.raster_rows = number(command, 3)?
                }
                b'*' => return Err(Stop::Fault("ESC A * away from the start of a line")),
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
                mechanism.line.x = Some(number(command, 2)?)
                    .filter(|&x| x < 576)
                    .unwrap_or(mechanism.line.x)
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

    fn group(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), Stop> {
        let name = byte(command, 1)?;
        if !b"!Hhwk*/".contains(&name) {
            return if name == NUL { Ok(()) } else { Err(UNKNOWN) };
        }
        match (name, byte(command, 2)?) {
            (b'!', size) if size & 0x88 == 0 => self.size = magnification(size),
            (b'H', place) => self.label = (place & 1 != 0, place & 2 != 0),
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
                    return Err(Stop::Fault("the logo is too large"));
                }
                self.logo =
                    (height > 0).then_some((height, take(command, 4, width * height * 8)?.into()));
            }
            (b'/', 0..=3 | 48..=51) => self.print_logo(command[2], mechanism),
            (_, NUL) => {}
            _ => return Err(Stop::Fault("an argument is out of range")),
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
            mechanism.raster_row(
                &row,
                0,
                (usize::from(mode & 1) + 1, usize::from(mode >> 1 & 1) + 1),
            );
        }
    }

    fn barcode(&self, kind: u8, data: &[u8], mechanism: &mut Mechanism) -> Result<(), Stop> {
        let symbology = [
            UpcA, UpcE, Ean13, Ean8, Code39, Itf, Codabar, Code93, Code128,
        ][usize::from(kind)];
        let data = String::from_utf8_lossy(data);
        let data = match symbology {
            Code128 => data.strip_prefix("{B").map(|data| data.replace("{{", "{")),
            _ => Some(data.into_owned()),
        };
        let thick = [5, 9, 11, 14, 18][self.bar_module - 2];
        let bars = data.and_then(|data| {
            Some((
                barcode::widths(symbology, &data, self.bar_module, thick)?,
                data,
            ))
        });
        let bars = bars
            .filter(|(widths, _)| widths.iter().sum::<usize>() <= 576 && mechanism.line.is_empty());
        let Some((widths, label)) = bars else {
            mechanism.paper.feed(self.bar_height);
            return Err(Stop::Fault("the barcode does not print"));
        };
        mechanism.barcode(&widths, 0, self.bar_height, &label, self.label);
        Ok(())
    }
}

impl Language for Ipp144 {
    fn execute(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), Stop> {
        if self.raster_rows > 0 {
            mechanism.raster_row(take(command, 0, 72)?, 0, (1, 1));
            self.raster_rows -= 1;
            return Ok(());
        }
        match command[0] {
            ESC => self.escape(command, mechanism)?,
            GS => self.group(command, mechanism)?,
            // The manual does not say that CR feeds an empty line, so here it does not.
            CR if mechanism.line.is_empty() => mechanism.line.x = 0,
            CR => mechanism.end_line(self.pitch, 0),
            0x14 | 0x15 => self.top_down = command[0] == 0x14,
            0x06 => self.cell = (12, 24),
            0x12 => self.cell = (24, 32),
            0x09 => self.type_text(
                std::iter::repeat_n(' ', 8 - mechanism.line.text.chars().count() % 8),
                mechanism,
            ),
            0x17 if byte(command, 1)? == CR => {
                mechanism.replies.extend(format!("\r\n{CLOCK}\r\n").bytes())
            }
            0x1e => self.type_text(CLOCK.chars(), mechanism),
            0x03 => match &command[1..] {
                [number @ .., CR] => {
                    self.type_text(
                        format!("Stored text {}", String::from_utf8_lossy(number)).chars(),
                        mechanism,
                    );
                    mechanism.end_line(self.pitch, 0);
                }
                [] | [b'0'..=b'9'] | [b'0'..=b'9', b'0'..=b'9'] => {
                    return Err(Stop::Needs(command.len() + 1));
                }
                _ => return Err(Stop::Fault("not the number of a stored text")),
            },
            // A printer without an address prints whatever is on the line.
            0x05 if matches!(take(command, 1, 2)?, [0x31..=0x4f, 0x05] | [_, NUL]) => {}
            NUL | 0x04 | LF | 0x0c => {}
            code @ 0x20.. => self.type_text([self.character(code)], mechanism),
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }

    fn is_inside_picture(&self) -> bool {
        self.raster_rows > 0
    }

    fn silence(&mut self, length: Duration, mechanism: &mut Mechanism) {
        if length.as_secs() >= 3 && !mechanism.line.text.is_empty() {
            mechanism.end_line(self.pitch, 0);
        }
    }
}
