//! Text that is not Unicode: the code pages of Windows, of DOS and of East Asia.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use oem_cp::code_table::{
    DECODING_TABLE_CP437, DECODING_TABLE_CP850, DECODING_TABLE_CP852, DECODING_TABLE_CP858,
};
use unicode_script::{Script, UnicodeScript};

/// A guess is made from this many bytes, counted from shortly before the first that is not ASCII.
const JUDGED_BYTES: usize = 64 << 10;

/// The DOS code pages that the Encoding Standard lacks, the commonest first.
static DOS: [(&str, &[char; 128]); 4] = [
    ("cp437", &DECODING_TABLE_CP437),
    ("cp850", &DECODING_TABLE_CP850),
    ("cp852", &DECODING_TABLE_CP852),
    ("cp858", &DECODING_TABLE_CP858),
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum CodePage {
    Standard(&'static encoding_rs::Encoding),
    Dos(&'static str, &'static [char; 128]),
}

impl CodePage {
    /// The one that an option's value or an XML declaration names.
    pub fn named(label: &str) -> Option<Self> {
        let label = crate::options::Encoding::of_label(label)?.name()?;
        match DOS.iter().find(|(name, _)| *name == label) {
            Some(&(name, table)) => Some(Self::Dos(name, table)),
            None => encoding_rs::Encoding::for_label(label.as_bytes()).map(Self::Standard),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Standard(encoding) => encoding.name(),
            Self::Dos(name, _) => name,
        }
    }

    /// The characters, and whether some bytes were none.
    pub fn decode(self, bytes: &[u8]) -> (String, bool) {
        match self {
            Self::Standard(encoding) => {
                let (characters, has_errors) = encoding.decode_without_bom_handling(bytes);
                (characters.into_owned(), has_errors)
            }
            Self::Dos(_, table) => {
                let character = |&byte: &u8| match byte.checked_sub(0x80) {
                    Some(upper) => table[usize::from(upper)],
                    None => char::from(byte),
                };
                (bytes.iter().map(character).collect(), false)
            }
        }
    }

    /// The likeliest one. The detector knows only those of the web, so Windows-1252 or a DOS code
    /// page takes over where the detector's choice reads less like writing.
    pub fn guess(bytes: &[u8]) -> Self {
        let first = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
        let rest = &bytes[first.saturating_sub(16)..];
        let sample = &rest[..rest.len().min(JUDGED_BYTES)];
        // A log's only letters beside ASCII are often its units, which the detector makes nothing of.
        let western = Self::Standard(encoding_rs::WINDOWS_1252);
        let dos = DOS.iter().map(|&(name, table)| Self::Dos(name, table));
        let others = [western].into_iter().chain(dos);
        if let Some(of_units) = others
            .clone()
            .find(|other| has_only_units(&other.decode(sample).0))
        {
            return of_units;
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(sample, sample.len() == rest.len());
        let detected = Self::Standard(detector.guess(None, Utf8Detection::Deny));

        let mut best = (detected, oddities(&detected.decode(sample).0));
        for other in others {
            let count = oddities(&other.decode(sample).0);
            // Any long text has a few odd places, so the other must be clearly better.
            if 2 * count < best.1 {
                best = (other, count);
            }
        }
        best.0
    }
}

/// Whether every character beside ASCII is a unit or a currency, in a place where one can stand.
fn has_only_units(text: &str) -> bool {
    let characters: Vec<char> = format!(" {text}  ").chars().collect();
    characters.windows(4).all(|around| {
        let (before, c, after) = (around[0], around[1], around[2]);
        let is_one_letter = after.is_ascii_alphabetic() && !around[3].is_alphanumeric();
        let starts_word = !before.is_alphabetic();
        match c {
            '°' => {
                starts_word && (!after.is_alphabetic() || (after.is_uppercase() && is_one_letter))
            }
            'µ' => starts_word && is_one_letter,
            '±' | '€' | '£' | '§' | '×' | '‰' | '½' => {
                starts_word && !after.is_alphabetic()
            }
            '²' | '³' => before == 'm' && !after.is_alphabetic(),
            _ => c.is_ascii(),
        }
    })
}

/// The number of characters that nobody would have written between their neighbours.
fn oddities(text: &str) -> usize {
    let characters: Vec<char> = format!("  {text} ").chars().collect();
    let is_odd = |around: &&[char]| is_odd(around[0], around[1], around[2], around[3]);
    characters.windows(4).filter(is_odd).count()
}

fn is_odd(earlier: char, before: char, c: char, after: char) -> bool {
    if c.is_ascii() {
        return false;
    }
    if c.is_control() || c == char::REPLACEMENT_CHARACTER {
        return true;
    }
    if !c.is_alphabetic() {
        let is_drawing = matches!(c, '\u{2500}'..='\u{259f}');
        let is_letter = |c: char| c.is_lowercase() || c.is_uppercase();
        let is_in_word = match c {
            '’' | '´' | '·' | '–' | '—' | '…' | '\u{a0}' | '\u{ad}' => false,
            '│' | '║' => before.is_lowercase() && after.is_lowercase(),
            _ if is_drawing => is_letter(before) || is_letter(after),
            '‚' | '„' | '†' | '‡' | '¨' | '¸' | '¯' | '¤' | '¦' => is_letter(before),
            _ => is_letter(before) && is_letter(after),
        };
        return is_in_word;
    }
    // The micro sign and the ohm are the only foreign letters in Latin words.
    let is_unit = matches!(c, 'µ' | 'Ω');
    let is_foreign = !matches!(c.script(), Script::Latin | Script::Common)
        && (c.is_lowercase() || c.is_uppercase());
    let mixes_scripts = is_foreign && (before.is_ascii_alphabetic() || after.is_ascii_alphabetic());
    let breaks_case = (c.is_lowercase() && c != 'ß' && after.is_uppercase())
        || (c.is_uppercase() && before.is_lowercase());
    let is_a_row = earlier == c && before == c;
    !is_unit && (mixes_scripts || breaks_case || is_a_row)
}
