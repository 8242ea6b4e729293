//! The IPP 144's 24-pin emulations, with one 180 dpi dot to a dot of the head.

use super::*;
use crate::code_page::CP437;

const STYLE: Style = Style::plain((18, 24));

pub(crate) struct EscP2 {
    pitch: usize,
}

impl Default for EscP2 {
    fn default() -> Self {
        Self { pitch: 30 }
    }
}

fn mode(code: u8) -> Option<BitImageMode> {
    let (column_bytes, dots) = match code {
        0 => (1, 3),
        32 => (3, 3),
        38 => (3, 2),
        39 => (3, 1),
        _ => return None,
    };
    Some(BitImageMode { column_bytes, dots })
}

/// An impact head prints where it stands: the paper moves by the command alone, whatever the line's
/// height.
fn print_and_feed(mechanism: &mut Mechanism, rows: usize) {
    mechanism.line_buffer.print(&mut mechanism.paper, 0);
    mechanism.paper.feed(rows);
}

impl Language for EscP2 {
    fn execute(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        match command[0] {
            ESC => match byte(command, 1)? {
                b'*' => bit_image(command, mechanism, mode)?,
                b'$' => mechanism.line_buffer.x = 3 * number(command, 2)?,
                b'J' => {
                    let x = mechanism.line_buffer.x;
                    print_and_feed(mechanism, byte(command, 2)?.into());
                    mechanism.line_buffer.x = x;
                }
                b'@' | b'2' => *self = Self::default(),
                b'3' => self.pitch = byte(command, 2)?.into(),
                NUL => {}
                _ => return Err(UNKNOWN),
            },
            CR => print_and_feed(mechanism, 0),
            LF => print_and_feed(mechanism, self.pitch),
            NUL => {}
            code @ 0x20.. => mechanism.character(CP437.character(code), &STYLE, self.pitch),
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }
}
