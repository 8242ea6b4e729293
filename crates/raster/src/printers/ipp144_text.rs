//! The IPP 144's characters.

use super::ipp144::{TOP_DOWN, deselect};
use crate::driver::text::TextLanguage;
use crate::driver::{CR, ESC, GS, Setup, charset};
use crate::options::Charset;

const COLUMNS_48: u8 = 0x06;
const COLUMNS_24: u8 = 0x12;

pub(super) struct Ipp144Text;

/// The argument of `GS !` for the widths that have no control code of their own.
fn magnification(setup: &Setup) -> Option<u8> {
    match setup.columns {
        16 => Some(0x22),
        8 => Some(0x55),
        _ => None,
    }
}

impl TextLanguage for Ipp144Text {
    fn opening(&self, setup: &Setup) -> Vec<u8> {
        let mut out = setup.language().select(setup);
        out.push(TOP_DOWN);
        out.push(if setup.columns == 24 {
            COLUMNS_24
        } else {
            COLUMNS_48
        });
        out.extend([GS, b'!', magnification(setup).unwrap_or(0)]);
        out.extend([ESC, b'3', 24]);
        out
    }

    fn closing(&self, setup: &Setup) -> Vec<u8> {
        let mut out = Vec::new();
        if setup.columns != 48 {
            out.extend([COLUMNS_48, GS, b'!', 0]);
        }
        out.extend([ESC, b'2']);
        out.extend(deselect(setup));
        out
    }

    fn after_text(&self, _setup: &Setup) -> Vec<u8> {
        vec![COLUMNS_48]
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
        if setup.columns == 24 {
            32
        } else {
            24 * 48 / setup.columns as u32
        }
    }

    fn text_line(&self, _setup: &Setup, codes: &[u8]) -> Vec<u8> {
        [if codes.is_empty() { b" " } else { codes }, &[CR]].concat()
    }
}
