//! An ESC/POS receipt printer in standard mode, after Epson's reference.

use super::escpos_codes::Codes;
use super::escpos_real_time::{self, DLE, RealTime};
use super::escpos_text::Text;
use super::*;

const HT: u8 = 0x09;
const FS: u8 = 0x1c;
/// The height of a text line after a reset, in dots.
const DEFAULT_PITCH: usize = 30;
const LONGEST_FEED_INCHES: usize = 40;
/// Wider spacing than this is drawn as this, which bounds the work for one character.
const WIDEST_SPACING: usize = 32;

/// What tells one ESC/POS printer from another.
#[derive(Clone, Copy)]
pub(crate) struct Dialect {
    pub dots_per_inch: usize,
    /// The vertical motion units in a dot after a reset: 2 on Epsons, 1 on most others.
    pub units_per_row: usize,
    pub starts_in_kanji_mode: bool,
    /// The national characters after a reset.
    pub national_set: &'static str,
}

/// A raster picture that prints as its rows come.
#[derive(Clone, Copy, Default)]
struct Picture {
    stride: usize,
    rows: usize,
    dot: (usize, usize),
}

pub(crate) struct EscPos {
    dialect: Dialect,
    /// The motion units in an inch, across and down.
    units: (usize, usize),
    pitch: usize,
    margin: usize,
    /// The width of the print area, which the paper's edge may cut short.
    area: usize,
    /// 0, 1 or 2 halves of the free width go to the left.
    alignment: usize,
    upside_down: bool,
    text: Text,
    codes: Codes,
    picture: Picture,
    /// What `GS ( L` has stored.
    stored: (Picture, Vec<u8>),
    real_time: RealTime,
    /// Set while `ESC =` has disabled the printer: the last two bytes that it has discarded.
    discarded: Option<[u8; 2]>,
}

impl EscPos {
    pub fn new(dialect: Dialect) -> Self {
        let dots_per_inch = dialect.dots_per_inch;
        Self {
            dialect,
            units: (dots_per_inch, dots_per_inch * dialect.units_per_row),
            pitch: DEFAULT_PITCH,
            margin: 0,
            area: usize::MAX,
            alignment: 0,
            upside_down: false,
            text: Text::new(dialect.starts_in_kanji_mode, dialect.national_set),
            codes: Codes::default(),
            picture: Picture::default(),
            stored: Default::default(),
            real_time: RealTime::default(),
            discarded: None,
        }
    }

    /// The whole dots in so many horizontal motion units.
    fn dots(&self, units: usize) -> usize {
        units * self.dialect.dots_per_inch / self.units.0
    }

    /// The whole rows in so many vertical motion units.
    fn rows(&self, units: u8) -> usize {
        usize::from(units) * self.dialect.dots_per_inch / self.units.1
    }

    fn area(&self, mechanism: &Mechanism) -> usize {
        let beside_margin = mechanism.paper.width().saturating_sub(self.margin);
        self.area.min(beside_margin)
    }

    /// Where something so wide starts.
    fn left(&self, width: usize, mechanism: &Mechanism) -> usize {
        self.margin + self.area(mechanism).saturating_sub(width) * self.alignment / 2
    }

    fn end_line(&self, pitch: usize, mechanism: &mut Mechanism) {
        let pitch = pitch.min(LONGEST_FEED_INCHES * self.dialect.dots_per_inch);
        let left = self.left(mechanism.line_buffer.x, mechanism);
        if self.upside_down {
            let paper = &mut mechanism.paper;
            let height = mechanism.line_buffer.print_upside_down(paper, left);
            paper.feed(height.max(pitch));
        } else {
            mechanism.end_line(pitch, left);
        }
    }

    fn row(&self, row: &[u8], dot: (usize, usize), mechanism: &mut Mechanism) {
        mechanism.raster_row(row, self.left(row.len() * 8 * dot.0, mechanism), dot);
    }

    fn character(&self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        let (c, style) = self.text.character(command)?;
        if mechanism.is_line_full(&style, self.area(mechanism)) {
            self.end_line(self.pitch, mechanism);
        }
        mechanism.line_buffer.character(c, &style);
        Ok(())
    }

    /// A position outside the print area is ignored.
    fn move_to(&self, x: usize, mechanism: &mut Mechanism) {
        if x < self.area(mechanism) {
            mechanism.line_buffer.x = x;
        }
    }

    /// `ESC =`. Bit 0 enables the printer, and bit 1 a customer display on the same cable.
    fn select(&mut self, devices: u8) {
        self.discarded = (devices & 1 == 0).then_some([NUL; 2]);
    }

    fn esc_command(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        let is_at_line_start = mechanism.line_buffer.is_empty();
        match byte(command, 1)? {
            b'@' => (*self, mechanism.line_buffer) = (Self::new(self.dialect), Default::default()),
            b'*' => bit_image(command, mechanism, receipt_mode)?,
            b'$' => self.move_to(self.dots(number(command, 2)?), mechanism),
            b'\\' => {
                let (x, units) = (mechanism.line_buffer.x, number(command, 2)? as i16);
                let distance = self.dots(units.unsigned_abs().into());
                if units >= 0 {
                    self.move_to(x + distance, mechanism);
                } else if distance <= x {
                    self.move_to(x - distance, mechanism);
                }
            }
            b'J' => self.end_line(self.rows(byte(command, 2)?), mechanism),
            b'd' => self.end_line(usize::from(byte(command, 2)?) * self.pitch, mechanism),
            b'2' => self.pitch = DEFAULT_PITCH,
            b'3' => self.pitch = self.rows(byte(command, 2)?),
            // Line spacing in 60ths and 360ths of an inch, which only some printers have.
            b'A' => self.pitch = usize::from(byte(command, 2)?) * self.dialect.dots_per_inch / 60,
            b'+' => self.pitch = usize::from(byte(command, 2)?) * self.dialect.dots_per_inch / 360,
            b' ' => {
                self.text.style.spacing = self.dots(byte(command, 2)?.into()).min(WIDEST_SPACING)
            }
            b'a' if is_at_line_start => self.alignment = usize::from(byte(command, 2)? & 3).min(2),
            b'{' if is_at_line_start => self.upside_down = byte(command, 2)? & 1 == 1,
            b'i' | b'm' => mechanism.paper.cut(),
            b'p' => {
                let pulse = take(command, 2, 3)?;
                if pulse[1] > 0 {
                    mechanism.paper.pulse_drawer(pulse[0] & 1);
                }
            }
            // The buzzer of printers other than Epson's: how often, and for how long.
            b'B' => {
                if !take(command, 2, 2)?.contains(&0) {
                    mechanism.paper.beep();
                }
            }
            b'=' => self.select(byte(command, 2)?),
            // The older forms of `GS r`, for the paper and for the drawer.
            b'v' => mechanism.replies.extend(mechanism.sensors.status(1)),
            b'u' => {
                byte(command, 2)?;
                mechanism.replies.extend(mechanism.sensors.status(2));
            }
            // These change nothing on the paper of a printer with one roll and one colour.
            b'a' | b'{' | b'%' | b'?' | b'U' | b'r' => _ = byte(command, 2)?,
            b'c' => _ = take(command, 2, 2)?,
            b'(' => _ = take(command, 5, number(command, 3)?)?,
            NUL => {}
            _ => self.text.esc_command(command)?,
        }
        Ok(())
    }

    fn gs_command(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        match byte(command, 1)? {
            b'v' if byte(command, 2)? == NUL => {}
            b'v' if command[2] == b'0' => {
                let mode = byte(command, 3)?;
                let (stride, rows) = (number(command, 4)?, number(command, 6)?);
                if !mechanism.line_buffer.is_empty() {
                    return Err(NotDone::Fault("GS v 0 away from the start of a line"));
                }
                self.picture = Picture {
                    stride,
                    rows: if stride == 0 { 0 } else { rows },
                    dot: doubling(mode),
                };
            }
            b'(' => {
                let body = take(command, 5, number(command, 3)?)?;
                match command[2] {
                    b'L' => self.graphics(body, mechanism)?,
                    b'k' => self.qr_code(body, mechanism)?,
                    _ => {}
                }
            }
            b'8' if byte(command, 2)? == b'L' => {
                let (low, high) = (number(command, 3)?, number(command, 5)?);
                if high > 255 {
                    return Err(NotDone::Fault("the picture is larger than any memory"));
                }
                self.graphics(take(command, 7, high << 16 | low)?, mechanism)?;
            }
            b'V' => {
                let feeds = byte(command, 2)? >= 65;
                let units = if feeds { byte(command, 3)? } else { 0 };
                self.end_line(self.rows(units), mechanism);
                mechanism.paper.cut();
            }
            b'k' => {
                let barcode = self.codes.barcode(command)?;
                let left = self.place_code(barcode.width(), mechanism)?;
                mechanism.barcode(&barcode, left);
            }
            b'H' | b'f' | b'h' | b'w' => self.codes.set(command[1], byte(command, 2)?),
            b'L' => self.margin = self.dots(number(command, 2)?),
            b'W' => self.area = self.dots(number(command, 2)?),
            b'P' => {
                let (given, default) = (take(command, 2, 2)?, Self::new(self.dialect).units);
                let or = |units: u8, default| if units == 0 { default } else { units.into() };
                self.units = (or(given[0], default.0), or(given[1], default.1));
            }
            b'!' => self.text.style.size = magnification(byte(command, 2)?),
            b'B' => self.text.style.inverse = byte(command, 2)? & 1 == 1,
            b'r' => {
                let status = mechanism.sensors.status(byte(command, 2)?);
                mechanism.replies.extend(status);
            }
            b'I' => {
                let identity = mechanism.sensors.identity(byte(command, 2)?);
                mechanism.replies.extend(identity);
            }
            b'a' => {
                mechanism.sensors.reports_changes = byte(command, 2)? != 0;
                let status = mechanism.sensors.automatic_status();
                mechanism.replies.extend(status.iter().flatten());
            }
            b'b' | b'|' => _ = byte(command, 2)?,
            NUL => {}
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }

    /// Where a code so wide starts, if it prints.
    fn place_code(&self, width: usize, mechanism: &Mechanism) -> Result<usize, NotDone> {
        if width > self.area(mechanism) || !mechanism.line_buffer.is_empty() {
            return Err(NO_BARCODE);
        }
        Ok(self.left(width, mechanism))
    }

    fn qr_code(&mut self, body: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        let Some((code, module)) = self.codes.qr_function(body)? else {
            return Ok(());
        };
        // A code that does not print is dropped, or a few bytes could have it encoded for ever.
        let place = self.place_code(code.size() as usize * module, mechanism);
        let left = place.inspect_err(|_| self.codes.qr_data.clear())?;
        for y in 0..code.size() {
            for x in (0..code.size()).filter(|&x| code.get_module(x, y)) {
                let x = left + x as usize * module;
                mechanism.paper.ink_block(x, module, module);
            }
            mechanism.paper.feed(module);
        }
        Ok(())
    }

    /// `GS ( L`, whose body names a function: one stores a picture, and one prints it.
    fn graphics(&mut self, body: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        const STORE: u8 = 112;
        const PRINT: u8 = 50;
        const PRINT_SHORT_CODE: u8 = 2;
        match body {
            [b'0', STORE, arguments @ ..] => {
                self.stored = stored_picture(arguments).ok_or(UNKNOWN)?
            }
            [b'0', PRINT | PRINT_SHORT_CODE] => {
                let (picture, dots) = std::mem::take(&mut self.stored);
                for row in dots.chunks(picture.stride.max(1)) {
                    self.row(row, picture.dot, mechanism);
                }
            }
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }

    fn command(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        if let Some(discarded) = self.discarded {
            self.discarded = Some([discarded[1], command[0]]);
            if discarded == [ESC, b'='] {
                self.select(command[0]);
            }
            return Ok(());
        }
        if self.picture.rows > 0 {
            let row = take(command, 0, self.picture.stride)?;
            self.row(row, self.picture.dot, mechanism);
            self.picture.rows -= 1;
            return Ok(());
        }
        match command[0] {
            ESC => self.esc_command(command, mechanism)?,
            GS => self.gs_command(command, mechanism)?,
            FS => self.text.fs_command(command)?,
            HT => mechanism.line_buffer.tab(&self.text.tabs, &self.text.style),
            LF => self.end_line(self.pitch, mechanism),
            // A form feed only ends page mode.
            NUL | CR | FORM_FEED => {}
            0x20.. => self.character(command, mechanism)?,
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }
}

/// The picture in the arguments of the store function, if it is monochrome and in the first colour.
fn stored_picture(arguments: &[u8]) -> Option<(Picture, Vec<u8>)> {
    let (header, dots) = arguments.split_first_chunk()?;
    let [tone, wide, tall, colour, width_low, width_high, _, _] = *header;
    let width = usize::from(u16::from_le_bytes([width_low, width_high]));
    let is_valid =
        tone == b'0' && colour == b'1' && width > 0 && matches!((wide, tall), (1..=2, 1..=2));
    let picture = Picture {
        stride: width.div_ceil(8),
        rows: 0,
        dot: (wide.into(), tall.into()),
    };
    is_valid.then(|| (picture, dots.into()))
}

impl Language for EscPos {
    fn execute(&mut self, command: &[u8], mechanism: &mut Mechanism) -> Result<(), NotDone> {
        if command[0] == DLE && self.picture.rows == 0 {
            return escpos_real_time::execute(command, mechanism);
        }
        let outcome = self.command(command, mechanism);
        if matches!(outcome, Err(NotDone::NeedsBytes(_))) {
            return outcome;
        }
        self.real_time.watch(command, mechanism).and(outcome)
    }

    fn is_inside_picture(&self) -> bool {
        self.picture.rows > 0
    }
}
