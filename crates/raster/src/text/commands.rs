//! Takes printer commands out of a text, each with its parameters.
//!
//! Many parameters are digits. If only the control code were dropped, `ESC a 1` before `58.00`
//! would print as `a158.00`.

use crate::driver::{ESC, GS};
use crate::{Model, Options, RawScanner, RawToken};

const DLE: u8 = 0x10;
const FS: u8 = 0x1c;
/// Only a picture or a 2D code is longer than this, and its header is binary.
const LONGEST_READABLE_COMMAND: usize = 300;
const HEADER_BYTES: usize = 16;

/// A text without its commands.
#[derive(Default)]
pub(crate) struct Stripped {
    pub bytes: Vec<u8>,
    /// Where in `bytes` a command has chosen a code page, and the name of that if it is known.
    pub code_pages: Vec<(usize, Option<&'static str>)>,
    commands: usize,
    /// The control codes that the language does not explain.
    faults: usize,
}

/// Gives `None` if the text has no commands.
///
/// Most senders speak ESC/POS to any printer. The model's own language is assumed only if it
/// explains the bytes better.
pub(crate) fn strip(bytes: &[u8], model: Option<&Model>) -> Option<Stripped> {
    if !bytes.iter().any(|&byte| starts_command(byte)) {
        return None;
    }
    let escpos = &crate::printers::ESCPOS_80;
    let mut best = strip_as(bytes, escpos, true);
    if let Some(model) = model.filter(|model| !model.has_syntax_of(escpos)) {
        let own = strip_as(bytes, model, false);
        if own.faults < best.faults {
            best = own;
        }
    }
    (best.commands > 0).then_some(best)
}

fn starts_command(byte: u8) -> bool {
    matches!(byte, DLE | ESC | FS | GS)
}

fn is_stray(byte: u8) -> bool {
    byte < b' ' && !byte.is_ascii_whitespace()
}

fn strip_as(mut rest: &[u8], model: &Model, is_escpos: bool) -> Stripped {
    let scanner = RawScanner::new(model, &Options::default());
    let mut text = Stripped::default();
    while let [first, ref after @ ..] = *rest {
        // A terminal's colours are dropped later, and without a warning.
        let is_colour = rest.starts_with(b"\x1b[") || rest.starts_with(b"\x1b(B");
        if is_colour || !starts_command(first) {
            text.faults += usize::from(is_stray(first) && !is_colour);
            text.bytes.push(first);
            rest = after;
            continue;
        }
        // The other languages have borrowed their few GS commands from ESC/POS.
        let is_own = !is_escpos && first == ESC;
        let length = match first_command(rest, scanner.clone()) {
            Some((command, token)) if is_own || is_plausible(command) => {
                text.leave_out(command, token);
                command.len()
            }
            // ESC is always followed by a name. The other codes also separate the fields of data.
            _ if first == ESC && after.first().is_some_and(u8::is_ascii_graphic) => {
                text.commands += 1;
                text.faults += 1;
                2
            }
            _ => {
                text.faults += 1;
                text.bytes.push(first);
                1
            }
        };
        rest = &rest[length..];
    }
    text
}

/// The command that `bytes` start with. One that is cut off takes all of them, unless they are
/// readable.
fn first_command(bytes: &[u8], mut scanner: RawScanner) -> Option<(&[u8], RawToken)> {
    let header = &bytes[1..bytes.len().min(HEADER_BYTES)];
    let is_readable = !header.iter().any(|&byte| is_stray(byte));
    for (at, &byte) in bytes.iter().enumerate() {
        if let Some(token) = scanner.push(byte) {
            let is_named = at > 1 || (at == 1 && bytes[0] == ESC) || byte == b'.' || byte == b'&';
            return is_named.then_some((&bytes[..=at], token));
        } else if is_readable && at == LONGEST_READABLE_COMMAND {
            return None;
        }
    }
    (!is_readable).then_some((bytes, RawToken::Picture))
}

/// Whether ESC/POS has this command with these parameters. If not, they are more likely text.
fn is_plausible(command: &[u8]) -> bool {
    match *command {
        [ESC, name] => b"@2<LSimv".contains(&name),
        [first, _] => first == FS,
        // In the data of a GS1 barcode, a GS stands before the digits of a field.
        [GS, b'0'..=b'9', _] => false,
        // These take any number. Every other single parameter is a small one, or its digit.
        [ESC, name, _] if b" !+3?AJKdet".contains(&name) => true,
        [GS | FS, b'!' | b'I' | b'a' | b'h', _] => true,
        [_, _, parameter] => parameter < b' ' || (b'0'..=b'3').contains(&parameter),
        [ESC, b'D', ref stops @ .., last] => last == 0 && stops.is_sorted(),
        // No paper is 8,192 dots wide. A move to the left is a negative number.
        [_, b'$' | b'\\' | b'L' | b'W', _, high] => !(0x20..0xe0).contains(&high),
        [ESC, b'B', count, duration] => count < b' ' && duration < b' ',
        _ => true,
    }
}

impl Stripped {
    /// Whether the control codes that are left are few beside the commands. In binary data they
    /// are many.
    pub fn is_well_explained(&self) -> bool {
        self.faults <= self.commands
    }

    /// Whatever the command keeps apart on the paper stays apart.
    fn leave_out(&mut self, command: &[u8], token: RawToken) {
        self.commands += 1;
        let is_inside_line = !matches!(self.bytes.last(), None | Some(b'\n' | b'\r' | b'\x0c'));
        match (token, command) {
            (_, &[ESC, b't', number]) => {
                self.code_pages.push((self.bytes.len(), code_page(number)));
            }
            (RawToken::LineEnd | RawToken::Cut | RawToken::Picture, _) if is_inside_line => {
                self.bytes.push(b'\n');
            }
            (RawToken::Band, _) | (_, [ESC, b'$' | b'\\', ..]) if is_inside_line => {
                self.bytes.extend(b"  ");
            }
            _ => {}
        }
    }
}

/// The code page that `ESC t` chooses on an Epson.
fn code_page(number: u8) -> Option<&'static str> {
    #[rustfmt::skip]
    const PAGES: [(u8, &str); 29] = [
        (0, "cp437"), (2, "cp850"), (3, "cp860"), (4, "cp863"), (5, "cp865"), (13, "cp857"),
        (14, "cp737"), (15, "iso-8859-7"), (16, "windows-1252"), (17, "cp866"), (18, "cp852"),
        (19, "cp858"), (32, "cp720"), (33, "cp775"), (34, "cp855"), (35, "cp861"), (36, "cp862"),
        (37, "cp864"), (38, "cp869"), (39, "iso-8859-2"), (40, "iso-8859-15"),
        (45, "windows-1250"), (46, "windows-1251"), (47, "windows-1253"), (48, "windows-1254"),
        (49, "windows-1255"), (50, "windows-1256"), (51, "windows-1257"), (52, "windows-1258"),
    ];
    let page = PAGES.iter().find(|page| page.0 == number)?;
    Some(page.1)
}
