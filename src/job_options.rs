//! `-o NAME=VALUE`.

use std::path::Path;

use dotline_raster::{OptionScope, OptionSpec, names_table};
use dotline_spooler::OptionMap;

#[derive(Clone, clap::Args)]
pub struct JobOptions {
    /// A job option, such as copies=2 or print-quality=draft; --help lists them all
    #[arg(
        short = 'o',
        long = "option",
        value_name = "NAME=VALUE",
        value_parser = pair,
        long_help = long_help()
    )]
    options: Vec<(String, String)>,
}

impl JobOptions {
    pub fn map(&self) -> OptionMap {
        self.options.iter().cloned().collect()
    }

    /// The options, with `markup=csv` as the default if the file's name is that of a table.
    pub fn map_for(&self, file: &Path) -> OptionMap {
        let mut options = self.map();
        if names_table(&file.to_string_lossy()) {
            options.entry("markup".into()).or_insert("csv".into());
        }
        options
    }
}

/// Reads `NAME=VALUE`. Spaces round the value are dropped, unless they are part of a secret.
pub fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    let name = name.trim();
    let is_secret = OptionSpec::find(name).is_some_and(OptionSpec::is_secret);
    let value = if is_secret { value } else { value.trim() };
    Ok((name.into(), value.into()))
}

fn long_help() -> String {
    let mut help = String::from("An option; give -o once for each");
    for (scope, heading) in [
        (OptionScope::Job, "Job options:"),
        (OptionScope::Printer, "Settings of the printer:"),
    ] {
        help += &format!("\n\n{heading}");
        for spec in OptionSpec::all().iter().filter(|spec| spec.scope == scope) {
            help += &format!("\n  {}: {}", spec.name, spec.kind);
            if let Some(default) = spec.default_value() {
                help += &format!(" [default: {default}]");
            }
            help += &format!("\n      {}", spec.help);
        }
    }
    help
}
