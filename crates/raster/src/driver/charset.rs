//! The characters that printers have.

use oem_cp::code_table::DECODING_TABLE_CP437;

use crate::options::Charset;

/// The codes that a national set may change.
const NATIONAL_CODES: &[u8; 12] = b"#$@[\\]^`{|}~";

pub(crate) fn ascii(c: char) -> Option<u8> {
    u8::try_from(c)
        .ok()
        .filter(|code| (0x20..0x7f).contains(code))
}

/// The code of `c` in the upper half of a DOS code page. Printers differ in their 0xff.
pub(crate) fn upper_half(table: &[char; 128], c: char) -> Option<u8> {
    let mut codes = table.iter().zip(0x80..0xff);
    codes.find_map(|(&known, code)| (known == c).then_some(code))
}

pub(crate) fn cp437_upper(c: char) -> Option<u8> {
    // The Greek mu and the ohm sign look like the micro sign and the omega.
    let c = match c {
        '\u{3bc}' => '\u{b5}',
        '\u{2126}' => '\u{3a9}',
        _ => c,
    };
    upper_half(&DECODING_TABLE_CP437, c)
}

/// The code of `c` in the upper half of Windows-1252.
pub(crate) fn windows_1252_upper(c: char) -> Option<u8> {
    let mut bytes = [0; 4];
    match *encoding_rs::WINDOWS_1252
        .encode(c.encode_utf8(&mut bytes))
        .0
    {
        [code @ 0x80..=0xff] if !c.is_control() => Some(code),
        _ => None,
    }
}

/// The lower half of one of the IPP 144's national sets.
pub(crate) fn national(charset: Charset, c: char) -> Option<u8> {
    // A NUL stands where the manual's table is illegible.
    let table = match charset {
        Charset::Ascii | Charset::Cyrillic => return ascii(c),
        Charset::German => "#$\0ÄÖÜ^`äöüß",
        Charset::Swedish => "#\0ÉÄÖÅÜéäöåü",
        Charset::French => "#$à°ç§^`éùè\0",
        Charset::Danish => "#$ÉÆØÅÜéæøåü",
        Charset::Norwegian => "#\0ÉÆØÅÜéæøåü",
        Charset::Spanish => "#$\0\0Ñ¿é`\0ñóú",
        Charset::Uk => "£$@[\\]^`{|}~",
    };
    let changed = table
        .chars()
        .zip(NATIONAL_CODES)
        .find_map(|(known, &code)| (known == c && c != '\0').then_some(code));
    changed.or(ascii(c).filter(|code| !NATIONAL_CODES.contains(code)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_page_437_is_whole() {
        assert_eq!(
            ['Ç', 'ß', '°', '■'].map(cp437_upper),
            [0x80, 0xe1, 0xf8, 0xfe].map(Some)
        );
    }

    #[test]
    fn a_national_set_gives_and_takes_characters() {
        assert_eq!(
            ['Ä', 'ß', 'a', '[', '@'].map(|c| national(Charset::German, c)),
            [Some(0x5b), Some(0x7e), Some(0x61), None, None]
        );
        assert_eq!(
            ['£', '#'].map(|c| national(Charset::Uk, c)),
            [Some(0x23), None]
        );
    }
}
