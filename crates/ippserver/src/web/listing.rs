//! `GET jobs`: the queue and the history, and the search in them.

use std::collections::HashSet;
use std::time::{Duration, SystemTime};

use dotline_spooler::{JobFilter, JobSearch};
use jiff::civil::{Date, Time};
use jiff::{Timestamp, tz::TimeZone};

use super::call::Call;
use super::view;
use crate::api;
use crate::refusal::{Refusal, Result};

/// Reads an RFC 3339 time, or a date, which stands for `time_of_day` in the server's time zone.
fn moment(text: &str, time_of_day: Time) -> Option<SystemTime> {
    let timestamp = match text.parse::<Timestamp>() {
        Ok(timestamp) => timestamp,
        Err(_) => {
            let date = Date::strptime("%Y-%m-%d", text).ok()?;
            let local = date.to_datetime(time_of_day);
            // The end of the last valid date lies beyond the greatest timestamp, so it is clamped.
            let timestamp = TimeZone::system().to_timestamp(local);
            timestamp.unwrap_or(if date.year() > 0 {
                Timestamp::MAX
            } else {
                Timestamp::MIN
            })
        }
    };
    // Windows has no times before 1601, and no job is older than 1970.
    let millis = timestamp.as_millisecond().max(0).unsigned_abs();
    SystemTime::UNIX_EPOCH.checked_add(Duration::from_millis(millis))
}

fn take_moment(call: &mut Call, name: &str, time_of_day: Time) -> Result<Option<SystemTime>> {
    let Some(text) = call.query.remove(name) else {
        return Ok(None);
    };
    match moment(&text, time_of_day) {
        Some(moment) => Ok(Some(moment)),
        None => Err(Refusal::bad_request(format!(
            "`{name}` must be a date such as 2026-03-31, or a time such as 2026-03-31T14:00:00Z"
        ))),
    }
}

/// Takes `since` and `until`. A date stands for its whole day.
pub(super) fn take_dates(call: &mut Call) -> Result<(Option<SystemTime>, Option<SystemTime>)> {
    let since = take_moment(call, "since", Time::MIN)?;
    Ok((since, take_moment(call, "until", Time::MAX)?))
}

pub(super) fn jobs(call: &mut Call) -> Result<Vec<api::Job>> {
    let spooler = call.client.spooler;
    let printer = match call.query.remove("printer") {
        Some(name) => Some(spooler.printer(&name)?.config.name.clone()),
        None => None,
    };
    let mut search = JobSearch::default();
    search.text = call.query.remove("search").filter(|text| !text.is_empty());
    search.before = call.take("before", "a job's number")?;
    (search.since, search.until) = take_dates(call)?;
    // A search among other people's jobs would give their names away, letter by letter.
    let is_among_own = search.text.is_some() && !call.client.may_administer();
    let user = is_among_own.then(|| call.user.clone());
    let list = |ended, limit| {
        let filter = JobFilter {
            printer: printer.clone(),
            user: user.clone(),
            ended,
            limit,
        };
        spooler.search_jobs(&filter, &search)
    };
    let limit = call.take("limit", "a number")?;
    let jobs = match call.take("history", "a number")? {
        None => list(None, limit)?,
        Some(history) => {
            let mut jobs = list(Some(false), limit)?;
            let ended = list(Some(true), Some(history))?;
            // A job that ends between the two queries is in both lists.
            let ended_ids: HashSet<_> = ended.iter().map(|job| job.id).collect();
            jobs.retain(|job| !ended_ids.contains(&job.id));
            jobs.extend(ended);
            jobs
        }
    };
    let view = |job| view::job(job, call.may_see_details(job));
    Ok(jobs.iter().map(view).collect())
}
