//! The configuration file: where it is, what it says, and how it is changed.

mod file;
mod places;
mod section;
mod settings;
#[cfg(test)]
mod tests;

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};

pub use file::without_printer;
#[cfg(windows)]
pub use places::{SERVICE_HOME, program_data};
pub use settings::{Settings, listen_address};

pub const DEFAULT_LISTEN: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 8631);

#[derive(Clone, clap::Args)]
pub struct Location {
    /// The configuration file [default: ~/.config/dotline/dotline.toml, /etc/dotline/dotline.toml,
    /// or %ProgramData%\dotline\dotline.toml]
    #[arg(long, value_name = "FILE", env = "DOTLINE_CONFIG")]
    pub config: Option<PathBuf>,
}

impl Default for Location {
    fn default() -> Self {
        Self {
            config: std::env::var_os("DOTLINE_CONFIG").map(PathBuf::from),
        }
    }
}

impl Location {
    pub fn path(&self) -> PathBuf {
        self.config.clone().unwrap_or_else(places::config)
    }

    /// Reads the settings. Only a file that was named must exist.
    pub fn load(&self) -> Result<Settings> {
        self.parse(&self.read(self.config.is_none())?.text)
    }

    /// Rewrites the file's text, if what results is a valid configuration.
    pub fn edit(&self, change: impl FnOnce(&str) -> Result<String>) -> Result<()> {
        let (path, mut file) = (self.path(), self.read(true)?);
        // Only wrong syntax stops an edit here, since the edit may be what mends another mistake.
        if let Err(error) = toml_edit::Document::parse(&file.text) {
            return Err(self.report(&section::Mistake::in_syntax(&file.text, &error)));
        }
        let changed = change(&file.text)?;
        if let Err(mistake) = Settings::parse(&changed, &path) {
            // A mistake that was there before is reported with its line in the file.
            self.parse(&file.text)?;
            return Err(anyhow!("{}", mistake.problem));
        }
        file.text = changed;
        crate::stream::replace(&path, &file.encode()).with_context(|| {
            format!(
                "cannot write {}; run this as its owner, or give --config",
                path.display()
            )
        })
    }

    fn read(&self, may_be_missing: bool) -> Result<file::TextFile> {
        let path = self.path();
        let bytes = match std::fs::read(&path) {
            Err(error) if may_be_missing && error.kind() == std::io::ErrorKind::NotFound => {
                Vec::new()
            }
            read => {
                read.with_context(|| format!("cannot read the configuration {}", path.display()))?
            }
        };
        file::TextFile::decode(&bytes).map_err(|mistake| self.report(&mistake))
    }

    fn parse(&self, text: &str) -> Result<Settings> {
        Settings::parse(text, &self.path()).map_err(|mistake| self.report(&mistake))
    }

    fn report(&self, mistake: &section::Mistake) -> anyhow::Error {
        anyhow!(
            "{}, line {}: {}",
            self.path().display(),
            mistake.line,
            mistake.problem
        )
    }
}
