//! What a language allows in a band: 24 rows that are sent column by column with `ESC *`.

/// One density of `ESC *`.
#[derive(Clone, Copy)]
pub(crate) struct ColumnMode {
    pub code: u8,
    /// 3 for 24 dots, or 1 for 8 that are each three dots tall.
    pub bytes: i16,
    /// How many times each column is printed.
    pub dots: usize,
}

/// The modes of the IPP 144 and of ESC/POS.
pub(crate) const COLUMN_MODES: &[ColumnMode] = &[
    ColumnMode {
        code: 33,
        bytes: 3,
        dots: 1,
    },
    ColumnMode {
        code: 32,
        bytes: 3,
        dots: 2,
    },
    ColumnMode {
        code: 1,
        bytes: 1,
        dots: 1,
    },
    ColumnMode {
        code: 0,
        bytes: 1,
        dots: 2,
    },
];

/// What a language allows in a band.
#[derive(Clone, Copy)]
pub(crate) struct BandRules {
    pub modes: &'static [ColumnMode],
    /// The unit of `ESC $`, or 0 for no jumps.
    pub position_dots: usize,
    /// What prints the band and feeds past it.
    pub end: &'static [u8],
    /// Keeps [reserved](is_reserved) bytes out.
    pub avoid_reserved: bool,
    /// Keeps [real-time commands](starts_real_time_command) out.
    pub avoid_real_time: bool,
}

impl BandRules {
    /// Whether a column can print twice in the bytes of one.
    pub fn has_half_density(&self) -> bool {
        self.modes.iter().any(|mode| mode.dots == 2)
    }

    pub fn can_jump_to(&self, x: usize) -> bool {
        let on_grid = self.position_dots == 1
            || (self.position_dots > 0 && x.is_multiple_of(self.position_dots));
        on_grid && !(self.avoid_reserved && is_reserved(x as u8))
    }
}

/// Whether the byte is EOT or ENQ, which would deselect an addressed printer even inside a picture.
pub(crate) fn is_reserved(byte: u8) -> bool {
    matches!(byte, 0x04 | 0x05)
}

/// Adds one dot to a reserved byte, beside the one it has.
pub(crate) fn without_reserved(dots: u8) -> u8 {
    if is_reserved(dots) { dots | 0x02 } else { dots }
}

/// Whether the two bytes are DLE and one of EOT, ENQ and DC4. An ESC/POS printer obeys what starts
/// so even inside a picture, and one such command opens the cash drawer.
pub(crate) fn starts_real_time_command(first: u8, second: u8) -> bool {
    first == 0x10 && matches!(second, 0x04 | 0x05 | 0x14)
}

/// Adds one dot beside the single one of each DLE that would start a real-time command.
pub(crate) fn break_real_time_commands(dots: &mut [u8]) {
    for at in 1..dots.len() {
        if starts_real_time_command(dots[at - 1], dots[at]) {
            dots[at - 1] |= 0x08;
        }
    }
}
