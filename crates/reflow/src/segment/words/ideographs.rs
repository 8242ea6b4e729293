//! Recognises a line of Chinese or Japanese by its strokes, and parts it into characters.

use kurbo::Rect;

use super::{LONG_WORD, Letter, TextLine, measure_spaces, word};
use crate::geometry::share;
use crate::image::components::Component;
use crate::measures::{FLUSH, MOSTLY, NEARLY_ALL};
use crate::page::source::Glyph;
use crate::page::{ComponentId, Word};
use crate::segment::items::Role;
use crate::segment::sheet::Sheet;

/// An ideograph is at most this many times as wide as its line is tall.
const IDEOGRAPH_WIDTH: f64 = 1.06;
/// Digits and Latin letters are lower than this share of that height.
const LOWER_THAN_IDEOGRAPH: f64 = 0.84;
/// A stop is lower than this share of it, and less than half as wide.
const IDEOGRAPHIC_STOP: f64 = 0.4;
/// Ideographs hang this share of their height below the baseline.
const IDEOGRAPH_DROP: f64 = 0.1;
/// A blank between them keeps at most this share of their height, as after a stop.
const WIDEST_IDEOGRAPHIC_SPACE: f64 = 0.6;
/// An ideograph needs more dots than a Latin letter, so it counts as this share of its height.
const IDEOGRAPH_AS_CAPITAL: f64 = 0.68;
/// Where two lines are joined, they are this share of their height apart, as all others are.
const IDEOGRAPHIC_SPACE: f64 = 0.1;
/// An ideograph is taller than this share of its line, and most Latin letters are not.
const FILLS_LINE: f64 = 0.72;
/// A line of them is at least this many times as long as tall. One alone may be any sign.
const SHORTEST_IDEOGRAPHS: f64 = 1.7;
/// A blank of more than this share of a line's height is a space between words.
const LATIN_SPACE: f64 = 0.35;
/// Words with spaces are on average less than this many times as long as their line is tall.
const LONGEST_LATIN_WORDS: f64 = 8.0;
/// A line down through text without spaces meets more than this many strokes on average, if that is
/// Japanese.
const KANA_STROKES: f64 = 1.7;
/// A line down through ideographs meets more than this many strokes on average, and one through
/// Latin letters fewer.
const IDEOGRAPH_STROKES: f64 = 2.3;
/// Ideographs have at least this many components each on average, and letters about one.
const PARTS_OF_IDEOGRAPH: f64 = 1.4;

/// Chinese and Japanese have no spaces, and may be broken after any character.
pub fn line(sheet: &Sheet, letters: Vec<Letter>, area: Rect) -> TextLine {
    let side = area.height();
    let mut characters: Vec<Letter> = Vec::new();
    for letter in letters {
        match characters.last_mut() {
            Some(last)
                if letter.area.x1 - last.area.x0 <= IDEOGRAPH_WIDTH * side
                    && letter.area.x0 - last.area.x1 < FLUSH * side
                    && last.area.y0 < area.y0 + MOSTLY * side =>
            {
                last.absorb(letter)
            }
            _ => characters.push(letter),
        }
    }
    // Digits, Latin letters and stops are lower than ideographs. No line starts with a stop or
    // inside a number.
    let is_low = |area: Rect| area.height() < LOWER_THAN_IDEOGRAPH * side;
    let mut groups: Vec<Vec<Letter>> = Vec::new();
    for character in characters {
        let is_stop = character.area.height() < IDEOGRAPHIC_STOP * side
            && character.area.width() < 0.5 * side;
        let continues = |group: &[Letter]| {
            let last = group[group.len() - 1].area;
            is_low(last)
                && is_low(character.area)
                && character.area.x0 - last.x1 < FLUSH * side
                && character.area.x1 - group[0].area.x0 < LONG_WORD * side
        };
        match groups.last_mut() {
            Some(group) if is_stop || continues(group) => group.push(character),
            _ => groups.push(vec![character]),
        }
    }
    let baseline = area.y1 - IDEOGRAPH_DROP * side;
    let mut words: Vec<Word> = groups
        .iter()
        .map(|group| word(sheet, group, baseline))
        .collect();
    measure_spaces(&mut words, WIDEST_IDEOGRAPHIC_SPACE * side, side);
    TextLine {
        area,
        baseline,
        height: IDEOGRAPH_AS_CAPITAL * side,
        words,
        space: IDEOGRAPHIC_SPACE * side,
        is_plain: true,
        check_boxes: Vec::new(),
    }
}

/// Whether the document rules ideographs out, as its ink cannot for some numbers. The value of a
/// form's field has no glyphs, so it goes by those of its page.
pub fn are_ruled_out(sheet: &Sheet, components: &[ComponentId], role: Role) -> bool {
    let is_ascii = |glyph: &Glyph| glyph.characters.is_some_and(|it| it[0].is_ascii());
    components.iter().all(|&id| match sheet.glyph(id) {
        Some((_, glyph)) => is_ascii(glyph),
        None => role == Role::Filled && share(sheet.glyphs, is_ascii) > NEARLY_ALL,
    })
}

/// Ideographs fill the height of their line, and have more strokes above one another than letters
/// have.
pub fn fill(sheet: &Sheet, components: &[ComponentId], letters: &[Letter], area: Rect) -> bool {
    let width: f64 = letters.iter().map(|letter| letter.area.width()).sum();
    let tall = letters
        .iter()
        .filter(|letter| letter.area.height() > FILLS_LINE * area.height());
    let filled: f64 = tall.map(|letter| letter.area.width()).sum();
    if filled < 0.5 * width
        || width < SHORTEST_IDEOGRAPHS * area.height()
        || (components.len() as f64) < PARTS_OF_IDEOGRAPH * letters.len() as f64
    {
        return false;
    }
    // Kana are simpler, but a long line of them has no spaces.
    let spaces = letters
        .windows(2)
        .filter(|pair| pair[1].area.x0 - pair[0].area.x1 > LATIN_SPACE * area.height())
        .count();
    let is_spaceless = area.width() > LONGEST_LATIN_WORDS * area.height() * (spaces + 1) as f64;
    let strokes = components
        .iter()
        .map(|&id| top_edges(&sheet.scan.components[id]))
        .sum::<f64>()
        / width;
    strokes
        > if is_spaceless {
            KANA_STROKES
        } else {
            IDEOGRAPH_STROKES
        }
}

/// The number of a component's pixels that have no ink above them.
fn top_edges(component: &Component) -> f64 {
    let rows: Vec<_> = component.runs.chunk_by(|a, b| a.y == b.y).collect();
    let mut covered = 0;
    for pair in rows.windows(2) {
        for above in pair[0] {
            for below in pair[1] {
                covered += above
                    .end
                    .min(below.end)
                    .saturating_sub(above.start.max(below.start));
            }
        }
    }
    component.pixels - f64::from(covered)
}
