//! The FT190's barcodes and probes, the F190's hours meter and memory blocks, and the clock of
//! both.

use super::haccp;
use crate::command::exchange::{Part, answer, clock_answer, clock_pairs, digits_of, text_lines};
use crate::command::refusal::unable;
use crate::driver::{CR, ESC, Setup};
use crate::{Answer, BarcodeKind, DeviceCommand, Error, Exchange};

const SET_CLOCK: u8 = 0x13;
const SEND_CLOCK: u8 = 0x14;
const SEND_PROBES: &[u8] = &[ESC, 0x80, b'<', ESC, 0x80, b'='];
const PROBE_BYTES: usize = 8;
const END_OF_BLOCK: &[u8] = &[ESC, b'Z'];

/// A command that moves no paper.
fn single(setup: &Setup, bytes: impl Into<Vec<u8>>) -> Exchange {
    Exchange::of(setup, [Part::instant(bytes)])
}

/// `clear` is the byte that empties the model's line buffer, so that no old character joins the
/// digits.
fn clock(command: &DeviceCommand, setup: &Setup, clear: u8) -> Result<Option<Exchange>, Error> {
    Ok(match command {
        DeviceCommand::ReadClock => Some(single(setup, [SEND_CLOCK]).answered(13, read_clock)),
        DeviceCommand::SetClock { time } => {
            let [year, month, day, hour, minute] = clock_pairs(time)?;
            let digits = [hour, minute, day, month, year].concat();
            Some(single(
                setup,
                [&[clear], digits.as_bytes(), &[SET_CLOCK]].concat(),
            ))
        }
        _ => None,
    })
}

fn read_clock(bytes: &[u8]) -> Option<Answer> {
    use crate::command::exchange::ClockField::*;
    let digits = digits_of(&bytes[..bytes.iter().position(|&byte| byte == CR)?]);
    if digits.len() == 12 {
        clock_answer(&digits, &[Hour, Minute, Second, Day, Month, Year])
    } else {
        clock_answer(&digits, &[Hour, Minute, Day, Month, Year])
    }
}

pub(super) fn ft190(command: &DeviceCommand, setup: &Setup) -> Result<Option<Exchange>, Error> {
    Ok(Some(match command {
        DeviceCommand::Barcode {
            kind,
            data,
            height,
            module,
        } => {
            let height = height.unwrap_or(80);
            // The bars, at 8 dots to the millimetre, and a text line of 3 mm below them.
            let rows = setup.rows(f64::from(height) / 8.0 + 3.0);
            let bytes = barcode(setup, *kind, data, height, *module)?;
            Exchange::printout(setup, [Part::printing(bytes, rows)])
        }
        DeviceCommand::ReadProbes => {
            single(setup, SEND_PROBES).answered(2 * PROBE_BYTES, read_probes)
        }
        DeviceCommand::SetHaccp { settings } => Exchange::of(
            setup,
            haccp::commands(settings)?.into_iter().map(Part::instant),
        ),
        _ => return clock(command, setup, CR),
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

fn barcode(
    setup: &Setup,
    kind: BarcodeKind,
    data: &str,
    height: u8,
    module: Option<u8>,
) -> Result<Vec<u8>, Error> {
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
    let data = kind.check(data)?;
    if data.len() > longest {
        return Err(unable(format!(
            "the ft190 draws at most {longest} characters in this barcode"
        )));
    }
    let dots = setup.model.head.dots;
    let width = |module: u8| kind.width(data, module.into(), 3 * usize::from(module));
    let module = module.unwrap_or(if width(2) <= dots { 2 } else { 1 });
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
    let text_below = 2 << 2;
    let options = (module - 1) << 4 | text_below | with_check_digit;
    let arguments = [
        code,
        outside_frame_codes(height),
        outside_frame_codes(margin),
        options,
        data.len() as u8,
    ];
    Ok([&[ESC, b'c'], &arguments[..], data.as_bytes()].concat())
}

pub(super) fn f190(command: &DeviceCommand, setup: &Setup) -> Result<Option<Exchange>, Error> {
    let capacity = |block: u8| match block {
        1 => Ok(300),
        2 | 3 => Ok(700),
        _ => Err(unable("the memory blocks are numbered from 1 to 3")),
    };
    Ok(Some(match command {
        DeviceCommand::ReadHours => single(setup, [ESC, b'O']).answered(4, read_hours),
        DeviceCommand::WriteBlock { block, text } => {
            let room = capacity(*block)? - END_OF_BLOCK.len();
            let mut parts = text_lines(setup, text)?;
            let bytes: usize = parts.iter().map(|part| part.bytes.len()).sum();
            if bytes > room {
                return Err(unable(format!(
                    "the text takes {bytes} bytes, and block {block} holds {room}"
                )));
            }
            parts.insert(0, Part::instant([ESC, b'W', b'0' + block]));
            parts.push(Part::instant(END_OF_BLOCK));
            let mut exchange = Exchange::of(setup, parts);
            exchange.protocol.recovery.extend(END_OF_BLOCK);
            exchange
        }
        DeviceCommand::ReadBlock { block } => {
            let reader = if *block == 1 {
                read_block::<300>
            } else {
                read_block::<700>
            };
            let capacity = capacity(*block)?;
            single(setup, [ESC, b'E', b'0' + block]).answered(capacity, reader)
        }
        DeviceCommand::PrintBlock { block } => {
            capacity(*block)?;
            // The block's length is not known here, so ten text lines are assumed.
            let rows = 10 * setup.text().text_line_rows(setup);
            Exchange::printout(setup, [Part::printing([ESC, b'V', b'0' + block], rows)])
        }
        _ => return clock(command, setup, 0),
    }))
}

fn read_hours(bytes: &[u8]) -> Option<Answer> {
    let hours: u32 = str::from_utf8(bytes.get(..4)?).ok()?.parse().ok()?;
    answer([("hours", hours.to_string())])
}

fn read_block<const BYTES: usize>(bytes: &[u8]) -> Option<Answer> {
    let block = bytes.get(..BYTES)?;
    let end = block
        .windows(2)
        .position(|pair| pair == END_OF_BLOCK)
        .unwrap_or(BYTES);
    let character = |&byte: &u8| match byte {
        b'\r' | b'\n' => '\n',
        0x20..0x7f => char::from(byte),
        _ => char::REPLACEMENT_CHARACTER,
    };
    answer([(
        "text",
        block[..end]
            .iter()
            .map(character)
            .collect::<String>()
            .trim_end()
            .into(),
    )])
}
