//! The FT190's barcodes and probes.

use super::haccp;
use crate::command::barcode::BarcodeRequest;
use crate::command::exchange::{Part, answer};
use crate::command::refusal::unable;
use crate::driver::{CR, ESC, Setup};
use crate::printers::custom::commands::{self as custom_commands, Dialect, single};
use crate::printers::custom::options as custom_options;
use crate::{Answer, BarcodeKind, DeviceCommand, Error, Exchange};

const SEND_PROBES: &[u8] = &[ESC, 0x80, b'<', ESC, 0x80, b'='];
const PROBE_BYTES: usize = 8;

const DIALECT: Dialect = Dialect {
    clear: CR,
    registers: custom_options::FT190,
    read_options: |bytes| custom_options::read(custom_options::FT190, bytes),
};

pub(in crate::printers) fn exchange(
    command: &DeviceCommand,
    setup: &Setup,
) -> Result<Option<Exchange>, Error> {
    if let Some(request) = BarcodeRequest::of(command) {
        // A barcode is drawn at 8 dots to the millimetre, whatever the size of a graphic line.
        let rows = setup.rows(f64::from(request.rows()) / 8.0);
        let part = Part::printing(barcode(setup, request)?, rows);
        return Ok(Some(Exchange::printout(setup, [part])));
    }
    Ok(Some(match command {
        DeviceCommand::ReadProbes => {
            single(setup, SEND_PROBES).answered(2 * PROBE_BYTES, read_probes)
        }
        DeviceCommand::SetHaccp { settings } => Exchange::of(
            setup,
            haccp::commands(settings)?.into_iter().map(Part::instant),
        ),
        _ => return custom_commands::shared(command, setup, &DIALECT),
    }))
}

fn read_probes(bytes: &[u8]) -> Option<Answer> {
    let characters: Vec<char> = bytes
        .iter()
        .filter(|byte| !byte.is_ascii_control())
        .map(|&byte| {
            if byte.is_ascii() {
                char::from(byte)
            } else {
                '°'
            }
        })
        .collect();
    let mut readings = characters
        .chunks_exact(PROBE_BYTES)
        .map(|reading| String::from_iter(reading).trim().to_owned());
    answer([("probe-1", readings.next()?), ("probe-2", readings.next()?)])
}

fn barcode(setup: &Setup, request: BarcodeRequest) -> Result<Vec<u8>, Error> {
    let (kind, height) = (request.kind, request.height);
    let (code, longest) = match kind {
        BarcodeKind::Itf => (b'I', 12),
        BarcodeKind::Code39 => (b'C', 10),
        BarcodeKind::Codabar => (b'B', 10),
        BarcodeKind::Ean8 => (b'e', 8),
        BarcodeKind::Ean13 => (b'E', 13),
        _ => {
            return Err(unable(
                "the ft190 draws itf, code39, codabar, ean8 and ean13 only",
            ));
        }
    };
    let data = kind.check(request.data)?;
    if data.len() > longest {
        return Err(unable(format!(
            "the ft190 draws at most {longest} characters in this barcode"
        )));
    }
    let dots = setup.model.head.dots;
    let width = |module: u8| kind.width(data, module.into(), 3 * usize::from(module));
    let module = request
        .module
        .unwrap_or(if width(2) <= dots { 2 } else { 1 });
    if height == 0 || !(1..=4).contains(&module) {
        return Err(unable(
            "a barcode is 1 to 255 dots high, with a module of 1 to 4 dots",
        ));
    }
    if width(module) > dots {
        return Err(unable(format!(
            "the barcode is {} dots wide and the head {dots}; lower --module",
            width(module)
        )));
    }
    // CR would end an RS-485 frame and the byte after it start one, so no argument takes either
    // value.
    let outside_frame_codes = |value: u8| {
        if matches!(value, 0x0d | 0x0e) {
            0x0c
        } else {
            value
        }
    };
    let margin = ((dots - width(module)) / 2).min(127) as u8;
    let with_check_digit = u8::from(matches!(kind, BarcodeKind::Ean8 | BarcodeKind::Ean13));
    let options = (module - 1) << 4 | (request.digits as u8) << 2 | with_check_digit;
    if setup.address.is_some() && options == CR {
        return Err(unable(
            "on an addressed line this barcode cannot have its digits on both sides; raise --module",
        ));
    }
    let arguments = [
        code,
        outside_frame_codes(height),
        outside_frame_codes(margin),
        options,
        data.len() as u8,
    ];
    Ok([&[ESC, b'c'], &arguments[..], data.as_bytes()].concat())
}
