//! Documents to dots to wire segments.
//!
//! The crate is synchronous and knows no network, device or clock. [`render`] is the way in.

mod command;
mod document;
mod driver;
mod epos;
mod error;
mod halftone;
mod limits;
mod model;
mod options;
mod pack;
mod printers;
mod read;
mod render;
mod segment;
mod spelling;
mod syntax;
mod text;

pub use command::{Answer, BarcodeKind, DeviceCommand, DigitsPlace, Exchange, Logo};
#[cfg(fuzzing)]
pub use document::fuzzing;
pub use document::{DocumentFormat, file_ending, has_signature, names_table};
pub use dotline_reflow::Head;
pub use epos::EposDocument;
pub use error::{Error, Warning};
pub use limits::Limits;
pub use model::{Framing, Model, Parity};
pub use options::{
    JobFacts, OptionError, OptionKind, OptionScope, OptionSpec, OptionValue, Options,
};
pub use render::{
    Explanation, OriginalPage, Originals, Source, Summary, render, render_explained,
    render_stream_part, render_with_originals,
};
pub use segment::{Acknowledgement, Protocol, Segment};
pub use spelling::suggest;
pub use syntax::{RawLines, RawScanner, RawStatus, RawToken};
