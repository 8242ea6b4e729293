//! The F190's hours meter and memory blocks.

use oem_cp::code_table::DECODING_TABLE_CP437;

use crate::command::exchange::{Part, answer};
use crate::command::refusal::{unable, unconfirmed};
use crate::driver::{CR, ESC, Setup};
use crate::printers::custom::commands::{self as custom_commands, Dialect, single, text_lines};
use crate::printers::custom::options as custom_options;
use crate::printers::custom::{self, BLANK_BLOCK, GRAPHIC_LINE};
use crate::{Answer, DeviceCommand, Error, Exchange, Logo};

const END_OF_BLOCK: &[u8] = &[ESC, b'Z'];

const DIALECT: Dialect = Dialect {
    clear: 0,
    registers: custom_options::F190,
    read_options: |bytes| custom_options::read(custom_options::F190, bytes),
};

pub(in crate::printers) fn exchange(
    command: &DeviceCommand,
    setup: &Setup,
) -> Result<Option<Exchange>, Error> {
    let text_line_rows = setup.text().text_line_rows(setup);
    Ok(Some(match command {
        DeviceCommand::ReadHours => single(setup, [ESC, b'O']).answered(4, read_hours),
        DeviceCommand::PrintHours => {
            let line = [ESC, b'o', b' ', b'h', setup.line_end()];
            Exchange::printout(setup, [Part::printing(line, text_line_rows)])
        }
        DeviceCommand::ResetHours { confirm: false } => {
            return Err(unconfirmed("the hours cannot be set back afterwards"));
        }
        DeviceCommand::ResetHours { .. } => single(setup, [ESC, b'H']),
        DeviceCommand::WriteBlock { block, text } => {
            write_block(setup, *block, "text", text_lines(setup, text)?)?
        }
        DeviceCommand::WritePictureBlock { confirm: false, .. } => {
            return Err(unconfirmed(
                "this overwrites a block of the printer's EEPROM",
            ));
        }
        DeviceCommand::WritePictureBlock { block, picture, .. } => {
            write_block(setup, *block, "picture", graphic_lines(setup, picture)?)?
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
            let print = Part::printing([ESC, b'V', b'0' + block], 10 * text_line_rows);
            Exchange::printout(setup, [print])
        }
        _ => return custom_commands::shared(command, setup, &DIALECT),
    }))
}

fn capacity(block: u8) -> Result<usize, Error> {
    match block {
        1 => Ok(300),
        2 | 3 => Ok(700),
        _ => Err(unable("the memory blocks are numbered from 1 to 3")),
    }
}

fn write_block(
    setup: &Setup,
    block: u8,
    content: &str,
    mut parts: Vec<Part>,
) -> Result<Exchange, Error> {
    let room = capacity(block)? - END_OF_BLOCK.len();
    let bytes: usize = parts.iter().map(|part| part.bytes.len()).sum();
    if bytes > room {
        return Err(unable(format!(
            "the {content} takes {bytes} bytes, and block {block} holds {room}"
        )));
    }
    parts.insert(0, Part::instant([ESC, b'W', b'0' + block]));
    parts.push(Part::instant(END_OF_BLOCK));
    let mut exchange = Exchange::of(setup, parts);
    exchange.protocol.recovery.extend(END_OF_BLOCK);
    Ok(exchange)
}

/// The picture at the left edge, with a dot for each of its pixels.
fn graphic_lines(setup: &Setup, picture: &Logo) -> Result<Vec<Part>, Error> {
    if let Some((cause, remedy)) = setup.graphics_remedy() {
        return Err(unable(format!("no picture can pass {cause}; {remedy}")));
    }
    let mut parts = Vec::new();
    for dots in picture.inked_rows()? {
        if dots.len() > setup.head.dots {
            return Err(unable(format!(
                "the picture is {} dots wide and the head {}; make it smaller",
                dots.len(),
                setup.head.dots
            )));
        }
        let (mut row, mut ink_dots) = (vec![0; setup.head.stride()], 0);
        for x in (0..dots.len()).filter(|&x| dots[x]) {
            row[x / 8] |= 0x80 >> (x % 8);
            ink_dots = x + 1;
        }
        let mut line = Vec::new();
        custom::write_graphic_line(&row, custom::blocks(ink_dots), &mut line);
        parts.push(Part::printing(line, 1));
    }
    Ok(parts)
}

fn read_hours(bytes: &[u8]) -> Option<Answer> {
    let hours: u32 = str::from_utf8(bytes.get(..4)?).ok()?.parse().ok()?;
    answer([("hours", hours.to_string())])
}

/// The block as text, in which a graphic line shows its dots as `#` and `.`.
fn read_block<const BYTES: usize>(bytes: &[u8]) -> Option<Answer> {
    // Under XON/XOFF the byte that starts a graphic line is taken for XON, and never arrives here.
    let lines = bytes.split_inclusive(|&byte| byte == CR);
    let is_bare_row = |line: &&[u8]| match line {
        [blocks @ .., CR] => blocks.iter().all(|block| block & BLANK_BLOCK != 0),
        _ => false,
    };
    if bytes.len() + lines.filter(is_bare_row).count() < BYTES {
        return None;
    }
    let block = &bytes[..bytes.len().min(BYTES)];
    let end = block.windows(2).position(|pair| pair == END_OF_BLOCK);
    let (mut text, mut is_graphic) = (String::new(), false);
    let mut codes = block[..end.unwrap_or(block.len())].iter();
    while let Some(&byte) = codes.next() {
        match byte {
            // A command, such as the choice of the font before a line with accents, is no text.
            ESC => _ = codes.next(),
            GRAPHIC_LINE => is_graphic = true,
            CR | b'\n' => {
                text.push('\n');
                is_graphic = false;
            }
            _ if is_graphic => {
                let dot = |bit| if byte >> bit & 1 == 1 { '#' } else { '.' };
                text.extend((0..6u8).rev().map(dot));
            }
            0x20..=0x7e => text.push(byte.into()),
            0x80.. => text.push(DECODING_TABLE_CP437[usize::from(byte - 0x80)]),
            _ => {
                let name = custom_commands::programmable_name(byte);
                text.push(name.unwrap_or(char::REPLACEMENT_CHARACTER));
            }
        }
    }
    answer([("text", text.trim_end().into())])
}
