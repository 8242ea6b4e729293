//! The job ticket: from the attributes of a request to the job that the spooler is asked for.

use dotline_raster::OptionSpec;
use dotline_spooler::{NewJob, PrinterConfig};
use ipp::model::{DelimiterTag, StatusCode};
use ipp::value::IppValue;

use super::call::Call;
use super::{cups, dialog};
use crate::intake::MAX_OPTION_BYTES;
use crate::ipp::attributes::finishings;
use crate::ipp::attributes::media::{self, Medium, Size};
use crate::ipp::attributes::template::{self, COLLATED, COLLATION, UNCOLLATED};
use crate::ipp::message::value;
use crate::refusal::{Refusal, Result};

/// What a request asks for.
pub(super) struct Ticket {
    pub job: NewJob,
    /// The size of paper that was chosen.
    pub medium: Option<Size>,
    /// The value of `cut` that its finishings stand for.
    cut: Option<&'static str>,
}

/// What the job cannot have is ignored and reported, unless the client insists on it.
pub(super) fn read(call: &mut Call) -> Result<Ticket> {
    let (request, printer) = (call.request, &*call.printer.config);
    let job_name = request.text("job-name")?.or(request.text("document-name")?);
    let mut ticket = Ticket {
        job: NewJob::new(&printer.name, job_name.unwrap_or_default(), request.user()),
        medium: None,
        cut: None,
    };
    let insists_on_all = request.boolean("ipp-attribute-fidelity")?.unwrap_or(false);
    let insists_on = request
        .keywords("job-mandatory-attributes")?
        .unwrap_or_default();
    // Some clients put job attributes among the operation's, and `document-password` belongs there.
    let attributes = request
        .group(DelimiterTag::OperationAttributes)
        .filter(|(name, _)| template::is_known(name))
        .chain(request.group(DelimiterTag::JobAttributes));
    let mut problems = Vec::new();
    for (name, value) in attributes {
        let Err(problem) = ticket.apply(printer, name, value) else {
            continue;
        };
        let is_secret = OptionSpec::find(name).is_some_and(OptionSpec::is_secret);
        let repeats_value = template::is_known(name) && !is_secret;
        call.answer
            .report_unsupported(name, repeats_value.then_some(value));
        if insists_on_all || insists_on.contains(&name) {
            problems.push(problem);
        }
    }
    if !problems.is_empty() {
        let status = StatusCode::ClientErrorAttributesOrValuesNotSupported;
        return Err(Refusal::new(status, problems.join("; ")));
    }

    let options = &mut ticket.job.options;
    if let Some(cut) = ticket.cut {
        dialog::apply_finishing(options, cut, printer);
    }
    if let Some(medium) = ticket.medium {
        dialog::drop_scaling_for_other_media(options, medium, printer);
    }
    if cups::is_queue(call) {
        cups::drop_defaults(options, printer);
    }
    ticket.job = call.client.spooler.validate(&ticket.job)?;
    Ok(ticket)
}

impl Ticket {
    /// Takes one attribute, or says in words why not.
    fn apply(
        &mut self,
        printer: &PrinterConfig,
        name: &str,
        value: &IppValue,
    ) -> std::result::Result<(), String> {
        let unsupported = || format!("{name} is not supported as it is given");
        match (name, value, value::as_str(value)) {
            (_, IppValue::NoValue, _) => {}
            ("job-priority", &IppValue::Integer(priority @ 1..=100), _) => {
                self.job.priority = priority as u8;
            }
            ("job-hold-until", _, Some("no-hold")) => self.job.hold = false,
            ("job-hold-until", _, Some("indefinite")) => self.job.hold = true,
            (COLLATION, _, Some(word @ (COLLATED | UNCOLLATED))) => {
                let collate = word == COLLATED;
                self.job
                    .options
                    .insert("collate".into(), collate.to_string());
            }
            // A roll has no face up or down, so either is as true as the other.
            ("output-bin", _, Some("face-up")) => {}
            ("finishings" | "finishings-col", ..) => {
                let cut = finishings::read(printer, value).ok_or_else(unsupported)?;
                if cut != finishings::NO_CUT || self.cut.is_none() {
                    self.cut = Some(cut);
                }
            }
            ("media" | "media-col", ..) => match Medium::read(value) {
                Medium::Sized(size) => self.medium = Some(size),
                Medium::AnySize => {}
                Medium::Unsupported => return Err(unsupported()),
            },
            // It belongs in `media-col`, but a client may send back each default that it is told.
            ("media-source", _, Some(media::SOURCE)) => {}
            _ if OptionSpec::find(name).is_some() => {
                let mut options = self.job.options.clone();
                options.insert(name.into(), spelling(value).ok_or_else(unsupported)?);
                let checked = printer.check_options(&options);
                checked.map_err(|error| error.to_string())?;
                self.job.options = options;
            }
            _ if template::fixed_values().contains(&(name, value.clone())) => {}
            _ => return Err(unsupported()),
        }
        Ok(())
    }
}

/// A value as `-o` would spell it.
pub(super) fn spelling(value: &IppValue) -> Option<String> {
    let mut parts = Vec::new();
    for value in value::each(value) {
        parts.push(match value {
            IppValue::Integer(number) | IppValue::Enum(number) => number.to_string(),
            IppValue::Boolean(switch) => switch.to_string(),
            IppValue::RangeOfInteger { min, max } => format!("{min}-{max}"),
            IppValue::OctetString(bytes) => match str::from_utf8(bytes) {
                Ok(text) => text.into(),
                // The passwords of older PDFs are in Latin-1.
                Err(_) => bytes.iter().copied().map(char::from).collect(),
            },
            other => value::as_str(other)?.into(),
        });
    }
    Some(parts.join(",")).filter(|text| text.len() <= MAX_OPTION_BYTES)
}
