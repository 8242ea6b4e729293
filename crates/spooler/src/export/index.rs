//! `index.csv`: a row for each job, and one for each day's readings.

use std::io::{self, Read, Seek, Write};
use std::time::SystemTime;

use tempfile::SpooledTempFile;

use super::readings::DayText;
use crate::{Job, dates};

const HEADING: [&str; 11] = [
    "job",
    "received",
    "ended",
    "printer",
    "user",
    "name",
    "state",
    "message",
    "reprint of",
    "document",
    "paper",
];

pub(super) struct Index(csv::Writer<SpooledTempFile>);

impl Index {
    pub fn new(mut file: SpooledTempFile) -> io::Result<Self> {
        // Without this mark, Excel reads the file in the system's code page.
        file.write_all("\u{feff}".as_bytes())?;
        let mut builder = csv::WriterBuilder::new();
        let mut index = Self(builder.terminator(csv::Terminator::CRLF).from_writer(file));
        index.add(HEADING)?;
        Ok(index)
    }

    fn add(&mut self, cells: [&str; HEADING.len()]) -> io::Result<()> {
        Ok(self.0.write_record(cells.map(as_text))?)
    }

    /// `problems` say why a file of the job is missing.
    pub fn add_job(
        &mut self,
        job: &Job,
        documents: &[String],
        paper: &str,
        mut problems: Vec<String>,
    ) -> io::Result<()> {
        if !job.message.is_empty() {
            problems.insert(0, job.message.clone());
        }
        let first = job.reprint_of.map(|(id, _)| id.to_string());
        self.add([
            &job.id.to_string(),
            &moment(job.created),
            &job.finished.map(moment).unwrap_or_default(),
            &job.printer,
            &job.user,
            &job.name,
            job.state.word(),
            &problems.join("; "),
            &first.unwrap_or_default(),
            &documents.join(" "),
            paper,
        ])
    }

    pub fn add_readings(&mut self, printer: &str, day: &DayText, path: &str) -> io::Result<()> {
        let (state, message) = match day.unprinted_lines {
            0 => ("completed", format!("lines: {}", day.lines)),
            count => (
                "incomplete",
                format!("lines: {}, not printed: {count}", day.lines),
            ),
        };
        let since = moment(day.since);
        self.add([
            "", &since, "", printer, "", "Readings", state, &message, "", path, "",
        ])
    }

    pub fn finish(self) -> io::Result<impl Read> {
        let mut file = self.0.into_inner().map_err(|error| error.into_error())?;
        file.rewind()?;
        Ok(file)
    }
}

/// A local time with its offset, so that the hour which comes twice in autumn is clear.
fn moment(time: SystemTime) -> String {
    dates::local(time)
        .strftime("%Y-%m-%dT%H:%M:%S%:z")
        .to_string()
}

/// Puts an apostrophe before whatever a spreadsheet would take for a formula.
///
/// Where the list separator is a semicolon, a spreadsheet starts a new cell at each, so what follows
/// one is guarded too.
fn as_text(cell: &str) -> String {
    let mut guarded = String::new();
    for part in cell.split_inclusive([';', '\t', '\r', '\n']) {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        if start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
            guarded.push('\'');
        }
        guarded.push_str(part);
    }
    guarded
}

#[cfg(test)]
mod tests {
    use super::as_text;

    #[test]
    fn no_cell_and_no_part_after_a_semicolon_starts_a_formula() {
        for (name, cell) in [
            ("=1+1", "'=1+1"),
            (" @SUM(A1)", "' @SUM(A1)"),
            ("-5 °C", "'-5 °C"),
            ("a;\"+1", "a;'\"+1"),
            ("＝1", "'＝1"),
            ("2026-12-25; a=b", "2026-12-25; a=b"),
        ] {
            assert_eq!(as_text(name), cell);
        }
    }
}
