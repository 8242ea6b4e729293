//! Notices where a table may have been misread, so that even closing it up could change its meaning.
//!
//! Such a table keeps the places of its words, and the reader sees what the page showed.

use std::ops::Range;

use super::{Entry, Line};
use crate::geometry::Span;
use crate::measures::{FLUSH, NEARLY_ALL, WIDE_BLANK};
use crate::segment::items::{Item, area_of};
use crate::segment::sheet::Sheet;

/// Why these lines must stay as they stand, if they must.
pub fn of_cells(lines: &[Line]) -> Option<&'static str> {
    let has_joined_cells = lines.iter().any(|line| line.has_joined_cells);
    has_joined_cells.then_some("its cells do not keep to its columns")
}

/// The same for lines that start with a header, of which the first `upper` may span columns.
pub fn of_header(
    sheet: &Sheet,
    lines: &[Line],
    columns: &[Span],
    upper: usize,
) -> Option<&'static str> {
    if may_be_two(sheet, lines, columns.len()) {
        Some("it may be two tables side by side")
    } else if (0..upper).any(|index| has_stray_heading(sheet, &lines[index..], columns)) {
        Some("it is not certain which columns a heading spans")
    } else {
        None
    }
}

/// Whether a heading in the first of these lines is out of line with what it is taken to head.
fn has_stray_heading(sheet: &Sheet, lines: &[Line], columns: &[Span]) -> bool {
    let (headings, next) = (&lines[0].entries, &lines[1]);
    let has_borders = sheet.rules_through(lines[0].core).next().is_some();
    let is_placed = |heading: &Entry| {
        let Range { start, end } = heading.columns;
        let own = Span::across(area_of(&heading.items));
        let under = match next.entries.iter().find(|it| it.columns == heading.columns) {
            Some(below) => Span::across(area_of(&below.items)),
            None => columns[start].union(columns[end - 1]),
        };
        let is_over = if end - start == 1 {
            has_borders
                || own.intersect(under).length() > NEARLY_ALL * own.length().min(under.length())
        } else {
            (own.middle() - under.middle()).abs() < WIDE_BLANK * sheet.text_height
        };
        is_over || sheet.are_flush(own.start, under.start) || next.rules.contains(&heading.columns)
    };
    // Whether the headings share out the columns of values, if each has `more` on either side.
    let tile = |more: usize| {
        let meet = |pair: &[Entry]| pair[0].columns.end + 2 * more == pair[1].columns.start;
        headings.windows(2).all(meet)
            && headings.first().is_some_and(|it| it.columns.start > more)
            && headings
                .last()
                .is_some_and(|it| it.columns.end + more == columns.len())
    };
    if headings.iter().all(|it| it.columns.len() > 1) && tile(0) {
        return false;
    }
    // A heading of three columns stands over the middle one, as if it were the start of its name.
    (headings.len() > 1 && !has_borders && tile(1)) || !headings.iter().all(is_placed)
}

/// Whether some gutter, with at least two of the `count` columns on each side, parts two tables.
fn may_be_two(sheet: &Sheet, lines: &[Line], count: usize) -> bool {
    let rules = || lines.iter().flat_map(|line| &line.rules);
    let entries = || lines.iter().flat_map(|line| &line.entries);
    let parts_two = |gutter: usize| {
        let crosses = |columns: &Range<usize>| columns.start < gutter && gutter < columns.end;
        if rules().any(crosses) || entries().any(|entry| crosses(&entry.columns)) {
            return false;
        }
        let halves = [0..gutter, gutter..count];
        let are_ruled = halves.iter().all(|half| rules().any(|rule| rule == half));
        let [left, right] = halves.map(|half| Half::new(sheet, lines, half));
        are_ruled || left.is_drawn_before(&right) || left.is_out_of_step(&right)
    };
    lines.iter().all(|line| line.row.is_none()) && (2..count.saturating_sub(1)).any(parts_two)
}

/// Some neighbouring columns.
struct Half<'a> {
    sheet: &'a Sheet<'a>,
    /// The items of each column.
    columns: Vec<Vec<&'a Item>>,
    /// The baselines on which it has several cells, from top to bottom.
    rows: Vec<f64>,
}

impl<'a> Half<'a> {
    fn new(sheet: &'a Sheet, lines: &'a [Line], own: Range<usize>) -> Self {
        let (mut columns, mut rows) = (vec![Vec::new(); own.len()], Vec::new());
        for line in lines {
            let mut baselines = Vec::new();
            for entry in &line.entries {
                if own.contains(&entry.columns.start) {
                    columns[entry.columns.start - own.start].extend(&entry.items);
                    let text = entry.items.iter().find(|item| item.figure.is_none());
                    baselines.extend(text.map(|item| item.core.end));
                }
            }
            let level = baselines
                .windows(2)
                .find(|it| sheet.are_flush(it[0], it[1]));
            rows.extend(level.map(|pair| pair[0]));
        }
        Self {
            sheet,
            columns,
            rows,
        }
    }

    fn items(&self) -> impl Iterator<Item = &'a Item> {
        self.columns.iter().flatten().copied()
    }

    /// When the document draws it, if it does so row by row.
    fn drawn_by_rows(&self) -> Option<Span> {
        let drawn = |column: usize| self.sheet.drawn(self.columns[column].iter().copied());
        if !drawn(0)?.overlaps(drawn(1)?) {
            return None;
        }
        self.sheet.drawn(self.items())
    }

    /// One table is drawn row by row or column by column, but not half by half.
    fn is_drawn_before(&self, other: &Self) -> bool {
        let both = self.drawn_by_rows().zip(other.drawn_by_rows());
        both.is_some_and(|(own, other)| own.end < other.start)
    }

    /// Whether one goes on below the other, or each has a row on which the other has nothing.
    fn is_out_of_step(&self, other: &Self) -> bool {
        let sheet = self.sheet;
        let outlasts = |own: &Self, other: &Self| {
            let is_below = |y: &f64| {
                other
                    .items()
                    .all(|item| item.core.end < y - FLUSH * sheet.text_height)
            };
            own.rows.last().is_some_and(is_below)
        };
        let has_own_row = |own: &Self, other: &Self| {
            let is_shared = |y: &f64| other.items().any(|item| sheet.are_flush(item.core.end, *y));
            !own.rows.iter().all(is_shared)
        };
        // A bill's totals go on below its descriptions too, but only in the last two columns.
        let last_name = other.columns[0].last().map(|item| item.core.end);
        let ends_in_whole_row = other.columns.len() > 2 && last_name == other.rows.last().copied();
        outlasts(self, other)
            || (outlasts(other, self) && ends_in_whole_row)
            || (has_own_row(self, other) && has_own_row(other, self))
    }
}
