//! A page's pixels and hints in, pieces placed on a roll out.
//!
//! [`analyse`] finds the [`Page`] that a person sees, [`Flow`] places its pieces in a [`Strip`], and
//! [`paint`] copies them onto rows of greys. Everywhere a grey is an amount of ink: 0 is bare paper
//! and 255 is black.
//!
//! This crate is a part of `dotline-raster`, and no interface for other programs: its items change
//! whenever layout does.
//!
//! # Modules
//!
//! - `image/`: Planes, connected components, resampling, deskewing, the paper's colour, watermarks,
//!   and photographed pages and dark screens.
//! - `codes/`: Finds barcodes and reads their modules. `redraw/` draws each again in whole dots, on
//!   a page that is laid out or only scaled, and makes room for it.
//! - `segment/`: Sorts the ink into words, rules, shading and pictures. `drawings/` grows a figure
//!   from ink that is neither text nor its border, until it meets a paragraph or a table. It works
//!   on pixels, so every format is treated alike. `binding.rs` ties values to their blanks and
//!   labels, and finds check boxes.
//! - `structure/`: Finds the paragraphs, tables and reading order of all that is left, by XY-cut.
//!   `columns/` parts the sides of a gutter only on evidence, and `table/` says whether its rows,
//!   cells and header are certain. `analysis.rs` runs it after `segment/`.
//! - `page/`: The `Scan` (pixels and components), the `Page` (blocks), the `Strip` (pieces with
//!   place, scale and turn), and their dump.
//! - `layout/`: Makes a `Strip` from a `Page` and a head, rearranging each region by one [`Step`]
//!   of the ladder. `ladder.rs` takes a region down to a step that changes less.
//! - `check/`: Compares a page's atoms with the pieces, and the places of words with those on the
//!   page. It shares no code with `segment/` or `structure/`.
//! - `measures.rs`: The thresholds that several stages share. Each has a test page.
//! - `paint.rs`: Copies each piece from the scan. A word is copied through its own components, so
//!   nothing of its neighbours comes along.
//! - `shade.rs`: Draws highlights, and clears the shading behind the text of a page that is only
//!   scaled.

mod analysis;
mod check;
mod codes;
mod geometry;
mod head;
mod image;
mod layout;
mod measures;
mod nearby;
mod page;
mod paint;
mod segment;
mod shade;
mod structure;

pub use analysis::{Analysis, analyse};
pub use codes::code::{Code, Shape, Symbol};
pub use codes::find::{find as find_codes, find_closely as find_codes_closely};
pub use codes::redraw::{Leeway, Placed, Roll, redraw};
pub use geometry::{Span, Turn, bounds, distance, weighted_median};
pub use head::Head;
pub use image::background::{Cleared, clear_background};
pub use image::components::Component;
pub use image::paper::{FAINTEST, grey as paper_grey, inked};
pub use image::plane::{Plane, Rows};
pub use image::resample::Resampler;
pub use image::watermark::lighten as lighten_watermark;
pub use layout::{
    CellLine, Cells, Flow, MM_PER_INCH, MM_PER_PT, Manner, NEARLY_TRUE_SIZE, Plan, Sizes,
    capital_mm, points,
};
pub use nearby::Nearby;
pub use page::dump::Region;
pub use page::scan::Scan;
pub use page::source::{Glyph, Source, Tag};
pub use page::strip::{Content, Piece, Step, Strip};
pub use page::{
    Align, Block, Body, Cell, Direction, Figure, Page, Paragraph, Part, Row, Table, Word,
};
pub use paint::{Retouch, paint};
pub use shade::clear_behind_text;
