//! Printer languages, a file each.
//!
//! A command whose name is cut short by a NUL is dropped without a fault: that is what filler is for.

mod custom;
mod custom_memory;
mod escp2;
mod escpos;
mod ipp144;

use std::time::Duration;

pub(crate) use {custom::Custom, escp2::EscP2, escpos::EscPos, ipp144::Ipp144};

use crate::mechanism::Mechanism;

const NUL: u8 = 0x00;
const LF: u8 = 0x0a;
const CR: u8 = 0x0d;
const ESC: u8 = 0x1b;
const GS: u8 = 0x1d;

const UNKNOWN: Stop = Stop::Fault("not a command of this printer");
const WRONG_DIRECTION: Stop = Stop::Fault("graphics before the print direction is set");

/// Why a command is not simply done.
pub(crate) enum Stop {
    /// It has at least this many bytes.
    Needs(usize),
    Fault(&'static str),
}

pub(crate) trait Language: Send {
    /// Carries out `command` if it is whole.
    fn execute(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), Stop>;

    /// Whether a picture that prints row by row has rows to come.
    fn is_inside_picture(&self) -> bool {
        false
    }

    /// No byte has come for this long.
    fn silence(&mut self, _length: Duration, _mechanism: &mut Mechanism) {}
}

/// The `count` bytes of `command` from `start`.
fn take(command: &[u8], start: usize, count: usize) -> Result<&[u8], Stop> {
    command
        .get(start..start + count)
        .ok_or(Stop::Needs(start + count))
}

fn byte(command: &[u8], at: usize) -> Result<u8, Stop> {
    Ok(take(command, at, 1)?[0])
}

/// Two bytes, the low one first.
fn number(command: &[u8], at: usize) -> Result<usize, Stop> {
    Ok(usize::from(byte(command, at)?) + 256 * usize::from(byte(command, at + 1)?))
}

/// The bytes from `start` up to a NUL.
fn until_nul(command: &[u8], start: usize) -> Result<&[u8], Stop> {
    match command.get(start..) {
        Some([data @ .., NUL]) => Ok(data),
        Some(data) if data.len() > 255 => Err(Stop::Fault("the command has no end")),
        _ => Err(Stop::Needs(command.len() + 1)),
    }
}

/// `ESC * m nL nH` and its columns. `mode` gives the bytes of a column and how often it prints.
fn bit_image(
    command: &[u8],
    mechanism: &mut Mechanism,
    mode: fn(u8) -> Option<(usize, usize)>,
) -> Result<(), Stop> {
    let (depth, wide) = mode(byte(command, 2)?).ok_or(Stop::Fault("no such bit-image mode"))?;
    mechanism
        .line
        .bit_image(take(command, 5, depth * number(command, 3)?)?, depth, wide);
    Ok(())
}

/// The modes of the IPP 144 and of ESC/POS.
fn receipt_mode(mode: u8) -> Option<(usize, usize)> {
    matches!(mode, 0 | 1 | 32 | 33)
        .then_some((if mode < 32 { 1 } else { 3 }, 2 - usize::from(mode & 1)))
}

/// The magnification in the argument of `GS !`.
fn magnification(size: u8) -> (usize, usize) {
    (usize::from(size >> 4 & 7) + 1, usize::from(size & 7) + 1)
}
