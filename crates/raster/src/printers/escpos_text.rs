//! The characters of ESC/POS printers.

use crate::driver::text::TextLanguage;
use crate::driver::{ESC, Setup, charset};

pub(super) struct EscPosText;

impl TextLanguage for EscPosText {
    fn opening(&self, _setup: &Setup) -> Vec<u8> {
        vec![ESC, b'@', ESC, b't', 0]
    }

    fn after_text(&self, setup: &Setup) -> Vec<u8> {
        setup.language().opening(setup)
    }

    fn character(&self, setup: &Setup, c: char) -> Option<u8> {
        charset::ascii(c).or_else(|| charset::cp437_upper(c).filter(|_| !setup.seven_bits))
    }

    fn text_line_rows(&self, _setup: &Setup) -> u32 {
        30
    }
}
