//! Documents to dots to wire segments.
//!
//! The crate is synchronous and knows no network, device or clock. [`render`] is the way in.
//!
//! # Modules
//!
//! - `read/`: One format each. A reader counts and measures its pages, and paints a part of one at
//!   a scale. A PDF also tells its characters, with their order and their tagged rows, and a PDF or
//!   an SVG its paths.
//! - `document/fit.rs`: Crops and scales whole pages. If that prints well, `whole.rs` has the
//!   reader paint it at the head's resolution.
//! - `document/capture.rs`: Otherwise has the page painted once, at 300 dpi or in its own pixels,
//!   and in sections if it is very long.
//! - `document/series/`: Gives the coloured paths of each figure their patterns, and paints them
//!   over its dots on either way.
//! - `document/press.rs`, `halftone/`: Halftones, and drops blank paper.
//! - `document/report.rs`, `render/explanation.rs`: What was done with each page, for `dotline
//!   explain` and the log. The renderer has no log, so it returns these lines.
//! - `document/original.rs`: Paints a page that layout has changed as it was sent, when the web
//!   page asks for it.
//!
//! - `text/`: Breaks plain text into lines and fields. Its `Typewriter` makes a line's commands, if
//!   the printer has all that the line needs. Each line leaves the printer's settings as it found
//!   them.
//! - `text/commands.rs`, `read/pdf/cups/text.rs`: Get a plain text back from one with printer
//!   commands, and from the PDF that CUPS has made of one.
//! - `text/typeset/`: Sends each line as those commands, or orders, shapes and draws it on the same
//!   grid.
//! - `text/grid.rs`: Has `crates/reflow` set paragraphs and tables whose words are measured in
//!   cells.
//! - `text/markdown/`, `text/transcribe/`: Make such words from Markdown, and from an analysed page
//!   and its PDF's glyphs.
//! - `render/native.rs`: Collects commands and packed dots in their order.
//!
//! - `epos/`: Reads ePOS-Print XML into items, fits a line to a narrower printer, and draws codes.
//!   The server reads a document once before it accepts it, so `xml.rs` bounds what the parser may
//!   cost.
//! - `render/frame.rs`: Sets the header and the footer, and puts them around each copy.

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
pub use model::{Advice, Framing, Model, Parity, StatusProtocol};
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
