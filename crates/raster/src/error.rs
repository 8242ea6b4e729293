//! Why a job cannot print, and what is worth knowing about one that can.

use crate::OptionError;

/// Why a document or a command gives no bytes for the printer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The document could not be read, or a segment could not be written.
    #[error("{0}")]
    Io(#[from] std::io::Error),
    /// An option is wrong, or wrong for this model.
    #[error(transparent)]
    Option(#[from] OptionError),
    /// The document has no bytes.
    #[error("the document is empty")]
    Empty,
    /// The document is larger than [`Limits::document_mib`](crate::Limits::document_mib).
    #[error("the document is larger than {0} MiB; send a smaller one, or raise `limits.document-mib`")]
    DocumentLimit(u64),
    /// The job is longer than [`Limits::paper_metres`](crate::Limits::paper_metres).
    #[error("the job needs more than {0} m of paper; print fewer pages or copies, or raise `limits.paper-metres`")]
    PaperLimit(f64),
    /// The model, as it is set up, cannot do what was asked.
    #[error("{0}")]
    Unable(String),
}

/// Something the owner of a job that does print should know.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// No page has ink.
    #[error("the document is blank, so nothing was printed")]
    Blank,
}
