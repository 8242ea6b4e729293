//! Lays paragraphs and tables out on a grid of character cells.
//!
//! The rules are those for drawn pages. They are given words whose lengths are counted in cells,
//! and a head on which a cell is a millimetre wide, and what they place is read back line by line.

use hayro::kurbo::Rect;
use unicode_segmentation::UnicodeSegmentation;

use super::setter::Setter;
use super::sizes::Sizes;
use super::table::{self, Folding};
use super::wrap;
use crate::Head;
use crate::document::geometry::Turn;
use crate::document::page::{Align, Direction, Figure, FigureKind, Paragraph, Table, Word};
use crate::document::strip::{Content, Strip};
use crate::text::{self, Field, Line, Size, Span, Style};

/// The height of a capital, in cells. It makes the least blank between two columns one cell.
const CAPITAL: f64 = 0.9523;

/// What a line on the grid is not broken in, unless it is wider than the line.
#[derive(Clone, Default)]
pub(in crate::document) struct GridWord {
    pub spans: Vec<Span>,
    /// The blank cells between it and the word before it.
    pub space: usize,
    pub is_tall: bool,
    /// It is a picture instead of characters.
    pub inset: Option<Inset>,
}

#[derive(Clone, Copy)]
pub(in crate::document) struct Inset {
    /// Its number among its maker's pictures.
    pub id: usize,
    pub cells: usize,
}

impl GridWord {
    pub fn cells(&self) -> usize {
        let of_text = || self.spans.iter().map(|span| text::width(&span.text)).sum();
        self.inset.map_or_else(of_text, |inset| inset.cells)
    }
}

pub(in crate::document) enum GridRow {
    Text(GridLine),
    Rule { is_dotted: bool },
}

pub(in crate::document) struct GridLine {
    pub line: Line,
    /// The column and the number of each picture.
    pub insets: Vec<(usize, usize)>,
    /// The first paragraph that has words in it, counted as the paragraphs were made.
    pub paragraph: usize,
}

/// Holds the words of one paragraph or table. The page model refers to each by a mark's number.
pub(in crate::document) struct GridSetter {
    columns: usize,
    /// Each with the number of its paragraph.
    words: Vec<(GridWord, usize)>,
    directions: Vec<Direction>,
}

impl GridSetter {
    pub fn new(columns: usize) -> Self {
        Self {
            columns,
            words: Vec::new(),
            directions: Vec::new(),
        }
    }

    /// How many paragraphs have been made.
    pub fn paragraphs(&self) -> usize {
        self.directions.len()
    }

    /// A paragraph without indents, if there are any `words`.
    pub fn paragraph(&mut self, words: Vec<GridWord>, direction: Direction) -> Option<Paragraph> {
        let words: Vec<Word> = words.into_iter().map(|word| self.word(word)).collect();
        self.directions.push(direction);
        (!words.is_empty()).then_some(Paragraph {
            words,
            text_height: CAPITAL,
            direction,
            align: direction.start(),
            first_indent: 0.0,
            indent: 0.0,
        })
    }

    fn word(&mut self, word: GridWord) -> Word {
        let mut letters = Vec::new();
        if word.cells() > self.columns / 2 {
            for span in &word.spans {
                for cluster in span.text.graphemes(true) {
                    letters.push(self.register(GridWord {
                        spans: vec![Span {
                            text: cluster.into(),
                            style: span.style,
                        }],
                        space: if letters.is_empty() { word.space } else { 0 },
                        is_tall: word.is_tall,
                        inset: None,
                    }));
                }
            }
        }
        // A word that must be cut starts a line, so that it is cut as seldom as possible.
        let is_cut = word.cells() > self.columns;
        let whole = self.register(word);
        Word {
            letters,
            space: if is_cut {
                self.columns as f64
            } else {
                whole.space
            },
            ..whole
        }
    }

    fn register(&mut self, word: GridWord) -> Word {
        let placed = Word {
            area: Rect::new(0.0, -CAPITAL, word.cells() as f64, 0.0),
            baseline: 0.0,
            space: word.space as f64,
            marks: vec![self.words.len()],
            strokes: Vec::new(),
            letters: Vec::new(),
        };
        self.words.push((word, self.directions.len()));
        placed
    }

    /// A table without rows. One that `fills_line` ends at the far edge even if it has one row.
    pub fn table(&self, aligns: Vec<Align>, direction: Direction, fills_line: bool) -> Table {
        let width = if fills_line { self.columns as f64 } else { 0.0 };
        Table {
            rows: Vec::new(),
            aligns,
            has_rule_below: false,
            text_height: CAPITAL,
            direction,
            whole: Figure {
                area: Rect::new(0.0, 0.0, width, 1.0),
                kind: FigureKind::Picture,
                text_height: None,
                module: None,
            },
        }
    }

    fn setter(&self) -> Setter {
        Setter {
            head: Head {
                dots: self.columns,
                dot_width_mm: 1.0,
                dot_height_mm: 0.1,
            },
            // Nothing can be shrunk.
            sizes: Sizes {
                aim: CAPITAL,
                tight: CAPITAL,
                least: CAPITAL,
                illegible: 0.9999 * CAPITAL,
            },
            upright: Turn::None,
            text_height: CAPITAL,
            size: CAPITAL,
            true_scale: 1.0,
        }
    }

    pub fn set_paragraph(&self, paragraph: &Paragraph) -> Vec<GridRow> {
        let width = self.columns as f64;
        self.rows(wrap::paragraph(
            &self.setter(),
            paragraph,
            width,
            paragraph.align,
        ))
    }

    /// Returns `None` for a table that is better turned, unless it `must` stay upright.
    pub fn set_table(&self, table: &Table, must: bool) -> Option<Vec<GridRow>> {
        let folding = if must { Folding::Always } else { Folding::Deep };
        let strip = table::upright(&self.setter(), table, folding)?;
        Some(without_inner_rules(self.rows(strip)))
    }

    fn rows(&self, mut strip: Strip) -> Vec<GridRow> {
        strip
            .pieces
            .sort_by(|a, b| a.place.y1.total_cmp(&b.place.y1));
        let mut rows = Vec::new();
        for pieces in strip
            .pieces
            .chunk_by(|a, b| b.place.y1 - a.place.y1 < 0.1 * CAPITAL)
        {
            let mut words = Vec::new();
            for piece in pieces {
                match &piece.content {
                    // A little more than a half rounds all the halves of a line alike.
                    Content::Word { marks, .. } => {
                        words.push((marks[0], (piece.place.x0 + 0.52) as usize));
                    }
                    content => rows.push(GridRow::Rule {
                        is_dotted: matches!(content, Content::DottedRule),
                    }),
                }
            }
            if !words.is_empty() {
                words.sort_unstable();
                rows.push(GridRow::Text(self.line(&words)));
            }
        }
        rows
    }

    /// Joins words, each given by its number and its column, into a field for each paragraph.
    fn line(&self, words: &[(usize, usize)]) -> GridLine {
        let (mut fields, mut insets) = (Vec::<Field>::new(), Vec::new());
        let mut open_paragraph = None;
        for &(id, column) in words {
            let (word, paragraph) = &self.words[id];
            if let Some(inset) = word.inset {
                insets.push((column, inset.id));
                open_paragraph = None;
                continue;
            }
            match fields.last_mut() {
                Some(field) if open_paragraph == Some(paragraph) => {
                    field.column = field.column.min(column);
                    join(field, word);
                }
                _ => fields.push(Field {
                    column,
                    spans: word.spans.clone(),
                    is_right_to_left: self.directions[*paragraph] == Direction::RightToLeft,
                }),
            }
            open_paragraph = Some(paragraph);
        }
        fields.sort_by_key(|field| field.column);
        let is_tall = words.iter().all(|&(id, _)| self.words[id].0.is_tall);
        let size = if is_tall { Size::TALL } else { Size::NORMAL };
        GridLine {
            line: Line { fields, size },
            insets,
            paragraph: self.words[words[0].0].1,
        }
    }
}

/// Adds a word to a field. The space before it has the style of both its neighbours, or none.
fn join(field: &mut Field, word: &GridWord) {
    let style = match (field.spans.last(), word.spans.first()) {
        (Some(before), Some(after)) if before.style == after.style => after.style,
        _ => Style::default(),
    };
    let text = " ".repeat(word.space);
    field.spans.push(Span { text, style });
    field.spans.extend(word.spans.iter().cloned());
}

/// A rule takes a whole line here, so one between two rows of one line each is left out. Those
/// around the table and below its first row stay.
fn without_inner_rules(rows: Vec<GridRow>) -> Vec<GridRow> {
    let is_rule = |row: &GridRow| matches!(row, GridRow::Rule { .. });
    let rules: Vec<bool> = rows.iter().map(is_rule).collect();
    let is_inner = |at: usize| {
        let is_last_row = at + 2 == rules.len();
        at > 2 && rules[at] && rules[at - 2] && (is_last_row || rules.get(at + 2) == Some(&true))
    };
    let kept = rows
        .into_iter()
        .enumerate()
        .filter(|(at, _)| !is_inner(*at));
    kept.map(|(_, row)| row).collect()
}

/// Takes styled text apart where Unicode's rules let a line end.
pub(in crate::document) fn words_of(spans: &[Span]) -> Vec<GridWord> {
    let whole: String = spans.iter().map(|span| span.text.as_str()).collect();
    let mut breaks = unicode_linebreak::linebreaks(&whole).peekable();
    let mut words: Vec<GridWord> = Vec::new();
    let (mut at, mut space, mut is_new) = (0, 0, true);
    for span in spans {
        for c in span.text.chars() {
            is_new |= breaks.next_if(|&(place, _)| place <= at).is_some();
            at += c.len_utf8();
            if c.is_whitespace() && !text::is_no_break_space(c) {
                space += 1;
                continue;
            }
            let mut inner_space = std::mem::take(&mut space);
            if std::mem::take(&mut is_new) {
                words.push(GridWord {
                    space: std::mem::take(&mut inner_space),
                    ..GridWord::default()
                });
            }
            let Some(word) = words.last_mut() else {
                continue;
            };
            let mut text = " ".repeat(inner_space);
            text.push(if c.is_whitespace() { ' ' } else { c });
            match word.spans.last_mut() {
                Some(last) if last.style == span.style => last.text.push_str(&text),
                _ => word.spans.push(Span {
                    text,
                    style: span.style,
                }),
            }
        }
    }
    words
}
