//! Raw jobs for an addressed FT190, whose frames can carry text and graphic lines but not every
//! byte.

use super::{FRAME_BYTES, FRAME_START};
use crate::driver::{CR, ESC, LF, LineSink, Setup};
use crate::options::LineEnd;
use crate::printers::custom::{BLANK_BLOCK, GRAPHIC_LINE};
use crate::{Error, Options, RawScanner, RawToken};

/// Hands `bytes` on line by line, each ready to be framed.
pub(super) fn split(setup: &Setup, bytes: &[u8], sink: LineSink) -> Result<(), Error> {
    let mut scanner = RawScanner::new(setup.model, &Options::default());
    let (mut line_start, mut command_start) = (0, 0);
    for (at, &byte) in bytes.iter().enumerate() {
        if !scanner.is_inside_command() {
            command_start = at;
        }
        let has_text = scanner.line_end().is_some();
        let token = scanner.push(byte);
        let command = &bytes[command_start..=at];
        let ends_row = token.is_some() && command[0] == GRAPHIC_LINE;
        if let Some(problem) = problem(command, ends_row) {
            return Err(Error::Unable(format!(
                "byte {at} of the raw job cannot pass in an addressed {}'s frames: {problem}; \
                 send the job as a document, or use RS-232",
                setup.model.id
            )));
        }
        let ends_text = token == Some(RawToken::LineEnd) && matches!(byte, CR | LF);
        if !ends_row && !ends_text {
            continue;
        }
        let mut line = bytes[line_start..=at].to_vec();
        line_start = at + 1;
        // A CR that would have a frame to itself is the status poll, and prints nothing.
        if byte == CR && line.len() % FRAME_BYTES == 1 {
            line.pop();
            if ends_row {
                line.push(BLANK_BLOCK);
            } else if has_text && setup.line_end == LineEnd::Cr {
                line.push(LF);
            }
        }
        sink(line)?;
    }
    sink(bytes[line_start..].into())
}

/// Why the last byte of `command` cannot pass, if it cannot.
fn problem(command: &[u8], ends_row: bool) -> Option<&'static str> {
    match command {
        [.., FRAME_START] => Some("0E starts a frame"),
        [ESC, b'W'] => Some("the rows of ESC W are binary"),
        [ESC, b'@'] => Some("after ESC @ the printer answers no frame for 1.5 s"),
        [_, .., CR] if !ends_row => Some("0D inside a command would end the frame"),
        _ => None,
    }
}
