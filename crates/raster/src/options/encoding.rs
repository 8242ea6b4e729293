//! The option `encoding`: the names that it offers, and their other labels.

use super::field::{self, Field};
use super::spec::{OptionKind, OptionValue};

/// The Encoding Standard's names in lower case, and the DOS code pages.
#[rustfmt::skip]
const NAMES: &[&str] = &[
    "auto", "utf-8", "utf-16le", "utf-16be",
    "windows-874", "windows-1250", "windows-1251", "windows-1252", "windows-1253", "windows-1254",
    "windows-1255", "windows-1256", "windows-1257", "windows-1258",
    "iso-8859-2", "iso-8859-3", "iso-8859-4", "iso-8859-5", "iso-8859-6", "iso-8859-7",
    "iso-8859-8", "iso-8859-10", "iso-8859-13", "iso-8859-14", "iso-8859-15", "iso-8859-16",
    "koi8-r", "koi8-u", "macintosh", "x-mac-cyrillic",
    "gbk", "gb18030", "big5", "shift_jis", "euc-jp", "iso-2022-jp", "euc-kr",
    "cp437", "cp850", "cp852", "cp858", "ibm866",
];

/// One of the offered names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Encoding(&'static str);

impl Encoding {
    pub const AUTO: Self = Self("auto");
    pub(super) const KIND: OptionKind = OptionKind::Keyword(NAMES);
}

impl Field for Encoding {
    /// Any label of the Encoding Standard, such as `latin1` or `cp1251`, stands for its name.
    fn parse(text: &str, kind: OptionKind) -> Result<Self, String> {
        let label = field::keyword(text, kind);
        let name = match encoding_rs::Encoding::for_label(label.as_bytes()) {
            Some(encoding) => encoding.name(),
            None => &label,
        };
        match NAMES.iter().find(|known| known.eq_ignore_ascii_case(name)) {
            Some(known) => Ok(Self(known)),
            None => Err(field::no_such_keyword(&label, kind)),
        }
    }

    fn value(&self) -> Option<OptionValue> {
        Some(OptionValue::Keyword(self.0))
    }
}
