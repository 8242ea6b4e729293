//! ESC/POS, as far as nearly every receipt printer understands it.

use super::bands::{BandRules, COLUMN_MODES};
use super::{ESC, GS, LF, Language, Mode, Setup, charset, filler};
use crate::Protocol;
use crate::options::Packing;
use crate::syntax::{self, Syntax};

#[derive(Debug)]
pub(crate) struct EscPos;

impl Language for EscPos {
    fn syntax(&self) -> &'static Syntax {
        &syntax::ESCPOS
    }

    fn own_options(&self) -> &'static [&'static str] {
        &["cut"]
    }

    /// Some cheap printers get bands wrong.
    fn default_packing(&self) -> Packing {
        Packing::Plain
    }

    fn protocol(&self, setup: &Setup) -> Protocol {
        Protocol {
            recovery: [&filler(setup)[..], &[LF]].concat(),
            ..Protocol::default()
        }
    }

    fn opening(&self, setup: &Setup, mode: Mode) -> Vec<u8> {
        match mode {
            Mode::Text => vec![ESC, b'@', ESC, b't', 0],
            Mode::Graphics if setup.packing == Packing::Plain => vec![ESC, b'@'],
            Mode::Graphics => vec![ESC, b'@', ESC, b'3', 24],
        }
    }

    fn closing(&self, setup: &Setup, mode: Mode) -> Vec<u8> {
        if mode == Mode::Graphics && setup.packing != Packing::Plain {
            vec![ESC, b'2']
        } else {
            Vec::new()
        }
    }

    fn after_text(&self, setup: &Setup) -> Vec<u8> {
        self.opening(setup, Mode::Graphics)
    }

    /// Feeds the last line past the knife, then cuts.
    fn cut(&self) -> &'static [u8] {
        &[GS, b'V', 66, 0]
    }

    fn raster_bytes(&self, _setup: &Setup, rows: usize, ink_dots: usize) -> Option<usize> {
        (ink_dots > 0).then(|| 8 + rows * ink_dots.div_ceil(8))
    }

    fn write_raster(&self, setup: &Setup, rows: &[u8], ink_dots: usize, out: &mut Vec<u8>) {
        let (stride, used) = (setup.head.stride(), ink_dots.div_ceil(8));
        out.extend([
            GS,
            b'v',
            b'0',
            0,
            used as u8,
            0,
            (rows.len() / stride) as u8,
            0,
        ]);
        out.extend(rows.chunks(stride).flat_map(|row| &row[..used]));
    }

    fn feed(&self, setup: &Setup, rows: usize) -> Option<Vec<u8>> {
        Some(if rows == 24 && setup.packing != Packing::Plain {
            vec![LF]
        } else {
            vec![ESC, b'J', rows as u8]
        })
    }

    fn bands(&self, setup: &Setup) -> Option<BandRules> {
        let rules = BandRules {
            modes: COLUMN_MODES,
            position_dots: 1,
            end: &[LF],
            avoid_reserved: false,
        };
        (setup.packing != Packing::Plain).then_some(rules)
    }

    fn character(&self, setup: &Setup, c: char) -> Option<u8> {
        charset::ascii(c).or_else(|| charset::cp437_upper(c).filter(|_| !setup.seven_bits))
    }

    fn text_line_rows(&self, _setup: &Setup) -> u32 {
        30
    }
}
