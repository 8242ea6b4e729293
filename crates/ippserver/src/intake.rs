//! A document on its way from a client to the spooler, and whether it is a document at all.

use std::io::Read;

use dotline_spooler::{JobId, JobKind, PrinterConfig, Spooler, Upload};

use crate::refusal::Result;

/// The media type of bytes that are already in a printer's language.
pub(crate) const RAW: &str = "application/vnd.cups-raw";
const HEAD_BYTES: usize = 4096;

/// What a client says of its bytes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Declared {
    Document,
    Raw,
    Nothing,
    /// They came to a port that is meant for raw jobs.
    LikelyRaw,
}

impl Declared {
    pub fn by_media_type(essence: &str) -> Self {
        match essence {
            RAW => Self::Raw,
            "" | "application/octet-stream" => Self::Nothing,
            _ => Self::Document,
        }
    }
}

/// Writes all of `source` to disk. Raw bytes that the printer does not take are refused before they are read.
pub(crate) fn receive(
    spooler: &Spooler,
    printer: &PrinterConfig,
    job: Option<JobId>,
    declared: Declared,
    mut source: impl Read,
) -> Result<(Upload, JobKind)> {
    let (mut upload, mut piece) = (spooler.upload(job)?, Vec::new());
    source
        .by_ref()
        .take(HEAD_BYTES as u64)
        .read_to_end(&mut piece)?;
    let kind = kind(&piece, declared, printer.raw);
    if kind == JobKind::Raw && !printer.raw {
        return Err(dotline_spooler::Error::RawRefused(printer.name.clone()).into());
    }
    while !piece.is_empty() {
        upload.write(&piece)?;
        piece.clear();
        source.by_ref().take(64 << 10).read_to_end(&mut piece)?;
    }
    Ok((upload, kind))
}

fn kind(head: &[u8], declared: Declared, takes_raw: bool) -> JobKind {
    let is_command = |byte: &u8| matches!(byte, 1..=8 | 0x0b | 0x0e..=0x19 | 0x1b..=0x1f);
    let is_raw = match declared {
        Declared::Raw => true,
        Declared::Document => false,
        _ if dotline_raster::has_signature(head) => false,
        Declared::LikelyRaw if takes_raw => true,
        _ if takes_raw => head.iter().any(is_command),
        // A text with a stray code prints as text. What starts with a command is some driver's output.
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
