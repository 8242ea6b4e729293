//! Sorts a page's ink into its atoms: words, rules, shading and pictures.

pub mod binarise;
pub mod binding;
pub mod chains;
pub mod dashes;
pub mod drawings;
pub mod ink;
pub mod items;
pub mod phrases;
pub mod pictures;
pub mod rules;
pub mod shading;
pub mod sheet;
pub mod sideways;
pub mod words;
