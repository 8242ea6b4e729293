//! Finds which lines of a table make one row.
//!
//! Two rows must never become one, so a line goes with the one above only on evidence: a rule or a
//! blank that encloses both, a tag, or the order in which the document draws them.

use std::ops::Range;

use super::Line;
use crate::geometry::{Span, median};
use crate::segment::sheet::{FLUSH, Sheet};

/// Rows that are set apart by a blank have this many text heights more than their own lines have.
const PAUSE: f64 = 0.35;
/// Without other evidence, a ruled row that holds no number has at most this many lines.
const MOST_LINES: usize = 6;
/// A value is at least this many times as tall as a caption above it.
pub const CAPTIONED: f64 = 1.2;

pub struct Rows {
    pub lines: Vec<Range<usize>>,
    /// No line is left that may or may not go with the one above it.
    pub are_known: bool,
}

pub fn group(sheet: &Sheet, lines: &[Line]) -> Rows {
    let count = lines.len();
    // The order tells nothing where a whole column is drawn before the next.
    let is_ordered = match (lines[0].drawn, lines[count - 1].drawn) {
        (Some(first), Some(last)) => first.end < last.start,
        _ => false,
    };
    let drawn = |index: usize| lines[index].drawn.filter(|_| is_ordered);
    let step = |index: usize| lines[index].core.end - lines[index - 1].core.end;
    let is_parted = |index: usize| is_parted(sheet, &lines[index - 1], &lines[index]);
    let is_ruled = (1..count).filter(|&index| is_parted(index)).count() >= 2;
    let gap = |index: usize| lines[index].core.start - lines[index - 1].core.end;
    let inner =
        || (1..count).filter(|&index| !is_parted(index) && gap(index) > FLUSH * sheet.text_height);
    let least = inner().map(step).fold(f64::MAX, f64::min);
    let usual =
        median((1..count).filter(|&index| lines[index].is_record).map(step)).unwrap_or(f64::MAX);

    let mut rows = Rows {
        lines: Vec::new(),
        are_known: true,
    };
    for boxed in split(0..count, is_parted) {
        let is_header = boxed.start == 0 && boxed.end < count && boxed.len() <= MOST_LINES;
        let records = |group: &Range<usize>| {
            group
                .clone()
                .filter(|&index| lines[index].is_record)
                .count()
        };
        let is_one = |group: &Range<usize>| {
            let all = group.clone().filter_map(drawn).collect::<Vec<_>>();
            let is_line_by_line = all.windows(2).all(|pair| pair[0].end < pair[1].start);
            let full = group
                .clone()
                .filter(|&index| lines[index].entries.len() > 1)
                .count();
            records(group) <= 1
                && (full <= 1
                    || if is_ordered {
                        !is_line_by_line
                    } else {
                        group.len() <= MOST_LINES
                    })
        };
        let is_enclosed = is_ruled || lines[boxed.start].row.is_some();
        let groups = if (is_enclosed && is_one(&boxed)) || is_header {
            vec![boxed.clone()]
        } else {
            split(boxed.clone(), |index| {
                step(index) > least + PAUSE * sheet.text_height
            })
        };
        for group in &groups {
            let is_closed = is_enclosed || is_header || groups.len() > 1;
            if (is_closed && is_one(group))
                || (is_header && records(group) <= 1)
                || is_captioned(sheet, &lines[group.clone()])
            {
                let has_several = group
                    .clone()
                    .filter(|&index| lines[index].entries.len() > 1)
                    .count()
                    > 1;
                let is_proven = is_header
                    || is_ordered
                    || lines[group.start].row.is_some()
                    || records(group) == 1;
                rows.are_known &=
                    is_proven || !has_several || is_captioned(sheet, &lines[group.clone()]);
                rows.lines.push(group.clone());
                continue;
            }
            for index in group.clone() {
                let line = &lines[index];
                let goes_on = |row: &Range<usize>| {
                    let so_far = row.clone().filter_map(drawn).reduce(Span::union);
                    let is_drawn_within = so_far
                        .zip(drawn(index))
                        .is_some_and(|(row, own)| own.start < row.end);
                    let is_rest = line.entries.len() == 1
                        && (line.entries[0].columns.start > 0
                            || step(index) < usual - PAUSE * sheet.text_height);
                    // Cells that are centred beside a taller one stand between its lines.
                    let is_between = gap(index) < FLUSH * sheet.text_height;
                    records(&(row.start..index + 1)) <= 1
                        && (is_drawn_within || is_rest || is_between)
                };
                match rows.lines.last_mut() {
                    Some(row) if index > group.start && goes_on(row) => row.end += 1,
                    _ => {
                        rows.are_known &= index == group.start
                            || is_ordered
                            || line.is_record
                            || line.entries.len() == 1;
                        rows.lines.push(index..index + 1);
                    }
                }
            }
        }
    }
    rows
}

/// Whether a rule or the tags part two lines, or one has a cell that the other divides.
fn is_parted(sheet: &Sheet, above: &Line, line: &Line) -> bool {
    let divides = |a: &Line, b: &Line| {
        a.entries.iter().any(|wide| {
            let is_under = |columns: &Range<usize>| {
                wide.columns.start < columns.end && columns.start < wide.columns.end
            };
            wide.columns.len() > 1
                && b.entries
                    .iter()
                    .filter(|entry| is_under(&entry.columns))
                    .count()
                    > 1
        })
    };
    let is_other_row = above.row.zip(line.row).is_some_and(|(a, b)| a != b);
    let is_apart = line.core.start - above.core.end > FLUSH * sheet.text_height;
    !line.rules.is_empty()
        || is_other_row
        || (is_apart && (divides(above, line) || divides(line, above)))
}

/// Whether these are two lines in which each value has a smaller caption, or a label, above it.
pub fn is_captioned(sheet: &Sheet, lines: &[Line]) -> bool {
    let [captions, values] = lines else {
        return false;
    };
    let are_labels = captions
        .entries
        .iter()
        .all(|entry| sheet.ends_in_colon(&entry.components()));
    captions
        .entries
        .iter()
        .map(|entry| &entry.columns)
        .eq(values.entries.iter().map(|entry| &entry.columns))
        && values.entries.len() > 1
        && (are_labels || values.core.length() > CAPTIONED * captions.core.length())
}

/// Cuts a range before each index at which a new one `starts`.
fn split(all: Range<usize>, starts: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    let mut parts: Vec<Range<usize>> = Vec::new();
    for index in all {
        match parts.last_mut() {
            Some(part) if !starts(index) => part.end += 1,
            _ => parts.push(index..index + 1),
        }
    }
    parts
}
