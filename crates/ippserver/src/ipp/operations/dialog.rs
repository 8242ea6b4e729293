//! What print dialogs mean by their attributes, where that is not what dotline's options mean.
//!
//! A dialog lays a page out for the paper that was chosen in it, and sends values that nobody
//! chose. Taken literally, those would cut pages off, turn them twice, or override the printer's
//! configured defaults.

use dotline_raster::{DocumentFormat, Options};
use dotline_spooler::{OptionMap, PrinterConfig};
use hyper::header::USER_AGENT;
use hyper::http::request::Parts;
use ipp::model::DelimiterTag;

use crate::ipp::attributes::media::Size;
use crate::ipp::attributes::template::COLLATION;
use crate::ipp::message::Request;
use crate::transport::header;

const SCALING: &str = "print-scaling";
const ORIENTATION: &str = "orientation-requested";

/// `print-scaling` tells how a page fits the chosen medium. Android sends `none` to mean "as it is,
/// on A4". Only when the medium is the roll does that say anything about the roll.
pub(super) fn drop_scaling_for_other_media(
    options: &mut OptionMap,
    medium: Size,
    printer: &PrinterConfig,
) {
    if !medium.is_roll(printer.model) {
        options.remove(SCALING);
    }
}

/// Whether the client has already scaled and turned the pages of a document that starts with `head`.
///
/// Page raster is by definition a picture of the medium as it feeds. A PDF has been laid out if it
/// has passed through the `pdftopdf` filter of CUPS, which signs it in a comment.
pub(super) fn is_laid_out(head: &[u8]) -> bool {
    let mut comments = head
        .split(|&byte| byte == b'\n')
        .take_while(|line| line.starts_with(b"%"));
    DocumentFormat::starts_page_raster(head)
        || (head.starts_with(b"%PDF-") && comments.any(|line| line.starts_with(b"%%PDFTOPDF")))
}

/// Keeps a document that the client has laid out from being scaled or turned a second time.
pub(super) fn drop_applied_options(options: &mut OptionMap, printer: &PrinterConfig) {
    options.remove(SCALING);
    let has_turned = options.remove(ORIENTATION).is_some();
    // The client has taken the printer's default into account, so that must not apply either.
    if has_turned && printer.options.contains_key(ORIENTATION) {
        options.insert(ORIENTATION.into(), "portrait".into());
    }
}

/// Whether a job comes from a CUPS queue, and not from another program that uses its library.
///
/// A queue adds these attributes to every job, whatever the user chose.
pub(super) fn is_from_cups_queue(head: &Parts, request: &Request) -> bool {
    let has = |wanted| {
        let mut attributes = request.group(DelimiterTag::JobAttributes);
        attributes.any(|(name, _)| name == wanted)
    };
    header(head, USER_AGENT).starts_with("CUPS/") && has(COLLATION) && has("print-color-mode")
}

/// A CUPS queue ignores the defaults that a printer advertises. Unless the user chooses otherwise,
/// it sends normal quality, monochrome and collation. So these leave the choice to the printer.
pub(super) fn drop_cups_defaults(options: &mut OptionMap) {
    let Ok(parsed) = Options::parse(&*options) else {
        return;
    };
    for (name, default) in [
        ("print-quality", "normal"),
        ("print-color-mode", "monochrome"),
        ("collate", "true"),
    ] {
        if parsed
            .value(name)
            .is_some_and(|value| value.to_string() == default)
        {
            options.remove(name);
        }
    }
}
