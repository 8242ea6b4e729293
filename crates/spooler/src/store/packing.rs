//! Moves the files of small jobs into the database once they have ended.
//!
//! As two files, a reading of 20 bytes takes 8 kB of the disk, and each start would look at both.

use std::fs::{self, File};
use std::io::{self, Cursor, Read};
use std::path::Path;

use rusqlite::params;

use super::Store;
use crate::{Error, JobId, platform};

/// So many jobs are packed at once, and not before there are so many.
pub(super) const BATCH: u32 = 64;
/// A job whose document and rendering are larger together stays in its files.
const SMALL_BYTES: u32 = 32 << 10;
/// About what a job's rows take. A packed job counts this against the spool's limit too.
pub(super) const ROW_BYTES: u32 = 400;
/// On a disk with less room, the database's spare pages are kept for the jobs that wait.
const LEAST_FREE_BYTES: u64 = 8 << 20;

/// A stored file, with its length.
pub(crate) type Content = (Box<dyn Read + Send>, u64);

fn read_if_there(path: &Path) -> io::Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        read => read.map(Some),
    }
}

impl Store {
    /// Packs some of the jobs that have ended, and tells whether there were enough for that.
    pub fn pack_history(&self) -> Result<bool, Error> {
        let sql = "\
            SELECT (SELECT end_order FROM jobs WHERE finished IS NOT NULL AND end_order > \
            (SELECT packed_up_to FROM spool) ORDER BY end_order LIMIT 1 OFFSET ?)";
        let Some(last) = self.query_value::<Option<i64>>(sql, [BATCH - 1])? else {
            return Ok(false);
        };
        let free_bytes = platform::free_disk_bytes(&self.folder.incoming());
        if free_bytes.is_ok_and(|bytes| bytes < LEAST_FREE_BYTES) {
            return Ok(false);
        }
        let small_jobs = self.select(
            "finished IS NOT NULL AND end_order > (SELECT packed_up_to FROM spool)
                AND end_order <= ? AND documents <= 1 AND document_bytes + rendered_bytes <= ?",
            params![last, SMALL_BYTES],
        )?;
        self.transaction(|| {
            for job in &small_jobs {
                let document = read_if_there(&self.folder.document(job.id, 1))?;
                let segments = read_if_there(&self.folder.segments(job.id))?;
                let sql = "INSERT OR IGNORE INTO packed VALUES (?, ?, ?)";
                self.execute(sql, params![job.id, document, segments])?;
                let sql = "UPDATE jobs SET rendered_bytes = rendered_bytes + ? WHERE id = ?";
                self.execute(sql, params![ROW_BYTES, job.id])?;
            }
            self.execute("UPDATE spool SET packed_up_to = ?", [last])
        })?;
        for job in &small_jobs {
            self.folder.remove_job(job.id, job.documents);
        }
        Ok(true)
    }

    pub fn is_packed(&self, id: JobId) -> Result<bool, Error> {
        self.query_value("SELECT EXISTS (SELECT 1 FROM packed WHERE job = ?)", [id])
    }

    /// A job's documents are numbered from 1.
    pub fn open_document(&self, id: JobId, number: u32) -> Result<Content, Error> {
        let sql = "SELECT (SELECT document FROM packed WHERE job = ?)";
        self.open_content(id, &self.folder.document(id, number), sql)
    }

    pub fn open_segments(&self, id: JobId) -> Result<Content, Error> {
        let sql = "SELECT (SELECT segments FROM packed WHERE job = ?)";
        self.open_content(id, &self.folder.segments(id), sql)
    }

    /// The file goes only after it is packed, so in this order one of the two is always found.
    fn open_content(&self, id: JobId, path: &Path, sql: &str) -> Result<Content, Error> {
        match File::open(path) {
            Ok(file) => {
                let length = file.metadata()?.len();
                Ok((Box::new(file), length))
            }
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error.into()),
            Err(_) => match self.query_value::<Option<Vec<u8>>>(sql, [id])? {
                Some(bytes) => {
                    let length = bytes.len() as u64;
                    Ok((Box::new(Cursor::new(bytes)), length))
                }
                None => Err(Error::NotPossible(format!(
                    "a file of job {id} is no longer in the state folder"
                ))),
            },
        }
    }
}
