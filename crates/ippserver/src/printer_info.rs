//! What IPP, DNS-SD and the web page all say about a printer, so that they cannot disagree.

use dotline_raster::{DocumentFormat, Model};
use dotline_spooler::{OptionMap, PrinterConfig};

/// The media type of bytes that are already in a printer's language.
pub(crate) const RAW_FORMAT: &str = "application/vnd.cups-raw";
/// The media type with which a client leaves it to the printer to detect the format.
pub(crate) const UNKNOWN_FORMAT: &str = "application/octet-stream";
/// The Apple raster that clients are asked for: 8-bit grey at 203 dpi, in three qualities.
pub(crate) const URF: [&str; 5] = ["V1.4", "W8", "RS203", "CP1", "PQ3-4-5"];
/// What the printers are for, in the keywords of `printer-kind`.
pub(crate) const KINDS: [&str; 4] = ["document", "label", "receipt", "roll"];
/// The version of Mopria that `announce-mopria` claims.
pub(crate) const MOPRIA_VERSION: &str = "1.3";

/// The path and the PNG file of each icon, from small to large.
pub(crate) const ICONS: [(&str, &[u8]); 3] = [
    ("/icon-48.png", include_bytes!("../assets/icon-48.png")),
    ("/icon-128.png", include_bytes!("../assets/icon-128.png")),
    ("/icon-512.png", include_bytes!("../assets/icon-512.png")),
];

/// The printer's model, with the head that its `dots` gives it.
pub(crate) fn fitted_model(printer: &PrinterConfig) -> Model {
    printer.model.fitted(printer.defaults())
}

pub(crate) fn make_and_model(model: &Model) -> String {
    format!("{} {}", model.make, model.name)
}

/// The address of a printer's web page. IPP and DNS-SD must give it letter for letter the same.
pub(crate) fn page_uri(scheme: &str, authority: &str, printer: &str) -> String {
    format!("{scheme}://{}/#{printer}", authority.replace(".:", ":"))
}

/// Whether a job for this printer may give the option `name` this value.
pub(crate) fn accepts(printer: &PrinterConfig, name: &str, value: &str) -> bool {
    let option = OptionMap::from([(name.into(), value.into())]);
    printer.check_options(&option).is_ok()
}

/// Whether the printer prints more than plain text. On seven data bits, it may not.
pub(crate) fn prints_graphics(printer: &PrinterConfig) -> bool {
    accepts(printer, "text", "graphics")
}

/// The media types that the printer takes, the preferred one first.
pub(crate) fn formats(printer: &PrinterConfig) -> Vec<&'static str> {
    let prints_graphics = prints_graphics(printer);
    let transcribes = printer.defaults().is("layout", "text");
    let mut formats: Vec<_> = DocumentFormat::all()
        .iter()
        .filter(|format| {
            prints_graphics || format.is_text() || (transcribes && format.name == "PDF")
        })
        .map(|format| format.media_type)
        .collect();
    if printer.raw {
        formats.push(RAW_FORMAT);
    }
    formats
}
