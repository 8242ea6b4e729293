//! Commands for a printer's own features: barcodes, clock, probes and memories.

mod barcode;
mod custom;
mod haccp;
mod ipp144;
mod logo;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use {barcode::BarcodeKind, logo::Logo};

use crate::driver::Setup;
use crate::{Error, Model, Options, Protocol, Segment};

/// Something an administrator asks of a printer, outside any job.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum DeviceCommand {
    /// Prints a barcode that the printer draws itself.
    Barcode {
        /// The symbology.
        kind: BarcodeKind,
        /// What it holds.
        data: String,
        /// The bars' height in dots.
        height: Option<u8>,
        /// The narrowest bar in dots.
        module: Option<u8>,
    },
    /// Writes a logo to the font ROM, which wears it and erases the Cyrillic font.
    StoreLogo {
        /// The picture.
        logo: Logo,
        /// Must be true.
        #[serde(default)]
        confirm: bool,
    },
    /// Prints the stored logo.
    PrintLogo,
    /// Reads the clock.
    ReadClock,
    /// Sets the clock.
    SetClock {
        /// Local time as `2026-12-31 23:59`.
        time: String,
    },
    /// Prints the printer's date and time, then a text.
    Stamp {
        /// The text, which may be empty.
        #[serde(default)]
        text: String,
    },
    /// Prints one of the texts stored in the printer.
    PrintText {
        /// 1 to 15.
        number: u8,
    },
    /// Reads both temperature probes.
    ReadProbes,
    /// Sets HACCP parameters.
    SetHaccp {
        /// Values by name.
        settings: BTreeMap<String, String>,
    },
    /// Reads the hours meter.
    ReadHours,
    /// Stores a text in a memory block.
    WriteBlock {
        /// 1 to 3.
        block: u8,
        /// The text.
        text: String,
    },
    /// Reads a memory block.
    ReadBlock {
        /// 1 to 3.
        block: u8,
    },
    /// Prints a memory block.
    PrintBlock {
        /// 1 to 3.
        block: u8,
    },
}

/// What a printer answered, by name.
pub type Answer = BTreeMap<String, String>;

/// Reads an answer from all the bytes received so far, or gives `None` while they are not enough.
type Reader = fn(&[u8]) -> Option<Answer>;

/// A [`DeviceCommand`] for one printer: what to send, and what comes back.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exchange {
    /// What to send. Once begun, all of it must go.
    pub segments: Vec<Segment>,
    /// How to send it.
    pub protocol: Protocol,
    /// Reads the answer, if one comes.
    pub answer: Option<Reader>,
    /// The bytes of the longest answer.
    pub answer_bytes: usize,
    /// How long the line must be silent before and after.
    pub quiet: Duration,
    /// Whether it wears the printer's memory, and so counts against the daily limit.
    pub wears_memory: bool,
    /// That limit: how many commands that wear the memory the printer may get in a day.
    pub daily_memory_writes: u32,
}

impl Exchange {
    /// An exchange of these commands, each with the rows whose printing takes as long as it does.
    fn of(setup: &Setup, commands: impl IntoIterator<Item = (Vec<u8>, u32)>) -> Self {
        let segment = |(commands, rows)| Segment {
            bytes: setup.language().frame(setup, commands),
            rows,
            page: 1,
        };
        Self {
            segments: commands
                .into_iter()
                .map(segment)
                .filter(|segment| !segment.bytes.is_empty())
                .collect(),
            protocol: setup.language().protocol(setup),
            answer: None,
            answer_bytes: 0,
            quiet: Duration::ZERO,
            wears_memory: false,
            daily_memory_writes: 0,
        }
    }

    fn answered(self, answer_bytes: usize, reader: Reader) -> Self {
        Self {
            answer: Some(reader),
            answer_bytes,
            ..self
        }
    }
}

impl DeviceCommand {
    /// Checks the command against a printer, and gives its bytes.
    pub fn exchange(&self, model: &'static Model, options: &Options) -> Result<Exchange, Error> {
        let setup = Setup::new(model, options)?;
        let exchange = match model.id {
            "ipp144" => ipp144::exchange(self, &setup)?,
            "ft190" => custom::ft190(self, &setup)?,
            "f190-24" | "f190-40" => custom::f190(self, &setup)?,
            _ => None,
        };
        let exchange = exchange.ok_or_else(|| {
            unable(format!(
                "the {} has no such command; see `dotline device --help`",
                model.id
            ))
        })?;
        if setup.seven_bits
            && exchange
                .segments
                .iter()
                .any(|segment| !segment.bytes.is_ascii())
        {
            return Err(unable(
                "this command cannot pass on a 7-bit line; set it to 8 data bits",
            ));
        }
        Ok(exchange)
    }
}

fn unable(why: impl Into<String>) -> Error {
    Error::Unable(why.into())
}

fn answer<const N: usize>(values: [(&str, String); N]) -> Option<Answer> {
    Some(
        values
            .into_iter()
            .map(|(name, value)| (name.into(), value))
            .collect(),
    )
}

/// The native lines of `text`, each with its rows.
fn text_lines(setup: &Setup, text: &str) -> Result<Vec<(Vec<u8>, u32)>, Error> {
    let language = setup.language();
    let code = |c| {
        language
            .character(setup, c)
            .ok_or_else(|| unable(format!("the {} has no character {c:?}", setup.model.id)))
    };
    let line = |line: String| {
        let codes = line.chars().map(code).collect::<Result<Vec<_>, _>>()?;
        Ok((language.text_line(setup, &codes), language.line_rows(setup)))
    };
    crate::text::lines(text, language.text_columns(setup))
        .map(line)
        .collect()
}

/// The blank lines that bring a printout past the paper's edge.
fn feed_lines(setup: &Setup) -> Vec<(Vec<u8>, u32)> {
    let rows = setup.language().line_rows(setup);
    vec![
        (setup.language().text_line(setup, b""), rows);
        setup.rows(setup.feed_mm).div_ceil(rows) as usize
    ]
}

/// The digits of `2026-12-31 23:59` in pairs: year, month, day, hour, minute.
fn clock_pairs(time: &str) -> Result<[String; 5], Error> {
    let wrong = || {
        unable(format!(
            "{time:?} is not a date and time such as \"2026-12-31 23:59\""
        ))
    };
    let time: jiff::civil::DateTime = time.parse().map_err(|_| wrong())?;
    if !(1990..2090).contains(&time.year()) {
        return Err(unable(
            "the printer's clock has two digits for the year; use one from 1990 to 2089",
        ));
    }
    Ok([
        (time.year() % 100) as i8,
        time.month(),
        time.day(),
        time.hour(),
        time.minute(),
    ]
    .map(|n| format!("{n:02}")))
}

/// A clock's reading, from the pairs of digits at these places: year, month, day, then the time.
fn clock_answer(digits: &[u8], places: &[usize]) -> Option<Answer> {
    let pairs = places
        .iter()
        .map(|&place| str::from_utf8(digits.get(2 * place..2 * place + 2)?).ok());
    let pairs = pairs.collect::<Option<Vec<_>>>()?;
    let century = if pairs[0] >= "90" { "19" } else { "20" };
    answer([(
        "clock",
        format!("{century}{} {}", pairs[..3].join("-"), pairs[3..].join(":")),
    )])
}
