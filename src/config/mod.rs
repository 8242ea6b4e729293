//! The configuration: where it is, what it says, and how it is changed.

mod file;
mod page_changes;
mod places;
mod raw_port;
mod section;
mod settings;
mod stored;
#[cfg(test)]
mod tests;
mod webhooks;

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};

pub use file::without_printer;
pub use page_changes::{PageChanges, Part};
#[cfg(windows)]
pub use places::{SERVICE_HOME, program_data, system_program};
pub use raw_port::RawPort;
pub use settings::{PRINTER_KEYS, Settings, listen_address};
pub use stored::Stored;

pub const DEFAULT_LISTEN: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 8631);

/// How to run a command with the rights that a service's files need.
pub const AS_ADMIN: &str = if cfg!(windows) {
    "as administrator"
} else {
    "with sudo"
};

#[derive(Clone, clap::Args)]
pub struct Location {
    /// The configuration file [default: ~/.config/dotline/dotline.toml, /etc/dotline/dotline.toml,
    /// or %ProgramData%\dotline\dotline.toml]
    #[arg(long, value_name = "FILE", env = "DOTLINE_CONFIG")]
    pub config: Option<PathBuf>,
}

/// Where a command finds the changes that were made on the web page.
#[derive(clap::Args)]
pub struct StateFolder {
    /// The server's state folder, which holds what was set on its web page [default: the
    /// configuration's]
    #[arg(long, value_name = "DIR", env = "DOTLINE_STATE_DIR")]
    state_dir: Option<PathBuf>,
}

pub fn is_permission_denied(error: &anyhow::Error) -> bool {
    let cause = error.downcast_ref::<std::io::Error>();
    cause.is_some_and(|cause| cause.kind() == std::io::ErrorKind::PermissionDenied)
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

    /// Reads the settings of the file alone. Only a file that was named must exist.
    pub fn load(&self) -> Result<Settings> {
        self.parse(&self.read(self.config.is_none())?.text)
    }

    /// Reads the whole configuration of a server, which may have been given its state folder.
    pub fn load_for_server(&self, state_dir: Option<&Path>) -> Result<Stored> {
        self.load_with_all_changes(self.config.is_none(), state_dir)
    }

    /// Reads the whole configuration of the running server that has this file and state folder.
    pub fn load_of_running_server(file: PathBuf, state_dir: &Path) -> Result<Stored> {
        Self { config: Some(file) }.load_with_all_changes(true, Some(state_dir))
    }

    fn load_with_all_changes(
        &self,
        may_be_missing: bool,
        state_dir: Option<&Path>,
    ) -> Result<Stored> {
        let text = self.read(may_be_missing)?.text;
        let settings = self.parse(&text)?;
        let changes = PageChanges::read(state_dir.unwrap_or(&settings.server.state_dir))?;
        Stored::new(self.path(), &text, changes)
    }

    /// Reads the whole configuration, for a command that runs beside the server.
    pub fn load_with(&self, state: &StateFolder) -> Result<Stored> {
        let text = self.read(self.config.is_none())?.text;
        let changes = self.page_changes(&self.parse(&text)?, state)?;
        Stored::new(self.path(), &text, changes)
    }

    /// A user who may not read the state folder can still work on the file. And work on another
    /// file than the server's leaves the server's changes alone.
    fn page_changes(&self, settings: &Settings, state: &StateFolder) -> Result<PageChanges> {
        let service = places::service_state(&self.path()).filter(|_| !settings.names_state_dir);
        let folder = state.state_dir.as_ref().or(service.as_ref());
        let folder = folder.unwrap_or(&settings.server.state_dir);
        match PageChanges::read(folder) {
            Err(error) if is_permission_denied(&error) => Ok(PageChanges::none(folder)),
            Ok(changes) if changes.lie_over_another_than(&self.path()) => {
                Ok(PageChanges::none(folder))
            }
            read => read,
        }
    }

    /// Rewrites the file's text, if what results is a valid configuration. The file then wins over
    /// what the web page has set for `part`.
    ///
    /// `change` is given the text, and the whole configuration if the file is valid as it is.
    pub fn edit(
        &self,
        state: &StateFolder,
        part: Option<Part>,
        change: impl FnOnce(&str, Option<&Stored>) -> Result<String>,
    ) -> Result<()> {
        let (path, mut file) = (self.path(), self.read(true)?);
        // Only wrong syntax stops an edit here, since the edit may be what mends another mistake.
        if let Err(error) = toml_edit::Document::parse(&file.text) {
            return Err(self.report(&section::Mistake::in_syntax(&file.text, &error)));
        }
        let stored = |text: &str, settings: &Settings| {
            Stored::new(path.clone(), text, self.page_changes(settings, state)?)
        };
        let valid = self.parse(&file.text);
        let before = valid.as_ref().ok().map(|valid| stored(&file.text, valid));
        let before = before.transpose()?;
        let changed = match change(&file.text, before.as_ref()) {
            Ok(changed) => changed,
            // A mistake in the file hides the web page's printers, so it may be the true cause.
            Err(error) => return Err(valid.err().unwrap_or(error)),
        };
        let mut after = match Settings::parse(&changed, &path) {
            Ok(settings) => stored(&changed, &settings)?,
            // A mistake that was there before is reported with its line in the file.
            Err(mistake) => return Err(valid.err().unwrap_or(anyhow!("{}", mistake.problem))),
        };
        let was_on_page = part.as_ref().is_some_and(|part| after.changes.forget(part));
        after.settings()?;
        for out in &after.left_out {
            let was_served = before
                .as_ref()
                .is_some_and(|before| !before.leaves_out(&out.part));
            ensure!(
                !was_served || part.as_ref() == Some(&out.part),
                "{}",
                out.problem
            );
        }
        if changed != file.text {
            file.text = changed;
            crate::stream::replace(&path, &file.encode()).with_context(|| {
                let path = path.display();
                format!("cannot write {path}; run this as its owner, or give --config")
            })?;
        }
        if was_on_page || !after.outdated.is_empty() {
            after.changes.save()?;
        }
        Ok(())
    }

    fn read(&self, may_be_missing: bool) -> Result<file::TextFile> {
        let path = self.path();
        let bytes = match std::fs::read(&path) {
            Err(error) if may_be_missing && error.kind() == std::io::ErrorKind::NotFound => {
                Vec::new()
            }
            Err(error) if error.kind() == std::io::ErrorKind::PermissionDenied => {
                let path = path.display();
                return Err(error).context(format!(
                    "cannot read the configuration {path}; run this as its owner, or {AS_ADMIN}"
                ));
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
