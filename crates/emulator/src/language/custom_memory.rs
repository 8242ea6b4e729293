//! What Custom's printers remember: their option registers, the F190's memory blocks, and the
//! FT190's HACCP parameters.

use super::{ESC, NotDone, UNKNOWN, byte, take};

const END_OF_BLOCK: [u8; 2] = [ESC, b'Z'];

/// The settings in the EEPROM, which a printer takes on when it is next switched on.
#[derive(Default)]
pub(super) struct Registers {
    pub options: u8,
    /// The FT190's option register 1.
    pub more_options: u8,
    pub print_mode: u8,
}

pub(super) struct Blocks {
    blocks: [Vec<u8>; 3],
    /// The block being written, and the place in it.
    recording: Option<(usize, usize)>,
}

impl Default for Blocks {
    fn default() -> Self {
        Self {
            blocks: [300, 700, 700].map(|bytes| vec![b' '; bytes]),
            recording: None,
        }
    }
}

fn index(digit: u8) -> Result<usize, NotDone> {
    (b'1'..=b'3')
        .position(|known| known == digit)
        .ok_or(NotDone::Fault("no such memory block"))
}

impl Blocks {
    pub fn start(&mut self, digit: u8) -> Result<(), NotDone> {
        self.recording = Some((index(digit)?, 0));
        Ok(())
    }

    pub fn is_recording(&self) -> bool {
        self.recording.is_some()
    }

    pub fn record(&mut self, code: u8) -> Result<(), NotDone> {
        let Some((index, at)) = self.recording.take() else {
            return Ok(());
        };
        let block = &mut self.blocks[index];
        *block
            .get_mut(at)
            .ok_or(NotDone::Fault("the memory block is full"))? = code;
        self.recording = (!block[..=at].ends_with(&END_OF_BLOCK)).then_some((index, at + 1));
        Ok(())
    }

    pub fn whole(&self, digit: u8) -> Result<&[u8], NotDone> {
        Ok(&self.blocks[index(digit)?])
    }

    /// What printing the block sends to the line buffer.
    pub fn content(&self, digit: u8) -> Result<Vec<u8>, NotDone> {
        let block = self.whole(digit)?;
        let end = block.windows(2).position(|pair| pair == END_OF_BLOCK);
        Ok(end
            .map_or(block.trim_ascii_end(), |end| &block[..end])
            .into())
    }
}

/// Two probes at fixed temperatures, and the parameters that change what they report.
#[derive(Default)]
pub(super) struct Probes {
    fahrenheit: bool,
    whole_degrees: bool,
    offset_tenths: [i8; 2],
}

impl Probes {
    /// `ESC 80`, a code, and that code's digits.
    pub fn execute(&mut self, command: &[u8], replies: &mut Vec<u8>) -> Result<(), NotDone> {
        let code = byte(command, 2)?;
        let (digits, most) = match code {
            b'1' => (1, 2),
            b'2' => (1, 4),
            b'3'..=b'5' | b'7' | b'9' => (1, 1),
            b'6' => (5, 65_535),
            b'8' => (10, 99_12_31_23_59),
            b':' | b';' => (3, 255),
            // These two ask for a probe's reading.
            b'<' | b'=' => {
                replies.extend(self.reading(usize::from(code - b'<')).bytes());
                return Ok(());
            }
            _ => return Err(UNKNOWN),
        };
        let value = String::from_utf8_lossy(take(command, 3, digits)?)
            .parse::<u64>()
            .ok()
            .filter(|&value| value <= most);
        match (
            code,
            value.ok_or(NotDone::Fault("a HACCP value is out of range"))?,
        ) {
            (b'5', unit) => self.fahrenheit = unit == 1,
            (b'9', resolution) => self.whole_degrees = resolution == 1,
            // The offsets of the two probes.
            (b':' | b';', tenths) => self.offset_tenths[usize::from(code - b':')] = tenths as i8,
            _ => {}
        }
        Ok(())
    }

    fn reading(&self, probe: usize) -> String {
        let celsius = [-11.8, -13.1][probe] + f64::from(self.offset_tenths[probe]) / 10.0;
        let (degrees, unit) = if self.fahrenheit {
            (celsius * 1.8 + 32.0, 'F')
        } else {
            (celsius, 'C')
        };
        format!("{degrees:>6.*} {unit}", usize::from(!self.whole_degrees))
    }
}
