//! The characters that Custom's F190 and FT190 have in common.

use crate::driver::{LF, Setup, charset};

/// The manuals' character tables are illegible, and they call these five codes non-standard.
pub(super) fn character(c: char) -> Option<u8> {
    charset::ascii(c).filter(|code| !b"`{|}~".contains(code))
}

/// CR does nothing on an empty text line.
pub(super) fn text_line(setup: &Setup, codes: &[u8]) -> Vec<u8> {
    let end = if codes.is_empty() {
        LF
    } else {
        setup.line_end()
    };
    [codes, &[end]].concat()
}
