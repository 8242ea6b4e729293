//! Plain text as devices send it, made into text lines that can be printed a few at a time.

use dotline_raster::RawScanner;

const STX: u8 = 0x02;
const ETX: u8 = 0x03;
const FORM_FEED: u8 = 0x0c;

/// Where the text has got to.
#[derive(Clone, Copy, Default, PartialEq)]
enum Place {
    #[default]
    LineStart,
    InsideLine,
    /// An LF now belongs to the same line end.
    AfterCr,
    /// The text line was ended without the sender's line end, so that must not add a blank one.
    AfterForcedEnd,
}

/// Gives every line end as LF, and drops the framing and padding that scales and PLCs add.
///
/// A printer command stays as it is, so that the renderer can leave it out whole and say so.
pub(super) struct TextLines {
    /// A sender's commands are in its printer's language, or else in ESC/POS.
    scanners: Vec<RawScanner>,
    /// The same scanners between two commands.
    new_scanners: Vec<RawScanner>,
    place: Place,
    /// The last bytes that were not white space, the latest last.
    latest: [u8; 3],
}

impl TextLines {
    pub fn new(own_scanner: RawScanner) -> Self {
        let scanners = vec![own_scanner, RawScanner::escpos()];
        Self {
            new_scanners: scanners.clone(),
            scanners,
            place: Place::default(),
            latest: [0; 3],
        }
    }

    /// What to store for `byte`.
    pub fn push(&mut self, byte: u8) -> Option<u8> {
        let is_in_command = self.is_inside_command() || starts_command(byte);
        for scanner in &mut self.scanners {
            if scanner.is_inside_command() || starts_command(byte) {
                scanner.push(byte);
            }
        }
        let (place, stored) = match (byte, self.place) {
            _ if is_in_command => return Some(byte),
            (ETX, _) => return self.end_line(),
            _ if byte < b' ' && !byte.is_ascii_whitespace() => return None,
            (b'\r', Place::AfterForcedEnd) => (Place::AfterCr, None),
            (b'\r', _) => (Place::AfterCr, Some(b'\n')),
            (b'\n', Place::AfterCr | Place::AfterForcedEnd) => (Place::LineStart, None),
            (b'\n', _) => (Place::LineStart, Some(b'\n')),
            _ => (Place::InsideLine, Some(byte)),
        };
        if !matches!(byte, b'\r' | b'\n' | b' ') {
            self.latest = [self.latest[1], self.latest[2], byte];
        }
        self.place = place;
        stored
    }

    /// What to store in order to end the present text line, if one has begun.
    fn end_line(&mut self) -> Option<u8> {
        if self.place != Place::InsideLine {
            return None;
        }
        self.place = Place::AfterForcedEnd;
        Some(b'\n')
    }

    pub fn is_inside_command(&self) -> bool {
        self.scanners.iter().any(RawScanner::is_inside_command)
    }

    /// What to store at the end of a part. A command that is unfinished there is given up.
    pub fn end_part(&mut self) -> Option<u8> {
        self.scanners.clone_from(&self.new_scanners);
        self.end_line()
    }

    pub fn is_inside_line(&self) -> bool {
        self.place == Place::InsideLine
    }

    /// Whether the text stops where UTF-8 needs more bytes. Text in a code page can look the same.
    pub fn may_be_inside_character(&self) -> bool {
        self.is_inside_line()
            && matches!(
                self.latest,
                [_, _, 0xc2..=0xf4]
                    | [_, 0xe0..=0xf4, 0x80..=0xbf]
                    | [0xf0..=0xf4, 0x80..=0xbf, 0x80..=0xbf]
            )
    }

    pub fn ends_with_form_feed(&self) -> bool {
        self.latest[2] == FORM_FEED
    }

    /// Called when the paper is torn off, so that a form feed counts once.
    pub fn forget_latest(&mut self) {
        self.latest = [0; 3];
    }
}

/// Whether `byte` is DLE, ESC, FS or GS.
fn starts_command(byte: u8) -> bool {
    matches!(byte, 0x10 | 0x1b..=0x1d)
}

/// Whether `bytes` can be a device's text, with its framing and with padding after its lines.
pub(super) fn is_text(bytes: &[u8]) -> bool {
    let mut previous = b' ';
    for &byte in bytes {
        match (previous, byte) {
            (_, STX | ETX) | (0 | ETX | b'\r' | b'\n', 0) => {}
            (0xff, 0xff) => return false,
            _ if byte < b' ' && !byte.is_ascii_whitespace() => return false,
            _ => {}
        }
        previous = byte;
    }
    true
}

/// The start of a text without the STX that many scales put before each reading.
pub(super) fn without_framing(head: &[u8]) -> &[u8] {
    match head {
        [STX, rest @ ..] if rest.first().is_none_or(|byte| !byte.is_ascii_control()) => rest,
        _ => head,
    }
}

/// Whether `head` is UTF-16 without a byte order mark. UTF-16 has single NULs, where padding has
/// runs of them. Commands have single NULs too, so only the text before the first command is
/// judged.
pub(super) fn looks_like_utf_16(head: &[u8]) -> bool {
    let is_command = |two: &[u8]| starts_command(two[0]) && two[1].is_ascii_graphic();
    let head = &head[..head.windows(2).position(is_command).unwrap_or(head.len())];
    let is_single_nul = |three: &&[u8]| matches!(three, [1..=255, 0, 1..=255]);
    let is_after_line_end = |three: &&[u8]| matches!(three[0], b'\r' | b'\n');
    let single_nuls = head.windows(3).filter(is_single_nul);
    let count = single_nuls
        .filter(|three| !is_after_line_end(three))
        .count();
    count >= 2 && count * 20 >= head.len()
}
