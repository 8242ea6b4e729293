//! The files of the state folder.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{Error, Job, JobId};

/// What a file under `jobs/` holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum JobFile {
    Document,
    Segments,
    Password,
}

#[derive(Clone)]
pub(crate) struct Folder {
    root: PathBuf,
    /// The system releases the lock when the process ends, however it ends.
    _lock: Option<Arc<File>>,
    #[cfg(test)]
    synced: Arc<std::sync::Mutex<super::synced_files::SyncedFiles>>,
}

impl Folder {
    pub(super) fn lock(root: &Path) -> Result<Self, Error> {
        let root = std::path::absolute(root)?;
        create_private_folder(&root.join("jobs"))?;
        create_private_folder(&root.join("incoming"))?;
        let lock = File::options()
            .create(true)
            .truncate(false)
            .write(true)
            .open(root.join("lock"))?;
        #[cfg(unix)]
        shut_out_other_users(&root)?;
        match lock.try_lock() {
            Ok(()) => Ok(Self {
                root,
                _lock: Some(Arc::new(lock)),
                #[cfg(test)]
                synced: Arc::default(),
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
            synced: Arc::default(),
        }
    }

    /// Loses what was written to the jobs' files and not synced.
    #[cfg(test)]
    pub fn cut_power(&self) {
        crate::lock(&self.synced).lose_the_rest(&self.root.join("jobs"));
    }

    pub(super) fn database(&self) -> PathBuf {
        self.root.join("jobs.sqlite")
    }

    /// The database's write-ahead log, if it holds anything while the database is missing or empty.
    pub(super) fn orphaned_log(&self) -> Option<PathBuf> {
        let has_content = |path: &Path| fs::metadata(path).is_ok_and(|file| file.len() > 0);
        let log = self.root.join("jobs.sqlite-wal");
        (has_content(&log) && !has_content(&self.database())).then_some(log)
    }

    /// The file that is there while a printer is being renamed.
    pub(super) fn renaming_note(&self) -> PathBuf {
        self.root.join("renaming.json")
    }

    /// Where files lie until they belong to a job.
    pub fn incoming(&self) -> PathBuf {
        self.root.join("incoming")
    }

    /// A job's documents are numbered from 1.
    pub fn document(&self, job: JobId, number: u32) -> PathBuf {
        self.root.join("jobs").join(format!("{job}.{number}"))
    }

    pub fn documents(&self, job: &Job) -> Vec<PathBuf> {
        let numbers = 1..=job.documents;
        numbers
            .map(|number| self.document(job.id, number))
            .collect()
    }

    pub fn segments(&self, job: JobId) -> PathBuf {
        self.root.join("jobs").join(format!("{job}.segments"))
    }

    fn password_file(&self, job: JobId) -> PathBuf {
        self.root.join("jobs").join(format!("{job}.password"))
    }

    /// Keeps the password of a job's documents in a file that only the server's user can read.
    pub fn write_password(&self, job: JobId, password: &str) -> io::Result<()> {
        let mut file = tempfile::NamedTempFile::new_in(self.incoming())?;
        file.write_all(password.as_bytes())?;
        self.sync_file(file.as_file(), file.path())?;
        file.persist(self.password_file(job))?;
        self.sync()
    }

    pub fn read_password(&self, job: JobId) -> io::Result<String> {
        fs::read_to_string(self.password_file(job))
    }

    /// A file that cannot be removed now is removed at the next start.
    pub fn remove_password(&self, job: JobId) {
        let _ = fs::remove_file(self.password_file(job));
    }

    /// Makes the content of `file`, which is at `path`, durable.
    #[cfg_attr(not(test), expect(unused_variables))]
    pub fn sync_file(&self, file: &File, path: &Path) -> io::Result<()> {
        #[cfg(test)]
        crate::lock(&self.synced).note_content(path);
        file.sync_data()
    }

    /// Makes the names of new documents durable. Windows journals them by itself, and cannot sync a
    /// folder.
    pub fn sync(&self) -> io::Result<()> {
        #[cfg(test)]
        crate::lock(&self.synced).note_names(&self.root.join("jobs"));
        if cfg!(unix) {
            File::open(self.root.join("jobs"))?.sync_all()
        } else {
            Ok(())
        }
    }

    /// A file that cannot be removed now is removed at the next start.
    pub fn remove_job(&self, job: JobId, documents: u32) {
        for number in 1..=documents {
            let _ = fs::remove_file(self.document(job, number));
        }
        let _ = fs::remove_file(self.segments(job));
        self.remove_password(job);
    }

    /// Removes the uploads that were under way when the server last stopped.
    pub(super) fn empty_incoming(&self) -> io::Result<()> {
        for entry in fs::read_dir(self.incoming())? {
            let _ = fs::remove_file(entry?.path());
        }
        Ok(())
    }

    /// Every file that is named like a job's.
    pub(super) fn job_files(&self) -> io::Result<Vec<(JobId, JobFile, PathBuf)>> {
        let mut files = Vec::new();
        for entry in fs::read_dir(self.root.join("jobs"))? {
            let entry = entry?;
            let name = entry.file_name();
            let Some((id, ending)) = name.to_str().and_then(|name| name.split_once('.')) else {
                continue;
            };
            let kind = match ending {
                "segments" => JobFile::Segments,
                "password" => JobFile::Password,
                _ => JobFile::Document,
            };
            if let Ok(id) = id.parse() {
                files.push((id, kind, entry.path()));
            }
        }
        Ok(files)
    }

    /// Moves files to a new folder under `set-aside/`, which dotline never empties, and gives that
    /// folder.
    pub(super) fn set_aside(&self, files: &[PathBuf]) -> io::Result<PathBuf> {
        let mut number = 1;
        let place = loop {
            let place = self.root.join("set-aside").join(number.to_string());
            if !place.exists() {
                break place;
            }
            number += 1;
        };
        create_private_folder(&place)?;
        for file in files {
            fs::rename(file, place.join(file.file_name().unwrap_or_default()))?;
        }
        Ok(place)
    }
}

/// Takes other users' rights from the store, which a backup or an administrator may have made
/// with them. The state folder itself stays as it is, since it may hold more than dotline's files.
#[cfg(unix)]
fn shut_out_other_users(root: &Path) -> io::Result<()> {
    use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
    // SQLite would make its database readable for all, and gives its logs the database's rights.
    let database = root.join("jobs.sqlite");
    if !database.exists() {
        let mut options = File::options();
        options
            .append(true)
            .create(true)
            .mode(0o600)
            .open(database)?;
    }
    let databases = ["jobs.sqlite", "jobs.sqlite-shm", "jobs.sqlite-wal"];
    for name in ["incoming", "jobs", "lock", "set-aside"]
        .iter()
        .chain(&databases)
    {
        let path = root.join(name);
        let mode = fs::metadata(&path).map_or(0, |found| found.permissions().mode());
        if mode & 0o077 == 0 {
            continue;
        }
        // A memory card's FAT has no rights to set, and the store works there all the same.
        if let Err(error) = fs::set_permissions(&path, fs::Permissions::from_mode(mode & !0o077)) {
            tracing::warn!(path = %path.display(), %error, "other users can read this");
        }
    }
    Ok(())
}

fn create_private_folder(path: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)
}
