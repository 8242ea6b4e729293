//! `dotline add`.

use anyhow::{Result, ensure};
use dotline_raster::Model;
use dotline_spooler::{Device, PrinterConfig};
use toml_edit::{DocumentMut, InlineTable, Table, value};

use crate::config::Location;
use crate::job_options::JobOptions;

#[derive(clap::Args)]
pub struct Args {
    /// The printer's name in its URLs
    name: String,
    /// Its model, as `dotline models` lists it
    #[arg(long, value_name = "ID", value_parser = Model::find)]
    model: &'static Model,
    /// Where it is, such as serial:/dev/ttyUSB0?baud=38400&flow=hard or serial:COM3
    #[arg(long, value_name = "URI")]
    device: Device,
    /// Its address on a shared serial line
    #[arg(long, value_name = "N")]
    address: Option<u8>,
    #[command(flatten)]
    options: JobOptions,
    /// What people call it
    #[arg(long, value_name = "TEXT")]
    description: Option<String>,
    /// Where people find it
    #[arg(long = "location", value_name = "TEXT")]
    place: Option<String>,
    /// Take jobs that are already in its language
    #[arg(long)]
    raw: bool,
    /// Also take jobs on this TCP port, such as 9100
    #[arg(long, value_name = "PORT")]
    raw_port: Option<u16>,
    #[command(flatten)]
    location: Location,
}

pub fn run(args: &Args) -> Result<()> {
    let mut options = args.options.map();
    if let Some(address) = args.address {
        options.insert("address".into(), address.to_string());
    }
    let printer = PrinterConfig::new(&args.name, args.model, args.device.clone(), options)?;
    args.location.edit(|text| {
        let exists = text
            .parse::<DocumentMut>()?
            .get("printers")
            .is_some_and(|all| all.get(&args.name).is_some());
        ensure!(
            !exists,
            "there is a printer {0} already; `dotline remove {0}` makes room",
            args.name
        );
        let gap = if text.trim().is_empty() { "" } else { "\n\n" };
        Ok(format!(
            "{}{gap}[printers.{}]\n{}",
            text.trim_end(),
            args.name,
            table(args)
        ))
    })?;
    outln!(
        "Added {} to {} ({}).",
        args.name,
        args.location.path().display(),
        printer.line_settings()
    );
    outln!(
        "A running server picks it up. Try `dotline test-page {}`.",
        args.name
    );
    Ok(())
}

fn table(args: &Args) -> Table {
    let options: InlineTable = args.options.map().into_iter().collect();
    let keys = [
        ("model", Some(value(args.model.id))),
        ("device", Some(value(args.device.to_string()))),
        ("address", args.address.map(i64::from).map(value)),
        (
            "options",
            Some(options)
                .filter(|options| !options.is_empty())
                .map(value),
        ),
        ("description", args.description.as_ref().map(value)),
        ("location", args.place.as_ref().map(value)),
        ("raw", args.raw.then(|| value(true))),
        ("raw-port", args.raw_port.map(i64::from).map(value)),
    ];
    keys.into_iter()
        .filter_map(|(key, item)| Some((key, item?)))
        .collect()
}
