//! The `jobs` table. Every change of state names the state it starts from, so two at once cannot
//! both win.

use std::time::{Duration, SystemTime};

use dotline_raster::Summary;
use rusqlite::{Params, Row, params, types::Type};
use serde::{Serialize, de::DeserializeOwned};

use super::Store;
use super::clock::{millis, time, time_of_day};
use crate::job::StreamPart;
use crate::recipe::Recipe;
use crate::{Error, Event, Job, JobId, JobKind, JobState, NewJob, OptionMap, Progress};

/// A job that has begun to print goes first, then the higher priority, then the older.
pub(super) const QUEUE_ORDER: &str = "ORDER BY started IS NULL, priority DESC, id";
const FORCED: &str = "\
    forced on by Resume anyway while the printer was not known to be ready, so it may be \
    incomplete: check the paper";
const MAY_REPEAT: &str = "possible repeat: it had begun to print before it was moved";

/// How many jobs count against the queue's limits.
pub(crate) struct JobCounts {
    pub unended: u32,
    /// Those of them that still wait for a document.
    pub open: u32,
}

pub(super) fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("maps with string keys always serialise")
}

pub(super) fn from_json<T: DeserializeOwned>(row: &Row, column: &str) -> rusqlite::Result<T> {
    let text: Option<String> = row.get(column)?;
    serde_json::from_str(text.as_deref().unwrap_or("null"))
        .map_err(|error| rusqlite::Error::FromSqlConversionFailure(0, Type::Text, error.into()))
}

fn read(row: &Row) -> rusqlite::Result<Job> {
    let summary: Option<Summary> = from_json(row, "summary")?;
    let warnings = summary.iter().flat_map(|summary| summary.warnings.clone());
    let was_forced: bool = row.get("was_forced")?;
    let (printer, sent_to): (String, Option<String>) = (row.get("printer")?, row.get("sent_to")?);
    let moved_from = sent_to.as_ref().filter(|first| **first != printer);
    let may_repeat: bool = row.get("may_repeat")?;
    let messages: Vec<String> = [row.get("message")?]
        .into_iter()
        .chain(moved_from.map(|first| format!("moved from {first}")))
        .chain(may_repeat.then(|| MAY_REPEAT.to_owned()))
        .chain(was_forced.then(|| FORCED.to_owned()))
        .chain(warnings)
        .filter(|text| !text.is_empty())
        .collect();
    let part = match row.get("stream")? {
        Some(stream) => Some(StreamPart {
            stream,
            continues: row.get("stream_continues")?,
        }),
        None => None,
    };
    let finished = row.get::<_, Option<_>>("finished")?.map(time);
    let bytes_done: i64 = row.get("bytes_done")?;
    let count = |column| row.get(column).map(i64::unsigned_abs);
    let first_created = row.get::<_, Option<_>>("first_created")?.map(time);
    let joined: Option<Vec<(usize, i64)>> = from_json(row, "joined")?;
    let joined = joined.into_iter().flatten();
    Ok(Job {
        id: row.get("id")?,
        printer,
        sent_to,
        moves: row.get("moves")?,
        may_repeat,
        name: row.get("name")?,
        user: row.get("user")?,
        kind: row.get("kind")?,
        options: from_json(row, "options")?,
        medium: row.get("medium")?,
        priority: row.get("priority")?,
        state: row.get("state")?,
        open: row.get("open")?,
        message: messages.join("; "),
        documents: row.get("documents")?,
        document_bytes: count("document_bytes")?,
        stored_bytes: count("document_bytes")? + count("rendered_bytes")?,
        reprint_of: row.get::<_, Option<JobId>>("first_job")?.zip(first_created),
        is_streamed: row.get("is_streamed")?,
        joined: joined.map(|(offset, at)| (offset, time(at))).collect(),
        created: time(row.get("created")?),
        started: row.get::<_, Option<_>>("started")?.map(time),
        finished,
        summary,
        progress: Progress {
            // An unended job will start its page again, so the stored count is not its progress.
            bytes: finished.map_or(0, |_| bytes_done.unsigned_abs()),
            pages: row.get("pages_done")?,
            ..Progress::default()
        },
        recipe: from_json(row, "recipe")?,
        rendered: row.get("rendered")?,
        has_password: row.get("has_password")?,
        part,
    })
}

impl Store {
    pub(super) fn select(&self, clauses: &str, params: impl Params) -> Result<Vec<Job>, Error> {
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

    pub fn count_jobs(&self) -> Result<JobCounts, Error> {
        let mut statement = self.db.prepare_cached(
            "SELECT count(*), coalesce(sum(open), 0) FROM jobs INDEXED BY queue WHERE finished IS \
             NULL",
        )?;
        Ok(statement.query_row([], |row| {
            Ok(JobCounts {
                unended: row.get(0)?,
                open: row.get(1)?,
            })
        })?)
    }

    /// The job that a printer prints next, rendered or not.
    pub fn next_to_print(&self, printer: &str) -> Result<Option<Job>, Error> {
        let clauses = format!(
            "printer = ? AND finished IS NULL AND state = 'pending' AND NOT open {QUEUE_ORDER} \
             LIMIT 1"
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
        self.execute(
            "INSERT INTO jobs (printer, name, user, kind, options, priority, state, open, created, touched)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, 1, ?8, ?9)",
            params![
                job.printer,
                job.name,
                job.user,
                job.kind.word(),
                to_json(&job.options),
                job.priority,
                state.word(),
                time_of_day(),
                self.clock.now()
            ],
        )?;
        Ok(self.db.last_insert_rowid() as JobId)
    }

    pub fn add_document(&self, id: JobId, bytes: u64) -> Result<bool, Error> {
        let sql = "\
            UPDATE jobs SET documents = documents + 1, document_bytes = document_bytes + ?, \
            touched = ? WHERE id = ?";
        self.execute(sql, params![bytes as i64, self.clock.now(), id])
    }

    pub fn set_kind(&self, id: JobId, kind: JobKind) -> Result<bool, Error> {
        self.execute(
            "UPDATE jobs SET kind = ? WHERE id = ?",
            params![kind.word(), id],
        )
    }

    pub fn close(&self, id: JobId) -> Result<bool, Error> {
        self.execute(
            "UPDATE jobs SET open = 0, touched = ? WHERE id = ? AND open",
            params![self.clock.now(), id],
        )
    }

    pub fn set_part(&self, id: JobId, part: StreamPart) -> Result<(), Error> {
        let sql = "UPDATE jobs SET stream = ?, stream_continues = ? WHERE id = ?";
        self.execute(sql, params![part.stream, part.continues, id])
            .map(drop)
    }

    /// Marks a job as made by a stream, from bytes that began to come at this time.
    pub fn set_streamed(&self, id: JobId, arrival: SystemTime) -> Result<bool, Error> {
        let sql = "UPDATE jobs SET is_streamed = 1, created = ? WHERE id = ?";
        self.execute(sql, params![millis(arrival), id])
    }

    pub fn set_reprint_of(&self, id: JobId, first: (JobId, SystemTime)) -> Result<bool, Error> {
        let sql = "UPDATE jobs SET first_job = ?, first_created = ? WHERE id = ?";
        self.execute(sql, params![first.0, millis(first.1), id])
    }

    /// Records that a stream's waiting part has grown by `bytes`, and so must be rendered again.
    pub fn extend_part(
        &self,
        id: JobId,
        bytes: u64,
        arrival: SystemTime,
        continues: bool,
    ) -> Result<(), Error> {
        self.execute(
            "UPDATE jobs SET document_bytes = document_bytes + ?, stream_continues = ?, touched = ?, rendered = 0,
                joined = json_insert(coalesce(joined, '[]'), '$[#]', json_array(document_bytes, ?))
             WHERE id = ?",
            params![bytes as i64, continues, self.clock.now(), millis(arrival), id],
        )
        .map(drop)
    }

    pub fn set_options(&self, id: JobId, options: &OptionMap) -> Result<bool, Error> {
        self.execute(
            "UPDATE jobs SET options = ? WHERE id = ?",
            params![to_json(options), id],
        )
    }

    pub fn set_medium(&self, id: JobId, medium: &str) -> Result<bool, Error> {
        self.execute(
            "UPDATE jobs SET medium = ? WHERE id = ?",
            params![medium, id],
        )
    }

    /// Sets or removes the password of a job's documents. It is kept until the job ends.
    pub fn set_password(&self, id: JobId, password: Option<&str>) -> Result<bool, Error> {
        match password {
            Some(password) => self.folder.write_password(id, password)?,
            None => self.folder.remove_password(id),
        }
        self.execute(
            "UPDATE jobs SET has_password = ? WHERE id = ?",
            params![password.is_some(), id],
        )
    }

    /// Records the rendering of `job`, unless the job has ended, grown or moved meanwhile.
    ///
    /// The count of printed pages is kept only under the same recipe, since another may give other
    /// pages. The drawer and the heading make no difference to them.
    pub fn set_rendered(
        &self,
        job: &Job,
        recipe: &Recipe,
        summary: &Summary,
    ) -> Result<bool, Error> {
        self.execute(
            "UPDATE jobs SET rendered = 1, recipe = ?1, summary = ?2,
                pages_done = iif(json_remove(recipe, '$.options.drawer', '$.heading')
                    IS json_remove(?1, '$.options.drawer', '$.heading'), pages_done, 0),
                rendered_bytes = ?3, message = iif(started IS NULL, '', message)
             WHERE id = ?4 AND finished IS NULL AND document_bytes = ?5 AND stream_continues = ?6
                AND moves = ?7",
            params![
                to_json(recipe),
                to_json(summary),
                summary.bytes as i64,
                job.id,
                job.document_bytes as i64,
                job.is_continued(),
                job.moves
            ],
        )
    }

    /// Has a job rendered again.
    pub fn forget_rendering(&self, id: JobId) -> Result<bool, Error> {
        self.execute(
            "UPDATE jobs SET rendered = 0 WHERE id = ? AND finished IS NULL",
            [id],
        )
    }

    /// Marks the waiting jobs that set this option as unrendered, so that they are checked again.
    pub fn forget_renderings_with(&self, option: &str) -> Result<bool, Error> {
        self.execute(
            "UPDATE jobs SET rendered = 0
             WHERE finished IS NULL AND state != 'printing' AND options ->> ? IS NOT NULL",
            [option],
        )
    }

    pub fn set_message(&self, id: JobId, message: &str) -> Result<bool, Error> {
        self.execute(
            "UPDATE jobs SET message = ? WHERE id = ? AND finished IS NULL",
            params![message, id],
        )
    }

    /// Makes a job's message say from now on that it was sent under a forced resume.
    pub fn set_forced(&self, id: JobId) -> Result<bool, Error> {
        self.execute("UPDATE jobs SET was_forced = 1 WHERE id = ?", [id])
    }

    /// Gives a job to another printer, to print from its start, unless it has ended or moved since
    /// it was read.
    pub fn move_job(&self, job: &Job, to: &str, moves: u32) -> Result<bool, Error> {
        self.execute(
            "UPDATE jobs SET sent_to = coalesce(sent_to, printer), printer = ?, moves = ?,
                may_repeat = may_repeat OR started IS NOT NULL, started = NULL,
                state = iif(state = 'held', state, 'pending'), message = '', was_forced = 0,
                rendered = 0, pages_done = 0, bytes_done = 0
             WHERE id = ? AND finished IS NULL AND moves = ?",
            params![to, moves, job.id, job.moves],
        )
    }

    /// Marks a job as awaited by its sender, so that the next start aborts it if it has not ended.
    pub fn set_awaited(&self, id: JobId) -> Result<bool, Error> {
        self.execute("UPDATE jobs SET is_awaited = 1 WHERE id = ?", [id])
    }

    /// The highest number that a job has had.
    pub fn last_job_id(&self) -> Result<JobId, Error> {
        self.query_value(
            "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = 'jobs'",
            [],
        )
    }

    pub fn set_priority(&self, id: JobId, priority: u8) -> Result<bool, Error> {
        self.execute(
            "UPDATE jobs SET priority = ? WHERE id = ? AND finished IS NULL",
            params![priority, id],
        )
    }

    /// Moves a job from one unended state to another.
    pub fn change_state(&self, id: JobId, from: JobState, to: JobState) -> Result<bool, Error> {
        self.execute(
            "UPDATE jobs SET state = ?1, touched = ?2, started = coalesce(started, iif(?1 = 'printing', ?3, NULL))
             WHERE id = ?4 AND state = ?5",
            params![to.word(), self.clock.now(), time_of_day(), id, from.word()],
        )
    }

    pub fn set_pages_done(&self, id: JobId, pages: u32) -> Result<bool, Error> {
        self.execute(
            "UPDATE jobs SET pages_done = ? WHERE id = ?",
            params![pages, id],
        )
    }

    /// Notes that a job has come so far, unless it once came further.
    pub fn set_bytes_done(&self, id: JobId, bytes: u64) -> Result<bool, Error> {
        self.execute(
            "UPDATE jobs SET bytes_done = ?1 WHERE id = ?2 AND bytes_done < ?1",
            params![bytes as i64, id],
        )
    }

    /// Puts a job that was printing back in the queue, or holds it, with a message that says why.
    pub fn interrupt(&self, id: JobId, cause: &str, hold: bool) -> Result<(), Error> {
        let (state, outlook) = if hold {
            (JobState::Held, "held, to start again")
        } else {
            (JobState::Pending, "starts again")
        };
        if self.change_state(id, JobState::Printing, state)? {
            let job = self.job(id)?;
            let page = job.progress.pages + 1;
            let message = format!("interrupted ({cause}); {outlook} from page {page}");
            self.set_message(id, &message)?;
            tracing::warn!(job = id, cause, page, "interrupted");
        }
        Ok(())
    }

    /// At the start: interrupts the jobs that were printing, and has every unended job rendered
    /// again.
    pub fn recover(&self, holds_interrupted: impl Fn(&str) -> bool) -> Result<(), Error> {
        self.transaction(|| {
            for job in self.select("finished IS NULL AND state = 'printing'", [])? {
                let _span = job.span().entered();
                let hold = holds_interrupted(&job.printer);
                self.interrupt(job.id, "the server stopped", hold)?;
            }
            for job in self.select("finished IS NULL AND is_awaited", [])? {
                let why = "withdrawn, since the server stopped while its sender waited for it";
                self.end(job.id, JobState::Aborted, Some(why))?;
            }
            self.execute("UPDATE jobs SET rendered = 0 WHERE finished IS NULL", [])?;
            Ok(())
        })
    }

    /// Ends a job and erases its password, unless it has ended. Without a new message it keeps the
    /// old one.
    pub fn end(&self, id: JobId, state: JobState, message: Option<&str>) -> Result<bool, Error> {
        let ended = self.transaction(|| {
        let ended = self.execute(
            "UPDATE jobs SET state = ?, message = coalesce(?, message), finished = ?, open = 0,
                end_order = (SELECT coalesce(max(end_order), 0) + 1 FROM jobs WHERE finished IS NOT NULL)
             WHERE id = ? AND finished IS NULL",
            params![state.word(), message, time_of_day(), id],
        )?;
            if ended && let Some(event) = Event::of_end(&self.job(id)?) {
                self.record_event(event)?;
            }
            Ok(ended)
        })?;
        self.folder.remove_password(id);
        Ok(ended)
    }

    /// The jobs that have waited for a document for longer than `age`.
    pub fn open_longer_than(&self, age: Duration) -> Result<Vec<Job>, Error> {
        self.select(
            "finished IS NULL AND open AND touched < ? ORDER BY printer",
            [self.clock.ago(age)],
        )
    }

    /// A printer's jobs that have waited for their turn for longer than `age`.
    pub fn pending_longer_than(&self, printer: &str, age: Duration) -> Result<Vec<Job>, Error> {
        self.select(
            "printer = ? AND finished IS NULL AND state = 'pending' AND NOT open AND touched < ?",
            params![printer, self.clock.ago(age)],
        )
    }
}
