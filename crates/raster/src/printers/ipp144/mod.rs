//! The IPP 144's own language.

pub(super) mod commands;
mod text;

use crate::Protocol;
use crate::driver::bands::{BandRules, COLUMN_MODES, is_reserved, without_reserved};
use crate::driver::text::TextLanguage;
use crate::driver::{CR, ESC, GS, Language, Setup, filler};
use crate::options::Packing;
use crate::syntax::RawToken::{LineEnd, Picture, Setting};
use crate::syntax::{RawToken, Rest, Syntax, UNTIL_NUL, band, command, single_byte, word};
use text::Ipp144Text;

const STORED_TEXT: u8 = 0x03;
const ROW_BYTES: u64 = 72;
const ENQ: u8 = 0x05;
const EOT: u8 = 0x04;
/// The manual's INVERSE. Its NORMAL puts the newest text line on top, which would scramble bands.
const TOP_DOWN: u8 = 0x14;
/// One empty column and CR. The manual does not say that CR alone feeds.
const BLANK_BAND: &[u8] = &[ESC, b'*', 1, 1, 0, 0, CR];

#[derive(Debug)]
pub(super) struct Ipp144;

/// What makes an addressed printer ignore the bytes that follow.
fn deselect(setup: &Setup) -> &'static [u8] {
    if setup.address.is_some() {
        &[CR, EOT]
    } else {
        &[]
    }
}

impl Language for Ipp144 {
    fn syntax(&self) -> &'static Syntax {
        &SYNTAX
    }

    fn text(&self) -> &'static dyn TextLanguage {
        &Ipp144Text
    }

    fn own_options(&self) -> &'static [&'static str] {
        &["charset"]
    }

    fn least_character_bits(&self) -> u32 {
        10
    }

    fn protocol(&self, setup: &Setup) -> Protocol {
        // The filler may leave half a band, which the blank one then prints.
        let print_line = if setup.seven_bits { b" \r" } else { BLANK_BAND };
        Protocol {
            recovery: [&filler(setup)[..], &[TOP_DOWN], print_line, deselect(setup)].concat(),
            early_end: deselect(setup).into(),
            acknowledgement: None,
        }
    }

    fn select(&self, setup: &Setup) -> Vec<u8> {
        match setup.address {
            Some(address) => vec![ENQ, b'0' + address, ENQ],
            None => Vec::new(),
        }
    }

    fn opening(&self, setup: &Setup) -> Vec<u8> {
        let mut out = self.select(setup);
        out.push(TOP_DOWN);
        if setup.packing != Packing::Plain {
            out.extend([ESC, b'3', 24]);
        }
        out
    }

    fn closing(&self, setup: &Setup) -> Vec<u8> {
        let mut out = Vec::new();
        if setup.packing != Packing::Plain {
            out.extend([ESC, b'2']);
        }
        out.extend(deselect(setup));
        out
    }

    fn raster_bytes(&self, setup: &Setup, rows: usize, _ink_dots: usize) -> Option<usize> {
        let count_is_reserved = setup.address.is_some() && is_reserved(rows as u8);
        (!count_is_reserved).then_some(5 + rows * setup.head.stride())
    }

    fn write_raster(&self, setup: &Setup, rows: &[u8], _ink_dots: usize, out: &mut Vec<u8>) {
        out.extend([ESC, b'A', b'*', (rows.len() / setup.head.stride()) as u8, 0]);
        out.extend(rows.iter().map(|&dots| {
            if setup.address.is_some() {
                without_reserved(dots)
            } else {
                dots
            }
        }));
    }

    fn feed(&self, setup: &Setup, rows: usize) -> Option<Vec<u8>> {
        (rows == 24 && setup.packing != Packing::Plain).then(|| BLANK_BAND.into())
    }

    fn bands(&self, setup: &Setup) -> Option<BandRules> {
        (setup.packing != Packing::Plain).then_some(BandRules {
            modes: COLUMN_MODES,
            position_dots: 1,
            end: &[CR],
            avoid_reserved: setup.address.is_some(),
            avoid_real_time: false,
        })
    }
}

/// The lengths of the commands, for bytes that dotline did not make.
static SYNTAX: Syntax = Syntax {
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
        [ESC, b'$'] | [ENQ] => command(Setting, 2),
        [ESC, b'%' | b'-' | b'3' | b'V'] | [GS, b'!' | b'H' | b'h' | b'w'] => command(Setting, 1),
        [GS, b'/'] => command(Picture, 1),
        [ESC | GS, ..] => command(Setting, 0),
        // A stored text's number is read like text, up to the CR that prints it.
        [STORED_TEXT] => command(RawToken::Text, 0),
        [CR] => command(LineEnd, 0),
        [byte, ..] => single_byte(byte),
    }
}
