//! One table of the file, read key by key. Every mistake has its line.

use std::fmt::Display;
use std::ops::{Range, RangeInclusive};

use dotline_raster::suggest;
use toml_edit::{Item, TableLike, TomlError, Value};

use super::raw_port::{self, RawPort};

const BACKSLASHES: &str = "a backslash between double quotes starts an escape; write a Windows path between single \
                           quotes, as 'C:\\dotline', or double each backslash";

#[derive(Debug)]
pub struct Mistake {
    pub line: usize,
    pub problem: String,
}

impl Mistake {
    pub(super) fn at(text: &str, offset: usize, problem: impl Display) -> Self {
        let line = 1 + text
            .bytes()
            .take(offset)
            .filter(|&byte| byte == b'\n')
            .count();
        Self {
            line,
            problem: problem.to_string(),
        }
    }

    pub(super) fn in_syntax(text: &str, error: &TomlError) -> Self {
        let mut mistake = Self::at(
            text,
            error.span().map_or(0, |span| span.start),
            error.message().trim(),
        );
        let line = text.lines().nth(mistake.line - 1).unwrap_or_default();
        if line.contains(['“', '”', '„', '‘', '’']) {
            mistake.problem =
                "these are typographic quotes; write plain ones, as in \"text\"".into();
        } else if line
            .split_once('"')
            .is_some_and(|(_, quoted)| quoted.contains('\\'))
        {
            mistake.problem = BACKSLASHES.into();
        }
        mistake
    }
}

pub(super) struct Section<'a> {
    text: &'a str,
    table: &'a dyn TableLike,
    /// Where the table's name is in `text`. A missing key is reported there.
    offset: usize,
}

impl<'a> Section<'a> {
    pub fn root(text: &'a str, table: &'a dyn TableLike) -> Self {
        Self {
            text,
            table,
            offset: 0,
        }
    }

    pub fn keys(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.table.iter().map(|(key, _)| key)
    }

    fn offset_of(&self, key: &str) -> usize {
        self.table
            .key(key)
            .and_then(|key| key.span())
            .map_or(self.offset, |span| span.start)
    }

    pub fn mistake(&self, key: &str, problem: impl Display) -> Mistake {
        Mistake::at(self.text, self.offset_of(key), problem)
    }

    /// Refuses a key that is not `known`. A key in `top_level` is reported as misplaced below a
    /// table's heading.
    pub fn check_keys(&self, known: &[&str], top_level: &[&str]) -> Result<(), Mistake> {
        match self.keys().find(|key| !known.contains(key)) {
            Some(key) if top_level.contains(&key) => {
                Err(self.mistake(key, format!("`{key}` belongs above the first [table]")))
            }
            Some(key) => Err(self.mistake(
                key,
                format!(
                    "{key:?} is not a setting; {}",
                    suggest(key, known.iter().copied())
                ),
            )),
            None => Ok(()),
        }
    }

    fn value<T>(
        &self,
        key: &str,
        kind: &str,
        read: impl Fn(&'a Item) -> Option<T>,
    ) -> Result<Option<T>, Mistake> {
        let wrong = || self.mistake(key, format!("`{}` must be {kind}", key.escape_debug()));
        self.table
            .get(key)
            .map(|item| read(item).ok_or_else(wrong))
            .transpose()
    }

    pub fn section(&self, key: &str) -> Result<Option<Self>, Mistake> {
        let table = self.value(
            key,
            "a table, such as [printers.NAME] or { name = value }",
            Item::as_table_like,
        )?;
        Ok(table.map(|table| Self {
            text: self.text,
            table,
            offset: self.offset_of(key),
        }))
    }

    /// The tables of a list, which is written `[[key]]` or `key = [{ }]`.
    pub fn sections(&self, key: &str) -> Result<Vec<Self>, Mistake> {
        let section = |table: &'a dyn TableLike, span: Option<Range<usize>>| Self {
            text: self.text,
            table,
            offset: span.map_or(self.offset_of(key), |span| span.start),
        };
        let kind = format!("tables that each start with [[{key}]]");
        let sections = self.value(key, &kind, |item| match item {
            Item::ArrayOfTables(tables) => {
                Some(tables.iter().map(|it| section(it, it.span())).collect())
            }
            _ => (item.as_array()?.iter())
                .map(|it| Some(section(it.as_inline_table()?, it.span())))
                .collect(),
        });
        Ok(sections?.unwrap_or_default())
    }

    pub fn text(&self, key: &str) -> Result<Option<&'a str>, Mistake> {
        match self.value(key, "text in quotes", Item::as_str)? {
            // "C:\temp\new" is valid TOML, and holds a tab and a line break.
            Some(text) if text.contains(char::is_control) => Err(self.mistake(key, BACKSLASHES)),
            text => Ok(text),
        }
    }

    pub fn parsed<T, E: Display>(
        &self,
        key: &str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Option<T>, Mistake> {
        self.text(key)?
            .map(parse)
            .transpose()
            .map_err(|error| self.mistake(key, error))
    }

    pub fn list(&self, key: &str) -> Result<Option<Vec<&'a str>>, Mistake> {
        self.value(
            key,
            "a list of texts, as in [\"a\", \"b\"]",
            |item| match item.as_str() {
                Some(single) => Some(vec![single]),
                None => item.as_array()?.iter().map(Value::as_str).collect(),
            },
        )
    }

    pub fn switch(&self, key: &str) -> Result<Option<bool>, Mistake> {
        self.value(key, "true or false", Item::as_bool)
    }

    pub fn whole(&self, key: &str, range: RangeInclusive<u32>) -> Result<Option<u32>, Mistake> {
        let kind = format!("a whole number from {} to {}", range.start(), range.end());
        self.value(key, &kind, |item| {
            item.as_integer()?
                .try_into()
                .ok()
                .filter(|number| range.contains(number))
        })
    }

    pub fn raw_port(&self, key: &str) -> Result<Option<RawPort>, Mistake> {
        self.value(key, raw_port::FORMS, |item| match item.as_integer() {
            Some(port) => port.to_string().parse().ok(),
            None => item.as_str()?.parse().ok(),
        })
    }

    pub fn metres(&self, key: &str) -> Result<Option<f64>, Mistake> {
        self.value(key, "a length from 0.01 to 1000", |item| {
            let number = item.as_float().or_else(|| Some(item.as_integer()? as f64));
            number.filter(|metres| (0.01..=1000.0).contains(metres))
        })
    }

    /// A text, a number or a switch, as `-o` would spell it.
    pub fn scalar(&self, key: &str) -> Result<Option<String>, Mistake> {
        self.value(key, "text, a number, true or false", |item| {
            match item.as_value()? {
                Value::String(text) => Some(text.value().clone()),
                Value::Integer(number) => Some(number.value().to_string()),
                Value::Float(number) => Some(number.value().to_string()),
                Value::Boolean(switch) => Some(switch.value().to_string()),
                _ => None,
            }
        })
    }
}
