//! Receiving a document from a client, and telling a document from a printer's own commands.

use std::io::Read;

use dotline_spooler::{JobId, JobKind, OptionMap, PrinterConfig, Spooler, Upload};

use crate::printer_info::{self, RAW_FORMAT, UNKNOWN_FORMAT};
use crate::refusal::Result;
use crate::transport::bare_media_type;

/// How much of a document's start is read to detect its format.
const HEAD_BYTES: u64 = 4096;
const CHUNK_BYTES: u64 = 64 << 10;
/// The longest value of a job option. Every list of jobs repeats the options, so they stay small.
pub(crate) const MAX_OPTION_BYTES: usize = 4096;

/// What a client says that its bytes are.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Declared {
    Document,
    Raw,
    Nothing,
    /// It says nothing, but sent them to a TCP port that is meant for raw jobs.
    LikelyRaw,
}

impl Declared {
    pub fn by_media_type(media_type: &str) -> Self {
        match media_type {
            RAW_FORMAT => Self::Raw,
            "" | UNKNOWN_FORMAT => Self::Nothing,
            _ => Self::Document,
        }
    }
}

/// Adds the options that a text's media type and the job's name imply, unless the job has given them
/// itself.
pub(crate) fn add_implied_options(
    media_type: &str,
    name: &str,
    printer: &PrinterConfig,
    to: &mut OptionMap,
) {
    // Libraries declare these charsets whatever the bytes are, and detection from the bytes works
    // well enough for them.
    const HABITUAL: [&str; 3] = ["utf-8", "us-ascii", "iso-8859-1"];
    let bare = bare_media_type(media_type);
    if bare == "text/markdown" {
        to.entry("markup".into()).or_insert("markdown".into());
    }
    // A printer whose own `markup` is `none` prints such a file as it is written.
    let wants_none =
        printer.options.contains_key("markup") && printer.defaults().is("markup", "none");
    let is_table = matches!(&*bare, "text/csv" | "text/tab-separated-values");
    if (is_table || dotline_raster::names_table(name)) && !wants_none {
        to.entry("markup".into()).or_insert("csv".into());
    }
    let media_type = media_type.to_ascii_lowercase();
    let mut parameters = media_type.split(';').map(str::trim);
    let charset = parameters.find_map(|parameter| parameter.strip_prefix("charset="));
    let encoding = match charset.map(|charset| charset.trim_matches('"')) {
        Some("utf-8") if printer.options.contains_key("encoding") => "auto",
        Some(charset) if !HABITUAL.contains(&charset) => charset,
        _ => return,
    };
    if bare.starts_with("text/") && printer_info::accepts(printer, "encoding", encoding) {
        to.entry("encoding".into()).or_insert(encoding.into());
    }
}

/// Reads the start of a document, from which its format is detected.
pub(crate) fn read_head(source: &mut impl Read) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    source.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

/// Writes all of `source` to disk. Raw bytes for a printer that takes none are refused at once.
pub(crate) fn receive(
    spooler: &Spooler,
    printer: &PrinterConfig,
    job: Option<JobId>,
    declared: Declared,
    mut source: impl Read,
) -> Result<(Upload, JobKind)> {
    let mut upload = spooler.upload(job)?;
    let mut chunk = read_head(&mut source)?;
    let kind = kind(&chunk, declared, printer.raw);
    if kind == JobKind::Raw && !printer.raw {
        return Err(dotline_spooler::Error::RawRefused(printer.name.clone()).into());
    }
    while !chunk.is_empty() {
        upload.write(&chunk)?;
        chunk.clear();
        source.by_ref().take(CHUNK_BYTES).read_to_end(&mut chunk)?;
    }
    Ok((upload, kind))
}

/// Whether bytes that start with `head` are a document, or raw commands for the printer.
pub(crate) fn kind(head: &[u8], declared: Declared, takes_raw: bool) -> JobKind {
    let is_raw = match declared {
        Declared::Raw => true,
        Declared::Document => false,
        _ if dotline_raster::has_signature(head) => false,
        Declared::LikelyRaw if takes_raw => true,
        _ if takes_raw => head.iter().any(is_command),
        // A text with a stray control code prints as text. Only a driver's output starts with one.
        _ => head
            .iter()
            .find(|byte| !matches!(byte, 0 | b'\r' | b'\n'))
            .is_some_and(is_command),
    };
    if is_raw {
        JobKind::Raw
    } else {
        JobKind::Document
    }
}

/// Whether a byte is a control code that plain text does not use.
fn is_command(byte: &u8) -> bool {
    const FORM_FEED: u8 = 0x0c;
    const DOS_END_OF_FILE: u8 = 0x1a;
    let is_in_text = matches!(
        *byte,
        0 | b'\t' | b'\n' | b'\r' | FORM_FEED | DOS_END_OF_FILE
    );
    *byte < b' ' && !is_in_text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_printers_language_is_taken_for_raw() {
        for (head, when_refused, when_allowed) in [
            (&b"\r\0\0\x1b@\x1b*\x27"[..], true, true),
            (b"\x14\x1bA*", true, true),
            (b"\x1b@Total\n", true, true),
            (b"\x1b%-12345X@PJL\r\n", false, false),
            (b"\x1f\x8b\x08\0", false, false),
            (b"\0\0\0\x18ftypheic", false, false),
            (b"Total \x1bE12.50\r\n", false, true),
            (b"Total\t12.50\r\n\x0c\x1a", false, false),
            (b"%PDF-1.7\n\x1b\x01", false, false),
            (b"\x89PNG\r\n\x1a\n\0\0\0\x1b", false, false),
            (b"PK\x03\x04\x14\0", false, false),
            (b"%!PS-Adobe-3.0\n\x04", false, false),
            (b"\xff\xfe\x1b\x04", false, false),
        ] {
            let is_raw = |takes_raw| kind(head, Declared::Nothing, takes_raw) == JobKind::Raw;
            assert_eq!(
                (is_raw(false), is_raw(true)),
                (when_refused, when_allowed),
                "{}",
                head.escape_ascii()
            );
            assert_eq!(kind(head, Declared::Document, true), JobKind::Document);
        }
    }
}
