//! The answer to Get-Printer-Attributes.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::SystemTime;

use dotline_spooler::{Condition, PrinterConfig, PrinterStatus};
use ipp::model::ValueTag::{self, Charset, MimeMediaType, NaturalLanguage, OctetStringUnspecified};
use ipp::value::IppValue::{self, Boolean, Enum};

use super::capabilities::{self, RESOLUTION, URF, formats, make_and_model};
use super::value::{
    Attributes, date_time, integer, keyword, keywords, name, out_of_band, range, set, string, text,
    up_time, uri,
};
use super::{media, operations};
use crate::access::Client;
use crate::lock;
use crate::web::ICONS;

const IDLE: i32 = 3;
const PROCESSING: i32 = 4;
const STOPPED: i32 = 5;
const LOW_PAPER_PERCENT: u8 = 10;

type State = (i32, Vec<&'static str>);

/// Each printer's state as last reported, and when it was first reported so.
#[derive(Default)]
pub(crate) struct StateChanges(Mutex<HashMap<String, (State, SystemTime)>>);

impl StateChanges {
    fn since(&self, printer: &str, state: &State) -> SystemTime {
        let mut seen = lock(&self.0);
        match seen.get(printer) {
            Some((before, since)) if before == state => *since,
            _ => {
                seen.entry(printer.into())
                    .insert_entry((state.clone(), SystemTime::now()))
                    .get()
                    .1
            }
        }
    }
}

/// Whether the printer's jobs cannot go on.
pub(super) fn is_stopped(printer: &PrinterStatus) -> bool {
    printer.paused || printer.condition != Condition::Ready
}

fn state(printer: &PrinterStatus) -> State {
    let mut reasons = Vec::from_iter(printer.paused.then_some("paused"));
    match printer.condition {
        Condition::Ready => {}
        // The handshake does not say why; the message lists the likely causes.
        Condition::Stalled(_) => reasons.push("other-error"),
        Condition::Offline(_) => reasons.extend(["connecting-to-device", "offline-report"]),
    }
    reasons.extend((printer.paper_percent() <= LOW_PAPER_PERCENT).then_some("media-low-report"));
    reasons.extend(reasons.is_empty().then_some("none"));
    (
        if is_stopped(printer) {
            STOPPED
        } else {
            printer.printing.map_or(IDLE, |_| PROCESSING)
        },
        reasons,
    )
}

pub(super) fn describe(client: &Client, printer: &PrinterStatus, requested: &[&str]) -> Attributes {
    let (mut template, mut abilities) = (
        capabilities::job_template(&printer.config),
        abilities(client, &printer.config),
    );
    media::describe(printer.config.model, &mut template, &mut abilities);
    let mut attributes = Attributes::default();
    for description in [
        identity(client, printer),
        status(client, printer),
        abilities,
    ] {
        attributes.add_requested(description, "printer-description", requested);
    }
    attributes.add_requested(template, "job-template", requested);
    attributes
}

fn identity(client: &Client, status: &PrinterStatus) -> Attributes {
    let PrinterConfig {
        name: printer,
        model,
        description,
        location,
        ..
    } = &*status.config;
    let address = |scheme| {
        uri(&format!(
            "{scheme}://{}/ipp/print/{printer}",
            client.authority
        ))
    };
    let authentication = if client.setup.config.print_password.is_some() {
        "basic"
    } else {
        "requesting-user-name"
    };
    let version = env!("CARGO_PKG_VERSION");
    let languages = if formats(&status.config).contains(&"application/pdf") {
        "PDF,PWGRaster,URF,JPEG,PNG"
    } else {
        "TEXT"
    };
    Attributes::from([
        ("printer-uri-supported", set(["ipp", "ipps"].map(address))),
        ("uri-security-supported", keywords(["none", "tls"])),
        (
            "uri-authentication-supported",
            keywords([authentication; 2]),
        ),
        ("printer-name", name(printer)),
        (
            "printer-dns-sd-name",
            name(&crate::dns_sd::instance_name(printer)),
        ),
        ("printer-uuid", uri(&format!("urn:uuid:{}", status.uuid))),
        (
            "printer-info",
            text(description.as_ref().unwrap_or(printer), 127),
        ),
        (
            "printer-location",
            text(location.as_deref().unwrap_or_default(), 127),
        ),
        ("printer-geo-location", out_of_band(ValueTag::Unknown)),
        ("printer-organization", text("", 0)),
        ("printer-organizational-unit", text("", 0)),
        ("printer-make-and-model", text(&make_and_model(model), 127)),
        (
            "printer-device-id",
            text(
                &format!(
                    "MFG:{};MDL:{};CMD:{languages};CLS:PRINTER;",
                    model.make, model.name
                ),
                1023,
            ),
        ),
        (
            "printer-kind",
            keywords(["document", "label", "receipt", "roll"]),
        ),
        ("printer-firmware-name", name("dotline")),
        ("printer-firmware-string-version", text(version, 127)),
        (
            "printer-firmware-version",
            string(OctetStringUnspecified, version),
        ),
        (
            "printer-more-info",
            uri(&client.web_uri(&format!("/#{printer}"))),
        ),
        (
            "printer-icons",
            set(ICONS.map(|(path, _)| uri(&client.web_uri(path)))),
        ),
    ])
}

fn status(client: &Client, printer: &PrinterStatus) -> Attributes {
    let (state, now) = (state(printer), SystemTime::now());
    let changed = client
        .shared
        .state_changes
        .since(&printer.config.name, &state);
    let (level, page) = (
        printer.paper_percent(),
        client.web_uri(&format!("/#{}", printer.config.name)),
    );
    let supply = format!(
        "index=1;class=supplyThatIsConsumed;type=other;unit=percent;maxcapacity=100;level={level};"
    );
    Attributes::from([
        ("printer-state", Enum(state.0)),
        ("printer-state-reasons", keywords(state.1)),
        ("printer-state-message", text(&printer.message(), 1023)),
        ("printer-state-change-time", up_time(changed)),
        ("printer-state-change-date-time", date_time(changed)),
        ("printer-config-change-time", up_time(client.setup.since)),
        (
            "printer-config-change-date-time",
            date_time(client.setup.since),
        ),
        ("printer-up-time", up_time(now)),
        ("printer-current-time", date_time(now)),
        ("printer-is-accepting-jobs", Boolean(true)),
        ("queued-job-count", integer(printer.queued_jobs)),
        ("printer-supply", string(OctetStringUnspecified, &supply)),
        ("printer-supply-description", text("Paper roll", 127)),
        ("printer-supply-info-uri", uri(&page)),
        // CUPS shows supplies under these names.
        ("marker-names", name("Paper roll")),
        ("marker-types", keyword("other")),
        ("marker-colors", name("none")),
        ("marker-levels", integer(level)),
        ("marker-low-levels", integer(LOW_PAPER_PERCENT)),
        ("marker-high-levels", integer(100)),
    ])
}

fn abilities(client: &Client, printer: &PrinterConfig) -> Attributes {
    let (limits, queue) = client.spooler.limits();
    let formats = formats(printer);
    let is_drawing = formats.contains(&"image/pwg-raster");
    let mut abilities = Attributes::from([
        ("ipp-versions-supported", keywords(["1.0", "1.1", "2.0"])),
        (
            "operations-supported",
            set(operations::ALL.map(|(operation, _)| Enum(operation as i32))),
        ),
        ("charset-configured", string(Charset, "utf-8")),
        (
            "charset-supported",
            set(["us-ascii", "utf-8"].map(|charset| string(Charset, charset))),
        ),
        ("natural-language-configured", string(NaturalLanguage, "en")),
        (
            "generated-natural-language-supported",
            string(NaturalLanguage, "en"),
        ),
        (
            "compression-supported",
            keywords(["none", "deflate", "gzip"]),
        ),
        ("document-format-default", string(MimeMediaType, formats[0])),
        (
            "document-format-supported",
            set(formats.iter().map(|format| string(MimeMediaType, format))),
        ),
        ("pdl-override-supported", keyword("attempted")),
        ("color-supported", Boolean(false)),
        (
            "pages-per-minute",
            integer((printer.model.mm_per_second * 60.0 / 297.0) as i32),
        ),
        ("identify-actions-default", keyword("display")),
        ("identify-actions-supported", keyword("display")),
        (
            "job-creation-attributes-supported",
            keywords(
                capabilities::job_attribute_names().chain(["ipp-attribute-fidelity", "job-name"]),
            ),
        ),
        ("job-ids-supported", Boolean(true)),
        (
            "job-k-octets-supported",
            range(
                0,
                (limits.document_mib << 10).try_into().unwrap_or(i32::MAX),
            ),
        ),
        ("multiple-document-jobs-supported", Boolean(true)),
        (
            "multiple-operation-time-out",
            integer(queue.open_job_seconds),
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
    ]);
    let for_raster: [(_, IppValue); 6] = [
        ("ipp-features-supported", keyword("ipp-everywhere")),
        (
            "document-format-preferred",
            string(MimeMediaType, "application/pdf"),
        ),
        ("pwg-raster-document-resolution-supported", RESOLUTION),
        ("pwg-raster-document-sheet-back", keyword("normal")),
        // Offered black_1, Windows halftones by itself. Every type is accepted all the same.
        ("pwg-raster-document-type-supported", keyword("sgray_8")),
        ("urf-supported", keywords(URF)),
    ];
    for_raster
        .into_iter()
        .filter(|_| is_drawing)
        .for_each(|(name, value)| abilities.add(name, value));
    abilities
}
