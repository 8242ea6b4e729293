//! Joins the lines of one column into paragraphs, and keeps apart those that the author broke on
//! purpose.

use kurbo::Rect;

use super::choices;
use crate::geometry::{Span, bounds, distance, share};
use crate::measures::{IN_LINE, MOSTLY, NEARLY_ALL, ROUNDING, SMALL_LETTER, SPACE, STOP, STROKE};
use crate::page::{Align, Block, Direction, Paragraph, Word};
use crate::segment::items::{Item, lines};
use crate::segment::sheet::Sheet;
use crate::segment::words::TextLine;

/// A line that is shorter than this many text heights was ended by its author, as in an address.
const LEAST_PROSE: f64 = 21.0;
/// Text that stands further in than this many text heights is placed there, and not indented.
const DEEPEST_INDENT: f64 = 7.0;
/// A line of a cell that has fewer words, such as a name, was ended by its author too.
const LEAST_WORDS_IN_CELL: usize = 3;
/// A caption stands at most this many text heights from its figure.
const CAPTION_REACH: f64 = 3.0;

/// The height of a line over that of the one above, if both are of one paragraph. A heading differs
/// more.
const ONE_SIZE: std::ops::Range<f64> = 0.8..1.25;
/// The baselines of one paragraph are less than this many text heights apart, also with double
/// spacing.
const WIDEST_LEADING: f64 = 3.6;
/// At least this share of the lines of ragged text are flush on one side.
const ALL_FLUSH: f64 = 0.95;
/// Less than this share are flush on the other, or the text is justified.
const FEW_FLUSH: f64 = 0.6;
/// A line is centred or flush right on purpose only if it leaves this many text heights blank.
const LEAST_MARGIN: f64 = 3.0;
/// A centred line has margins that differ by less than this many text heights.
const OFF_CENTRE: f64 = 2.0;
/// They may differ by this share of the column too, whose edges are known only from its text.
const OFF_CENTRE_SHARE: f64 = 0.04;
/// A full line ends within this share of the width from the longest, which is about a long word.
const RAGGED_SHARE: f64 = 0.15;
/// Text with no margin of its own fills its column but for this share.
const UNKNOWN_MARGIN: f64 = 0.1;
/// So many lines show whether narrow text is prose or verse. Fewer may be an address.
const LEAST_LINES: usize = 6;
/// The lines of a list are less than this many text heights apart, so a wrapped line needs an
/// indent, or it looks like the next item.
const LIST_LEADING: f64 = 2.2;
/// A line of prose has at least this many words. The longest line of an address has fewer.
const LEAST_WORDS: usize = 6;
/// In a narrow column or a cell, a line goes on if it is this many text heights long.
const LEAST_NARROW_PROSE: f64 = 0.55 * LEAST_PROSE;
/// The rest of a divided word follows its hyphen after this many text heights, as letters do.
const AFTER_HYPHEN: f64 = 0.1;
/// Lines that are this many times as far apart as the closest belong to two paragraphs.
const PARAGRAPH_LEADING: f64 = 1.2;
/// A bullet or a hyphen ends more than this many text heights above the baseline, and a stop does
/// not.
const ABOVE_BASELINE: f64 = 0.08;
/// The number of a list item has at most this many components with its stop. An abbreviation has
/// more.
const LONGEST_NUMBER: usize = 3;
/// The number of a list item is taller than this many text heights, which a word of small letters
/// is not.
const DIGIT_HEIGHT: f64 = 0.85;
/// A bullet or a number is narrower than this many text heights. What is wider is a word.
const WIDEST_MARKER: f64 = 2.2;
/// A blank of more than this many text heights after a bullet or a number is a tab, and no space.
const MARKER_TAB: f64 = 1.3;
/// A hyphen is more than this many times as wide as tall, and a dot is not.
const HYPHEN_SHAPE: f64 = 1.5;
/// An indent of fewer text heights than this is only the side of a letter.
const LEAST_INDENT: f64 = 0.4;

/// Where the text stands.
#[derive(Clone, Copy)]
pub enum Setting {
    /// In a column of the page that is this wide.
    Column(Span),
    /// In the cell of a table, where even a short line goes on in the next one.
    Cell(Span),
}

/// The paragraphs and figures that `items` make, from top to bottom.
pub fn find(sheet: &Sheet, items: Vec<Item>, setting: Setting) -> Vec<Block> {
    let (figures, text): (Vec<Item>, Vec<Item>) =
        items.into_iter().partition(|item| item.figure.is_some());
    let mut stanzas: Vec<Vec<TextLine>> = Vec::new();
    for band in lines(text) {
        let line = TextLine::new(sheet, &band);
        let follows = |above: &TextLine| {
            let is_ruled_off = sheet
                .rules_within(Span::new(above.baseline, line.area.y0))
                .any(|rule| Span::across(rule).overlaps(Span::across(line.area)));
            let is_same_size = ONE_SIZE.contains(&(line.height / above.height));
            line.baseline - above.baseline < WIDEST_LEADING * above.height
                && is_same_size
                && !is_ruled_off
        };
        match stanzas.last_mut() {
            Some(stanza) if stanza.last().is_some_and(follows) => stanza.push(line),
            _ => stanzas.push(vec![line]),
        }
    }
    let mut blocks: Vec<Block> = figures
        .into_iter()
        .filter_map(|item| item.figure)
        .map(Block::Figure)
        .collect();
    let figures: Vec<Rect> = blocks.iter().map(Block::area).collect();
    for lines in stanzas {
        let mut stanza = Stanza::new(sheet, &lines, setting);
        if let [line] = &lines[..]
            && figures
                .iter()
                .any(|&figure| is_centred_caption(line, figure))
        {
            stanza.align = Align::Centre;
        }
        blocks.extend(stanza.paragraphs(lines).into_iter().map(Block::Paragraph));
    }
    let middle = |block: &Block| match block {
        Block::Paragraph(paragraph) => paragraph.rows.middle(),
        _ => block.area().center().y,
    };
    blocks.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
    blocks
}

/// Whether a line stands just above or below the middle of a figure. A figure goes to the middle of
/// the roll, and such a line has to go with it.
fn is_centred_caption(line: &TextLine, figure: Rect) -> bool {
    (line.area.center().x - figure.center().x).abs() < IN_LINE * line.height
        && distance(line.area, figure) < CAPTION_REACH * line.height
}

/// Lines of one size that follow one another closely. Here x grows in the direction in which they
/// are read.
struct Stanza<'a> {
    sheet: &'a Sheet<'a>,
    direction: Direction,
    is_cell: bool,
    column: Span,
    extent: Span,
    align: Align,
    /// The least distance between two baselines.
    leading: f64,
}

impl<'a> Stanza<'a> {
    fn new(sheet: &'a Sheet, lines: &[TextLine], setting: Setting) -> Self {
        let area = bounds(lines.iter().map(|line| line.area)).unwrap_or_default();
        let height = lines[0].height;
        let (Setting::Column(column) | Setting::Cell(column)) = setting;
        let is_flush = |edge: fn(Rect) -> f64| {
            share(lines, |line| {
                (edge(line.area) - edge(area)).abs() < IN_LINE * height
            })
        };
        let (left, centre, right) = (
            is_flush(|area| area.x0),
            is_flush(|area| area.center().x),
            is_flush(|area| area.x1),
        );
        let (before, after) = (area.x0 - column.start, column.end - area.x1);
        let known = lines
            .iter()
            .max_by_key(|line| line.words.len())
            .and_then(|line| line.script(sheet));
        let is_ragged =
            lines.len() > 1 && left.max(right) >= ALL_FLUSH && left.min(right) < FEW_FLUSH;
        let direction = known.unwrap_or(if is_ragged && left > right {
            Direction::LeftToRight
        } else {
            sheet.direction
        });
        let is_in_middle = before > LEAST_MARGIN * height
            && (before - after).abs() < OFF_CENTRE * height + OFF_CENTRE_SHARE * column.length();
        let align = if centre > left.max(right).max(NEARLY_ALL) || (centre == 1.0 && is_in_middle) {
            Align::Centre
        } else if is_ragged {
            if left > right {
                Align::Left
            } else {
                Align::Right
            }
        } else if lines.len() == 1
            && before.min(after) < height
            && before.max(after) > LEAST_MARGIN * height
        {
            if before < after {
                Align::Left
            } else {
                Align::Right
            }
        } else {
            direction.start()
        };
        let leading = lines
            .windows(2)
            .map(|pair| pair[1].baseline - pair[0].baseline)
            .fold(f64::MAX, f64::min);
        let is_cell = matches!(setting, Setting::Cell(_));
        Self {
            sheet,
            direction,
            is_cell,
            column: along(column, direction),
            extent: along(Span::across(area), direction),
            align,
            leading,
        }
    }

    fn span(&self, area: Rect) -> Span {
        along(Span::across(area), self.direction)
    }

    fn paragraphs(&self, lines: Vec<TextLine>) -> Vec<Paragraph> {
        let height = lines[0].height;
        // The margin is where the longest line ends, if that is no accident.
        let reaches = |line: &&TextLine| {
            self.span(line.area).end > self.extent.end - RAGGED_SHARE * self.extent.length()
        };
        let reaching = lines.iter().filter(reaches).count();
        let has_margin = reaching * 2 > lines.len() - 1 && lines.len() > 2;
        let margin = if has_margin {
            self.extent.end
        } else {
            self.extent
                .end
                .max(self.column.end - UNKNOWN_MARGIN * self.column.length())
        };
        let origin = if self.extent.start - self.column.start > DEEPEST_INDENT * height {
            self.extent.start
        } else {
            self.column.start
        };
        let is_indented = self.align == self.direction.start();
        let is_column_of_prose = has_margin && lines.len() >= LEAST_LINES;
        let is_verse =
            lines.len() >= LEAST_LINES && (reaching as f64) < (1.0 - MOSTLY) * lines.len() as f64;
        let is_list = lines.len() > 2 && self.leading < LIST_LEADING * height;

        let mut paragraphs: Vec<Paragraph> = Vec::new();
        let mut above: Option<Above> = None;
        for line in lines {
            let (span, baseline, text_height) = (self.span(line.area), line.baseline, line.height);
            let rows = Span::new(baseline - text_height, baseline);
            let (is_plain, starts_with_box) = (line.is_plain, line.check_boxes.first() == Some(&0));
            let (mut words, later) = choices::read(self.sheet, line, self.direction);
            let indent = if is_indented {
                span.start - origin
            } else {
                0.0
            };
            let text_start = if words.len() > 1 {
                self.span(words[1].area).start
            } else {
                span.start
            };
            let is_item = words.len() > 1
                && (starts_with_box || self.is_marker(&words[0], text_start, text_height));
            let continued = above.as_ref().filter(|above| {
                !is_item && self.continues(above, span, &words[0], baseline, margin)
            });
            let is_first = continued.is_none();
            // The longest line of an address is full too, but has few words.
            let is_long = !is_verse
                && span.length() >= LEAST_PROSE * text_height
                && words.len() >= LEAST_WORDS;
            let is_narrow_prose = (is_column_of_prose
                || (self.is_cell && words.len() >= LEAST_WORDS_IN_CELL))
                && span.length() >= LEAST_NARROW_PROSE * text_height;
            let may_go_on = is_long
                || is_narrow_prose
                || (has_margin && span.length() >= LEAST_PROSE * text_height);
            match (continued, paragraphs.last_mut()) {
                (Some(above), Some(paragraph)) => {
                    if above.ends_in_hyphen {
                        words[0].space = AFTER_HYPHEN * text_height;
                    }
                    (paragraph.indent, paragraph.rows.end) = (indent, baseline);
                    paragraph.words.extend(words);
                }
                _ => {
                    let hang = match is_item {
                        true => words[0].area.width() + words[1].space,
                        // Where one line of a list has to wrap, its rest must not look like the
                        // next one.
                        false if is_list && is_indented => text_height,
                        false => 0.0,
                    };
                    let (direction, align) = (self.direction, self.align);
                    paragraphs.push(Paragraph {
                        words,
                        text_height,
                        rows,
                        direction,
                        align,
                        first_indent: indent,
                        indent: indent + hang,
                    });
                }
            }
            for words in later {
                paragraphs.push(Paragraph {
                    words,
                    text_height,
                    rows,
                    direction: self.direction,
                    align: self.direction.start(),
                    first_indent: indent,
                    indent: indent + text_height,
                });
            }
            let last = paragraphs
                .last()
                .and_then(|paragraph| paragraph.words.last());
            let ends_in_hyphen = last.is_some_and(|word| self.ends_in_hyphen(word, text_height));
            above = Some(Above {
                span,
                text_start,
                baseline,
                height: text_height,
                is_first,
                may_go_on: may_go_on && is_plain,
                ends_in_hyphen,
            });
        }
        for paragraph in &mut paragraphs {
            self.tidy_indents(paragraph);
        }
        paragraphs
    }

    /// Whether the line `above` ended only because the `first` word of the next one did not fit on
    /// it.
    fn continues(
        &self,
        above: &Above,
        span: Span,
        first: &Word,
        baseline: f64,
        margin: f64,
    ) -> bool {
        let height = above.height;
        let is_full = above.span.end + SPACE * height + first.area.width() > margin;

        let shift = span.start - above.span.start;
        let is_under = match self.align {
            Align::Centre => false,
            _ if shift.abs() < IN_LINE * height => true,
            _ => {
                above.is_first
                    && ((-DEEPEST_INDENT * height..0.0).contains(&shift)
                        || (span.start - above.text_start).abs() < IN_LINE * height)
            }
        };
        above.may_go_on
            && is_full
            && is_under
            && span.overlaps(above.span)
            && baseline - above.baseline < PARAGRAPH_LEADING * self.leading
    }

    /// The area of the component of a word that is read last.
    fn last_mark(&self, word: &Word) -> Option<Rect> {
        let areas = word.components().iter().map(|&id| self.sheet.areas[id]);
        areas.max_by(|&a, &b| self.span(a).end.total_cmp(&self.span(b).end))
    }

    /// A bullet, a dash, or a short number with a tab behind it.
    fn is_marker(&self, word: &Word, text_start: f64, height: f64) -> bool {
        let gap = text_start - self.span(word.area).end;
        let is_bullet = word.components().len() == 1
            && word.area.height() < SMALL_LETTER * height
            && word.area.y1 < word.baseline - ABOVE_BASELINE * height;
        let last = self.last_mark(word);
        let has_stop = last.is_some_and(|last| last.height() < STOP * height)
            && (2..=LONGEST_NUMBER).contains(&word.components().len())
            && word.area.height() > DIGIT_HEIGHT * height;
        word.area.width() < WIDEST_MARKER * height
            && (is_bullet || has_stop || gap > MARKER_TAB * height)
    }

    fn ends_in_hyphen(&self, word: &Word, height: f64) -> bool {
        let last = self.last_mark(word);
        let is_hyphen = |area: Rect| {
            area.height() < STROKE * height
                && area.width() > HYPHEN_SHAPE * area.height()
                && area.y1 < word.baseline - ABOVE_BASELINE * height
        };
        word.components().len() > 2 && last.is_some_and(is_hyphen)
    }

    /// The lines of a list item hang under its text, whose distance from the bullet has been
    /// shortened.
    fn tidy_indents(&self, paragraph: &mut Paragraph) {
        let height = paragraph.text_height;
        if let [marker, text, ..] = &paragraph.words[..]
            && paragraph.indent > paragraph.first_indent + height + ROUNDING
        {
            paragraph.indent = paragraph
                .indent
                .min(paragraph.first_indent + marker.area.width() + text.space);
        }
        for indent in [&mut paragraph.first_indent, &mut paragraph.indent] {
            if *indent < LEAST_INDENT * height {
                *indent = 0.0;
            }
        }
    }
}

/// What the next line needs to know of the one above it.
struct Above {
    span: Span,
    /// Where its second word starts.
    text_start: f64,
    baseline: f64,
    height: f64,
    /// It starts a paragraph.
    is_first: bool,
    may_go_on: bool,
    ends_in_hyphen: bool,
}

/// A horizontal span, counted in the direction of reading.
fn along(span: Span, direction: Direction) -> Span {
    match direction {
        Direction::LeftToRight => span,
        Direction::RightToLeft => Span::new(-span.end, -span.start),
    }
}
