//! What a printer language must provide to print text in the printer's own characters.

use super::bands::is_reserved;
use super::{GS, LF, Setup};
use crate::BarcodeKind;
use crate::text::{Size, Typed};

/// The dots of one character.
#[derive(Clone, Copy)]
pub(crate) struct Cell {
    pub dots: usize,
    pub rows: usize,
}

/// A code page that a command selects. Its lower half is ASCII.
pub(crate) struct CodePage {
    /// The printer's number for it.
    pub number: u8,
    /// The code of a character in its upper half.
    pub code: fn(char) -> Option<u8>,
}

/// The commands of one printer language for its own characters.
///
/// The defaults describe a printer whose characters dotline does not use.
pub(crate) trait TextLanguage: Sync {
    /// What a job of text starts with. It does all that the opening of graphics does, so that drawn
    /// lines can stand between the others.
    fn opening(&self, setup: &Setup) -> Vec<u8> {
        setup.language().opening(setup)
    }

    /// What a job of text ends with.
    fn closing(&self, _setup: &Setup) -> Vec<u8> {
        Vec::new()
    }

    /// The printer's code for `c`, if it is sure to have that character.
    fn character(&self, _setup: &Setup, _c: char) -> Option<u8> {
        None
    }

    /// The code pages beside that of [`Self::character`], whose number is 0.
    fn other_code_pages(&self, _setup: &Setup) -> &'static [CodePage] {
        &[]
    }

    fn select_code_page(&self, _number: u8) -> Vec<u8> {
        Vec::new()
    }

    /// The size of a character, in the dots that graphics use.
    fn cell(&self, setup: &Setup) -> Cell {
        Cell {
            dots: setup.head.dots / setup.columns,
            rows: self.text_line_rows(setup) as usize,
        }
    }

    /// What gives the characters this size, from the start of a line on.
    fn size(&self, _setup: &Setup, _size: Size) -> Option<Vec<u8>> {
        None
    }

    /// What chooses a font that is three quarters as wide, or the usual one.
    fn small_font(&self, _is_small: bool) -> Option<Vec<u8>> {
        None
    }

    fn bold(&self, _is_on: bool) -> Option<Vec<u8>> {
        None
    }

    fn underline(&self, _is_on: bool) -> Option<Vec<u8>> {
        None
    }

    /// Prints printable ASCII as Code 128, with bars of so many rows and the text below them.
    fn code_128(&self, _setup: &Setup, _data: &str, _rows: u8) -> Option<Typed> {
        None
    }

    /// The characters that fit one text line.
    fn text_columns(&self, setup: &Setup) -> usize {
        setup.columns
    }

    /// The height of a text line.
    fn text_line_rows(&self, _setup: &Setup) -> u32 {
        24
    }

    /// Prints one text line, which may be empty.
    fn text_line(&self, _setup: &Setup, codes: &[u8]) -> Vec<u8> {
        [codes, &[LF]].concat()
    }
}

/// `GS !`, which the IPP 144 shares with ESC/POS. It magnifies up to eight times.
pub(crate) fn magnify(wide: usize, tall: usize) -> Option<Vec<u8>> {
    (wide <= 8 && tall <= 8).then(|| vec![GS, b'!', ((wide - 1) << 4 | (tall - 1)) as u8])
}

/// Code 128 by `GS k`, which the IPP 144 shares with ESC/POS.
pub(crate) fn code_128(setup: &Setup, data: &str, rows: u8) -> Option<Typed> {
    const CODE_128: u8 = 73;
    const TEXT_BELOW: u8 = 2;
    const TEXT_ROWS: u32 = 24;
    let fits = |&module: &u8| BarcodeKind::Code128.width(data, module.into(), 0) <= setup.head.dots;
    let module = [3, 2].into_iter().find(fits)?;
    // The data starts by naming its code set.
    let data = format!("{{B{}", data.replace('{', "{{"));
    let mut commands = vec![GS, b'H', TEXT_BELOW, GS, b'h', rows, GS, b'w', module];
    commands.extend([GS, b'k', CODE_128, u8::try_from(data.len()).ok()?]);
    commands.extend(data.bytes());
    let ends_frame = setup.address.is_some() && commands.iter().copied().any(is_reserved);
    (!ends_frame).then_some(Typed {
        commands,
        rows: u32::from(rows) + TEXT_ROWS,
    })
}
