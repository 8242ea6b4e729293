//! The paper sizes on offer. Whichever is chosen, a page is laid out for the roll by its own size and ink.

use dotline_raster::Model;
use ipp::value::IppValue;

use super::value::{self, Attributes, collection, integer, keyword, keywords, range, set};

// Lengths are in hundredths of a millimetre, as in IPP.
const LEAST: i32 = 2500;
const WIDEST: i32 = 21_600;
const LONGEST: i32 = 500_000;
/// Clients convert through points or inches: A4 arrives as 20999 by 29699.
const TOLERANCE: i32 = 100;
const SOURCE: &str = "main-roll";
const TYPE: &str = "continuous";

/// Names and sizes, the default first. Windows lists a size of our own only if its name starts with `om_`.
fn sizes(model: &Model) -> [(String, i32, i32); 5] {
    let (mm, width) = (
        model.paper_width_mm,
        (model.paper_width_mm * 100.0).round() as i32,
    );
    [
        (format!("om_roll_{mm}x297mm"), width, 29_700),
        (format!("om_long-roll_{mm}x1000mm"), width, 100_000),
        ("na_index-4x6_4x6in".into(), 10_160, 15_240),
        ("iso_a4_210x297mm".into(), 21_000, 29_700),
        ("na_letter_8.5x11in".into(), 21_590, 27_940),
    ]
}

/// Adds the attributes to a printer's job template and description.
pub(super) fn describe(model: &Model, template: &mut Attributes, description: &mut Attributes) {
    let side = || integer(((model.paper_width_mm - model.head.width_mm()) * 50.0).round() as i32);
    let size = |width, length| collection([("x-dimension", width), ("y-dimension", length)]);
    let medium = |size: &IppValue| {
        collection([
            ("media-size", size.clone()),
            ("media-left-margin", side()),
            ("media-right-margin", side()),
            ("media-top-margin", integer(0)),
            ("media-bottom-margin", integer(0)),
            ("media-source", keyword(SOURCE)),
            ("media-type", keyword(TYPE)),
        ])
    };
    let named = sizes(model);
    let names = || named.iter().map(|(name, ..)| name.as_str());
    let fixed = named
        .each_ref()
        .map(|(_, width, length)| size(integer(*width), integer(*length)));
    let all = [
        &fixed[..],
        &[size(range(LEAST, WIDEST), range(LEAST, LONGEST))],
    ]
    .concat();
    let (least, widest, longest) = (LEAST / 100, WIDEST / 100, LONGEST / 100);
    let bounds = [
        format!("custom_min_{least}x{least}mm"),
        format!("custom_max_{widest}x{longest}mm"),
    ];

    template.add("media-default", keyword(&named[0].0));
    template.add(
        "media-supported",
        keywords(names().chain(bounds.iter().map(String::as_str))),
    );
    // Any size prints on the roll, and Apple's clients offer only those that are ready.
    template.add("media-ready", keywords(names()));
    template.add("media-col-default", medium(&fixed[0]));
    template.add("media-col-ready", set(fixed.iter().map(medium)));
    let members = medium(&fixed[0]).into_collection().unwrap_or_default();
    template.add(
        "media-col-supported",
        keywords(members.keys().map(|member| member.as_str())),
    );
    description.add("media-col-database", set(all.iter().map(medium)));
    description.add("media-size-supported", set(all));
    for member in [
        "left-margin",
        "right-margin",
        "top-margin",
        "bottom-margin",
        "source",
        "type",
    ] {
        let supported = members.get(format!("media-{member}").as_str()).cloned();
        description.add(
            &format!("media-{member}-supported"),
            supported.unwrap_or(IppValue::NoValue),
        );
    }
}

/// Whether a `media` or a `media-col` has a size on offer, either way round.
pub(super) fn is_supported(media: &IppValue) -> bool {
    let size = match media {
        IppValue::Collection(members) => {
            let Some(size) = members.get("media-size") else {
                return true;
            };
            let dimension = |name| size.as_collection()?.get(name)?.as_integer().copied();
            dimension("x-dimension").zip(dimension("y-dimension"))
        }
        name => value::as_str(name).and_then(size_in_name),
    };
    size.is_some_and(|(a, b)| {
        (LEAST - TOLERANCE..=WIDEST + TOLERANCE).contains(&a.min(b))
            && a.max(b) <= LONGEST + TOLERANCE
    })
}

/// The size that ends a name of PWG 5101.1.
fn size_in_name(name: &str) -> Option<(i32, i32)> {
    let size = name.rsplit('_').next()?;
    let (size, unit) = size
        .strip_suffix("mm")
        .zip(Some(100.0))
        .or(size.strip_suffix("in").zip(Some(2540.0)))?;
    let (width, length) = size.split_once('x')?;
    let dimension = |text: &str| {
        text.parse::<f64>()
            .ok()
            .map(|number| (number * unit).round() as i32)
    };
    dimension(width).zip(dimension(length))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_size_on_offer_is_what_its_name_says_and_is_accepted() {
        for (name, width, length) in Model::all().iter().flat_map(sizes) {
            assert_eq!(size_in_name(&name), Some((width, length)));
            assert!(is_supported(&keyword(&name)));
        }
        assert!(
            !is_supported(&keyword("iso_a0_841x1189mm")) && !is_supported(&keyword("letterhead"))
        );
    }
}
