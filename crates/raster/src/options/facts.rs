//! What the header and the footer may say of a job.

use serde::{Deserialize, Serialize};

/// What the caller knows of a job. Each text fills the placeholder of its name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JobFacts {
    /// The day of its arrival.
    pub date: String,
    /// The time of its arrival.
    pub time: String,
    /// Its number.
    pub job: String,
    /// What it is called.
    pub name: String,
    /// Whose it is.
    pub user: String,
    /// Its printer.
    pub printer: String,
    /// It has printed before, and the other facts are those of the first time.
    pub is_reprint: bool,
    /// It goes on from an earlier part of a stream, which has had the header.
    pub is_continuation: bool,
}

impl JobFacts {
    /// The placeholders, each with its text.
    pub(crate) fn texts(&mut self) -> [(&'static str, &mut String); 6] {
        [
            ("{date}", &mut self.date),
            ("{time}", &mut self.time),
            ("{job}", &mut self.job),
            ("{name}", &mut self.name),
            ("{user}", &mut self.user),
            ("{printer}", &mut self.printer),
        ]
    }
}
