//! The FT190's characters.

use super::{FRAME_BYTES, choose_columns};
use crate::driver::text::{Cell, TextLanguage};
use crate::driver::{ESC, Setup};
use crate::options::LineEnd;
use crate::printers::custom::text as custom_text;
use crate::text::Size;

const UNDERLINE: [u8; 2] = [ESC, b'Q'];
const NO_UNDERLINE: [u8; 2] = [ESC, b'q'];

pub(super) struct Ft190Text;

impl TextLanguage for Ft190Text {
    fn opening(&self, setup: &Setup) -> Vec<u8> {
        let mut out = setup.language().opening(setup);
        // An addressed printer's opening has chosen the columns already.
        if setup.address.is_none() {
            out.extend(choose_columns(setup));
        }
        out.extend(NO_UNDERLINE);
        out
    }

    fn character(&self, setup: &Setup, c: char) -> Option<u8> {
        custom_text::character(setup, c)
    }

    fn size(&self, _setup: &Setup, size: Size) -> Option<Vec<u8>> {
        custom_text::size(size)
    }

    fn underline(&self, is_on: bool) -> Option<Vec<u8>> {
        Some(if is_on { UNDERLINE } else { NO_UNDERLINE }.into())
    }

    /// At 40 columns the characters fill only 320 of the 384 dots.
    fn cell(&self, setup: &Setup) -> Cell {
        Cell {
            dots: match (setup.address, setup.columns) {
                (None, 40) => 8,
                _ => setup.head.dots / setup.columns,
            },
            rows: self.text_line_rows(setup) as usize,
        }
    }

    fn text_columns(&self, setup: &Setup) -> usize {
        setup.columns - usize::from(setup.address.is_some() && setup.columns == FRAME_BYTES)
    }

    /// 3 mm, in whichever rows the head has.
    fn text_line_rows(&self, setup: &Setup) -> u32 {
        setup.rows(3.0)
    }

    fn text_line(&self, setup: &Setup, codes: &[u8]) -> Vec<u8> {
        let mut codes = custom_text::with_font(codes);
        // A CR that had a frame to itself would be the status poll.
        let fills_frames = setup.address.is_some()
            && setup.line_end == LineEnd::Cr
            && !codes.is_empty()
            && codes.len().is_multiple_of(FRAME_BYTES);
        if fills_frames {
            codes.extend(NO_UNDERLINE);
        }
        custom_text::end_line(setup, codes)
    }
}
