//! The characters of ESC/POS printers.

use oem_cp::code_table::{DECODING_TABLE_CP852, DECODING_TABLE_CP858, DECODING_TABLE_CP866};

use crate::driver::text::{self, Cell, CodePage, TextLanguage};
use crate::driver::{ESC, LF, Setup, charset};
use crate::options::Packing;
use crate::text::{Size, Typed};

/// `FS .`. Many printers start in a mode in which two high bytes are one Chinese character.
const END_KANJI: [u8; 2] = [0x1c, b'.'];
/// `ESC R 0`. `ESC @` returns to the printer's own national set, which may have letters in place of
/// `#`, `$`, `@` and the brackets.
const PLAIN_ASCII: [u8; 3] = [ESC, b'R', 0];
const LINE_ROWS: u8 = 30;

/// Epson's numbers. Other makers are assumed to share these four, and differ on the higher ones.
const CODE_PAGES: &[CodePage] = &[
    CodePage {
        number: 16,
        code: charset::windows_1252_upper,
    },
    CodePage {
        number: 17,
        code: |c| charset::upper_half(&DECODING_TABLE_CP866, c),
    },
    CodePage {
        number: 18,
        code: |c| charset::upper_half(&DECODING_TABLE_CP852, c),
    },
    CodePage {
        number: 19,
        code: |c| charset::upper_half(&DECODING_TABLE_CP858, c),
    },
];

pub(super) struct EscPosText;

impl TextLanguage for EscPosText {
    fn opening(&self, setup: &Setup) -> Vec<u8> {
        let mut out = setup.language().opening(setup);
        out.extend(END_KANJI);
        out.extend(PLAIN_ASCII);
        out.extend(self.select_code_page(0));
        out
    }

    fn closing(&self, setup: &Setup) -> Vec<u8> {
        setup.language().closing(setup)
    }

    fn character(&self, setup: &Setup, c: char) -> Option<u8> {
        charset::ascii(c).or_else(|| charset::cp437_upper(c).filter(|_| !setup.seven_bits))
    }

    fn other_code_pages(&self, setup: &Setup) -> &'static [CodePage] {
        if setup.seven_bits { &[] } else { CODE_PAGES }
    }

    fn select_code_page(&self, number: u8) -> Vec<u8> {
        vec![ESC, b't', number]
    }

    /// Drawn characters are narrower where whole bytes of dots fall short of the head's last column.
    fn cell(&self, setup: &Setup) -> Cell {
        let dots = (setup.head.dots / setup.columns).min(12);
        Cell { dots, rows: 24 }
    }

    fn size(&self, _setup: &Setup, size: Size) -> Option<Vec<u8>> {
        text::magnify(size.wide, size.tall)
    }

    fn small_font(&self, is_small: bool) -> Option<Vec<u8>> {
        Some(vec![ESC, b'M', is_small.into()])
    }

    fn bold(&self, is_on: bool) -> Option<Vec<u8>> {
        Some(vec![ESC, b'E', is_on.into()])
    }

    fn underline(&self, is_on: bool) -> Option<Vec<u8>> {
        Some(vec![ESC, b'-', is_on.into()])
    }

    fn code_128(&self, setup: &Setup, data: &str, rows: u8) -> Option<Typed> {
        let mut code = text::code_128(setup, data, rows)?;
        code.commands = [&[ESC, b'a', 1], &code.commands[..], &[ESC, b'a', 0]].concat();
        Some(code)
    }

    fn text_line_rows(&self, _setup: &Setup) -> u32 {
        LINE_ROWS.into()
    }

    /// A job that may have bands keeps their line pitch between its text lines.
    fn text_line(&self, setup: &Setup, codes: &[u8]) -> Vec<u8> {
        if setup.packing == Packing::Plain {
            [codes, &[LF]].concat()
        } else {
            [&[ESC, b'3', LINE_ROWS], codes, &[LF, ESC, b'3', 24]].concat()
        }
    }
}
