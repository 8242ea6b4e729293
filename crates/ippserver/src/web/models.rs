//! The models as the web page offers them, each with its wiring and menu settings from the manual.

use dotline_raster::{DeviceCommand, Model, Options};
use serde::Serialize;

use crate::printer_info::make_and_model;

/// The manual's pages on printers, by their names.
static PAGES: [(&str, &str); 4] = [
    (
        "escpos",
        include_str!("../../../../docs/printers/escpos.md"),
    ),
    ("f190", include_str!("../../../../docs/printers/f190.md")),
    ("ft190", include_str!("../../../../docs/printers/ft190.md")),
    (
        "ipp144",
        include_str!("../../../../docs/printers/ipp144.md"),
    ),
];

/// What only some models can do: its name in the answer, then an option and a value that need it.
const FEATURES: [(&str, &str, &str); 10] = [
    ("bands", "packing", "bands"),
    ("beep", "beep", "after"),
    ("charset", "charset", "german"),
    ("cut", "cut", "true"),
    ("dot-shape", "dot-shape", "f190"),
    ("dots", "dots", "576"),
    ("drawer", "drawer", "after"),
    ("line-end", "line-end", "lf"),
    ("native-text", "text", "native"),
    ("seven-bit-pictures", "data-bits", "7"),
];

/// The fields' names are those of the answer to `GET models`.
#[derive(Serialize)]
pub(super) struct Listing {
    id: &'static str,
    name: String,
    paper_width_mm: f64,
    roll_metres: f64,
    feed_mm: f64,
    bauds: &'static [u32],
    default_baud: u32,
    advised_flow: &'static str,
    /// The remedies for a test page whose ruler is wrong.
    larger_dots: Option<&'static str>,
    smaller_dots: Option<&'static str>,
    wrong_dots: &'static str,
    /// The highest address.
    addresses: Option<u8>,
    features: Vec<&'static str>,
    wiring_html: String,
    settings_html: String,
}

pub(super) fn list() -> Vec<Listing> {
    Model::all().iter().map(listing).collect()
}

fn listing(model: &'static Model) -> Listing {
    let advice = model.advice;
    let page = PAGES.iter().find(|(name, _)| *name == advice.page);
    let markdown = page.map_or("", |(_, markdown)| markdown);
    let takes = |options: &[(&str, &str)]| {
        Options::parse(options.iter().copied()).is_ok_and(|options| model.check(&options).is_ok())
    };
    let mut features = Vec::new();
    for (feature, option, value) in FEATURES {
        if takes(&[(option, value)]) {
            features.push(feature);
        }
    }
    if takes(&[("data-bits", "7"), ("address", "1")]) {
        features.push("addressed-seven-bit-pictures");
    }
    if DeviceCommand::ReadProbes
        .exchange(model, &Options::default())
        .is_ok()
    {
        features.push("probes");
    }
    Listing {
        id: model.id,
        name: make_and_model(model),
        paper_width_mm: model.paper_width_mm,
        roll_metres: model.roll_metres,
        feed_mm: model.feed_mm,
        bauds: model.bauds,
        default_baud: model.default_baud,
        advised_flow: advice.flow,
        larger_dots: advice.larger_dots,
        smaller_dots: advice.smaller_dots,
        wrong_dots: advice.wrong_dots,
        addresses: model.addresses.as_ref().map(|range| *range.end()),
        features,
        wiring_html: section_html(markdown, "## Wiring"),
        settings_html: section_html(markdown, "## Settings"),
    }
}

/// What stands between this heading and the next of its rank.
fn section_html(markdown: &str, heading: &str) -> String {
    let from_heading = markdown.lines().skip_while(|line| *line != heading);
    let lines: Vec<_> = from_heading
        .skip(1)
        .take_while(|line| !line.starts_with("## "))
        .collect();
    let section = lines.join("\n");
    let parser = pulldown_cmark::Parser::new_ext(&section, pulldown_cmark::Options::ENABLE_TABLES);
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, parser);
    html
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_model_has_wiring_and_settings_that_stand_without_the_manual() {
        for model in super::list() {
            for html in [&model.wiring_html, &model.settings_html] {
                assert!(html.contains("<table>"), "{}: {html}", model.id);
                assert!(!html.contains("<a ") && !html.contains("<h2"), "{html}");
            }
            let has_both = ["seven-bit-pictures", "addressed-seven-bit-pictures"]
                .map(|feature| model.features.contains(&feature));
            assert_eq!(has_both == [false, true], model.id == "ft190");
            let cuts = model.features.contains(&"cut");
            assert_eq!(cuts, model.id.starts_with("escpos"), "{}", model.id);
        }
    }
}
