//! `dotline add`.

use anyhow::{Result, ensure};
use dotline_raster::Model;
use dotline_spooler::{Device, PrinterConfig};
use toml_edit::{DocumentMut, InlineTable, Table, value};

use crate::config::{Location, Part, RawPort, StateFolder, Stored};
use crate::job_options::JobOptions;

#[derive(clap::Args)]
pub struct Args {
    /// The printer's name in its URLs
    name: String,
    /// Its model, as `dotline models` lists it
    #[arg(long, value_name = "ID", value_parser = Model::find)]
    model: &'static Model,
    /// Where it is, such as serial:/dev/ttyUSB0?baud=38400&flow=hard, serial:COM3 or
    /// tcp://192.0.2.7
    #[arg(long, value_name = "URI")]
    device: Device,
    /// Its address on a shared serial line
    #[arg(long, value_name = "N")]
    address: Option<u8>,
    /// The dots across an ESC/POS head [default: the model's]
    #[arg(long, value_name = "N")]
    dots: Option<u16>,
    /// Ask an ESC/POS printer for its state [default: true on tcp:// and usb:]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    status: Option<bool>,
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
    /// Also take jobs on this TCP port, such as 9100 or 192.168.1.21:9100
    #[arg(long, value_name = "[ADDRESS:]PORT")]
    raw_port: Option<RawPort>,
    /// The printer that takes its jobs while it is offline or stalled
    #[arg(long, value_name = "PRINTER")]
    fallback: Option<String>,
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    state: StateFolder,
}

pub fn run(args: &Args) -> Result<()> {
    let mut options = args.options.map();
    if let Some(address) = args.address {
        options.insert("address".into(), address.to_string());
    }
    if let Some(dots) = args.dots {
        options.insert("dots".into(), dots.to_string());
    }
    let mut printer = PrinterConfig::new(&args.name, args.model, args.device.clone(), options)?;
    if let Some(asks) = args.status {
        printer.set_status(asks)?;
    }
    let part = Part::Printer(args.name.clone());
    let mut former_default = None;
    args.location.edit(&args.state, None, |text, stored| {
        former_default = stored.and_then(default_from_page);
        let is_in_file = text
            .parse::<DocumentMut>()?
            .get("printers")
            .is_some_and(|all| all.get(&args.name).is_some());
        ensure!(
            !is_in_file && stored.is_none_or(|stored| stored.get(&part).is_none()),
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
    let mut line = printer.line_settings();
    if line.is_empty() {
        line = printer.device.to_string();
    }
    outln!(
        "Added {} to {} ({line}).",
        args.name,
        args.location.path().display()
    );
    let stored = args.location.load_with(&args.state);
    let is_default = stored.is_ok_and(|stored| stored.is_default(&args.name));
    if let Some(name) = former_default.filter(|_| is_default) {
        outln!("It is now the default printer in place of {name}, because the file's come first.");
    }
    outln!(
        "A running server picks it up. Try `dotline test-page {}`.",
        args.name
    );
    Ok(())
}

/// The default printer's name, if it is a printer of the web page.
fn default_from_page(stored: &Stored) -> Option<String> {
    let settings = stored.settings().ok()?;
    let name = settings.spooler.printers.first()?.name.clone();
    (!stored.is_in_file(&Part::Printer(name.clone()))).then_some(name)
}

fn table(args: &Args) -> Table {
    let options: InlineTable = args.options.map().into_iter().collect();
    let keys = [
        ("model", Some(value(args.model.id))),
        ("device", Some(value(args.device.to_string()))),
        ("address", args.address.map(i64::from).map(value)),
        ("dots", args.dots.map(i64::from).map(value)),
        ("status", args.status.map(value)),
        (
            "options",
            Some(options)
                .filter(|options| !options.is_empty())
                .map(value),
        ),
        ("description", args.description.as_ref().map(value)),
        ("location", args.place.as_ref().map(value)),
        ("raw", args.raw.then(|| value(true))),
        ("raw-port", args.raw_port.map(value)),
        ("fallback", args.fallback.as_ref().map(value)),
    ];
    keys.into_iter()
        .filter_map(|(key, item)| Some((key, item?)))
        .collect()
}
