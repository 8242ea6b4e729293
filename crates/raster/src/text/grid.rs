//! Has paragraphs and tables of styled text set on a grid of character cells, and makes lines of
//! the result.

use dotline_reflow::{Align, CellLine, Cells, Direction, Paragraph, Table, Word};
use unicode_segmentation::UnicodeSegmentation;

use crate::text::{self, Field, Line, Size, Span, Style, breaks};

/// A word on the grid. No line breaks inside it, unless it is wider than the line.
#[derive(Clone, Default)]
pub(crate) struct GridWord {
    pub spans: Vec<Span>,
    /// The blank cells between it and the word before it.
    pub space: usize,
    pub is_tall: bool,
    /// It stays on the line of the word before it.
    pub is_bound: bool,
    /// It is a picture instead of characters.
    pub inset: Option<Inset>,
}

#[derive(Clone, Copy)]
pub(crate) struct Inset {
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

pub(crate) enum GridRow {
    Text(GridLine),
    Rule { is_dotted: bool },
}

pub(crate) struct GridLine {
    pub line: Line,
    /// The column and the number of each picture.
    pub insets: Vec<(usize, usize)>,
}

/// Holds the words of one paragraph or table. Layout knows each by its index.
pub(crate) struct GridSetter {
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

    /// A paragraph without indents, if there are any `words`.
    pub fn paragraph(&mut self, words: Vec<GridWord>, direction: Direction) -> Option<Paragraph> {
        let words: Vec<Word> = words.into_iter().map(|word| self.word(word)).collect();
        self.directions.push(direction);
        Cells::paragraph(words, direction)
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
                        ..GridWord::default()
                    }));
                }
            }
        }
        // A word that must be cut starts a line, so that it is cut as seldom as possible.
        let is_cut = word.cells() > self.columns;
        let is_bound = word.is_bound;
        let whole = self.register(word);
        Word {
            is_bound,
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
        let placed = Cells::word(self.words.len(), word.cells(), word.space);
        self.words.push((word, self.directions.len()));
        placed
    }

    /// A table without rows. One that `fills_line` ends at the far edge even if it has one row.
    pub fn table(&self, aligns: Vec<Align>, direction: Direction, fills_line: bool) -> Table {
        Cells(self.columns).table(aligns, direction, fills_line)
    }

    pub fn set_paragraph(&self, paragraph: &Paragraph) -> Vec<GridRow> {
        self.rows(Cells(self.columns).set_paragraph(paragraph))
    }

    /// Returns `None` for a table that is better turned, unless it `must` stay upright.
    pub fn set_table(&self, table: &Table, must: bool) -> Option<Vec<GridRow>> {
        let lines = Cells(self.columns).set_table(table, must)?;
        Some(without_inner_rules(self.rows(lines)))
    }

    fn rows(&self, lines: Vec<CellLine>) -> Vec<GridRow> {
        let row = |line| match line {
            CellLine::Words(words) => GridRow::Text(self.line(&words)),
            CellLine::Rule { is_dotted } => GridRow::Rule { is_dotted },
        };
        lines.into_iter().map(row).collect()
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
pub(crate) fn words_of(spans: &[Span]) -> Vec<GridWord> {
    let whole: String = spans.iter().map(|span| span.text.as_str()).collect();
    let mut breaks = breaks::clusters(&whole)
        .filter(|&(.., may_break)| may_break)
        .peekable();
    let mut words: Vec<GridWord> = Vec::new();
    let (mut at, mut space, mut is_new) = (0, 0, true);
    for span in spans {
        for c in span.text.chars() {
            is_new |= breaks.next_if(|&(place, ..)| place <= at).is_some();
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
