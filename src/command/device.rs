//! `dotline device`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use dotline_raster::{Answer, BarcodeKind, DeviceCommand, Logo};

use crate::client;
use crate::job_options::pair;
use crate::output::printable;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    /// The printer [default: the first]
    #[arg(long, short = 'd', value_name = "NAME", global = true)]
    printer: Option<String>,
    /// How long to wait for the printer to be free, and for the answer
    #[arg(long, value_name = "SECONDS", default_value_t = 30, global = true)]
    timeout: u32,
    /// Print JSON
    #[arg(long, global = true)]
    json: bool,
    #[command(flatten)]
    client: client::Args,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Print a barcode that the printer draws itself (ipp144, ft190)
    Barcode {
        /// upc-a, upc-e, ean13, ean8, code39, itf, codabar, code93 or code128
        #[arg(value_parser = |name: &str| BarcodeKind::try_from(name.to_owned()))]
        kind: BarcodeKind,
        /// What it holds
        data: String,
        /// The bars' height
        #[arg(long, value_name = "DOTS")]
        height: Option<u8>,
        /// The narrowest bar
        #[arg(long, value_name = "DOTS")]
        module: Option<u8>,
    },
    /// Write a logo to the font ROM, at most 10 times a day (ipp144)
    StoreLogo {
        /// The picture
        file: PathBuf,
        /// Agree that this wears the ROM and erases the Cyrillic font
        #[arg(long)]
        confirm: bool,
    },
    /// Print the stored logo (ipp144)
    PrintLogo,
    /// Read the clock (ipp144 GE, ft190, f190)
    ReadClock,
    /// Set the clock (ft190, f190)
    SetClock {
        /// Local time, such as "2026-12-31 23:59" [default: now]
        time: Option<String>,
    },
    /// Print the printer's date and time, then a text (ipp144 GE)
    Stamp {
        /// The text
        text: Option<String>,
    },
    /// Print a text that is stored in the printer (ipp144 GE)
    PrintText {
        /// From 1 to 15
        number: u8,
    },
    /// Read both temperature probes (ft190)
    ReadProbes,
    /// Set HACCP parameters (ft190)
    SetHaccp {
        /// mode, language, second-probe, trigger, unit, interval, compare, compare-time,
        /// resolution, offset-1, offset-2
        #[arg(required = true, value_name = "NAME=VALUE", value_parser = pair)]
        settings: Vec<(String, String)>,
    },
    /// Read the hours meter (f190)
    ReadHours,
    /// Store a text in a memory block (f190)
    WriteBlock {
        /// From 1 to 3
        block: u8,
        /// The text
        text: String,
    },
    /// Read a memory block (f190)
    ReadBlock {
        /// From 1 to 3
        block: u8,
    },
    /// Print a memory block (f190)
    PrintBlock {
        /// From 1 to 3
        block: u8,
    },
}

impl Command {
    fn resolve(self) -> Result<DeviceCommand> {
        let now = || {
            jiff::tz::TimeZone::system()
                .to_datetime(jiff::Timestamp::now())
                .strftime("%F %R")
                .to_string()
        };
        Ok(match self {
            Self::Barcode {
                kind,
                data,
                height,
                module,
            } => DeviceCommand::Barcode {
                kind,
                data,
                height,
                module,
            },
            Self::StoreLogo { file, confirm } => {
                let logo = Logo::from_file(&file).with_context(|| file.display().to_string())?;
                DeviceCommand::StoreLogo { logo, confirm }
            }
            Self::PrintLogo => DeviceCommand::PrintLogo,
            Self::ReadClock => DeviceCommand::ReadClock,
            Self::SetClock { time } => DeviceCommand::SetClock {
                time: time.unwrap_or_else(now),
            },
            Self::Stamp { text } => DeviceCommand::Stamp {
                text: text.unwrap_or_default(),
            },
            Self::PrintText { number } => DeviceCommand::PrintText { number },
            Self::ReadProbes => DeviceCommand::ReadProbes,
            Self::SetHaccp { settings } => DeviceCommand::SetHaccp {
                settings: settings.into_iter().collect(),
            },
            Self::ReadHours => DeviceCommand::ReadHours,
            Self::WriteBlock { block, text } => DeviceCommand::WriteBlock { block, text },
            Self::ReadBlock { block } => DeviceCommand::ReadBlock { block },
            Self::PrintBlock { block } => DeviceCommand::PrintBlock { block },
        })
    }
}

pub fn run(args: Args) -> Result<()> {
    let command = serde_json::to_vec(&args.command.resolve()?)?;
    let client = args.client.connect()?;
    let path = client.printer_path(args.printer.as_deref())? + "/device";
    let answer: Answer = client.post(&path, &[("timeout", &args.timeout.to_string())], command)?;
    if args.json {
        outln!("{}", serde_json::to_string_pretty(&answer)?);
    } else if answer.is_empty() {
        outln!("done");
    } else {
        for (name, value) in &answer {
            let text_lines: Vec<String> = value.lines().map(printable).collect();
            outln!("{name}: {}", text_lines.join("\n"));
        }
    }
    Ok(())
}
