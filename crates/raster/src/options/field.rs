//! The types that hold options, and how each is read from text.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::spec::{OptionKind, OptionValue};
use crate::suggest;

/// The type of a field of `Options`.
pub(super) trait Field: Sized {
    /// Reads a value within the bounds of `kind`. The error is a problem in words, with its remedy.
    fn parse(text: &str, kind: OptionKind) -> Result<Self, String>;

    /// The value to show to others, if there is one.
    fn value(&self) -> Option<OptionValue>;
}

/// `None` leaves the choice to the model.
impl<T: Field> Field for Option<T> {
    fn parse(text: &str, kind: OptionKind) -> Result<Self, String> {
        T::parse(text, kind).map(Some)
    }

    fn value(&self) -> Option<OptionValue> {
        self.as_ref()?.value()
    }
}

fn normalised(text: &str) -> String {
    text.trim().to_ascii_lowercase()
}

/// The keyword that `text` spells, where an enum's number counts as a spelling.
pub(super) fn keyword(text: &str, kind: OptionKind) -> String {
    let text = normalised(text);
    for choice in kind.choices() {
        if let OptionValue::Enum { keyword, number } = choice
            && text == number.to_string()
        {
            return keyword.into();
        }
    }
    text
}

pub(super) fn no_such_keyword(text: &str, kind: OptionKind) -> String {
    let remedy = suggest(text, kind.keywords().iter().copied());
    format!("{text:?} is not a value; {remedy}")
}

/// The kind of a `bool`.
pub(super) const SWITCH: OptionKind = OptionKind::Keyword(&["true", "false"]);

impl Field for bool {
    fn parse(text: &str, kind: OptionKind) -> Result<Self, String> {
        match normalised(text).as_str() {
            "true" | "yes" | "on" => Ok(true),
            "false" | "no" | "off" => Ok(false),
            other => Err(no_such_keyword(other, kind)),
        }
    }

    fn value(&self) -> Option<OptionValue> {
        Some(OptionValue::Keyword(if *self { "true" } else { "false" }))
    }
}

fn number<T: FromStr>(text: &str, kind: OptionKind) -> Result<T, String> {
    let (min, max) = match kind {
        OptionKind::Integer { min, max } => (min, max),
        OptionKind::Millimetres { max } => (0, max),
        _ => (i32::MIN, i32::MAX),
    };
    let bounds = f64::from(min)..=f64::from(max);
    let is_within = text.parse().is_ok_and(|number| bounds.contains(&number));
    match text.parse() {
        Ok(number) if is_within => Ok(number),
        _ => Err(format!("{text:?} is not a number from {min} to {max}")),
    }
}

macro_rules! integer_fields {
    ($($type:ty),+) => {$(
        impl Field for $type {
            fn parse(text: &str, kind: OptionKind) -> Result<Self, String> {
                number(&normalised(text), kind)
            }

            fn value(&self) -> Option<OptionValue> {
                Some(OptionValue::Integer(*self as i32))
            }
        }
    )+};
}
integer_fields!(i8, u8, u32, usize);

/// A length in millimetres.
impl Field for f64 {
    fn parse(text: &str, kind: OptionKind) -> Result<Self, String> {
        number(normalised(text).trim_end_matches("mm").trim(), kind)
    }

    fn value(&self) -> Option<OptionValue> {
        Some(OptionValue::Millimetres(*self))
    }
}

/// Page ranges. An empty list stands for every page.
impl Field for Vec<RangeInclusive<u32>> {
    fn parse(text: &str, _kind: OptionKind) -> Result<Self, String> {
        let text = normalised(text);
        let ranges: Option<Self> = text.split(',').map(page_range).collect();
        ranges.ok_or_else(|| format!("{text:?} is not a list of pages such as 1-3,7"))
    }

    fn value(&self) -> Option<OptionValue> {
        (!self.is_empty()).then(|| OptionValue::PageRanges(self.clone()))
    }
}

/// Reads `7`, `1-3`, `-3` or `10-`.
fn page_range(text: &str) -> Option<RangeInclusive<u32>> {
    let page = |text: &str| text.trim().parse().ok().filter(|&page| page > 0);
    let page_or = |text: &str, if_missing| match text.trim() {
        "" => Some(if_missing),
        text => page(text),
    };
    let (first, last) = match text.split_once('-') {
        Some((first, last)) => (page_or(first, 1)?, page_or(last, u32::MAX)?),
        None => (page(text)?, page(text)?),
    };
    (first <= last).then_some(first..=last)
}

/// Markdown. The bound leaves room for a logo.
impl Field for String {
    fn parse(text: &str, _kind: OptionKind) -> Result<Self, String> {
        const MOST_KIB: usize = 64;
        if text.len() > MOST_KIB << 10 {
            return Err(format!(
                "it is longer than {MOST_KIB} KiB; use a smaller picture"
            ));
        }
        Ok(text.trim_end().into())
    }

    fn value(&self) -> Option<OptionValue> {
        None
    }
}

/// A text that `Debug` does not show. It is empty if none was given.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Secret(String);

impl Secret {
    pub fn expose(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Secret(..)")
    }
}

impl Field for Secret {
    fn parse(text: &str, _kind: OptionKind) -> Result<Self, String> {
        Ok(Self(text.into()))
    }

    fn value(&self) -> Option<OptionValue> {
        None
    }
}
