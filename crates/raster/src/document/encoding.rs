//! Bytes to characters, for text in the encodings that editors and Windows save.

use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::code_page::CodePage;
use crate::text::commands::{self, Stripped};
use crate::{Model, Warning};

pub(crate) struct Text {
    pub characters: String,
    /// Why the characters may not be those that were meant.
    pub doubt: Option<Warning>,
    /// What had to be changed to make a text of the document.
    pub change: Option<Warning>,
}

/// The text in `bytes` without any commands for a printer, or `None` if they are not text.
pub(crate) fn decode(bytes: &[u8], given: Option<CodePage>, model: Option<&Model>) -> Option<Text> {
    let stripped = commands::strip(bytes, model);
    let Some(stripped) = stripped.filter(|rest| !has_controls_in_characters(bytes, rest, given))
    else {
        let text = characters_of(bytes, given)?;
        return is_readable(&text.characters).then_some(text);
    };
    let chosen = in_chosen_code_pages(&stripped).filter(|_| given.is_none());
    let mut text = chosen.or_else(|| characters_of(&stripped.bytes, given))?;
    text.change = Some(Warning::CommandsLeftOut);
    (stripped.is_well_explained() || is_readable(&text.characters)).then_some(text)
}

/// Whether what looks like commands is part of the characters, as in UTF-16 and in Japanese mail.
fn has_controls_in_characters(bytes: &[u8], stripped: &Stripped, given: Option<CodePage>) -> bool {
    let marks: [&[u8]; 3] = [b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff"];
    let is_wide = |encoding| given == Some(CodePage::Standard(encoding));
    // In a short text, the NULs among command parameters can be enough to look like UTF-16.
    let nuls_left = stripped.bytes.iter().filter(|&&byte| byte == 0).count();
    marks.iter().any(|mark| bytes.starts_with(mark))
        || [UTF_16LE, UTF_16BE, ISO_2022_JP].into_iter().any(is_wide)
        || (nuls_left >= 2 && unmarked_utf_16(bytes).is_some())
        || is_iso_2022_jp(bytes)
}

/// The text, if its commands have chosen a code page for every letter beside ASCII. Makers number
/// their code pages differently, so that is still a guess.
fn in_chosen_code_pages(stripped: &Stripped) -> Option<Text> {
    if str::from_utf8(&stripped.bytes).is_ok() {
        return None;
    }
    let (mut characters, mut doubt) = (String::new(), None);
    let (mut start, mut name) = (0, None);
    let last = (stripped.bytes.len(), None);
    for &(end, next_name) in stripped.code_pages.iter().chain([&last]) {
        let run = &stripped.bytes[start..end];
        if run.is_ascii() {
            characters.extend(run.iter().map(|&byte| char::from(byte)));
        } else {
            let code_page = CodePage::named(name?)?;
            characters += &code_page.decode(run).0;
            doubt.get_or_insert(Warning::GuessedEncoding(code_page.name()));
        }
        (start, name) = (end, next_name);
    }
    Some(Text {
        characters: without_colours(characters),
        doubt,
        change: None,
    })
}

/// A byte-order mark decides the encoding, then an XML declaration, then `given`. Without any of
/// them, the encoding is detected from the bytes.
pub(crate) fn characters_of(bytes: &[u8], given: Option<CodePage>) -> Option<Text> {
    let read = |code_page: CodePage, bytes: &[u8]| {
        let (characters, has_errors) = code_page.decode(bytes);
        (characters, has_errors.then_some(Warning::BrokenCharacter))
    };
    let guessed = |code_page: CodePage, bytes: &[u8]| {
        let warning = match code_page {
            CodePage::Standard(encoding) if encoding == WINDOWS_1252 => Warning::LegacyEncoding,
            _ => Warning::GuessedEncoding(code_page.name()),
        };
        (code_page.decode(bytes).0, Some(warning))
    };
    let (characters, doubt) = if let Some(rest) = bytes.strip_prefix(b"\xff\xfe\0\0") {
        (utf_32(rest, u32::from_le_bytes)?, None)
    } else if let Some(rest) = bytes.strip_prefix(b"\0\0\xfe\xff") {
        (utf_32(rest, u32::from_be_bytes)?, None)
    } else if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        read(CodePage::Standard(encoding), &bytes[mark..])
    } else if let Some(code_page) = declared(bytes).or(given) {
        let (characters, doubt) = read(code_page, bytes);
        // Text in a code page hardly ever forms UTF-8 by chance.
        let is_utf_8 = !bytes.is_ascii() && str::from_utf8(bytes).is_ok();
        let contradicts = is_utf_8 && code_page != CodePage::Standard(UTF_8);
        let contradiction = contradicts.then(|| Warning::LooksLikeUtf8(code_page.name()));
        (characters, contradiction.or(doubt))
    } else if let Some(encoding) = unmarked_utf_16(bytes) {
        read(CodePage::Standard(encoding), bytes)
    } else if is_iso_2022_jp(bytes) {
        guessed(CodePage::Standard(ISO_2022_JP), bytes)
    } else {
        match str::from_utf8(bytes) {
            Ok(characters) => (characters.into(), None),
            Err(_) if is_mostly_utf_8(bytes) => read(CodePage::Standard(UTF_8), bytes),
            // Chinese or Japanese code pages could swallow the control codes of binary data.
            Err(_) if !has_few_controls(bytes) => return None,
            Err(_) => guessed(CodePage::guess(bytes), bytes),
        }
    };
    Some(Text {
        characters: without_colours(characters),
        doubt,
        change: None,
    })
}

/// The encoding that an XML declaration names, if the bytes can be in it.
fn declared(bytes: &[u8]) -> Option<CodePage> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let end = rest.iter().take(200).position(|&byte| byte == b'>')?;
    let after_name = str::from_utf8(&rest[..end]).ok()?.split_once("encoding")?.1;
    match CodePage::named(after_name.split(['"', '\'']).nth(1)?)? {
        // Programs declare these by habit, whatever the file is then saved in.
        CodePage::Standard(encoding) if [UTF_8, UTF_16LE, UTF_16BE].contains(&encoding) => {
            str::from_utf8(bytes)
                .ok()
                .map(|_| CodePage::Standard(UTF_8))
        }
        code_page => Some(code_page),
    }
}

/// Japanese mail is all ASCII, with an escape sequence before each run of its own characters.
fn is_iso_2022_jp(bytes: &[u8]) -> bool {
    // In ESC/POS the same bytes start a move, whose last byte is a control code.
    let mut starts = memchr::memmem::find_iter(bytes, b"\x1b$B");
    starts.any(|at| bytes.get(at + 3).is_some_and(u8::is_ascii_graphic)) && bytes.is_ascii()
}

fn has_few_controls(bytes: &[u8]) -> bool {
    let ascii = |&byte: &u8| if byte.is_ascii() { byte.into() } else { '?' };
    is_readable(&bytes.iter().map(ascii).collect::<String>())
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
    let text = text.replace("\x1b(B", "");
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
