//! Bytes to characters, for text in the encodings that editors and Windows save.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Warning;

pub(super) struct Text {
    pub characters: String,
    /// Why the characters may not be those that were meant.
    pub doubt: Option<Warning>,
}

/// The text in `bytes`, or `None` if they are not text.
pub(super) fn decode(bytes: Vec<u8>) -> Option<Text> {
    let read = |encoding: &'static Encoding, bytes: &[u8]| {
        let (characters, has_errors) = encoding.decode_without_bom_handling(bytes);
        (
            characters.into_owned(),
            has_errors.then_some(Warning::BrokenCharacter),
        )
    };
    let (characters, doubt) = if let Some(rest) = bytes.strip_prefix(b"\xff\xfe\0\0") {
        (utf_32(rest, u32::from_le_bytes)?, None)
    } else if let Some(rest) = bytes.strip_prefix(b"\0\0\xfe\xff") {
        (utf_32(rest, u32::from_be_bytes)?, None)
    } else if let Some((encoding, mark)) =
        Encoding::for_bom(&bytes).or_else(|| Some((unmarked_utf_16(&bytes)?, 0)))
    {
        read(encoding, &bytes[mark..])
    } else {
        match String::from_utf8(bytes) {
            Ok(characters) => (characters, None),
            Err(error) if is_mostly_utf_8(error.as_bytes()) => {
                read(encoding_rs::UTF_8, error.as_bytes())
            }
            Err(error) => (
                read(WINDOWS_1252, error.as_bytes()).0,
                Some(Warning::LegacyEncoding),
            ),
        }
    };
    is_readable(&characters).then(|| Text {
        characters: without_colours(characters),
        doubt,
    })
}

fn utf_32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    bytes
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| char::from_u32(unit(bytes)))
        .collect()
}

/// Spaces, digits and line ends give UTF-16 away in any script: their NULs all fall on one side.
fn unmarked_utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = bytes[..bytes.len().min(4096)].as_chunks::<2>().0;
    let nuls = |side: usize| {
        units
            .iter()
            .filter(|unit| unit[side] == 0 && unit[1 - side] != 0)
            .count()
    };
    let leads =
        |most: usize, least: usize| most >= 2 && most * 10 >= units.len() && most > least * 10;
    match (nuls(0), nuls(1)) {
        (first, second) if leads(second, first) => Some(UTF_16LE),
        (first, second) if leads(first, second) => Some(UTF_16BE),
        _ => None,
    }
}

/// A log that was cut inside a character is still UTF-8. Text in a code page hardly ever forms a
/// valid sequence.
fn is_mostly_utf_8(bytes: &[u8]) -> bool {
    let (valid, invalid) = bytes.utf8_chunks().fold((0, 0), |(valid, invalid), chunk| {
        let sequences = chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        (
            valid + sequences,
            invalid + usize::from(!chunk.invalid().is_empty()),
        )
    });
    valid > invalid
}

/// One byte in ten of compressed or random data is a control code; a text has a stray one or two at
/// most.
fn is_readable(text: &str) -> bool {
    let is_stray = |c: char| match c {
        '\t'..='\r' | '\x1b' => false,
        _ => c.is_control() || matches!(c, '\u{e000}'..='\u{f8ff}'),
    };
    // DOS ends a text with Ctrl-Z, and some devices pad theirs with NULs.
    let body = text.trim_end_matches(['\0', '\x1a']);
    let length = body.chars().count();
    let strays = body.chars().filter(|&c| is_stray(c)).count();
    (text.is_empty() || !body.is_empty()) && strays <= (length / 32).max((length / 8).min(2))
}

/// Drops a terminal's control sequences, whose tails would print as `[1;31m`.
fn without_colours(text: String) -> String {
    if !text.contains("\x1b[") {
        return text;
    }
    let mut parts = text.split("\x1b[");
    let first = parts.next();
    let rest = parts.map(|part| {
        let command = part.trim_start_matches(|c| matches!(c, '0'..='?'));
        command
            .strip_prefix(|c: char| c.is_ascii_alphabetic())
            .unwrap_or(part)
    });
    first.into_iter().chain(rest).collect()
}
