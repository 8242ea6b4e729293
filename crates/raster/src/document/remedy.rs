//! What a warning tells a person to do about small text, or about a code that may not scan.

pub(crate) const ASK_FOR_LAYOUT: &str =
    "print it with layout=auto, and without `print-scaling` or an orientation";
pub(crate) const ASK_FOR_LARGER: &str =
    "it cannot be taken apart, so use a page with larger text or a wider printer";
pub(crate) const ASK_FOR_SMALLER_CODE: &str =
    "it has too many modules for this head, so put less in it or use a wider printer";
pub(crate) const ASK_FOR_CLEAR_CODE: &str = "it was scaled, but could not be read and redrawn, so \
    send a sharp copy with nothing printed over it";
