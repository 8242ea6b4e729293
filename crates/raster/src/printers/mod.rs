//! The table of models, and the languages that they speak.
//!
//! Each language has a folder. Its `mod.rs` has the driver and the lengths of its commands, `text.rs`
//! the printer's own characters, and `commands.rs` its device commands, if it has many. `custom` has
//! what Custom's two printers share.

mod custom;
mod escp2;
mod escpos;
mod ipp144;

use crate::{Advice, Head, Model, Parity, suggest};
use custom::{f190, ft190};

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
    // By one section of its manual, DTR says only that the printer is switched on.
    has_doubtful_dtr: true,
    always_sends_xoff: true,
    addresses: Some(1..=31),
    columns: &[48, 24, 16, 8],
    feed_mm: 8.0,
    advice: Advice::new("ipp144", "hard"),
    language: &ipp144::Ipp144,
    device_commands: Some(ipp144::commands::exchange),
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
    has_doubtful_dtr: false,
    always_sends_xoff: false,
    addresses: None,
    columns: &[24],
    feed_mm: 7.6,
    advice: Advice {
        smaller_dots: Some("f190-40"),
        ..Advice::new("f190", "soft")
    },
    language: &f190::F190,
    device_commands: Some(f190::commands::exchange),
};

// ESC/POS printers differ: the buffer and the speed are assumed, and low for the kind.
pub(crate) const ESCPOS_80: Model = Model {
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
    has_doubtful_dtr: false,
    always_sends_xoff: false,
    addresses: None,
    columns: &[48, 42],
    // An Epson's tear bar is 29 mm from its head.
    feed_mm: 30.0,
    advice: Advice {
        larger_dots: Some("escpos-180dpi"),
        ..Advice::new("escpos", "dtrdsr")
    },
    language: &escpos::EscPos,
    device_commands: Some(escpos::exchange),
};

static MODELS: &[Model] = &[
    IPP144,
    Model {
        id: "ipp144-escp2",
        name: "IPP 144-40 ESC/P2",
        addresses: None,
        advice: Advice {
            wrong_dots: "Choose the model ipp144, and SERIAL in the printer's menu.",
            ..IPP144.advice
        },
        language: &escp2::EscP2,
        device_commands: None,
        ..IPP144
    },
    // The manual lists no serial settings: these are assumed.
    Model {
        id: "ft190",
        name: "FT190HACCP",
        head: Head::thermal(384),
        buffer_bytes: 1024,
        // The manual's 320 characters a second are 8 full text lines of 3 mm.
        mm_per_second: 24.0,
        bauds: &[300, 600, 1200, 2400, 4800, 9600, 19_200, 38_400],
        addresses: Some(1..=63),
        columns: &[40, 24],
        feed_mm: 6.0,
        advice: Advice::new("ft190", "hard"),
        language: &ft190::Ft190,
        device_commands: Some(ft190::commands::exchange),
        ..F190_24
    },
    F190_24,
    Model {
        id: "f190-40",
        name: "F190 40 columns",
        head: Head::IMPACT_40,
        mm_per_second: 5.7,
        columns: &[40],
        advice: Advice {
            larger_dots: Some("f190-24"),
            ..Advice::new("f190", "soft")
        },
        ..F190_24
    },
    ESCPOS_80,
    Model {
        id: "escpos-180dpi",
        name: "ESC/POS 80 mm 180 dpi",
        head: Head {
            dots: 512,
            dot_width_mm: 25.4 / 180.0,
            dot_height_mm: 25.4 / 180.0,
        },
        columns: &[42],
        advice: Advice {
            smaller_dots: Some("escpos-80"),
            ..Advice::new("escpos", "dtrdsr")
        },
        ..ESCPOS_80
    },
    Model {
        id: "escpos-58",
        name: "ESC/POS 58 mm",
        head: Head::thermal(384),
        paper_width_mm: 58.0,
        roll_metres: 20.0,
        default_baud: 9600,
        columns: &[32],
        feed_mm: 20.0,
        advice: Advice::new("escpos", "dtrdsr"),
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
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_models_that_a_remedy_names_have_the_dots_that_it_says() {
        for model in Model::all() {
            let width = |id| Model::find(id).unwrap().head.dot_width_mm;
            let Advice {
                larger_dots,
                smaller_dots,
                ..
            } = model.advice;
            assert!(larger_dots.is_none_or(|id| width(id) > width(model.id)));
            assert!(smaller_dots.is_none_or(|id| width(id) < width(model.id)));
        }
    }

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
