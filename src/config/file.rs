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
    has_byte_order_mark: bool,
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
            has_byte_order_mark: mark > 0,
            line_end,
        })
    }

    pub fn encode(&self) -> Vec<u8> {
        let text = if self.has_byte_order_mark {
            "\u{feff}"
        } else {
            ""
        }
        .to_owned()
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
    let document = Document::parse(text)?;
    let printers = document.get("printers");
    if printers.is_some_and(Item::is_inline_table) {
        bail!("the printers are written as one inline table; remove {name} with an editor");
    }
    let printers = || printers.and_then(Item::as_table).into_iter().flatten();
    let Some((_, printer)) = printers().find(|(known, _)| known.eq_ignore_ascii_case(name)) else {
        let remedy = dotline_raster::suggest(name, printers().map(|(name, _)| name));
        bail!("there is no printer {name:?}; {remedy}");
    };
    let mut spans = Vec::new();
    collect_spans(printer, &mut spans);
    let mut kept = String::new();
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        let end = start + line.len();
        if !spans
            .iter()
            .any(|span| span.start < end && start < span.end)
        {
            kept += line;
        }
        start = end;
    }
    Ok(kept.trim_end().to_owned() + "\n")
}

/// Adds where each of the item's values is, and the first byte of each of its table headings.
fn collect_spans(item: &Item, spans: &mut Vec<Range<usize>>) {
    let Item::Table(table) = item else {
        return spans.extend(item.span());
    };
    let has_heading = !table.is_implicit() && !table.is_dotted();
    if let Some(span) = table.span().filter(|_| has_heading) {
        spans.push(span.start..span.start + 1);
    }
    for (_, inner) in table {
        collect_spans(inner, spans);
    }
}
