//! What Custom's F190 and FT190 have in common.

mod commands;
pub(super) mod f190;
pub(super) mod ft190;
mod options;
mod text;

use crate::driver::{CR, ESC, LF, Setup};
use crate::syntax::RawToken::{LineEnd, Picture, Setting};
use crate::syntax::{RawToken, Rest, Syntax, command, single_byte};

const FEED_LINES: u8 = 0x0b;
const HACCP: u8 = 0x80;
/// Upright printing (the manuals' "reverse"), then small characters, which give a feed a known
/// height.
const UPRIGHT_AND_SMALL: &[u8] = &[ESC, b'R', SMALL];
const SMALL: u8 = 0x04;
/// Starts a "graphic line", the manuals' name for one row of dots, sent as blocks of six.
const GRAPHIC_LINE: u8 = 0x11;
const BLANK_BLOCK: u8 = 0x40;

/// What ends a half-sent row or text line. The first CR may be swallowed by a lone ESC, and between
/// rows CR does nothing.
fn line_ends(setup: &Setup) -> &'static [u8] {
    if setup.line_end() == LF {
        &[CR, CR, LF]
    } else {
        &[CR, CR]
    }
}

/// Trailing blank blocks are left out, but a row has at least one.
fn blocks(ink_dots: usize) -> usize {
    ink_dots.div_ceil(6).max(1)
}

/// A row ends with CR. LF cannot stand in for it in CRLF mode, because it feeds a whole text line.
fn write_graphic_line(row: &[u8], blocks: usize, out: &mut Vec<u8>) {
    out.push(GRAPHIC_LINE);
    for x in (0..blocks * 6).step_by(6) {
        let pair = u16::from_be_bytes([row[x / 8], row.get(x / 8 + 1).copied().unwrap_or(0)]);
        out.push(BLANK_BLOCK | (pair >> (10 - x % 8)) as u8 & 0x3f);
    }
    out.push(CR);
}

/// The lengths of the commands. Some have their arguments in front, as digits, which are read as
/// text.
static F190_SYNTAX: Syntax = Syntax {
    read: read_f190,
    prefixes: &[ESC],
    line_end: &[CR],
    answer: None,
};

static FT190_SYNTAX: Syntax = Syntax {
    read: read_ft190,
    ..F190_SYNTAX
};

fn read_f190(bytes: &[u8]) -> Option<(RawToken, Rest)> {
    match *bytes {
        // Writes a memory block.
        [ESC, b'W'] => Some((Setting, Rest::Until(&[&[ESC, b'Z']]))),
        [ESC, b'E' | b'V'] => command(Setting, 1),
        _ => read_either(bytes),
    }
}

fn read_ft190(bytes: &[u8]) -> Option<(RawToken, Rest)> {
    match *bytes {
        // One row of 384 dots.
        [ESC, b'W'] => command(Picture, 48),
        // A barcode: its kind, height, place, options and length.
        [ESC, b'c', _, _, _, _, length] => command(Picture, length.into()),
        [ESC, b'c', ..] | [ESC, HACCP] => None,
        [ESC, HACCP, parameter] => {
            let digits = match parameter {
                b'1'..=b'5' | b'7' | b'9' => 1,
                b':' | b';' => 3,
                b'6' => 5,
                b'8' => 10,
                _ => 0,
            };
            command(Setting, digits)
        }
        _ => read_either(bytes),
    }
}

fn read_either(bytes: &[u8]) -> Option<(RawToken, Rest)> {
    match *bytes {
        [] | [ESC] => None,
        // A character of the user's own: its number and 10 rows.
        [ESC, b'J'] => command(Setting, 1 + 10),
        [ESC, b's'] => command(Setting, 1),
        [ESC, ..] => command(Setting, 0),
        [GRAPHIC_LINE] => Some((Picture, Rest::Until(&[&[CR], &[LF]]))),
        [CR | LF | FEED_LINES] => command(LineEnd, 0),
        [byte, ..] => single_byte(byte),
    }
}
