//! Bytes that are already in the printer's language.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use super::wire::Wire;
use crate::driver::{CR, LF, Setup};
use crate::{Error, Limits, Options, RawScanner};

const MAX_PIECE_BYTES: u64 = 256;

/// Passes the files on unchanged, in pieces that are small beside the printer's buffer.
pub(super) fn pass(
    paths: &[PathBuf],
    copies: u32,
    limits: &Limits,
    wire: &mut Wire,
) -> Result<(), Error> {
    let setup = wire.setup;
    let protocol = setup.language().protocol(&setup);
    if protocol.acknowledgement.is_some() {
        return Err(Error::Unable(format!(
            "raw bytes cannot pass in an addressed {}'s frames",
            setup.model.id
        )));
    }
    let piece_bytes = (setup.model.buffer_bytes as u64 / 4).min(MAX_PIECE_BYTES);
    let mut estimator = RowEstimator::new(setup);
    for path in (0..copies).flat_map(|_| paths) {
        let mut file = File::open(path)?;
        match file.metadata()?.len() {
            0 => return Err(Error::Empty),
            bytes if bytes > limits.document_bytes() => {
                return Err(Error::DocumentLimit(limits.document_mib));
            }
            _ => wire.next_page(|| setup.language().select(&setup))?,
        }
        let mut piece = Vec::new();
        while file.by_ref().take(piece_bytes).read_to_end(&mut piece)? > 0 {
            let rows = estimator.rows(&piece);
            wire.send(std::mem::take(&mut piece), rows)?;
        }
    }
    wire.send(protocol.early_end, 0)
}

/// Guesses how far raw bytes advance the paper, which the sender needs to pace them.
struct RowEstimator {
    setup: Setup,
    scanner: RawScanner,
    previous_byte: u8,
}

impl RowEstimator {
    fn new(setup: Setup) -> Self {
        Self {
            setup,
            scanner: RawScanner::new(setup.model, &Options::default()),
            previous_byte: 0,
        }
    }

    /// The rows of `piece` read as raster or as text, whichever is more.
    fn rows(&mut self, piece: &[u8]) -> u32 {
        let raster_rows = (piece.len() / self.setup.head.stride()) as u32;
        let mut text_lines = 0;
        for &byte in piece {
            // The same bytes are common among a picture's dots, where they end nothing.
            let is_line_end = byte == CR || (byte == LF && self.previous_byte != CR);
            if is_line_end && !self.scanner.is_inside_command() {
                text_lines += 1;
            }
            self.scanner.push(byte);
            self.previous_byte = byte;
        }
        raster_rows.max(text_lines * self.setup.text().text_line_rows(&self.setup))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Model;

    #[test]
    fn text_lines_count_beside_any_command_and_never_inside_a_picture() {
        let setup = Setup::new(Model::find("escpos-80").unwrap(), &Options::default()).unwrap();
        let mut estimator = RowEstimator::new(setup);
        assert_eq!(estimator.rows(b"\x1ba\0Tea\r\n\x1bE\0Soup\n"), 2 * 30);
        assert_eq!(estimator.rows(b"\x1dv0\0\x48\0\x02\0"), 0);
        assert_eq!(estimator.rows(&[LF; 2 * 72]), 2);
        assert_eq!(estimator.rows(b"Total\n"), 30);
    }
}
