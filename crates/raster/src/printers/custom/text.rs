//! The characters that Custom's F190 and FT190 have in common.

use super::SMALL;
use crate::driver::{ESC, LF, Setup, charset};
use crate::text::Size;

/// The codes of the first font that the manuals call non-standard.
const NON_STANDARD: &[u8] = b"`{|}~\x8d\xed\xfa";
/// The other font, which the printer's keys can choose, is Cyrillic in its upper half.
const FIRST_FONT: [u8; 2] = [ESC, b'B'];

/// The manuals' character tables are illegible. Their standard is assumed to be code page 437.
pub(super) fn character(setup: &Setup, c: char) -> Option<u8> {
    charset::ascii(c)
        .or_else(|| charset::cp437_upper(c).filter(|_| !setup.seven_bits))
        .filter(|code| !NON_STANDARD.contains(code))
}

pub(super) fn size(size: Size) -> Option<Vec<u8>> {
    match size {
        Size::NORMAL => Some(vec![SMALL]),
        Size::TALL => Some(vec![0x02]),
        Size::LARGE => Some(vec![0x03]),
        _ => None,
    }
}

/// The codes of a line, after the choice of the font if they depend on it.
pub(super) fn with_font(codes: &[u8]) -> Vec<u8> {
    let font: &[u8] = if codes.is_ascii() { &[] } else { &FIRST_FONT };
    [font, codes].concat()
}

/// CR does nothing on an empty text line.
pub(super) fn end_line(setup: &Setup, mut codes: Vec<u8>) -> Vec<u8> {
    let end = if codes.is_empty() {
        LF
    } else {
        setup.line_end()
    };
    codes.push(end);
    codes
}
