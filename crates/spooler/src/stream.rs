//! What one long connection sends, stored and printed part by part while the connection stays open.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::time::SystemTime;

use crate::intake::{Contents, Place};
use crate::job::StreamPart;
use crate::recipe::STAMP_LINES;
use crate::upload::Received;
use crate::{Error, Job, JobId, JobKind, JobState, NewJob, Spooler, Upload, dates, lock};

/// A job grows by joining only up to this size, so that cancelling or repeating it affects little.
const MOST_JOINED_BYTES: u64 = 8 << 10;
/// Generous guesses, by which a job that grows is kept within the limit on paper.
const TEXT_LINE_MM: f64 = 10.0;
const TEXT_LINE_BYTES: usize = 24;

/// Turns the bytes of one connection into jobs.
///
/// The caller writes bytes, and ends a part whenever they should print. Parts that continue one
/// another print with no tear-off feed between them. While one still waits in the queue, the next
/// is joined to it, so that a printer without paper does not fill the queue with single text lines.
///
/// If a full queue or spool refuses a call, nothing has changed, and the same call can be made
/// again.
pub struct JobStream {
    spooler: Spooler,
    /// What each job is called, and whose it is.
    template: NewJob,
    part: Part,
    /// When the present part began to come, if the caller has said so.
    arrival: Option<SystemTime>,
    /// Whether each line of the present part starts with its time.
    is_stamped: bool,
    /// The latest job, while the next part continues it.
    previous: Option<Previous>,
    may_overfill: bool,
    last_job: Option<JobId>,
    /// Its jobs that have not been seen to end, the oldest first.
    unconfirmed: VecDeque<JobId>,
    /// The first of its jobs that ended without printing.
    failed: Option<JobId>,
}

enum Part {
    Empty,
    Arriving(Upload),
    /// It is whole, and has been refused so far.
    Ended(Contents),
}

#[derive(Clone, Copy)]
struct Previous {
    /// The stream's first job.
    stream: JobId,
    id: JobId,
    kind: JobKind,
}

impl Spooler {
    /// Starts a stream whose jobs are like `template`, but for their kind.
    pub fn stream(&self, template: NewJob) -> JobStream {
        JobStream {
            spooler: self.clone(),
            template,
            part: Part::Empty,
            arrival: None,
            is_stamped: false,
            previous: None,
            may_overfill: false,
            last_job: None,
            unconfirmed: VecDeque::new(),
            failed: None,
        }
    }
}

impl JobStream {
    /// From now on a full queue or spool refuses nothing.
    ///
    /// This is for a server that stops, and would otherwise lose what it has received.
    pub fn allow_overfill(&mut self) {
        self.may_overfill = true;
    }

    /// Says when the present part began to come, and whether the caller starts each of its lines
    /// with a time. Without this, a part counts as having come when it ends.
    pub fn begin_part(&mut self, arrival: SystemTime, is_stamped: bool) {
        (self.arrival, self.is_stamped) = (Some(arrival), is_stamped);
    }

    /// Adds bytes to the present part.
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.upload()?.write(bytes)
    }

    /// Takes the last bytes of the present part back.
    pub fn take_back(&mut self, bytes: u64) -> Result<(), Error> {
        self.upload()?.take_back(bytes)
    }

    /// Forgets the present part. After [`Error::DiskFull`] nobody knows how much of it is on the
    /// disk, so the caller must write it again from its start.
    pub fn forget_part(&mut self) {
        self.part = Part::Empty;
    }

    fn upload(&mut self) -> Result<&mut Upload, Error> {
        if matches!(self.part, Part::Empty) {
            self.part = Part::Arriving(self.spooler.upload(None)?);
        }
        match &mut self.part {
            Part::Arriving(upload) => {
                if self.may_overfill {
                    upload.allow_overfill();
                }
                Ok(upload)
            }
            _ => Err(Error::NotPossible("the last part is not stored yet".into())),
        }
    }

    /// Has the present part printed, as plain text or raw bytes that a later part continues.
    pub fn flush(&mut self, kind: JobKind) -> Result<(), Error> {
        self.store_part(kind, true)
    }

    /// Has the present part printed with the tear-off feed. What is written afterwards starts anew.
    ///
    /// A part that continues no other becomes an ordinary job, and may be any document.
    pub fn tear_off(&mut self, kind: JobKind) -> Result<(), Error> {
        self.store_part(kind, false)?;
        self.previous = None;
        Ok(())
    }

    /// The latest job that the stream has made.
    pub fn last_job(&self) -> Option<JobId> {
        self.last_job
    }

    /// Whether the stream's jobs have all printed, up to this one. It fails if one of them never
    /// will.
    pub fn has_printed_up_to(&mut self, last: JobId) -> Result<bool, Error> {
        self.forget_ended_jobs()?;
        match self.failed.filter(|&id| id <= last) {
            Some(id) => Err(Error::NotPossible(format!("job {id} did not print"))),
            None => Ok(self.unconfirmed.front().is_none_or(|&id| id > last)),
        }
    }

    fn forget_ended_jobs(&mut self) -> Result<(), Error> {
        while let Some(&id) = self.unconfirmed.front() {
            match self.spooler.job(id) {
                Ok(job) if job.finished.is_none() => break,
                Ok(job) if job.state != JobState::Completed => _ = self.failed.get_or_insert(id),
                // The job has completed, or has left the history long before anyone asked.
                Ok(_) | Err(Error::NoJob(_)) => {}
                Err(error) => return Err(error),
            }
            self.unconfirmed.pop_front();
        }
        Ok(())
    }

    fn store_part(&mut self, kind: JobKind, continues: bool) -> Result<(), Error> {
        // Raw bytes bring their own feed. Text that has printed already needs a job for the feed
        // alone.
        let needs_feed = !continues && self.previous.is_some_and(|job| job.kind != JobKind::Raw);
        let is_empty = match &self.part {
            Part::Empty => true,
            Part::Arriving(upload) => upload.bytes() == 0,
            Part::Ended(_) => false,
        };
        if is_empty && !needs_feed {
            (self.arrival, self.is_stamped) = (None, false);
            return Ok(());
        }
        let mut contents = match std::mem::replace(&mut self.part, Part::Empty) {
            Part::Empty => Contents::of(Some(self.spooler.upload(None)?))?,
            Part::Arriving(upload) => Contents::of(Some(upload))?,
            Part::Ended(contents) => contents,
        };
        contents.may_overfill = self.may_overfill;
        contents.streamed_at = Some(*self.arrival.get_or_insert_with(SystemTime::now));
        let outcome = self.join_or_accept(&mut contents, kind, continues);
        match outcome {
            Ok(()) => (self.arrival, self.is_stamped) = (None, false),
            Err(_) => self.part = Part::Ended(contents),
        }
        outcome
    }

    fn join_or_accept(
        &mut self,
        contents: &mut Contents,
        kind: JobKind,
        continues: bool,
    ) -> Result<(), Error> {
        if let Some(previous) = self.previous
            && previous.kind == kind
            && self.join(previous.id, &contents.documents[0], continues)?
        {
            return Ok(());
        }
        let stream = self.previous.map(|previous| previous.stream);
        contents.place = match stream {
            Some(stream) => Place::Part(StreamPart { stream, continues }),
            None if continues => Place::FirstPart,
            None => Place::Alone,
        };
        self.forget_ended_jobs()?;
        let id = self.accept(contents, kind)?;
        self.unconfirmed.push_back(id);
        self.last_job = Some(id);
        self.previous = Some(Previous {
            stream: stream.unwrap_or(id),
            id,
            kind,
        });
        Ok(())
    }

    /// Stores a new job, under the name that the stream's printer has by now.
    fn accept(&mut self, contents: &mut Contents, kind: JobKind) -> Result<JobId, Error> {
        self.template.kind = kind;
        self.template.options.remove(STAMP_LINES);
        if self.is_stamped {
            self.template
                .options
                .insert(STAMP_LINES.into(), "true".into());
        }
        loop {
            let outcome = self.spooler.accept(&self.template, contents);
            let name = self.spooler.current_name(&self.template.printer);
            match outcome {
                Err(Error::NoPrinter { .. }) if name != self.template.printer => {
                    self.template.printer = name;
                }
                outcome => return Ok(outcome?.job.id),
            }
        }
    }

    /// Appends a part to the job `id`, if that has not begun to print and has room. Tells whether
    /// it did.
    fn join(&self, id: JobId, part: &Received, continues: bool) -> Result<bool, Error> {
        let shared = &self.spooler.0;
        // While the store is locked, no queue can start the job.
        let store = lock(&shared.store);
        let job = match store.job(id) {
            Err(Error::NoJob(_)) => return Ok(false),
            job => job?,
        };
        let is_waiting = job.state == JobState::Pending && job.started.is_none();
        let arrival = self.arrival.unwrap_or_else(SystemTime::now);
        // The export finds a reading by the date of its job.
        let is_alike = part.bytes() == 0
            || (dates::date(arrival) == dates::date(job.created)
                && job.options.contains_key(STAMP_LINES) == self.is_stamped);
        if !is_waiting || !is_alike || job.document_bytes + part.bytes() > MOST_JOINED_BYTES {
            return Ok(false);
        }
        let path = shared.folder.document(id, 1);
        let addition = fs::read(&part.path)?;
        let joined = [fs::read(&path)?, addition.clone()].concat();
        if !may_be_one_job(&job, &joined, shared.setup().limits.paper_metres) {
            return Ok(false);
        }
        let mut file = File::options().write(true).open(&path)?;
        let stored = append(&mut file, job.document_bytes, &addition)
            .and_then(|()| shared.folder.sync_file(&file, &path))
            .map_err(Error::from)
            .and_then(|()| store.extend_part(id, part.bytes(), arrival, continues));
        if let Err(error) = stored {
            let _ = file.set_len(job.document_bytes);
            return Err(error);
        }
        tracing::debug!(parent: &job.span(), bytes = part.bytes(), "extended");
        shared.wake_workers();
        Ok(true)
    }
}

/// Whether the joined bytes will surely print. A job that is refused would take the other parts
/// with it.
fn may_be_one_job(job: &Job, joined: &[u8], paper_metres: f64) -> bool {
    let count = |end: u8| joined.iter().filter(|&&byte| byte == end).count();
    let text_lines = count(b'\n').max(count(b'\r')) + joined.len() / TEXT_LINE_BYTES;
    let is_text = |byte: &u8| !byte.is_ascii_control() || byte.is_ascii_whitespace();
    text_lines as f64 * TEXT_LINE_MM <= paper_metres * 1000.0
        && (job.kind == JobKind::Raw || joined.iter().all(is_text))
}

fn append(file: &mut File, at: u64, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(at))?;
    file.write_all(bytes)
}
