//! From page to roll. Layout only computes places; it paints nothing.
//!
//! [`Flow`] sets an analysed page anew in dots, and [`Cells`] sets text by the same rules in
//! character cells.

mod cells;
mod figure;
mod flow;
mod form;
mod setter;
mod sizes;
mod table;
mod wrap;

pub use cells::{CellLine, Cells};
pub use flow::{Flow, NEARLY_TRUE_SIZE};
pub use sizes::{MM_PER_INCH, MM_PER_PT, Sizes, capital_mm, points};
