//! What a power cut would leave of the jobs' files.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub(super) struct SyncedFiles {
    /// A file is renamed after it is synced, so it is known by its content.
    contents: Vec<Vec<u8>>,
    names: HashSet<PathBuf>,
}

fn files_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    folder
        .read_dir()
        .into_iter()
        .flatten()
        .map(|file| file.unwrap().path())
}

impl SyncedFiles {
    pub fn note_content(&mut self, file: &Path) {
        self.contents.push(fs::read(file).unwrap());
    }

    pub fn note_names(&mut self, folder: &Path) {
        self.names = files_in(folder).collect();
    }

    /// Removes each file whose name is not synced, and cuts the others back to their synced part.
    pub fn lose_the_rest(&self, folder: &Path) {
        for file in files_in(folder) {
            if !self.names.contains(&file) {
                fs::remove_file(file).unwrap();
                continue;
            }
            let content = fs::read(&file).unwrap();
            let synced = self
                .contents
                .iter()
                .filter(|part| content.starts_with(part));
            let length = synced.map(Vec::len).max().unwrap_or(0);
            fs::write(file, &content[..length]).unwrap();
        }
    }
}
