//! Lists of jobs: the queue and the history, narrowed by a search.

use rusqlite::params;

use super::Store;
use super::clock::millis;
use super::jobs::QUEUE_ORDER;
use crate::job::{NAME_BYTES, user_name};
use crate::{Error, Job, JobFilter, JobSearch};

const MATCHES: &str = "\
    (?2 IS NULL OR user = ?2) AND (?3 IS NULL OR name GLOB ?3 OR user GLOB ?3) \
    AND (?4 IS NULL OR created >= ?4) AND (?5 IS NULL OR created <= ?5)";
const QUEUE: &str = "finished IS NULL AND (?6 IS NULL OR id < ?6)";
/// Jobs can end in another order than they came, so a page of the history goes on from the place of
/// job `?6`. Only if that job has no place there do the numbers decide.
const HISTORY: &str = "\
    finished IS NOT NULL \
    AND end_order < coalesce((SELECT end_order FROM jobs WHERE id = ?6), 1 << 62) \
    AND (?6 IS NULL OR id < ?6 OR (SELECT end_order FROM jobs WHERE id = ?6) IS NOT NULL)";

/// A GLOB pattern that finds `text` anywhere, in either case. SQLite's LIKE knows the cases of
/// ASCII letters only.
fn pattern(text: &str) -> String {
    let mut pattern = String::from("*");
    // No name is longer than `NAME_BYTES`, so further characters make no difference.
    for character in text.chars().take(NAME_BYTES + 1) {
        if character.is_alphabetic() {
            pattern.extend(['[', character]);
            if character.to_lowercase().len() == 1 {
                pattern.extend(character.to_lowercase());
            }
            if character.to_uppercase().len() == 1 {
                pattern.extend(character.to_uppercase());
            }
            pattern.push(']');
        } else if matches!(character, '*' | '?' | '[') {
            pattern.extend(['[', character, ']']);
        } else if character.is_control() {
            // Names are stored with a space in place of each control character.
            pattern.push(' ');
        } else {
            pattern.push(character);
        }
    }
    pattern + "*"
}

impl Store {
    #[cfg(test)]
    pub fn jobs(&self, filter: &JobFilter) -> Result<Vec<Job>, Error> {
        self.search_jobs(filter, &JobSearch::default())
    }

    pub fn search_jobs(&self, filter: &JobFilter, search: &JobSearch) -> Result<Vec<Job>, Error> {
        // The condition is chosen here, because SQLite uses no index for
        // `?1 IS NULL OR printer = ?1`.
        let sql = "SELECT EXISTS (SELECT 1 FROM jobs WHERE sent_to = ?)";
        let printer = if search.includes_moved && self.query_value(sql, [&filter.printer])? {
            "?1 IN (printer, sent_to)"
        } else if filter.printer.is_some() {
            "printer = ?1"
        } else {
            "?1 IS NULL"
        };
        let mut groups = Vec::new();
        if filter.ended != Some(true) {
            groups.push((QUEUE, QUEUE_ORDER));
        }
        if filter.ended != Some(false) {
            groups.push((HISTORY, "ORDER BY end_order DESC"));
        }
        let mut jobs = Vec::new();
        for (group, order) in groups {
            // To SQLite a negative limit is no limit.
            let room = filter
                .limit
                .map_or(-1, |limit| i64::from(limit) - jobs.len() as i64);
            let clauses = format!("{group} AND {printer} AND {MATCHES} {order} LIMIT ?7");
            let values = params![
                filter.printer,
                filter.user.as_deref().map(user_name),
                search.text.as_deref().map(pattern),
                search.since.map(millis),
                search.until.map(millis),
                search.before,
                room
            ];
            jobs.extend(self.select(&clauses, values)?);
        }
        Ok(jobs)
    }

    /// The next few jobs of a search by the time of their arrival, after the job `previous`.
    pub fn jobs_by_arrival(
        &self,
        search: &JobSearch,
        previous: Option<&Job>,
    ) -> Result<Vec<Job>, Error> {
        let since = previous.map(|job| job.created).or(search.since);
        self.select(
            "created >= ?1 AND created <= ?2 AND (created > ?1 OR id > ?3) ORDER BY created, id \
             LIMIT 200",
            params![
                since.map_or(0, millis),
                search.until.map_or(i64::MAX, millis),
                previous.map_or(0, |job| job.id)
            ],
        )
    }
}
