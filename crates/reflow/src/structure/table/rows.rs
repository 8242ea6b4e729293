//! Finds which lines of a table make one row.
//!
//! Two rows must never become one, so a line goes with the one above only on evidence: a rule or a
//! blank that encloses both, a tag, or the order in which the document draws them.

use std::ops::Range;

use super::{Entry, Line};
use crate::geometry::{Span, median};
use crate::measures::{FLUSH, STROKE};
use crate::segment::items::Role;
use crate::segment::sheet::{BOLD, Sheet};

/// Rows that are set apart by a blank have this many text heights more than their own lines have.
pub const PAUSE: f64 = 0.35;
/// Without other evidence, a ruled row that holds no number has at most this many lines.
const MOST_LINES: usize = 6;
/// The lines of one cell are at most this many text heights from baseline to baseline.
const LEADING: f64 = 2.2;
/// A value is at least this many times as tall as a caption above it.
pub const CAPTIONED: f64 = 1.2;

pub struct Rows {
    pub lines: Vec<Range<usize>>,
    /// The first lines of the rows that are captions over values.
    pub captioned: Vec<usize>,
    /// No line is left that may or may not go with the one above it.
    pub are_known: bool,
}

pub fn group(sheet: &Sheet, lines: &[Line]) -> Rows {
    let grouper = Grouper::new(sheet, lines);
    let mut rows = Rows {
        lines: Vec::new(),
        captioned: (0..lines.len())
            .filter(|&index| grouper.has_captions(index))
            .collect(),
        are_known: true,
    };
    if rows
        .captioned
        .iter()
        .all(|&index| lines[index].entries.len() == 1)
    {
        rows.captioned.clear();
    }
    let is_value = |index: usize| index > 0 && rows.captioned.contains(&(index - 1));
    let starts = |index: usize| {
        !is_value(index)
            && (grouper.is_parted(index) || rows.captioned.contains(&index) || is_value(index - 1))
    };
    for boxed in split(0..lines.len(), starts) {
        grouper.add(boxed, &mut rows);
    }
    rows
}

struct Grouper<'a> {
    sheet: &'a Sheet<'a>,
    lines: &'a [Line],
    /// The document draws row after row, and not a whole column before the next.
    is_ordered: bool,
    /// Rules or tags part its rows, and not only its header from its body.
    is_ruled: bool,
    /// From baseline to baseline: the least step, and the usual one to a line of values, or to a
    /// line of several cells if there are no values.
    least_step: f64,
    usual_step: f64,
}

impl<'a> Grouper<'a> {
    fn new(sheet: &'a Sheet, lines: &'a [Line]) -> Self {
        let ends = lines[0].drawn.zip(lines[lines.len() - 1].drawn);
        let own = Self {
            sheet,
            lines,
            is_ordered: ends.is_some_and(|(first, last)| first.end < last.start),
            is_ruled: false,
            least_step: 0.0,
            usual_step: 0.0,
        };
        let (parted, inner): (Vec<usize>, Vec<usize>) =
            (1..lines.len()).partition(|&index| own.is_parted(index));
        let apart = inner.into_iter().filter(|&index| !own.is_between(index));
        let step_to = |is_row: fn(&Line) -> bool| {
            let rows = (1..lines.len()).filter(|&index| is_row(&lines[index]));
            median(rows.map(|index| own.step(index)))
        };
        let usual_step =
            step_to(|line| line.is_record).or_else(|| step_to(|line| line.entries.len() > 1));
        Self {
            is_ruled: parted.len() >= 2 || lines[0].row.is_some(),
            least_step: apart.map(|index| own.step(index)).fold(f64::MAX, f64::min),
            usual_step: usual_step.unwrap_or(f64::MAX),
            ..own
        }
    }

    /// Adds the rows of some lines that nothing parts.
    fn add(&self, boxed: Range<usize>, rows: &mut Rows) {
        // Years below the headings are a part of them, but have nothing in the first column.
        let is_body = |line: &Line| {
            line.has_figure() || (line.is_record && line.entries[0].columns.start == 0)
        };
        let is_header = boxed.start == 0
            && boxed.end < self.lines.len()
            && boxed.len() <= MOST_LINES
            && !self.lines[1..boxed.end].iter().any(is_body);
        if rows.captioned.contains(&boxed.start)
            || (is_header && self.records(&boxed) <= 1 && self.is_one_text(&boxed))
        {
            return rows.lines.push(boxed);
        }
        let is_pause = |index| self.step(index) > self.least_step + PAUSE * self.sheet.text_height;
        let groups = if self.is_ruled && self.may_be_one(&boxed) {
            vec![boxed]
        } else {
            split(boxed, is_pause)
        };
        let are_closed = self.is_ruled || groups.len() > 1;
        for group in groups {
            if are_closed && self.may_be_one(&group) {
                rows.are_known &= self.is_ordered
                    || self.lines[group.start].row.is_some()
                    || self.records(&group) == 1
                    || self.full_lines(&group) <= 1;
                rows.lines.push(group);
                continue;
            }
            for index in group.clone() {
                let line = &self.lines[index];
                match rows.lines.last_mut() {
                    Some(row) if index > group.start && self.continues(row, index) => row.end += 1,
                    _ => {
                        rows.are_known &= index == group.start
                            || self.is_ordered
                            || line.is_record
                            || line.entries.len() == 1;
                        rows.are_known &= index == group.start || !self.may_be_rest(index);
                        rows.lines.push(index..index + 1);
                    }
                }
            }
        }
    }

    /// Whether lines that a rule or a blank encloses have one line of values, and are drawn cell by cell.
    fn may_be_one(&self, group: &Range<usize>) -> bool {
        let drawn: Vec<Span> = group
            .clone()
            .filter_map(|index| self.drawn(index))
            .collect();
        // A line of several cells starts a new row if all above it is drawn before it.
        let starts_row = |index: usize| {
            let (above, rest) = (group.start..index, index..group.end);
            let all =
                |lines: Range<usize>| lines.filter_map(|it| self.drawn(it)).reduce(Span::union);
            let is_drawn_later = all(above.clone())
                .zip(all(rest.clone()))
                .is_some_and(|(above, rest)| above.end <= rest.start);
            is_drawn_later && self.full_lines(&above) > 0 && self.full_lines(&rest) > 0
        };
        let is_by_cell = drawn.windows(2).any(|pair| pair[1].start < pair[0].end)
            && !group.clone().any(starts_row);
        self.records(group) <= 1
            && !self.has_headings(group)
            && (self.full_lines(group) <= 1
                || is_by_cell
                || (!self.is_ordered && group.len() <= MOST_LINES && self.is_one_text(group)))
    }

    /// Whether the first of these lines has words over several numbers of a later one.
    fn has_headings(&self, group: &Range<usize>) -> bool {
        let (first, later) = (
            &self.lines[group.start],
            &self.lines[group.start + 1..group.end],
        );
        let numbers = later
            .iter()
            .flat_map(|line| &line.entries)
            .filter(|it| it.is_number);
        let is_headed =
            |number: &&Entry| first.entries.iter().any(|it| it.columns == number.columns);
        !first.is_record && numbers.filter(is_headed).count() > 1
    }

    /// Whether lines follow one another as closely, and are as bold, as those of one cell.
    fn is_one_text(&self, group: &Range<usize>) -> bool {
        let weight = |index: usize| {
            self.sheet.weight(&Vec::from_iter(
                self.lines[index].entries.iter().flat_map(Entry::components),
            ))
        };
        (group.start + 1..group.end).all(|index| {
            let is_close =
                self.step(index) < LEADING * self.sheet.text_height || self.is_between(index);
            is_close && weight(index - 1) < BOLD * weight(index)
        })
    }

    /// Whether a line is the rest of the cells of the `row` above it.
    fn continues(&self, row: &Range<usize>, index: usize) -> bool {
        // Values without any label are the further lines of boxes whose labels stand above.
        let mut entries = self.lines[index].entries.iter();
        if entries.all(|entry| entry.has_role(Role::Filled))
            && self.step(index) < LEADING * self.sheet.text_height
        {
            return true;
        }
        let so_far = row
            .clone()
            .filter_map(|index| self.drawn(index))
            .reduce(Span::union);
        let is_drawn_within = so_far
            .zip(self.drawn(index))
            .is_some_and(|(row, own)| own.start < row.end);
        let is_rest = match &self.lines[index].entries[..] {
            [only] => only.columns.start > 0 || self.is_tight(index),
            _ => false,
        };
        self.records(&(row.start..index + 1)) <= 1
            && (is_drawn_within || is_rest || self.is_between(index))
    }

    /// Whether a line of values has no name, and may be the rest of the row above.
    fn may_be_rest(&self, index: usize) -> bool {
        let starts_row = |line: &Line| line.entries[0].columns.start == 0;
        let (above, line) = (&self.lines[index - 1], &self.lines[index]);
        starts_row(above)
            && !above.has_figure()
            && !starts_row(line)
            && !line.has_label
            && self.is_tight(index)
    }

    /// Whether a line follows the one above more closely than rows do.
    fn is_tight(&self, index: usize) -> bool {
        self.step(index) < self.usual_step - STROKE * self.sheet.text_height
    }

    /// Whether each value in the next line has its caption in this one, which is smaller or ends in a
    /// colon. Headings over several rows are no captions.
    fn has_captions(&self, index: usize) -> bool {
        let [captions, values, rest @ ..] = &self.lines[index..] else {
            return false;
        };
        let are_labels = |line: &Line| {
            line.entries
                .iter()
                .all(|entry| self.sheet.ends_in_colon(&entry.components()))
        };
        let are_values = |line: &Line| {
            line.core.length() > CAPTIONED * captions.core.length()
                || (are_labels(captions) && !are_labels(line) && captions.entries.len() > 1)
        };
        let gap = |index: usize| self.lines[index].core.start - self.lines[index - 1].core.end;
        let mut pairs = captions.entries.iter().zip(&values.entries);
        captions.entries.len() == values.entries.len()
            && pairs
                .all(|(a, b)| a.columns.start < b.columns.end && b.columns.start < a.columns.end)
            && !captions.is_record
            && values.rules.is_empty()
            && (index == 0 || !captions.rules.is_empty() || 2.0 * gap(index) > gap(index + 1))
            && !values.has_figure()
            && are_values(values)
            && !rest
                .first()
                .is_some_and(|next| next.entries.len() > 1 && are_values(next))
    }

    fn drawn(&self, index: usize) -> Option<Span> {
        self.lines[index].drawn.filter(|_| self.is_ordered)
    }

    fn step(&self, index: usize) -> f64 {
        self.lines[index].core.end - self.lines[index - 1].core.end
    }

    /// Cells that are centred beside a taller one stand between its lines.
    fn is_between(&self, index: usize) -> bool {
        self.lines[index].core.start - self.lines[index - 1].core.end
            < FLUSH * self.sheet.text_height
    }

    fn records(&self, group: &Range<usize>) -> usize {
        self.lines[group.clone()]
            .iter()
            .filter(|line| line.is_record)
            .count()
    }

    fn full_lines(&self, group: &Range<usize>) -> usize {
        self.lines[group.clone()]
            .iter()
            .filter(|line| line.entries.len() > 1)
            .count()
    }

    /// Whether a rule or the tags part a line from the one above, or one has a cell that the other divides.
    fn is_parted(&self, index: usize) -> bool {
        let (above, line) = (&self.lines[index - 1], &self.lines[index]);
        let is_other_row = above.row.zip(line.row).is_some_and(|(a, b)| a != b);
        !line.rules.is_empty()
            || is_other_row
            || (!self.is_between(index) && (divides(above, line) || divides(line, above)))
    }
}

/// Whether one line has several cells under a single cell of the other.
fn divides(wide: &Line, narrow: &Line) -> bool {
    wide.entries
        .iter()
        .filter(|entry| entry.columns.len() > 1)
        .any(|entry| {
            let is_under = |other: &&Entry| {
                entry.columns.start < other.columns.end && other.columns.start < entry.columns.end
            };
            narrow.entries.iter().filter(is_under).count() > 1
        })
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
