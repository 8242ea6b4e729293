//! Adds to a raw stream the line ends without which its printer would lose text.
//!
//! A printer keeps the characters of a line until the line ends. A reset drops them, and a cut
//! leaves them for the next receipt. Readings that end in CR alone run together on a printer that
//! waits for LF, and the other way round.

use super::{RawScanner, RawToken};
use crate::driver::{CR, ESC, LF};

/// Follows a raw stream, and tells where it lacks a line end.
///
/// The caller sends whatever a method returns. That is empty unless a line end is missing.
pub struct RawLines {
    scanner: RawScanner,
    /// The sender has ended the open line, but in a way that the printer ignores.
    has_ignored_end: bool,
    has_commands: bool,
}

impl RawLines {
    /// Starts with a scanner at the start of a text line.
    pub fn new(scanner: RawScanner) -> Self {
        Self {
            scanner,
            has_ignored_end: false,
            has_commands: false,
        }
    }

    /// Takes one character, one command, or a piece of a long command. Gives what must go before it.
    pub fn push(&mut self, piece: &[u8]) -> &'static [u8] {
        let is_start = !self.scanner.is_inside_command();
        let open_line_end = self.scanner.line_end().filter(|_| is_start);
        self.has_commands |= piece.len() > 1;
        // The scanner does not know that a printer which is set to LF ignores CR.
        if piece == [CR] && open_line_end == Some(&[LF]) {
            self.has_ignored_end = true;
            return &[];
        }
        let token = self.scan(piece);
        let Some(line_end) = open_line_end else {
            return &[];
        };
        match (token, piece) {
            (Some(RawToken::Cut), _) | (_, [ESC, b'@']) => {
                self.end();
                return line_end;
            }
            (Some(RawToken::Text), _) if self.has_ignored_end => {
                self.has_ignored_end = false;
                return line_end;
            }
            (Some(RawToken::LineEnd), _) => self.has_ignored_end = false,
            // Where CR only returns the carriage, drivers use it to print over a line.
            (_, [CR]) if line_end == [CR, LF] && self.has_commands => {}
            (_, [CR | LF]) => self.has_ignored_end = true,
            _ => {}
        }
        &[]
    }

    /// Whether a text line has begun that the sender has not ended in any way.
    pub fn is_inside_line(&self) -> bool {
        self.scanner.line_end().is_some() && !self.has_ignored_end
    }

    /// The stream pauses between two commands. Gives what prints a line that the sender has ended.
    pub fn pause(&mut self) -> &'static [u8] {
        if self.has_ignored_end {
            self.end()
        } else {
            &[]
        }
    }

    /// The job ends between two commands. Gives what prints its last line.
    pub fn end(&mut self) -> &'static [u8] {
        let line_end = self.scanner.line_end().unwrap_or_default();
        self.scan(line_end);
        self.has_ignored_end = false;
        line_end
    }

    fn scan(&mut self, bytes: &[u8]) -> Option<RawToken> {
        let mut token = None;
        for &byte in bytes {
            token = self.scanner.push(byte);
        }
        token
    }
}

/// The bytes of a whole raw job, with the line ends that it lacks.
pub(crate) fn with_line_ends<E>(
    mut bytes: impl Iterator<Item = Result<u8, E>>,
    mut scanner: RawScanner,
) -> impl Iterator<Item = Result<u8, E>> {
    /// No command for the knife is longer. One for the drawer is, and may stand inside a line.
    const PIECE_BYTES: usize = 4;
    let mut lines = RawLines::new(scanner.clone());
    let (mut piece, mut ready) = (Vec::new(), std::collections::VecDeque::new());
    std::iter::from_fn(move || {
        while ready.is_empty() {
            let byte = match bytes.next() {
                Some(Ok(byte)) => byte,
                Some(Err(error)) => return Some(Err(error)),
                // The sender's filler completes such a command, and ends the line too.
                None if scanner.is_inside_command() => {
                    ready.extend(piece.drain(..));
                    break;
                }
                None => {
                    ready.extend(lines.end());
                    break;
                }
            };
            piece.push(byte);
            if scanner.push(byte).is_some() || piece.len() == PIECE_BYTES {
                ready.extend(lines.push(&piece));
                ready.extend(piece.drain(..));
            }
        }
        ready.pop_front().map(Ok)
    })
}
