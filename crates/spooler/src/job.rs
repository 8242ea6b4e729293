//! A job, as others see it.

use std::time::SystemTime;

use dotline_raster::Summary;
use serde::{Deserialize, Serialize};

use crate::OptionMap;
use crate::recipe::Recipe;

/// A job's number. None is ever used twice in one state folder.
pub type JobId = i32;

/// Declares an enum that is stored, and shown, as words.
macro_rules! stored_as_words {
    ($(#[$doc:meta])* $kind:ident { $($(#[$variant_doc:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $kind { $($(#[$variant_doc])* $variant,)+ }

        impl $kind {
            /// Its name in the store and in the JSON API.
            pub fn word(self) -> &'static str {
                match self { $(Self::$variant => $word,)+ }
            }
        }

        impl rusqlite::types::FromSql for $kind {
            fn column_result(value: rusqlite::types::ValueRef) -> rusqlite::types::FromSqlResult<Self> {
                match value.as_str()? {
                    $($word => Ok(Self::$variant),)+
                    _ => Err(rusqlite::types::FromSqlError::InvalidType),
                }
            }
        }
    };
}

stored_as_words! {
    /// Where a job is in its life.
    JobState {
        /// It waits for its turn.
        Pending = "pending",
        /// It waits to be released.
        Held = "held",
        /// It is being sent to the printer.
        Printing = "printing",
        /// Its last byte has left.
        Completed = "completed",
        /// Someone cancelled it.
        Canceled = "canceled",
        /// It cannot be printed; its message says why.
        Aborted = "aborted",
    }
}

stored_as_words! {
    /// What a job holds.
    JobKind {
        /// Documents, whose format is detected from their content.
        Document = "document",
        /// Bytes in the printer's own language.
        Raw = "raw",
        /// The test page, which needs no document.
        TestPage = "test-page",
    }
}

/// What a client asks for.
#[derive(Clone, Debug)]
pub struct NewJob {
    /// The printer's name.
    pub printer: String,
    /// What the job is called.
    pub name: String,
    /// Whose it is.
    pub user: String,
    /// What it holds.
    pub kind: JobKind,
    /// Its options, on top of the printer's. A `document-password` among them reaches only the
    /// renderer.
    pub options: OptionMap,
    /// 1 to 100. A higher one prints first.
    pub priority: u8,
    /// Whether it waits to be released.
    pub hold: bool,
}

impl NewJob {
    /// The priority of a job that asks for none.
    pub const DEFAULT_PRIORITY: u8 = 50;

    /// A job of documents, with the printer's options.
    pub fn new(printer: &str, name: &str, user: &str) -> Self {
        Self {
            printer: printer.into(),
            name: name.into(),
            user: user.into(),
            kind: JobKind::Document,
            options: OptionMap::new(),
            priority: Self::DEFAULT_PRIORITY,
            hold: false,
        }
    }
}

/// The answer to a request that may be a repeat of an earlier one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Submission {
    /// The job that the first of those requests made.
    pub job: Job,
    /// Whether an earlier request made it.
    pub is_repeat: bool,
    /// Whether this request's document is, byte for byte, the job's.
    pub is_same_document: bool,
}

/// How far a job has come, by the segments sent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The bytes that have been sent.
    pub bytes: u64,
    /// The pages whose last byte has left.
    pub pages: u32,
    /// The printing time that is left, stalls aside.
    pub seconds_left: f64,
}

/// A job at one moment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// Its number.
    pub id: JobId,
    /// Its printer's name.
    pub printer: String,
    /// What it is called: at most 255 bytes, without control characters.
    pub name: String,
    /// Whose it is, bounded like the name.
    pub user: String,
    /// What it holds.
    pub kind: JobKind,
    /// The options it asked for, without `document-password`.
    pub options: OptionMap,
    /// The name of the paper that its client chose, if any. It has no effect on the print.
    pub medium: Option<String>,
    /// 1 to 100.
    pub priority: u8,
    /// Where it is in its life.
    pub state: JobState,
    /// Whether it still waits for a document.
    pub open: bool,
    /// Why it was aborted or interrupted, then its warnings. Empty if there is nothing to say.
    pub message: String,
    /// How many documents it has.
    pub documents: u32,
    /// Their size together.
    pub document_bytes: u64,
    /// When it was accepted.
    pub created: SystemTime,
    /// When it first began to print.
    pub started: Option<SystemTime>,
    /// When it ended.
    pub finished: Option<SystemTime>,
    /// What it amounts to, once it is rendered.
    pub summary: Option<Summary>,
    /// How far it has come.
    pub progress: Progress,
    /// What it counts against the spool's limit.
    pub(crate) stored_bytes: u64,
    /// The job that it prints again, and when that came.
    pub(crate) reprint_of: Option<(JobId, SystemTime)>,
    /// Whether a [`JobStream`](crate::JobStream) made it.
    pub(crate) is_streamed: bool,
    /// For each part that was joined to the job: its offset in the document, and when it arrived.
    pub(crate) joined: Vec<(usize, SystemTime)>,
    /// What it was last rendered for.
    pub(crate) recipe: Option<Recipe>,
    /// Whether its segment file matches the recipe.
    pub(crate) rendered: bool,
    /// Whether it came with a password for its documents. The password itself is erased when the
    /// job ends.
    pub(crate) has_password: bool,
    pub(crate) part: Option<StreamPart>,
    /// The printer that it was sent to, once it has been moved.
    pub(crate) sent_to: Option<String>,
    /// A count that grows with each move to another printer.
    pub(crate) moves: u32,
    /// Whether it had begun to print before it was moved.
    pub(crate) may_repeat: bool,
}

/// The place of a job that is one part of what a connection sends.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StreamPart {
    /// The job that was the stream's first part.
    pub stream: JobId,
    /// False for the part that the paper is torn off after.
    pub continues: bool,
}

impl Job {
    /// The printer that it was sent to, if another one has it now.
    pub fn moved_from(&self) -> Option<&str> {
        self.sent_to
            .as_deref()
            .filter(|first| *first != self.printer)
    }

    /// Whether the job was sent under this name.
    pub fn is_owned_by(&self, user: &str) -> bool {
        self.user == user_name(user)
    }

    /// Whether it has ended, and all that it needs to print again is still stored.
    pub fn can_reprint(&self) -> bool {
        let has_content = self.documents > 0 || self.kind == JobKind::TestPage;
        self.finished.is_some() && has_content && !self.has_password
    }

    /// Whether it is rendered and takes paper, so that there is a picture of it.
    pub fn has_paper(&self) -> bool {
        let summary = self.summary.as_ref();
        self.rendered && summary.is_some_and(|summary| summary.length_mm > 0.0)
    }

    /// Whether more of the same stream may follow this job, with no tear-off between them.
    pub(crate) fn is_continued(&self) -> bool {
        self.part.is_some_and(|part| part.continues)
    }

    /// The span for all that is logged about the job. Its level keeps it on wherever an error is
    /// logged.
    pub(crate) fn span(&self) -> tracing::Span {
        tracing::error_span!("job", id = self.id, printer = self.printer)
    }
}

/// Which jobs to list. Unended ones come first, in printing order; then ended ones, the latest
/// first.
#[derive(Clone, Debug, Default)]
pub struct JobFilter {
    /// Only this printer's.
    pub printer: Option<String>,
    /// Only this user's.
    pub user: Option<String>,
    /// Only those that have ended, or only those that have not.
    pub ended: Option<bool>,
    /// At most so many.
    pub limit: Option<u32>,
}

/// What narrows a list of jobs further. The default narrows nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct JobSearch {
    /// Only those whose name or user holds this text, in either case.
    pub text: Option<String>,
    /// Only those that ended before this job did. Where one of the two has not ended, or this job
    /// has left the history, only those with a lower number.
    pub before: Option<JobId>,
    /// Only those that were accepted at this time or later.
    pub since: Option<SystemTime>,
    /// Only those that were accepted at this time or earlier.
    pub until: Option<SystemTime>,
    /// Whether a printer's jobs include those that were sent to it and have moved.
    pub includes_moved: bool,
}

/// What IPP allows for a name.
pub(crate) const NAME_BYTES: usize = 255;

/// A name that stays on one text line wherever it is shown.
pub(crate) fn plain_name(name: &str, default: &str) -> String {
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
