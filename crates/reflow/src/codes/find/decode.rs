//! Asks the reader `rxing` what some modules say.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rxing::common::{BitArray, BitMatrix, GlobalHistogramBinarizer};
use rxing::oned::{MultiFormatOneDReader, OneDReader};
use rxing::{BarcodeFormat, BinaryBitmap, DecodeHints, Luma8LuminanceSource, Reader};

use crate::codes::code::{Reading, Shape, Symbol};
use crate::geometry::{Turn, share};
use crate::image::plane::Plane;
use crate::measures::NEARLY_ALL;

/// The pixels of a module, and the modules of the quiet zone, in what the reader is shown.
const PIXELS: usize = 4;
const QUIET_MODULES: usize = 12;

/// The rows of a PDF417 code are this many modules tall by its standard.
const ROW_MODULES: usize = 3;
/// The middle of a QR code's finder pattern is this many modules from its corner.
const FINDER_MIDDLE: usize = 3;
/// A character of Code 128 or Code 93 has this many bars.
const BARS_OF_CHARACTER: usize = 3;

/// How many bars a whole code has. The reader overlooks a frame beside a code and a last bar that
/// is missing, and it finds short codes without a checksum inside anything.
#[derive(Clone, Copy)]
enum Bars {
    Exactly(usize),
    /// Three for each character, and one to end with.
    InThrees,
    /// So many for each character of the text, and so many more. All are either narrow or wide.
    OfTwoWidths(f64, f64),
}

/// The kinds that are read, with their names and the bars that their standards give them.
const LINEAR_KINDS: [(BarcodeFormat, &str, Bars); 8] = [
    (BarcodeFormat::CODE_128, "Code 128", Bars::InThrees),
    (BarcodeFormat::CODE_93, "Code 93", Bars::InThrees),
    (BarcodeFormat::EAN_13, "EAN or UPC code", Bars::Exactly(30)),
    (BarcodeFormat::EAN_8, "EAN-8 code", Bars::Exactly(22)),
    (BarcodeFormat::UPC_E, "UPC-E code", Bars::Exactly(17)),
    (
        BarcodeFormat::CODE_39,
        "Code 39",
        Bars::OfTwoWidths(5.0, 10.0),
    ),
    (BarcodeFormat::ITF, "ITF code", Bars::OfTwoWidths(2.5, 4.0)),
    (
        BarcodeFormat::CODABAR,
        "Codabar code",
        Bars::OfTwoWidths(4.0, 8.0),
    ),
];

impl Bars {
    /// Whether `count` is right for this `text`, or for any text while that is not known.
    fn allow(self, count: usize, text: Option<&str>) -> bool {
        match self {
            Self::Exactly(bars) => count == bars,
            Self::InThrees => count % BARS_OF_CHARACTER == 1,
            Self::OfTwoWidths(each, more) => {
                let characters = (count as f64 - more) / each;
                characters.fract() == 0.0 && text.is_none_or(|text| text.len() as f64 == characters)
            }
        }
    }
}

/// The modules come from outside, so a panic of the reader only means that they are no code.
fn attempt(kind: &'static str, read: impl FnOnce() -> Option<String>) -> Option<Reading> {
    let text = catch_unwind(AssertUnwindSafe(read)).ok()??;
    Some(Reading { kind, text })
}

/// Reads bars and spaces of these widths, from either end.
pub fn bars(widths: &[f64]) -> Option<Reading> {
    let drawn = padded(Symbol::linear(widths.to_vec(), None).draw(PIXELS, 1));
    let greys = drawn.row(QUIET_MODULES * PIXELS);
    let mut row = BitArray::with_size(greys.len());
    for at in (0..greys.len()).filter(|&at| greys[at] > 0) {
        row.set(at);
    }
    let count = widths.len().div_ceil(2);
    for _ in 0..2 {
        for (format, kind, bars) in LINEAR_KINDS {
            if !bars.allow(count, None) {
                continue;
            }
            let hints = DecodeHints {
                PossibleFormats: Some(HashSet::from([format])),
                ..DecodeHints::default()
            };
            let reading = attempt(kind, || {
                let result = MultiFormatOneDReader::new(&hints).decode_row(0, &row, &hints);
                let text = result.ok()?.getText().to_owned();
                bars.allow(count, Some(&text)).then_some(text)
            });
            if reading.is_some() {
                return reading;
            }
        }
        row.reverse();
    }
    None
}

/// Whether a code has only narrow and wide bars, in a ratio of its author's choice.
pub fn has_two_widths(reading: &Reading) -> bool {
    let mut kinds = LINEAR_KINDS.iter();
    kinds.any(|(_, kind, bars)| *kind == reading.kind && matches!(bars, Bars::OfTwoWidths(..)))
}

/// Reads square modules, whichever way up they are.
pub fn matrix(cells: &Plane) -> Option<Reading> {
    let is_odd = cells.width % 2 == 1;
    if is_odd && has_bullseye(cells) {
        return picture("Aztec code", cells, 1, rxing::aztec::AztecReader);
    }
    for turn in Turn::ALL {
        let cells = cells.clone().turned(turn);
        let mut bits = BitMatrix::new(cells.width as u32, cells.height() as u32).ok()?;
        for at in (0..cells.greys.len()).filter(|&at| cells.greys[at] > 0) {
            bits.set((at % cells.width) as u32, (at / cells.width) as u32);
        }
        let reading = if is_odd && has_finder(&cells) {
            attempt("QR code", || {
                let result = rxing::qrcode::cpp_port::decoder::Decode(&bits).ok()?;
                result.error().is_none().then(|| result.text())
            })
        } else if !is_odd && has_solid_corner(&cells) {
            attempt("Data Matrix code", || {
                let result = rxing::datamatrix::decoder::Decoder::new().decode(&bits);
                Some(result.ok()?.getText().to_owned())
            })
        } else {
            None
        };
        if reading.is_some() {
            return reading;
        }
    }
    None
}

pub fn stacked(cells: &Plane) -> Option<Reading> {
    picture(
        "PDF417 code",
        cells,
        ROW_MODULES,
        rxing::pdf417::PDF417Reader,
    )
}

/// Whether square modules have the fixed pattern of a QR, an Aztec or a Data Matrix code.
pub fn has_pattern(cells: &Plane) -> bool {
    let has_corner = |turn: Turn| {
        let cells = cells.clone().turned(turn);
        has_finder(&cells) || has_solid_corner(&cells)
    };
    has_bullseye(cells) || Turn::ALL.into_iter().any(has_corner)
}

/// Whether nearly all modules around one are as `is_dark` says for their distance from it.
fn has_rings(cells: &Plane, (x, y): (usize, usize), is_dark: &[bool]) -> bool {
    let reach = is_dark.len() - 1;
    if x.min(y) < reach || x + reach >= cells.width || y + reach >= cells.height() {
        return false;
    }
    let mut wrong = 0;
    for down in y - reach..=y + reach {
        for across in x - reach..=x + reach {
            let ring = across.abs_diff(x).max(down.abs_diff(y));
            wrong += usize::from((cells.row(down)[across] > 0) != is_dark[ring]);
        }
    }
    wrong <= 2 * reach
}

fn has_bullseye(cells: &Plane) -> bool {
    let middle = (cells.width / 2, cells.height() / 2);
    has_rings(cells, middle, &[true, false, true, false, true])
}

/// Whether the top left corner is that of a QR code.
fn has_finder(cells: &Plane) -> bool {
    has_rings(
        cells,
        (FINDER_MIDDLE, FINDER_MIDDLE),
        &[true, true, false, true],
    )
}

/// Whether the left and the bottom side are dark, as in an upright Data Matrix.
fn has_solid_corner(cells: &Plane) -> bool {
    let left = cells.greys.iter().step_by(cells.width);
    let sides = left.chain(cells.row(cells.height() - 1));
    share(sides, |&grey| grey > 0) > NEARLY_ALL
}

/// Draws the modules as a picture, with rows `row` modules tall, for a reader that takes only
/// pictures.
fn picture(
    kind: &'static str,
    cells: &Plane,
    row: usize,
    mut reader: impl Reader,
) -> Option<Reading> {
    let symbol = Symbol::grid(Shape::Matrix, cells.clone(), None);
    let drawn = padded(symbol.draw(PIXELS, row * PIXELS));
    attempt(kind, || {
        let light = drawn.greys.iter().map(|grey| !grey).collect();
        let source = Luma8LuminanceSource::new(light, drawn.width as u32, drawn.height() as u32);
        let mut bitmap = BinaryBitmap::new(GlobalHistogramBinarizer::new(source.ok()?));
        Some(reader.decode(&mut bitmap).ok()?.getText().to_owned())
    })
}

fn padded(drawn: Plane) -> Plane {
    drawn.crop(drawn.area().inset((QUIET_MODULES * PIXELS) as f64))
}
