//! The IPP 144's barcodes, logo, clock and stored texts.

use std::time::Duration;

use super::deselect;
use crate::command::barcode::BarcodeRequest;
use crate::command::exchange::{Part, character_code, clock_answer, digits_of, text_lines};
use crate::command::refusal::{unable, unconfirmed};
use crate::driver::bands::is_reserved;
use crate::driver::{CR, GS, Setup};
use crate::{Answer, BarcodeKind, DeviceCommand, Error, Exchange, Logo};

const CALL_TEXT: u8 = 0x03;
const SEND_CLOCK: u8 = 0x17;
const STAMP: u8 = 0x1e;
/// The length of a stored text, and so of the longest value.
const TEXT_CHARACTERS: usize = 40;
/// The font ROM, which holds the logo, wears out if it is written more often.
const DAILY_LOGO_WRITES: u32 = 10;
/// The wide bar that goes with each narrow one, from 2 dots up.
const THICK_BARS: [usize; 5] = [5, 9, 11, 14, 18];

pub(in crate::printers) fn exchange(
    command: &DeviceCommand,
    setup: &Setup,
) -> Result<Option<Exchange>, Error> {
    if let Some(request) = BarcodeRequest::of(command) {
        return Ok(Some(Exchange::printout(setup, [barcode(setup, request)?])));
    }
    Ok(Some(match command {
        DeviceCommand::StoreLogo { confirm: false, .. } => {
            return Err(unconfirmed(
                "storing a logo wears the printer's font ROM and erases its Cyrillic font",
            ));
        }
        DeviceCommand::StoreLogo { logo, .. } => store_logo(setup, logo)?,
        DeviceCommand::PrintLogo => print_logo(setup, false, false),
        DeviceCommand::PrintDoubledLogo { wide, tall } => print_logo(setup, *wide, *tall),
        DeviceCommand::ReadClock => ended_by_cr(setup, &[SEND_CLOCK], 0).answered(32, read_clock),
        DeviceCommand::Stamp { text } => {
            let mut parts = vec![Part::printing([STAMP, CR], 24)];
            parts.extend(text_lines(setup, text)?);
            Exchange::printout(setup, parts)
        }
        DeviceCommand::PrintText { number } => stored_text(setup, Some(*number), &[])?,
        DeviceCommand::FillText { number, values } => stored_text(setup, *number, values)?,
        DeviceCommand::SetClock { .. } => {
            return Err(unable("the ipp144's clock is set in its own menu only"));
        }
        _ => return Ok(None),
    }))
}

/// A command that must end with CR. For an addressed printer, the CR that deselects it serves.
fn ended_by_cr(setup: &Setup, command: &[u8], rows: u32) -> Exchange {
    let end = if setup.address.is_some() {
        deselect(setup)
    } else {
        &[CR]
    };
    let bytes = [&setup.language().select(setup), command, end].concat();
    Exchange::of(setup, [Part::printing(bytes, rows)])
}

/// Calls a stored text, then sends the values for its fields. Each of these ends with CR.
fn stored_text(setup: &Setup, number: Option<u8>, values: &[String]) -> Result<Exchange, Error> {
    let mut lines = match number {
        Some(number @ 1..=15) => vec![[&[CALL_TEXT], number.to_string().as_bytes()].concat()],
        Some(_) => return Err(unable("stored texts are numbered from 1 to 15")),
        None if values.is_empty() => return Err(unable("give a text's number, or values")),
        None => Vec::new(),
    };
    let is_too_long = |value: &String| value.chars().count() > TEXT_CHARACTERS;
    if values.len() > 100 || values.iter().any(is_too_long) {
        return Err(unable(
            "stored texts take at most 100 values, each of at most 40 characters",
        ));
    }
    for value in values {
        let codes = value.chars().map(|c| character_code(setup, c));
        lines.push(codes.collect::<Result<_, _>>()?);
    }
    Ok(Exchange {
        quiet: Duration::from_secs(2),
        ..ended_by_cr(setup, &lines.join(&CR), 24 * lines.len() as u32)
    })
}

/// The logo's height is not known here, so half of the greatest is assumed.
fn print_logo(setup: &Setup, wide: bool, tall: bool) -> Exchange {
    let mode = u8::from(wide) | u8::from(tall) << 1;
    let rows = if tall { 384 } else { 192 };
    Exchange::printout(setup, [Part::printing([GS, b'/', mode], rows)])
}

fn store_logo(setup: &Setup, logo: &Logo) -> Result<Exchange, Error> {
    let arguments = logo.arguments(setup.address.is_some())?;
    let select = setup.language().select(setup);
    let bytes = [&select[..], &[GS, b'*'], &arguments, deselect(setup)].concat();
    let mut exchange = Exchange::of(setup, [Part::instant(bytes)]);
    // A logo is longer than any command of a job, so it takes more NULs to complete.
    exchange
        .protocol
        .recovery
        .splice(..0, vec![0; arguments.len()]);
    exchange.wears_memory = true;
    exchange.daily_memory_writes = DAILY_LOGO_WRITES;
    Ok(exchange)
}

fn read_clock(bytes: &[u8]) -> Option<Answer> {
    use crate::command::exchange::ClockField::*;
    clock_answer(&digits_of(bytes), &[Day, Month, Year, Hour, Minute, Second])
}

fn barcode(setup: &Setup, request: BarcodeRequest) -> Result<Part, Error> {
    let (kind, height, module) = (request.kind, request.height, request.module);
    let data = kind.check(request.data)?;
    if height == 0 || module.is_some_and(|module| !(2..=6).contains(&module)) {
        return Err(unable(
            "a barcode is 1 to 255 dots high, with a module of 2 to 6 dots",
        ));
    }
    let width = |module: u8| kind.width(data, module.into(), THICK_BARS[usize::from(module) - 2]);
    let module = module.unwrap_or(if width(3) <= setup.head.dots { 3 } else { 2 });
    if width(module) > setup.head.dots {
        let (width, dots) = (width(module), setup.head.dots);
        return Err(unable(format!(
            "the barcode is {width} dots wide and the head {dots}; shorten it or lower --module"
        )));
    }
    // As in ESC/POS, whose `GS k` this is, Code 128 starts by naming its code set.
    let data = if kind == BarcodeKind::Code128 {
        format!("{{B{}", data.replace('{', "{{"))
    } else {
        data.into()
    };
    let mut out = vec![GS, b'H', request.digits as u8];
    out.extend([GS, b'h', height, GS, b'w', module, GS, b'k']);
    // `GS k` takes its data either ended by NUL, or after a length if 65 is added to the kind.
    if kind == BarcodeKind::Codabar {
        out.extend([&[kind as u8], data.as_bytes(), &[0]].concat());
    } else {
        out.extend([&[65 + kind as u8, data.len() as u8], data.as_bytes()].concat());
    }
    if setup.address.is_some() && out.iter().copied().any(is_reserved) {
        return Err(unable(
            "on an addressed line a barcode's length, height and module cannot be 4 or 5",
        ));
    }
    Ok(Part::printing(out, request.rows()))
}
