//! Prints a till's lines: in the printer's own characters where those give the same paper, and
//! drawn where they do not.

use dotline_reflow::{Plane, Turn};
use hayro::kurbo::Point;

use super::fit::{self, CELL_DOTS, Character};
use super::item::{Look, TextLine};
use crate::driver::text::Cell;
use crate::text::typeset::{Grid, LinePainter, Typesetter, indent};
use crate::text::{self, Field, Line, Size, Span, Typed, Typewriter};
use crate::{Error, Warning};

/// Characters that follow one another in one size and font, and where they start.
struct Phrase {
    x: usize,
    end: usize,
    look: Look,
    spans: Vec<Span>,
}

impl Phrase {
    fn field(&self, column: usize) -> Field {
        let mut field = Field::plain(column, "");
        field.spans = self.spans.clone();
        field.is_right_to_left = text::starts_right_to_left(&field.text()) == Some(true);
        field
    }
}

pub(crate) struct Letterer {
    grid: Grid,
    /// For the usual font and the small one. Their lines are no taller than their characters.
    painters: [LinePainter; 2],
}

impl Letterer {
    pub fn new(typesetter: &Typesetter) -> Self {
        let (grid, head) = (typesetter.grid(), typesetter.press.head);
        let usual = Grid {
            pitch: grid.cell.rows,
            margin: 0,
            ..grid
        };
        let cell = Cell {
            dots: (grid.cell.dots * 3 / 4).max(1),
            rows: (grid.cell.rows * 3 / 4).max(1),
        };
        let small = Grid::of_printer(head, grid.columns * 4 / 3, cell, cell.rows);
        Self {
            grid,
            painters: [usual, small].map(LinePainter::new),
        }
    }

    /// The width of a line, in a document's dots.
    pub fn room(&self) -> usize {
        self.grid.columns * CELL_DOTS
    }

    pub fn print(&mut self, line: &TextLine, typesetter: &mut Typesetter) -> Result<(), Error> {
        // A line that is far too long is refused before memory goes into its characters.
        let bytes: usize = line.runs.iter().map(|run| run.text.len()).sum();
        typesetter.check_lines(bytes / (8 * self.grid.columns))?;
        let mut runs = line.runs.clone();
        let first_ink = runs.iter().find(|run| !run.text.trim().is_empty());
        let size = first_ink.map_or(Size::NORMAL, |run| run.look.size);
        for run in &mut runs {
            run.look = self.possible(run.look, size, typesetter);
        }
        for (characters, align) in fit::fit(&fit::characters(&runs), line.align, self.room()) {
            let start = indent(align, fit::width(&characters), self.room());
            let phrases = phrases(&characters, start);
            let is_drawn = line.is_upside_down && typesetter.may_draw_text();
            let typed = match typesetter.typewriter.filter(|_| !is_drawn) {
                Some(typewriter) => self.typed(&phrases, typewriter)?,
                None => None,
            };
            match typed {
                Some(typed) => typesetter.typed(typed)?,
                None => self.draw(&phrases, line.is_upside_down, typesetter)?,
            }
        }
        Ok(())
    }

    /// The look without what this printer cannot show. Its own characters have one size to a line.
    fn possible(&self, mut look: Look, line_size: Size, typesetter: &Typesetter) -> Look {
        // Anything smaller than a panel printer's characters could not be read.
        look.is_small &= self.grid.cell.dots >= CELL_DOTS;
        if !typesetter.may_draw_text() {
            (look.is_small, look.is_reversed) = (false, false);
            let size = Some(line_size).filter(|&size| typesetter.has_size(size));
            look.size = size.unwrap_or(Size::NORMAL);
        }
        look
    }

    /// The commands for a line, or `None` if it is to be drawn.
    fn typed(&self, phrases: &[Phrase], typewriter: Typewriter) -> Result<Option<Typed>, Error> {
        let Some(look) = phrases.first().map(|phrase| phrase.look) else {
            return Ok(Some(typewriter.blank_line()));
        };
        let (mut fields, mut end) = (Vec::<Field>::new(), 0);
        for phrase in phrases {
            if phrase.look.is_reversed || !have_same_font(phrase.look, look) {
                return Ok(None);
            }
            // A gap that is narrower than a cell still parts two words.
            let least = end + usize::from(!fields.is_empty());
            let field = phrase.field((phrase.x / look.cell_dots()).max(least));
            end = field.column + field.width();
            fields.push(field);
        }
        if end * look.cell_dots() > self.room() && typewriter.may_draw_text {
            return Ok(None);
        }
        let size = look.size;
        let typed = typewriter.line(&Line { fields, size })?;
        Ok(match look.is_small {
            true => typed.and_then(|typed| typewriter.in_small_font(typed)),
            false => typed,
        })
    }

    fn draw(
        &mut self,
        phrases: &[Phrase],
        is_upside_down: bool,
        typesetter: &mut Typesetter,
    ) -> Result<(), Error> {
        let on_head = |x: usize| self.grid.margin + x * self.grid.cell.dots / CELL_DOTS;
        // Each part has its left edge, and the rows above its baseline.
        let mut parts = Vec::new();
        for phrase in phrases {
            let painter = &mut self.painters[usize::from(phrase.look.is_small)];
            let (fields, size) = (vec![phrase.field(0)], phrase.look.size);
            let width = (on_head(phrase.end) - on_head(phrase.x)).max(1);
            let mut greys = painter.paint(&Line { fields, size }, &[], width)?;
            if phrase.look.is_reversed {
                greys.greys.iter_mut().for_each(|ink| *ink = 255 - *ink);
            }
            if let Some(c) = painter.missing() {
                typesetter.press.warn(Warning::MissingGlyph(Some(c)));
            }
            let grid = painter.grid.magnified(size);
            let descent = grid.cell.rows.saturating_sub(grid.baseline as usize);
            let ascent = greys.height().saturating_sub(descent);
            parts.push((on_head(phrase.x), ascent, greys));
        }
        let baseline = parts.iter().map(|part| part.1).max().unwrap_or(0);
        let mut rows = self.grid.pitch;
        for (_, ascent, greys) in &parts {
            rows = rows.max(baseline - ascent + greys.height());
        }
        let mut line = Plane::blank(typesetter.press.head.dots, rows);
        for (x, ascent, greys) in &parts {
            line.paste(greys, Point::new(*x as f64, (baseline - ascent) as f64));
        }
        if is_upside_down {
            line = line.turned(Turn::Half);
        }
        typesetter.greys(&line)
    }
}

fn have_same_font(one: Look, other: Look) -> bool {
    (one.size, one.is_small, one.is_reversed) == (other.size, other.is_small, other.is_reversed)
}

/// A phrase ends where the font changes, and at any gap but a single space.
fn phrases(characters: &[Character], first_x: usize) -> Vec<Phrase> {
    let (mut phrases, mut x) = (Vec::<Phrase>::new(), first_x);
    for (at, character) in characters.iter().enumerate() {
        let (start, look) = (x, character.look);
        x += character.dots;
        let goes_on = |last: &Phrase| last.end == start && have_same_font(last.look, look);
        if character.is_blank() && !look.is_reversed && !look.style.is_underlined {
            let is_space = character.dots == look.cell_dots()
                && phrases.last().is_some_and(goes_on)
                && characters.get(at + 1).is_some_and(|next| !next.is_blank());
            if !is_space {
                continue;
            }
        }
        if !phrases.last().is_some_and(goes_on) {
            let (x, end, spans) = (start, start, Vec::new());
            phrases.push(Phrase {
                x,
                end,
                look,
                spans,
            });
        }
        let last = phrases.len() - 1;
        let phrase = &mut phrases[last];
        phrase.end = x;
        match phrase.spans.last_mut() {
            Some(span) if span.style == look.style => span.text += &character.text,
            _ => phrase.spans.push(Span {
                text: character.text.clone(),
                style: look.style,
            }),
        }
    }
    phrases
}
