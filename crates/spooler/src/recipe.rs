//! What a job is rendered for, in the form in which it is stored and handed to the renderer.

use std::collections::BTreeMap;

use dotline_raster::{Model, Options};
use serde::{Deserialize, Serialize};

/// Job options by name, as `-o` takes them.
pub type OptionMap = BTreeMap<String, String>;

/// The option that chooses one of the printers on a shared serial line.
pub(crate) const ADDRESS: &str = "address";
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
    pub fn resolve(&self) -> Result<(&'static Model, Options), dotline_raster::Error> {
        Ok((Model::find(&self.model)?, Options::parse(&self.options)?))
    }
}

/// The options of a job that prints again. A sale opens the cash drawer once.
pub(crate) fn without_drawer(mut options: OptionMap) -> OptionMap {
    options.insert("drawer".into(), "never".into());
    options
}
