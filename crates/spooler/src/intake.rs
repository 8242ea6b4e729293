//! Taking jobs in. A job is on disk, synced, before any method here says that it is accepted.

use std::io::{BufWriter, Write};
use std::sync::Arc;

use tempfile::{NamedTempFile, TempPath};

use crate::store::Store;
use crate::{Error, Job, JobId, JobKind, JobState, NewJob, Spooler, lock};

/// What IPP allows for a name.
const NAME_BYTES: usize = 255;
const MOST_DOCUMENTS: u32 = 1000;

/// A document on its way to disk. Dropping it leaves nothing behind.
pub struct Upload {
    file: BufWriter<NamedTempFile>,
    bytes: u64,
    limit_mib: u64,
    /// Keeps the job for which it is meant from timing out.
    _job: Option<Arc<JobId>>,
}

impl Upload {
    /// Adds the next bytes.
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.bytes += bytes.len() as u64;
        if self.bytes > self.limit_mib.saturating_mul(1 << 20) {
            return Err(Error::TooLarge(self.limit_mib));
        }
        Ok(self.file.write_all(bytes)?)
    }

    /// The bytes so far.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    pub(crate) fn into_path(mut self) -> Result<TempPath, Error> {
        self.file.flush()?;
        self.file.get_ref().as_file().sync_data()?;
        Ok(self.file.into_parts().0.into_temp_path())
    }
}

/// A name that stays one line of text wherever it is shown.
fn plain_name(name: &str, default: &str) -> String {
    let mut name: String = name
        .trim()
        .chars()
        .take(NAME_BYTES)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    name.truncate(name.floor_char_boundary(NAME_BYTES));
    if name.trim().is_empty() {
        default.into()
    } else {
        name
    }
}

/// A user's name as it is stored.
pub(crate) fn user_name(given: &str) -> String {
    plain_name(given, "anonymous")
}

/// Moves a synced file into a job. If the transaction fails, the file is a stray or is overwritten.
fn attach(store: &Store, id: JobId, number: u32, document: TempPath) -> Result<(), Error> {
    let bytes = std::fs::metadata(&document)?.len();
    document
        .persist(store.folder.document(id, number))
        .map_err(|error| error.error)?;
    store.folder.sync()?;
    store.add_document(id, bytes).map(drop)
}

impl Spooler {
    /// Starts a document, for a job that exists or for one that is to come.
    pub fn upload(&self, job: Option<JobId>) -> Result<Upload, Error> {
        let job = job.map(Arc::new);
        let mut receiving = lock(&self.0.receiving);
        receiving.retain(|upload| upload.strong_count() > 0);
        receiving.extend(job.as_ref().map(Arc::downgrade));
        drop(receiving);
        let file = BufWriter::new(NamedTempFile::new_in(self.0.folder.incoming())?);
        Ok(Upload {
            file,
            bytes: 0,
            limit_mib: self.0.setup().limits.document_mib,
            _job: job,
        })
    }

    /// Says whether the job would be accepted now, and gives it as it would be stored.
    pub fn validate(&self, job: &NewJob) -> Result<NewJob, Error> {
        let printer = self.0.printer(&job.printer)?;
        printer.check_options(&job.options)?;
        if job.kind == JobKind::Raw && !printer.raw {
            return Err(Error::RawRefused(printer.name.clone()));
        }
        self.check_room(&lock(&self.0.store), false)?;
        Ok(NewJob {
            printer: printer.name.clone(),
            name: plain_name(&job.name, "Untitled"),
            user: user_name(&job.user),
            priority: job.priority.clamp(1, 100),
            ..job.clone()
        })
    }

    fn check_room(&self, store: &Store, for_open_job: bool) -> Result<(), Error> {
        let ((unended, open), limits) = (store.count_unended()?, self.0.setup().queue);
        if unended >= limits.queued_jobs {
            Err(Error::QueueFull(limits.queued_jobs))
        } else if for_open_job && open >= limits.open_jobs {
            Err(Error::TooManyOpen(limits.open_jobs))
        } else {
            Ok(())
        }
    }

    /// Accepts a whole job. Only the test page has no document.
    pub fn submit(&self, job: &NewJob, upload: Option<Upload>) -> Result<Job, Error> {
        self.accept(
            job,
            Some(
                upload
                    .map(Upload::into_path)
                    .into_iter()
                    .collect::<Result<_, _>>()?,
            ),
        )
    }

    /// Accepts a job whose documents are to come.
    pub fn create(&self, job: &NewJob) -> Result<Job, Error> {
        self.accept(job, None)
    }

    /// Accepts a job with all its documents, or with `None` an open one.
    fn accept(&self, job: &NewJob, documents: Option<Vec<TempPath>>) -> Result<Job, Error> {
        let job = self.validate(job)?;
        let store = lock(&self.0.store);
        self.check_room(&store, documents.is_none())?;
        let (mut id, count) = (0, documents.as_ref().map_or(0, Vec::len) as u32);
        let stored = store.together(|| {
            id = store.insert(&job)?;
            if let Some(documents) = documents {
                (1..)
                    .zip(documents)
                    .try_for_each(|(number, document)| attach(&store, id, number, document))?;
                store.close(id)?;
            }
            store.job(id)
        });
        let job = stored.inspect_err(|_| store.folder.remove_job(id, count))?;
        drop(store);
        tracing::info!(
            job = job.id,
            printer = job.printer,
            name = job.name,
            user = job.user,
            "accepted"
        );
        self.0.renderers.wake();
        self.0.housekeeping.wake();
        Ok(job)
    }

    /// Adds a document of this kind to an open job, closes the job, or both. All of a job's documents are of one kind.
    pub fn add_document(
        &self,
        id: JobId,
        document: Option<(Upload, JobKind)>,
        last: bool,
    ) -> Result<Job, Error> {
        let document = document
            .map(|(upload, kind)| upload.into_path().map(|path| (path, kind)))
            .transpose()?;
        let store = lock(&self.0.store);
        let job = store.job(id)?;
        let refuse = |why: &str| Err(Error::NotPossible(format!("job {id} {why}")));
        match &document {
            _ if !job.open => return refuse("takes no more documents"),
            Some(_) if job.documents >= MOST_DOCUMENTS => {
                return refuse("has as many documents as a job can");
            }
            Some((_, kind)) if job.documents > 0 && *kind != job.kind => {
                return refuse("cannot mix raw bytes and documents");
            }
            Some((_, JobKind::Raw)) if !self.0.printer(&job.printer)?.raw => {
                return Err(Error::RawRefused(job.printer));
            }
            _ => {}
        }
        store.together(|| {
            if let Some((path, kind)) = document {
                store.set_kind(id, kind)?;
                attach(&store, id, job.documents + 1, path)?;
            } else if last && job.documents == 0 {
                store.end(id, JobState::Aborted, Some("the job has no document"))?;
            }
            if last { store.close(id) } else { Ok(false) }
        })?;
        drop(store);
        self.0.renderers.wake();
        self.job(id)
    }

    /// Prints an ended job again, as a new job.
    pub fn reprint(&self, id: JobId) -> Result<Job, Error> {
        let old = self.job(id)?;
        if old.finished.is_none() || (old.documents == 0 && old.kind != JobKind::TestPage) {
            return Err(Error::NotPossible(format!(
                "job {id} has not ended or has no document, so it cannot be reprinted"
            )));
        }
        let copy = |number| {
            let mut file = NamedTempFile::new_in(self.0.folder.incoming())?;
            std::io::copy(
                &mut std::fs::File::open(self.0.folder.document(id, number))?,
                &mut file,
            )?;
            file.as_file().sync_data().map(|()| file.into_temp_path())
        };
        let documents = (1..=old.documents).map(copy).collect::<Result<_, _>>()?;
        let job = NewJob::new(&old.printer, &old.name, &old.user);
        self.accept(
            &NewJob {
                kind: old.kind,
                options: old.options,
                priority: old.priority,
                ..job
            },
            Some(documents),
        )
    }
}
