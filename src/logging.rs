//! The server's log.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use anyhow::Context;
use tracing_subscriber::fmt::writer::BoxMakeWriter;

const FILE_BYTES: u64 = 10 << 20;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(Clone, clap::Args)]
#[group(id = "logging")]
pub struct Args {
    /// The least that is logged: error, warn, info or debug
    #[arg(
        long,
        value_name = "LEVEL",
        default_value = "info",
        env = "DOTLINE_LOG_LEVEL"
    )]
    log_level: tracing::Level,
    /// The form of a log line
    #[arg(
        long,
        value_name = "FORMAT",
        default_value = "text",
        env = "DOTLINE_LOG_FORMAT"
    )]
    log_format: Format,
    /// Log to this file, which becomes FILE.old at 10 MiB [default: standard error]
    #[arg(long, value_name = "FILE")]
    pub log_file: Option<PathBuf>,
}

pub fn start(args: &Args) -> anyhow::Result<()> {
    let writer = match &args.log_file {
        Some(path) => BoxMakeWriter::new(Mutex::new(
            LogFile::open(path)
                .with_context(|| format!("cannot write the log {}", path.display()))?,
        )),
        None => BoxMakeWriter::new(io::stderr),
    };
    let has_colours = cfg!(unix) && args.log_file.is_none() && io::stderr().is_terminal();
    let log = tracing_subscriber::fmt()
        .with_max_level(args.log_level)
        .with_target(false)
        .log_internal_errors(false);
    match args.log_format {
        Format::Text => log.with_ansi(has_colours).with_writer(writer).init(),
        Format::Json => log.json().flatten_event(true).with_writer(writer).init(),
    }
    Ok(())
}

struct LogFile {
    path: PathBuf,
    file: File,
}

impl LogFile {
    fn open(path: &Path) -> io::Result<Self> {
        path.parent().map(std::fs::create_dir_all).transpose()?;
        Ok(Self {
            path: path.into(),
            file: File::options().create(true).append(true).open(path)?,
        })
    }
}

impl Write for LogFile {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        if self.file.metadata()?.len() > FILE_BYTES
            && std::fs::rename(&self.path, self.path.with_added_extension("old")).is_ok()
        {
            *self = Self::open(&self.path)?;
        }
        self.file.write(line)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_log_is_moved_aside() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("logs/dotline.log");
        let mut log = LogFile::open(&path).unwrap();
        log.write_all(&vec![b'.'; FILE_BYTES as usize + 1]).unwrap();
        log.write_all(b"next").unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), b"next");
        assert_eq!(
            folder
                .path()
                .join("logs/dotline.log.old")
                .metadata()
                .unwrap()
                .len(),
            FILE_BYTES + 1
        );
    }
}
