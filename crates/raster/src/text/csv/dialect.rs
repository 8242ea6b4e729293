//! Finds out which character separates the values of a file, and whether it is a table at all.

use std::collections::BTreeMap;

/// If two separators fit equally well, the earlier one wins, since it is rarer inside values.
const SEPARATORS: [char; 4] = ['\t', ';', ',', '|'];
/// Lines that have a space after each comma are a table if this share of them has the same number.
const EVEN_SHARE: f64 = 0.8;

pub(super) struct Dialect {
    pub separator: u8,
    /// Whether a value may stand in quotes.
    pub has_quotes: bool,
    /// The file without a `sep=` line, and without spaces around its quotes.
    pub text: String,
}

/// A record of the file, with the quoted values left out.
type Outline = String;

/// The error says why the file is no table.
pub(super) fn detect(file: &str) -> Result<Dialect, String> {
    let file = file.replace("\r\n", "\n").replace('\r', "\n");
    let (first, rest) = file.split_once('\n').unwrap_or((&file, ""));
    let named = named_separator(first);
    // A blank line replaces the `sep=` line, so that line numbers stay the same.
    let text = named.map_or(file.clone(), |_| format!("\n{rest}"));
    let separators = named.map_or(SEPARATORS.to_vec(), |it| vec![it]);
    let (text, outlines, wrong_quote) = match outline(&text, &separators) {
        Ok((text, outlines)) => (text, outlines, None),
        Err(line) => {
            let outlines = text.lines().map(String::from).collect();
            (text, outlines, Some(line))
        }
    };
    let separator = named.or_else(|| best_separator(&outlines));
    match (separator, wrong_quote) {
        (None, _) => Err("no comma, semicolon or tab parts its lines into columns".into()),
        // Between tabs, a quote is often just a character.
        (Some(separator), Some(line)) if separator != '\t' => Err(format!(
            "the quote in line {line} does not end where a value ends"
        )),
        (Some(separator), _) => Ok(Dialect {
            separator: separator as u8,
            has_quotes: wrong_quote.is_none(),
            text,
        }),
    }
}

/// Reads a first line such as `sep=;`, which Excel also accepts in quotes.
fn named_separator(line: &str) -> Option<char> {
    let line = line.trim_start_matches('"').to_ascii_lowercase();
    let mut rest = line.strip_prefix("sep=")?.chars();
    let separator = rest.next().filter(|c| c.is_ascii() && *c != '"')?;
    rest.all(|c| c == separator || matches!(c, '"' | ' '))
        .then_some(separator)
}

/// Gives the text without spaces around its quotes, and the outline of each record. The error is the
/// number of a line whose quote is not closed at the end of a value.
fn outline(text: &str, separators: &[char]) -> Result<(String, Vec<Outline>), usize> {
    let is_boundary = |c: char| c == '\n' || separators.contains(&c);
    let is_space = |c: char| c == ' ' && !is_boundary(c);
    let (mut cleaned, mut bare, mut rest) = (String::new(), String::new(), text);
    while !rest.is_empty() {
        let value_end = if let Some(quoted) = rest.trim_start_matches(is_space).strip_prefix('"') {
            let line = || cleaned.matches('\n').count() + 1;
            let length = quoted_length(quoted).ok_or_else(line)?;
            rest = quoted[length + 1..].trim_start_matches(is_space);
            if !rest.is_empty() && !rest.starts_with(is_boundary) {
                return Err(line());
            }
            cleaned.extend(["\"", &quoted[..=length]]);
            bare.push('"');
            0
        } else {
            rest.find(is_boundary).unwrap_or(rest.len())
        };
        let (value, after) = rest.split_at(rest.len().min(value_end + 1));
        cleaned.push_str(value);
        bare.push_str(value);
        rest = after;
    }
    Ok((cleaned, bare.lines().map(String::from).collect()))
}

/// The bytes before the quote that closes a value. Two quotes stand for one.
fn quoted_length(text: &str) -> Option<usize> {
    let mut length = 0;
    loop {
        length += text[length..].find('"')?;
        if !text[length + 1..].starts_with('"') {
            return Some(length);
        }
        length += 2;
    }
}

/// The separator that most records have equally often.
fn best_separator(outlines: &[Outline]) -> Option<char> {
    let mut records: Vec<&str> = outlines.iter().map(String::as_str).collect();
    records.retain(|record| !record.trim().is_empty());
    let mut best = None;
    for separator in SEPARATORS {
        let mut frequencies = BTreeMap::new();
        for record in &records {
            *frequencies.entry(count(record, separator)).or_insert(0) += 1;
        }
        frequencies.remove(&0);
        let parted: usize = frequencies.values().sum();
        let even = frequencies.into_values().max().unwrap_or(0);
        // Titles may stand above the table.
        let titles = records.iter().take_while(|it| count(it, separator) == 0);
        let table = &records[titles.count()..];
        let is_table = parted >= records.len().clamp(1, 2)
            && 2 * parted > table.len()
            && !is_prose(table, separator, even);
        if is_table && best.is_none_or(|(score, _)| even + parted > score) {
            best = Some((even + parted, separator));
        }
    }
    best.map(|(_, separator)| separator)
}

/// Beside a semicolon or a tab, a comma between digits is a decimal comma.
fn count(record: &str, separator: char) -> usize {
    let all = record.matches(separator).count();
    if separator != ',' || !record.contains([';', '\t']) {
        return all;
    }
    let is_decimal = |three: &&[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
    all - record.as_bytes().windows(3).filter(is_decimal).count()
}

/// Whether the separator is only the punctuation of sentences. `even` records have it equally often.
fn is_prose(records: &[&str], separator: char, even: usize) -> bool {
    let is_spaced = |record: &&str| {
        let mut values = record.split(separator).skip(1);
        values.all(|value| value.is_empty() || value.starts_with(' '))
    };
    let sentences = records.iter().filter(|it| it.ends_with(['.', '!', '?']));
    let is_even = records.len() > 2 && even as f64 >= EVEN_SHARE * records.len() as f64;
    matches!(separator, ',' | ';')
        && records.iter().all(is_spaced)
        && (!is_even || 2 * sentences.count() >= records.len())
}
