//! `dotline models`.

use dotline_raster::Model;
use serde_json::json;

use crate::table::{Format, text};

pub fn run(format: &Format) -> anyhow::Result<()> {
    let describe = |model: &Model| {
        json!({
            "id": model.id,
            "name": format!("{} {}", model.make, model.name),
            "dots": model.head.dots,
            "paper_width_mm": model.paper_width_mm,
            "bauds": model.bauds,
            "default_baud": model.default_baud,
            "addresses": model.addresses.as_ref().map(|range| range.end()),
        })
    };
    let models = Model::all().iter().map(describe).collect();
    format.list(
        &models,
        "",
        [
            "MODEL",
            "PRINTER",
            "DOTS",
            "PAPER",
            "DEFAULT BAUD",
            "ADDRESSES",
        ],
        |model| {
            let [id, name, dots, paper, baud, addresses] = [
                "id",
                "name",
                "dots",
                "paper_width_mm",
                "default_baud",
                "addresses",
            ]
            .map(|field| text(&model[field]));
            [
                id,
                name,
                dots,
                format!("{} mm", paper.trim_end_matches(".0")),
                baud,
                addresses,
            ]
        },
    )
}
