//! The table of printers.

use std::ops::RangeInclusive;

use crate::driver::{EscP2, EscPos, F190, Ft190, Ipp144, Language, Setup};
use crate::{OptionError, Options, Protocol, suggest};

/// The dots that a printer can place across the paper, and their size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Head {
    /// The dots in a row.
    pub dots: usize,
    /// The distance between two dots of a row.
    pub dot_width_mm: f64,
    /// The distance between two rows.
    pub dot_height_mm: f64,
}

impl Head {
    pub(crate) const fn thermal(dots: usize) -> Self {
        Self {
            dots,
            dot_width_mm: 0.125,
            dot_height_mm: 0.125,
        }
    }

    pub(crate) const IMPACT_24: Self = Self {
        dots: 144,
        dot_width_mm: 0.33,
        dot_height_mm: 0.38,
    };
    pub(crate) const IMPACT_40: Self = Self {
        dots: 240,
        dot_width_mm: 0.19,
        dot_height_mm: 0.38,
    };

    /// The width that can be printed.
    pub fn width_mm(&self) -> f64 {
        self.dots as f64 * self.dot_width_mm
    }

    /// The bytes of one packed row.
    pub(crate) fn stride(&self) -> usize {
        self.dots.div_ceil(8)
    }
}

/// The parity bit of a serial character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Parity {
    None,
    Even,
    Odd,
    Mark,
    Space,
}

/// The shape of a serial character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Framing {
    /// 7 or 8.
    pub data_bits: u8,
    /// The parity bit.
    pub parity: Parity,
    /// 1 or 2.
    pub stop_bits: u8,
}

impl Framing {
    /// The bits that one character takes on the serial line, start bit included.
    pub fn bits(&self) -> u32 {
        1 + u32::from(self.data_bits)
            + u32::from(self.parity != Parity::None)
            + u32::from(self.stop_bits)
    }
}

/// The [device commands](crate::DeviceCommand) that a printer has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum CommandSet {
    None,
    Ipp144,
    Ft190,
    F190,
}

/// One kind of printer.
#[derive(Debug)]
#[non_exhaustive]
pub struct Model {
    /// The name users type.
    pub id: &'static str,
    /// The maker.
    pub make: &'static str,
    /// The maker's name for it.
    pub name: &'static str,
    /// The print head.
    pub head: Head,
    /// The width of the roll.
    pub paper_width_mm: f64,
    /// The length of a new roll, unless the printer's configuration says otherwise.
    pub roll_metres: f64,
    /// The receive buffer.
    pub buffer_bytes: usize,
    /// The print speed.
    pub mm_per_second: f64,
    /// The baud rates it can be set to.
    pub bauds: &'static [u32],
    /// The rate of a device that names none.
    pub default_baud: u32,
    /// The parities it can be set to.
    pub parities: &'static [Parity],
    /// The addresses it can have on a shared serial line.
    pub addresses: Option<RangeInclusive<u8>>,
    /// The characters per text line it offers, the default first.
    pub columns: &'static [usize],
    /// The paper fed after a job, to bring the last row out.
    pub(crate) feed_mm: f64,
    pub(crate) language: &'static dyn Language,
    pub(crate) device_commands: CommandSet,
}

const IPP144: Model = Model {
    id: "ipp144",
    make: "GMW",
    name: "IPP 144-40",
    head: Head::thermal(576),
    paper_width_mm: 80.0,
    roll_metres: 14.0,
    buffer_bytes: 16_000,
    mm_per_second: 45.0,
    bauds: &[110, 150, 300, 600, 1200, 2400, 4800, 9600, 19_200, 38_400],
    default_baud: 38_400,
    parities: &[
        Parity::None,
        Parity::Even,
        Parity::Odd,
        Parity::Mark,
        Parity::Space,
    ],
    addresses: Some(1..=31),
    columns: &[48, 24, 16, 8],
    feed_mm: 8.0,
    language: &Ipp144,
    device_commands: CommandSet::Ipp144,
};

const F190_24: Model = Model {
    id: "f190-24",
    make: "Custom",
    name: "F190 24 columns",
    head: Head::IMPACT_24,
    paper_width_mm: 57.5,
    roll_metres: 20.0,
    buffer_bytes: 150,
    mm_per_second: 9.5,
    bauds: &[300, 600, 1200, 2400, 4800, 9600],
    default_baud: 9600,
    parities: &[Parity::None, Parity::Even, Parity::Odd],
    addresses: None,
    columns: &[24],
    feed_mm: 7.6,
    language: &F190,
    device_commands: CommandSet::F190,
};

// ESC/POS printers differ: the buffer and the speed are assumed, and low for the kind.
const ESCPOS_80: Model = Model {
    id: "escpos-80",
    make: "Generic",
    name: "ESC/POS 80 mm",
    head: Head::thermal(576),
    paper_width_mm: 80.0,
    roll_metres: 50.0,
    buffer_bytes: 4096,
    mm_per_second: 60.0,
    bauds: &[1200, 2400, 4800, 9600, 19_200, 38_400, 57_600, 115_200],
    default_baud: 38_400,
    parities: F190_24.parities,
    addresses: None,
    columns: &[48, 42],
    feed_mm: 12.0,
    language: &EscPos,
    device_commands: CommandSet::None,
};

static MODELS: &[Model] = &[
    IPP144,
    Model {
        id: "ipp144-escp2",
        name: "IPP 144-40 ESC/P2",
        addresses: None,
        language: &EscP2,
        device_commands: CommandSet::None,
        ..IPP144
    },
    // The manual lists no serial settings: these are assumed.
    Model {
        id: "ft190",
        name: "FT190HACCP",
        head: Head::thermal(384),
        buffer_bytes: 1024,
        mm_per_second: 90.0,
        bauds: &[300, 600, 1200, 2400, 4800, 9600, 19_200, 38_400],
        addresses: Some(1..=63),
        columns: &[40, 24],
        feed_mm: 6.0,
        language: &Ft190,
        device_commands: CommandSet::Ft190,
        ..F190_24
    },
    F190_24,
    Model {
        id: "f190-40",
        name: "F190 40 columns",
        head: Head::IMPACT_40,
        mm_per_second: 5.7,
        columns: &[40],
        ..F190_24
    },
    ESCPOS_80,
    Model {
        id: "escpos-58",
        name: "ESC/POS 58 mm",
        head: Head::thermal(384),
        paper_width_mm: 58.0,
        roll_metres: 20.0,
        default_baud: 9600,
        columns: &[32],
        ..ESCPOS_80
    },
];

impl Model {
    /// Every model.
    pub fn all() -> &'static [Self] {
        MODELS
    }

    /// The model with this id.
    pub fn find(id: &str) -> Result<&'static Self, crate::Error> {
        MODELS
            .iter()
            .find(|model| model.id.eq_ignore_ascii_case(id))
            .ok_or_else(|| {
                crate::Error::Unable(format!(
                    "{id:?} is not a model; {}",
                    suggest(id, MODELS.iter().map(|model| model.id))
                ))
            })
    }

    /// Checks that the model can honour `options`.
    pub fn check(&'static self, options: &Options) -> Result<(), OptionError> {
        Setup::new(self, options).map(drop)
    }

    /// Checks that the model can be set to `framing`.
    pub fn check_framing(&self, framing: Framing) -> Result<(), crate::Error> {
        let problem = if !self.parities.contains(&framing.parity) {
            "has no mark or space parity; use parity=none, even or odd"
        } else if framing.bits() < self.language.least_character_bits() {
            "needs stop=2 with 7 bits and no parity"
        } else {
            return Ok(());
        };
        Err(crate::Error::Unable(format!("the {} {problem}", self.id)))
    }

    /// The height of one of a [`Segment`](crate::Segment)'s rows under `options`.
    pub fn row_mm(&'static self, options: &Options) -> Result<f64, OptionError> {
        Ok(Setup::new(self, options)?.head.dot_height_mm)
    }

    /// What a sender must know beside the segments of a job with these options.
    pub fn protocol(&'static self, options: &Options) -> Result<Protocol, OptionError> {
        Ok(self.language.protocol(&Setup::new(self, options)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_model_has_an_emulator_with_its_head_and_its_addresses() {
        for model in Model::all() {
            let emulator = |address| {
                let settings = dotline_emulator::Settings {
                    address,
                    ..Default::default()
                };
                dotline_emulator::Printer::new(model.id, &settings)
            };
            let printer = emulator(None).unwrap_or_else(|error| panic!("{error}"));
            assert_eq!(printer.paper().width(), model.head.dots, "{}", model.id);
            for address in 1..=u8::MAX {
                let has_it = model.addresses.iter().any(|range| range.contains(&address));
                assert_eq!(emulator(Some(address)).is_ok(), has_it, "{}", model.id);
            }
        }
    }
}
