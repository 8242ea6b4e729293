//! `finishings`: the option `cut`, under the name by which print dialogs know it.

use dotline_spooler::{OptionMap, PrinterConfig};
use ipp::value::IppValue::{self, Enum};

use crate::ipp::message::Attributes;
use crate::ipp::message::value::{self, collection, keyword, keywords, set};
use crate::printer_info::accepts;

pub const CUT: &str = "cut";
pub const NO_CUT: &str = "false";

#[derive(Clone, Copy)]
struct Finishing {
    number: i32,
    template: &'static str,
    /// The value of `cut`.
    cut: &'static str,
}

impl Finishing {
    const fn new(number: i32, template: &'static str, cut: &'static str) -> Self {
        Self {
            number,
            template,
            cut,
        }
    }

    /// The finishing as a collection, which is the form that IPP Everywhere 1.1 asks for.
    fn col(self) -> IppValue {
        collection([("finishing-template", keyword(self.template))])
    }
}

/// The numbers are those of PWG 5100.1. Of two with the same `cut`, the first is reported.
const FINISHINGS: [Finishing; 4] = [
    Finishing::new(3, "none", NO_CUT),
    Finishing::new(60, "trim-after-pages", "page"),
    Finishing::new(62, "trim-after-copies", "true"),
    Finishing::new(11, "trim", "true"),
];

fn offered(printer: &PrinterConfig) -> impl Iterator<Item = Finishing> {
    let all = FINISHINGS.into_iter();
    all.filter(|finishing| accepts(printer, CUT, finishing.cut))
}

fn in_effect(printer: &PrinterConfig, job_options: &OptionMap) -> Finishing {
    let options = printer.options_for(job_options);
    let mut all = FINISHINGS.into_iter();
    all.find(|finishing| options.is(CUT, finishing.cut))
        .unwrap_or(FINISHINGS[0])
}

/// The `finishings` of a job with these options.
pub fn of_job(printer: &PrinterConfig, job_options: &OptionMap) -> IppValue {
    Enum(in_effect(printer, job_options).number)
}

/// The value of `cut` that a `finishings` or a `finishings-col` asks for, if the printer has it.
pub fn read(printer: &PrinterConfig, values: &IppValue) -> Option<&'static str> {
    let mut cut = NO_CUT;
    for value in value::each(values) {
        let is_named = |known: &Finishing| *value == Enum(known.number) || *value == known.col();
        // Beside another value, `none` says nothing.
        match offered(printer).find(is_named)?.cut {
            NO_CUT => {}
            other => cut = other,
        }
    }
    Some(cut)
}

pub fn describe(printer: &PrinterConfig) -> Attributes {
    let default = in_effect(printer, &OptionMap::new());
    let cols = || set(offered(printer).map(Finishing::col));
    let numbers = offered(printer).map(|finishing| Enum(finishing.number));
    let templates = offered(printer).map(|finishing| finishing.template);
    Attributes::from([
        ("finishing-template-supported", keywords(templates)),
        ("finishings-col-database", cols()),
        ("finishings-col-default", default.col()),
        ("finishings-col-ready", cols()),
        ("finishings-col-supported", keyword("finishing-template")),
        ("finishings-default", Enum(default.number)),
        ("finishings-supported", set(numbers)),
    ])
}
