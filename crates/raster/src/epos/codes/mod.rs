//! The `barcode` and `symbol` elements. Both are drawn, so that every printer has every kind.

mod barcode;
mod symbol;

pub(crate) use barcode::Barcode;
pub(crate) use symbol::Symbol;

use super::DOT_MM;

/// The narrowest module that a cheap scanner reads from a roll.
const LEAST_MODULE_MM: f64 = 0.24;

/// The bytes of an element's text, in which `\x41` stands for a byte and `\\` for a backslash.
pub(super) fn unescape(text: &str) -> Vec<u8> {
    let (mut bytes, mut rest) = (Vec::new(), text.as_bytes());
    while let Some(&first) = rest.first() {
        let escaped = match rest {
            [b'\\', b'x', high, low, ..] => hex_byte(&[*high, *low]).map(|byte| (byte, 4)),
            [b'\\', b'\\', ..] => Some((b'\\', 2)),
            _ => None,
        };
        let (byte, length) = escaped.unwrap_or((first, 1));
        bytes.push(byte);
        rest = &rest[length..];
    }
    bytes
}

pub(super) fn hex_byte(digits: &[u8]) -> Option<u8> {
    let value = |digit: u8| char::from(digit).to_digit(16);
    match *digits {
        [high, low] => Some((value(high)? * 16 + value(low)?) as u8),
        _ => None,
    }
}

/// The sizes that a module may have in dots of `dot_mm`, from the one asked for down to the least
/// that scans.
fn module_sizes(wanted: usize, dot_mm: f64) -> impl Iterator<Item = usize> + Clone {
    let least = (LEAST_MODULE_MM / dot_mm).ceil() as usize;
    (least..=on_head(wanted, dot_mm).max(least)).rev()
}

/// A document's length in dots of `dot_mm`, and at least one.
pub(crate) fn on_head(dots: usize, dot_mm: f64) -> usize {
    ((dots as f64 * DOT_MM / dot_mm).round() as usize).max(1)
}

/// Each byte as the character of the same number, which is how the encoders take bytes.
fn as_characters(bytes: &[u8]) -> String {
    bytes.iter().map(|&byte| char::from(byte)).collect()
}
