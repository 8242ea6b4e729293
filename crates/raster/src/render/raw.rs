//! Bytes that are already in the printer's language.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use super::Wire;
use crate::driver::{CR, LF};
use crate::{Error, Limits};

/// Passes the files on unchanged. Their commands are unknown, so the rows of each piece are a guess for pacing.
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
    let piece_bytes = (setup.model.buffer_bytes as u64 / 4).min(256);
    let mut previous = 0;
    for path in (0..copies).flat_map(|_| paths) {
        let mut file = File::open(path)?;
        match file.metadata()?.len() {
            0 => return Err(Error::Empty),
            bytes if bytes > limits.document_bytes() => {
                return Err(Error::DocumentLimit(limits.document_mib));
            }
            _ => wire.next_page(|| crate::driver::ipp144::select(&setup))?,
        }
        let mut piece = Vec::new();
        while file.by_ref().take(piece_bytes).read_to_end(&mut piece)? > 0 {
            let rows = if piece.iter().all(|&byte| byte != 0 && byte != 0xff) {
                let ends_line = |byte: &&u8| {
                    let before = std::mem::replace(&mut previous, **byte);
                    **byte == CR || (**byte == LF && before != CR)
                };
                piece.iter().filter(ends_line).count() as u32 * setup.language().line_rows(&setup)
            } else {
                0
            };
            let rows = rows.max((piece.len() / setup.head.stride()) as u32);
            wire.send(std::mem::take(&mut piece), rows)?;
        }
    }
    wire.send(protocol.early_end, 0)
}
