//! Several PDFs joined end to end, which is how CUPS before 2.4.6 sends the files of `lp a b`.
//!
//! A parser starts from the end of a file, and would see only the last of them.

use memchr::memmem;

const HEADER: &[u8] = b"%PDF-";

/// The PDFs in `bytes`, in order. Nearly always there is one.
///
/// A new PDF starts where a header follows an end-of-file marker. An incremental update and the
/// second part of a linearised file follow that marker too, but have no header. An embedded PDF has
/// both, but lies inside a stream.
pub(in crate::read) fn split(mut bytes: Vec<u8>) -> Vec<Vec<u8>> {
    let mut starts = Vec::new();
    let mut open_streams = 0;
    let mut scanned = 0;
    for at in memmem::find_iter(&bytes, HEADER) {
        if trim_end(&bytes[..at]).ends_with(b"%%EOF") {
            open_streams = streams_open_after(&bytes[scanned..at], open_streams);
            scanned = at;
            if open_streams == 0 {
                starts.push(at);
            }
        }
    }
    let mut pdfs = Vec::new();
    for &start in starts.iter().rev() {
        pdfs.push(bytes.split_off(start));
    }
    pdfs.push(bytes);
    pdfs.reverse();
    pdfs
}

/// How many streams are open at the end of `bytes`, if `open` were at its start.
fn streams_open_after(bytes: &[u8], mut open: usize) -> usize {
    for at in memmem::find_iter(bytes, b"stream") {
        let before = &bytes[..at];
        if before.ends_with(b"end") {
            open = open.saturating_sub(1);
        } else if trim_end(before).ends_with(b">>") {
            open += 1;
        }
    }
    open
}

/// Drops white space, which in PDF includes NUL.
fn trim_end(bytes: &[u8]) -> &[u8] {
    let last = bytes
        .iter()
        .rposition(|&byte| byte != 0 && !byte.is_ascii_whitespace());
    &bytes[..last.map_or(0, |last| last + 1)]
}

#[cfg(test)]
mod tests {
    use super::*;

    const PDF: &str = "%PDF-1.4\n1 0 obj<</Length 2>>\nstream\nq \nendstream endobj\n%%EOF\n";

    fn parts(text: &str) -> Vec<String> {
        let text_of = |bytes| String::from_utf8(bytes).unwrap();
        split(text.into()).into_iter().map(text_of).collect()
    }

    #[test]
    fn joined_files_come_apart_in_order() {
        let (tight, padded) = (PDF.trim_end(), &format!("{PDF}\r\n\0\0"));
        assert_eq!(parts(&[tight, padded, PDF].concat()), [tight, padded, PDF]);
    }

    #[test]
    fn updates_and_embedded_files_stay_with_their_file() {
        let updated = format!("{PDF}2 0 obj<<>>endobj\n%%EOF\n");
        let embedding = |file| format!("{PDF}3 0 obj<<>> stream\r\n{file}endstream\n%%EOF\n");
        for one in [updated, embedding(PDF.into()), embedding(PDF.repeat(2))] {
            assert_eq!(parts(&one), [one.as_str()]);
            assert_eq!(parts(&one.repeat(2)), [one.as_str(); 2]);
        }
    }
}
