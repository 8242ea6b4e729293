//! The whole configuration: the file, with the web page's changes on top.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use serde_json::Value;
use toml_edit::DocumentMut;

use super::{PageChanges, Part, Settings};

#[derive(Clone)]
pub struct Stored {
    path: PathBuf,
    /// It is valid by itself.
    file: DocumentMut,
    pub changes: PageChanges,
    /// The parts in which the file has won over a change, which is no longer in `changes`.
    pub outdated: Vec<Part>,
}

impl Stored {
    pub(super) fn new(path: PathBuf, text: &str, mut changes: PageChanges) -> Result<Self> {
        let file = text.parse()?;
        Ok(Self {
            outdated: changes.drop_outdated(&file),
            path,
            file,
            changes,
        })
    }

    /// The settings in force. A mistake is put down to the two sources together.
    pub fn settings(&self) -> Result<Settings> {
        self.settings_after_change().with_context(|| {
            format!(
                "{} does not agree with the web page's changes in {}",
                self.path.display(),
                self.changes.path().display()
            )
        })
    }

    /// The same, for a caller that has made the change which any mistake is in.
    pub fn settings_after_change(&self) -> Result<Settings> {
        let document = self.changes.applied_to(&self.file)?;
        Settings::read("", document.as_table(), &self.path)
            .map_err(|mistake| anyhow!("{}", mistake.problem))
    }

    pub fn get(&self, part: &Part) -> Option<Value> {
        part.value_in(&self.changes.applied_to(&self.file).ok()?)
    }

    pub fn is_in_file(&self, part: &Part) -> bool {
        part.value_in(&self.file).is_some()
    }

    /// Changes a part as the web page does. `None` removes it.
    pub fn set(&mut self, part: Part, value: Option<Value>) {
        self.changes.set(part, value, &self.file);
    }

    /// The file's own `listen` is used again if it is as open or closed as is wanted.
    pub fn set_loopback_only(&mut self, is_loopback_only: bool) -> Result<()> {
        self.changes.forget(&Part::Listen);
        let listen = self.settings_after_change()?.server.listen;
        if listen.ip().is_loopback() != is_loopback_only {
            let ip = match is_loopback_only {
                true => Ipv4Addr::LOCALHOST,
                false => Ipv4Addr::UNSPECIFIED,
            };
            let address = SocketAddr::from((ip, listen.port()));
            self.set(Part::Listen, Some(address.to_string().into()));
        }
        Ok(())
    }
}
