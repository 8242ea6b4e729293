//! The files of the web page, which are part of the program.

use dotline_raster::DocumentFormat;

const SCRIPT: &str = "text/javascript; charset=utf-8";

macro_rules! asset {
    ($name:literal, $media_type:expr) => {
        Asset {
            path: concat!("/", $name),
            media_type: $media_type,
            bytes: include_bytes!(concat!("../../assets/", $name)),
        }
    };
}

pub(super) struct Asset {
    path: &'static str,
    pub media_type: &'static str,
    pub bytes: &'static [u8],
}

static ASSETS: &[Asset] = &[
    asset!("home.css", "text/css; charset=utf-8"),
    asset!("page.css", "text/css; charset=utf-8"),
    asset!("settings.css", "text/css; charset=utf-8"),
    asset!("sample-invoice.pdf", "application/pdf"),
    asset!("alerts.js", SCRIPT),
    asset!("api.js", SCRIPT),
    asset!("ask.js", SCRIPT),
    asset!("choose-printer.js", SCRIPT),
    asset!("connection.js", SCRIPT),
    asset!("defaults.js", SCRIPT),
    asset!("device.js", SCRIPT),
    asset!("dom.js", SCRIPT),
    asset!("double-click.js", SCRIPT),
    asset!("draft.js", SCRIPT),
    asset!("first-password.js", SCRIPT),
    asset!("handshake.js", SCRIPT),
    asset!("job-row.js", SCRIPT),
    asset!("jobs.js", SCRIPT),
    asset!("language.js", SCRIPT),
    asset!("leftover-jobs.js", SCRIPT),
    asset!("logo.js", SCRIPT),
    asset!("messages.js", SCRIPT),
    asset!("mopria.js", SCRIPT),
    asset!("naming.js", SCRIPT),
    asset!("network.js", SCRIPT),
    asset!("notice.js", SCRIPT),
    asset!("page.js", SCRIPT),
    asset!("paper.js", SCRIPT),
    asset!("printer-state.js", SCRIPT),
    asset!("printing.js", SCRIPT),
    asset!("refusals.js", SCRIPT),
    asset!("remedies.js", SCRIPT),
    asset!("removal.js", SCRIPT),
    asset!("settings.js", SCRIPT),
    asset!("shared-port.js", SCRIPT),
    asset!("sign-in.js", SCRIPT),
    asset!("signed-in.js", SCRIPT),
    asset!("stored-keys.js", SCRIPT),
    asset!("test-page.js", SCRIPT),
    asset!("tills.js", SCRIPT),
    asset!("unsaved.js", SCRIPT),
    asset!("view.js", SCRIPT),
    asset!("viewer.js", SCRIPT),
    asset!("virtual-paper.js", SCRIPT),
    asset!("words-de.js", SCRIPT),
    asset!("words-en.js", SCRIPT),
    asset!("words-it.js", SCRIPT),
];

pub(super) fn find(path: &str) -> Option<&'static Asset> {
    ASSETS.iter().find(|asset| asset.path == path)
}

/// The web page, whose file chooser offers the formats that can be printed.
pub(super) fn page() -> String {
    let formats = DocumentFormat::all().iter();
    let media_types: Vec<_> = formats.map(|format| format.media_type).collect();
    include_str!("../../assets/index.html")
        .replace("{media-types}", &media_types.join(","))
        .replace("{settings}", include_str!("../../assets/settings.html"))
}
