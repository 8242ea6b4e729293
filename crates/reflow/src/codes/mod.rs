//! Finds barcodes, reads their modules, and draws them again in whole dots.

pub mod code;
pub mod find;
pub mod lifted;
pub mod looks;
pub mod redraw;
pub mod tails;
