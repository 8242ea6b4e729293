//! Which character a byte stands for.

use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use oem_cp::code_table_type::TableType;

/// The codes that a national set may change.
const NATIONAL_CODES: &[u8] = b"#$@[\\]^`{|}~";
/// What ASCII has at those codes.
pub(crate) const NO_NATIONAL_SET: &str = "#$@[\\]^`{|}~";

/// The characters from 0x80 up.
#[derive(Clone, Copy)]
pub(crate) enum CodePage {
    Dos(u16),
    Other(&'static Encoding),
}

pub(crate) const CP437: CodePage = CodePage::Dos(437);

impl CodePage {
    /// The page that Epson's `ESC t` knows by this number.
    pub fn of_epson(number: u8) -> Option<Self> {
        use CodePage::{Dos, Other};
        Some(match number {
            0 => CP437,
            // Shift JIS has the same single bytes for Katakana.
            1 => Other(encoding_rs::SHIFT_JIS),
            2 => Dos(850),
            3 => Dos(860),
            4 => Dos(863),
            5 => Dos(865),
            13 => Dos(857),
            14 => Dos(737),
            15 => Other(encoding_rs::ISO_8859_7),
            16 => Other(encoding_rs::WINDOWS_1252),
            17 => Dos(866),
            18 => Dos(852),
            19 => Dos(858),
            21 => Other(encoding_rs::WINDOWS_874),
            32 => Dos(720),
            33 => Dos(775),
            34 => Dos(855),
            35 => Dos(861),
            36 => Dos(862),
            37 => Dos(864),
            38 => Dos(869),
            39 => Other(encoding_rs::ISO_8859_2),
            40 => Other(encoding_rs::ISO_8859_15),
            45 => Other(encoding_rs::WINDOWS_1250),
            46 => Other(encoding_rs::WINDOWS_1251),
            47 => Other(encoding_rs::WINDOWS_1253),
            48 => Other(encoding_rs::WINDOWS_1254),
            49 => Other(encoding_rs::WINDOWS_1255),
            50 => Other(encoding_rs::WINDOWS_1256),
            51 => Other(encoding_rs::WINDOWS_1257),
            52 => Other(encoding_rs::WINDOWS_1258),
            _ => return None,
        })
    }

    pub fn character(self, code: u8) -> char {
        let known = match self {
            _ if code.is_ascii() => Some(char::from(code)),
            Self::Dos(number) => match DECODING_TABLE_CP_MAP.get(&number) {
                Some(TableType::Complete(table)) => Some(table[usize::from(code - 0x80)]),
                Some(TableType::Incomplete(table)) => table[usize::from(code - 0x80)],
                None => None,
            },
            Self::Other(encoding) => {
                let code = [code];
                let text = encoding.decode_without_bom_handling(&code).0;
                text.chars().next()
            }
        };
        known.unwrap_or(char::REPLACEMENT_CHARACTER)
    }

    /// The character under a national set, which is given as its twelve characters.
    pub fn national_character(self, national: &str, code: u8) -> char {
        let place = NATIONAL_CODES.iter().position(|&known| known == code);
        place
            .and_then(|place| national.chars().nth(place))
            .unwrap_or_else(|| self.character(code))
    }
}
