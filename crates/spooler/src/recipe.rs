//! What a job is rendered for, in the form in which it is stored and handed to the renderer.

use std::collections::BTreeMap;

use dotline_raster::{Model, OptionKind, OptionSpec, Options};
use serde::{Deserialize, Serialize};

/// Job options by name, as `-o` takes them.
pub type OptionMap = BTreeMap<String, String>;

/// The option that chooses one of the printers on a shared serial line.
pub(crate) const ADDRESS: &str = "address";
/// The option that has the lines of a stream dated.
pub(crate) const STAMP_LINES: &str = "stamp-lines";
/// The option that is a secret. It is kept apart from the others, and joins them only for the
/// renderer.
pub(crate) const DOCUMENT_PASSWORD: &str = "document-password";

/// A model, and a job's options on top of its printer's. A job is rendered again when its recipe
/// changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Recipe {
    pub model: String,
    pub options: OptionMap,
    /// The lines that print before the job.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub heading: String,
}

impl Recipe {
    /// The same with a checksum for each text. A logo is too large to be stored with every job.
    pub fn abridged(mut self) -> Self {
        for (name, value) in &mut self.options {
            if is_text(name) && !value.is_empty() {
                let mut checksum = flate2::Crc::new();
                checksum.update(value.as_bytes());
                *value = format!("{:08x}", checksum.sum());
            }
        }
        self
    }

    pub fn resolve(&self) -> Result<(&'static Model, Options), dotline_raster::Error> {
        Ok((Model::find(&self.model)?, Options::parse(&self.options)?))
    }
}

/// Whether an option is a header or a footer.
pub(crate) fn is_text(option: &str) -> bool {
    OptionSpec::find(option).is_some_and(|spec| spec.kind == OptionKind::Text)
}

/// The options of a job that prints again. A sale opens the cash drawer once.
pub(crate) fn without_drawer(mut options: OptionMap) -> OptionMap {
    options.insert("drawer".into(), "never".into());
    options
}
