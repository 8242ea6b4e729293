//! A job's documents, as files for a person.

use std::io::{Cursor, Read};

use crate::store::Store;
use crate::{Error, Job, JobId, JobKind, Spooler, lock};

/// Enough of a document's start to tell its format.
const HEAD_BYTES: u64 = 4096;
const NAME_CHARACTERS: usize = 60;

/// A document as it was sent.
#[non_exhaustive]
pub struct StoredDocument {
    /// The job's number and name, in letters, digits, `-` and `_`. Its ending follows from the
    /// content and never from the name, so it is never that of a program.
    pub file_name: String,
    /// Its size in bytes.
    pub length: u64,
    /// Its bytes.
    pub content: Box<dyn Read + Send>,
}

impl Spooler {
    /// One of a job's documents, which are numbered from 1.
    pub fn document(&self, id: JobId, number: u32) -> Result<StoredDocument, Error> {
        let store = lock(&self.0.store);
        open(&store, &store.job(id)?, number)
    }
}

pub(crate) fn open(store: &Store, job: &Job, number: u32) -> Result<StoredDocument, Error> {
    if !(1..=job.documents).contains(&number) {
        return Err(Error::NotPossible(format!(
            "job {} has no document {number}",
            job.id
        )));
    }
    let (mut rest, length) = store.open_document(job.id, number)?;
    let mut head = Vec::new();
    rest.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    let mut file_name = job.id.to_string();
    if job.documents > 1 {
        file_name += &format!("_{number}");
    }
    Ok(StoredDocument {
        file_name: format!("{file_name}-{}.{}", stem(&job.name), ending(job, &head)),
        length,
        content: Box::new(Cursor::new(head).chain(rest)),
    })
}

/// A name without its folder and its ending, and safe on every system.
fn stem(name: &str) -> String {
    const ENDING_BYTES: usize = 4;
    let name = name.rsplit(['/', '\\']).next().unwrap_or(name);
    let name = match name.rsplit_once('.') {
        Some((stem, ending)) if ending.len() <= ENDING_BYTES => stem,
        _ => name,
    };
    let safe = |c: char| {
        if c.is_alphanumeric() || c == '-' {
            c
        } else {
            '_'
        }
    };
    name.chars().take(NAME_CHARACTERS).map(safe).collect()
}

fn ending(job: &Job, head: &[u8]) -> &'static str {
    let markup = job.options.get("markup").map(|it| it.to_ascii_lowercase());
    match (
        job.kind,
        dotline_raster::file_ending(head),
        markup.as_deref(),
    ) {
        (JobKind::Raw, ..) => "prn",
        (_, Some(ending), _) => ending,
        (.., Some("markdown")) => "md",
        (.., Some("csv" | "tsv")) => "csv",
        _ => "txt",
    }
}
