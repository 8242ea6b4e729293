//! Turns the words of a page into words for the grid: characters where they are known, and small
//! pictures where they are not.

use std::rc::Rc;

use dotline_reflow::{
    Content, Direction, Paragraph, Part, Piece, Plane, Scan, Strip, Turn, Word, paint,
};
use hayro::kurbo::{Point, Rect};

use super::spelling::{Speller, Spelling, is_through};
use crate::document::fonts::Face;
use crate::text::grid::{GridWord, Inset};
use crate::text::stand_ins;
use crate::text::typeset::{Grid, Stamp};
use crate::text::{Span, Style, Typewriter};
use crate::{Error, Head};

/// The capitals of the bundled font, in ems.
const CAPITAL_EMS: f64 = 0.73;
/// Text that is this much taller than the usual is a heading.
const HEADING: f64 = 1.18;
/// Drawn words are joined into one value up to this width, in text heights. Such a value still fits
/// a line of the narrowest grid that can draw it.
const LONGEST_VALUE: f64 = 16.0;

pub(super) struct Words<'s> {
    pub speller: Speller<'s>,
    pub scan: &'s Scan,
    pub part: &'s Part,
    pub typewriter: Typewriter,
    pub grid: Grid,
    /// The pictures of the words that have been made insets.
    pub insets: Vec<Rc<Stamp>>,
    /// Some characters had to be replaced by others that do not say quite the same.
    pub has_approximated: bool,
    /// Some words could be neither typed nor drawn.
    pub has_lost_words: bool,
}

impl Words<'_> {
    /// The words of a paragraph, or `None` if it is better drawn as a whole.
    pub fn of(&mut self, paragraph: &Paragraph) -> Result<Option<Vec<GridWord>>, Error> {
        let may_draw = self.typewriter.may_draw_text;
        let is_tall = paragraph.text_height >= HEADING * self.part.text_height;
        let mut words: Vec<GridWord> = Vec::new();
        let mut before: Option<Spelling> = None;
        for (index, word) in self.with_whole_values(paragraph).iter().enumerate() {
            let spelling = self.speller.spell(word, paragraph.text_height);
            let mut set = GridWord {
                space: usize::from(word.space > 0.0 && index > 0),
                is_tall,
                is_bound: word.is_bound,
                ..GridWord::default()
            };
            let is_first_of_several = index == 0 && paragraph.words.len() > 1;
            match spelling
                .as_ref()
                .and_then(|known| self.spans(known, word, paragraph))
            {
                Some(spans) => set.spans = spans,
                None if is_first_of_several && is_bullet(word, paragraph) => {
                    set.spans.push(Span::plain("*"));
                }
                None if may_draw => match self.inset(word, paragraph, is_tall)? {
                    Some(inset) => set.inset = Some(inset),
                    None => return Ok(None),
                },
                None => {
                    self.has_lost_words = true;
                    set.spans.push(Span::plain("?"));
                }
            }
            let continues = spelling.as_ref().zip(before.as_ref());
            let continues = continues.is_some_and(|(word, before)| word.continues(before));
            match words.last_mut() {
                Some(last) if continues && last.inset.is_none() && set.inset.is_none() => {
                    last.spans.extend(set.spans);
                }
                _ => words.push(set),
            }
            before = spelling;
        }
        let is_right_to_left = paragraph.direction == Direction::RightToLeft;
        let has_insets = words.iter().any(|word| word.inset.is_some());
        Ok((!(is_right_to_left && has_insets)).then_some(words))
    }

    /// The words of a paragraph, with one for each filled-in value that has to be drawn. Its pieces
    /// would otherwise each get a whole cell's space, which parts the digits of a number.
    fn with_whole_values(&self, paragraph: &Paragraph) -> Vec<Word> {
        let height = paragraph.text_height;
        let is_drawn = |word: &Word| self.speller.spell(word, height).is_none();
        let mut words: Vec<Word> = Vec::new();
        for word in &paragraph.words {
            match words.last_mut() {
                Some(last)
                    if last.is_bound
                        && (0.0..height).contains(&(word.area.x0 - last.area.x1))
                        && word.area.x1 - last.area.x0 < LONGEST_VALUE * height
                        && is_drawn(last)
                        && is_drawn(word) =>
                {
                    last.absorb(word)
                }
                _ => words.push(word.clone()),
            }
        }
        words
    }

    /// The characters of a word, unless its own pixels say it better.
    fn spans(
        &mut self,
        spelling: &Spelling,
        word: &Word,
        paragraph: &Paragraph,
    ) -> Option<Vec<Span>> {
        let underlined = Style {
            is_underlined: true,
            ..Style::default()
        };
        let is_below = |stroke: &Rect| !is_through(stroke, word, paragraph.text_height);
        let middle = self.part.turn.inverse().apply(word.area).center();
        let is_highlighted = self
            .scan
            .highlights
            .iter()
            .any(|it| it.area.contains(middle));
        let is_underlined =
            word.strokes().iter().any(is_below) && self.typewriter.has_style(underlined);
        let mut spans = Vec::new();
        for &(ref text, is_struck_out) in &spelling.parts {
            let mut text = self.typed(text);
            if is_struck_out && !self.typewriter.may_draw_text {
                text = format!("--{text}--");
            }
            if is_highlighted {
                text = format!("[{text}]");
            }
            // Other scripts are drawn, since their characters do not show how the page shapes and
            // orders them.
            if !text
                .chars()
                .all(|c| self.typewriter.has(c) || Face::Bundled.has(c))
            {
                return None;
            }
            let style = Style {
                is_underlined,
                is_struck_out,
                is_bold: false,
            };
            spans.push(Span { text, style });
        }
        Some(spans)
    }

    /// `text` with stand-ins for what the printer lacks.
    pub fn typed(&mut self, text: &str) -> String {
        let text = stand_ins::with_equals(text, &self.typewriter);
        if self.typewriter.may_draw_text {
            return text;
        }
        let approximated = stand_ins::approximated(&text, &self.typewriter);
        self.has_approximated |= approximated != text;
        approximated
    }

    /// Copies a word from the page at the size of the grid's text, if it then fits a line.
    fn inset(
        &mut self,
        word: &Word,
        paragraph: &Paragraph,
        is_tall: bool,
    ) -> Result<Option<Inset>, Error> {
        let grid = self.grid;
        let capital_mm = CAPITAL_EMS * grid.em.y * grid.dot.height;
        let scale = capital_mm / paragraph.text_height * if is_tall { 1.3 } else { 1.0 };
        let size = word.area.size() * scale;
        let cell_mm = grid.cell.dots as f64 * grid.dot.width;
        let cells = (size.width / cell_mm).ceil().max(1.0) as usize;
        if cells + 2 > grid.columns {
            return Ok(None);
        }
        let head = Head {
            dots: cells * grid.cell.dots,
            dot_width_mm: grid.dot.width,
            dot_height_mm: grid.dot.height,
        };
        let left = (head.width_mm() - size.width) / 2.0;
        let strip = Strip::of(Piece {
            content: Content::Word {
                area: word.area,
                body: word.body.clone(),
            },
            upright: self.part.turn,
            turn: Turn::None,
            place: Rect::from_origin_size(Point::new(left, 0.0), size),
        });
        let greys = Plane::collect::<Error>(head.dots, |out| {
            paint(&strip, self.scan, &head, &mut |_, _, _| {}, out).map(drop)
        })?;
        // The painter's first row is the one above the word, which holds its soft edge.
        let ascent = (word.baseline - word.area.y0) * scale / grid.dot.height + 1.0;
        self.insets.push(Rc::new(Stamp {
            greys,
            left: 0,
            top: (grid.baseline - ascent).round() as isize,
        }));
        let id = self.insets.len() - 1;
        Ok(Some(Inset { id, cells }))
    }
}

/// Whether a word is one small dot or square above the baseline, as browsers draw before an item.
fn is_bullet(word: &Word, paragraph: &Paragraph) -> bool {
    let size = word.area.size();
    word.components().len() == 1
        && size.max_side() < 0.6 * paragraph.text_height
        && size.max_side() < 1.3 * size.min_side()
        && word.area.center().y < word.baseline - 0.2 * paragraph.text_height
}
