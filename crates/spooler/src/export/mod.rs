//! The history as a ZIP archive. It is written as it is read, so its size costs no memory.

mod index;
mod readings;

use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::time::SystemTime;

use flate2::Compression;
use flate2::write::DeflateEncoder;
use rawzip::time::UtcDateTime;
use rawzip::{CompressionMethod, ZipArchiveWriter};

use crate::store::Store;
use crate::{Error, Job, JobSearch, Spooler, dates, documents};
use index::Index;
use readings::DayText;

/// A text that grows beyond this waits in a file for its turn.
const MEMORY_BYTES: usize = 256 << 10;

impl Spooler {
    /// Writes a ZIP archive of the jobs that came between these two times.
    ///
    /// It has `index.csv`, each job's documents and paper under `jobs/`, and the plain text of the
    /// streams under `readings/`, as one file for each printer and day. Printing goes on meanwhile.
    pub fn export(
        &self,
        since: Option<SystemTime>,
        until: Option<SystemTime>,
        out: &mut dyn Write,
    ) -> Result<(), Error> {
        let mut export = Export {
            spooler: self,
            store: Store::reader(&self.0.folder)?,
            archive: Archive(ZipArchiveWriter::new(out)),
            index: Index::new(self.scratch())?,
            date: String::new(),
            texts: BTreeMap::new(),
        };
        let search = JobSearch {
            since,
            until,
            ..JobSearch::default()
        };
        let mut jobs = export.store.jobs_by_arrival(&search, None)?;
        while !jobs.is_empty() {
            for job in &jobs {
                export.add(job)?;
            }
            jobs = export.store.jobs_by_arrival(&search, jobs.last())?;
        }
        export.end_day()?;
        let mut index = export.index.finish()?;
        export
            .archive
            .add("index.csv", SystemTime::now(), &mut index)?;
        export.archive.0.finish().map_err(io::Error::other)?;
        Ok(())
    }

    fn scratch(&self) -> tempfile::SpooledTempFile {
        tempfile::spooled_tempfile_in(MEMORY_BYTES, self.0.folder.incoming())
    }
}

struct Archive<'a>(ZipArchiveWriter<&'a mut dyn Write>);

impl Archive<'_> {
    fn add(&mut self, path: &str, time: SystemTime, content: &mut dyn Read) -> io::Result<()> {
        let time = UtcDateTime::from_unix(dates::local(time).timestamp().as_second());
        let file = self.0.new_file(path).last_modified(time);
        let file = file.compression_method(CompressionMethod::DEFLATE);
        let (mut entry, counter) = file.start().map_err(io::Error::other)?;
        let mut writer = counter.wrap(DeflateEncoder::new(&mut entry, Compression::default()));
        io::copy(content, &mut writer)?;
        let (encoder, descriptor) = writer.finish().map_err(io::Error::other)?;
        encoder.finish()?;
        entry.finish(descriptor).map(drop).map_err(io::Error::other)
    }
}

struct Export<'a> {
    spooler: &'a Spooler,
    store: Store,
    archive: Archive<'a>,
    index: Index,
    /// The day that the export has come to, and its readings by their printer.
    date: String,
    texts: BTreeMap<String, DayText>,
}

impl Export<'_> {
    fn add(&mut self, job: &Job) -> Result<(), Error> {
        let date = dates::date(job.created);
        if date != self.date {
            self.end_day()?;
            self.date = date;
        }
        let Some(text) = readings::text_of(&self.store, job)? else {
            return self.add_files(job);
        };
        if text.trim_ascii().is_empty() {
            return Ok(());
        }
        let printer = job.moved_from().unwrap_or(&job.printer);
        let day = self.texts.entry(printer.into());
        let day = day.or_insert_with(|| DayText::new(job, self.spooler.scratch()));
        Ok(day.add(job, &text)?)
    }

    fn add_files(&mut self, job: &Job) -> Result<(), Error> {
        let folder = format!("jobs/{}", self.date);
        let (mut paths, mut problems) = (Vec::new(), Vec::new());
        for number in 1..=job.documents {
            match documents::open(&self.store, job, number) {
                Ok(mut document) => {
                    let path = format!("{folder}/{}", document.file_name);
                    self.archive
                        .add(&path, job.created, &mut document.content)?;
                    paths.push(path);
                }
                Err(Error::NotPossible(why)) => problems.push(why),
                Err(error) => return Err(error),
            }
        }
        let mut paper = String::new();
        match job.has_paper().then(|| self.spooler.job_paper(job.id)) {
            None => {}
            Some(Ok(png)) => {
                paper = format!("{folder}/{}.paper.png", job.id);
                self.archive.add(&paper, job.created, &mut &png[..])?;
            }
            Some(Err(error)) => problems.push(error.to_string()),
        }
        Ok(self.index.add_job(job, &paths, &paper, problems)?)
    }

    fn end_day(&mut self) -> Result<(), Error> {
        for (printer, mut day) in std::mem::take(&mut self.texts) {
            let path = format!("readings/{printer}/{}.txt", self.date);
            self.index.add_readings(&printer, &day, &path)?;
            self.archive.add(&path, day.since, day.content()?)?;
        }
        Ok(())
    }
}
