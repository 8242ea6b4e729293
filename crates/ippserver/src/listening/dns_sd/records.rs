//! What is announced about one printer.

use dotline_spooler::PrinterStatus;

use crate::printer_info::{self, KINDS, MOPRIA_VERSION, URF};
use crate::state::Shared;

/// Each service type, with the scheme of the web page that goes with it.
const SERVICE_TYPES: [(&str, &str); 2] =
    [("_ipp._tcp.local.", "http"), ("_ipps._tcp.local.", "https")];
/// A TXT entry holds 255 bytes, its key included.
const MAX_PDL_BYTES: usize = 255 - "pdl=".len();

/// One printer under one service type.
#[derive(PartialEq)]
pub(super) struct Service {
    pub printer: String,
    pub instance: String,
    pub service_type: &'static str,
    pub txt: Vec<(&'static str, String)>,
}

impl Service {
    pub fn full_name(&self) -> String {
        format!("{}.{}", self.instance, self.service_type)
    }
}

/// The printer's IPP service and its IPPS service.
pub(super) fn services(shared: &Shared, status: &PrinterStatus, port: u16) -> [Service; 2] {
    let printer = &status.config.name;
    let authority = format!("{}:{port}", shared.dns_sd_names.host());
    SERVICE_TYPES.map(|(service_type, scheme)| {
        let admin_url = printer_info::page_uri(scheme, &authority, printer);
        Service {
            printer: printer.clone(),
            instance: shared.dns_sd_names.instance(printer),
            service_type,
            txt: txt(shared, status, &admin_url),
        }
    })
}

fn txt(shared: &Shared, status: &PrinterStatus, admin_url: &str) -> Vec<(&'static str, String)> {
    let setup = shared.setup();
    let printer = &status.config;
    let location = printer.location.as_deref().unwrap_or_default();
    let urf = if printer_info::prints_graphics(printer) {
        URF.join(",")
    } else {
        "none".into()
    };
    let authentication = match setup.settings.print_password {
        Some(_) => "username,password",
        None => "none",
    };
    let entries = [
        ("txtvers", "1"),
        ("qtotal", "1"),
        ("rp", &format!("ipp/print/{}", printer.name)),
        ("ty", &printer_info::make_and_model(printer.model)),
        ("product", &format!("({})", printer.model.name)),
        ("usb_MFG", printer.model.make),
        ("usb_MDL", printer.model.name),
        ("note", &location[..location.floor_char_boundary(127)]),
        ("adminurl", admin_url),
        ("UUID", &status.uuid),
        ("pdl", &pdl(printer_info::formats(printer))),
        ("URF", &urf),
        ("kind", &KINDS.join(",")),
        ("PaperMax", "legal-A4"),
        ("PaperCustom", "T"),
        ("Color", "F"),
        ("Duplex", "F"),
        ("Copies", "T"),
        ("TLS", "1.2"),
        ("air", authentication),
    ];
    let mut txt = Vec::from(entries.map(|(key, value)| (key, value.to_owned())));
    if setup.settings.announce_mopria {
        txt.push(("mopria-certified", MOPRIA_VERSION.into()));
    }
    txt
}

/// As many of the formats as fit into one entry. The least preferred are left out.
fn pdl(mut formats: Vec<&str>) -> String {
    while formats.join(",").len() > MAX_PDL_BYTES {
        formats.pop();
    }
    formats.join(",")
}
