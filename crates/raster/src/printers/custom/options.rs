//! The option registers in the EEPROM of the F190 and the FT190, which hold their defaults.
//!
//! A register is written whole, as two hexadecimal digits in front of its command.

use std::collections::BTreeMap;

use crate::command::refusal::unable;
use crate::driver::ESC;
use crate::{Answer, Error, suggest};

/// A setting's name, its lowest bit, and the word for each of its values.
type Setting = (&'static str, u8, &'static [&'static str]);

pub(super) struct Register {
    /// The letter after ESC that writes it.
    write: u8,
    /// The letter after ESC that asks for it.
    read: u8,
    settings: &'static [Setting],
}

const SWITCH: &[&str] = &["off", "on"];
const CLOCK_KEYS: Setting = ("clock-keys", 0, SWITCH);
const DIRECTION: Setting = ("direction", 1, &["upside-down", "upright"]);
const PARALLEL_BITS: Setting = ("parallel-bits", 2, &["8", "7"]);
const SECONDS: Setting = ("seconds", 3, SWITCH);
const CRLF: Setting = ("crlf", 4, SWITCH);
const FONT: Setting = ("font", 6, &["1", "2"]);

const PRINT_MODE: Register = Register {
    write: b'M',
    read: b'm',
    settings: &[("size", 0, &["small", "wide", "tall", "large"])],
};

pub(super) const F190: &[Register] = &[
    Register {
        write: b'G',
        read: b'p',
        settings: &[
            CLOCK_KEYS,
            DIRECTION,
            PARALLEL_BITS,
            SECONDS,
            CRLF,
            ("heading", 5, SWITCH),
            FONT,
            ("hours-meter", 7, SWITCH),
        ],
    },
    PRINT_MODE,
];

pub(super) const FT190: &[Register] = &[
    Register {
        write: b'G',
        read: b'p',
        settings: &[
            CLOCK_KEYS,
            DIRECTION,
            PARALLEL_BITS,
            SECONDS,
            CRLF,
            ("serial-settings", 5, &["switches", "software"]),
            FONT,
            ("buffer", 7, &["1k", "line"]),
        ],
    },
    Register {
        write: b'K',
        read: b'k',
        settings: &[("columns", 0, &["24", "40"])],
    },
    PRINT_MODE,
];

/// Asks for every register. Each answer is two digits.
pub(super) fn request(registers: &[Register]) -> Vec<u8> {
    let ask = |register: &Register| [ESC, register.read];
    registers.iter().flat_map(ask).collect()
}

pub(super) fn read(registers: &[Register], bytes: &[u8]) -> Option<Answer> {
    let mut answer = Answer::new();
    for (index, register) in registers.iter().enumerate() {
        let digits = str::from_utf8(bytes.get(2 * index..2 * index + 2)?).ok()?;
        let byte = usize::from_str_radix(digits, 16).ok()?;
        for &(name, bit, words) in register.settings {
            answer.insert(name.into(), words[(byte >> bit) % words.len()].into());
        }
    }
    Some(answer)
}

/// A command for each register that `settings` change. Its other bits come from `current`.
pub(super) fn commands(
    registers: &[Register],
    settings: &BTreeMap<String, String>,
    current: &Answer,
) -> Result<Vec<Vec<u8>>, Error> {
    let all = || registers.iter().flat_map(|register| register.settings);
    let names = || all().map(|(name, ..)| *name);
    for name in settings.keys() {
        if names().all(|known| known != name) {
            let remedy = suggest(name, names());
            return Err(unable(format!("{name:?} is not an option; {remedy}")));
        }
    }
    if settings.is_empty() {
        let names = names().collect::<Vec<_>>().join(", ");
        return Err(unable(format!("name an option to set: {names}")));
    }
    let mut commands = Vec::new();
    for register in registers {
        let is_given = |(name, ..): &Setting| settings.contains_key(*name);
        if !register.settings.iter().any(is_given) {
            continue;
        }
        let mut byte = 0;
        for &(name, bit, words) in register.settings {
            let Some(value) = settings.get(name).or(current.get(name)) else {
                return Err(unable(format!(
                    "a register is written whole, so `{name}` needs a value too"
                )));
            };
            let is_value = |word: &&str| word.eq_ignore_ascii_case(value);
            let Some(number) = words.iter().position(is_value) else {
                let remedy = suggest(value, words.iter().copied());
                return Err(unable(format!(
                    "{value:?} is not a value of `{name}`; {remedy}"
                )));
            };
            byte |= number << bit;
        }
        commands.push([format!("{byte:02X}").as_bytes(), &[ESC, register.write]].concat());
    }
    Ok(commands)
}
