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

use crate::driver::{Mode, Setup};
use crate::model::CommandSet;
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
    /// How long the serial line must be silent before and after.
    pub quiet: Duration,
    /// Whether it wears the printer's memory, and so counts against the daily limit.
    pub wears_memory: bool,
    /// That limit: how many commands that wear the memory the printer may get in a day.
    pub daily_memory_writes: u32,
}

/// The commands of one segment, before they are framed.
struct Part {
    bytes: Vec<u8>,
    /// The rows that take as long to print as these commands take.
    rows: u32,
}

impl Part {
    fn printing(bytes: impl Into<Vec<u8>>, rows: u32) -> Self {
        Self {
            bytes: bytes.into(),
            rows,
        }
    }

    /// Commands that move no paper.
    fn instant(bytes: impl Into<Vec<u8>>) -> Self {
        Self::printing(bytes, 0)
    }
}

impl Exchange {
    fn of(setup: &Setup, parts: impl IntoIterator<Item = Part>) -> Self {
        let segment = |part: Part| Segment {
            bytes: setup.language().frame(setup, part.bytes),
            rows: part.rows,
            page: 1,
        };
        Self {
            segments: parts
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

    /// Prints `body` in text mode, and feeds it out of the printer.
    fn printout(setup: &Setup, body: impl IntoIterator<Item = Part>) -> Self {
        let language = setup.language();
        let mut parts = vec![Part::instant(language.opening(setup, Mode::Text))];
        parts.extend(body);
        let rows = language.text_line_rows(setup);
        for _ in 0..setup.rows(setup.feed_mm).div_ceil(rows) {
            parts.push(Part::printing(language.text_line(setup, b""), rows));
        }
        parts.push(Part::instant(language.closing(setup, Mode::Text)));
        Self::of(setup, parts)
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
        let exchange = match model.device_commands {
            CommandSet::None => None,
            CommandSet::Ipp144 => ipp144::exchange(self, &setup)?,
            CommandSet::Ft190 => custom::ft190(self, &setup)?,
            CommandSet::F190 => custom::f190(self, &setup)?,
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

/// `text` in the printer's own characters, a part for each text line.
fn text_lines(setup: &Setup, text: &str) -> Result<Vec<Part>, Error> {
    let language = setup.language();
    let code = |c| {
        language
            .character(setup, c)
            .ok_or_else(|| unable(format!("the {} has no character {c:?}", setup.model.id)))
    };
    let line = |line: String| {
        let codes = line.chars().map(code).collect::<Result<Vec<_>, _>>()?;
        Ok(Part::printing(
            language.text_line(setup, &codes),
            language.text_line_rows(setup),
        ))
    };
    crate::text::lines(text, language.text_columns(setup))
        .map(line)
        .collect()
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

/// A field of a clock's reading, which has two digits.
#[derive(Clone, Copy, PartialEq)]
enum ClockField {
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Second,
}

/// A clock's reading, from digits that hold these fields in this order. Only the seconds may be absent.
fn clock_answer(digits: &[u8], order: &[ClockField]) -> Option<Answer> {
    use ClockField::*;
    let digits = str::from_utf8(digits.get(..2 * order.len())?).ok()?;
    let field = |wanted| {
        let at = 2 * order.iter().position(|&field| field == wanted)?;
        digits.get(at..at + 2)
    };
    let (year, month, day) = (field(Year)?, field(Month)?, field(Day)?);
    let century = if year >= "90" { "19" } else { "20" };
    let time: Vec<&str> = [Hour, Minute, Second]
        .into_iter()
        .filter_map(field)
        .collect();
    answer([(
        "clock",
        format!("{century}{year}-{month}-{day} {}", time.join(":")),
    )])
}

fn digits_of(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().copied().filter(u8::is_ascii_digit).collect()
}
