//! Stand-in shapes for the printers' own characters, which the manuals do not give.

use std::collections::HashMap;
use std::sync::LazyLock;

static LARGE: LazyLock<Font> =
    LazyLock::new(|| Font::read(include_bytes!("../fonts/terminus-24x12.psf")));
static SMALL: LazyLock<Font> =
    LazyLock::new(|| Font::read(include_bytes!("../fonts/terminus-12x6.psf")));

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

    fn dots(&self, c: char) -> impl Iterator<Item = (usize, usize)> {
        let shown = if c.is_whitespace() { ' ' } else { c };
        let bitmap = self.glyphs.get(&shown).or(self.glyphs.get(&'?'));
        let (bitmap, stride) = (bitmap.copied().unwrap_or_default(), self.width.div_ceil(8));
        let bits = 0..bitmap.len() * 8;
        bits.filter(move |bit| bitmap[bit / 8] << (bit % 8) & 0x80 != 0)
            .map(move |bit| (bit % (stride * 8), bit / (stride * 8)))
    }
}

/// The black dots of `c` in a cell of this size.
pub(crate) fn dots(c: char, (width, height): (usize, usize)) -> Vec<(usize, usize)> {
    if height < SMALL.height {
        // The cell loses the font's top rows, which hold only accents.
        let lowered = |(x, y): (usize, usize)| Some((x, y.checked_sub(SMALL.height - height)?));
        return SMALL.dots(c).filter_map(lowered).collect();
    }
    // The font shrinks to any size, and grows only by whole factors.
    let scaled = |at: usize, font: usize, cell: usize| match cell / font {
        0 => at * cell / font..at * cell / font + 1,
        factor => at * factor..(at + 1) * factor,
    };
    let mut dots = Vec::new();
    for (x, y) in LARGE.dots(c) {
        for y in scaled(y, LARGE.height, height) {
            dots.extend(scaled(x, LARGE.width, width).map(|x| (x, y)));
        }
    }
    dots
}
