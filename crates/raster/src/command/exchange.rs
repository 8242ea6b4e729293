//! From a device command to its bytes: the steps that all printers share.

use std::time::Duration;

use super::refusal::unable;
use super::{Answer, DeviceCommand, Exchange, Reader};
use crate::driver::Setup;
use crate::{Error, Model, Options, Segment};

/// The commands of one segment, before they are framed.
pub(crate) struct Part {
    pub bytes: Vec<u8>,
    /// The rows that take as long to print as these commands take.
    rows: u32,
}

impl Part {
    pub(crate) fn printing(bytes: impl Into<Vec<u8>>, rows: u32) -> Self {
        Self {
            bytes: bytes.into(),
            rows,
        }
    }

    /// Commands that move no paper.
    pub(crate) fn instant(bytes: impl Into<Vec<u8>>) -> Self {
        Self::printing(bytes, 0)
    }
}

impl Exchange {
    pub(crate) fn of(setup: &Setup, parts: impl IntoIterator<Item = Part>) -> Self {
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
    pub(crate) fn printout(setup: &Setup, body: impl IntoIterator<Item = Part>) -> Self {
        let language = setup.text();
        let mut parts = vec![Part::instant(language.opening(setup))];
        parts.extend(body);
        let rows = language.text_line_rows(setup);
        for _ in 0..setup.rows(setup.feed_mm).div_ceil(rows) {
            parts.push(Part::printing(language.text_line(setup, b""), rows));
        }
        parts.push(Part::instant(language.closing(setup)));
        Self::of(setup, parts)
    }

    pub(crate) fn answered(self, answer_bytes: usize, reader: Reader) -> Self {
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
            Some(exchange) => exchange(self, &setup)?,
            None => None,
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
                "this command cannot pass on a 7-bit serial line; set it to 8 data bits",
            ));
        }
        Ok(exchange)
    }
}

pub(crate) fn answer<const N: usize>(values: [(&str, String); N]) -> Option<Answer> {
    Some(
        values
            .into_iter()
            .map(|(name, value)| (name.into(), value))
            .collect(),
    )
}

pub(crate) fn character_code(setup: &Setup, c: char) -> Result<u8, Error> {
    let code = setup.text().character(setup, c);
    code.ok_or_else(|| unable(format!("the {} has no character {c:?}", setup.model.id)))
}

/// `text` in the printer's own characters, a part for each text line.
pub(crate) fn text_lines(setup: &Setup, text: &str) -> Result<Vec<Part>, Error> {
    text_lines_with(setup, text, &[])
}

/// Like [`text_lines`], for a printer that has further characters with these codes.
pub(crate) fn text_lines_with(
    setup: &Setup,
    text: &str,
    further: &[(char, u8)],
) -> Result<Vec<Part>, Error> {
    let language = setup.text();
    let code = |c| match further.iter().find(|(known, _)| *known == c) {
        Some(&(_, code)) => Ok(code),
        None => character_code(setup, c),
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
pub(crate) fn clock_pairs(time: &str) -> Result<[String; 5], Error> {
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
pub(crate) enum ClockField {
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Second,
}

/// A clock's reading, from digits that hold these fields in this order. Only the seconds may be
/// absent.
pub(crate) fn clock_answer(digits: &[u8], order: &[ClockField]) -> Option<Answer> {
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

pub(crate) fn digits_of(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().copied().filter(u8::is_ascii_digit).collect()
}
