//! Bytes that are already in the printer's language.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::PathBuf;

use super::wire::Wire;
use crate::driver::{CR, LF, LineSink, Setup};
use crate::options::Drawer;
use crate::syntax::with_line_ends;
use crate::text::Typed;
use crate::{Error, Limits, Options, RawScanner, RawToken};

const MAX_PIECE_BYTES: usize = 256;
/// The length of a command that opens the drawer.
const PULSE_BYTES: usize = 5;

type Bytes = Box<dyn Iterator<Item = io::Result<u8>>>;

/// Passes the files on, in pieces that are small beside the printer's buffer.
///
/// Each gets the line ends that it lacks, unless it is a stream's part, whose last line may go on.
pub(super) fn pass(
    paths: &[PathBuf],
    is_stream_part: bool,
    options: &Options,
    limits: &Limits,
    wire: &mut Wire,
) -> Result<(), Error> {
    let setup = wire.setup;
    // A raw job brings its own pulses and beeps.
    wire.setup = setup.without_signals();
    let language = setup.language();
    let protocol = language.protocol(&setup);
    let mut estimator = RowEstimator::new(setup);
    let mut scanner = RawScanner::new(setup.model, &Options::default());
    for path in (0..options.copies).flat_map(|_| paths) {
        let file = File::open(path)?;
        match file.metadata()?.len() {
            0 => return Err(Error::Empty),
            bytes if bytes > limits.document_bytes() => {
                return Err(Error::DocumentLimit(limits.document_mib));
            }
            _ => wire.next_page(|| language.select(&setup))?,
        }
        let mut send = |piece: Vec<u8>| {
            let rows = estimator.rows(&piece);
            wire.send(piece, rows)
        };
        let bytes = BufReader::new(file).bytes();
        let bytes: Bytes = if is_stream_part {
            Box::new(bytes)
        } else {
            Box::new(with_line_ends(bytes, RawScanner::new(setup.model, options)))
        };
        if protocol.acknowledgement.is_some() {
            let bytes = bytes.collect::<io::Result<Vec<u8>>>()?;
            language.split_for_frames(&setup, &bytes, &mut send)?;
        } else {
            split(&setup, bytes, &mut scanner, &mut send)?;
        }
    }
    wire.send(protocol.early_end, 0)
}

/// Divides bytes that stand among a job's other commands as those of a raw job are divided.
pub(super) fn pieces(setup: Setup, bytes: &[u8]) -> Result<Vec<Typed>, Error> {
    let (mut pieces, mut estimator) = (Vec::new(), RowEstimator::new(setup));
    let mut add = |commands: Vec<u8>| {
        let rows = estimator.rows(&commands);
        pieces.push(Typed { commands, rows });
        Ok(())
    };
    let language = setup.language();
    if language.protocol(&setup).acknowledgement.is_some() {
        language.split_for_frames(&setup, bytes, &mut add)?;
    } else {
        let mut scanner = RawScanner::new(setup.model, &Options::default());
        split(&setup, bytes.bytes(), &mut scanner, &mut add)?;
    }
    Ok(pieces)
}

/// Divides a file into pieces. A pulse for the drawer is a piece of its own, or is left out.
fn split(
    setup: &Setup,
    bytes: impl Iterator<Item = io::Result<u8>>,
    scanner: &mut RawScanner,
    sink: LineSink,
) -> Result<(), Error> {
    let piece_bytes = (setup.model.buffer_bytes / 4).min(MAX_PIECE_BYTES);
    let mut piece = Vec::new();
    // The bytes so far of the present command, which may have begun in an earlier piece.
    let mut command_bytes = 0;
    for byte in bytes {
        let byte = byte?;
        if !scanner.is_inside_command() {
            command_bytes = 0;
        }
        command_bytes += 1;
        piece.push(byte);
        let token = scanner.push(byte);
        if token == Some(RawToken::Cut)
            && let Some(start) = piece.len().checked_sub(command_bytes)
            && setup.language().is_drawer_pulse(&piece[start..])
        {
            let pulse = piece.split_off(start);
            sink(std::mem::take(&mut piece))?;
            if setup.drawer != Drawer::Never {
                sink(pulse)?;
            }
        } else if piece.len() >= piece_bytes && (token.is_some() || command_bytes >= PULSE_BYTES) {
            sink(std::mem::take(&mut piece))?;
        }
    }
    sink(piece)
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
            // CR and LF bytes are common among a picture's dots, where they end no line.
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
