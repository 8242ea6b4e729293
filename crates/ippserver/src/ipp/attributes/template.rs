//! Job template attributes: what a job may ask for, and what it gets if it does not ask.
//!
//! Each job option is such an attribute, with the name, type and values of its declaration.

use dotline_raster::{OptionKind, OptionScope, OptionSpec, OptionValue};
use dotline_spooler::{NewJob, OptionMap, PrinterConfig};
use ipp::value::IppValue::{self, Boolean, Enum};

use super::finishings;
use crate::ipp::message::Attributes;
use crate::ipp::message::value::{integer, keyword, keywords, range, set};
use crate::printer_info::accepts;

const DOTS_PER_INCH: i8 = 3;
/// The resolution at which clients are asked to send raster: that of the thermal heads.
pub const RESOLUTION: IppValue = IppValue::Resolution {
    cross_feed: 203,
    feed: 203,
    units: DOTS_PER_INCH,
};

/// IPP has the option `collate` under this name, with the two keywords below for its values.
pub const COLLATION: &str = "multiple-document-handling";
pub const COLLATED: &str = "separate-documents-collated-copies";
/// Unless this is offered, CUPS sends one copy of a picture, however many were asked for.
pub const UNCOLLATED: &str = "separate-documents-uncollated-copies";

/// The attributes that have only one possible value.
pub fn fixed_values() -> [(&'static str, IppValue); 6] {
    [
        ("job-sheets", keyword("none")),
        ("number-up", integer(1)),
        // For a printer whose pages come out face up, CUPS sends the last page first.
        ("output-bin", keyword("face-down")),
        ("print-rendering-intent", keyword("auto")),
        ("printer-resolution", RESOLUTION),
        ("sides", keyword("one-sided")),
    ]
}

/// The options that are offered to clients. A printer's own settings are not, nor are texts, nor
/// is what only concerns the raw port.
fn offered_options() -> impl Iterator<Item = &'static OptionSpec> {
    let specs = OptionSpec::all().iter();
    let is_choice = |spec: &OptionSpec| {
        !matches!(spec.kind, OptionKind::Secret | OptionKind::Text) && spec.name != "stamp-lines"
    };
    specs.filter(move |spec| spec.scope == OptionScope::Job && is_choice(spec))
}

/// The names of all job template attributes.
pub fn names() -> impl Iterator<Item = &'static str> {
    let others = [
        "finishings",
        "finishings-col",
        "job-hold-until",
        "job-priority",
        "media",
        "media-col",
        "overrides",
    ];
    others
        .into_iter()
        .chain(fixed_values().map(|(name, _)| name))
        .chain(offered_options().map(ipp_name))
}

/// Whether a job may bring this attribute.
pub fn is_known(name: &str) -> bool {
    OptionSpec::find(name).is_some() || names().any(|known| known == name)
}

fn ipp_name(spec: &OptionSpec) -> &'static str {
    match spec.name {
        "collate" => COLLATION,
        name => name,
    }
}

fn ipp_value(spec: &OptionSpec, value: OptionValue) -> IppValue {
    let page = |number: &u32| i32::try_from(*number).unwrap_or(i32::MAX);
    match value {
        OptionValue::Keyword("true") if ipp_name(spec) == COLLATION => keyword(COLLATED),
        OptionValue::Keyword("false") if ipp_name(spec) == COLLATION => keyword(UNCOLLATED),
        OptionValue::Integer(number) => integer(number),
        OptionValue::Enum { number, .. } => Enum(number),
        // IPP has no fractions, so a length that is not whole goes as the word that spells it.
        OptionValue::Millimetres(length) if length.fract() == 0.0 => integer(length as i32),
        OptionValue::PageRanges(ranges) => set(ranges
            .iter()
            .map(|pages| range(page(pages.start()), page(pages.end())))),
        other => keyword(&other.to_string()),
    }
}

/// The value of each offered option for a job that has `job_options`: its own, or else the
/// printer's, or else the option's default.
pub fn options_in_effect(
    printer: &PrinterConfig,
    job_options: &OptionMap,
) -> Vec<(&'static str, IppValue)> {
    const COLOR_MODE: &str = "print-color-mode";
    let options = printer.options_for(job_options);
    let names_color_mode = [&printer.options, job_options]
        .iter()
        .any(|given| given.contains_key(COLOR_MODE));
    let mut values = Vec::new();
    for spec in offered_options() {
        let value = match options.value(spec.name) {
            // More clients know `monochrome` than `auto`, and the two print alike.
            _ if spec.name == COLOR_MODE && !names_color_mode => keyword("monochrome"),
            Some(value) => ipp_value(spec, value),
            None => continue,
        };
        values.push((ipp_name(spec), value));
    }
    values
}

/// The value of an option's `NAME-supported`, if the printer can take any value of it.
fn supported(printer: &PrinterConfig, spec: &OptionSpec) -> Option<IppValue> {
    match spec.kind {
        // This attribute is defined as a count of steps, and not as a range.
        OptionKind::Integer { max, .. } if spec.name == "print-darkness" => Some(integer(max)),
        OptionKind::Integer { min, max } => Some(range(min, max)),
        OptionKind::Millimetres { max } => Some(range(0, max)),
        OptionKind::PageRanges => Some(Boolean(true)),
        kind => {
            let choices: Vec<_> = kind
                .choices()
                .filter(|choice| accepts(printer, spec.name, &choice.to_string()))
                .map(|choice| ipp_value(spec, choice))
                .collect();
            (!choices.is_empty()).then(|| set(choices))
        }
    }
}

/// `NAME-default` and `NAME-supported` for every attribute except those about media.
pub fn describe(printer: &PrinterConfig) -> Attributes {
    let mut template = Attributes::from([
        ("job-hold-until-default", keyword("no-hold")),
        (
            "job-hold-until-supported",
            keywords(["no-hold", "indefinite"]),
        ),
        ("job-priority-default", integer(NewJob::DEFAULT_PRIORITY)),
        ("job-priority-supported", integer(100)),
        // IPP Everywhere wants these listed. They only select pages: no attribute can differ from
        // one page to the next.
        (
            "overrides-supported",
            keywords(["document-number", "document-numbers", "pages"]),
        ),
    ]);
    template.append(finishings::describe(printer));
    for (name, value) in fixed_values() {
        template.add(&format!("{name}-default"), value.clone());
        template.add(&format!("{name}-supported"), value);
    }
    for (name, value) in options_in_effect(printer, &OptionMap::new()) {
        template.add(&format!("{name}-default"), value);
    }
    for spec in offered_options() {
        if let Some(values) = supported(printer, spec) {
            template.add(&format!("{}-supported", ipp_name(spec)), values);
        }
    }
    template
}
