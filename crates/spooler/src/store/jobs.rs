//! The `jobs` table. Every change of state names the state it starts from, so two at once cannot both win.

use std::time::{Duration, SystemTime};

use dotline_raster::Summary;
use rusqlite::{Params, Row, params, types::Type};
use serde::{Serialize, de::DeserializeOwned};

use super::{Store, ago, now};
use crate::config::Recipe;
use crate::{Error, Job, JobFilter, JobId, JobState, NewJob, Progress};

const QUEUE_ORDER: &str = "ORDER BY started IS NULL, priority DESC, id";

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("maps with string keys always serialise")
}

fn from_json<T: DeserializeOwned>(row: &Row, column: &str) -> rusqlite::Result<T> {
    let text: Option<String> = row.get(column)?;
    serde_json::from_str(text.as_deref().unwrap_or("null"))
        .map_err(|error| rusqlite::Error::FromSqlConversionFailure(0, Type::Text, error.into()))
}

fn read(row: &Row) -> rusqlite::Result<Job> {
    let time = |millis: i64| SystemTime::UNIX_EPOCH + Duration::from_millis(millis.unsigned_abs());
    let summary: Option<Summary> = from_json(row, "summary")?;
    let warnings = summary.iter().flat_map(|summary| summary.warnings.clone());
    let messages: Vec<String> = [row.get("message")?]
        .into_iter()
        .chain(warnings)
        .filter(|text| !text.is_empty())
        .collect();
    Ok(Job {
        id: row.get("id")?,
        printer: row.get("printer")?,
        name: row.get("name")?,
        user: row.get("user")?,
        kind: row.get("kind")?,
        options: from_json(row, "options")?,
        priority: row.get("priority")?,
        state: row.get("state")?,
        open: row.get("open")?,
        message: messages.join("; "),
        documents: row.get("documents")?,
        document_bytes: row.get::<_, i64>("document_bytes")?.unsigned_abs(),
        created: time(row.get("created")?),
        started: row.get::<_, Option<_>>("started")?.map(time),
        finished: row.get::<_, Option<_>>("finished")?.map(time),
        summary,
        progress: Progress {
            pages: row.get("pages_done")?,
            ..Progress::default()
        },
        recipe: from_json(row, "recipe")?,
        rendered: row.get("rendered")?,
    })
}

impl Store {
    fn select(&self, clauses: &str, params: impl Params) -> Result<Vec<Job>, Error> {
        let mut statement = self
            .db
            .prepare_cached(&format!("SELECT * FROM jobs WHERE {clauses}"))?;
        Ok(statement
            .query_map(params, read)?
            .collect::<Result<_, _>>()?)
    }

    pub fn job(&self, id: JobId) -> Result<Job, Error> {
        self.select("id = ?", [id])?.pop().ok_or(Error::NoJob(id))
    }

    pub fn jobs(&self, filter: &JobFilter) -> Result<Vec<Job>, Error> {
        // Two spellings, because SQLite uses no index for `?1 IS NULL OR printer = ?1`.
        let printer = if filter.printer.is_some() {
            "printer = ?1"
        } else {
            "?1 IS NULL"
        };
        let (mut jobs, user) = (
            Vec::new(),
            filter.user.as_deref().map(crate::intake::user_name),
        );
        for (ended, which, order) in [
            (false, "NULL", QUEUE_ORDER),
            (true, "NOT NULL", "ORDER BY finished DESC, id DESC"),
        ] {
            if filter.ended.is_none_or(|wanted| wanted == ended) {
                let room = filter
                    .limit
                    .map_or(-1, |limit| i64::from(limit) - jobs.len() as i64);
                let clauses = format!(
                    "finished IS {which} AND {printer} AND (?2 IS NULL OR user = ?2) {order} LIMIT ?3"
                );
                jobs.extend(self.select(&clauses, params![filter.printer, user, room])?);
            }
        }
        Ok(jobs)
    }

    /// The jobs that have not ended, and those of them that wait for a document.
    pub fn count_unended(&self) -> Result<(u32, u32), Error> {
        let sql = "SELECT count(*), coalesce(sum(open), 0) FROM jobs INDEXED BY queue WHERE finished IS NULL";
        Ok(self
            .db
            .prepare_cached(sql)?
            .query_row([], |row| Ok((row.get(0)?, row.get(1)?)))?)
    }

    /// The job that a printer prints next, rendered or not.
    pub fn next_to_print(&self, printer: &str) -> Result<Option<Job>, Error> {
        let clauses = format!(
            "printer = ? AND finished IS NULL AND state = 'pending' AND NOT open {QUEUE_ORDER} LIMIT 1"
        );
        Ok(self.select(&clauses, [printer])?.pop())
    }

    pub fn next_to_render(&self, printer: &str, limit: usize) -> Result<Vec<Job>, Error> {
        let clauses = format!(
            "printer = ? AND finished IS NULL AND NOT rendered AND NOT open {QUEUE_ORDER} LIMIT ?"
        );
        self.select(&clauses, params![printer, limit as i64])
    }

    /// Adds a job that waits for its documents.
    pub fn insert(&self, job: &NewJob) -> Result<JobId, Error> {
        let state = if job.hold {
            JobState::Held
        } else {
            JobState::Pending
        };
        self.change(
            "INSERT INTO jobs (printer, name, user, kind, options, priority, state, open, created, touched)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, 1, ?8, ?8)",
            params![
                job.printer,
                job.name,
                job.user,
                job.kind.word(),
                to_json(&job.options),
                job.priority,
                state.word(),
                now()
            ],
        )?;
        Ok(self.db.last_insert_rowid() as JobId)
    }

    pub fn add_document(&self, id: JobId, bytes: u64) -> Result<bool, Error> {
        let sql = "UPDATE jobs SET documents = documents + 1, document_bytes = document_bytes + ?, touched = ? WHERE id = ?";
        self.change(sql, params![bytes as i64, now(), id])
    }

    pub fn set_kind(&self, id: JobId, kind: crate::JobKind) -> Result<bool, Error> {
        self.change(
            "UPDATE jobs SET kind = ? WHERE id = ?",
            params![kind.word(), id],
        )
    }

    pub fn close(&self, id: JobId) -> Result<bool, Error> {
        self.change(
            "UPDATE jobs SET open = 0, touched = ? WHERE id = ? AND open",
            params![now(), id],
        )
    }

    /// Pages counted under another recipe mean nothing under this one.
    pub fn set_rendered(
        &self,
        id: JobId,
        recipe: &Recipe,
        summary: &Summary,
    ) -> Result<bool, Error> {
        self.change(
            "UPDATE jobs SET rendered = 1, pages_done = iif(recipe IS ?1, pages_done, 0), recipe = ?1, summary = ?2,
             message = iif(started IS NULL, '', message) WHERE id = ?3 AND finished IS NULL",
            params![to_json(recipe), to_json(summary), id],
        )
    }

    /// Has one unended job rendered again, or all of them.
    pub fn forget_rendering(&self, id: Option<JobId>) -> Result<bool, Error> {
        self.change(
            "UPDATE jobs SET rendered = 0 WHERE finished IS NULL AND (?1 IS NULL OR id = ?1)",
            [id],
        )
    }

    pub fn set_message(&self, id: JobId, message: &str) -> Result<bool, Error> {
        self.change(
            "UPDATE jobs SET message = ? WHERE id = ? AND finished IS NULL",
            params![message, id],
        )
    }

    pub fn set_priority(&self, id: JobId, priority: u8) -> Result<bool, Error> {
        self.change(
            "UPDATE jobs SET priority = ? WHERE id = ? AND finished IS NULL",
            params![priority, id],
        )
    }

    /// Moves a job from one unended state to another.
    pub fn shift(&self, id: JobId, from: JobState, to: JobState) -> Result<bool, Error> {
        self.change(
            "UPDATE jobs SET state = ?1, touched = ?2, started = coalesce(started, iif(?1 = 'printing', ?2, NULL))
             WHERE id = ?3 AND state = ?4",
            params![to.word(), now(), id, from.word()],
        )
    }

    pub fn set_pages_done(&self, id: JobId, pages: u32) -> Result<bool, Error> {
        self.change(
            "UPDATE jobs SET pages_done = ? WHERE id = ?",
            params![pages, id],
        )
    }

    /// Takes the line from a job that had it.
    pub fn interrupt(&self, id: JobId, cause: &str, hold: bool) -> Result<(), Error> {
        if self.shift(
            id,
            JobState::Printing,
            if hold {
                JobState::Held
            } else {
                JobState::Pending
            },
        )? {
            let page = self.job(id)?.progress.pages + 1;
            let then = if hold {
                "held, to start again"
            } else {
                "starts again"
            };
            self.set_message(
                id,
                &format!("interrupted ({cause}); {then} from page {page}"),
            )?;
            tracing::warn!(job = id, cause, page, "interrupted");
        }
        Ok(())
    }

    /// Puts back in the queue whatever a crash interrupted, or holds it if its printer wants that.
    pub fn recover(&self, holds: impl Fn(&str) -> bool) -> Result<(), Error> {
        self.together(|| {
            for job in self.jobs(&JobFilter {
                ended: Some(false),
                ..JobFilter::default()
            })? {
                self.interrupt(job.id, "the server stopped", holds(&job.printer))?;
            }
            self.forget_rendering(None).map(drop)
        })
    }

    /// Ends a job, unless it has ended. Without a new message it keeps the old one.
    pub fn end(&self, id: JobId, state: JobState, message: Option<&str>) -> Result<bool, Error> {
        self.change(
            "UPDATE jobs SET state = ?, message = coalesce(?, message), finished = ?, open = 0
             WHERE id = ? AND finished IS NULL",
            params![state.word(), message, now(), id],
        )
    }

    /// The jobs that have waited for a document for longer than `age`.
    pub fn open_for(&self, age: Duration) -> Result<Vec<Job>, Error> {
        self.select(
            "finished IS NULL AND open AND touched < ? ORDER BY printer",
            [ago(age)],
        )
    }

    /// A printer's jobs that have waited for their turn for longer than `age`.
    pub fn pending_for(&self, printer: &str, age: Duration) -> Result<Vec<Job>, Error> {
        self.select(
            "printer = ? AND finished IS NULL AND state = 'pending' AND NOT open AND touched < ?",
            params![printer, ago(age)],
        )
    }

    /// Forgets some of the ended jobs beyond the latest `kept`, and gives them.
    pub fn trim_history(&self, kept: u32) -> Result<Vec<Job>, Error> {
        let old = self.select(
            "finished IS NOT NULL ORDER BY finished DESC, id DESC LIMIT 200 OFFSET ?",
            [kept],
        )?;
        if !old.is_empty() {
            self.together(|| {
                old.iter().try_for_each(|job| {
                    self.change("DELETE FROM jobs WHERE id = ?", [job.id])
                        .map(drop)
                })
            })?;
        }
        Ok(old)
    }
}
