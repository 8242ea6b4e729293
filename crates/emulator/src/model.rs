//! Each printer's figures, from its manual.

use crate::Error;
use crate::language::{Custom, EscP2, EscPos, Ipp144, Language};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Family {
    Ipp144,
    EscP2,
    Ft190,
    F190,
    EscPos,
}

#[derive(Clone, Copy)]
pub(crate) struct Model {
    pub family: Family,
    pub dots: usize,
    /// A dot's width and height.
    pub dot_mm: (f64, f64),
    pub buffer_bytes: usize,
    pub rows_per_second: f64,
}

impl Model {
    pub fn find(id: &str) -> Result<Self, Error> {
        let thermal = (0.125, 0.125);
        let (family, dots, dot_mm, buffer_bytes, rows_per_second) = match id {
            "ipp144" => (Family::Ipp144, 576, thermal, 16_000, 15.0 * 24.0),
            "ipp144-escp2" => (Family::EscP2, 576, thermal, 16_000, 15.0 * 24.0),
            "ft190" => (Family::Ft190, 384, thermal, 1024, 30.0 * 24.0),
            "f190-24" => (Family::F190, 144, (0.33, 0.38), 150, 2.5 * 10.0),
            "f190-40" => (Family::F190, 240, (0.19, 0.38), 150, 1.5 * 10.0),
            "escpos-80" => (Family::EscPos, 576, thermal, 4096, 800.0),
            "escpos-58" => (Family::EscPos, 384, thermal, 4096, 560.0),
            _ => return Err(Error::UnknownModel(id.into())),
        };
        Ok(Self {
            family,
            dots,
            dot_mm,
            buffer_bytes,
            rows_per_second,
        })
    }

    pub fn language(&self, charset: &str) -> Result<Box<dyn Language>, Error> {
        Ok(match self.family {
            Family::Ipp144 => {
                Box::new(Ipp144::new(charset).ok_or(Error::Setting("character set"))?)
            }
            Family::EscP2 => Box::new(EscP2::default()),
            Family::Ft190 | Family::F190 => Box::new(Custom::new(self)),
            Family::EscPos => Box::new(EscPos::default()),
        })
    }
}
