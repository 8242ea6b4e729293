//! The F190's characters.

use super::TEXT_LINE_ROWS;
use crate::driver::Setup;
use crate::driver::text::TextLanguage;
use crate::printers::custom::text as custom_text;
use crate::text::Size;

pub(super) struct F190Text;

impl TextLanguage for F190Text {
    fn character(&self, setup: &Setup, c: char) -> Option<u8> {
        custom_text::character(setup, c)
    }

    fn size(&self, _setup: &Setup, size: Size) -> Option<Vec<u8>> {
        custom_text::size(size)
    }

    fn text_line_rows(&self, _setup: &Setup) -> u32 {
        TEXT_LINE_ROWS as u32
    }

    fn text_line(&self, setup: &Setup, codes: &[u8]) -> Vec<u8> {
        custom_text::end_line(setup, custom_text::with_font(codes))
    }
}
