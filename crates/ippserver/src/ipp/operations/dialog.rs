//! What print dialogs mean by their attributes, where that is not what dotline's options mean.
//!
//! A dialog lays a page out for the paper that was chosen in it, and then says how. Taken as
//! options, those attributes would cut pages off or turn them twice.
//!
//! Dialogs offer cutting as the `finishings` values `trim-after-copies` (or `trim`) and
//! `trim-after-pages`, and they send `none` unasked. A job with `print-color-mode` is taken to come
//! from a dialog, so its `none` does not override the printer's `cut`.

use dotline_raster::DocumentFormat;
use dotline_spooler::{OptionMap, PrinterConfig};

use crate::ipp::attributes::finishings::{CUT, NO_CUT};
use crate::ipp::attributes::media::Size;
use crate::printer_info::fitted_model;

const SCALING: &str = "print-scaling";
const ORIENTATION: &str = "orientation-requested";

/// `print-scaling` tells how a page fits the chosen medium. Android sends `none` to mean "as it is,
/// on A4". Only when the medium is the roll does that say anything about the roll.
pub(super) fn drop_scaling_for_other_media(
    options: &mut OptionMap,
    medium: Size,
    printer: &PrinterConfig,
) {
    if !medium.is_roll(&fitted_model(printer)) {
        options.remove(SCALING);
    }
}

/// Sets `cut` as a job's finishings ask, unless the job has that option itself.
///
/// A dialog that knows of no cutter still sends the finishing `none`, among its other settings
/// such as the colour mode. That must not stop a printer that is set to cut.
pub(super) fn apply_finishing(options: &mut OptionMap, cut: &str, printer: &PrinterConfig) {
    let is_from_dialog = options.contains_key("print-color-mode");
    if cut != NO_CUT || (!is_from_dialog && printer.options.contains_key(CUT)) {
        options.entry(CUT.into()).or_insert_with(|| cut.into());
    }
}

/// Whether the client has already scaled and turned the document that starts with `head`.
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
