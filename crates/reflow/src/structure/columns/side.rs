//! What the text on one side of a gutter is like.

use kurbo::Rect;

use crate::geometry::{Span, cover, median, quantile, share};
use crate::segment::items::{Band, Item, Sheet, area_of, lines};

/// What stands on one side of a gutter.
pub struct Side {
    pub area: Rect,
    /// The number of its own columns.
    pub columns: usize,
    /// The figures and the lines of text of the column that is next to the gutter.
    pub figures: Vec<Rect>,
    pub lines: Vec<Band>,
    /// The lines of text of all its columns together.
    pub rows: Vec<Band>,
}

impl Side {
    pub fn new(sheet: &Sheet, mut items: Vec<Item>, gutter: Span) -> Self {
        let area = area_of(&items);
        let rows = lines(
            items
                .iter()
                .filter(|item| item.figure.is_none())
                .cloned()
                .collect(),
        );
        let mut columns = cover(
            items.iter().map(|item| Span::across(item.area)),
            1.3 * sheet.text_height,
        );
        // The bullets or the numbers of a list are no column.
        if let [markers, text, ..] = columns[..]
            && markers.length() < 2.0 * sheet.text_height
            && text.start - markers.end < 3.5 * sheet.text_height
        {
            columns.splice(..2, [markers.union(text)]);
        }
        let nearest = if area.center().x < gutter.middle() {
            columns.last()
        } else {
            columns.first()
        };
        items.retain(|item| nearest.is_some_and(|column| column.contains(item.area.center().x)));
        let (figures, text): (Vec<Item>, Vec<Item>) =
            items.into_iter().partition(|item| item.figure.is_some());
        Self {
            area,
            rows,
            columns: columns.len(),
            figures: figures.iter().map(|item| item.area).collect(),
            lines: lines(text),
        }
    }

    /// It is mostly pictures, and they are not the small ones that go with the rows of a table.
    pub fn is_figure(&self, height: f64, is_tied: bool) -> bool {
        let pictured: f64 = self.figures.iter().map(Rect::height).sum();
        let written: f64 = self.lines.iter().map(|line| line.area.height()).sum();
        let is_large = self
            .figures
            .iter()
            .any(|figure| figure.height() > 12.0 * height);
        pictured > written && (is_large || (self.figures.len() == 1 && !is_tied))
    }

    pub fn text_height(&self) -> f64 {
        median(self.lines.iter().map(|line| line.core.length())).unwrap_or(1.0)
    }

    pub fn is_prose(&self, height: f64) -> bool {
        let widest = quantile(self.lines.iter().map(|line| line.area.width()), 0.7).unwrap_or(0.0);
        widest >= 16.0 * height
            && share(&self.lines, |line| line.area.width() >= 0.8 * widest) >= 0.55
    }

    pub fn is_wordy(&self, height: f64) -> bool {
        is_wordy(&self.lines, height)
    }

    /// It says something without the other side.
    pub fn stands_alone(&self, height: f64) -> bool {
        self.columns >= 2 || (self.is_wordy(height) && self.lines.len() >= 2)
    }

    /// Its lines follow one another without the blanks that the rows of a table would leave.
    pub fn is_compact(&self, height: f64) -> bool {
        self.lines
            .windows(2)
            .all(|pair| pair[1].core.start - pair[0].core.end < 1.5 * height)
    }

    pub fn has_own_rules(&self, sheet: &Sheet, gutter: Span) -> bool {
        let reach = 2.0 * sheet.text_height;
        let is_own = |rule: &Rect| {
            let rule = Span::across(*rule);
            !rule.contains(gutter.middle())
                && rule.intersect(Span::across(self.area)).length() > 0.8 * self.area.width()
        };
        sheet
            .rules_within(Span::new(self.area.y0 - reach, self.area.y1 + reach))
            .filter(is_own)
            .count()
            >= 2
    }

    /// The share of its lines that have a partner on the other side.
    pub fn in_step(&self, other: &Self, height: f64) -> f64 {
        share(&self.rows, |line| {
            self.partner(line, other, height).is_some()
        })
    }

    /// The rows of what `line` is level with on the other side: one line, or the middle of a few.
    pub fn partner(&self, line: &Band, other: &Self, height: f64) -> Option<Span> {
        let is_level = |item: &Item| {
            line.items
                .iter()
                .any(|own| (own.core.end - item.core.end).abs() < 0.25 * height)
        };
        if other
            .rows
            .iter()
            .filter(|row| row.core.overlaps(line.core))
            .flat_map(|row| &row.items)
            .any(is_level)
        {
            return Some(line.core);
        }
        for (first, top) in other.lines.iter().enumerate() {
            for bottom in other.lines[first..].iter().take(6) {
                let group = top.core.union(bottom.core);
                let is_centred = (group.middle() - line.core.middle()).abs() < 0.3 * height;
                if is_centred
                    && self
                        .lines
                        .iter()
                        .filter(|own| own.core.overlaps(group))
                        .count()
                        <= 1
                {
                    return Some(group.union(line.core));
                }
            }
        }
        None
    }

    pub fn share_of_labels(&self, sheet: &Sheet) -> f64 {
        share_of_labels(sheet, &self.lines)
    }

    /// Its first line names the others, as "Ship to:" does.
    pub fn has_heading(&self, sheet: &Sheet) -> bool {
        self.lines
            .first()
            .is_some_and(|line| sheet.ends_in_colon(&line.components()))
            && self.share_of_labels(sheet) <= 0.5
    }
}

/// Whether lines are longer than amounts and dates are.
pub fn is_wordy(lines: &[Band], height: f64) -> bool {
    median(lines.iter().map(|line| line.area.width())).is_some_and(|width| width >= 8.5 * height)
}

pub fn share_of_labels(sheet: &Sheet, lines: &[Band]) -> f64 {
    share(lines, |line| sheet.ends_in_colon(&line.components()))
}
