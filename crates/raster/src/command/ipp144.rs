//! The IPP 144's barcodes, logo, clock and stored texts.

use std::time::Duration;

use super::{BarcodeKind, DeviceCommand, Exchange, clock_answer, feed_lines, text_lines, unable};
use crate::Error;
use crate::driver::ipp144::{deselect, select};
use crate::driver::{CR, GS, Mode, Setup};
use crate::pack::is_reserved;

const CALL_TEXT: u8 = 0x03;
const SEND_CLOCK: u8 = 0x17;
const STAMP: u8 = 0x1e;
/// The font ROM, which holds the logo, wears out if it is written more often.
const DAILY_LOGO_WRITES: u32 = 10;
/// The wide bar that goes with each narrow one, from 2 dots up.
const THICK_BARS: [usize; 5] = [5, 9, 11, 14, 18];

pub(super) fn exchange(command: &DeviceCommand, setup: &Setup) -> Result<Option<Exchange>, Error> {
    let language = setup.language();
    let printout = |body: Vec<(Vec<u8>, u32)>| {
        let (opening, closing) = (
            language.opening(setup, Mode::Text),
            language.closing(setup, Mode::Text),
        );
        Exchange::of(
            setup,
            [
                vec![(opening, 0)],
                body,
                feed_lines(setup),
                vec![(closing, 0)],
            ]
            .concat(),
        )
    };
    // The CR that ends an addressed frame is the command's own.
    let call = |command: &[u8], rows| {
        let end = if setup.address.is_some() {
            deselect(setup)
        } else {
            &[CR]
        };
        Exchange::of(setup, [([&select(setup), command, end].concat(), rows)])
    };
    Ok(Some(match command {
        DeviceCommand::Barcode {
            kind,
            data,
            height,
            module,
        } => printout(vec![barcode(
            setup,
            *kind,
            data,
            height.unwrap_or(80),
            *module,
        )?]),
        DeviceCommand::StoreLogo { confirm: false, .. } => {
            return Err(unable(
                "storing a logo wears the printer's font ROM and erases its Cyrillic font; add --confirm",
            ));
        }
        DeviceCommand::StoreLogo { logo, .. } => {
            let arguments = logo.arguments(setup.address.is_some())?;
            let mut exchange = Exchange::of(
                setup,
                [(
                    [&select(setup)[..], &[GS, b'*'], &arguments, deselect(setup)].concat(),
                    0,
                )],
            );
            exchange
                .protocol
                .recovery
                .splice(..0, vec![0; arguments.len()]);
            Exchange {
                wears_memory: true,
                daily_memory_writes: DAILY_LOGO_WRITES,
                ..exchange
            }
        }
        DeviceCommand::PrintLogo => printout(vec![(vec![GS, b'/', 0], 192)]),
        DeviceCommand::ReadClock => call(&[SEND_CLOCK], 0).answered(32, |bytes| {
            let digits: Vec<u8> = bytes.iter().copied().filter(u8::is_ascii_digit).collect();
            clock_answer(&digits, &[2, 1, 0, 3, 4, 5])
        }),
        DeviceCommand::Stamp { text } => {
            printout([vec![(vec![STAMP, CR], 24)], text_lines(setup, text)?].concat())
        }
        DeviceCommand::PrintText {
            number: number @ 1..=15,
        } => {
            let call = call(&[&[CALL_TEXT], number.to_string().as_bytes()].concat(), 24);
            Exchange {
                quiet: Duration::from_secs(2),
                ..call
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

fn barcode(
    setup: &Setup,
    kind: BarcodeKind,
    data: &str,
    height: u8,
    module: Option<u8>,
) -> Result<(Vec<u8>, u32), Error> {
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
    Ok((out, u32::from(height) + 24))
}
