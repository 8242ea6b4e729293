//! Sorts a page's ink into its atoms: words, rules, shading and pictures.

pub mod chains;
pub mod dashes;
pub mod ink;
pub mod items;
pub mod letters;
pub mod phrases;
pub mod pictures;
pub mod rules;
pub mod shading;
pub mod sideways;
pub mod words;
