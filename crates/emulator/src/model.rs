//! Each printer's figures, from its manual.

use crate::Error;
use crate::language::{Custom, Dialect, EscP2, EscPos, Ipp144, Language, national_set};
use crate::line_buffer::MAX_DOTS;

/// How one printer differs from the others of its model.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Hardware {
    /// The width of an ESC/POS printer's head, if it is not the model's.
    pub dots: Option<usize>,
    /// An FT190 prints graphic lines in the F190's dots, which is one reading of its manual.
    pub coarse_dots: bool,
    /// An ESC/POS printer starts in Kanji mode, as many that are made in China do.
    pub starts_in_kanji_mode: bool,
    /// The national character set that an ESC/POS printer has after a reset, by its number in
    /// `ESC R`.
    pub national_set: u8,
    /// An ESC/POS printer starts with Automatic Status Back on, as a DIP switch can have it.
    pub automatic_status: bool,
    /// An F190 or FT190 starts in CRLF mode, in which it ignores CR.
    pub crlf_mode: bool,
}

/// Printers of one family share a language and a way of being addressed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Family {
    Ipp144,
    EscP2,
    Ft190,
    F190,
    /// ESC/POS, with the number of vertical motion units in a dot after a reset.
    EscPos(usize),
}

#[derive(Clone, Copy)]
pub(crate) struct Model {
    pub id: &'static str,
    pub family: Family,
    pub dots: usize,
    /// A dot's width and height.
    pub dot_mm: (f64, f64),
    pub buffer_bytes: usize,
    pub rows_per_second: f64,
}

const IPP144: Model = Model {
    id: "ipp144",
    family: Family::Ipp144,
    dots: 576,
    dot_mm: (0.125, 0.125),
    buffer_bytes: 16_000,
    rows_per_second: 15.0 * 24.0,
};

const F190_24: Model = Model {
    id: "f190-24",
    family: Family::F190,
    dots: 144,
    dot_mm: (0.33, 0.38),
    buffer_bytes: 150,
    rows_per_second: 2.5 * 10.0,
};

const ESCPOS_80: Model = Model {
    id: "escpos-80",
    family: Family::EscPos(2),
    dots: 576,
    dot_mm: (0.125, 0.125),
    buffer_bytes: 4096,
    rows_per_second: 800.0,
};

// Where a speed is a product, it is the manual's text lines a second times the rows of one.
const MODELS: &[Model] = &[
    IPP144,
    Model {
        id: "ipp144-escp2",
        family: Family::EscP2,
        ..IPP144
    },
    Model {
        id: "ft190",
        family: Family::Ft190,
        dots: 384,
        dot_mm: (0.125, 0.125),
        buffer_bytes: 1024,
        // Table 4.1's 320 characters a second are 8 full lines.
        rows_per_second: 8.0 * 24.0,
    },
    F190_24,
    Model {
        id: "f190-40",
        dots: 240,
        dot_mm: (0.19, 0.38),
        rows_per_second: 1.5 * 10.0,
        ..F190_24
    },
    ESCPOS_80,
    Model {
        id: "escpos-180dpi",
        dots: 512,
        dot_mm: (25.4 / 180.0, 25.4 / 180.0),
        ..ESCPOS_80
    },
    Model {
        id: "escpos-58",
        family: Family::EscPos(1),
        dots: 384,
        rows_per_second: 560.0,
        ..ESCPOS_80
    },
];

impl Model {
    pub fn find(id: &str) -> Result<Self, Error> {
        let model = MODELS.iter().find(|model| model.id == id);
        model.copied().ok_or_else(|| Error::UnknownModel(id.into()))
    }

    /// The dots of this printer's head.
    pub fn head_dots(&self, hardware: &Hardware) -> Result<usize, Error> {
        match (self.family, hardware.dots) {
            (_, None) => Ok(self.dots),
            (Family::EscPos(_), Some(dots @ 8..=MAX_DOTS)) => Ok(dots),
            _ => Err(Error::Setting("width")),
        }
    }

    pub fn language(&self, charset: &str, hardware: &Hardware) -> Result<Box<dyn Language>, Error> {
        Ok(match self.family {
            Family::Ipp144 => {
                Box::new(Ipp144::new(charset).ok_or(Error::Setting("character set"))?)
            }
            Family::EscP2 => Box::new(EscP2::default()),
            Family::Ft190 => Box::new(Custom::ft190(hardware)),
            Family::F190 => Box::new(Custom::f190(self.dots, hardware)),
            Family::EscPos(units_per_row) => Box::new(EscPos::new(Dialect {
                dots_per_inch: (25.4 / self.dot_mm.0).round() as usize,
                units_per_row,
                starts_in_kanji_mode: hardware.starts_in_kanji_mode,
                national_set: national_set(hardware.national_set)
                    .ok_or(Error::Setting("character set"))?,
            })),
        })
    }
}
