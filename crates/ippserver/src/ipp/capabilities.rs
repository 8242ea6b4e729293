//! What a printer can do, worked out from its model and its settings.

use dotline_raster::{Model, Options};
use dotline_spooler::{NewJob, OptionMap, PrinterConfig};
use ipp::value::IppValue::{self, Boolean, Enum};

use super::value::{Attributes, integer, keyword, keywords, range, set};
use crate::intake::RAW;

/// The resolution at which clients are asked to send raster: that of the thermal heads.
pub(super) const RESOLUTION: IppValue = IppValue::Resolution {
    cross_feed: 203,
    feed: 203,
    units: 3,
};
pub(crate) const URF: [&str; 5] = ["V1.4", "W8", "RS203", "CP1", "PQ3-4-5"];
/// The options whose keywords IPP numbers from 3.
const ENUMS: [&str; 2] = ["orientation-requested", "print-quality"];

pub(crate) fn make_and_model(model: &Model) -> String {
    format!("{} {}", model.make, model.name)
}

fn accepts(printer: &PrinterConfig, name: &str, value: &str) -> bool {
    printer
        .check_options(&OptionMap::from([(name.into(), value.into())]))
        .is_ok()
}

pub(crate) fn formats(printer: &PrinterConfig) -> Vec<&'static str> {
    let drawn = [
        "application/pdf",
        "image/pwg-raster",
        "image/urf",
        "image/jpeg",
        "image/png",
        "image/bmp",
        "image/gif",
        "image/tiff",
        "image/webp",
        "image/svg+xml",
        "image/x-portable-anymap",
    ];
    let drawn = if accepts(printer, "text", "graphics") {
        &drawn[..]
    } else {
        &[]
    };
    [
        &["application/octet-stream"],
        drawn,
        &["text/plain"],
        printer.raw.then_some(RAW).as_slice(),
    ]
    .concat()
}

/// The job attributes that have one possible value.
pub(super) fn fixed_choices() -> [(&'static str, IppValue); 8] {
    [
        ("finishings", Enum(3)),
        ("job-sheets", keyword("none")),
        (
            "multiple-document-handling",
            keyword("separate-documents-collated-copies"),
        ),
        ("number-up", integer(1)),
        ("output-bin", keyword("face-up")),
        ("print-rendering-intent", keyword("auto")),
        ("printer-resolution", RESOLUTION),
        ("sides", keyword("one-sided")),
    ]
}

/// Every attribute that a job may bring.
pub(super) fn job_attribute_names() -> impl Iterator<Item = &'static str> {
    let own = [
        "job-hold-until",
        "job-priority",
        "media",
        "media-col",
        "overrides",
    ];
    own.into_iter()
        .chain(fixed_choices().map(|(name, _)| name))
        .chain(Options::all().iter().map(|(name, _)| *name))
}

/// An option's value, as `-o` spells it, in the type that IPP gives it.
pub(super) fn option_value(name: &str, value: &str) -> IppValue {
    let words = Options::all()
        .iter()
        .find(|(known, _)| *known == name)
        .map_or(&[][..], |(_, words)| words);
    let value = value.trim().to_ascii_lowercase();
    let page = |page: &str, open| page.trim().parse().unwrap_or(open);
    match (
        value.parse().ok(),
        words.iter().position(|word| *word == value),
    ) {
        (number, place) if ENUMS.contains(&name) => {
            Enum(number.unwrap_or(3 + place.unwrap_or(0) as i32))
        }
        _ if name == "page-ranges" => set(value.split(',').map(|pages| {
            let (first, last) = pages.split_once('-').unwrap_or((pages, pages));
            range(page(first, 1), page(last, i32::MAX))
        })),
        (Some(number), _) if words.is_empty() => integer(number),
        _ => keyword(&value),
    }
}

/// The defaults and the choices of a job's attributes, but for media.
pub(super) fn job_template(printer: &PrinterConfig) -> Attributes {
    let mut template = Attributes::from([
        ("copies-supported", range(1, Options::MAX_COPIES as i32)),
        ("job-hold-until-default", keyword("no-hold")),
        (
            "job-hold-until-supported",
            keywords(["no-hold", "indefinite"]),
        ),
        ("job-priority-default", integer(NewJob::DEFAULT_PRIORITY)),
        ("job-priority-supported", integer(100)),
        // These select pages, and IPP Everywhere wants them listed. No attribute can differ from page to page.
        (
            "overrides-supported",
            keywords(["document-number", "document-numbers", "pages"]),
        ),
        ("page-ranges-supported", Boolean(true)),
        ("print-darkness-supported", integer(100)),
    ]);
    for (name, value) in fixed_choices() {
        template.add(&format!("{name}-default"), value.clone());
        template.add(&format!("{name}-supported"), value);
    }
    // To IPP, `charset-supported` is about the request's own text.
    for (name, words) in Options::all().iter().filter(|(name, _)| *name != "charset") {
        let own_default = match *name {
            "copies" => Some("1"),
            "print-darkness" => Some("0"),
            "print-quality" => Some("normal"),
            // Clients know this word, and it prints as `auto` does.
            "print-color-mode" => Some("monochrome"),
            "orientation-requested" => Some("portrait"),
            _ => words.first().copied().filter(|word| *word == "auto"),
        };
        if let Some(default) = printer
            .options
            .get(*name)
            .map(String::as_str)
            .or(own_default)
        {
            template.add(&format!("{name}-default"), option_value(name, default));
        }
        let choices: Vec<_> = words
            .iter()
            .filter(|word| accepts(printer, name, word))
            .collect();
        if !choices.is_empty() {
            template.add(
                &format!("{name}-supported"),
                set(choices.into_iter().map(|word| option_value(name, word))),
            );
        }
    }
    template
}
