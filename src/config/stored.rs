//! The whole configuration: the file, with the web page's changes on top.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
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
    /// Whether `changes` have been fitted to another configuration file, or to another first printer
    /// in it, than they were stored for.
    pub is_refitted: bool,
    /// The page's printers that cannot be served beside the others, as when the file has since been
    /// given their port. They stay in `changes`, and return when they fit again.
    pub left_out: Vec<LeftOut>,
}

#[derive(Clone)]
pub struct LeftOut {
    pub part: Part,
    pub problem: String,
}

impl std::fmt::Display for LeftOut {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { part, problem } = self;
        write!(
            out,
            "{part}, which was set up on the web page, is left out: {problem}"
        )
    }
}

impl Stored {
    pub(super) fn new(path: PathBuf, text: &str, mut changes: PageChanges) -> Result<Self> {
        let file = text.parse()?;
        let has_moved = changes.lie_over_another_than(&path);
        changes.lay_over(&path);
        let has_new_first = changes.keep_default_past_removal(&file);
        let mut stored = Self {
            outdated: changes.drop_outdated(&file),
            is_refitted: has_moved || has_new_first,
            left_out: Vec::new(),
            path,
            file,
            changes,
        };
        stored.left_out = stored.printers_that_clash();
        Ok(stored)
    }

    /// Takes all the page's printers away, and puts back one by one those that fit.
    fn printers_that_clash(&self) -> Vec<LeftOut> {
        let mut without = self.changes.printers();
        if without.is_empty() || self.settings_without(&[]).is_ok() {
            return Vec::new();
        }
        let mut left_out = Vec::new();
        for part in without.clone() {
            without.retain(|other| *other != part);
            if let Err(error) = self.settings_without(&without) {
                without.push(part.clone());
                let problem = format!("{error:#}");
                left_out.push(LeftOut { part, problem });
            }
        }
        left_out
    }

    fn parts_left_out(&self) -> Vec<Part> {
        self.left_out.iter().map(|out| out.part.clone()).collect()
    }

    pub fn leaves_out(&self, part: &Part) -> bool {
        self.parts_left_out().contains(part)
    }

    /// The settings in force. An error is blamed on the file and the web page's changes together.
    pub fn settings(&self) -> Result<Settings> {
        let settings = self.settings_after_change().with_context(|| {
            format!(
                "{} does not agree with the web page's changes in {}",
                self.path.display(),
                self.changes.path().display()
            )
        })?;
        // A printer from the web page is served even if its fallback is missing, since only a
        // running server can mend it.
        for (printer, problem) in settings.missing_fallbacks() {
            let is_on_page = self
                .changes
                .parts()
                .any(|it| *it == Part::Printer(printer.into()));
            ensure!(is_on_page, "{}: {problem}", self.path.display());
        }
        Ok(settings)
    }

    /// The settings in force, for a caller that has just made a change. Any error lies in that
    /// change, so it names neither source.
    pub fn settings_after_change(&self) -> Result<Settings> {
        self.settings_without(&self.parts_left_out())
    }

    fn settings_without(&self, parts: &[Part]) -> Result<Settings> {
        let document = self.changes.applied_to(&self.file, parts)?;
        Settings::read("", document.as_table(), &self.path)
            .map_err(|mistake| anyhow!("{}", mistake.problem))
    }

    pub fn get(&self, part: &Part) -> Option<Value> {
        let document = self.changes.applied_to(&self.file, &self.parts_left_out());
        part.value_in(&document.ok()?)
    }

    pub fn is_in_file(&self, part: &Part) -> bool {
        part.value_in(&self.file).is_some()
    }

    /// Changes a part as the web page does. `None` removes it.
    pub fn set(&mut self, part: Part, value: Option<Value>) {
        self.left_out.retain(|out| out.part != part);
        self.changes.set(part, value, &self.file);
    }

    /// Whether the printer of this name is the default.
    pub fn is_default(&self, name: &str) -> bool {
        self.get(&Part::DefaultPrinter)
            .is_some_and(|first| first == name)
    }

    /// The file's own `listen` is used again if it is as open or closed as is wanted.
    pub fn set_loopback_only(&mut self, is_loopback_only: bool) -> Result<()> {
        self.changes.forget(&Part::Listen);
        let listen = self.settings_after_change()?.server.listen;
        if listen.ip().is_loopback() != is_loopback_only {
            // Commands go on calling the file's address, so the server must still answer there.
            let ip: IpAddr = match is_loopback_only {
                true => Ipv4Addr::LOCALHOST.into(),
                false if listen.is_ipv6() => Ipv6Addr::UNSPECIFIED.into(),
                false => Ipv4Addr::UNSPECIFIED.into(),
            };
            let address = SocketAddr::from((ip, listen.port()));
            self.set(Part::Listen, Some(address.to_string().into()));
        }
        Ok(())
    }
}
