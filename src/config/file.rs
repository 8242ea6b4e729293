//! The file as text: read however an editor saved it, and written back the same way.

use std::ops::Range;

use anyhow::{Result, bail};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use toml_edit::{Document, Item};

use super::section::Mistake;

pub(super) struct TextFile {
    /// With LF line ends.
    pub text: String,
    encoding: &'static Encoding,
    has_mark: bool,
    line_end: &'static str,
}

impl TextFile {
    pub fn decode(bytes: &[u8]) -> Result<Self, Mistake> {
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
            [1..=0x7f, 0, ..] => (UTF_16LE, 0),
            [0, 1..=0x7f, ..] => (UTF_16BE, 0),
            _ => (UTF_8, 0),
        });
        let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        if is_damaged {
            let at = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
            return Err(Mistake::at(
                &text,
                at,
                "a character is in an unknown encoding; save the file as UTF-8",
            ));
        }
        Ok(Self {
            text,
            encoding,
            has_mark: mark > 0,
            line_end,
        })
    }

    pub fn encode(&self) -> Vec<u8> {
        let text = if self.has_mark { "\u{feff}" } else { "" }.to_owned()
            + &self.text.replace('\n', self.line_end);
        match self.encoding {
            encoding if encoding == UTF_16LE => {
                text.encode_utf16().flat_map(u16::to_le_bytes).collect()
            }
            encoding if encoding == UTF_16BE => {
                text.encode_utf16().flat_map(u16::to_be_bytes).collect()
            }
            _ => text.into_bytes(),
        }
    }
}

/// The text without the lines that set a printer up. Every line that is only a comment stays.
pub fn without_printer(text: &str, name: &str) -> Result<String> {
    fn collect(item: &Item, spans: &mut Vec<Range<usize>>) {
        match item {
            Item::Table(table) => {
                let has_header = !table.is_implicit() && !table.is_dotted();
                spans.extend(
                    table
                        .span()
                        .filter(|_| has_header)
                        .map(|span| span.start..span.start + 1),
                );
                table.iter().for_each(|(_, item)| collect(item, spans));
            }
            other => spans.extend(other.span()),
        }
    }
    let document = Document::parse(text)?;
    if document.get("printers").is_some_and(Item::is_inline_table) {
        bail!("the printers are written as one inline table; remove {name} with an editor");
    }
    let printers = || {
        document
            .get("printers")
            .and_then(Item::as_table)
            .into_iter()
            .flatten()
    };
    let Some((_, printer)) = printers().find(|(known, _)| known.eq_ignore_ascii_case(name)) else {
        bail!(
            "there is no printer {name:?}; {}",
            dotline_raster::suggest(name, printers().map(|(name, _)| name))
        );
    };
    let (mut spans, mut end) = (Vec::new(), 0);
    collect(printer, &mut spans);
    let stays = |line: &&str| {
        let start = end;
        end += line.len();
        !spans
            .iter()
            .any(|span| span.start < end && start < span.end)
    };
    Ok(text
        .split_inclusive('\n')
        .filter(stays)
        .collect::<String>()
        .trim_end()
        .to_owned()
        + "\n")
}
