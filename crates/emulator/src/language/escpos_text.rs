//! The characters of an ESC/POS printer: fonts, styles, code pages and tabs.

use super::{NUL, NotDone, UNKNOWN, byte, default_tabs, tab_stops, take, underline_rows};
use crate::code_page::{CP437, CodePage, NO_NATIONAL_SET};
use crate::style::{Rotation, Style};

pub(super) const FONT_A: (usize, usize) = (12, 24);
pub(super) const FONT_B: (usize, usize) = (9, 17);
const KANJI_FONT: (usize, usize) = (24, 24);

/// The sets of `ESC R`, by their numbers.
const NATIONAL_SETS: [&str; 14] = [
    NO_NATIONAL_SET,
    "#$à°ç§^`éùè¨",
    "#$§ÄÖÜ^`äöüß",
    "£$@[\\]^`{|}~",
    "#$@ÆØÅ^`æøå~",
    "#¤ÉÄÖÅÜéäöåü",
    "#$@°\\é^ùàòèì",
    "₧$@¡Ñ¿^`¨ñ}~",
    "#$@[¥]^`{|}~",
    "#¤ÉÆØÅÜéæøåü",
    "#$ÉÆØÅÜéæøåü",
    "#$á¡Ñ¿é`íñóú",
    "#$á¡Ñ¿éüíñóú",
    "#$@[₩]^`{|}~",
];

pub(crate) fn national_set(number: u8) -> Option<&'static str> {
    NATIONAL_SETS.get(usize::from(number)).copied()
}

pub(super) struct Text {
    pub style: Style,
    pub tabs: Vec<usize>,
    code_page: CodePage,
    national: &'static str,
    /// A byte from 0x80 up and the byte after it are one Chinese character.
    kanji_mode: bool,
}

impl Text {
    pub fn new(kanji_mode: bool, national: &'static str) -> Self {
        Self {
            style: Style::plain(FONT_A),
            tabs: default_tabs(FONT_A.0),
            code_page: CP437,
            national,
            kanji_mode,
        }
    }

    /// The character that `bytes` stand for, and how it prints.
    pub fn character(&self, bytes: &[u8]) -> Result<(char, Style), NotDone> {
        if self.kanji_mode && !bytes[0].is_ascii() {
            let (text, _) = encoding_rs::GBK.decode_without_bom_handling(take(bytes, 0, 2)?);
            let style = Style {
                cell: KANJI_FONT,
                ..self.style
            };
            return Ok((text.chars().next().unwrap_or('?'), style));
        }
        let c = self.code_page.national_character(self.national, bytes[0]);
        Ok((c, self.style))
    }

    pub fn esc_command(&mut self, command: &[u8]) -> Result<(), NotDone> {
        let font = |is_b| if is_b { FONT_B } else { FONT_A };
        let argument = || byte(command, 2);
        let style = &mut self.style;
        match command[1] {
            b'!' => {
                let mode = usize::from(argument()?);
                style.cell = font(mode & 1 == 1);
                style.bold = mode >> 3 & 1 == 1;
                style.size = ((mode >> 5 & 1) + 1, (mode >> 4 & 1) + 1);
                style.underline = mode >> 7;
            }
            // A thermal head prints emphasis and double strike alike.
            b'E' | b'G' => style.bold = argument()? & 1 == 1,
            b'-' => style.underline = underline_rows(argument()?)?,
            b'M' => style.cell = font(argument()? & 3 != 0),
            b'V' if argument()? & 3 == 0 => style.rotation = Rotation::None,
            b'V' => style.rotation = Rotation::Right,
            b'D' => self.tabs = tab_stops(command, style)?,
            b't' => {
                let page = CodePage::of_epson(argument()?);
                self.code_page = page.ok_or(NotDone::Fault("no such code page"))?;
            }
            b'R' => {
                let set = national_set(argument()?);
                self.national = set.ok_or(NotDone::Fault("no such national set"))?;
            }
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }

    pub fn fs_command(&mut self, command: &[u8]) -> Result<(), NotDone> {
        match byte(command, 1)? {
            b'&' => self.kanji_mode = true,
            b'.' => self.kanji_mode = false,
            // The styles of Kanji characters.
            b'!' | b'-' | b'C' | b'W' => _ = byte(command, 2)?,
            b'S' => _ = take(command, 2, 2)?,
            NUL => {}
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }
}
