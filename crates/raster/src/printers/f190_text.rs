//! The F190's characters.

use super::custom_text;
use super::f190::TEXT_LINE_ROWS;
use crate::driver::Setup;
use crate::driver::text::TextLanguage;

pub(super) struct F190Text;

impl TextLanguage for F190Text {
    fn character(&self, _setup: &Setup, c: char) -> Option<u8> {
        custom_text::character(c)
    }

    fn text_line_rows(&self, _setup: &Setup) -> u32 {
        TEXT_LINE_ROWS as u32
    }

    fn text_line(&self, setup: &Setup, codes: &[u8]) -> Vec<u8> {
        custom_text::text_line(setup, codes)
    }
}
