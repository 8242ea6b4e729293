//! Printer languages, a file each.
//!
//! After an interruption a sender completes any half-sent command with NULs. So a command whose
//! name is cut short by a NUL is dropped without a fault.

mod custom;
mod custom_clock;
mod custom_memory;
mod escp2;
mod escpos;
mod escpos_codes;
mod escpos_real_time;
mod escpos_text;
mod ipp144;

use std::time::Duration;

pub(crate) use escpos::{Dialect, EscPos};
pub(crate) use escpos_text::national_set;
pub(crate) use {custom::Custom, escp2::EscP2, ipp144::Ipp144};

use crate::barcode::Symbology;
use crate::mechanism::Mechanism;
use crate::style::Style;

const NUL: u8 = 0x00;
const LF: u8 = 0x0a;
const FORM_FEED: u8 = 0x0c;
const CR: u8 = 0x0d;
const ESC: u8 = 0x1b;
const GS: u8 = 0x1d;

const UNKNOWN: NotDone = NotDone::Fault("not a command of this printer");
const NO_BARCODE: NotDone = NotDone::Fault("the barcode does not print");
const WRONG_DIRECTION: NotDone = NotDone::Fault("graphics before the print direction is set");

/// Why a command has not been carried out.
pub(crate) enum NotDone {
    /// It is not whole yet, and is at least this long.
    NeedsBytes(usize),
    /// The manual does not allow it.
    Fault(&'static str),
}

pub(crate) trait Language: Send {
    /// Carries out `command` if it is whole.
    fn execute(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone>;

    /// Whether a picture that prints row by row has rows to come.
    fn is_inside_picture(&self) -> bool {
        false
    }

    /// No byte has come for this long.
    fn silence(&mut self, _length: Duration, _mechanism: &mut Mechanism) {}
}

/// The `count` bytes of `command` from `start`.
fn take(command: &[u8], start: usize, count: usize) -> Result<&[u8], NotDone> {
    command
        .get(start..start + count)
        .ok_or(NotDone::NeedsBytes(start + count))
}

fn byte(command: &[u8], at: usize) -> Result<u8, NotDone> {
    Ok(take(command, at, 1)?[0])
}

/// Two bytes, the low one first.
fn number(command: &[u8], at: usize) -> Result<usize, NotDone> {
    Ok(usize::from(byte(command, at)?) + 256 * usize::from(byte(command, at + 1)?))
}

/// The bytes from `start` up to a NUL.
fn until_nul(command: &[u8], start: usize) -> Result<&[u8], NotDone> {
    match command.get(start..) {
        Some([data @ .., NUL]) => Ok(data),
        Some(data) if data.len() > 255 => Err(NotDone::Fault("the command has no end")),
        _ => Err(NotDone::NeedsBytes(command.len() + 1)),
    }
}

/// A density of `ESC *`.
struct BitImageMode {
    column_bytes: usize,
    /// How many times each column prints.
    dots: usize,
}

/// `ESC * m nL nH` and its columns. `modes` tells what the language makes of `m`.
fn bit_image(
    command: &[u8],
    mechanism: &mut Mechanism,
    modes: fn(u8) -> Option<BitImageMode>,
) -> Result<(), NotDone> {
    let mode = modes(byte(command, 2)?).ok_or(NotDone::Fault("no such bit-image mode"))?;
    let data = take(command, 5, mode.column_bytes * number(command, 3)?)?;
    mechanism
        .line_buffer
        .bit_image(data, mode.column_bytes, mode.dots);
    Ok(())
}

/// The modes of the IPP 144 and of ESC/POS.
fn receipt_mode(code: u8) -> Option<BitImageMode> {
    let (column_bytes, dots) = match code {
        0 => (1, 2),
        1 => (1, 1),
        32 => (3, 2),
        33 => (3, 1),
        _ => return None,
    };
    Some(BitImageMode { column_bytes, dots })
}

/// A dot's width and height, where bit 0 of `mode` doubles the one and bit 1 the other.
fn doubling(mode: u8) -> (usize, usize) {
    (usize::from(mode & 1) + 1, usize::from(mode >> 1 & 1) + 1)
}

/// How many times wider and taller the argument of `GS !` makes characters.
fn magnification(size: u8) -> (usize, usize) {
    (usize::from(size >> 4 & 7) + 1, usize::from(size & 7) + 1)
}

/// The rows of underline that the argument of `ESC -` asks for.
fn underline_rows(argument: u8) -> Result<usize, NotDone> {
    match argument {
        0..=2 | b'0'..=b'2' => Ok(usize::from(argument & 3)),
        _ => Err(NotDone::Fault("an argument is out of range")),
    }
}

/// A tab stop after every eight characters of this width, in dots.
fn default_tabs(character_dots: usize) -> Vec<usize> {
    (1..=32).map(|stop| stop * 8 * character_dots).collect()
}

/// The stops of an `ESC D` in dots. It counts in characters of the present style.
fn tab_stops(command: &[u8], style: &Style) -> Result<Vec<usize>, NotDone> {
    let dots = |&column: &u8| usize::from(column) * style.extent().0;
    Ok(until_nul(command, 2)?.iter().map(dots).collect())
}

/// The kind and the data of a `GS k`. The data ends with NUL, or for a kind from 65 up follows its
/// length.
fn barcode_arguments(command: &[u8]) -> Result<(Symbology, &[u8]), NotDone> {
    use Symbology::*;
    const KINDS: [Symbology; 9] = [
        UpcA, UpcE, Ean13, Ean8, Code39, Itf, Codabar, Code93, Code128,
    ];
    let (kind, data) = match byte(command, 2)? {
        kind @ 0..=6 => (kind, until_nul(command, 3)?),
        kind @ 65.. => (kind - 65, take(command, 4, byte(command, 3)?.into())?),
        _ => return Err(UNKNOWN),
    };
    Ok((*KINDS.get(usize::from(kind)).ok_or(UNKNOWN)?, data))
}
