//! QR Code and PDF417.

use qrcodegen::{QrCode, QrCodeEcc};
use rxing::pdf417::encoder::{Compaction, PDF417};

use super::{as_characters, module_sizes};
use crate::epos::xml::Element;
use crate::text::typeset::{Align, Dots, place};
use crate::{Error, Head};

/// The blank modules above and below a symbol. At its sides there are the paper's margins.
const QUIET_MODULES: usize = 4;
/// No symbol holds more bytes than this, even if they are all digits.
const MOST_BYTES: usize = 7089;
/// The modules of a column of PDF417, and of all that is beside the columns in each of its forms.
const COLUMN_MODULES: usize = 17;
const STANDARD_SIDES: usize = 69;
const TRUNCATED_SIDES: usize = 35;

#[derive(Debug)]
enum Kind {
    Qr(QrCodeEcc),
    Pdf417(Pdf417),
}

#[derive(Debug)]
struct Pdf417 {
    is_truncated: bool,
    level: u32,
    /// The height of a row in module widths.
    row_height: usize,
    /// The columns of data, or 0 for as many as suit.
    columns: usize,
}

#[derive(Debug)]
pub(crate) struct Symbol {
    kind: Kind,
    pub data: Vec<u8>,
    module_dots: usize,
}

/// Rows of modules, of which the black ones are true.
type Modules = Vec<Vec<bool>>;

impl Symbol {
    pub(in crate::epos) fn read(element: &Element, data: Vec<u8>) -> Result<Self, Error> {
        // Each kind maps to whether it is truncated PDF417, or to `None` for a QR Code. All QR
        // Codes print as model 2, which every scanner of the other models also reads.
        let kinds = [
            ("pdf417_standard", Some(false)),
            ("pdf417_truncated", Some(true)),
            ("qrcode_model_1", None),
            ("qrcode_model_2", None),
            ("qrcode_micro", None),
        ];
        // An Epson uses the default if the level belongs to the other kind of symbol, or if it
        // lacks the size.
        let level = element.value("level", |word| match word.strip_prefix("level_") {
            Some(level) if level.len() == 1 => level.chars().next(),
            _ => (word == "default").then_some(' '),
        })?;
        let size = |name, most| {
            let size = element.number(name, 0..=65_535)?;
            Ok::<_, Error>(size.filter(|size| (1..=most).contains(size)))
        };
        let (row_height, columns) = (size("height", 8)?, size("size", 30)?);
        let kind = match element.required("type", element.keyword("type", &kinds)?)? {
            Some(is_truncated) => Kind::Pdf417(Pdf417 {
                is_truncated,
                level: level.and_then(|level| level.to_digit(9)).unwrap_or(1),
                row_height: row_height.unwrap_or(3),
                columns: columns.unwrap_or(0),
            }),
            None => Kind::Qr(match level {
                Some('l') => QrCodeEcc::Low,
                Some('q') => QrCodeEcc::Quartile,
                Some('h') => QrCodeEcc::High,
                _ => QrCodeEcc::Medium,
            }),
        };
        Ok(Self {
            kind,
            data,
            module_dots: size("width", 16)?.unwrap_or(3),
        })
    }

    /// Gives `None` if it holds nothing, or too much for the head.
    pub fn draw(&self, head: &Head, align: Align) -> Option<Dots> {
        if !(1..=MOST_BYTES).contains(&self.data.len()) {
            return None;
        }
        let mut sizes = module_sizes(self.module_dots, head.dot_width_mm);
        let (modules, wide, row_height) = match &self.kind {
            Kind::Qr(correction) => {
                let modules = qr_code(&self.data, *correction)?;
                let wide = sizes.find(|wide| wide * modules.len() <= head.dots)?;
                (modules, wide, 1)
            }
            Kind::Pdf417(form) => {
                let fitting = |wide| Some((form.encode(&self.data, head.dots / wide)?, wide));
                let (modules, wide) = sizes.find_map(fitting)?;
                (modules, wide, form.row_height)
            }
        };
        let module_rows = wide as f64 * head.dot_width_mm / head.dot_height_mm;
        let tall = (module_rows * row_height as f64).round().max(1.0) as usize;
        let quiet = (module_rows * QUIET_MODULES as f64).ceil() as usize;
        let (width, rows) = (wide * modules.first()?.len(), tall * modules.len());
        let is_black = |x: usize, y: usize| {
            (quiet..quiet + rows).contains(&y) && modules[(y - quiet) / tall][x / wide]
        };
        Some(place(head, align, width, rows + 2 * quiet, is_black))
    }
}

fn qr_code(data: &[u8], correction: QrCodeEcc) -> Option<Modules> {
    let code = match str::from_utf8(data) {
        Ok(text) => QrCode::encode_text(text, correction),
        Err(_) => QrCode::encode_binary(data, correction),
    };
    let code = code.ok()?;
    let row = |y| (0..code.size()).map(|x| code.get_module(x, y)).collect();
    Some((0..code.size()).map(row).collect())
}

impl Pdf417 {
    /// A symbol of at most `room` modules across.
    fn encode(&self, data: &[u8], room: usize) -> Option<Modules> {
        let sides = match self.is_truncated {
            true => TRUNCATED_SIDES,
            false => STANDARD_SIDES,
        };
        let most = (room.checked_sub(sides)? / COLUMN_MODULES).min(30);
        let (most, least) = match self.columns {
            _ if most == 0 => return None,
            0 => (most, 1),
            wanted => (wanted.min(most), wanted.min(most)),
        };
        let mut encoder = PDF417::with_compact_hint(self.is_truncated);
        encoder.setDimensions(most as u32, least as u32, 90, 3);
        if !data.is_ascii() {
            encoder.setCompaction(Compaction::BYTE);
        }
        let text = as_characters(data);
        encoder.generateBarcodeLogic(&text, self.level).ok()?;
        // The encoder gives the last row first.
        let rows = encoder.getBarcodeMatrix().as_ref()?.getMatrix();
        let modules = |row: &Vec<u8>| row.iter().map(|&module| module == 1).collect();
        Some(rows.iter().rev().map(modules).collect())
    }
}
