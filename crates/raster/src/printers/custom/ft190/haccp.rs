//! The FT190's HACCP parameters, each set by `ESC 80`, a code and ASCII digits.

use std::collections::BTreeMap;

use crate::command::exchange::clock_pairs;
use crate::command::refusal::unable;
use crate::driver::ESC;
use crate::{Error, suggest};

enum Value {
    /// Sent as its place in the list.
    Keyword(&'static [&'static str]),
    Seconds,
    Time,
    Degrees,
}

const SWITCH: Value = Value::Keyword(&["off", "on"]);

/// In the order of their codes, from `1`.
const PARAMETERS: [(&str, Value); 11] = [
    ("mode", Value::Keyword(&["printer", "log", "peak"])),
    (
        "language",
        Value::Keyword(&["italian", "english", "german", "french", "spanish"]),
    ),
    ("second-probe", SWITCH),
    ("trigger", Value::Keyword(&["key", "input"])),
    ("unit", Value::Keyword(&["celsius", "fahrenheit"])),
    ("interval", Value::Seconds),
    ("compare", SWITCH),
    ("compare-time", Value::Time),
    ("resolution", Value::Keyword(&["0.1", "1"])),
    ("offset-1", Value::Degrees),
    ("offset-2", Value::Degrees),
];

/// The mode comes last: once it logs by itself, the printer may stop listening.
pub(super) fn commands(settings: &BTreeMap<String, String>) -> Result<Vec<Vec<u8>>, Error> {
    let names = || PARAMETERS.iter().map(|(name, _)| *name);
    if let Some(name) = settings
        .keys()
        .find(|name| names().all(|known| known != *name))
    {
        return Err(unable(format!(
            "{name:?} is not a HACCP parameter; {}",
            suggest(name, names())
        )));
    }
    if settings.is_empty() {
        return Err(unable(format!(
            "name a parameter to set: {}",
            names().collect::<Vec<_>>().join(", ")
        )));
    }
    let mut commands = Vec::new();
    for ((name, kind), code) in PARAMETERS.iter().zip(b'1'..b'<').rev() {
        let Some(value) = settings.get(*name) else {
            continue;
        };
        let wrong =
            |remedy: &str| unable(format!("{value:?} is not a value of `{name}`; {remedy}"));
        let digits = match kind {
            Value::Keyword(words) => {
                let place = words
                    .iter()
                    .position(|word| word.eq_ignore_ascii_case(value));
                place
                    .ok_or_else(|| wrong(&suggest(value, words.iter().copied())))?
                    .to_string()
            }
            Value::Seconds => format!(
                "{:05}",
                value
                    .parse::<u16>()
                    .map_err(|_| wrong("use 0 to 65535 seconds"))?
            ),
            Value::Time => clock_pairs(value)?.concat(),
            Value::Degrees => {
                let degrees = value
                    .parse::<f64>()
                    .ok()
                    .filter(|degrees| (-12.8..=12.7).contains(degrees));
                let tenths = (degrees.ok_or_else(|| wrong("use -12.8 to 12.7 degrees"))? * 10.0)
                    .round() as i8;
                format!("{:03}", tenths.cast_unsigned())
            }
        };
        commands.push([&[ESC, 0x80, code], digits.as_bytes()].concat());
    }
    Ok(commands)
}
