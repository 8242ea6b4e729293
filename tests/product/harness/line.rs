//! An emulated printer on a pty.

use std::path::PathBuf;

use dotline_emulator::Settings;

use super::{Bench, Rows, Server, Wire, paper_of, printer};

/// A pty's place, and a printer on it.
pub struct Line {
    pub bench: Bench,
    pub link: PathBuf,
    _folder: tempfile::TempDir,
}

impl Line {
    pub fn with(model: &str, settings: &[Settings]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let link = folder.path().join("tty");
        Self {
            bench: Bench::new(model, settings, Some(Wire::pty(&link))),
            link,
            _folder: folder,
        }
    }

    /// An IPP 144 with XON/XOFF, and a buffer so small that a sender that ignores XOFF overruns it.
    pub fn new() -> Self {
        Self::with(
            "ipp144",
            &[Settings {
                xon_xoff: true,
                buffer_bytes: Some(3072),
                ..Settings::default()
            }],
        )
    }

    pub fn device(&self, query: &str) -> String {
        format!("serial:{}?{query}", self.link.display())
    }

    pub fn serve(&self, more: &str) -> Server {
        Server::start(&(printer("panel", "ipp144", &self.device("baud=38400&flow=soft")) + more))
    }
}

/// The ink that a document gives on the printer of [`Line::new`].
pub fn page(document: &[u8]) -> Rows {
    paper_of("ipp144", &[], document)
}
