//! What others may know about an option: its name, its type, its values and its help.

use std::fmt;
use std::ops::RangeInclusive;

/// An option that cannot be used, with the remedy.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("option `{}`: {problem}", name.escape_debug())]
pub struct OptionError {
    /// The option's name.
    pub name: String,
    problem: String,
}

impl OptionError {
    /// An error about the option `name`. The problem should end with its remedy.
    pub fn new(name: &str, problem: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            problem: problem.into(),
        }
    }
}

/// The declaration of one job option or printer setting.
#[derive(Debug)]
#[non_exhaustive]
pub struct OptionSpec {
    /// The name in `-o`, in IPP and in the configuration.
    pub name: &'static str,
    /// Its type, and the values it takes.
    pub kind: OptionKind,
    /// Whether it describes the job or the printer.
    pub scope: OptionScope,
    /// What it does, in a sentence or two.
    pub help: &'static str,
}

impl OptionSpec {
    pub(super) const fn new(
        name: &'static str,
        kind: OptionKind,
        scope: OptionScope,
        help: &'static str,
    ) -> Self {
        Self {
            name,
            kind,
            scope,
            help: help.trim_ascii(),
        }
    }

    /// Whether its value must never be shown or logged.
    pub fn is_secret(&self) -> bool {
        self.kind == OptionKind::Secret
    }
}

/// What an option describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OptionScope {
    /// How to print a job. A printer's configuration may give a default.
    Job,
    /// How the printer is wired, or what its menu says. It belongs in the printer's configuration.
    Printer,
}

/// The type of an option, with the values it takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OptionKind {
    /// A whole number.
    Integer {
        /// The least.
        min: i32,
        /// The greatest.
        max: i32,
    },
    /// A length from 0, which may have decimals and end in `mm`.
    Millimetres {
        /// The longest.
        max: i32,
    },
    /// One of these keywords.
    Keyword(&'static [&'static str]),
    /// An IPP enum: a keyword, or the number that stands for it.
    Enum {
        /// The keywords, in the order of their numbers.
        keywords: &'static [&'static str],
        /// The number of the first keyword.
        first: i32,
    },
    /// Pages, such as `1-3,7,10-`.
    PageRanges,
    /// Any text. It is taken exactly as given, and never shown.
    Secret,
    /// Markdown, of at most 64 KiB.
    Text,
}

impl OptionKind {
    pub(super) const fn integer(min: i32, max: i32) -> Self {
        Self::Integer { min, max }
    }

    pub(super) const fn numbered_from(self, first: i32) -> Self {
        Self::Enum {
            keywords: self.keywords(),
            first,
        }
    }

    pub(super) const fn keywords(self) -> &'static [&'static str] {
        match self {
            Self::Keyword(keywords) | Self::Enum { keywords, .. } => keywords,
            _ => &[],
        }
    }

    /// Every value of a keyword or an enum. Other kinds have none to list.
    pub fn choices(self) -> impl Iterator<Item = OptionValue> {
        (0..)
            .zip(self.keywords())
            .map(move |(index, &keyword)| match self {
                Self::Enum { first, .. } => OptionValue::Enum {
                    keyword,
                    number: first + index,
                },
                _ => OptionValue::Keyword(keyword),
            })
    }
}

/// The values that the kind takes, in words for a help text.
impl fmt::Display for OptionKind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Integer { min, max } => write!(out, "{min} to {max}"),
            Self::Millimetres { max } => write!(out, "0 to {max} mm"),
            Self::Keyword(keywords) | Self::Enum { keywords, .. } => {
                out.write_str(&keywords.join(", "))
            }
            Self::PageRanges => out.write_str("pages such as 1-3,7,10-"),
            Self::Secret => out.write_str("any text"),
            Self::Text => out.write_str("Markdown"),
        }
    }
}

/// The value of an option, in its own type.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum OptionValue {
    /// A whole number.
    Integer(i32),
    /// A length.
    Millimetres(f64),
    /// A keyword, in the spelling that is offered.
    Keyword(&'static str),
    /// A member of an IPP enum.
    Enum {
        /// Its name.
        keyword: &'static str,
        /// Its number.
        number: i32,
    },
    /// Pages, counted from 1. A range that is open ends at `u32::MAX`.
    PageRanges(Vec<RangeInclusive<u32>>),
}

/// The value as `-o` spells it.
impl fmt::Display for OptionValue {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Integer(number) => write!(out, "{number}"),
            Self::Millimetres(length) => write!(out, "{length}"),
            Self::Keyword(keyword) | Self::Enum { keyword, .. } => out.write_str(keyword),
            Self::PageRanges(ranges) => {
                let spell = |range: &RangeInclusive<u32>| match (range.start(), range.end()) {
                    (first, last) if first == last => first.to_string(),
                    (first, &u32::MAX) => format!("{first}-"),
                    (first, last) => format!("{first}-{last}"),
                };
                out.write_str(&ranges.iter().map(spell).collect::<Vec<_>>().join(","))
            }
        }
    }
}
