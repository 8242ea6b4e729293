//! Follows a stream in a printer's language, byte by byte.

use super::{RawStatus, RawToken, Rest, Syntax};
use crate::driver::LF;
use crate::options::LineEnd;
use crate::{Model, Options};

/// No command that ends with a marker is longer. The bound keeps a stray name from swallowing all
/// that follows.
const LONGEST_MARKED_COMMAND: usize = 1024;

/// Tells where the commands of a raw stream end. It keeps only a command's first bytes, never a
/// picture.
#[derive(Clone)]
pub struct RawScanner {
    syntax: &'static Syntax,
    line_end: &'static [u8],
    /// The first bytes of the present command, or of the last one.
    head: Vec<u8>,
    /// What the present command does, once its head has been read.
    token: RawToken,
    state: State,
    has_open_line: bool,
}

#[derive(Clone)]
enum State {
    BetweenCommands,
    Head,
    Data {
        left: u64,
    },
    Until {
        endings: &'static [&'static [u8]],
        seen: Vec<u8>,
    },
    RunLength {
        /// The unpacked bytes that later runs must still give.
        left: u64,
        /// The bytes left of the present run. At 0 the next byte is a counter.
        run: u64,
    },
    Blocks {
        /// The blocks whose headers have not been read.
        count: u64,
        header_bytes: usize,
        data_bytes: fn(&[u8], &[u8]) -> u64,
        header: Vec<u8>,
        /// The data left of the present block.
        left: u64,
    },
}

impl RawScanner {
    /// A scanner for ESC/POS, which tills speak to any printer.
    pub fn escpos() -> Self {
        Self::new(&crate::printers::ESCPOS_80, &Options::default())
    }

    /// A scanner for an idle printer at the start of a text line.
    pub fn new(model: &Model, options: &Options) -> Self {
        let syntax = model.syntax();
        Self {
            syntax,
            line_end: match options.printer.line_end {
                LineEnd::Lf => &[LF],
                LineEnd::Cr => syntax.line_end,
            },
            head: Vec::new(),
            token: RawToken::Setting,
            state: State::BetweenCommands,
            has_open_line: false,
        }
    }

    /// Takes the next byte. If it completes a character or a command, tells which.
    pub fn push(&mut self, byte: u8) -> Option<RawToken> {
        match self.state {
            State::BetweenCommands => {
                self.head.clear();
                self.read_head(byte);
            }
            State::Head => self.read_head(byte),
            _ => self.read_data(byte),
        }
        if !self.is_command_whole() {
            return None;
        }
        self.state = State::BetweenCommands;
        match self.token {
            RawToken::Text | RawToken::Band => self.has_open_line = true,
            RawToken::LineEnd => self.has_open_line = false,
            _ => {}
        }
        Some(self.token)
    }

    fn read_head(&mut self, byte: u8) {
        self.head.push(byte);
        let Some((token, rest)) = (self.syntax.read)(&self.head) else {
            self.state = State::Head;
            return;
        };
        self.token = token;
        self.state = match rest {
            Rest::Bytes(left) => State::Data { left },
            Rest::Until(endings) => State::Until {
                endings,
                seen: Vec::new(),
            },
            Rest::RunLength(left) => State::RunLength { left, run: 0 },
            Rest::Blocks {
                count,
                header_bytes,
                data_bytes,
            } => State::Blocks {
                count,
                header_bytes,
                data_bytes,
                header: Vec::new(),
                left: 0,
            },
        };
    }

    fn read_data(&mut self, byte: u8) {
        match &mut self.state {
            State::BetweenCommands | State::Head => {}
            State::Data { left } => *left -= 1,
            State::Until { seen, .. } => seen.push(byte),
            State::RunLength { run, .. } if *run > 0 => *run -= 1,
            State::RunLength { left, run } => {
                // A counter under 128 is followed by that many bytes and one more; any other by one
                // byte to repeat.
                let counter = u64::from(byte);
                let unpacked = if counter < 128 {
                    counter + 1
                } else {
                    257 - counter
                };
                *run = if counter < 128 { unpacked } else { 1 };
                *left = left.saturating_sub(unpacked);
            }
            State::Blocks { left, .. } if *left > 0 => *left -= 1,
            State::Blocks {
                count,
                header_bytes,
                data_bytes,
                header,
                left,
            } => {
                header.push(byte);
                if header.len() == *header_bytes {
                    *left = data_bytes(&self.head, header);
                    *count -= 1;
                    header.clear();
                }
            }
        }
    }

    fn is_command_whole(&self) -> bool {
        match &self.state {
            State::BetweenCommands => true,
            State::Head => false,
            State::Data { left } => *left == 0,
            State::Until { endings, seen } => {
                seen.len() >= LONGEST_MARKED_COMMAND
                    || endings.iter().any(|ending| seen.ends_with(ending))
            }
            State::RunLength { left, run } => *left == 0 && *run == 0,
            State::Blocks { count, left, .. } => *count == 0 && *left == 0,
        }
    }

    /// Whether the printer would take the next byte as part of a command that has begun.
    pub fn is_inside_command(&self) -> bool {
        !matches!(self.state, State::BetweenCommands)
    }

    /// What prints the text line that has begun, if one has.
    pub fn line_end(&self) -> Option<&'static [u8]> {
        self.has_open_line.then_some(self.line_end)
    }

    /// How many NULs would supply the data that the present command has announced and not yet had.
    pub fn missing_data(&self) -> u64 {
        match self.state {
            State::Data { left } | State::Blocks { left, .. } => left,
            State::RunLength { left, run } => 2 * left + run,
            State::BetweenCommands | State::Head | State::Until { .. } => 0,
        }
    }

    /// The bytes that end the present command with blank data, unless it takes more than `most`.
    pub fn completion(&self, most: usize) -> Option<Vec<u8>> {
        let mut scanner = self.clone();
        let mut bytes = Vec::new();
        while scanner.is_inside_command() {
            let filler = match scanner.state {
                State::Until { endings, .. } => endings[0],
                _ => &[0],
            };
            for &byte in filler {
                bytes.push(byte);
                if scanner.push(byte).is_some() {
                    break;
                }
            }
            if bytes.len() > most {
                return None;
            }
        }
        Some(bytes)
    }

    /// What the printer would answer to `request`, the bytes of a [`RawToken::StatusRequest`].
    pub fn answer(&self, request: &[u8], status: RawStatus) -> Vec<u8> {
        match self.syntax.answer {
            Some(answer) => answer(request, status),
            None => Vec::new(),
        }
    }
}

impl Model {
    fn syntax(&self) -> &'static Syntax {
        self.language.syntax()
    }

    /// Whether the two speak one language, so that a raw job for either suits the other.
    pub fn has_syntax_of(&self, other: &Self) -> bool {
        std::ptr::eq(self.syntax(), other.syntax())
    }

    /// How many of `bytes` to write when `allowed` may be: fewer, if that would stop among a
    /// command's first bytes.
    ///
    /// If the sender dies between two writes, filler then meets only a command's data, and the
    /// printer never has to make sense of half a name.
    pub fn write_length(&self, bytes: &[u8], allowed: usize) -> usize {
        const LONGEST_HEADER: usize = 8;
        if allowed >= bytes.len() {
            return bytes.len();
        }
        let earliest = allowed.saturating_sub(LONGEST_HEADER - 1).max(1);
        (earliest..allowed)
            .rfind(|&at| self.syntax().prefixes.contains(&bytes[at]))
            .unwrap_or(allowed)
    }
}
