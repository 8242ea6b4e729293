//! Checks on a native barcode. A printer silently prints nothing for a bad character or too wide a
//! code.

use serde::{Deserialize, Serialize};

use super::refusal::unable;
use crate::{DeviceCommand, Error, suggest};

/// A symbology, in the order of the IPP 144's `GS k`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "&str")]
pub enum BarcodeKind {
    /// UPC-A.
    UpcA,
    /// UPC-E.
    UpcE,
    /// EAN-13.
    Ean13,
    /// EAN-8.
    Ean8,
    /// Code 39.
    Code39,
    /// Interleaved 2 of 5.
    Itf,
    /// Codabar.
    Codabar,
    /// Code 93.
    Code93,
    /// Code 128.
    Code128,
}

/// Where a barcode's digits are printed. Both makers number the places in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum DigitsPlace {
    /// Nowhere.
    None,
    /// Above the bars.
    Above,
    /// Below the bars.
    Below,
    /// Above and below the bars.
    Both,
}

/// What either of the two barcode commands asks for, with the defaults that all printers share.
#[derive(Clone, Copy)]
pub(crate) struct BarcodeRequest<'a> {
    pub kind: BarcodeKind,
    pub data: &'a str,
    pub height: u8,
    pub module: Option<u8>,
    pub digits: DigitsPlace,
}

impl<'a> BarcodeRequest<'a> {
    pub fn of(command: &'a DeviceCommand) -> Option<Self> {
        let (kind, data, height, module, digits) = match command {
            DeviceCommand::Barcode {
                kind,
                data,
                height,
                module,
            } => (kind, data, height, module, &DigitsPlace::Below),
            DeviceCommand::LabelledBarcode {
                kind,
                data,
                height,
                module,
                digits,
            } => (kind, data, height, module, digits),
            _ => return None,
        };
        Some(Self {
            kind: *kind,
            data,
            height: height.unwrap_or(80),
            module: *module,
            digits: *digits,
        })
    }

    /// The height of the bars and of their digits.
    pub fn rows(&self) -> u32 {
        u32::from(self.height) + 24 * (self.digits as u8).count_ones()
    }
}

use BarcodeKind::*;

const NAMES: [(BarcodeKind, &str); 9] = [
    (UpcA, "upc-a"),
    (UpcE, "upc-e"),
    (Ean13, "ean13"),
    (Ean8, "ean8"),
    (Code39, "code39"),
    (Itf, "itf"),
    (Codabar, "codabar"),
    (Code93, "code93"),
    (Code128, "code128"),
];

impl TryFrom<String> for BarcodeKind {
    type Error = Error;

    fn try_from(name: String) -> Result<Self, Error> {
        let bare = |name: &str| name.to_lowercase().replace(['-', '_', ' '], "");
        let kind = NAMES
            .iter()
            .find(|(_, known)| bare(known) == bare(&name))
            .map(|(kind, _)| *kind);
        kind.ok_or_else(|| {
            unable(format!(
                "{name:?} is not a barcode; {}",
                suggest(&name, NAMES.map(|(_, name)| name))
            ))
        })
    }
}

impl From<BarcodeKind> for &str {
    fn from(kind: BarcodeKind) -> Self {
        NAMES[kind as usize].1
    }
}

fn is_code39(c: char) -> bool {
    c.is_ascii_digit() || c.is_ascii_uppercase() || " $%+-./".contains(c)
}

impl BarcodeKind {
    /// The digits of a retail code, check digit included.
    fn fixed_digits(self) -> Option<usize> {
        match self {
            UpcA | UpcE => Some(12),
            Ean13 => Some(13),
            Ean8 => Some(8),
            _ => None,
        }
    }

    /// Checks `data`, and gives it without the check digit, which the printer adds.
    pub(crate) fn check(self, data: &str) -> Result<&str, Error> {
        let refuse = |problem: String| Err(unable(format!("{} {problem}", <&str>::from(self))));
        let allowed = |c: char| match self {
            Code39 => is_code39(c),
            Codabar => c.is_ascii_digit() || "ABCD$+-./:".contains(c),
            Code93 | Code128 => (' '..='~').contains(&c),
            _ => c.is_ascii_digit(),
        };
        if let Some(c) = data.chars().find(|&c| !allowed(c)) {
            return refuse(format!("cannot hold the character {c:?}"));
        }
        let start_stop_places: Vec<usize> = data
            .match_indices(['A', 'B', 'C', 'D'])
            .map(|(at, _)| at)
            .collect();
        match self {
            _ if data.is_empty() => return refuse("needs data".into()),
            Itf if data.len() % 2 == 1 => {
                return refuse("needs an even number of digits; add a leading 0".into());
            }
            Codabar if start_stop_places != [0, data.len() - 1] => {
                return refuse(
                    "starts and ends with one of A, B, C and D, which stand nowhere else".into(),
                );
            }
            _ => {}
        }
        let Some(digits) = self.fixed_digits() else {
            return Ok(data);
        };
        if data.len() != digits && data.len() != digits - 1 {
            return refuse(format!(
                "needs {} digits, or {digits} with the check digit",
                digits - 1
            ));
        }
        let (body, given) = data.split_at(digits - 1);
        let weighted = body.bytes().rev().zip([3, 1].into_iter().cycle());
        let sum: u32 = weighted
            .map(|(digit, weight)| u32::from(digit - b'0') * weight)
            .sum();
        let check = ((10 - sum % 10) % 10).to_string();
        if !given.is_empty() && given != check {
            return refuse(format!(
                "of these digits has the check digit {check}, not {given}"
            ));
        }
        if self == UpcE && !zeros_can_be_dropped(body) {
            return refuse(
                "is a UPC-A number that starts with 0 and whose zeros can be dropped; use upc-a"
                    .into(),
            );
        }
        Ok(body)
    }

    /// The width in dots of checked data, with narrow bars of `thin` dots and wide ones of `thick`.
    pub(crate) fn width(self, data: &str, thin: usize, thick: usize) -> usize {
        let count = data.len();
        match self {
            UpcA | Ean13 => 95 * thin,
            UpcE => 51 * thin,
            Ean8 => 67 * thin,
            Code39 => (count + 2) * (3 * thick + 7 * thin) - thin,
            Itf => count * (2 * thick + 3 * thin) + thick + 6 * thin,
            Codabar => {
                let third_wide_bars = data.chars().filter(|c| "ABCD+./:".contains(*c)).count();
                count * (2 * thick + 6 * thin) + third_wide_bars * (thick - thin) - thin
            }
            Code93 => {
                ((count + data.chars().filter(|&c| !is_code39(c)).count() + 4) * 9 + 1) * thin
            }
            Code128 => ((count + 2) * 11 + 13) * thin,
        }
    }
}

/// Whether a UPC-A number has one of the four patterns of zeros that UPC-E leaves out.
fn zeros_can_be_dropped(upc: &str) -> bool {
    let zeros = |range: std::ops::Range<usize>| upc[range].bytes().all(|digit| digit == b'0');
    let forms = [
        &upc[3..4] <= "2" && zeros(4..8),
        zeros(4..9),
        zeros(5..10),
        zeros(6..10) && &upc[10..] >= "5",
    ];
    upc.starts_with('0') && forms.contains(&true)
}
