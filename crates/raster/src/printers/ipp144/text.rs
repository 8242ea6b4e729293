//! The IPP 144's characters.

use super::{TOP_DOWN, deselect};
use crate::driver::text::{self, TextLanguage};
use crate::driver::{CR, ESC, GS, Setup, charset};
use crate::options::Charset;
use crate::text::{Size, Typed};

const COLUMNS_48: u8 = 0x06;

pub(super) struct Ipp144Text;

/// How many times a character is magnified for the job's columns.
///
/// The printer obeys its own codes for widths only while its buffer is empty, so `GS !` does this.
fn magnification(setup: &Setup) -> usize {
    48 / setup.columns
}

impl TextLanguage for Ipp144Text {
    fn opening(&self, setup: &Setup) -> Vec<u8> {
        let mut out = setup.language().select(setup);
        out.extend([TOP_DOWN, COLUMNS_48]);
        out.extend(self.size(setup, Size::NORMAL).unwrap_or_default());
        out.extend(self.underline(false).unwrap_or_default());
        out.extend([ESC, b'3', 24]);
        out
    }

    fn closing(&self, setup: &Setup) -> Vec<u8> {
        let mut out = Vec::new();
        if setup.columns != 48 {
            out.extend([GS, b'!', 0]);
        }
        out.extend([ESC, b'2']);
        out.extend(deselect(setup));
        out
    }

    fn size(&self, setup: &Setup, size: Size) -> Option<Vec<u8>> {
        let usual = magnification(setup);
        text::magnify(usual * size.wide, usual * size.tall)
    }

    fn underline(&self, is_on: bool) -> Option<Vec<u8>> {
        Some(vec![ESC, b'-', is_on.into()])
    }

    fn code_128(&self, setup: &Setup, data: &str, rows: u8) -> Option<Typed> {
        text::code_128(setup, data, rows)
    }

    fn character(&self, setup: &Setup, c: char) -> Option<u8> {
        // The manual has no table of the Cyrillic set, and 0xf4 and 0xf5 differ from code page 437.
        let has_upper_half = !setup.seven_bits && setup.charset != Charset::Cyrillic;
        let upper = || {
            charset::cp437_upper(c).filter(|code| has_upper_half && !matches!(code, 0xf4 | 0xf5))
        };
        charset::national(setup.charset, c).or_else(upper)
    }

    fn text_line_rows(&self, setup: &Setup) -> u32 {
        24 * magnification(setup) as u32
    }

    fn text_line(&self, _setup: &Setup, codes: &[u8]) -> Vec<u8> {
        [if codes.is_empty() { b" " } else { codes }, &[CR]].concat()
    }
}
