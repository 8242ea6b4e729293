//! Commands for a printer's own features: barcodes, clock, probes and memories.

pub(crate) mod barcode;
pub(crate) mod exchange;
mod logo;
pub(crate) mod refusal;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use barcode::{BarcodeKind, DigitsPlace};
pub use logo::Logo;

use crate::{Protocol, Segment};

/// Something an administrator asks of a printer, outside any job.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum DeviceCommand {
    /// Prints a barcode that the printer draws itself.
    Barcode {
        /// The symbology.
        kind: BarcodeKind,
        /// What it holds.
        data: String,
        /// The bars' height in dots.
        height: Option<u8>,
        /// The narrowest bar in dots.
        module: Option<u8>,
    },
    /// Writes a logo to the font ROM, which wears it and erases the Cyrillic font.
    StoreLogo {
        /// The picture.
        logo: Logo,
        /// Must be true.
        #[serde(default)]
        confirm: bool,
    },
    /// Prints the stored logo.
    PrintLogo,
    /// Reads the clock.
    ReadClock,
    /// Sets the clock.
    SetClock {
        /// Local time as `2026-12-31 23:59`.
        time: String,
    },
    /// Prints the printer's date and time, then a text.
    Stamp {
        /// The text, which may be empty.
        #[serde(default)]
        text: String,
    },
    /// Prints one of the texts stored in the printer.
    PrintText {
        /// 1 to 15.
        number: u8,
    },
    /// Reads both temperature probes.
    ReadProbes,
    /// Sets HACCP parameters.
    SetHaccp {
        /// Values by name.
        settings: BTreeMap<String, String>,
    },
    /// Reads the hours meter.
    ReadHours,
    /// Stores a text in a memory block.
    WriteBlock {
        /// 1 to 3.
        block: u8,
        /// The text.
        text: String,
    },
    /// Reads a memory block.
    ReadBlock {
        /// 1 to 3.
        block: u8,
    },
    /// Prints a memory block.
    PrintBlock {
        /// 1 to 3.
        block: u8,
    },
    /// Like [`Self::Barcode`], with a choice of where its digits go.
    LabelledBarcode {
        /// The symbology.
        kind: BarcodeKind,
        /// What it holds.
        data: String,
        /// The bars' height in dots.
        height: Option<u8>,
        /// The narrowest bar in dots.
        module: Option<u8>,
        /// Where the digits are printed.
        digits: DigitsPlace,
    },
    /// Prints the stored logo, enlarged.
    PrintDoubledLogo {
        /// Twice as wide.
        #[serde(default)]
        wide: bool,
        /// Twice as tall.
        #[serde(default)]
        tall: bool,
    },
    /// Prints stored texts, with values in their fields.
    FillText {
        /// The text to call first, from 1 to 15. Without it the printer fills its texts in order.
        number: Option<u8>,
        /// One for each field.
        values: Vec<String>,
    },
    /// Reads the option registers.
    ReadOptions,
    /// Writes option registers in the EEPROM.
    SetOptions {
        /// The new values by name.
        settings: BTreeMap<String, String>,
        /// What [`Self::ReadOptions`] has answered. It gives the rest of each register.
        #[serde(default)]
        current: Answer,
        /// Must be true.
        #[serde(default)]
        confirm: bool,
    },
    /// Prints the hours meter.
    PrintHours,
    /// Sets the hours meter to zero.
    ResetHours {
        /// Must be true.
        #[serde(default)]
        confirm: bool,
    },
    /// Stores a picture in a memory block, with a dot for each pixel.
    WritePictureBlock {
        /// 1 to 3.
        block: u8,
        /// The picture.
        picture: Logo,
        /// Must be true.
        #[serde(default)]
        confirm: bool,
    },
    /// Loads a programmable character, which lasts until the printer is switched off.
    DefineCharacter {
        /// 1 to 8.
        number: u8,
        /// Up to 10 rows of up to 6 dots, with `#` for black and `.` for white.
        rows: Vec<String>,
    },
    /// Opens the cash drawer.
    OpenDrawer,
}

/// What a printer answered, by name.
pub type Answer = BTreeMap<String, String>;

/// Reads an answer from all the bytes received so far, or gives `None` while they are not enough.
pub(crate) type Reader = fn(&[u8]) -> Option<Answer>;

/// A [`DeviceCommand`] for one printer: what to send, and what comes back.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exchange {
    /// What to send. Once begun, all of it must go.
    pub segments: Vec<Segment>,
    /// How to send it.
    pub protocol: Protocol,
    /// Reads the answer, if one comes.
    pub answer: Option<Reader>,
    /// The bytes of the longest answer.
    pub answer_bytes: usize,
    /// How long the serial line must be silent before and after.
    pub quiet: Duration,
    /// Whether it wears the printer's memory, and so counts against the daily limit.
    pub wears_memory: bool,
    /// That limit: how many commands that wear the memory the printer may get in a day.
    pub daily_memory_writes: u32,
}
