//! Lists the characters of a PDF page, with their places and directions.

use std::collections::HashMap;

use dotline_reflow::{Direction, Glyph, Span, Tag, Turn};
use hayro::hayro_interpret::font::{Glyph as PdfGlyph, GlyphRun, OutlineGlyph};
use hayro::hayro_interpret::hayro_cmap::BfString;
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Device, DrawMode, DrawProps, Image, ImageDrawProps, SoftMask,
};
use hayro::hayro_syntax::object::Dict;
use hayro::kurbo::{Affine, BezPath, Point, Rect, Shape};
use unicode_bidi::{BidiClass, bidi_class};

/// No sheet has more characters than this. The rest of a very long page is judged by its pixels.
const MOST_GLYPHS: usize = 30_000;
/// Glyph outlines come with this many units to the em.
pub(super) const EM: f64 = 1000.0;
/// A wider blank between two glyphs is a space between words, and not kerning.
const LEAST_SPACE: f64 = 0.16 * EM;
/// A typewriter's space, which is the widest, is narrower than this.
const WIDEST_SPACE: f64 = 0.65 * EM;

/// The turn that brings text upright whose baseline `placed` takes to the page.
pub(super) fn upright(placed: Affine) -> Turn {
    let [x, y, ..] = placed.as_coeffs();
    match (x.abs() >= y.abs(), x >= 0.0, y >= 0.0) {
        (true, true, _) => Turn::None,
        (true, false, _) => Turn::Half,
        (false, _, true) => Turn::Anticlockwise,
        (false, _, false) => Turn::Clockwise,
    }
}

pub(super) fn character(glyph: &OutlineGlyph) -> Option<char> {
    match glyph.as_unicode()? {
        BfString::Char(c) => Some(c),
        BfString::String(text) => text.chars().next(),
    }
}

#[derive(Default)]
pub(super) struct Collector {
    /// Each with the key of its font.
    glyphs: Vec<(Glyph, u128)>,
    /// By a glyph's outline and its code.
    known: HashMap<(u128, u32), Known>,
    /// Where the pen stood after the last glyph, and how many spaces it had passed since one with ink.
    pen: Option<(Point, usize)>,
    /// A space character was drawn after the last glyph with ink, wherever the pen went then.
    has_drawn_space: bool,
    /// The words that follow a space character, less those that follow a mere move of the pen.
    spaced_words: i64,
    /// By the identifier of marked content.
    tags: Vec<Option<Tag>>,
    /// The tag of each marked content that is open.
    open: Vec<Option<Tag>>,
}

#[derive(Clone, Copy)]
struct Known {
    /// The glyph as it is in its font, or `None` if it has no ink.
    glyph: Option<Glyph>,
    font: u128,
    advance: f64,
    /// Whether the glyph's shape suits its character, or `None` if that cannot be judged.
    suits: Option<bool>,
}

impl Collector {
    pub fn new(tags: Vec<Option<Tag>>) -> Self {
        Self {
            tags,
            ..Self::default()
        }
    }

    /// If many shapes in a font contradict their characters, none of its characters is trusted.
    pub fn finish(self) -> Vec<Glyph> {
        let mut trust: HashMap<u128, i64> = HashMap::new();
        for known in self.known.values() {
            *trust.entry(known.font).or_default() += match known.suits {
                Some(true) => 1,
                Some(false) => -3,
                None => 0,
            };
        }
        let believed = |(glyph, font): (Glyph, u128)| Glyph {
            characters: glyph.characters.filter(|_| trust[&font] >= 0),
            // TeX, for one, draws no spaces at all.
            is_set_apart: glyph.is_set_apart && self.spaced_words >= 0,
            ..glyph
        };
        self.glyphs.into_iter().map(believed).collect()
    }
}

/// Whether a glyph with these bounds, which go up from the baseline, can be the character `c`.
fn suits(c: char, area: Rect) -> Option<bool> {
    let (bottom, top) = (area.y0 / EM, area.y1 / EM);
    let stands = (-0.09..0.09).contains(&bottom);
    Some(match c {
        'a' | 'c' | 'e' | 'm' | 'n' | 'o' | 'r' | 's' | 'u'..='x' => {
            stands && (0.3..0.64).contains(&top)
        }
        'g' | 'p' | 'q' | 'y' => bottom < -0.07 && top > 0.3,
        'J' | 'Q' | '0'..='9' => bottom < 0.09 && top > 0.38,
        'A'..='Z' | 'b' | 'd' | 'h' | 'k' | 'l' => stands && top > 0.52,
        '.' | ',' => top < 0.33,
        '-' | '=' | '"' | '\'' => bottom > 0.07,
        '(' | ')' => bottom < -0.03 && top > 0.55,
        _ => return None,
    })
}

fn characters(glyph: &OutlineGlyph) -> Option<[char; 3]> {
    let text = match glyph.as_unicode()? {
        BfString::Char(c) => c.to_string(),
        BfString::String(text) => text,
    };
    let mut characters = ['\0'; 3];
    for (index, c) in text.chars().enumerate() {
        let is_private = matches!(c, '\u{e000}'..='\u{f8ff}' | '\u{fff0}'..='\u{ffff}');
        if c.is_control() || c.is_whitespace() || is_private {
            return None;
        }
        *characters.get_mut(index)? = c;
    }
    (!text.is_empty()).then_some(characters)
}

fn describe(glyph: &OutlineGlyph) -> Known {
    let outline = glyph.outline();
    let area = outline.bounding_box();
    let script = match character(glyph).map(bidi_class) {
        Some(BidiClass::L) => Some(Direction::LeftToRight),
        Some(BidiClass::R | BidiClass::AL) => Some(Direction::RightToLeft),
        _ => None,
    };
    let characters = characters(glyph).filter(|_| !outline.is_empty());
    let suits = match characters {
        Some([c, '\0', _]) => suits(c, area),
        _ => None,
    };
    Known {
        glyph: (!outline.is_empty()).then(|| Glyph {
            area,
            turn: Turn::None,
            script,
            characters: characters.filter(|_| suits != Some(false)),
            follows_space: true,
            is_in_run: false,
            is_set_apart: false,
            ems: Span::new(-area.y1 / EM, -area.y0 / EM),
            is_shown: true,
            tag: None,
        }),
        font: glyph.font_data().map_or(0, |font| font.cache_key),
        advance: glyph.advance_width().map_or(area.x1, f64::from),
        suits,
    }
}

impl<'a> Device<'a> for Collector {
    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, mode: &DrawMode) {
        for glyph in run.glyphs() {
            let PdfGlyph::Outline(outline) = &**glyph else {
                continue;
            };
            let key = (outline.identifier().cache_key(), outline.char_code());
            let known = *self.known.entry(key).or_insert_with(|| describe(outline));
            let placed = props.transform * glyph.transform();
            let pen = self
                .pen
                .take()
                .map(|(pen, spaces)| (placed.inverse() * pen, spaces));
            let level = pen.filter(|(from_origin, _)| from_origin.y.abs() < 0.8 * EM);
            let goes_on = |(from_origin, _): &(Point, usize)| {
                (-LEAST_SPACE..0.3 * EM).contains(&from_origin.x)
            };
            let spaces = level.filter(goes_on).map(|(_, spaces)| spaces);
            let end = placed * Point::new(known.advance, 0.0);
            let Some(own) = known.glyph.filter(|_| self.glyphs.len() < MOST_GLYPHS) else {
                self.pen = spaces.map(|spaces| (end, spaces + 1));
                self.has_drawn_space = true;
                continue;
            };
            let has_space = std::mem::take(&mut self.has_drawn_space);
            if has_space {
                self.spaced_words += 1;
            } else if level.is_some_and(|(from_origin, _)| {
                (-WIDEST_SPACE..-LEAST_SPACE).contains(&from_origin.x)
            }) {
                self.spaced_words -= 1;
            }
            self.pen = Some((end, 0));
            let area = placed.transform_rect_bbox(own.area);
            if area.is_finite() {
                let is_shown = !matches!(mode, DrawMode::Invisible);
                let glyph = Glyph {
                    area,
                    turn: upright(placed),
                    characters: own.characters.filter(|_| is_shown),
                    follows_space: spaces != Some(0),
                    is_in_run: spaces.is_some_and(|spaces| spaces <= 1),
                    is_set_apart: is_shown && spaces.is_none() && !has_space,
                    is_shown,
                    tag: self.open.last().copied().flatten(),
                    ..own
                };
                self.glyphs.push((glyph, known.font));
            }
        }
    }

    fn begin_marked_content(&mut self, _: &[u8], properties: Option<&Dict>) {
        let tag = match properties.and_then(|properties| properties.get::<usize>(b"MCID")) {
            Some(id) => self.tags.get(id),
            None => self.open.last(),
        };
        self.open.push(tag.copied().flatten());
    }

    fn end_marked_content(&mut self) {
        self.open.pop();
    }

    fn draw_path(&mut self, _: &BezPath, _: DrawProps<'a>, _: &DrawMode) {}

    fn draw_image(&mut self, _: Image<'a, '_>, _: ImageDrawProps<'a>) {}

    fn push_clip_path(&mut self, _: &ClipPath) {}

    fn push_clip_rect(&mut self, _: &Rect) {}

    fn pop_clip(&mut self) {}

    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode) {}

    fn pop_transparency_group(&mut self) {}
}
