//! From a request's job attributes to the spooler's job.

use dotline_raster::Options;
use dotline_spooler::NewJob;
use ipp::model::{DelimiterTag, StatusCode};
use ipp::value::IppValue;

use super::capabilities::{fixed_choices, job_attribute_names};
use super::operations::Call;
use super::{media, value};
use crate::refusal::{Refusal, Result};

/// A value as `-o` would spell it.
fn spelling(value: &IppValue) -> Option<String> {
    let one = |value: &IppValue| match value {
        IppValue::Integer(number) | IppValue::Enum(number) => Some(number.to_string()),
        IppValue::Boolean(switch) => Some(switch.to_string()),
        IppValue::RangeOfInteger { min, max } => Some(format!("{min}-{max}")),
        other => value::as_str(other).map(String::from),
    };
    Some(
        value::each(value)
            .iter()
            .map(one)
            .collect::<Option<Vec<_>>>()?
            .join(","),
    )
}

impl Call<'_> {
    /// The job that is asked for. What it cannot have is ignored and reported, unless the client insists on it.
    pub(super) fn ticket(&mut self) -> Result<NewJob> {
        let request = self.request;
        let name = request
            .text("job-name")?
            .or(request.text("document-name")?)
            .unwrap_or_default();
        let (mut job, mut problems) = (
            NewJob::new(&self.printer.config.name, name, request.user()),
            Vec::new(),
        );
        let mandatory = request
            .keywords("job-mandatory-attributes")?
            .unwrap_or_default();
        let wants_all = request.boolean("ipp-attribute-fidelity")?.unwrap_or(false);
        // Some clients put job attributes among the operation's.
        let is_known = |name: &str| job_attribute_names().any(|known| known == name);
        let strays = request
            .group(DelimiterTag::OperationAttributes)
            .filter(|(name, _)| is_known(name));
        for (name, value) in strays.chain(request.group(DelimiterTag::JobAttributes)) {
            if let Err(problem) = self.apply(&mut job, name, value) {
                self.answer.ignore(name, is_known(name).then_some(value));
                problems.extend((wants_all || mandatory.contains(&name)).then_some(problem));
            }
        }
        if !problems.is_empty() {
            return Err(Refusal::new(
                StatusCode::ClientErrorAttributesOrValuesNotSupported,
                problems.join("; "),
            ));
        }
        Ok(self.client.spooler.validate(&job)?)
    }

    fn apply(
        &self,
        job: &mut NewJob,
        name: &str,
        value: &IppValue,
    ) -> std::result::Result<(), String> {
        match (name, spelling(value), value) {
            (_, _, IppValue::NoValue) => {}
            ("job-priority", _, &IppValue::Integer(priority @ 1..=100)) => {
                job.priority = priority as u8
            }
            ("job-hold-until", Some(word), _) if word == "no-hold" || word == "indefinite" => {
                job.hold = word != "no-hold"
            }
            ("media" | "media-col", ..) if media::is_supported(value) => {}
            (_, Some(spelling), _) if Options::all().iter().any(|(known, _)| *known == name) => {
                let mut options = job.options.clone();
                options.insert(name.into(), spelling);
                self.printer
                    .config
                    .check_options(&options)
                    .map_err(|error| error.to_string())?;
                job.options = options;
            }
            _ if fixed_choices()
                .iter()
                .any(|(known, only)| *known == name && only == value) => {}
            _ => return Err(format!("{name} is not supported as it is given")),
        }
        Ok(())
    }
}
