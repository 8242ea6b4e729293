//! What a printer language must provide to print text in the printer's own characters.

use super::{LF, Setup};

/// The commands of one printer language for its own characters.
///
/// The defaults describe a printer whose characters dotline does not use.
pub(crate) trait TextLanguage: Sync {
    /// What a job of text starts with. Like the opening of graphics, it selects the printer.
    fn opening(&self, setup: &Setup) -> Vec<u8> {
        setup.language().opening(setup)
    }

    /// What a job of text ends with.
    fn closing(&self, _setup: &Setup) -> Vec<u8> {
        Vec::new()
    }

    /// What readies a job that opened with text for graphics.
    fn after_text(&self, _setup: &Setup) -> Vec<u8> {
        Vec::new()
    }

    /// The printer's code for `c`, if it is sure to have that character.
    fn character(&self, _setup: &Setup, _c: char) -> Option<u8> {
        None
    }

    /// The characters that fit one text line.
    fn text_columns(&self, setup: &Setup) -> usize {
        setup.columns
    }

    /// The height of a text line.
    fn text_line_rows(&self, _setup: &Setup) -> u32 {
        24
    }

    /// Prints one text line, which may be empty.
    fn text_line(&self, _setup: &Setup, codes: &[u8]) -> Vec<u8> {
        [codes, &[LF]].concat()
    }
}
