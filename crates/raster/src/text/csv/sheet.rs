//! Reads the records of a file, and separates its titles and its heading from its data.

use std::collections::BTreeMap;

use super::dialect::Dialect;
use crate::text;

/// No table that is readable on a roll has more columns than this.
const MOST_COLUMNS: usize = 256;
/// A heading has at most so many rows, such as a name and a unit.
const MOST_HEADING_ROWS: usize = 3;

pub(super) struct Sheet {
    /// The lines above the table, as they were written.
    pub titles: Vec<String>,
    /// Each has a value for every column, unless it is a remark that stands across them all.
    pub rows: Vec<Vec<String>>,
    /// How many of the rows name the columns.
    pub heading: usize,
    pub columns: usize,
    /// The first line that has more values than the heading.
    pub surplus_line: Option<u64>,
}

struct Record {
    /// The record's values, without the empty ones at its end.
    values: Vec<String>,
    /// The number of values, including the empty ones at the end.
    length: usize,
    written: String,
    line: u64,
}

impl Record {
    /// Whether it holds a number, a date or a time. A row of rising years is still a heading.
    fn is_data(&self) -> bool {
        let numbers = Vec::from_iter(self.values.iter().filter(|value| is_figures(value)));
        let is_year = |value: &&String| matches!(value.parse(), Ok(1900..2100));
        let are_years = numbers.len() > 1
            && numbers.iter().all(is_year)
            && numbers.is_sorted_by(|one, next| one < next);
        !numbers.is_empty() && !are_years
    }
}

/// Whether a value is a number, a date or a time, with at most a short unit.
fn is_figures(value: &str) -> bool {
    const UNIT_LETTERS: usize = 3;
    let start = value.trim_start_matches(|c: char| !c.is_alphanumeric());
    let letters = value.chars().filter(|c| c.is_alphabetic());
    start.starts_with(|c: char| c.is_ascii_digit()) && letters.count() <= UNIT_LETTERS
}

fn records(dialect: &Dialect, most: usize) -> Result<Vec<Record>, String> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(dialect.separator)
        .quoting(dialect.has_quotes)
        .has_headers(false)
        .flexible(true)
        .from_reader(dialect.text.as_bytes());
    let (mut records, mut record) = (Vec::new(), csv::StringRecord::new());
    let (mut start, mut line) = (0, 1);
    while records.len() < most
        && reader
            .read_record(&mut record)
            .map_err(|it| it.to_string())?
    {
        let end = reader.position().byte() as usize;
        let written = &dialect.text[start..end];
        let blank_lines = written.len() - written.trim_start_matches('\n').len();
        let mut values: Vec<String> = record.iter().map(|value| value.trim().into()).collect();
        values.truncate(
            values
                .iter()
                .rposition(|it| !it.is_empty())
                .map_or(0, |at| at + 1),
        );
        if values.len() > MOST_COLUMNS {
            return Err(format!("it has more than {MOST_COLUMNS} columns"));
        }
        if !values.is_empty() {
            let separator = char::from(dialect.separator);
            records.push(Record {
                values,
                length: record.len(),
                written: written.trim().trim_end_matches(separator).into(),
                line: line + blank_lines as u64,
            });
        }
        (start, line) = (end, line + written.matches('\n').count() as u64);
    }
    Ok(records)
}

/// The index of the table's first record.
fn table_start(records: &[Record]) -> usize {
    let mut frequencies = BTreeMap::new();
    for (index, record) in records
        .iter()
        .enumerate()
        .filter(|(_, it)| it.values.len() > 1)
    {
        // Later records weigh more, so that many titles do not outweigh a few rows.
        *frequencies.entry(record.values.len()).or_insert(0) += index + 1;
    }
    let usual = frequencies.into_iter().max_by_key(|&(_, weight)| weight);
    let usual = usual.map_or(0, |(length, _)| length);
    let first_full = records.iter().position(|it| it.values.len() >= usual);
    let mut start = first_full.unwrap_or(0);
    // The first rows may lack their last values, and the heading may lack a name.
    while records[start].is_data() && start > 0 && 2 * records[start - 1].values.len() > usual {
        start -= 1;
    }
    start
}

/// Reads at most `most` rows. The error says why the file is no table.
pub(super) fn read(dialect: &Dialect, most: usize) -> Result<Sheet, String> {
    let records = records(dialect, most)?;
    if records.iter().all(|record| record.values.len() < 2) {
        return Err("it has only one column".into());
    }
    let (titles, table) = records.split_at(table_start(&records));
    let heading = match table.iter().position(Record::is_data) {
        Some(first) if first <= MOST_HEADING_ROWS => {
            let is_full = |it: &&Record| 2 * it.values.len() > table[0].values.len();
            let is_units = |it: &&Record| it.values.iter().all(|value| !is_word(value));
            let further = table[..first].iter().skip(1);
            first.min(1) + further.take_while(|it| is_full(it) && is_units(it)).count()
        }
        _ => usize::from(table.len() > 1),
    };
    let columns = table.iter().map(|it| it.values.len()).max().unwrap_or(0);
    let is_surplus = |record: &&Record| heading > 0 && record.values.len() > table[0].length;
    let mut sheet = Sheet {
        titles: Vec::new(),
        rows: Vec::new(),
        heading,
        columns,
        surplus_line: table.iter().find(is_surplus).map(|record| record.line),
    };
    for record in titles {
        sheet.titles.push(match &record.values[..] {
            [only] => only.clone(),
            _ => record.written.clone(),
        });
    }
    for record in table {
        let mut values = record.values.clone();
        if record.length > 1 || record.is_data() {
            values.resize(columns, String::new());
        }
        sheet.rows.push(values);
    }
    Ok(sheet)
}

/// Whether a value is more than a unit such as `°C`, `kg` or `[hh:mm]`. A first row of data whose
/// readings are missing has such a value.
fn is_word(value: &str) -> bool {
    const UNIT_CELLS: usize = 4;
    text::width(value) > UNIT_CELLS && !value.starts_with(['(', '['])
}
