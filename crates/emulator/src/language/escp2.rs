//! The IPP 144's 24-pin emulations, with one 180 dpi dot to a dot of the head.

use super::*;
use crate::font::code_page_437;

pub(crate) struct EscP2 {
    pitch: usize,
}

impl Default for EscP2 {
    fn default() -> Self {
        Self { pitch: 30 }
    }
}

fn mode(mode: u8) -> Option<(usize, usize)> {
    match mode {
        0 => Some((1, 3)),
        32 => Some((3, 3)),
        38 => Some((3, 2)),
        39 => Some((3, 1)),
        _ => None,
    }
}

/// An impact head prints where it stands: the paper moves by the command alone, whatever the line's height.
fn print_and_feed(mechanism: &mut Mechanism, rows: usize) {
    mechanism.line.print(&mut mechanism.paper, 0);
    mechanism.paper.feed(rows);
}

impl Language for EscP2 {
    fn execute(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), Stop> {
        match command[0] {
            ESC => match byte(command, 1)? {
                b'*' => bit_image(command, mechanism, mode)?,
                b'$' => mechanism.line.x = 3 * number(command, 2)?,
                b'J' => {
                    let x = mechanism.line.x;
                    print_and_feed(mechanism, byte(command, 2)?.into());
                    mechanism.line.x = x;
                }
                b'@' | b'2' => *self = Self::default(),
                b'3' => self.pitch = byte(command, 2)?.into(),
                NUL => {}
                _ => return Err(UNKNOWN),
            },
            CR => print_and_feed(mechanism, 0),
            LF => print_and_feed(mechanism, self.pitch),
            NUL => {}
            code @ 0x20.. => mechanism.character(code_page_437(code), (18, 24), self.pitch),
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }
}
