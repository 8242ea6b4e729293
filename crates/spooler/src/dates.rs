//! Times as records show them: in the server's time zone, and in the order of ISO 8601.

use std::time::SystemTime;

use dotline_raster::JobFacts;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

use crate::{Job, JobId};

pub(crate) fn local(time: SystemTime) -> ZonedDateTime {
    let timestamp = Timestamp::try_from(time).unwrap_or(Timestamp::MAX);
    timestamp.to_zoned_datetime(TimeZone::system())
}

pub(crate) fn date(time: SystemTime) -> String {
    local(time).date().to_string()
}

pub(crate) fn time_of_day(time: SystemTime) -> String {
    local(time).strftime("%H:%M:%S").to_string()
}

/// What a header may say of a job that came at this time.
pub(crate) fn facts(id: JobId, arrival: SystemTime, [name, user, printer]: [&str; 3]) -> JobFacts {
    let mut facts = JobFacts::default();
    (facts.date, facts.time, facts.job) = (date(arrival), time_of_day(arrival), id.to_string());
    (facts.name, facts.user, facts.printer) = (name.into(), user.into(), printer.into());
    facts
}

/// A reprint has the number and the time of the job that it repeats.
pub(crate) fn facts_of(job: &Job) -> JobFacts {
    let (id, arrival) = job.reprint_of.unwrap_or((job.id, job.created));
    let mut facts = facts(id, arrival, [&job.name, &job.user, &job.printer]);
    facts.is_reprint = job.reprint_of.is_some();
    facts.is_continuation = job.part.is_some_and(|part| part.stream != job.id);
    facts
}
