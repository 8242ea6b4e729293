//! From page to roll. Layout only computes places; it paints nothing.
//!
//! [`fit`] crops and shrinks a page as a whole. [`Flow`] sets an analysed page anew, where that
//! would be too small.

mod figure;
mod fit;
mod flow;
mod form;
mod grid;
mod setter;
mod sizes;
mod table;
mod wrap;

pub(super) use fit::{fit, pixel_mm};
pub(super) use flow::{Flow, NEARLY_TRUE_SIZE};
pub(super) use grid::{GridRow, GridSetter, GridWord, Inset, words_of};
pub(super) use sizes::{Sizes, capital_mm, points};
