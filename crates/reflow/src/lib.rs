//! A page's pixels and hints in, pieces placed on a roll out.
//!
//! [`analyse`] finds the [`Page`] that a person sees, [`Flow`] places its pieces in a [`Strip`], and
//! [`paint`] copies them onto rows of greys. Everywhere a grey is an amount of ink: 0 is bare paper
//! and 255 is black.
//!
//! This crate is a part of `dotline-raster`, and no interface for other programs: its items change
//! whenever layout does.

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
