//! Keeps a large rendering from taking the last of the disk, which other printers' jobs need.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::platform::free_disk_bytes;

/// What a large rendering leaves free. It is room for dozens of tickets.
const RESERVE_BYTES: u64 = 1 << 20;
/// A rendering of up to this size may use the reserve. That is 20 cm of solid dots.
const SMALL_BYTES: u64 = 128 << 10;

/// A new file that finds the disk full when only the reserve is left.
pub(crate) struct SparingFile {
    file: File,
    folder: PathBuf,
    written: u64,
}

impl SparingFile {
    pub fn create(path: &Path) -> io::Result<Self> {
        Ok(Self {
            file: File::create(path)?,
            folder: path.parent().unwrap_or(path).into(),
            written: 0,
        })
    }
}

impl Write for SparingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = bytes.len() as u64;
        let takes_reserve = |free: u64| free < length + RESERVE_BYTES;
        if self.written + length > SMALL_BYTES
            && free_disk_bytes(&self.folder).is_ok_and(takes_reserve)
        {
            return Err(io::ErrorKind::StorageFull.into());
        }
        let count = self.file.write(bytes)?;
        self.written += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
