//! `file:`, which is appended to.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Link;

pub(super) struct FileLink {
    path: PathBuf,
    /// Closed between jobs, so that the file can be moved away or removed.
    file: Option<File>,
}

fn append_to(path: &Path) -> io::Result<File> {
    let file = File::options().create(true).append(true).open(path);
    file.map_err(|error| {
        io::Error::other(format!(
            "The file {} cannot be written: {error}",
            path.display()
        ))
    })
}

impl FileLink {
    pub fn open(path: &Path) -> io::Result<Self> {
        append_to(path).map(|_| Self {
            path: path.into(),
            file: None,
        })
    }
}

impl Link for FileLink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let file = self.file.take().map_or_else(|| append_to(&self.path), Ok)?;
        self.file.insert(file).write(bytes)
    }

    fn all_sent(&mut self) -> io::Result<()> {
        self.file = None;
        Ok(())
    }
}
