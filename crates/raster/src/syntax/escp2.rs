//! The lengths of ESC/P and ESC/P2 commands, as 24-pin drivers send them.

use super::RawToken::{Band, LineEnd, Setting};
use super::{RawToken, Rest, Syntax, UNTIL_NUL, band, command, single_byte, word};
use crate::driver::{CR, ESC, LF};

const FF: u8 = 0x0c;

pub(crate) static ESCP2: Syntax = Syntax {
    read,
    prefixes: &[ESC],
    line_end: &[CR, LF],
    answer: None,
};

fn read(bytes: &[u8]) -> Option<(RawToken, Rest)> {
    match *bytes {
        [] | [ESC] => None,
        [ESC, ref name @ ..] => after_esc(name),
        // CR prints, but the paper stays, and the next job would print over the same place.
        [LF | FF] => command(LineEnd, 0),
        [byte, ..] => single_byte(byte),
    }
}

fn after_esc(bytes: &[u8]) -> Option<(RawToken, Rest)> {
    match *bytes {
        [b'*', mode, low, high] => band(mode, word(low, high)),
        [b'K' | b'L' | b'Y' | b'Z', low, high] => command(Band, word(low, high)),
        [b'^', _, low, high] => command(Band, 2 * word(low, high)),
        [b'.', compression, _, _, rows, low, high] => {
            let bytes = u64::from(rows) * word(low, high).div_ceil(8);
            match compression {
                0 => command(Band, bytes),
                _ => Some((Band, Rest::RunLength(bytes))),
            }
        }
        [b'(', _, low, high] => command(Setting, word(low, high)),
        // Characters of the user's own, each its left margin, width and right margin, and then its columns.
        [b'&', _, first, last] => {
            let characters = Rest::Blocks {
                count: (u64::from(last) + 1).saturating_sub(first.into()),
                header_bytes: 3,
                data_bytes: |_, widths| 3 * u64::from(widths[1]),
            };
            Some((Setting, characters))
        }
        [b'C', 0] => command(Setting, 1),
        [b'B' | b'D'] | [b'b', _] => Some((Setting, UNTIL_NUL)),
        [b'C' | b'b'] => None,
        [name, ..] if b"*KLYZ^.(&".contains(&name) => None,
        [b'J'] => command(LineEnd, 1),
        [b'X' | b':'] => command(Setting, 3),
        [b'$' | b'\\' | b'?' | b'c' | b'e' | b'f'] => command(Setting, 2),
        [name] if b"\x19 !%+-/3AINQRSUWajklmpqrstwx".contains(&name) => command(Setting, 1),
        _ => command(Setting, 0),
    }
}
