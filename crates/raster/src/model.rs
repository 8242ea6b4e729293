//! What is known of a kind of printer. The table of them is in `printers`.

use std::ops::RangeInclusive;

use crate::driver::{Language, Setup};
use crate::{DeviceCommand, Exchange, Head, OptionError, Options, Protocol};

/// The parity bit of a serial character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parity {
    /// There is none.
    None,
    /// It makes the number of ones even.
    Even,
    /// It makes the number of ones odd.
    Odd,
    /// It is always one.
    Mark,
    /// It is always zero.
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

/// The requests by which a printer can be asked for its state, and to confirm what it has printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StatusProtocol {
    /// `DLE EOT` and `GS r`.
    EscPos,
}

/// What a person who sets a printer up is told.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Advice {
    /// The name of the manual's page that has its wiring and its settings.
    pub page: &'static str,
    /// The best handshake, as a value of `flow`.
    pub flow: &'static str,
    /// The model to take instead if the test page's ruler is too long.
    pub larger_dots: Option<&'static str>,
    /// The model to take instead if the test page's ruler is too short.
    pub smaller_dots: Option<&'static str>,
    /// What to do about a wrong ruler if there is no such model.
    pub wrong_dots: &'static str,
}

impl Advice {
    pub(crate) const fn new(page: &'static str, flow: &'static str) -> Self {
        Self {
            page,
            flow,
            larger_dots: None,
            smaller_dots: None,
            wrong_dots: "Check the model.",
        }
    }
}

/// Gives the bytes of a device command, or `None` if the printer has no such command.
type CommandSet = fn(&DeviceCommand, &Setup) -> Result<Option<Exchange>, crate::Error>;

/// One kind of printer.
#[derive(Clone, Debug)]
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
    /// Whether its DTR may say only that it is switched on, and stay high while its buffer is full.
    pub has_doubtful_dtr: bool,
    /// Whether it sends XON and XOFF beside any other handshake.
    pub always_sends_xoff: bool,
    /// The addresses it can have on a shared serial line.
    pub addresses: Option<RangeInclusive<u8>>,
    /// The characters per text line it offers, the default first.
    pub columns: &'static [usize],
    /// The paper fed after a job that is not cut, to bring the last row out.
    pub feed_mm: f64,
    /// How to set it up.
    pub advice: Advice,
    pub(crate) language: &'static dyn Language,
    pub(crate) device_commands: Option<CommandSet>,
}

impl Model {
    /// Checks that the model can honour `options`.
    pub fn check(&'static self, options: &Options) -> Result<(), OptionError> {
        Setup::new(self, options).map(drop)
    }

    /// The model with the head that the setting `dots` gives it, and a roll wide enough for that.
    pub fn fitted(&self, options: &Options) -> Self {
        let mut model = self.clone();
        if let Some(dots) = options.printer.dots {
            // Rows are sent in whole bytes.
            model.head.dots = dots / 8 * 8;
            if model.head.width_mm() >= model.paper_width_mm {
                model.paper_width_mm = (model.head.width_mm() + 8.0).round();
            }
        }
        model
    }

    /// How it can be asked for its state, if it can.
    pub fn status_protocol(&self) -> Option<StatusProtocol> {
        self.language.status_protocol()
    }

    /// Whether it has a socket for a cash drawer.
    pub fn has_drawer(&self) -> bool {
        self.language.own_options().contains(&"drawer")
    }

    /// Whether this segment opens the cash drawer. Such a segment does nothing else.
    pub fn opens_drawer(&self, segment: &[u8]) -> bool {
        self.language.is_drawer_pulse(segment)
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

    /// What calls the printer at the address in `options` again, after [`Protocol::early_end`] has
    /// left its serial line to others.
    pub fn selection(&'static self, options: &Options) -> Result<Vec<u8>, OptionError> {
        Ok(self.language.select(&Setup::new(self, options)?))
    }

    /// What a sender must know beside the segments of a job with these options.
    pub fn protocol(&'static self, options: &Options) -> Result<Protocol, OptionError> {
        Ok(self.language.protocol(&Setup::new(self, options)?))
    }
}
