//! The FT190's barcodes and probes, the F190's hours meter and memory blocks, and the clock of both.

use super::{
    BarcodeKind, DeviceCommand, Exchange, answer, clock_answer, clock_pairs, feed_lines, haccp,
    text_lines, unable,
};
use crate::Error;
use crate::driver::{CR, ESC, Mode, Setup};

const SET_CLOCK: u8 = 0x13;
const SEND_CLOCK: u8 = 0x14;
const END_OF_BLOCK: &[u8] = &[ESC, b'Z'];

fn printout(setup: &Setup, command: Vec<u8>, rows: u32) -> Exchange {
    let opening = setup.language().opening(setup, Mode::Text);
    Exchange::of(
        setup,
        [vec![(opening, 0), (command, rows)], feed_lines(setup)].concat(),
    )
}

/// `empty_line` is the byte that the model's manual sends first, so that no old character joins the digits.
fn clock(
    command: &DeviceCommand,
    setup: &Setup,
    empty_line: u8,
) -> Result<Option<Exchange>, Error> {
    Ok(match command {
        DeviceCommand::ReadClock => Some(Exchange::of(setup, [(vec![SEND_CLOCK], 0)]).answered(
            13,
            |bytes| {
                let line = &bytes[..bytes.iter().position(|&byte| byte == CR)?];
                let digits: Vec<u8> = line.iter().copied().filter(u8::is_ascii_digit).collect();
                clock_answer(
                    &digits,
                    if digits.len() == 12 {
                        &[5, 4, 3, 0, 1, 2]
                    } else {
                        &[4, 3, 2, 0, 1]
                    },
                )
            },
        )),
        DeviceCommand::SetClock { time } => {
            let [year, month, day, hour, minute] = clock_pairs(time)?;
            let digits = [hour, minute, day, month, year].concat();
            Some(Exchange::of(
                setup,
                [([&[empty_line], digits.as_bytes(), &[SET_CLOCK]].concat(), 0)],
            ))
        }
        _ => None,
    })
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
            let rows = setup.rows(f64::from(height) / 8.0 + 3.0);
            printout(setup, barcode(setup, *kind, data, height, *module)?, rows)
        }
        DeviceCommand::ReadProbes => Exchange::of(
            setup,
            [(vec![ESC, 0x80, b'<', ESC, 0x80, b'='], 0)],
        )
        .answered(16, |bytes| {
            let bytes: Vec<u8> = bytes
                .iter()
                .copied()
                .filter(|byte| !byte.is_ascii_control())
                .collect();
            let reading = |bytes: &[u8]| {
                let characters = bytes.iter().map(|&byte| {
                    if byte.is_ascii() {
                        char::from(byte)
                    } else {
                        '°'
                    }
                });
                characters.collect::<String>().trim().to_owned()
            };
            answer([
                ("probe-1", reading(bytes.get(..8)?)),
                ("probe-2", reading(bytes.get(8..16)?)),
            ])
        }),
        DeviceCommand::SetHaccp { settings } => Exchange::of(
            setup,
            haccp::commands(settings)?
                .into_iter()
                .map(|command| (command, 0)),
        ),
        _ => return clock(command, setup, CR),
    }))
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
    // CR would end an RS-485 frame and the byte after it start one, so no argument takes either value.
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
        DeviceCommand::ReadHours => {
            Exchange::of(setup, [(vec![ESC, b'O'], 0)]).answered(4, |bytes| {
                let hours: u32 = str::from_utf8(bytes.get(..4)?).ok()?.parse().ok()?;
                answer([("hours", hours.to_string())])
            })
        }
        DeviceCommand::WriteBlock { block, text } => {
            let (room, lines) = (
                capacity(*block)? - END_OF_BLOCK.len(),
                text_lines(setup, text)?,
            );
            let bytes: usize = lines.iter().map(|(line, _)| line.len()).sum();
            if bytes > room {
                return Err(unable(format!(
                    "the text takes {bytes} bytes, and block {block} holds {room}"
                )));
            }
            let (start, end) = (vec![ESC, b'W', b'0' + block], END_OF_BLOCK.to_vec());
            let mut exchange =
                Exchange::of(setup, [vec![(start, 0)], lines, vec![(end, 0)]].concat());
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
            Exchange::of(setup, [(vec![ESC, b'E', b'0' + block], 0)]).answered(capacity, reader)
        }
        DeviceCommand::PrintBlock { block } => {
            capacity(*block)?;
            printout(
                setup,
                vec![ESC, b'V', b'0' + block],
                10 * setup.language().line_rows(setup),
            )
        }
        _ => return clock(command, setup, 0),
    }))
}

fn read_block<const BYTES: usize>(bytes: &[u8]) -> Option<super::Answer> {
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
