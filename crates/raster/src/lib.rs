//! Documents to dots to wire segments.
//!
//! The crate is synchronous and knows no network, device or clock. [`render`] is the way in.
//!
//! # Modules for pages
//!
//! - `read/` has a reader for each format. A reader counts and measures its pages, and paints a
//!   part of one at a scale. The PDF reader also lists the characters, with their order and their
//!   tagged rows. The PDF and SVG readers list the paths.
//! - `document/fit.rs` crops and scales whole pages. If a page prints well that way, `whole.rs` has
//!   the reader paint it at the head's resolution.
//! - `document/capture.rs` has any other page painted once for layout, at 300 dpi or in its own
//!   pixels, and in sections if it is very long.
//! - `document/series/` gives the coloured paths of each figure their patterns, and paints them
//!   over the figure's dots, whether the page is scaled or laid out.
//! - `document/press.rs` and `halftone/` halftone the rows, and drop blank paper.
//! - `document/report.rs` and `render/explanation.rs` describe what was done with each page, for
//!   `dotline explain` and the log. The renderer has no log, so it returns these lines.
//! - `document/original.rs` paints the original of a page that layout has changed, when the web
//!   page asks for it.
//!
//! # Modules for text
//!
//! - `text/` breaks plain text into lines and fields. Its `Typewriter` makes a line's commands, if
//!   the printer has all that the line needs. Each line leaves the printer's settings as it found
//!   them.
//! - `text/commands.rs` takes printer commands out of a text, and `read/pdf/cups/text.rs` recovers
//!   a text from the PDF that CUPS has made of it.
//! - `text/typeset/` sends each line as the typewriter's commands, or orders, shapes and draws it
//!   on the same grid.
//! - `text/grid.rs` has `crates/reflow` set paragraphs and tables whose words are measured in
//!   cells.
//! - `text/markdown/` makes such words from Markdown, and `text/transcribe/` makes them from an
//!   analysed page and its PDF's glyphs.
//! - `render/native.rs` collects commands and packed dots in their order.
//!
//! # Other modules
//!
//! - `epos/` reads ePOS-Print XML into items, fits a line to a narrower printer, and draws codes.
//!   The server reads a document once before it accepts it, so `xml.rs` bounds what the parser may
//!   cost.
//! - `render/frame.rs` sets the header and the footer, and puts them around each copy.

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
