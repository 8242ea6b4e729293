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
    "cp437", "cp720", "cp737", "cp775", "cp850", "cp852", "cp855", "cp857", "cp858", "cp860",
    "cp861", "cp862", "cp863", "cp864", "cp865", "ibm866", "cp869",
];

/// One of the offered names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Encoding(&'static str);

impl Encoding {
    pub const AUTO: Self = Self("auto");
    pub(super) const KIND: OptionKind = OptionKind::Keyword(NAMES);

    /// Any label of the Encoding Standard, such as `latin1` or `cp1251`, stands for its name, and
    /// so does the number of a DOS code page, alone or after `ibm`.
    pub fn of_label(label: &str) -> Option<Self> {
        let label = label.trim().to_ascii_lowercase();
        let dos = format!("cp{}", label.trim_start_matches("ibm"));
        let standard = |label: &str| encoding_rs::Encoding::for_label(label.as_bytes());
        let name = match &*label {
            "cp874" => "windows-874",
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            "iso-8859-8-i" => "iso-8859-8",
            _ => standard(&label)
                .or(standard(&dos))
                .map_or(&*label, |known| known.name()),
        };
        let is_named = |known: &&&str| known.eq_ignore_ascii_case(name) || **known == dos;
        NAMES.iter().find(is_named).map(|known| Self(known))
    }

    /// Returns `None` for `auto`.
    pub fn name(self) -> Option<&'static str> {
        (self != Self::AUTO).then_some(self.0)
    }
}

impl Field for Encoding {
    fn parse(text: &str, kind: OptionKind) -> Result<Self, String> {
        let label = field::keyword(text, kind);
        Self::of_label(text)
            .or_else(|| Self::of_label(&label))
            .ok_or_else(|| field::no_such_keyword(&label, kind))
    }

    fn value(&self) -> Option<OptionValue> {
        Some(OptionValue::Keyword(self.0))
    }
}
