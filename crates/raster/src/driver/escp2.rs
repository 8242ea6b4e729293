//! The part of ESC/P2 that any old 24-pin driver could send, for the IPP 144's emulations.

use super::bands::{BandRules, ColumnMode};
use super::{CR, ESC, LF, Language, Mode, Setup, filler};
use crate::Protocol;
use crate::options::Packing;
use crate::syntax::{self, Syntax};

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
pub(crate) struct EscP2;

impl Language for EscP2 {
    fn syntax(&self) -> &'static Syntax {
        &syntax::ESCP2
    }

    fn protocol(&self, setup: &Setup) -> Protocol {
        Protocol {
            recovery: [&filler(setup)[..], &[CR, LF]].concat(),
            ..Protocol::default()
        }
    }

    fn opening(&self, _setup: &Setup, _mode: Mode) -> Vec<u8> {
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
        })
    }
}
