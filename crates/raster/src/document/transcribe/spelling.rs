//! Tells which characters a word on the page stands for, where the document can be trusted on that.

use hayro::kurbo::Rect;
use unicode_normalization::UnicodeNormalization;

use crate::document::analyse::Nearby;
use crate::document::geometry::{Turn, bounds};
use crate::document::page::Word;
use crate::document::scan::Scan;
use crate::document::survey::Glyph;

/// The pixels by which a mark may reach beyond the outlines of its glyphs.
const FRINGE: f64 = 2.5;

/// The glyphs of one part of a page, turned upright with it.
pub(super) struct Speller<'s> {
    scan: &'s Scan,
    upright: Turn,
    /// In the order in which the document draws them.
    glyphs: Vec<Glyph>,
    nearby: Nearby,
}

pub(super) struct Spelling {
    pub text: String,
    /// The numbers of its first and last glyph.
    first: usize,
    last: usize,
    follows_space: bool,
}

impl Spelling {
    /// Whether the document has this as the rest of the word `before`, and only its pixels had a gap.
    pub fn continues(&self, before: &Self) -> bool {
        self.first == before.last + 1 && !self.follows_space
    }
}

impl<'s> Speller<'s> {
    pub fn new(scan: &'s Scan, glyphs: &[Glyph], upright: Turn, text_height: f64) -> Self {
        let turned = |glyph: &Glyph| Glyph {
            area: upright.apply(glyph.area),
            ..*glyph
        };
        let glyphs: Vec<Glyph> = glyphs.iter().map(turned).collect();
        let areas = glyphs.iter().map(|glyph| glyph.area).collect();
        Self {
            scan,
            upright,
            nearby: Nearby::new(areas, 2.0 * text_height.max(8.0)),
            glyphs,
        }
    }

    /// The glyphs whose middles are in `area`, without those that are drawn twice to look bold.
    fn glyphs_in(&self, area: Rect) -> Vec<usize> {
        let mut ids = self.nearby.touching(area);
        ids.retain(|&id| area.inset(1.0).contains(self.glyphs[id].area.center()));
        let middle = |id: usize| self.glyphs[id].area.center().x;
        ids.sort_by(|&a, &b| middle(a).total_cmp(&middle(b)));
        ids.dedup_by(|&mut a, &mut b| {
            let (a, b) = (&self.glyphs[a], &self.glyphs[b]);
            a.characters == b.characters && shared(a.area, b.area) > 0.6
        });
        ids
    }

    /// The characters of a word, if its glyphs account for all of its ink and for nothing else.
    /// Text that is hidden, covered or printed over fails that test.
    pub fn spell(&self, word: &Word, text_height: f64) -> Option<Spelling> {
        let ids = self.glyphs_in(word.area);
        let glyphs: Vec<&Glyph> = ids.iter().map(|&id| &self.glyphs[id]).collect();
        let mark_area = |&id: &usize| self.upright.apply(self.scan.marks[id].area);
        let marks: Vec<Rect> = word.marks.iter().map(mark_area).collect();
        let outlines: Vec<Rect> = glyphs.iter().map(|glyph| glyph.area).collect();
        let lie_on_each_other = |pair: &[Rect]| {
            shared(pair[0], pair[1]) > 0.6 || (pair[0].center().x - pair[1].center().x).abs() < 1.0
        };
        let strokes_and_marks = [&marks[..], &word.strokes].concat();
        let is_sound = marks.iter().all(|&mark| is_covered(mark, &outlines))
            && outlines
                .iter()
                .all(|&area| is_covered(area, &strokes_and_marks))
            && !outlines.windows(2).any(lie_on_each_other)
            && glyphs.iter().all(|glyph| glyph.turn == self.upright);
        if !is_sound {
            return None;
        }
        let (mut text, mut was_raised) = (String::new(), false);
        for (index, glyph) in glyphs.iter().enumerate() {
            if index > 0 && glyph.follows_space {
                text.push(' ');
            }
            // An exponent or the number of a footnote must not become one more digit.
            let is_raised = glyph.area.y1 < word.baseline - 0.25 * text_height
                && characters(glyph)?.all(|c| c.is_ascii_digit());
            if is_raised && !was_raised {
                text.push('^');
            }
            was_raised = is_raised;
            text.extend(characters(glyph)?);
        }
        Some(Spelling {
            text: text.nfc().collect(),
            first: *ids.first()?,
            last: *ids.last()?,
            follows_space: glyphs[0].follows_space,
        })
    }

    /// The text inside a figure, line by line in the order in which it is drawn.
    pub fn lines_in(&self, area: Rect) -> String {
        let mut ids = self.glyphs_in(area);
        ids.sort_unstable();
        let mut text = String::new();
        let mut before: Option<&Glyph> = None;
        for glyph in ids.iter().map(|&id| &self.glyphs[id]) {
            if let Some(before) = before.filter(|_| glyph.follows_space) {
                let is_beside = glyph.area.x0 > before.area.x0
                    && glyph.area.y0 < before.area.y1 + 0.2 * before.area.height()
                    && before.area.y0 < glyph.area.y1;
                let is_same_line = is_beside || glyph.turn != self.upright;
                text.push(if is_same_line { ' ' } else { '\n' });
            }
            match characters(glyph) {
                Some(characters) => text.extend(characters),
                None => text.push('?'),
            }
            before = Some(glyph);
        }
        text
    }
}

fn characters(glyph: &Glyph) -> Option<impl Iterator<Item = char>> {
    Some(glyph.characters?.into_iter().filter(|&c| c != '\0'))
}

/// The share of their common bounds that two areas both cover.
fn shared(a: Rect, b: Rect) -> f64 {
    a.intersect(b).area() / a.union(b).area()
}

/// Whether `area` lies within the bounds of those `others` that touch it.
fn is_covered(area: Rect, others: &[Rect]) -> bool {
    let touching = others.iter().filter(|other| other.overlaps(area));
    // Thin serifs and hairlines may be too pale to count as marks.
    let fringe = FRINGE.max(0.12 * area.height());
    bounds(touching.copied()).is_some_and(|all| all.inset(fringe).contains_rect(area))
}
