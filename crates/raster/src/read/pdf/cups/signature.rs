//! Recognises PDFs that the filter `pdftopdf` has written.

use memchr::memmem;

/// The filter signs its work in comments within so many bytes of the start.
pub(super) const SIGNED_BYTES: usize = 1024;

pub(super) fn is_signed(file: &[u8]) -> bool {
    memmem::find(&file[..file.len().min(SIGNED_BYTES)], b"\n%%PDFTOPDF").is_some()
}
