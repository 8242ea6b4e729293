//! The part of ESC/P2 that any old 24-pin driver could send, for the IPP 144's emulations.

mod text;

use crate::Protocol;
use crate::driver::bands::{BandRules, ColumnMode};
use crate::driver::text::TextLanguage;
use crate::driver::{CR, ESC, LF, Language, Setup, filler};
use crate::options::Packing;
use crate::syntax::RawToken::{Band, LineEnd, Setting};
use crate::syntax::{RawToken, Rest, Syntax, UNTIL_NUL, band, command, single_byte, word};
use text::EscP2Text;

const FF: u8 = 0x0c;
const MODES: &[ColumnMode] = &[
    ColumnMode {
        code: 39,
        bytes: 3,
        dots: 1,
    },
    ColumnMode {
        code: 38,
        bytes: 3,
        dots: 2,
    },
    ColumnMode {
        code: 32,
        bytes: 3,
        dots: 3,
    },
];

#[derive(Debug)]
pub(super) struct EscP2;

impl Language for EscP2 {
    fn syntax(&self) -> &'static Syntax {
        &SYNTAX
    }

    fn text(&self) -> &'static dyn TextLanguage {
        &EscP2Text
    }

    fn protocol(&self, setup: &Setup) -> Protocol {
        Protocol {
            recovery: [&filler(setup)[..], &[CR, LF]].concat(),
            ..Protocol::default()
        }
    }

    fn opening(&self, _setup: &Setup) -> Vec<u8> {
        vec![ESC, b'@', ESC, b'3', 24]
    }

    fn feed(&self, _setup: &Setup, rows: usize) -> Option<Vec<u8>> {
        Some(if rows == 24 {
            vec![LF]
        } else {
            vec![ESC, b'J', rows as u8]
        })
    }

    fn bands(&self, setup: &Setup) -> Option<BandRules> {
        let plain = setup.packing == Packing::Plain;
        Some(BandRules {
            modes: if plain { &MODES[..1] } else { MODES },
            position_dots: if plain { 0 } else { 3 },
            end: &[CR, LF],
            avoid_reserved: false,
            avoid_real_time: false,
        })
    }
}

/// The lengths of the commands, for bytes that dotline did not make.
static SYNTAX: Syntax = Syntax {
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
        // Characters of the user's own, each its left margin, width and right margin, and then its
        // columns.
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
