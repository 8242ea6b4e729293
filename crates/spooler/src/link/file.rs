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
    let is_device = is_among_devices(path);
    let file = File::options().create(!is_device).append(true).open(path);
    file.map_err(|error| {
        let path = path.display();
        io::Error::other(if is_device && error.kind() == io::ErrorKind::NotFound {
            format!(
                "The device {path} is missing, and no file is made under /dev. For a printer, \
                 use usb: or serial: (see `dotline ports`)"
            )
        } else {
            format!("The file {path} cannot be written: {error}")
        })
    })
}

/// Whether `path` leads under `/dev`. A new file there would swallow the jobs of an unplugged
/// printer, and occupy its device name. `/dev/shm` is excepted, as it holds ordinary files.
fn is_among_devices(path: &Path) -> bool {
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path).unwrap_or(path.into());
    for _ in 0..MOST_LINKS {
        match path.read_link() {
            Ok(target) => path = path.with_file_name(target),
            Err(_) => break,
        }
    }
    let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
    let place = folder.unwrap_or(path);
    cfg!(unix) && place.starts_with("/dev") && !place.starts_with("/dev/shm")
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

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn every_way_into_dev_is_known() {
        let folder = tempfile::tempdir().unwrap();
        let own = |name: &str| folder.path().join(name);
        for (link, target) in [
            ("devices", "/dev"),
            ("till", "devices/lp9"),
            ("loop", "loop"),
        ] {
            std::os::unix::fs::symlink(target, own(link)).unwrap();
        }
        for path in ["/dev/lp9", "/dev/usb/lp9", "//dev/./lp9", "/etc/../dev/lp9"] {
            assert!(is_among_devices(Path::new(path)), "{path}");
        }
        assert!(is_among_devices(&own("devices/lp9")) && is_among_devices(&own("till")));
        assert!(!is_among_devices(&own("loop")) && !is_among_devices(&own("wire.bin")));
        for path in ["/dev/shm/wire.bin", "/devices/lp9", "dev/lp9"] {
            assert!(!is_among_devices(Path::new(path)), "{path}");
        }
    }
}
