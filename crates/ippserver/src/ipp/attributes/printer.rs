//! The attributes of a printer that say what it is and what it can do.

use dotline_spooler::{PrinterConfig, PrinterStatus};
use ipp::model::Operation;
use ipp::model::ValueTag::{self, Charset, MimeMediaType, NaturalLanguage, OctetStringUnspecified};
use ipp::value::IppValue::{Boolean, Enum};

use super::template::{self, RESOLUTION};
use crate::access::Client;
use crate::ipp::message::Attributes;
use crate::ipp::message::value::{
    MAX_TEXT_BYTES, integer, keyword, keywords, name, out_of_band, range, set, string, text, uri,
};
use crate::printer_info::{self, ICONS, KINDS, MOPRIA_VERSION, UNKNOWN_FORMAT, URF};

/// The longest description, location or model name.
const MAX_INFO_BYTES: usize = 127;
/// The length of the page by which IPP counts pages a minute.
const A4_LENGTH_MM: f64 = 297.0;

/// The printer's names and addresses.
pub fn identity(client: &Client, status: &PrinterStatus) -> Attributes {
    let printer = &status.config;
    let authority = &client.authority;
    let uris = ["ipp", "ipps"].map(|scheme| {
        uri(&format!(
            "{scheme}://{authority}/ipp/print/{}",
            printer.name
        ))
    });
    let authentication = match client.setup.settings.print_password {
        Some(_) => "basic",
        None => "requesting-user-name",
    };
    let scheme = client.web_scheme();
    let page = printer_info::page_uri(scheme, authority, &printer.name);
    let icons = ICONS.map(|(path, _)| uri(&format!("{scheme}://{authority}{path}")));
    let dns_sd_name = client.shared.dns_sd_names.instance(&printer.name);
    let info = printer.description.as_ref().unwrap_or(&printer.name);
    let location = printer.location.as_deref().unwrap_or_default();
    let make_and_model = printer_info::make_and_model(printer.model);
    let version = env!("CARGO_PKG_VERSION");
    let mut identity = Attributes::from([
        ("printer-uri-supported", set(uris)),
        ("uri-security-supported", keywords(["none", "tls"])),
        (
            "uri-authentication-supported",
            keywords([authentication; 2]),
        ),
        ("printer-name", name(&printer.name)),
        ("printer-dns-sd-name", name(&dns_sd_name)),
        ("printer-uuid", uri(&format!("urn:uuid:{}", status.uuid))),
        ("printer-info", text(info, MAX_INFO_BYTES)),
        ("printer-location", text(location, MAX_INFO_BYTES)),
        ("printer-geo-location", out_of_band(ValueTag::Unknown)),
        ("printer-organization", text("", 0)),
        ("printer-organizational-unit", text("", 0)),
        (
            "printer-make-and-model",
            text(&make_and_model, MAX_INFO_BYTES),
        ),
        (
            "printer-device-id",
            text(&device_id(printer), MAX_TEXT_BYTES),
        ),
        ("printer-kind", keywords(KINDS)),
        ("printer-firmware-name", name("dotline")),
        (
            "printer-firmware-string-version",
            text(version, MAX_INFO_BYTES),
        ),
        (
            "printer-firmware-version",
            string(OctetStringUnspecified, version),
        ),
        ("printer-more-info", uri(&page)),
        ("printer-icons", set(icons)),
    ]);
    if client.setup.settings.announce_mopria {
        identity.add("mopria-certified", text(MOPRIA_VERSION, MAX_INFO_BYTES));
    }
    identity
}

/// The printer in the form of IEEE 1284, by which Windows chooses a driver.
fn device_id(printer: &PrinterConfig) -> String {
    let languages = if printer_info::prints_graphics(printer) {
        "PDF,PWGRaster,URF,JPEG,PNG"
    } else {
        "TEXT"
    };
    let (make, model) = (printer.model.make, printer.model.name);
    format!("MFG:{make};MDL:{model};CMD:{languages};CLS:PRINTER;")
}

/// The parts of the protocol that the printer supports, and its limits.
pub fn capabilities(
    client: &Client,
    printer: &PrinterConfig,
    operations: &[Operation],
) -> Attributes {
    let (limits, queue_limits) = client.spooler.limits();
    let max_kib = i32::try_from(limits.document_mib << 10).unwrap_or(i32::MAX);
    let operations = operations.iter().map(|&operation| Enum(operation as i32));
    let charsets = ["us-ascii", "utf-8"].map(|charset| string(Charset, charset));
    let creation_attributes = template::names().chain(["ipp-attribute-fidelity", "job-name"]);
    let pages_per_minute = printer.model.mm_per_second * 60.0 / A4_LENGTH_MM;
    Attributes::from([
        ("ipp-versions-supported", keywords(["1.0", "1.1", "2.0"])),
        ("operations-supported", set(operations)),
        ("charset-configured", string(Charset, "utf-8")),
        ("charset-supported", set(charsets)),
        ("natural-language-configured", string(NaturalLanguage, "en")),
        (
            "generated-natural-language-supported",
            string(NaturalLanguage, "en"),
        ),
        (
            "compression-supported",
            keywords(["none", "deflate", "gzip"]),
        ),
        ("pdl-override-supported", keyword("attempted")),
        ("color-supported", Boolean(false)),
        ("pages-per-minute", integer(pages_per_minute as i32)),
        ("identify-actions-default", keyword("display")),
        ("identify-actions-supported", keyword("display")),
        (
            "job-creation-attributes-supported",
            keywords(creation_attributes),
        ),
        ("job-ids-supported", Boolean(true)),
        ("job-k-octets-supported", range(0, max_kib)),
        ("multiple-document-jobs-supported", Boolean(true)),
        (
            "multiple-operation-time-out",
            integer(queue_limits.open_job_seconds),
        ),
        ("multiple-operation-time-out-action", keyword("process-job")),
        ("preferred-attributes-supported", Boolean(false)),
        (
            "printer-get-attributes-supported",
            keyword("document-format"),
        ),
        (
            "which-jobs-supported",
            keywords(["not-completed", "completed", "all"]),
        ),
    ])
}

/// The documents that the printer takes.
pub fn formats(printer: &PrinterConfig) -> Attributes {
    let media_type = |format| string(MimeMediaType, format);
    let formats = printer_info::formats(printer);
    let supported = [UNKNOWN_FORMAT].into_iter().chain(formats);
    let mut attributes = Attributes::from([
        ("document-format-default", media_type(UNKNOWN_FORMAT)),
        ("document-format-supported", set(supported.map(media_type))),
    ]);
    if printer_info::prints_graphics(printer) {
        attributes.append([
            ("ipp-features-supported", keyword("ipp-everywhere")),
            ("document-format-preferred", media_type("application/pdf")),
            ("document-password-supported", integer(MAX_TEXT_BYTES)),
            ("pwg-raster-document-resolution-supported", RESOLUTION),
            ("pwg-raster-document-sheet-back", keyword("normal")),
            // If it is offered `black_1`, Windows halftones by itself. Every type is accepted.
            ("pwg-raster-document-type-supported", keyword("sgray_8")),
            ("urf-supported", keywords(URF)),
        ]);
    }
    attributes
}
