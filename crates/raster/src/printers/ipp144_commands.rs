//! The IPP 144's barcodes, logo, clock and stored texts.

use std::time::Duration;

use super::ipp144::deselect;
use crate::command::exchange::{Part, clock_answer, digits_of, text_lines};
use crate::command::refusal::unable;
use crate::driver::bands::is_reserved;
use crate::driver::{CR, GS, Setup};
use crate::{Answer, BarcodeKind, DeviceCommand, Error, Exchange, Logo};

const CALL_TEXT: u8 = 0x03;
const SEND_CLOCK: u8 = 0x17;
const STAMP: u8 = 0x1e;
/// The font ROM, which holds the logo, wears out if it is written more often.
const DAILY_LOGO_WRITES: u32 = 10;
/// The wide bar that goes with each narrow one, from 2 dots up.
const THICK_BARS: [usize; 5] = [5, 9, 11, 14, 18];

pub(super) fn exchange(command: &DeviceCommand, setup: &Setup) -> Result<Option<Exchange>, Error> {
    Ok(Some(match command {
        DeviceCommand::Barcode {
            kind,
            data,
            height,
            module,
        } => {
            let barcode = barcode(setup, *kind, data, height.unwrap_or(80), *module)?;
            Exchange::printout(setup, [barcode])
        }
        DeviceCommand::StoreLogo { confirm: false, .. } => {
            return Err(unable(
                "storing a logo wears the printer's font ROM and erases its Cyrillic font; add \
                 --confirm",
            ));
        }
        DeviceCommand::StoreLogo { logo, .. } => store_logo(setup, logo)?,
        DeviceCommand::PrintLogo => Exchange::printout(setup, [Part::printing([GS, b'/', 0], 192)]),
        DeviceCommand::ReadClock => ended_by_cr(setup, &[SEND_CLOCK], 0).answered(32, read_clock),
        DeviceCommand::Stamp { text } => {
            let mut parts = vec![Part::printing([STAMP, CR], 24)];
            parts.extend(text_lines(setup, text)?);
            Exchange::printout(setup, parts)
        }
        DeviceCommand::PrintText {
            number: number @ 1..=15,
        } => {
            let command = [&[CALL_TEXT], number.to_string().as_bytes()].concat();
            Exchange {
                quiet: Duration::from_secs(2),
                ..ended_by_cr(setup, &command, 24)
            }
        }
        DeviceCommand::PrintText { .. } => {
            return Err(unable("stored texts are numbered from 1 to 15"));
        }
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

fn barcode(
    setup: &Setup,
    kind: BarcodeKind,
    data: &str,
    height: u8,
    module: Option<u8>,
) -> Result<Part, Error> {
    let data = kind.check(data)?;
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
    let mut out = vec![GS, b'H', 2, GS, b'h', height, GS, b'w', module, GS, b'k'];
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
    Ok(Part::printing(out, u32::from(height) + 24))
}
