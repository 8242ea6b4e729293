//! Detects where a document ends, while its connection stays open and may send more.
//!
//! A pause alone does not mark the end, since the network can stall anywhere. And the bytes after a
//! file's end may still belong to it: PDFs are updated there, and cameras keep their notes there.

use dotline_raster::has_signature;

use super::outline::{Outline, Place};
use super::signature::{has_sure_signature, starts_document, starts_pdf_object};
use super::text::is_text;

/// So many bytes after a file's end tell whether they belong to it.
const JUDGED_BYTES: usize = 32;
/// What drivers put after a file: line ends, padding, and the ends of a job and of a DOS file.
const PADDING: &[u8] = b"\r\n\0\x04\x1a";
/// Drivers also wrap a file in the job language PJL, which starts like this.
const PJL: &[u8] = b"\x1b%-12345X";
/// The signatures of the binary formats whose end is not looked for: TIFF, binary PNM, page raster
/// and gzip.
const ENDLESS_BINARIES: [&[u8]; 11] = [
    b"II",
    b"MM",
    b"P4",
    b"P5",
    b"P6",
    b"P7",
    b"RaS",
    b"2SaR",
    b"3SaR",
    b"UNIRAST",
    b"\x1f\x8b",
];

#[derive(Debug, PartialEq)]
pub(super) enum Completeness {
    Whole,
    Unfinished,
    /// The format has no end that is looked for, or something follows the end.
    Unknown,
}

/// What a document makes of the next bytes.
pub(super) enum Taken {
    /// So many of them belong to it.
    Bytes(usize),
    /// Too few have come to tell.
    TooShort,
    /// It is over, and they start something else.
    Nothing,
}

/// A document that is arriving.
pub(super) struct Document {
    outline: Outline,
    is_binary: bool,
    /// The client was silent for a moment before the next bytes.
    has_paused: bool,
}

impl Document {
    pub fn starting_with(head: &[u8]) -> Self {
        let outline = Outline::starting_with(head);
        let is_binary = match outline.first_place {
            Place::Svg => false,
            Place::Unknown => ENDLESS_BINARIES.iter().any(|start| head.starts_with(start)),
            _ => true,
        };
        Self {
            outline,
            is_binary,
            has_paused: false,
        }
    }

    pub fn note_pause(&mut self) {
        self.has_paused = true;
    }

    pub fn completeness(&self) -> Completeness {
        if self.outline.is_at_end() {
            Completeness::Whole
        } else if self.outline.is_unfinished() {
            Completeness::Unfinished
        } else {
            Completeness::Unknown
        }
    }

    /// Takes the bytes that belong to the document from the start of `bytes`. With `are_last`, it
    /// does not wait for more.
    pub fn take(&mut self, bytes: &[u8], are_last: bool) -> Taken {
        if self.outline.is_at_end() {
            let padding = bytes.iter().take_while(|byte| PADDING.contains(byte));
            let padding = padding.count();
            if padding > 0 {
                return Taken::Bytes(padding);
            } else if bytes.len() < JUDGED_BYTES && !are_last && !is_whole_command(bytes) {
                return Taken::TooShort;
            }
            match self.place_after_end(bytes) {
                Some(place) => self.outline.go_on_at(place),
                None => return Taken::Nothing,
            }
        } else if self.outline.is_unknown() && self.has_paused {
            let is_lines = is_text(bytes) && bytes.iter().any(|byte| b"\r\n".contains(byte));
            let is_file = has_sure_signature(bytes) || (self.is_binary && has_signature(bytes));
            if is_file || (self.is_binary && is_lines) {
                return Taken::Nothing;
            }
        }
        self.has_paused = false;
        Taken::Bytes(self.outline.push(bytes))
    }

    /// What the bytes after the file's end are to it, or `None` if they are something new.
    fn place_after_end(&self, bytes: &[u8]) -> Option<Place> {
        let first_place = self.outline.first_place;
        let mut start = &bytes[..bytes.len().min(JUDGED_BYTES)];
        if first_place == Place::Pdf && starts_pdf_update(start.trim_ascii_start()) {
            return Some(Place::Pdf);
        }
        if start.starts_with(PJL) || (first_place == Place::Svg && start.starts_with(b"<!--")) {
            return Some(Place::Unknown);
        }
        if self.has_paused {
            return None;
        }
        if self.outline.has_more_pictures && start.starts_with(b"\xff\xd8\xff") {
            return Some(Place::JpegData);
        }
        if has_signature(start) {
            return None;
        }
        // A text may be shorter than the bytes that are judged, and another file may follow it.
        let is_over =
            |&at: &usize| starts_command(start[at]) || starts_document(&bytes[at..]) == Some(true);
        if let Some(end) = (0..start.len()).find(is_over) {
            start = &start[..end];
        }
        (!is_text(start)).then_some(Place::Unknown)
    }
}

/// Whether `byte` is DLE, ESC or GS. FS is left out, since the video after a phone's photograph
/// often starts with it.
fn starts_command(byte: u8) -> bool {
    matches!(byte, 0x10 | 0x1b | 0x1d)
}

/// Whether `bytes` are enough of a command to tell it from PJL. A status request must not wait.
fn is_whole_command(bytes: &[u8]) -> bool {
    starts_command(bytes[0]) && !PJL.starts_with(bytes)
}

fn starts_pdf_update(bytes: &[u8]) -> bool {
    let is_comment = matches!(bytes, [b'%', b'%' | b'A'..=b'Z' | b'a'..=b'z' | 0x80.., ..]);
    let keywords: [&[u8]; 4] = [b"xref", b"trailer", b"startxref", b"endstream"];
    let is_keyword = |keyword: &&[u8]| {
        let rest = bytes.strip_prefix(*keyword);
        matches!(
            rest,
            Some([b'\r' | b'\n' | b'<', ..] | [b' ', b'\r' | b'\n' | b'<' | b'0'..=b'9', ..])
        )
    };
    (is_comment && !bytes.starts_with(b"%PDF-"))
        || starts_pdf_object(bytes)
        || keywords.iter().any(is_keyword)
}
