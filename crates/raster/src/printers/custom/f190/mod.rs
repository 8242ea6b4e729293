//! Custom's F190 impact printer.

pub(in crate::printers) mod commands;
mod text;

use crate::Protocol;
use crate::driver::text::TextLanguage;
use crate::driver::{LF, Language, Setup};
use crate::options::Packing;
use crate::printers::custom;
use crate::syntax::Syntax;
use text::F190Text;

const TEXT_LINE_ROWS: usize = 10;

#[derive(Debug)]
pub(in crate::printers) struct F190;

impl Language for F190 {
    fn syntax(&self) -> &'static Syntax {
        &custom::F190_SYNTAX
    }

    fn text(&self) -> &'static dyn TextLanguage {
        &F190Text
    }

    fn own_options(&self) -> &'static [&'static str] {
        &["line-end"]
    }

    fn graphics_fit_seven_bits(&self, _setup: &Setup) -> bool {
        true
    }

    fn ends_rows_with_cr(&self, _setup: &Setup) -> bool {
        true
    }

    fn protocol(&self, setup: &Setup) -> Protocol {
        Protocol {
            recovery: custom::line_ends(setup).into(),
            ..Protocol::default()
        }
    }

    fn opening(&self, _setup: &Setup) -> Vec<u8> {
        custom::UPRIGHT_AND_SMALL.into()
    }

    fn raster_bytes(&self, _setup: &Setup, rows: usize, ink_dots: usize) -> Option<usize> {
        (rows == 1).then(|| 2 + custom::blocks(ink_dots))
    }

    fn write_raster(&self, _setup: &Setup, row: &[u8], ink_dots: usize, out: &mut Vec<u8>) {
        custom::write_graphic_line(row, custom::blocks(ink_dots), out);
    }

    fn feed(&self, setup: &Setup, rows: usize) -> Option<Vec<u8>> {
        (rows == TEXT_LINE_ROWS && setup.packing != Packing::Plain).then(|| vec![LF])
    }
}
