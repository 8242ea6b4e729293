//! The files of the state folder.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{Error, JobId};

#[derive(Clone)]
pub(crate) struct Folder {
    root: PathBuf,
    /// The system releases the lock when the process ends, however it ends.
    _lock: Option<Arc<File>>,
}

impl Folder {
    pub(super) fn lock(root: &Path) -> Result<Self, Error> {
        let root = std::path::absolute(root)?;
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        for part in ["jobs", "incoming"] {
            builder.recursive(true).create(root.join(part))?;
        }
        let lock = File::options()
            .create(true)
            .truncate(false)
            .write(true)
            .open(root.join("lock"))?;
        match lock.try_lock() {
            Ok(()) => Ok(Self {
                root,
                _lock: Some(Arc::new(lock)),
            }),
            Err(TryLockError::WouldBlock) => Err(Error::InUse(root)),
            Err(TryLockError::Error(error)) => Err(error.into()),
        }
    }

    #[cfg(test)]
    pub fn unlocked(root: &Path) -> Self {
        Self {
            root: root.into(),
            _lock: None,
        }
    }

    pub(super) fn database(&self) -> PathBuf {
        self.root.join("jobs.sqlite")
    }

    /// Where files lie until they belong to a job.
    pub fn incoming(&self) -> PathBuf {
        self.root.join("incoming")
    }

    /// A job's documents are numbered from 1.
    pub fn document(&self, job: JobId, number: u32) -> PathBuf {
        self.root.join("jobs").join(format!("{job}.{number}"))
    }

    pub fn segments(&self, job: JobId) -> PathBuf {
        self.root.join("jobs").join(format!("{job}.segments"))
    }

    /// Makes the names of new documents durable. Windows journals them by itself, and cannot sync a folder.
    pub fn sync(&self) -> io::Result<()> {
        if cfg!(unix) {
            File::open(self.root.join("jobs"))?.sync_all()
        } else {
            Ok(())
        }
    }

    /// A file that cannot be removed now is a stray at the next start.
    pub fn remove_job(&self, job: JobId, documents: u32) {
        for path in (1..=documents)
            .map(|number| self.document(job, number))
            .chain([self.segments(job)])
        {
            let _ = fs::remove_file(path);
        }
    }

    /// Removes what a crash left behind: unfinished uploads, and the files of jobs that were never committed.
    pub(super) fn remove_strays(&self, job_exists: impl Fn(JobId) -> bool) -> io::Result<()> {
        for entry in fs::read_dir(self.incoming())? {
            let _ = fs::remove_file(entry?.path());
        }
        for entry in fs::read_dir(self.root.join("jobs"))? {
            let path = entry?.path();
            if path
                .file_stem()
                .and_then(|id| id.to_str()?.parse().ok())
                .is_some_and(|id| !job_exists(id))
            {
                let _ = fs::remove_file(path);
            }
        }
        Ok(())
    }
}
