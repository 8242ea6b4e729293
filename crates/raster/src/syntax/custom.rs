//! The lengths of the commands of Custom's F190 and FT190.
//!
//! Some of their commands have their arguments in front, as digits. Those are read as text.

use super::RawToken::{LineEnd, Picture, Setting};
use super::{RawToken, Rest, Syntax, command, single_byte};
use crate::driver::{CR, ESC, LF};

const FEED_LINES: u8 = 0x0b;
const GRAPHIC_ROW: u8 = 0x11;
const HACCP: u8 = 0x80;

pub(crate) static F190: Syntax = Syntax {
    read: read_f190,
    prefixes: &[ESC],
    line_end: &[CR],
    answer: None,
};

pub(crate) static FT190: Syntax = Syntax {
    read: read_ft190,
    ..F190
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
        [GRAPHIC_ROW] => Some((Picture, Rest::Until(&[&[CR], &[LF]]))),
        [CR | LF | FEED_LINES] => command(LineEnd, 0),
        [byte, ..] => single_byte(byte),
    }
}
