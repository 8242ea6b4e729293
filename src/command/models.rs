//! `dotline models`.

use dotline_raster::Model;
use serde::Serialize;

use crate::table::Format;

/// The fields' names are those of `--json`.
#[derive(Serialize)]
struct Listing {
    id: &'static str,
    name: String,
    dots: usize,
    paper_width_mm: f64,
    bauds: &'static [u32],
    default_baud: u32,
    /// The highest address.
    addresses: Option<u8>,
}

pub fn run(format: &Format) -> anyhow::Result<()> {
    let listing = |model: &Model| Listing {
        id: model.id,
        name: format!("{} {}", model.make, model.name),
        dots: model.head.dots,
        paper_width_mm: model.paper_width_mm,
        bauds: model.bauds,
        default_baud: model.default_baud,
        addresses: model.addresses.as_ref().map(|range| *range.end()),
    };
    let models: Vec<Listing> = Model::all().iter().map(listing).collect();
    let headings = [
        "MODEL",
        "PRINTER",
        "DOTS",
        "PAPER",
        "DEFAULT BAUD",
        "ADDRESSES",
    ];
    format.list(&models, "", headings, |model| {
        [
            model.id.into(),
            model.name.clone(),
            model.dots.to_string(),
            format!("{} mm", model.paper_width_mm),
            model.default_baud.to_string(),
            model
                .addresses
                .map(|last| last.to_string())
                .unwrap_or_default(),
        ]
    })
}
