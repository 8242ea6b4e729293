//! Linear codes, from data as Epson wants it written.

use rxing::oned::{
    CodaBarWriter, Code39Writer, Code93Writer, Code128Writer, EAN8Writer, EAN13Writer, ITFWriter,
    OneDimensionalCodeWriter, UPCEWriter,
};

use super::{as_characters, module_sizes, on_head};
use crate::epos::xml::Element;
use crate::text::typeset::{Align, Dots, place};
use crate::{Error, Head};

/// The blank modules at both ends of a code that runs along the roll.
const QUIET_MODULES: usize = 10;
/// The encoder of Code 128 takes the letters from this one on for the four function codes.
const FUNCTION_1: u8 = 0xf1;
const CODE_39_SIGNS: &str = " $%+-./";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    UpcA,
    UpcE,
    Ean13,
    Ean8,
    Code39,
    Itf,
    Codabar,
    Code93,
    Code128,
    Code128Auto,
    Gs1,
}

const KINDS: &[(&str, Kind)] = &[
    ("upc_a", Kind::UpcA),
    ("upc_e", Kind::UpcE),
    ("ean13", Kind::Ean13),
    ("jan13", Kind::Ean13),
    ("ean8", Kind::Ean8),
    ("jan8", Kind::Ean8),
    ("code39", Kind::Code39),
    ("itf", Kind::Itf),
    ("codabar", Kind::Codabar),
    ("code93", Kind::Code93),
    ("code128", Kind::Code128),
    ("code128_auto", Kind::Code128Auto),
    ("gs1_128", Kind::Gs1),
];

#[derive(Debug)]
pub(crate) struct Barcode {
    kind: Kind,
    pub data: Vec<u8>,
    module_dots: usize,
    height: usize,
    pub has_text_above: bool,
    pub has_text_below: bool,
}

/// A code as it is printed.
pub(crate) struct Bars {
    pub dots: Dots,
    /// The dots across that it takes.
    pub width: usize,
    /// What it says, for people.
    pub text: String,
}

impl Barcode {
    pub(in crate::epos) fn read(element: &Element, data: Vec<u8>) -> Result<Self, Error> {
        let places = [
            ("none", (false, false)),
            ("above", (true, false)),
            ("below", (false, true)),
            ("both", (true, true)),
        ];
        let (has_text_above, has_text_below) = element.keyword("hri", &places)?.unwrap_or_default();
        Ok(Self {
            kind: element.required("type", element.keyword("type", KINDS)?)?,
            data,
            module_dots: element.number("width", 0..=255)?.unwrap_or(3),
            height: element.number("height", 1..=255)?.unwrap_or(162),
            has_text_above,
            has_text_below,
        })
    }

    /// Gives `None` if the data does not suit the kind of code.
    pub fn draw(&self, head: &Head, align: Align) -> Option<Bars> {
        let (modules, text) = self.encode()?;
        let mut sizes = module_sizes(self.module_dots, head.dot_width_mm);
        let (width, dots);
        if let Some(wide) = sizes.find(|wide| wide * modules.len() <= head.dots) {
            let rows = on_head(self.height, head.dot_height_mm);
            width = wide * modules.len();
            dots = place(head, align, width, rows, |x, _| modules[x / wide]);
        } else {
            // One that is too long for the head runs along the roll.
            let tall = module_sizes(self.module_dots, head.dot_height_mm).last()?;
            let quiet = [false; QUIET_MODULES];
            let modules = [&quiet[..], &modules, &quiet].concat();
            width = on_head(self.height, head.dot_width_mm).min(head.dots);
            let rows = tall * modules.len();
            dots = place(head, align, width, rows, |_, y| modules[y / tall]);
        }
        Some(Bars { dots, width, text })
    }

    /// The modules, of which the black ones are true, and the text.
    fn encode(&self) -> Option<(Vec<bool>, String)> {
        if self.data.is_empty() || !self.data.is_ascii() {
            return None;
        }
        let mut text = as_characters(&self.data);
        let modules = match self.kind {
            Kind::UpcA => {
                text = with_check_digit(&text, 12)?;
                EAN13Writer.encode_oned(&format!("0{text}"))
            }
            Kind::UpcE => {
                text = upc_e(&text)?;
                UPCEWriter.encode_oned(&text)
            }
            Kind::Ean13 => {
                text = with_check_digit(&text, 13)?;
                EAN13Writer.encode_oned(&text)
            }
            Kind::Ean8 => {
                text = with_check_digit(&text, 8)?;
                EAN8Writer.encode_oned(&text)
            }
            Kind::Code39 => {
                text = text.trim_matches('*').into();
                // The encoder would write other characters as pairs, which few scanners undo.
                let has = |c: char| matches!(c, '0'..='9' | 'A'..='Z') || CODE_39_SIGNS.contains(c);
                if !text.chars().all(has) {
                    return None;
                }
                Code39Writer.encode_oned(&text)
            }
            Kind::Itf => ITFWriter.encode_oned(&text),
            Kind::Codabar => CodaBarWriter.encode_oned(&text),
            Kind::Code93 => Code93Writer.encode_oned(&text),
            Kind::Code128Auto => Code128Writer.encode_oned(&text),
            Kind::Code128 | Kind::Gs1 => {
                let coded;
                (coded, text) = match self.kind {
                    Kind::Gs1 => gs1_128(&self.data)?,
                    _ => code_128(&self.data)?,
                };
                Code128Writer.encode_oned(&as_characters(&coded))
            }
        };
        Some((modules.ok()?, text))
    }
}

/// The check digit of EAN, UPC and GS1.
fn check_digit(digits: &[u8]) -> Option<u8> {
    let mut sum = 0;
    for (place, &digit) in digits.iter().rev().enumerate() {
        let value = char::from(digit).to_digit(10)?;
        sum = (sum + value * if place % 2 == 0 { 3 } else { 1 }) % 10;
    }
    Some(b'0' + ((10 - sum) % 10) as u8)
}

/// All `length` digits of a number that may have come without its last. A wrong one is refused.
fn with_check_digit(digits: &str, length: usize) -> Option<String> {
    let number = digits.get(..length - 1)?;
    let whole = format!("{number}{}", char::from(check_digit(number.as_bytes())?));
    (digits == number || digits == whole).then_some(whole)
}

/// The eight digits of UPC-E, from the number's long form or from its short one.
fn upc_e(digits: &str) -> Option<String> {
    let long_form = |short: &str| {
        let (start, last) = (short.get(..6)?, short.get(6..7)?);
        Some(match last {
            "0" | "1" | "2" => format!("{}{last}0000{}", &start[..3], &start[3..]),
            "3" => format!("{}00000{}", &start[..4], &start[4..]),
            "4" => format!("{}00000{}", &start[..5], &start[5..]),
            _ => format!("{start}0000{last}"),
        })
    };
    let long = match digits.len() {
        6 => long_form(&format!("0{digits}"))?,
        7 | 8 => long_form(digits)? + &digits[7..],
        _ => digits.into(),
    };
    let long = with_check_digit(&long, 12)?;
    let candidates = [
        format!("{}{}{}", &long[..3], &long[8..11], &long[3..4]),
        format!("{}{}3", &long[..4], &long[9..11]),
        format!("{}{}4", &long[..5], &long[10..11]),
        format!("{}{}", &long[..6], &long[10..11]),
    ];
    let stands_for_it = |short: &String| long_form(short).as_deref() == Some(&long[..11]);
    Some(candidates.into_iter().find(stands_for_it)? + &long[11..])
}

/// What is encoded and what is shown. `{A`, `{B` and `{C` choose a code set, which is left to the
/// encoder here. In set C a byte is a number of two digits.
fn code_128(data: &[u8]) -> Option<(Vec<u8>, String)> {
    let (mut coded, mut is_set_c) = (Vec::new(), false);
    let mut bytes = data.iter().copied();
    while let Some(byte) = bytes.next() {
        match byte {
            b'{' => match bytes.next()? {
                set @ b'A'..=b'C' => is_set_c = set == b'C',
                function @ b'1'..=b'4' => coded.push(FUNCTION_1 + (function - b'1')),
                b'S' => {}
                b'{' => coded.push(b'{'),
                _ => return None,
            },
            0..100 if is_set_c => coded.extend(format!("{byte:02}").bytes()),
            _ if is_set_c => return None,
            _ => coded.push(byte),
        }
    }
    let shown: Vec<u8> = coded.iter().copied().filter(u8::is_ascii).collect();
    Some((coded, as_characters(&shown)))
}

/// What is encoded and what is shown. Parentheses and spaces are only shown, and `*` stands for the
/// check digit of the number after an application identifier.
fn gs1_128(data: &[u8]) -> Option<(Vec<u8>, String)> {
    let (mut coded, mut shown) = (vec![FUNCTION_1], String::new());
    let (mut number_start, mut is_in_identifier) = (1, true);
    let mut bytes = data.iter().copied();
    while let Some(byte) = bytes.next() {
        let character = match byte {
            b'(' | b')' | b' ' => {
                if byte != b'(' && is_in_identifier && coded.len() > number_start {
                    (number_start, is_in_identifier) = (coded.len(), false);
                } else if byte == b'(' {
                    (number_start, is_in_identifier) = (coded.len(), true);
                }
                shown.push(byte.into());
                continue;
            }
            b'*' => check_digit(&coded[number_start..])?,
            b'{' => match bytes.next()? {
                function @ (b'1' | b'3') => {
                    coded.push(FUNCTION_1 + (function - b'1'));
                    (number_start, is_in_identifier) = (coded.len(), true);
                    continue;
                }
                sign @ (b'(' | b')' | b'*' | b'{') => sign,
                _ => return None,
            },
            _ => byte,
        };
        coded.push(character);
        shown.push(character.into());
    }
    Some((coded, shown))
}
