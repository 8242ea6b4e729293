//! What the serial line carries, and the rules for carrying it.

use serde::{Deserialize, Serialize};

/// A run of whole commands that leaves the printer idle, with nothing left to print.
///
/// It holds at most 24 rows of graphics or one text line, and fits the printer's buffer twice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    /// The bytes for the printer.
    pub bytes: Vec<u8>,
    /// The rows by which the paper advances.
    pub rows: u32,
    /// The printed page, counted from 1 through all copies.
    ///
    /// Page 0 sets the printer up, so a job can start again at any page by sending page 0 first.
    pub page: u32,
}

/// What a sender must know beside a job's segments.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Protocol {
    /// Bytes that complete any half-sent segment without printing ink.
    pub recovery: Vec<u8>,
    /// What must be sent when a job stops between two segments.
    pub early_end: Vec<u8>,
    /// Set where the printer answers each frame.
    pub acknowledgement: Option<Acknowledgement>,
}

/// The answers of a printer that takes its data one frame at a time.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Acknowledgement {
    /// The byte that starts every frame, and appears nowhere else.
    pub frame_start: u8,
    /// A frame without data, which asks for the status.
    pub poll: Vec<u8>,
    /// The frame was taken, and there is room for another.
    pub ready: Vec<u8>,
    /// The frame was taken, and the buffer is now full.
    pub busy: Vec<u8>,
}
