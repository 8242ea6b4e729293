//! What Custom's F190 and FT190 have in common.

use super::{ESC, LF, Setup, charset};

/// Upright printing (the manuals' "reverse"), then small characters, which give a feed a known height.
pub(super) const UPRIGHT_AND_SMALL: &[u8] = &[ESC, b'R', SMALL];
pub(super) const SMALL: u8 = 0x04;
/// Starts a "graphic line", the manuals' name for one row of dots, sent as blocks of six.
pub(super) const GRAPHIC_LINE: u8 = 0x11;
pub(super) const BLANK_BLOCK: u8 = 0x40;

/// Trailing blank blocks are left out, but a row has at least one.
pub(super) fn blocks(ink_dots: usize) -> usize {
    ink_dots.div_ceil(6).max(1)
}

pub(super) fn write_graphic_line(setup: &Setup, row: &[u8], blocks: usize, out: &mut Vec<u8>) {
    out.push(GRAPHIC_LINE);
    for x in (0..blocks * 6).step_by(6) {
        let pair = u16::from_be_bytes([row[x / 8], row.get(x / 8 + 1).copied().unwrap_or(0)]);
        out.push(BLANK_BLOCK | (pair >> (10 - x % 8)) as u8 & 0x3f);
    }
    out.push(setup.line_end());
}

/// The manuals' character tables are illegible, and they call these five codes non-standard.
pub(super) fn character(c: char) -> Option<u8> {
    charset::ascii(c).filter(|code| !b"`{|}~".contains(code))
}

/// CR does nothing on an empty text line.
pub(super) fn text_line(setup: &Setup, codes: &[u8]) -> Vec<u8> {
    let end = if codes.is_empty() {
        LF
    } else {
        setup.line_end()
    };
    [codes, &[end]].concat()
}
