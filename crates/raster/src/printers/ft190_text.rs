//! The FT190's characters.

use super::custom_text;
use super::ft190::{FRAME_BYTES, choose_columns};
use crate::driver::Setup;
use crate::driver::text::TextLanguage;
use crate::options::LineEnd;

pub(super) struct Ft190Text;

impl TextLanguage for Ft190Text {
    fn opening(&self, setup: &Setup) -> Vec<u8> {
        let mut out = setup.language().opening(setup);
        // An addressed printer's opening has chosen the columns already.
        if setup.address.is_none() {
            out.extend(choose_columns(setup));
        }
        out
    }

    fn character(&self, _setup: &Setup, c: char) -> Option<u8> {
        custom_text::character(c)
    }

    fn text_columns(&self, setup: &Setup) -> usize {
        setup.columns - usize::from(setup.address.is_some() && setup.columns == FRAME_BYTES)
    }

    /// 3 mm, in whichever rows the head has.
    fn text_line_rows(&self, setup: &Setup) -> u32 {
        setup.rows(3.0)
    }

    fn text_line(&self, setup: &Setup, codes: &[u8]) -> Vec<u8> {
        let fills_frame =
            setup.address.is_some() && setup.line_end == LineEnd::Cr && codes.len() == FRAME_BYTES;
        custom_text::text_line(
            setup,
            &[codes, if fills_frame { b" " } else { b"" }].concat(),
        )
    }
}
