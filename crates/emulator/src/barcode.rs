//! The bars of the codes that printers draw themselves.

use barcoders::sym::{
    codabar::Codabar, code39::Code39, code128::Code128, ean8::EAN8, ean13, tf::TF,
};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Symbology {
    UpcA,
    UpcE,
    Ean13,
    Ean8,
    Code39,
    Itf,
    Codabar,
    Code93,
    Code128,
}

/// Where a barcode's text is printed.
#[derive(Clone, Copy, Default)]
pub(crate) struct LabelPlace {
    pub above: bool,
    pub below: bool,
}

impl LabelPlace {
    /// All makers use bit 0 for above and bit 1 for below.
    pub fn from_bits(bits: u8) -> Self {
        Self {
            above: bits & 1 != 0,
            below: bits & 2 != 0,
        }
    }
}

/// How a printer is set to draw barcodes, in dots.
#[derive(Clone, Copy)]
pub(crate) struct BarSettings {
    pub height: usize,
    pub thin: usize,
    /// The wide bar of a code that has only two widths.
    pub thick: usize,
    pub label_place: LabelPlace,
    pub label_font: (usize, usize),
}

impl BarSettings {
    pub fn new(height: usize, thin: usize, thick: usize) -> Self {
        Self {
            height,
            thin,
            thick,
            label_place: LabelPlace::default(),
            label_font: (12, 24),
        }
    }
}

pub(crate) struct Barcode {
    /// The widths in dots of the bars and of the spaces between them, in turn.
    pub widths: Vec<usize>,
    pub label: String,
    pub settings: BarSettings,
}

impl Barcode {
    /// Gives `None` for data that the code cannot hold.
    pub fn new(symbology: Symbology, data: &[u8], settings: BarSettings) -> Option<Self> {
        let text = str::from_utf8(data).ok().filter(|text| text.is_ascii())?;
        let (data, label) = match symbology {
            Symbology::Code128 => code_128_sets(data)?,
            Symbology::Code39 => (text.trim_matches('*').into(), text.into()),
            Symbology::Codabar => (text.to_ascii_uppercase(), text.into()),
            Symbology::UpcE if (6..=8).contains(&text.len()) => (upc_a_form(text)?, text.into()),
            Symbology::UpcA => (text.into(), with_check_digit(text, 12)?),
            Symbology::Ean13 => (text.into(), with_check_digit(text, 13)?),
            Symbology::Ean8 => (text.into(), with_check_digit(text, 8)?),
            _ => (text.into(), text.into()),
        };
        Some(Self {
            widths: widths(symbology, &data, settings.thin, settings.thick)?,
            label,
            settings,
        })
    }

    pub fn width(&self) -> usize {
        self.widths.iter().sum()
    }
}

/// A retail number of `length` digits, whose last may be missing.
fn with_check_digit(digits: &str, length: usize) -> Option<String> {
    let body = digits.get(..length - 1)?;
    let mut sum = 0;
    for (digit, weight) in body.chars().rev().zip([3, 1].into_iter().cycle()) {
        sum += digit.to_digit(10)? * weight;
    }
    Some(format!("{body}{}", (10 - sum % 10) % 10))
}

/// The UPC-A number that the six digits of a UPC-E stand for. A longer one starts with a 0.
fn upc_a_form(digits: &str) -> Option<String> {
    let six = match digits.len() {
        6 => digits,
        _ => &digits.strip_prefix('0')?[..6],
    };
    Some(match &six[5..] {
        last @ ("0" | "1" | "2") => format!("0{}{last}0000{}", &six[..2], &six[2..5]),
        "3" => format!("0{}00000{}", &six[..3], &six[3..5]),
        "4" => format!("0{}00000{}", &six[..4], &six[4..5]),
        last => format!("0{}0000{last}", &six[..5]),
    })
}

/// Reads the data of a Code 128, in which `{` starts a change of code set or a function. Gives it
/// as the library takes it, and as its label.
fn code_128_sets(data: &[u8]) -> Option<(String, String)> {
    const SETS: [char; 3] = ['\u{c0}', '\u{181}', '\u{106}'];
    const FUNCTIONS: [char; 4] = ['\u{179}', '\u{17a}', '\u{17b}', '\u{17c}'];
    let (mut encoded, mut label, mut set) = (String::new(), String::new(), None);
    let mut bytes = data.iter().copied();
    while let Some(byte) = bytes.next() {
        let escaped = if byte == b'{' { bytes.next()? } else { b'{' };
        let text = match escaped {
            b'A'..=b'C' => {
                if set.replace(escaped) != Some(escaped) {
                    encoded.push(SETS[usize::from(escaped - b'A')]);
                }
                continue;
            }
            b'1'..=b'4' => {
                encoded.push(FUNCTIONS[usize::from(escaped - b'1')]);
                continue;
            }
            // In set C a byte is a number of two digits.
            b'{' if set? == b'C' => (byte < 100).then(|| format!("{byte:02}"))?,
            b'{' => char::from(byte).to_string(),
            _ => return None,
        };
        encoded += &text;
        label += &text;
    }
    (!label.is_empty()).then_some((encoded, label))
}

/// The widths of the bars and spaces, or `None` for data that the code cannot hold.
fn widths(symbology: Symbology, data: &str, thin: usize, thick: usize) -> Option<Vec<usize>> {
    let modules = match symbology {
        Symbology::UpcA => ean13::EAN13::new(format!("0{data}")).ok()?.encode(),
        Symbology::UpcE => upc_e(data)?,
        Symbology::Ean13 => ean13::EAN13::new(data).ok()?.encode(),
        Symbology::Ean8 => EAN8::new(data).ok()?.encode(),
        Symbology::Code39 => Code39::new(data).ok()?.encode(),
        Symbology::Itf => TF::interleaved(data.get(..data.len() & !1)?).ok()?.encode(),
        Symbology::Codabar => codabar(data)?,
        Symbology::Code93 => code_93(data)?,
        Symbology::Code128 => Code128::new(data).ok()?.encode(),
    };
    let two_level = matches!(
        symbology,
        Symbology::Code39 | Symbology::Itf | Symbology::Codabar
    );
    let width = |run: &[u8]| {
        if two_level && run.len() > 1 {
            thick
        } else {
            run.len() * thin
        }
    };
    Some(modules.chunk_by(|a, b| a == b).map(width).collect())
}

/// The library's Codabar gives the plus sign two wide spaces that it does not have, and swaps B and
/// C.
fn codabar(data: &str) -> Option<Vec<u8>> {
    const PLUS: [u8; 10] = [1, 0, 1, 1, 0, 1, 1, 0, 1, 1];
    let by_library = |c: char| Some(Codabar::new(c.to_string()).ok()?.encode());
    let character = |c: char| match c {
        '+' => Some(PLUS.into()),
        'B' => by_library('C'),
        'C' => by_library('B'),
        _ => by_library(c),
    };
    Some(
        data.chars()
            .map(character)
            .collect::<Option<Vec<Vec<u8>>>>()?
            .join(&0),
    )
}

/// From the UPC-A form, as the IPP 144 takes it.
fn upc_e(data: &str) -> Option<Vec<u8>> {
    /// For each check digit, which of the six digits have even parity, from the highest bit down.
    const EVEN_PLACES: [u8; 10] = [0x38, 0x34, 0x32, 0x31, 0x2c, 0x26, 0x23, 0x2a, 0x29, 0x25];
    let digits: Vec<u8> = data
        .chars()
        .map(|c| Some(c.to_digit(10)? as u8))
        .collect::<Option<_>>()?;
    let short = match *digits.get(..11)? {
        [0, a, b, c @ 0..=2, 0, 0, 0, 0, x, y, z] => [a, b, x, y, z, c],
        [0, a, b, c, 0, 0, 0, 0, 0, y, z] => [a, b, c, y, z, 3],
        [0, a, b, c, d, 0, 0, 0, 0, 0, z] => [a, b, c, d, z, 4],
        [0, a, b, c, d, e, 0, 0, 0, 0, z @ 5..=9] => [a, b, c, d, e, z],
        _ => return None,
    };
    let sum: usize = (0..11)
        .map(|place| usize::from(digits[place]) * (3 - place % 2 * 2))
        .sum();
    let even = EVEN_PLACES[(10 - sum % 10) % 10];
    let mut modules = vec![1, 0, 1];
    for (place, digit) in short.into_iter().enumerate() {
        modules.extend(ean13::ENCODINGS[usize::from(even >> (5 - place) & 1)][usize::from(digit)]);
    }
    modules.extend([0, 1, 0, 1, 0, 1]);
    Some(modules)
}

/// The library's Code 93 lacks the shift to lower case.
fn code_93(data: &str) -> Option<Vec<u8>> {
    const PLAIN: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-. $/+%";
    const PATTERNS: [u16; 48] = [
        0x114, 0x148, 0x144, 0x142, 0x128, 0x124, 0x122, 0x150, 0x112, 0x10a, 0x1a8, 0x1a4, 0x1a2,
        0x194, 0x192, 0x18a, 0x168, 0x164, 0x162, 0x134, 0x11a, 0x158, 0x14c, 0x146, 0x12c, 0x116,
        0x1b4, 0x1b2, 0x1ac, 0x1a6, 0x196, 0x19a, 0x16c, 0x166, 0x136, 0x13a, 0x12e, 0x1d4, 0x1d2,
        0x1ca, 0x16e, 0x176, 0x1ae, 0x126, 0x1da, 0x1d6, 0x132, 0x15e,
    ];
    const GUARD: usize = 47;
    /// For each shift, the characters that the letters from A stand for after it.
    const SHIFTED: [(usize, &[u8]); 3] = [
        (44, b"\x1b\x1c\x1d\x1e\x1f;<=>?[\\]^_{|}~\x7f\0@`"),
        (45, b"!\"#$%&'()*+,-./0123456789:"),
        (46, b"abcdefghijklmnopqrstuvwxyz"),
    ];
    let mut values = Vec::new();
    for byte in data.bytes() {
        let place = |set: &[u8]| set.iter().position(|&known| known == byte);
        match place(PLAIN) {
            Some(value) => values.push(value),
            None => values.extend(
                SHIFTED
                    .iter()
                    .find_map(|(shift, set)| Some([*shift, 10 + place(set)?]))?,
            ),
        }
    }
    // Each of the two check characters weights the values from the right, up to its own maximum.
    for max_weight in [20, 15] {
        let weighted = values.iter().rev().zip((1..=max_weight).cycle());
        let sum: usize = weighted.map(|(value, weight)| value * weight).sum();
        values.push(sum % 47);
    }
    let bits = |value: usize| {
        (0..9)
            .rev()
            .map(move |bit| (PATTERNS[value] >> bit & 1) as u8)
    };
    Some(
        [GUARD]
            .into_iter()
            .chain(values)
            .chain([GUARD])
            .flat_map(bits)
            .chain([1])
            .collect(),
    )
}
