//! The commands in raw ESC/POS jobs that get in the way of dotline's own questions.

use dotline_raster::RawScanner;

const EOT: u8 = 0x04;
const DLE: u8 = 0x10;
const ESC: u8 = 0x1b;
const GS: u8 = 0x1d;

/// The questions in one segment. Any of them may go unanswered.
#[derive(Default)]
pub(super) struct Questions {
    /// Those whose answers look like the printer's state.
    pub real_time: usize,
    /// Those whose answers look like a confirmation.
    pub in_turn: usize,
}

/// Follows raw jobs from segment to segment, and from one part of a stream to the next.
#[derive(Default)]
pub(super) struct RawReader {
    latest: [u8; 3],
    /// The `ESC =` by which a job has left the printer disabled.
    pub disabling: Option<[u8; 3]>,
}

impl RawReader {
    /// `scanner` stands at the segment's start.
    pub fn read(&mut self, segment: &[u8], mut scanner: RawScanner) -> Questions {
        let mut questions = Questions::default();
        for &byte in segment {
            self.latest = [self.latest[1], self.latest[2], byte];
            let ends_command = scanner.push(byte).is_some();
            match self.latest {
                // This one counts even among the dots of a picture.
                [DLE, EOT, 1..=4 | 7 | 8 | 18] => questions.real_time += 1,
                _ if !ends_command => {}
                [GS, b'r', _] | [GS, b'I', 1..=3 | b'1'..=b'3'] => questions.in_turn += 1,
                [ESC, b'u', _] | [_, ESC, b'v'] => questions.in_turn += 1,
                [ESC, b'=', devices] => self.disabling = (devices & 1 == 0).then_some(self.latest),
                _ => {}
            }
        }
        questions
    }
}

#[cfg(test)]
mod tests {
    use dotline_raster::{Model, Options};

    use super::*;

    #[test]
    fn the_same_is_found_wherever_a_job_is_divided() {
        let picture = b"\x1dv0\0\x08\0\x01\0\x1dr\x01\x10\x04\x01\xff\xff";
        let job = [b"\x1dr1Tea\n\x1bv\x10\x04\x04\x1b=\x02", &picture[..]].concat();
        for at in 0..job.len() {
            let model = Model::find("escpos-80").unwrap();
            let mut scanner = RawScanner::new(model, &Options::default());
            let mut reader = RawReader::default();
            let first = reader.read(&job[..at], scanner.clone());
            for &byte in &job[..at] {
                scanner.push(byte);
            }
            let second = reader.read(&job[at..], scanner);
            assert_eq!(first.real_time + second.real_time, 2);
            assert_eq!(first.in_turn + second.in_turn, 2);
            assert_eq!(reader.disabling, Some(*b"\x1b=\x02"));
        }
    }
}
