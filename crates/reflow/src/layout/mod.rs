//! From page to roll. Layout only computes places; it paints nothing.
//!
//! [`Flow`] sets an analysed page anew in dots, and [`Cells`] sets text by the same rules in
//! character cells.

mod cells;
mod figure;
mod flow;
mod form;
mod ladder;
mod reasons;
mod setter;
mod sizes;
mod table;
mod wrap;

pub use cells::{CellLine, Cells};
pub use flow::{Flow, Manner, NEARLY_TRUE_SIZE, Plan};
pub use sizes::{MM_PER_INCH, MM_PER_PT, Sizes, capital_mm, points};
