//! Breaks a paragraph into lines at its words.

use kurbo::Rect;

use super::setter::{Setter, offset};
use crate::measures::ROUNDING;
use crate::page::strip::{Content, Step, Strip};
use crate::page::{Align, Direction, Paragraph, Word};

/// From baseline to baseline, and the least blank between the ink of two lines, in heights of a
/// capital.
const LEADING: f64 = 1.58;
const CLEARANCE: f64 = 0.16;
/// A line takes at least this much below its baseline, whether or not it has a descender.
const DESCENT: f64 = 0.3;
/// The deepest indent, as a share of the width.
const MOST_INDENT: f64 = 0.2;

/// The width of a paragraph in one line.
pub fn natural_width(setter: &Setter, paragraph: &Paragraph) -> f64 {
    let words = &paragraph.words;
    let pixels: f64 = words
        .iter()
        .map(|word| word.space + word.area.width())
        .sum();
    (paragraph.first_indent + pixels - words[0].space) * setter.scale_of(paragraph.text_height)
}

/// The width of its longest word, with those that are bound to it.
pub fn least_width(setter: &Setter, paragraph: &Paragraph) -> f64 {
    let width = |bound: &[Word]| {
        bound
            .iter()
            .map(|word| word.space + word.area.width())
            .sum::<f64>()
            - bound[0].space
    };
    let longest = paragraph
        .words
        .chunk_by(|_, next| next.is_bound)
        .map(width)
        .fold(0.0, f64::max);
    longest * setter.scale_of(paragraph.text_height)
}

/// A word at the scale at which it is set.
struct Scaled<'a> {
    word: &'a Word,
    scale: f64,
    space: f64,
}

impl Scaled<'_> {
    fn width(&self) -> f64 {
        self.word.area.width() * self.scale
    }
}

pub fn paragraph(setter: &Setter, paragraph: &Paragraph, width: f64, align: Align) -> Strip {
    let height = paragraph.text_height;
    let mut scale = setter.scale_of(height);
    if scale * height > setter.size {
        // A heading is made smaller as a whole, so that no long word of it has to be shrunk alone.
        let fitting = scale * width / least_width(setter, paragraph);
        scale = scale.min(fitting).max(setter.size / height);
    }
    let size = scale * height;
    let words = scale_words(setter, paragraph, scale, width);

    let mut strip = Strip {
        step: Step::ClosedUp,
        ..Strip::default()
    };
    let mut rest = &words[..];
    let mut baseline: Option<f64> = None;
    while let [first, ..] = rest {
        let wanted = if baseline.is_none() {
            paragraph.first_indent
        } else {
            paragraph.indent
        };
        let indent = (wanted * scale)
            .min(MOST_INDENT * width)
            .min(width - first.width())
            .max(0.0);
        let (mut count, mut length) = (1, indent + first.width());
        while let Some(next) = rest.get(count)
            && length + next.space + next.width() <= width + ROUNDING
        {
            length += next.space + next.width();
            count += 1;
        }
        if let Some(free) =
            (1..=count).rfind(|&at| rest.get(at).is_none_or(|next| !next.word.is_bound))
            && free < count
        {
            length -= rest[free..count]
                .iter()
                .map(|set| set.space + set.width())
                .sum::<f64>();
            count = free;
        }
        let (line, later) = rest.split_at(count);
        rest = later;

        let ascent = line
            .iter()
            .map(|set| (set.word.baseline - set.word.area.y0) * set.scale)
            .fold(size, f64::max);
        let y = baseline.map_or(ascent, |above| {
            (above + LEADING * size).max(strip.height + CLEARANCE * size + ascent)
        });
        strip.baseline = baseline.map_or(y, |_| strip.baseline);
        baseline = Some(y);
        strip.height = y + DESCENT * size;
        let start = offset(align, width - length);
        let mut done = indent;
        for (index, set) in line.iter().enumerate() {
            if index > 0 {
                done += set.space;
            }
            let left = match paragraph.direction {
                Direction::LeftToRight => start + done,
                Direction::RightToLeft => start + length - done - set.width(),
            };
            done += set.width();
            let Word {
                area,
                baseline,
                body,
                ..
            } = set.word;
            let top = y - (baseline - area.y0) * set.scale;
            let place = Rect::from_origin_size((left, top), area.size() * set.scale);
            strip.height = strip.height.max(place.y1);
            let content = Content::Word {
                area: *area,
                body: body.clone(),
            };
            strip.pieces.push(setter.piece(content, place));
        }
    }
    strip
}

/// A word that is wider than a line is shrunk. Only where that would make it hard to read is it broken
/// between letters.
fn scale_words<'a>(
    setter: &Setter,
    paragraph: &'a Paragraph,
    scale: f64,
    width: f64,
) -> Vec<Scaled<'a>> {
    let mut words = Vec::new();
    for word in &paragraph.words {
        let fitting = |word: &Word| scale.min(width / word.area.width());
        let is_legible = fitting(word) * paragraph.text_height >= setter.sizes.least;
        if is_legible || word.letters.is_empty() {
            words.push(Scaled {
                word,
                scale: fitting(word),
                space: word.space * scale,
            });
            continue;
        }
        for (index, letter) in word.letters.iter().enumerate() {
            let space = if index == 0 { word.space } else { letter.space };
            words.push(Scaled {
                word: letter,
                scale: fitting(letter),
                space: space * scale,
            });
        }
    }
    words
}

/// The blank between two paragraphs that follow one another as two lines do.
pub fn line_gap(setter: &Setter) -> f64 {
    (LEADING - 1.0 - DESCENT) * setter.size
}
