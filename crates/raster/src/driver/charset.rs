//! The characters that printers have.

use crate::options::Charset;

/// Code page 437 from 0x80 to 0xfe.
const CP437_UPPER: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀\
                           αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■";

/// The codes that a national set may change.
const NATIONAL_CODES: &[u8; 12] = b"#$@[\\]^`{|}~";

pub(crate) fn ascii(c: char) -> Option<u8> {
    u8::try_from(c)
        .ok()
        .filter(|code| (0x20..0x7f).contains(code))
}

pub(crate) fn cp437_upper(c: char) -> Option<u8> {
    CP437_UPPER
        .chars()
        .zip(0x80..=0xfe)
        .find_map(|(known, code)| (known == c).then_some(code))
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
