//! The barcodes and QR codes that an ESC/POS printer draws itself.

use qrcodegen::{QrCode, QrCodeEcc, QrSegment, Version};

use super::escpos_text::{FONT_A, FONT_B};
use super::{NO_BARCODE, NotDone, UNKNOWN, barcode_arguments};
use crate::barcode::{BarSettings, Barcode, LabelPlace};

/// The wide bar that goes with each narrow one, from 1 dot up.
const THICK_BARS: [usize; 6] = [3, 5, 8, 10, 13, 16];

pub(super) struct Codes {
    bars: BarSettings,
    qr_module: usize,
    qr_level: QrCodeEcc,
    pub qr_data: Vec<u8>,
}

impl Default for Codes {
    fn default() -> Self {
        Self {
            bars: BarSettings::new(162, 3, THICK_BARS[2]),
            qr_module: 3,
            qr_level: QrCodeEcc::Low,
            qr_data: Vec::new(),
        }
    }
}

impl Codes {
    /// `GS H`, `GS f`, `GS h` or `GS w`. A value out of range is ignored.
    pub fn set(&mut self, name: u8, value: u8) {
        let bars = &mut self.bars;
        match (name, usize::from(value)) {
            (b'H', _) => bars.label_place = LabelPlace::from_bits(value),
            (b'f', font) => bars.label_font = if font & 1 == 1 { FONT_B } else { FONT_A },
            (b'h', height @ 1..) => bars.height = height,
            (b'w', thin @ 1..=6) => (bars.thin, bars.thick) = (thin, THICK_BARS[thin - 1]),
            _ => {}
        }
    }

    /// The barcode of a `GS k`.
    pub fn barcode(&self, command: &[u8]) -> Result<Barcode, NotDone> {
        let (symbology, data) = barcode_arguments(command)?;
        Barcode::new(symbology, data, self.bars).ok_or(NO_BARCODE)
    }

    /// Carries out the body of a `GS ( k`. The function that prints gives the code, and the dots of
    /// one module.
    pub fn qr_function(&mut self, body: &[u8]) -> Result<Option<(QrCode, usize)>, NotDone> {
        use QrCodeEcc::{High, Low, Medium, Quartile};
        const QR: u8 = 49;
        const MODEL: u8 = 65;
        const MODULE: u8 = 67;
        const LEVEL: u8 = 69;
        const STORE: u8 = 80;
        const PRINT: u8 = 81;
        match *body {
            [QR, MODEL, _, _] => {}
            [QR, MODULE, dots @ 1..=16] => self.qr_module = dots.into(),
            [QR, LEVEL, level @ b'0'..=b'3'] => {
                self.qr_level = [Low, Medium, Quartile, High][usize::from(level - b'0')];
            }
            [QR, STORE, b'0', ref data @ ..] => self.qr_data = data.into(),
            [QR, PRINT, b'0'] => {
                let Some(code) = self.qr_code() else {
                    self.qr_data.clear();
                    return Err(NO_BARCODE);
                };
                return Ok(Some((code, self.qr_module)));
            }
            _ => return Err(UNKNOWN),
        }
        Ok(None)
    }

    fn qr_code(&self) -> Option<QrCode> {
        let segments = match str::from_utf8(&self.qr_data) {
            Ok("") => return None,
            Ok(text) => QrSegment::make_segments(text),
            Err(_) => vec![QrSegment::make_bytes(&self.qr_data)],
        };
        let (smallest, largest) = (Version::MIN, Version::MAX);
        QrCode::encode_segments_advanced(&segments, self.qr_level, smallest, largest, None, false)
            .ok()
    }
}
