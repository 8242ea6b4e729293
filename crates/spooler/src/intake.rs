//! Taking jobs in. A job is on disk, synced, before any method here says that it is accepted.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::time::SystemTime;

use crate::job::{StreamPart, plain_name, user_name};
use crate::moving::portable;
use crate::recipe::{DOCUMENT_PASSWORD, without_drawer};
use crate::store::Store;
use crate::upload::Received;
use crate::{Error, Job, JobId, JobKind, JobState, NewJob, Spooler, Submission, Upload, lock};

const MOST_DOCUMENTS: u32 = 1000;
const LONGEST_KEY_BYTES: usize = 1024;

/// What a job is stored with, beside what [`NewJob`] says.
#[derive(Default)]
pub(crate) struct Contents {
    pub documents: Vec<Received>,
    /// Whether documents are still to come.
    pub is_open: bool,
    pub idempotency_key: Option<String>,
    pub place: Place,
    /// Whether the job is stored even if the queue or the spool is full.
    pub may_overfill: bool,
    /// The job that it prints again, and when that came. Its printer may have been another model
    /// then.
    pub reprint_of: Option<(JobId, SystemTime)>,
    /// When its first byte came, if a stream has made it.
    pub streamed_at: Option<SystemTime>,
    /// Whether its sender waits until it has printed.
    pub is_awaited: bool,
}

/// Whether a job is part of a stream.
#[derive(Clone, Copy, Default)]
pub(crate) enum Place {
    #[default]
    Alone,
    /// It begins a stream, which is known by this job's id.
    FirstPart,
    Part(StreamPart),
}

impl Contents {
    pub fn of(upload: Option<Upload>) -> Result<Self, Error> {
        let document = upload.map(Upload::finish).transpose()?;
        Ok(Self {
            documents: document.into_iter().collect(),
            ..Self::default()
        })
    }
}

impl Spooler {
    /// Starts a document, for a job that exists or for one that is to come.
    pub fn upload(&self, job: Option<JobId>) -> Result<Upload, Error> {
        Upload::start(&self.0, job)
    }

    /// Says whether the job would be accepted now, and gives it as it would be stored.
    pub fn validate(&self, job: &NewJob) -> Result<NewJob, Error> {
        let job = self.normalize(job, false)?;
        self.check_room(&lock(&self.0.store), false)?;
        Ok(job)
    }

    /// Checks the job against its printer, and bounds its names and its priority.
    fn normalize(&self, job: &NewJob, is_reprint: bool) -> Result<NewJob, Error> {
        let setup = self.0.setup();
        let printer = setup.printer(&job.printer)?;
        if is_reprint {
            setup.check_job_options(&printer, &printer.honoured(&job.options))?;
        } else {
            setup.check_job_options(&printer, &job.options)?;
        }
        printer.check_kind(job.kind)?;
        Ok(NewJob {
            printer: printer.name.clone(),
            name: plain_name(&job.name, "Untitled"),
            user: user_name(&job.user),
            priority: job.priority.clamp(1, 100),
            ..job.clone()
        })
    }

    fn check_room(&self, store: &Store, for_open_job: bool) -> Result<(), Error> {
        let counts = store.count_jobs()?;
        let limits = self.0.setup().queue;
        if counts.unended >= limits.queued_jobs {
            Err(Error::QueueFull(limits.queued_jobs))
        } else if for_open_job && counts.open >= limits.open_jobs {
            Err(Error::TooManyOpen(limits.open_jobs))
        } else {
            self.0.make_room(store, 0, None)
        }
    }

    /// Accepts a whole job. Only the test page has no document.
    pub fn submit(&self, job: &NewJob, upload: Option<Upload>) -> Result<Job, Error> {
        Ok(self.accept(job, &mut Contents::of(upload)?)?.job)
    }

    /// Accepts a job whose sender waits until it has printed, and otherwise sends it again. It is
    /// aborted if the server stops before that.
    pub fn submit_awaited(&self, job: &NewJob, upload: Upload) -> Result<Job, Error> {
        let mut contents = Contents {
            is_awaited: true,
            ..Contents::of(Some(upload))?
        };
        Ok(self.accept(job, &mut contents)?.job)
    }

    /// Accepts a whole job, unless one was accepted under the same `key` before, in which case it
    /// gives that one.
    ///
    /// The key has at most 1,024 bytes. It is remembered across restarts, while its job is in the
    /// history and for 10,000 later keys. A repeat whose job has left the history is refused.
    pub fn submit_once(
        &self,
        key: &str,
        job: &NewJob,
        upload: Option<Upload>,
    ) -> Result<Submission, Error> {
        check_key(key)?;
        let mut contents = Contents {
            idempotency_key: Some(key.into()),
            ..Contents::of(upload)?
        };
        let mut submission = self.accept(job, &mut contents)?;
        if submission.is_repeat {
            submission.is_same_document = match (&contents.documents[..], submission.job.documents)
            {
                ([], 0) => true,
                ([document], 1) => {
                    let first = lock(&self.0.store).open_document(submission.job.id, 1);
                    first.is_ok_and(|(first, _)| {
                        have_same_bytes(&document.path, first).unwrap_or(false)
                    })
                }
                _ => false,
            };
        }
        submission.job = self.with_progress(submission.job);
        Ok(submission)
    }

    /// The job that [`Spooler::submit_once`] accepted under `key`, if there is one.
    pub fn job_for_key(&self, key: &str) -> Result<Option<Job>, Error> {
        let job = lock(&self.0.store).job_for_key(key)?;
        Ok(job.map(|job| self.with_progress(job)))
    }

    /// Accepts a job whose documents are to come.
    pub fn create(&self, job: &NewJob) -> Result<Job, Error> {
        let mut contents = Contents {
            is_open: true,
            ..Contents::default()
        };
        Ok(self.accept(job, &mut contents)?.job)
    }

    /// Stores a job. After an error the documents are still in `contents`, for another try.
    pub(crate) fn accept(
        &self,
        job: &NewJob,
        contents: &mut Contents,
    ) -> Result<Submission, Error> {
        let store = lock(&self.0.store);
        if let Some(key) = &contents.idempotency_key
            && let Some(job) = store.job_for_key(key)?
        {
            return Ok(Submission {
                job,
                is_repeat: true,
                is_same_document: false,
            });
        }
        let job = self.normalize(job, contents.reprint_of.is_some())?;
        if !contents.may_overfill {
            self.check_room(&store, contents.is_open)?;
        }
        let job = insert(&store, job, contents)?;
        // The documents' bytes now count in the store, so their reservations are released.
        contents.documents.clear();
        drop(store);
        tracing::info!(
            parent: &job.span(),
            job = job.id,
            printer = job.printer,
            name = job.name,
            user = job.user,
            "accepted"
        );
        self.0.wake_workers();
        Ok(Submission {
            job,
            is_repeat: false,
            is_same_document: true,
        })
    }

    /// Changes the options of a job that still waits for a document. A value of `None` removes an
    /// option.
    pub fn change_options(
        &self,
        id: JobId,
        changes: &BTreeMap<String, Option<String>>,
    ) -> Result<Job, Error> {
        let store = lock(&self.0.store);
        let job = store.job(id)?;
        if !job.open {
            return Err(Error::NotPossible(format!(
                "job {id} takes no more documents"
            )));
        }
        let mut options = job.options;
        for (name, value) in changes {
            match value {
                Some(value) => options.insert(name.clone(), value.clone()),
                None => options.remove(name),
            };
        }
        let setup = self.0.setup();
        setup.check_job_options(&*setup.printer(&job.printer)?, &options)?;
        let password = options.remove(DOCUMENT_PASSWORD);
        store.transaction(|| {
            store.set_options(id, &options)?;
            if changes.contains_key(DOCUMENT_PASSWORD) {
                store.set_password(id, password.as_deref())?;
            }
            store.job(id)
        })
    }

    /// Notes the name of the paper that a job's client chose. It is only reported back, so it is
    /// not synced.
    pub fn set_medium(&self, id: JobId, medium: &str) -> Result<Job, Error> {
        let store = lock(&self.0.store);
        store.unsynced_transaction(|| store.set_medium(id, &plain_name(medium, "unknown")))?;
        drop(store);
        self.job(id)
    }

    /// Adds a document of this kind to an open job, closes the job, or both. All of a job's
    /// documents are of one kind.
    pub fn add_document(
        &self,
        id: JobId,
        document: Option<(Upload, JobKind)>,
        last: bool,
    ) -> Result<Job, Error> {
        let document = match document {
            Some((upload, kind)) => Some((upload.finish()?, kind)),
            None => None,
        };
        let store = lock(&self.0.store);
        let job = store.job(id)?;
        let refuse = |why: &str| Err(Error::NotPossible(format!("job {id} {why}")));
        if !job.open {
            return refuse("takes no more documents");
        }
        if let Some((_, kind)) = document {
            if job.documents >= MOST_DOCUMENTS {
                return refuse("has as many documents as a job can");
            }
            if job.documents > 0 && kind != job.kind {
                return refuse("cannot mix raw bytes and documents");
            }
            if kind == JobKind::Raw {
                self.0.printer(&job.printer)?.check_kind(kind)?;
            }
        }
        store.transaction(|| {
            if let Some((document, kind)) = document {
                store.set_kind(id, kind)?;
                attach(&store, id, job.documents + 1, &document)?;
            } else if last && job.documents == 0 {
                store.end(id, JobState::Aborted, Some("the job has no document"))?;
            }
            if last {
                store.close(id)?;
            }
            Ok(())
        })?;
        drop(store);
        self.0.wake_workers();
        self.job(id)
    }

    /// Prints an ended job again, as a new job.
    pub fn reprint(&self, id: JobId) -> Result<Job, Error> {
        Ok(self.accept_copy(id, None, None)?.job)
    }

    /// Prints an ended job again, unless a job was accepted under the same `key` before, as
    /// [`Spooler::submit_once`] does.
    pub fn reprint_once(&self, key: &str, id: JobId) -> Result<Submission, Error> {
        self.reprint_on(id, None, Some(key))
    }

    /// Prints an ended job again, on another `printer` if one is named, and with a `key` as
    /// [`Spooler::reprint_once`] does.
    pub fn reprint_on(
        &self,
        id: JobId,
        printer: Option<&str>,
        key: Option<&str>,
    ) -> Result<Submission, Error> {
        key.map(check_key).transpose()?;
        let submission = self.accept_copy(id, printer, key)?;
        Ok(Submission {
            job: self.with_progress(submission.job),
            ..submission
        })
    }

    fn accept_copy(
        &self,
        id: JobId,
        printer: Option<&str>,
        key: Option<&str>,
    ) -> Result<Submission, Error> {
        let mut old = self.job(id)?;
        if let Some(name) = printer.filter(|name| !name.eq_ignore_ascii_case(&old.printer)) {
            let to = self.0.printer(name)?;
            self.0.check_elsewhere(&old, &to)?;
            (old.printer, old.options) = (to.name.clone(), portable(old.options));
        }
        if old.finished.is_none() || (old.documents == 0 && old.kind != JobKind::TestPage) {
            return Err(Error::NotPossible(format!(
                "job {id} has not ended or has no document, so it cannot be reprinted"
            )));
        }
        if old.has_password {
            return Err(Error::NotPossible(format!(
                "the `document-password` of job {id} was erased when it ended; send the document \
                 again with its password"
            )));
        }
        let mut contents = Contents {
            reprint_of: old.reprint_of.or(Some((id, old.created))),
            idempotency_key: key.map(String::from),
            ..Contents::default()
        };
        for number in 1..=old.documents {
            contents.documents.push(self.copy_document(id, number)?);
        }
        let job = NewJob {
            kind: old.kind,
            options: without_drawer(old.options),
            priority: old.priority,
            ..NewJob::new(&old.printer, &old.name, &old.user)
        };
        self.accept(&job, &mut contents)
    }

    fn copy_document(&self, id: JobId, number: u32) -> Result<Received, Error> {
        let (mut original, _) = lock(&self.0.store).open_document(id, number)?;
        let mut copy = self.upload(Some(id))?;
        let mut buffer = vec![0; 64 << 10];
        loop {
            match original.read(&mut buffer)? {
                0 => return copy.finish(),
                count => copy.write(&buffer[..count])?,
            }
        }
    }
}

fn check_key(key: &str) -> Result<(), Error> {
    if key.len() > LONGEST_KEY_BYTES {
        return Err(Error::NotPossible(format!(
            "an idempotency key has at most {LONGEST_KEY_BYTES} bytes"
        )));
    }
    Ok(())
}

/// Stores a job and its files in one transaction. If that fails, the documents go back to where
/// they were.
fn insert(store: &Store, mut job: NewJob, contents: &Contents) -> Result<Job, Error> {
    let password = job.options.remove(DOCUMENT_PASSWORD);
    let mut new_id = None;
    let stored = store.transaction(|| {
        let id = *new_id.insert(store.insert(&job)?);
        if password.is_some() {
            store.set_password(id, password.as_deref())?;
        }
        if let Some(key) = &contents.idempotency_key {
            store.add_key(key, id)?;
        }
        if contents.is_awaited {
            store.set_awaited(id)?;
        }
        if let Some(first) = contents.reprint_of {
            store.set_reprint_of(id, first)?;
        }
        if let Some(arrival) = contents.streamed_at {
            store.set_streamed(id, arrival)?;
        }
        match contents.place {
            Place::Alone => {}
            Place::FirstPart => store.set_part(
                id,
                StreamPart {
                    stream: id,
                    continues: true,
                },
            )?,
            Place::Part(part) => store.set_part(id, part)?,
        }
        for (number, document) in (1..).zip(&contents.documents) {
            attach(store, id, number, document)?;
        }
        if !contents.is_open {
            store.close(id)?;
        }
        store.job(id)
    });
    if let (Err(_), Some(id)) = (&stored, new_id) {
        for (number, document) in (1..).zip(&contents.documents) {
            let _ = fs::rename(store.folder.document(id, number), &document.path);
        }
        store.folder.remove_password(id);
    }
    stored
}

/// Moves a document into a job.
fn attach(store: &Store, id: JobId, number: u32, document: &Received) -> Result<(), Error> {
    fs::rename(&document.path, store.folder.document(id, number))?;
    store.folder.sync()?;
    store.add_document(id, document.bytes()).map(drop)
}

fn have_same_bytes(one: &Path, other: impl Read) -> io::Result<bool> {
    let mut one = BufReader::new(File::open(one)?);
    let mut other = BufReader::new(other);
    loop {
        let (left, right) = (one.fill_buf()?, other.fill_buf()?);
        let count = left.len().min(right.len());
        if count == 0 || left[..count] != right[..count] {
            return Ok(left.is_empty() && right.is_empty());
        }
        one.consume(count);
        other.consume(count);
    }
}
