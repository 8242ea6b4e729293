//! `-o NAME=VALUE`.

use dotline_spooler::OptionMap;

#[derive(clap::Args)]
pub struct JobOptions {
    /// A job option, such as copies=2, print-quality=draft or packing=plain
    #[arg(short = 'o', long = "option", value_name = "NAME=VALUE", value_parser = pair)]
    options: Vec<(String, String)>,
}

impl JobOptions {
    pub fn map(&self) -> OptionMap {
        self.options.iter().cloned().collect()
    }
}

pub fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.trim().into(), value.trim().into()))
}
