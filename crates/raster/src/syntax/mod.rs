//! Where the commands of a printer's language begin and end, for bytes that dotline did not make
//! itself.
//!
//! Each language has a [`Syntax`]. It knows a command's length and its kind, and nothing of what it
//! prints. A command that it does not know is taken to end with its name.

mod lines;
mod scanner;
#[cfg(test)]
mod tests;

pub use lines::RawLines;
pub(crate) use lines::with_line_ends;
pub use scanner::RawScanner;

/// What a character or a whole command does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RawToken {
    /// A character, which waits in the printer for the end of its text line.
    Text,
    /// Dots that wait for the end of the text line, as characters do.
    Band,
    /// Dots that print by themselves.
    Picture,
    /// Prints or drops the text line.
    LineEnd,
    /// Cuts the paper or opens the drawer, which ends a receipt.
    Cut,
    /// Asks for the printer's state at once, ahead of whatever is waiting to print.
    StatusRequest,
    /// Anything else.
    Setting,
}

/// What is known of a printer, for the answer to a status request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RawStatus {
    /// It prints.
    Ready,
    /// It prints, and its roll is near the end.
    PaperLow,
    /// It has stopped, most likely for paper.
    PaperOut,
    /// It does not print, for another reason.
    Offline,
}

/// Gives the printer's answer to a status request.
type StatusAnswer = fn(request: &[u8], RawStatus) -> Vec<u8>;

pub(crate) struct Syntax {
    /// Reads the first bytes of a character or command, or gives `None` while they do not tell its
    /// length.
    pub read: fn(&[u8]) -> Option<(RawToken, Rest)>,
    /// The bytes that start the commands which dotline's driver sends.
    pub prefixes: &'static [u8],
    /// What prints a text line, unless the printer is set to end its lines with LF.
    pub line_end: &'static [u8],
    pub answer: Option<StatusAnswer>,
}

/// What follows the bytes that [`Syntax::read`] was given.
#[derive(Clone, Copy)]
pub(crate) enum Rest {
    Bytes(u64),
    /// Bytes up to and including one of these endings.
    Until(&'static [&'static [u8]]),
    /// PackBits data that unpacks to so many bytes.
    RunLength(u64),
    /// Blocks that each start with their own size.
    Blocks {
        count: u64,
        header_bytes: usize,
        /// The bytes after a block's header, from the first bytes of the command and from that
        /// header.
        data_bytes: fn(command: &[u8], header: &[u8]) -> u64,
    },
}

pub(crate) const UNTIL_NUL: Rest = Rest::Until(&[&[0]]);

/// A command with so many more bytes.
pub(crate) fn command(token: RawToken, more_bytes: u64) -> Option<(RawToken, Rest)> {
    Some((token, Rest::Bytes(more_bytes)))
}

/// A byte that starts no command of the language.
pub(crate) fn single_byte(byte: u8) -> Option<(RawToken, Rest)> {
    if byte >= b' ' || byte == b'\t' {
        command(RawToken::Text, 0)
    } else {
        command(RawToken::Setting, 0)
    }
}

/// A number of two bytes, the low one first.
pub(crate) fn word(low: u8, high: u8) -> u64 {
    u16::from_le_bytes([low, high]).into()
}

/// The data of `ESC * mode`, which most of these languages have: 8, 24 or 48 dots to a column.
pub(crate) fn band(mode: u8, columns: u64) -> Option<(RawToken, Rest)> {
    let column_bytes = match mode {
        0..32 => 1,
        32..64 => 3,
        64.. => 6,
    };
    command(RawToken::Band, columns * column_bytes)
}
