//! Finds the regions, paragraphs and tables that atoms make, and the order in which they are read.

pub mod blocks;
pub mod cells;
pub mod choices;
pub mod columns;
pub mod forms;
pub mod highlights;
pub mod overlaps;
pub mod paragraphs;
pub mod part;
pub mod parts;
pub mod table;
