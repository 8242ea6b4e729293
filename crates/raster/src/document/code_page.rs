//! Text that is not Unicode: the code pages of Windows, of DOS and of East Asia.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use oem_cp::code_table_type::TableType;
use unicode_script::{Script, UnicodeScript};

/// A guess is made from this many bytes, counted from shortly before the first that is not ASCII.
const JUDGED_BYTES: usize = 64 << 10;

/// The DOS code pages that a guess considers, the commonest first.
const GUESSED_DOS: [&str; 4] = ["cp437", "cp850", "cp852", "cp858"];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CodePage {
    Standard(&'static encoding_rs::Encoding),
    /// A DOS code page that the Encoding Standard lacks, by its name and its number.
    Dos(&'static str, u16),
}

impl CodePage {
    /// The code page that an option's value or an XML declaration names.
    pub fn named(label: &str) -> Option<Self> {
        let label = crate::options::Encoding::of_label(label)?.name()?;
        match label.strip_prefix("cp") {
            Some(number) => Some(Self::Dos(label, number.parse().ok()?)),
            None => encoding_rs::Encoding::for_label(label.as_bytes()).map(Self::Standard),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Standard(encoding) => encoding.name(),
            Self::Dos(name, _) => name,
        }
    }

    /// Returns the decoded text, and whether some bytes were invalid.
    pub fn decode(self, bytes: &[u8]) -> (String, bool) {
        match self {
            Self::Standard(encoding) => {
                let (characters, has_errors) = encoding.decode_without_bom_handling(bytes);
                (characters.into_owned(), has_errors)
            }
            Self::Dos(_, number) => {
                let table = DECODING_TABLE_CP_MAP.get(&number);
                let character = |&byte: &u8| {
                    let c = match (byte.checked_sub(0x80), table) {
                        (None, _) => return char::from(byte),
                        (Some(at), Some(TableType::Complete(all))) => Some(all[usize::from(at)]),
                        (Some(at), Some(TableType::Incomplete(some))) => some[usize::from(at)],
                        (Some(_), None) => None,
                    };
                    // The tables fill some of their gaps with control codes, which would vanish.
                    c.filter(|c| !c.is_control())
                        .unwrap_or(char::REPLACEMENT_CHARACTER)
                };
                let characters: String = bytes.iter().map(character).collect();
                let has_errors = characters.contains(char::REPLACEMENT_CHARACTER);
                (characters, has_errors)
            }
        }
    }

    /// The likeliest one. The detector knows only those of the web, so Windows-1252 or a DOS code
    /// page takes over where the detector's choice reads less like writing.
    pub fn guess(bytes: &[u8]) -> Self {
        let first = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
        let rest = &bytes[first.saturating_sub(16)..];
        let sample = &rest[..rest.len().min(JUDGED_BYTES)];
        // A log's only non-ASCII characters are often its units, which the detector cannot use.
        let western = Self::Standard(encoding_rs::WINDOWS_1252);
        let dos = GUESSED_DOS.into_iter().filter_map(Self::named);
        let others = [western].into_iter().chain(dos);
        if let Some(of_units) = others
            .clone()
            .find(|other| has_only_units(&other.decode(sample).0))
        {
            return of_units;
        }
        if is_half_width_katakana(sample) {
            return Self::Standard(encoding_rs::SHIFT_JIS);
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(sample, sample.len() == rest.len());
        let detected = Self::Standard(detector.guess(None, Utf8Detection::Deny));
        let detected = detected.or_other_cyrillic(sample);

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

    /// The capitals of Windows-1251 are the small letters of KOI8, and the other way round. The
    /// detector distrusts capitals, of which receipts are full, so the commoner letters decide.
    fn or_other_cyrillic(self, sample: &[u8]) -> Self {
        let windows = Self::Standard(encoding_rs::WINDOWS_1251);
        let koi8 = Self::Standard(encoding_rs::KOI8_U);
        // KOI8 is much the rarer, and needs more evidence.
        let (other, margin) = match self {
            _ if self == koi8 => (windows, 0.0),
            _ if self == windows => (koi8, 5.0),
            _ => return self,
        };
        let (own_text, other_text) = (self.decode(sample).0, other.decode(sample).0);
        let is_better = oddities(&other_text) <= oddities(&own_text)
            && russian_likelihood(&other_text) > russian_likelihood(&own_text) + margin;
        if is_better { other } else { self }
    }
}

/// The log-likelihood of the non-ASCII characters as Russian, up to a constant for each.
fn russian_likelihood(text: &str) -> f64 {
    /// The rough frequency of each letter from а to я, per thousand letters.
    const SHARES: [u8; 32] = [
        80, 16, 45, 17, 30, 85, 9, 16, 74, 12, 35, 44, 32, 67, 110, 28, 47, 55, 63, 26, 3, 10, 5,
        14, 7, 4, 1, 19, 17, 3, 6, 20,
    ];
    let share = |c: char| match c {
        'а'..='я' => SHARES[c as usize - 'а' as usize],
        _ if c.is_alphabetic() => 10,
        _ => 1,
    };
    let lower = text.to_lowercase();
    let letters = lower.chars().filter(|c| !c.is_ascii());
    letters.map(|c| f64::from(share(c)).ln()).sum()
}

/// Whether the bytes are well-spelt Japanese in the narrow letters of Shift JIS, which tills use and
/// the web does not. Other code pages use the same bytes, but break the rules of spelling.
fn is_half_width_katakana(sample: &[u8]) -> bool {
    let is_kana = |c: char| ('ｦ'..='ﾟ').contains(&c);
    // A few lines are enough to decide, and looking a kanji up is slow.
    let start = &sample[..sample.len().min(2048)];
    let text = encoding_rs::SHIFT_JIS.decode_without_bom_handling(start).0;
    let characters: Vec<char> = format!("  {text} ").chars().collect();
    let (mut kana, mut early, mut marks, mut faults, mut run) = (0, 0, 0, 0, 0);
    let mut has_odd_run = false;
    for around in characters.windows(3) {
        let (earlier, before, c) = (around[0], around[1], around[2]);
        if !is_kana(c) {
            has_odd_run |= run % 2 == 1;
            run = 0;
            faults += usize::from(!c.is_ascii() && is_rare_in_shift_jis(c));
            faults += usize::from(is_kana(before) && c.is_ascii_lowercase());
            continue;
        }
        (kana, run) = (kana + 1, run + 1);
        early += usize::from(c <= 'ｿ');
        let is_well_placed = match c {
            'ﾞ' => matches!(before, 'ｳ' | 'ｶ'..='ﾄ' | 'ﾊ'..='ﾎ'),
            'ﾟ' => matches!(before, 'ﾊ'..='ﾎ'),
            'ｬ'..='ｮ' => "ｷｼﾁﾆﾋﾐﾘﾃﾌﾞﾟ".contains(before),
            'ｧ'..='ｫ' => "ｲｳｸｼﾁﾂﾃﾄﾌﾞ".contains(before),
            'ｯ' | 'ｰ' | 'ﾝ' => is_kana(before) && before != c,
            _ => !(before.is_ascii_lowercase() || (earlier == c && before == c)),
        };
        faults += usize::from(!is_well_placed);
        marks += usize::from(is_well_placed && matches!(c, 'ﾞ' | 'ﾟ' | 'ｧ'..='ｯ'));
    }
    // Chinese and Korean take two bytes for a character, so their runs have even lengths. Cyrillic
    // and Greek capitals never decode as the early kana, up to `ｿ`.
    let least_marks = if has_odd_run { 1 } else { 3 };
    kana >= 6 && marks >= least_marks && 5 * early >= kana && 40 * faults <= kana
}

/// Whether `c` is no character of Shift JIS, or one of the seldom used kanji at its end.
fn is_rare_in_shift_jis(c: char) -> bool {
    let mut buffer = [0; 4];
    let (bytes, _, is_missing) = encoding_rs::SHIFT_JIS.encode(c.encode_utf8(&mut buffer));
    is_missing || bytes[0] >= 0xe0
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

/// The number of characters that are implausible between their neighbours.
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
