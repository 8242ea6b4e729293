//! What was changed on the web page. It is kept in the state folder, because a service may not
//! write its configuration file.
//!
//! The later change wins. So each change records what the file said when it was made, and holds
//! only while the file still says that.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use toml_edit::{DocumentMut, Item};

const FILE_NAME: &str = "settings.json";
/// Each format has only added parts, so the earlier ones are read as they are.
const FORMAT: u32 = 3;

/// A part of the configuration that is changed as a whole.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Part {
    Listen,
    AdminPassword,
    AllowOrigins,
    AnnounceMopria,
    Webhooks,
    /// Which printer comes first. Its value is that printer's name.
    DefaultPrinter,
    Printer(String),
}

impl PartialEq for Part {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Printer(own), Self::Printer(other)) => own.eq_ignore_ascii_case(other),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

impl std::fmt::Display for Part {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Printer(name) => write!(out, "the printer {name}"),
            Self::DefaultPrinter => write!(out, "which printer is the default"),
            _ => write!(out, "`{}`", self.key()),
        }
    }
}

impl Part {
    fn key(&self) -> &str {
        match self {
            Self::Listen => "listen",
            Self::AdminPassword => "admin-password",
            Self::AllowOrigins => "allow-origins",
            Self::Webhooks => "webhooks",
            Self::AnnounceMopria => "announce-mopria",
            Self::DefaultPrinter => "printers",
            Self::Printer(name) => name,
        }
    }

    /// What `document` says of this part, without its comments and its spelling.
    pub(super) fn value_in(&self, document: &DocumentMut) -> Option<Value> {
        if *self == Self::DefaultPrinter {
            let (first, _) = document.get("printers")?.as_table_like()?.iter().next()?;
            return Some(first.into());
        }
        let whole: Value = toml_edit::de::from_document(document.clone()).ok()?;
        let table = match self {
            Self::Printer(_) => whole.get("printers")?,
            _ => &whole,
        };
        let mut entries = table.as_object()?.iter();
        let (_, value) = entries.find(|(key, _)| key.eq_ignore_ascii_case(self.key()))?;
        Some(value.clone())
    }

    /// A printer that is there already keeps its place, since the first one is the default.
    fn set_in(&self, document: &mut DocumentMut, value: Option<&Value>) -> Result<()> {
        let table = match self {
            Self::Printer(_) => document.entry("printers").or_insert_with(toml_edit::table),
            _ => document.as_item_mut(),
        };
        let table = table.as_table_like_mut();
        let table = table.context("`printers` must be a table")?;
        let found = table
            .iter()
            .find(|(key, _)| key.eq_ignore_ascii_case(self.key()));
        let key = found.map_or(self.key(), |(key, _)| key).to_owned();
        match value {
            Some(value) => {
                let value = value.serialize(toml_edit::ser::ValueSerializer::new())?;
                table.insert(&key, Item::Value(value))
            }
            None => table.remove(&key),
        };
        Ok(())
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct Change {
    part: Part,
    /// `None` removes the part.
    value: Option<Value>,
    /// What the configuration file said of the part.
    replaces: Option<Value>,
}

#[derive(Deserialize)]
struct Format {
    format: u32,
}

#[derive(Default, Serialize, Deserialize)]
struct Saved {
    format: u32,
    #[serde(default)]
    file: Option<String>,
    #[serde(default)]
    changes: Vec<Change>,
}

#[derive(Clone)]
pub struct PageChanges {
    path: PathBuf,
    /// The configuration file that the changes lie over.
    file: Option<String>,
    changes: Vec<Change>,
}

impl PageChanges {
    pub fn path_in(state_dir: &Path) -> PathBuf {
        state_dir.join(FILE_NAME)
    }

    pub(super) fn none(state_dir: &Path) -> Self {
        Self {
            path: Self::path_in(state_dir),
            file: None,
            changes: Vec::new(),
        }
    }

    pub(super) fn read(state_dir: &Path) -> Result<Self> {
        let path = Self::path_in(state_dir);
        let read = || {
            let bytes = match std::fs::read(&path) {
                Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Saved::default()),
                // The job store says better what is wrong with such a state folder.
                Err(error) if error.kind() == ErrorKind::NotADirectory => {
                    return Ok(Saved::default());
                }
                read => read?,
            };
            let text = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes);
            let damaged = "it is damaged; mend it, or delete it to lose those changes";
            // A newer format may have parts that this version cannot read.
            let Format { format } = serde_json::from_slice(text).context(damaged)?;
            ensure!(format <= FORMAT, "a newer dotline has written it");
            serde_json::from_slice(text).context(damaged)
        };
        let Saved { file, changes, .. } = read()
            .with_context(|| format!("cannot read the web page's changes in {}", path.display()))?;
        Ok(Self {
            path,
            file,
            changes,
        })
    }

    /// Whether the changes were made while the server had another configuration file.
    pub(super) fn lie_over_another_than(&self, file: &Path) -> bool {
        let is_another = |own: &String| full_name(Path::new(own)) != full_name(file);
        self.file.as_ref().is_some_and(is_another)
    }

    pub(super) fn lay_over(&mut self, file: &Path) {
        self.file = Some(full_name(file));
    }

    pub fn save(&self) -> Result<()> {
        let saved = Saved {
            format: FORMAT,
            file: self.file.clone(),
            changes: self.changes.clone(),
        };
        let text = serde_json::to_string_pretty(&saved)? + "\n";
        crate::stream::replace_privately(&self.path, text.as_bytes())
            .with_context(|| format!("cannot write {}", self.path.display()))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.changes.iter().map(|change| &change.part)
    }

    /// Keeps the default printer that was chosen on the web page when the file's first printer is
    /// removed, since a removal is no choice of another default. Returns whether anything changed.
    pub(super) fn keep_default_past_removal(&mut self, file: &DocumentMut) -> bool {
        for change in &mut self.changes {
            if change.part == Part::DefaultPrinter
                && let Some(Value::String(first)) = &change.replaces
                && Part::Printer(first.clone()).value_in(file).is_none()
            {
                change.replaces = change.part.value_in(file);
                return true;
            }
        }
        false
    }

    /// Drops the changes of parts that `file` has changed since, and gives those parts.
    pub(super) fn drop_outdated(&mut self, file: &DocumentMut) -> Vec<Part> {
        let is_outdated = |change: &mut Change| change.part.value_in(file) != change.replaces;
        let outdated = self.changes.extract_if(.., is_outdated);
        outdated.map(|change| change.part).collect()
    }

    /// Leaves a part to the file again. It tells whether the page had changed it.
    pub fn forget(&mut self, part: &Part) -> bool {
        let before = self.changes.len();
        self.changes.retain(|change| change.part != *part);
        self.changes.len() < before
    }

    pub(super) fn set(&mut self, part: Part, value: Option<Value>, file: &DocumentMut) {
        let replaces = part.value_in(file);
        if value == replaces {
            self.forget(&part);
        } else if let Some(change) = self.changes.iter_mut().find(|change| change.part == part) {
            change.value = value;
        } else {
            self.changes.push(Change {
                part,
                value,
                replaces,
            });
        }
    }

    /// The printers that the page has added or changed, as opposed to removed.
    pub(super) fn printers(&self) -> Vec<Part> {
        let mut printers = Vec::new();
        for change in &self.changes {
            if matches!(change.part, Part::Printer(_)) && change.value.is_some() {
                printers.push(change.part.clone());
            }
        }
        printers
    }

    /// The file with the changes, except that the changed parts in `without` are removed.
    pub(super) fn applied_to(&self, file: &DocumentMut, without: &[Part]) -> Result<DocumentMut> {
        let mut document = file.clone();
        let mut default = None;
        for Change { part, value, .. } in &self.changes {
            let value = value.as_ref().filter(|_| !without.contains(part));
            match part {
                Part::DefaultPrinter => default = value.and_then(Value::as_str),
                _ => part.set_in(&mut document, value)?,
            }
        }
        if let Some(name) = default {
            put_first(&mut document, name);
        }
        Ok(document)
    }
}

/// Moves all other printers behind the one of this name, and keeps their order.
fn put_first(document: &mut DocumentMut, name: &str) {
    let printers = document.as_table_mut().get_mut("printers");
    let Some(printers) = printers.and_then(Item::as_table_like_mut) else {
        return;
    };
    let names: Vec<String> = printers.iter().map(|(name, _)| name.into()).collect();
    for other in names {
        if !other.eq_ignore_ascii_case(name)
            && let Some(printer) = printers.remove(&other)
        {
            printers.insert(&other, printer);
        }
    }
}

/// One spelling for all the paths of a file, which need not exist.
fn full_name(file: &Path) -> String {
    let full = file.canonicalize().or_else(|_| std::path::absolute(file));
    full.as_deref().unwrap_or(file).display().to_string()
}
