//! The lengths of the IPP 144's own commands.

use super::RawToken::{LineEnd, Picture, Setting};
use super::{RawToken, Rest, Syntax, UNTIL_NUL, band, command, single_byte, word};
use crate::driver::{CR, ESC, GS};

const STORED_TEXT: u8 = 0x03;
const SELECT: u8 = 0x05;
const ROW_BYTES: u64 = 72;

pub(crate) static IPP144: Syntax = Syntax {
    read,
    prefixes: &[ESC, GS],
    line_end: &[CR],
    answer: None,
};

fn read(bytes: &[u8]) -> Option<(RawToken, Rest)> {
    match *bytes {
        [ESC, b'A', b'*', low, high] => command(Picture, word(low, high) * ROW_BYTES),
        [ESC, b'*', mode, low, high] => band(mode, word(low, high)),
        [GS, b'*', width, height] => command(Picture, u64::from(width) * u64::from(height) * 8),
        [GS, b'k', 0..65] => Some((Picture, UNTIL_NUL)),
        [GS, b'k', _, length] => command(Picture, length.into()),
        [] | [ESC | GS] | [ESC, b'A'] | [ESC, b'A', b'*', ..] => None,
        [ESC | GS, b'*', ..] | [GS, b'k', ..] => None,
        [ESC, b'D'] => Some((Setting, UNTIL_NUL)),
        [ESC, b'$'] | [SELECT] => command(Setting, 2),
        [ESC, b'%' | b'-' | b'3' | b'V'] | [GS, b'!' | b'H' | b'h' | b'w'] => command(Setting, 1),
        [GS, b'/'] => command(Picture, 1),
        [ESC | GS, ..] => command(Setting, 0),
        // A stored text's number is read like text, up to the CR that prints it.
        [STORED_TEXT] => command(RawToken::Text, 0),
        [CR] => command(LineEnd, 0),
        [byte, ..] => single_byte(byte),
    }
}
