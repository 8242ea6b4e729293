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

impl Acknowledgement {
    /// Takes the first "ready" out of the bytes from the printer, and tells whether there was one.
    pub fn take_ready(&self, received: &mut Vec<u8>) -> bool {
        take_answer(received, &self.ready)
    }

    /// Like [`Self::take_ready`], for "busy".
    pub fn take_busy(&self, received: &mut Vec<u8>) -> bool {
        take_answer(received, &self.busy)
    }
}

/// An answer's second byte is the address. The manual does not say whether it has bit 6 there, as
/// it must in a frame, so it may come either way.
fn take_answer(received: &mut Vec<u8>, answer: &[u8]) -> bool {
    let mut other = answer.to_vec();
    if let Some(address) = other.get_mut(1) {
        *address ^= 0x40;
    }
    let starts_answer = |&at: &usize| {
        let rest = &received[at..];
        rest.starts_with(answer) || rest.starts_with(&other)
    };
    let Some(at) = (0..received.len()).find(starts_answer) else {
        return false;
    };
    received.drain(at..at + answer.len());
    true
}
