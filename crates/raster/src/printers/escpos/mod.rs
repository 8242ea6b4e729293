//! ESC/POS, as far as nearly every receipt printer understands it.
//!
//! A job starts with `ESC = 1`, since a till may have left the printer disabled in favour of its
//! customer display. Text also selects plain ASCII with `ESC R 0`, whatever national set the
//! printer has.
//!
//! These printers obey a real-time command, such as the one that opens the drawer, even inside a
//! picture. Where dots would spell the start of one, dotline adds a single dot.

mod text;

use crate::command::exchange::Part;
use crate::driver::bands::{BandRules, COLUMN_MODES, break_real_time_commands};
use crate::driver::text::TextLanguage;
use crate::driver::{ESC, GS, LF, Language, Setup, filler};
use crate::options::{DrawerPin, Packing};
use crate::syntax::RawToken::{Cut, LineEnd, Picture, Setting, StatusRequest};
use crate::syntax::{
    RawStatus, RawToken, Rest, Syntax, UNTIL_NUL, band, command, single_byte, word,
};
use crate::{DeviceCommand, Error, Exchange, Protocol, StatusProtocol};
use text::EscPosText;

const EOT: u8 = 0x04;
const ENQ: u8 = 0x05;
const FF: u8 = 0x0c;
const DLE: u8 = 0x10;
const DC4: u8 = 0x14;
const FS: u8 = 0x1c;
/// `ESC = 1`. A till that has written to its customer display may have left the printer disabled.
/// It then discards every other command, even `ESC @`.
const ENABLE: [u8; 3] = [ESC, b'=', 1];

#[derive(Debug)]
pub(super) struct EscPos;

impl Language for EscPos {
    fn syntax(&self) -> &'static Syntax {
        &SYNTAX
    }

    fn text(&self) -> &'static dyn TextLanguage {
        &EscPosText
    }

    fn own_options(&self) -> &'static [&'static str] {
        &["cut", "drawer", "beep", "dots"]
    }

    fn status_protocol(&self) -> Option<StatusProtocol> {
        Some(StatusProtocol::EscPos)
    }

    /// Some cheap printers get bands wrong.
    fn default_packing(&self) -> Packing {
        Packing::Plain
    }

    fn protocol(&self, setup: &Setup) -> Protocol {
        Protocol {
            recovery: [&filler(setup)[..], &[LF]].concat(),
            ..Protocol::default()
        }
    }

    /// Feeds count motion units, which on an Epson are half a dot until `GS P` sets them. Plain
    /// packing has no feeds, so it also suits a printer that lacks that command.
    fn opening(&self, setup: &Setup) -> Vec<u8> {
        let mut out = ENABLE.to_vec();
        out.extend([ESC, b'@']);
        if setup.packing != Packing::Plain {
            let dots_per_inch = (25.4 / setup.head.dot_height_mm).round() as u8;
            out.extend([GS, b'P', dots_per_inch, dots_per_inch, ESC, b'3', 24]);
        }
        out
    }

    fn closing(&self, setup: &Setup) -> Vec<u8> {
        if setup.packing == Packing::Plain {
            Vec::new()
        } else {
            vec![ESC, b'2']
        }
    }

    /// Feeds the last line past the knife, then cuts.
    fn cut(&self) -> &'static [u8] {
        &[GS, b'V', 66, 0]
    }

    /// The time on and the time off count 2 ms each. The coil rests for at least 200 ms.
    fn drawer_pulse(&self, setup: &Setup) -> Vec<u8> {
        let connector = u8::from(setup.drawer_pin == DrawerPin::Five);
        let on = (setup.pulse_ms / 2) as u8;
        vec![ESC, b'p', connector, on, on.max(100)]
    }

    fn is_drawer_pulse(&self, command: &[u8]) -> bool {
        matches!(
            command,
            [ESC, b'p', 0 | 1 | b'0' | b'1', _, _] | [DLE, DC4, 1, 0 | 1, _]
        )
    }

    /// Two short beeps. Their numbers print nothing on a printer that lacks the command.
    fn beep(&self) -> &'static [u8] {
        &[ESC, b'B', 2, 2]
    }

    fn raster_bytes(&self, setup: &Setup, rows: usize, ink_dots: usize) -> Option<usize> {
        let bytes = 8 + rows * ink_dots.div_ceil(8).max(1);
        (2 * bytes <= setup.model.buffer_bytes).then_some(bytes)
    }

    fn write_raster(&self, setup: &Setup, rows: &[u8], ink_dots: usize, out: &mut Vec<u8>) {
        let (stride, used) = (setup.head.stride(), ink_dots.div_ceil(8).max(1));
        out.extend([
            GS,
            b'v',
            b'0',
            0,
            used as u8,
            0,
            (rows.len() / stride) as u8,
            0,
        ]);
        let data = out.len();
        out.extend(rows.chunks(stride).flat_map(|row| &row[..used]));
        break_real_time_commands(&mut out[data..]);
    }

    fn feed(&self, setup: &Setup, rows: usize) -> Option<Vec<u8>> {
        match (setup.packing, rows) {
            (Packing::Plain, _) => None,
            (_, 24) => Some(vec![LF]),
            _ => Some(vec![ESC, b'J', rows as u8]),
        }
    }

    fn bands(&self, setup: &Setup) -> Option<BandRules> {
        let rules = BandRules {
            modes: COLUMN_MODES,
            position_dots: 1,
            end: &[LF],
            avoid_reserved: false,
            avoid_real_time: true,
        };
        (setup.packing != Packing::Plain).then_some(rules)
    }
}

pub(super) fn exchange(command: &DeviceCommand, setup: &Setup) -> Result<Option<Exchange>, Error> {
    let bytes = [&ENABLE[..], &EscPos.drawer_pulse(setup)].concat();
    let pulse = || Exchange::of(setup, [Part::instant(bytes)]);
    Ok((*command == DeviceCommand::OpenDrawer).then(pulse))
}

/// The lengths of the commands, for bytes that dotline did not make.
static SYNTAX: Syntax = Syntax {
    read,
    prefixes: &[ESC, GS],
    line_end: &[LF],
    answer: Some(answer),
};

fn read(bytes: &[u8]) -> Option<(RawToken, Rest)> {
    match *bytes {
        [] | [ESC | GS | FS | DLE] => None,
        // Every command whose name starts with a parenthesis states its own length.
        [GS, b'(', b'L' | b'k', low, high] => command(Picture, word(low, high)),
        [ESC | GS | FS, b'(', _, low, high] => command(Setting, word(low, high)),
        [ESC | GS | FS, b'(', ..] => None,
        [ESC, ref name @ ..] => after_esc(name),
        [GS, ref name @ ..] => after_gs(name),
        [FS, ref name @ ..] => after_fs(name),
        [DLE, ref name @ ..] => after_dle(name),
        [LF | FF] => command(LineEnd, 0),
        [byte, ..] => single_byte(byte),
    }
}

fn after_esc(bytes: &[u8]) -> Option<(RawToken, Rest)> {
    match *bytes {
        [b'*', mode, low, high] => band(mode, word(low, high)),
        // Characters of the user's own, each a width and then its columns.
        [b'&', _, first, last] => {
            let characters = Rest::Blocks {
                count: (u64::from(last) + 1).saturating_sub(first.into()),
                header_bytes: 1,
                data_bytes: |command, width| u64::from(command[2]) * u64::from(width[0]),
            };
            Some((Setting, characters))
        }
        [b'*' | b'&', ..] => None,
        [b'D'] => Some((Setting, UNTIL_NUL)),
        [b'i' | b'm'] => command(Cut, 0),
        [b'p'] => command(Cut, 3),
        [b'@' | FF] => command(LineEnd, 0),
        [b'J' | b'K' | b'd' | b'e'] => command(LineEnd, 1),
        [b'W'] => command(Setting, 8),
        [b'$' | b'\\' | b'B' | b'c' | b'f'] => command(Setting, 2),
        [name] if b" !%+-3=?ACEGMRTUVartu{".contains(&name) => command(Setting, 1),
        _ => command(Setting, 0),
    }
}

fn after_gs(bytes: &[u8]) -> Option<(RawToken, Rest)> {
    match *bytes {
        [b'v' | b'Q', b'0', _, x_low, x_high, y_low, y_high] => {
            command(Picture, word(x_low, x_high) * word(y_low, y_high))
        }
        [b'8', b'L', a, b, c, d] => command(Picture, u32::from_le_bytes([a, b, c, d]).into()),
        [b'*', width, height] => command(Picture, u64::from(width) * u64::from(height) * 8),
        [b'k', 0..65] => Some((Picture, UNTIL_NUL)),
        [b'k', _, length] => command(Picture, length.into()),
        [b'V', 0 | 1 | b'0' | b'1'] => command(Cut, 0),
        [b'V', 65 | 66 | 97 | 98 | 103 | 104] => command(Cut, 1),
        [b'v' | b'Q' | b'8' | b'V'] | [b'v' | b'Q', b'0', ..] | [b'8', b'L', ..] => None,
        // A BMP file for the printer's memory. The file's size follows its first two bytes.
        [b'D', _, _, _, _, _, _, _, _, _, a, b, c, d] => {
            let file_bytes = u32::from_le_bytes([a, b, c, d]);
            command(Picture, file_bytes.saturating_sub(6).into())
        }
        // The settings of the serial number counter.
        [b'C', b'0' | b'2'] => command(Setting, 2),
        [b'C', b'1'] => command(Setting, 6),
        [b'*' | b'k' | b'D', ..] | [b'C'] => None,
        [b'/'] => command(Picture, 1),
        [b'g'] => command(Setting, 4),
        [b'^' | b'z'] => command(Setting, 3),
        [b'$' | b'L' | b'P' | b'W' | b'\\'] => command(Setting, 2),
        [name] if b"!BEHITabfhjrw|".contains(&name) => command(Setting, 1),
        _ => command(Setting, 0),
    }
}

fn after_fs(bytes: &[u8]) -> Option<(RawToken, Rest)> {
    match *bytes {
        // Pictures for the printer's flash memory, each its size in blocks of 8 by 8 dots and then
        // its dots.
        [b'q', count] => {
            let pictures = Rest::Blocks {
                count: count.into(),
                header_bytes: 4,
                data_bytes: |_, size| word(size[0], size[1]) * word(size[2], size[3]) * 8,
            };
            Some((Picture, pictures))
        }
        [b'g', b'1', _, _, _, _, _, low, high] => command(Setting, word(low, high)),
        [b'g', b'2'] => command(Setting, 7),
        [b'q' | b'g'] | [b'g', b'1', ..] => None,
        [b'p'] => command(Picture, 2),
        // A Kanji character of the user's own: its code, and 24 by 24 dots.
        [b'2'] => command(Setting, 2 + 72),
        [b'S' | b'?'] => command(Setting, 2),
        [b'!' | b'-' | b'C' | b'W'] => command(Setting, 1),
        _ => command(Setting, 0),
    }
}

/// The real-time commands.
fn after_dle(bytes: &[u8]) -> Option<(RawToken, Rest)> {
    match *bytes {
        [EOT | DC4] => None,
        [EOT, 7 | 8 | 18] => command(StatusRequest, 1),
        [EOT, _] => command(StatusRequest, 0),
        [ENQ] | [DC4, 7] => command(Setting, 1),
        [DC4, 1] => command(Cut, 2),
        [DC4, 2] => command(Setting, 2),
        [DC4, 3] => command(Setting, 5),
        [DC4, 8] => command(Setting, 7),
        _ => command(Setting, 0),
    }
}

fn answer(request: &[u8], status: RawStatus) -> Vec<u8> {
    const ALWAYS_SET: u8 = 0b0001_0010;
    const OFFLINE: u8 = 0b0000_1000;
    const STOPPED_FOR_PAPER: u8 = 0b0010_0000;
    const ROLL_NEAR_END: u8 = 0b0000_1100;
    const ROLL_AT_END: u8 = 0b0110_0000;
    let bits = match (request, status) {
        ([DLE, EOT, 1], RawStatus::PaperOut | RawStatus::Offline) => OFFLINE,
        ([DLE, EOT, 2], RawStatus::PaperOut) => STOPPED_FOR_PAPER,
        ([DLE, EOT, 4], RawStatus::PaperLow) => ROLL_NEAR_END,
        ([DLE, EOT, 4], RawStatus::PaperOut) => ROLL_NEAR_END | ROLL_AT_END,
        _ => 0,
    };
    vec![ALWAYS_SET | bits]
}
