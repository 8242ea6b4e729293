//! The device commands that the F190 and the FT190 share: the clock, the option registers and the
//! programmable characters.

use super::BLANK_BLOCK;
use super::options::{self, Register};
use crate::command::Reader;
use crate::command::exchange::{Part, clock_answer, clock_pairs, digits_of, text_lines_with};
use crate::command::refusal::{unable, unconfirmed};
use crate::driver::{CR, ESC, Setup};
use crate::{Answer, DeviceCommand, Error, Exchange};

const PRINT_CLOCK: u8 = 0x12;
const SET_CLOCK: u8 = 0x13;
const SEND_CLOCK: u8 = 0x14;
/// What stands for each programmable character in a command's text, and the code that prints it.
const PROGRAMMABLE: [(char, u8); 8] = [
    ('①', 0x17),
    ('②', 0x18),
    ('③', 0x19),
    ('④', 0x1a),
    ('⑤', 0x1c),
    ('⑥', 0x1d),
    ('⑦', 0x1e),
    ('⑧', 0x1f),
];
const CHARACTER_ROWS: usize = 10;

/// Where the two printers differ in these commands.
pub(super) struct Dialect {
    /// The byte that empties the line buffer, so that no old character joins a command's digits.
    pub clear: u8,
    pub registers: &'static [Register],
    pub read_options: Reader,
}

/// A command that moves no paper.
pub(super) fn single(setup: &Setup, bytes: impl Into<Vec<u8>>) -> Exchange {
    Exchange::of(setup, [Part::instant(bytes)])
}

pub(super) fn shared(
    command: &DeviceCommand,
    setup: &Setup,
    dialect: &Dialect,
) -> Result<Option<Exchange>, Error> {
    let after_clear = |bytes: &[u8]| Part::instant([&[dialect.clear], bytes].concat());
    Ok(Some(match command {
        DeviceCommand::ReadClock => single(setup, [SEND_CLOCK]).answered(13, read_clock),
        DeviceCommand::SetClock { time } => {
            let [year, month, day, hour, minute] = clock_pairs(time)?;
            let digits = [hour, minute, day, month, year].concat();
            let bytes = [digits.as_bytes(), &[SET_CLOCK]].concat();
            Exchange::of(setup, [after_clear(&bytes)])
        }
        DeviceCommand::Stamp { text } => {
            let rows = setup.text().text_line_rows(setup);
            let mut parts = vec![Part::printing([PRINT_CLOCK], rows)];
            parts.extend(text_lines(setup, text)?);
            Exchange::printout(setup, parts)
        }
        DeviceCommand::ReadOptions => single(setup, options::request(dialect.registers))
            .answered(2 * dialect.registers.len(), dialect.read_options),
        DeviceCommand::SetOptions { confirm: false, .. } => {
            return Err(unconfirmed("this writes the printer's EEPROM"));
        }
        DeviceCommand::SetOptions {
            settings, current, ..
        } => {
            let commands = options::commands(dialect.registers, settings, current)?;
            Exchange::of(setup, commands.iter().map(|bytes| after_clear(bytes)))
        }
        DeviceCommand::DefineCharacter { number, rows } => {
            single(setup, define_character(*number, rows)?)
        }
        _ => return Ok(None),
    }))
}

fn read_clock(bytes: &[u8]) -> Option<Answer> {
    use crate::command::exchange::ClockField::*;
    let digits = digits_of(&bytes[..bytes.iter().position(|&byte| byte == CR)?]);
    if digits.len() == 12 {
        clock_answer(&digits, &[Hour, Minute, Second, Day, Month, Year])
    } else {
        clock_answer(&digits, &[Hour, Minute, Day, Month, Year])
    }
}

/// `text` in the printer's own characters and its programmable ones, a part for each text line.
pub(super) fn text_lines(setup: &Setup, text: &str) -> Result<Vec<Part>, Error> {
    text_lines_with(setup, text, &PROGRAMMABLE)
}

/// What stands for the programmable character with this code.
pub(super) fn programmable_name(code: u8) -> Option<char> {
    let found = PROGRAMMABLE.iter().find(|(_, known)| *known == code);
    found.map(|(name, _)| *name)
}

fn define_character(number: u8, rows: &[String]) -> Result<Vec<u8>, Error> {
    if !(1..=8).contains(&number) {
        return Err(unable("programmable characters are numbered from 1 to 8"));
    }
    let is_row = |row: &String| row.len() <= 6 && row.chars().all(|c| matches!(c, '#' | '.'));
    if !(1..=CHARACTER_ROWS).contains(&rows.len()) || !rows.iter().all(is_row) {
        return Err(unable(
            "a character is up to 10 rows of up to 6 dots, with # for black and . for white",
        ));
    }
    let mut dots = [BLANK_BLOCK; CHARACTER_ROWS];
    for (y, row) in rows.iter().enumerate() {
        for (x, _) in row.match_indices('#') {
            dots[y] |= 0x20 >> x;
        }
    }
    Ok([&[ESC, b'J', b'0' + number], &dots[..]].concat())
}
