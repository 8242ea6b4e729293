//! Finds the characters that a word on the page stands for, where the document can be trusted.

use dotline_reflow::{Glyph, Nearby, Scan, Turn, Word, bounds};
use hayro::kurbo::Rect;
use unicode_normalization::UnicodeNormalization;

/// The pixels by which a component may reach beyond the outlines of its glyphs.
const FRINGE: f64 = 2.5;
/// The boxes and rings that a form's field or a pen may mark.
const HOLLOW: &str = "☐□◻⬜❏❐❑❒○◯⚪";
/// The outline of such a box or ring takes less than this share of its width on each side.
const SIDE: f64 = 0.25;

/// The glyphs of one part of a page, turned upright with it.
pub(super) struct Speller<'s> {
    scan: &'s Scan,
    upright: Turn,
    /// In the order in which the document draws them.
    glyphs: Vec<Glyph>,
    nearby: Nearby,
}

pub(super) struct Spelling {
    /// Its text, in parts that are each struck out or not.
    pub parts: Vec<(String, bool)>,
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
    pub fn new(scan: &'s Scan, glyphs: &[Glyph], upright: Turn) -> Self {
        let turned = |glyph: &Glyph| Glyph {
            area: upright.apply(glyph.area),
            ..*glyph
        };
        let glyphs: Vec<Glyph> = glyphs.iter().map(turned).collect();
        let areas = glyphs.iter().map(|glyph| glyph.area).collect();
        Self {
            scan,
            upright,
            nearby: Nearby::new(areas),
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
        let mark_area = |&id: &usize| self.upright.apply(self.scan.components[id].area);
        let components: Vec<Rect> = word.components().iter().map(mark_area).collect();
        let outlines: Vec<Rect> = glyphs.iter().map(|glyph| glyph.area).collect();
        let lie_on_each_other = |pair: &[Rect]| {
            shared(pair[0], pair[1]) > 0.6 || (pair[0].center().x - pair[1].center().x).abs() < 1.0
        };
        let strokes_and_marks = [&components[..], word.strokes()].concat();
        let mut strikes = self.strikes_in_marks(word, &outlines, text_height);
        let outlines_and_strikes = [&outlines[..], &strikes].concat();
        let is_sound = components
            .iter()
            .all(|&component| is_covered(component, &outlines_and_strikes))
            && outlines
                .iter()
                .all(|&area| is_covered(area, &strokes_and_marks))
            && !outlines.windows(2).any(lie_on_each_other)
            && glyphs.iter().all(|glyph| glyph.turn == self.upright)
            && !glyphs.iter().any(|glyph| self.is_ticked(glyph));
        if !is_sound {
            return None;
        }
        strikes.extend(
            word.strokes()
                .iter()
                .filter(|stroke| is_through(stroke, word, text_height)),
        );
        let mut parts: Vec<(String, bool)> = Vec::new();
        let mut push = |c: char, is_struck_out: bool| match parts.last_mut() {
            Some((text, was_struck_out)) if *was_struck_out == is_struck_out => text.push(c),
            _ => parts.push((c.into(), is_struck_out)),
        };
        let (mut was_raised, mut was_struck_out) = (false, false);
        for (index, glyph) in glyphs.iter().enumerate() {
            let middle = glyph.area.center().x;
            let is_struck_out = strikes
                .iter()
                .any(|strike| (strike.x0..strike.x1).contains(&middle));
            if index > 0 && glyph.follows_space {
                push(' ', was_struck_out && is_struck_out);
            }
            was_struck_out = is_struck_out;
            // An exponent or the number of a footnote must not become one more digit.
            let is_raised = glyph.area.y1 < word.baseline - 0.25 * text_height
                && characters(glyph)?.all(|c| c.is_ascii_digit());
            if is_raised && !was_raised {
                push('^', is_struck_out);
            }
            was_raised = is_raised;
            characters(glyph)?.for_each(|c| push(c, is_struck_out));
        }
        for (text, _) in &mut parts {
            *text = text.nfc().collect();
        }
        Some(Spelling {
            parts,
            first: *ids.first()?,
            last: *ids.last()?,
            follows_space: glyphs[0].follows_space,
        })
    }

    /// The lines through a word that were too short to be taken for rules, and so are one component with
    /// the letters that they strike out.
    fn strikes_in_marks(&self, word: &Word, outlines: &[Rect], text_height: f64) -> Vec<Rect> {
        let mut strikes = Vec::new();
        for &id in word.components() {
            let runs = &self.scan.components[id].runs;
            let longest = runs
                .iter()
                .map(|run| run.end - run.start)
                .max()
                .unwrap_or(0);
            let long = runs
                .iter()
                .filter(|run| 10 * (run.end - run.start) >= 9 * longest);
            let areas = long.map(|run| {
                let y = f64::from(run.y);
                Rect::new(run.start.into(), y, run.end.into(), y + 1.0)
            });
            let line = self.upright.apply(bounds(areas).unwrap_or_default());
            let above_baseline = (word.baseline - line.center().y) / text_height;
            // The bars of letters that touch make a line too, but it crosses no blank.
            let crosses_blank = |pair: &[Rect]| {
                pair[1].x0 - pair[0].x1 >= 1.5 && line.x0 < pair[0].x1 && pair[1].x0 < line.x1
            };
            let is_crossed = |area: &&Rect| {
                (line.x0..line.x1).contains(&area.center().x)
                    && area.y0 < line.y0
                    && line.y1 < area.y1
            };
            if line.width() > 1.2 * text_height
                && line.height() < 0.25 * text_height
                && (0.2..0.65).contains(&above_baseline)
                && outlines.windows(2).any(crosses_blank)
                && outlines.iter().filter(is_crossed).count() > 1
            {
                strikes.push(line);
            }
        }
        strikes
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
            match characters(glyph).filter(|_| !self.is_hidden(glyph)) {
                Some(characters) => text.extend(characters),
                None => text.push('?'),
            }
            before = Some(glyph);
        }
        text
    }

    /// Whether a glyph is an empty box or ring, and the page has something in it.
    fn is_ticked(&self, glyph: &Glyph) -> bool {
        let inside = glyph.area.inset(-SIDE * glyph.area.size().min_side());
        glyph.characters.is_some_and(|it| HOLLOW.contains(it[0])) && !self.is_flat(inside)
    }

    /// Whether the page shows nothing of a glyph, as when it is blacked out.
    fn is_hidden(&self, glyph: &Glyph) -> bool {
        self.is_flat(glyph.area.inset(1.0))
    }

    fn is_flat(&self, area: Rect) -> bool {
        let (area, page) = (self.upright.inverse().apply(area), &self.scan.original);
        page.crop(area.expand().intersect(page.area())).is_flat()
    }
}

/// Whether a stroke strikes a word out, rather than underlines it.
pub(super) fn is_through(stroke: &Rect, word: &Word, text_height: f64) -> bool {
    stroke.y1 < word.baseline - 0.15 * text_height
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
    // Thin serifs and hairlines may be too pale to count as components.
    let fringe = FRINGE.max(0.12 * area.height());
    bounds(touching.copied()).is_some_and(|all| all.inset(fringe).contains_rect(area))
}
