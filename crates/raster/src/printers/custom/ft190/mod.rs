//! Custom's FT190HACCP thermal printer, alone on a serial line or addressed on RS-485.
//!
//! Binary rows cannot pass in RS-485 frames, so an addressed printer gets the F190's graphic lines.

pub(in crate::printers) mod commands;
mod haccp;
mod raw;
mod text;

use crate::driver::text::TextLanguage;
use crate::driver::{CR, ESC, LF, Language, LineSink, Setup};
use crate::options::{DotShape, Packing};
use crate::printers::custom;
use crate::syntax::Syntax;
use crate::{Acknowledgement, Error, Head, Protocol};
use text::Ft190Text;

const FRAME_START: u8 = 0x0e;
const ADDRESS_BASE: u8 = 0x40;
/// A frame ends with CR or at this many bytes.
const FRAME_BYTES: usize = 24;
const ACK: u8 = 0x06;
const BUSY: u8 = 0x08;
/// Keeps a segment within half the buffer.
const SEGMENT_ROWS: usize = 8;

#[derive(Debug)]
pub(in crate::printers) struct Ft190;

/// A frame of CR alone is the status poll, so no row may fill a frame exactly and leave its CR
/// behind.
fn blocks(ink_dots: usize) -> usize {
    let blocks = custom::blocks(ink_dots);
    blocks + usize::from(1 + blocks == FRAME_BYTES)
}

/// Chooses 24 or 40 columns.
fn choose_columns(setup: &Setup) -> [u8; 2] {
    [ESC, if setup.columns == 24 { b'I' } else { b'i' }]
}

impl Language for Ft190 {
    fn syntax(&self) -> &'static Syntax {
        &custom::FT190_SYNTAX
    }

    fn text(&self) -> &'static dyn TextLanguage {
        &Ft190Text
    }

    fn own_options(&self) -> &'static [&'static str] {
        &["line-end", "dot-shape"]
    }

    fn head(&self, setup: &Setup) -> Head {
        match (setup.address, setup.dot_shape, setup.columns) {
            (None, ..) => setup.model.head,
            (Some(_), DotShape::Square, columns) => Head::thermal(6 * columns),
            (Some(_), DotShape::F190, 24) => Head::IMPACT_24,
            (Some(_), DotShape::F190, _) => Head::IMPACT_40,
        }
    }

    fn graphics_fit_seven_bits(&self, setup: &Setup) -> bool {
        setup.address.is_some()
    }

    fn ends_rows_with_cr(&self, setup: &Setup) -> bool {
        setup.address.is_some()
    }

    fn protocol(&self, setup: &Setup) -> Protocol {
        let Some(address) = setup.address else {
            // The NULs complete `ESC W` and its row.
            return Protocol {
                recovery: [&[0; 50][..], custom::line_ends(setup)].concat(),
                ..Protocol::default()
            };
        };
        let with = |byte| vec![FRAME_START, ADDRESS_BASE | address, byte];
        let acknowledgement = Acknowledgement {
            frame_start: FRAME_START,
            poll: with(CR),
            ready: with(ACK),
            busy: with(BUSY),
        };
        Protocol {
            acknowledgement: Some(acknowledgement),
            ..Protocol::default()
        }
    }

    fn opening(&self, setup: &Setup) -> Vec<u8> {
        // An addressed job starts by ending whatever row or text line an interrupted one left open.
        let mut out = if setup.address.is_some() {
            vec![custom::SMALL, CR]
        } else {
            Vec::new()
        };
        out.extend(custom::UPRIGHT_AND_SMALL);
        if setup.address.is_some() {
            out.extend(choose_columns(setup));
        }
        out
    }

    fn frame(&self, setup: &Setup, mut commands: Vec<u8>) -> Vec<u8> {
        let Some(address) = setup.address else {
            return commands;
        };
        if commands.last().is_some_and(|&last| last != CR) {
            commands.push(CR);
        }
        let frames = commands
            .split_inclusive(|&byte| byte == CR)
            .flat_map(|line| line.chunks(FRAME_BYTES));
        frames
            .flat_map(|data| [&[FRAME_START, ADDRESS_BASE | address], data].concat())
            .collect()
    }

    fn split_for_frames(&self, setup: &Setup, bytes: &[u8], sink: LineSink) -> Result<(), Error> {
        raw::split(setup, bytes, sink)
    }

    fn raster_bytes(&self, setup: &Setup, rows: usize, ink_dots: usize) -> Option<usize> {
        match setup.address {
            Some(_) => (rows == 1).then(|| 2 + blocks(ink_dots)),
            None => (rows <= SEGMENT_ROWS).then(|| rows * (2 + setup.head.stride())),
        }
    }

    fn write_raster(&self, setup: &Setup, rows: &[u8], ink_dots: usize, out: &mut Vec<u8>) {
        if setup.address.is_some() {
            return custom::write_graphic_line(rows, blocks(ink_dots), out);
        }
        for row in rows.chunks(setup.head.stride()) {
            out.extend([ESC, b'W']);
            out.extend(row);
        }
    }

    fn feed(&self, setup: &Setup, rows: usize) -> Option<Vec<u8>> {
        (rows == 24 && setup.packing != Packing::Plain && setup.address.is_none()).then(|| vec![LF])
    }
}
