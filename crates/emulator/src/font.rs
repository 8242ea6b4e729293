//! Stand-in shapes for the printers' own characters, which the manuals do not give.

use std::collections::HashMap;
use std::sync::LazyLock;

/// Code page 437 from 0x80 up.
const UPPER_HALF: [&str; 4] = [
    "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒ",
    "áíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐",
    "└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀",
    "αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■ ",
];

static LARGE: LazyLock<Font> =
    LazyLock::new(|| Font::read(include_bytes!("../fonts/terminus-24x12.psf")));
static SMALL: LazyLock<Font> =
    LazyLock::new(|| Font::read(include_bytes!("../fonts/terminus-12x6.psf")));

pub(crate) fn code_page_437(code: u8) -> char {
    let upper = |place: usize| UPPER_HALF[place / 32].chars().nth(place % 32);
    usize::from(code)
        .checked_sub(0x80)
        .and_then(upper)
        .unwrap_or(char::from(code))
}

/// A font in the PSF 2 format.
struct Font {
    width: usize,
    height: usize,
    glyphs: HashMap<char, &'static [u8]>,
}

impl Font {
    fn read(file: &'static [u8]) -> Self {
        // The header is a row of 32-bit numbers, none of which needs more than its low two bytes.
        let field =
            |index: usize| usize::from(u16::from_le_bytes([file[4 * index], file[4 * index + 1]]));
        let [header_bytes, glyph_count, glyph_bytes, height, width] = [2, 4, 5, 6, 7].map(field);
        // After the bitmaps come each glyph's characters in UTF-8, ended by 0xff.
        let (bitmaps, names) = file[header_bytes..].split_at(glyph_count * glyph_bytes);
        let mut glyphs = HashMap::new();
        for (bitmap, names) in bitmaps
            .chunks(glyph_bytes)
            .zip(names.split(|&byte| byte == 0xff))
        {
            glyphs.extend(
                names
                    .utf8_chunks()
                    .take(1)
                    .flat_map(|names| names.valid().chars())
                    .map(|c| (c, bitmap)),
            );
        }
        Self {
            width,
            height,
            glyphs,
        }
    }
}

/// The black dots of `c` in a cell of this size.
pub(crate) fn dots(
    c: char,
    (width, height): (usize, usize),
) -> impl Iterator<Item = (usize, usize)> {
    let font: &Font = if width < LARGE.width || height < LARGE.height {
        &SMALL
    } else {
        &LARGE
    };
    let bitmap = font
        .glyphs
        .get(&c)
        .or(font.glyphs.get(&'?'))
        .copied()
        .unwrap_or_default();
    let (wide, tall) = ((width / font.width).max(1), (height / font.height).max(1));
    // A cell lower than the font loses the font's top rows, which hold only accents.
    let skipped = font.height.saturating_sub(height);
    let is_black = move |&(x, y): &(usize, usize)| {
        let (x, y) = (x / wide, y / tall + skipped);
        x < font.width
            && bitmap
                .get(y * font.width.div_ceil(8) + x / 8)
                .is_some_and(|dots| dots << (x % 8) & 0x80 != 0)
    };
    (0..height)
        .flat_map(move |y| (0..width).map(move |x| (x, y)))
        .filter(is_black)
}
