//! Telling whether a document is whole while its connection stays open.
//!
//! A pause says nothing about that, since the network can stall anywhere. The commonest formats
//! have a last mark.

/// How much of a document's end is kept. A PDF's last mark lies within so many bytes.
const TAIL_BYTES: usize = 1024;

#[derive(Clone, Copy)]
enum Format {
    Pdf,
    Png,
    Jpeg,
}

const SIGNATURES: [(&[u8], Format); 3] = [
    (b"%PDF-", Format::Pdf),
    (b"\x89PNG", Format::Png),
    (b"\xff\xd8\xff", Format::Jpeg),
];

fn format(head: &[u8]) -> Option<Format> {
    let found = SIGNATURES.iter().find(|(start, _)| head.starts_with(start));
    found.map(|(_, format)| *format)
}

/// Whether `head` starts a PDF, PNG or JPEG. No text or command looks like these, so they count in
/// mid-stream too.
pub(super) fn has_sure_signature(head: &[u8]) -> bool {
    format(head).is_some()
}

/// Whether more bytes could make `head` such a start.
pub(super) fn may_become_signature(head: &[u8]) -> bool {
    let mut starts = SIGNATURES.iter().map(|(start, _)| start);
    starts.any(|start| start.len() > head.len() && start.starts_with(head))
}

#[derive(Debug, PartialEq)]
pub(super) enum Completeness {
    Whole,
    Unfinished,
    /// The format has no last mark that is looked for, or something follows the mark.
    Unknown,
}

/// A document that is arriving.
pub(super) struct Document {
    format: Option<Format>,
    tail: Vec<u8>,
}

impl Document {
    pub fn starting_with(head: &[u8]) -> Self {
        Self {
            format: format(head),
            tail: Vec::new(),
        }
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.tail
            .extend(&bytes[bytes.len().saturating_sub(TAIL_BYTES)..]);
        self.tail
            .drain(..self.tail.len().saturating_sub(TAIL_BYTES));
    }

    pub fn completeness(&self) -> Completeness {
        let last_mark: &[u8] = match self.format {
            Some(Format::Pdf) => b"%%EOF",
            Some(Format::Png) => b"IEND\xae\x42\x60\x82",
            Some(Format::Jpeg) => b"\xff\xd9",
            None => return Completeness::Unknown,
        };
        match self.tail.trim_ascii_end().strip_suffix(last_mark) {
            Some(before) if ends_first_page_table(before) => Completeness::Unfinished,
            Some(_) => Completeness::Whole,
            None if self
                .tail
                .windows(last_mark.len())
                .any(|part| part == last_mark) =>
            {
                Completeness::Unknown
            }
            None => Completeness::Unfinished,
        }
    }
}

/// A linearized PDF has a first `%%EOF` near its start, after `startxref` and 0.
fn ends_first_page_table(before_mark: &[u8]) -> bool {
    let before_zero = before_mark.trim_ascii_end().strip_suffix(b"0");
    before_zero.is_some_and(|rest| rest.trim_ascii_end().ends_with(b"startxref"))
}
