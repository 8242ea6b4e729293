//! `dotline device`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use dotline_raster::{Answer, BarcodeKind, DeviceCommand, DigitsPlace, Logo};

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
        /// Where its digits are printed [default: below]
        #[arg(long, value_name = "PLACE")]
        digits: Option<Digits>,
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
    PrintLogo {
        /// Double its width, its height or both
        #[arg(long, value_name = "SIDE")]
        double: Option<Doubling>,
    },
    /// Read the clock (ipp144 GE, ft190, f190)
    ReadClock,
    /// Set the clock (ft190, f190)
    SetClock {
        /// Local time, such as "2026-12-31 23:59" [default: now]
        time: Option<String>,
    },
    /// Print the printer's date and time, then a text (ipp144 GE, ft190, f190)
    Stamp {
        /// The text
        text: Option<String>,
    },
    /// Print a text that is stored in the printer (ipp144 GE)
    PrintText {
        /// From 1 to 15; without it, the values fill the stored texts in order
        #[arg(required_unless_present = "values")]
        number: Option<u8>,
        /// A value for the next field of the text; give it once for each
        #[arg(long = "value", value_name = "TEXT", allow_hyphen_values = true)]
        values: Vec<String>,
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
    /// Print the hours meter (f190)
    PrintHours,
    /// Set the hours meter to zero (f190)
    ResetHours {
        /// Agree that the hours are lost
        #[arg(long)]
        confirm: bool,
    },
    /// Read the option registers (ft190, f190)
    ReadOptions,
    /// Change options in the EEPROM, which hold from the next switching on (ft190, f190)
    SetOptions {
        /// Names and values as read-options shows them
        #[arg(required = true, value_name = "NAME=VALUE", value_parser = pair)]
        settings: Vec<(String, String)>,
        /// Agree that this writes the EEPROM
        #[arg(long)]
        confirm: bool,
        /// Do not read the other options first, for a printer whose transmit wire is not connected
        #[arg(long)]
        no_read: bool,
    },
    /// Load a character that ① to ⑧ print in a stamp or a block, until switched off (ft190, f190)
    DefineCharacter {
        /// From 1 to 8
        number: u8,
        /// Up to 10 rows of up to 6 dots, with # for black and . for white
        #[arg(required = true, value_name = "ROW")]
        rows: Vec<String>,
    },
    /// Open the cash drawer (escpos)
    OpenDrawer,
    /// Store a text or a picture in a memory block of the EEPROM (f190)
    WriteBlock {
        /// From 1 to 3
        block: u8,
        /// The text
        #[arg(required_unless_present = "picture")]
        text: Option<String>,
        /// A picture, with a pixel for each dot
        #[arg(long, value_name = "FILE", conflicts_with = "text")]
        picture: Option<PathBuf>,
        /// Agree that this writes the EEPROM; a picture needs it
        #[arg(long)]
        confirm: bool,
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

#[derive(Clone, Copy, clap::ValueEnum)]
enum Digits {
    None,
    Above,
    Below,
    Both,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Doubling {
    Width,
    Height,
    Both,
}

fn picture_in(file: &Path) -> Result<Logo> {
    Logo::from_file(file).with_context(|| file.display().to_string())
}

impl Command {
    /// `read_options` asks the printer for its option registers.
    fn resolve(self, read_options: impl FnOnce() -> Result<Answer>) -> Result<DeviceCommand> {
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
                digits: Some(digits),
            } => DeviceCommand::LabelledBarcode {
                kind,
                data,
                height,
                module,
                digits: match digits {
                    Digits::None => DigitsPlace::None,
                    Digits::Above => DigitsPlace::Above,
                    Digits::Below => DigitsPlace::Below,
                    Digits::Both => DigitsPlace::Both,
                },
            },
            Self::Barcode {
                kind,
                data,
                height,
                module,
                digits: None,
            } => DeviceCommand::Barcode {
                kind,
                data,
                height,
                module,
            },
            Self::StoreLogo { file, confirm } => {
                let logo = picture_in(&file)?;
                DeviceCommand::StoreLogo { logo, confirm }
            }
            Self::PrintLogo { double: None } => DeviceCommand::PrintLogo,
            Self::PrintLogo { double: Some(side) } => DeviceCommand::PrintDoubledLogo {
                wide: side != Doubling::Height,
                tall: side != Doubling::Width,
            },
            Self::ReadClock => DeviceCommand::ReadClock,
            Self::SetClock { time } => DeviceCommand::SetClock {
                time: time.unwrap_or_else(now),
            },
            Self::Stamp { text } => DeviceCommand::Stamp {
                text: text.unwrap_or_default(),
            },
            Self::PrintText { number, values } => match number {
                Some(number) if values.is_empty() => DeviceCommand::PrintText { number },
                _ => DeviceCommand::FillText { number, values },
            },
            Self::ReadProbes => DeviceCommand::ReadProbes,
            Self::SetHaccp { settings } => DeviceCommand::SetHaccp {
                settings: settings.into_iter().collect(),
            },
            Self::ReadHours => DeviceCommand::ReadHours,
            Self::PrintHours => DeviceCommand::PrintHours,
            Self::ResetHours { confirm } => DeviceCommand::ResetHours { confirm },
            Self::ReadOptions => DeviceCommand::ReadOptions,
            Self::SetOptions {
                settings,
                confirm,
                no_read,
            } => DeviceCommand::SetOptions {
                settings: settings.into_iter().collect(),
                current: if confirm && !no_read {
                    read_options().context("cannot read the options that are to stay")?
                } else {
                    Answer::new()
                },
                confirm,
            },
            Self::DefineCharacter { number, rows } => {
                DeviceCommand::DefineCharacter { number, rows }
            }
            Self::OpenDrawer => DeviceCommand::OpenDrawer,
            Self::WriteBlock {
                block,
                picture: Some(file),
                confirm,
                ..
            } => DeviceCommand::WritePictureBlock {
                block,
                picture: picture_in(&file)?,
                confirm,
            },
            Self::WriteBlock { block, text, .. } => DeviceCommand::WriteBlock {
                block,
                text: text.unwrap_or_default(),
            },
            Self::ReadBlock { block } => DeviceCommand::ReadBlock { block },
            Self::PrintBlock { block } => DeviceCommand::PrintBlock { block },
        })
    }
}

pub fn run(args: Args) -> Result<()> {
    let send = |command: &DeviceCommand| -> Result<Answer> {
        let client = args.client.connect()?;
        let path = client.printer_path(args.printer.as_deref())? + "/device";
        let timeout = args.timeout.to_string();
        client.post(
            &path,
            &[("timeout", &timeout)],
            serde_json::to_vec(command)?,
        )
    };
    let answer = send(&args.command.resolve(|| send(&DeviceCommand::ReadOptions))?)?;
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
