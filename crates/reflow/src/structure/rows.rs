//! Finds where a table ends, and which of its lines of text make one row.

use std::ops::Range;

use kurbo::Rect;

use crate::geometry::{Span, median};
use crate::segment::items::{Band, Sheet};

/// The tallest blank between two rows, in text heights: for any row, and for one with the very same
/// columns.
const ROW_GAP: f64 = 3.2;
const WIDE_ROW_GAP: f64 = 7.0;
/// The most lines of one cell each that may follow one another inside a table.
const MOST_LONE_LINES: usize = 8;

/// The columns that the cells of some bands make, from left to right.
///
/// Narrow cells come first, so that one which spans several columns does not join them. The cells
/// of totals and of other partial rows stand where they like, so they widen no column.
pub fn columns(cells: &[Vec<Span>]) -> Vec<Span> {
    let most = cells.iter().map(Vec::len).max().unwrap_or(0);
    let mut all: Vec<(bool, Span)> = Vec::new();
    for band in cells.iter().filter(|band| band.len() > 1) {
        let is_partial = band.len() * 3 <= most * 2;
        all.extend(band.iter().map(|&cell| (is_partial, cell)));
    }
    all.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.length().total_cmp(&b.1.length())));
    let mut columns: Vec<Span> = Vec::new();
    for (is_partial, cell) in all {
        let under = spanned(&columns, cell);
        // Stretches that never hold two cells of one band are one column with ragged edges.
        let holds_two = |cells: &Vec<Span>| {
            let is_inside = |cell: &&Span| {
                columns[under.clone()]
                    .iter()
                    .any(|column| column.overlaps(**cell))
            };
            cells.iter().filter(is_inside).count() > 1
        };
        if under.is_empty() || (!is_partial && (under.len() == 1 || !cells.iter().any(holds_two))) {
            let joined = columns[under.clone()]
                .iter()
                .fold(cell, |all, &column| all.union(column));
            columns.splice(under, [joined]);
        }
    }
    columns
}

/// The columns that a cell overlaps. If there are none, the empty range tells where it lies between
/// them.
pub fn spanned(columns: &[Span], cell: Span) -> Range<usize> {
    columns.partition_point(|column| column.end <= cell.start)
        ..columns.partition_point(|column| column.start < cell.end)
}

/// How many of `bands` belong to the table that starts with the first.
pub fn table_length(sheet: &Sheet, bands: &[Band], cells: &[Vec<Span>]) -> usize {
    let height = sheet.text_height;
    let mut known = cells[0].clone();
    let (mut length, mut last_row) = (1, 0);
    for next in 1..bands.len() {
        let between = Span::new(bands[next - 1].core.end, bands[next].core.start);
        let extent = known[0].union(known[known.len() - 1]);
        let is_inside = |rule: &Rect| extent.contains(rule.center().x);
        let verticals = |band: &Band| {
            sheet
                .rules_through(band.core)
                .filter(is_inside)
                .collect::<Vec<_>>()
        };
        let (above, below) = (verticals(&bands[next - 1]), verticals(&bands[next]));
        // The blank inside a tall ruled row does not count.
        let blank = below.iter().map(|rule| rule.y0).fold(between.end, f64::min)
            - above
                .iter()
                .map(|rule| rule.y1)
                .fold(between.start, f64::max);
        let is_in_grid = blank <= 0.0;
        let is_near = blank <= if above.is_empty() { ROW_GAP } else { 2.0 } * height;
        if next - last_row > MOST_LONE_LINES {
            break;
        }
        if let [cell] = cells[next][..] {
            let is_heading = bands[next].core.length() > 1.35 * bands[last_row].core.length()
                && bands[next].core.length() > 1.35 * height;
            let crosses = spanned(&known, cell).len() > 1;
            let crossed_before = next - last_row > 2 && crosses;
            if !is_near || ((is_heading || crossed_before) && !is_in_grid) {
                break;
            }
            // A line at the table's end belongs to it only as the rest of a cell.
            let is_ruled_off = sheet
                .rules_within(between)
                .any(|rule| Span::across(rule).overlaps(cell));
            let is_under_value = known[1..]
                .iter()
                .any(|column| (column.start - cell.start).abs() < 0.3 * height);
            let is_tight = between.length() < 1.4 * height
                && !is_ruled_off
                && !crosses
                && (last_row > 0 || is_under_value);
            if length == next && (is_in_grid || is_tight) {
                length += 1;
            }
            continue;
        }
        let fit = Fit::of(&known, &cells[next]);
        let dividers = |band: &Band| {
            verticals(band)
                .iter()
                .map(|rule| rule.center().x)
                .collect::<Vec<_>>()
        };
        let is_same_grid =
            is_subset_either_way(&dividers(&bands[last_row]), &dividers(&bands[next]), height);
        let belongs = match fit {
            _ if is_in_grid || !is_same_grid => is_same_grid,
            // A grid goes on after a cell that spans it, if all its borders do.
            _ if !below.is_empty() && !verticals(&bands[last_row]).is_empty() => {
                below.len() == verticals(&bands[last_row]).len() && blank <= WIDE_ROW_GAP * height
            }
            Fit::Exact => between.length() <= WIDE_ROW_GAP * height,
            Fit::Loose => is_near,
            Fit::None => false,
        };
        if !belongs {
            break;
        }
        (length, last_row) = (next + 1, next);
        if fit != Fit::Exact || next < 8 {
            known = columns(&cells[..length]);
        }
    }
    length
}

/// The rows of a boxed form each have their own dividers. Those of a table only leave some out, for
/// a wide cell.
pub fn is_subset_either_way(a: &[f64], b: &[f64], height: f64) -> bool {
    let is_subset = |a: &[f64], b: &[f64]| {
        a.iter()
            .all(|x| b.iter().any(|other| (x - other).abs() < 0.5 * height))
    };
    is_subset(a, b) || is_subset(b, a)
}

#[derive(PartialEq)]
enum Fit {
    /// Every column has one cell.
    Exact,
    Loose,
    None,
}

impl Fit {
    fn of(columns: &[Span], cells: &[Span]) -> Self {
        let places: Vec<Range<usize>> = cells.iter().map(|&cell| spanned(columns, cell)).collect();
        let single = places.iter().filter(|place| place.len() == 1).count();
        let spanning = places.iter().filter(|place| place.len() > 1).count();
        let shared = places
            .windows(2)
            .filter(|pair| pair[0].end > pair[1].start)
            .count();
        if single == cells.len() && single == columns.len() && shared == 0 {
            Self::Exact
        } else if (single > 0 || cells.len() == columns.len())
            && spanning <= single
            && 2 * shared <= single
        {
            Self::Loose
        } else {
            Self::None
        }
    }
}

/// Groups the bands of a table into rows. `filled` has the columns in which each band has a cell.
/// `is_item` tells which bands have text in the first column and an amount of their own.
///
/// A band continues the row above only if it cannot be a row itself, because no rows may be mixed.
pub fn group(
    sheet: &Sheet,
    bands: &[Band],
    filled: &[Vec<Range<usize>>],
    is_ruled: &[bool],
    is_item: &[bool],
) -> Vec<Range<usize>> {
    let gap_above = |index: usize| bands[index].core.start - bands[index - 1].core.end;
    let most = filled.iter().map(Vec::len).max().unwrap_or(0);
    let is_full = |index: usize| filled[index].len() * 3 > most * 2;
    let row_gap = median(
        (1..bands.len())
            .filter(|&index| is_full(index))
            .map(gap_above),
    )
    .unwrap_or(f64::MAX);
    // The rest of a row has no cell that spans two of its own, and several cells only right below
    // it.
    let can_continue = |first: usize, index: usize| {
        let joins_two = |cell: &Range<usize>| {
            filled[first]
                .iter()
                .filter(|own| own.start < cell.end && cell.start < own.end)
                .count()
                > 1
        };
        !filled[index].iter().any(joins_two)
            && (filled[index].len() == 1 || gap_above(index) < 1.1 * sheet.text_height)
    };
    // An item that leaves columns empty, as under Debit and Credit, is a row all the same.
    let starts_row = |row: &Range<usize>, index: usize| {
        is_item[index] && row.clone().any(|above| is_full(above) || is_item[above])
    };
    let mut boxes: Vec<Range<usize>> = Vec::new();
    for (index, &has_rule) in is_ruled.iter().enumerate() {
        match boxes.last_mut() {
            Some(last) if !has_rule => last.end += 1,
            _ => boxes.push(index..index + 1),
        }
    }
    let mut rows: Vec<Range<usize>> = Vec::new();
    for (number, ruled) in boxes.iter().enumerate() {
        let full_lines = ruled.clone().filter(|&index| is_full(index)).count();
        let is_tight =
            (ruled.start + 1..ruled.end).all(|index| gap_above(index) < 1.3 * sheet.text_height);
        let is_header = number == 0 && boxes.len() > 1 && ruled.len() <= 4 && is_tight;
        // Between two rules, the lines of one row fill fewer and fewer columns, or stand around a
        // single full one. A line above the full one is the heading of a section, unless there is
        // one below it too.
        let above = ruled.clone().take_while(|&index| !is_full(index)).count();
        let has_no_heading =
            above == 0 || 2 * above < ruled.len() + 1 && above + 1 < ruled.len() || full_lines == 0;
        let is_one_row = has_no_heading
            && boxes.len() > 2
            && ruled.len() <= 6
            && full_lines <= 1
            && (is_tight
                || ruled
                    .clone()
                    .filter(|&index| filled[index].len() > 1)
                    .count()
                    <= 1);
        let is_first_full = is_full(ruled.start)
            && ruled.clone().skip(1).all(|index| {
                filled[index].len() < filled[ruled.start].len() && can_continue(ruled.start, index)
            });
        let is_short_item = |&index: &usize| is_item[index] && !is_full(index);
        let has_several_items = ruled.clone().filter(is_short_item).count() > 1;
        let is_whole = (is_header
            && (full_lines <= 1 || filled[ruled.end - 1].len() < filled[ruled.start].len())
            && has_no_heading)
            || is_one_row
            || (boxes.len() > 2 && is_first_full && ruled.len() <= 4 && full_lines == 1);
        if is_whole && !has_several_items {
            rows.push(ruled.clone());
            continue;
        }
        for index in ruled.clone() {
            match rows.last_mut() {
                Some(row)
                    if index > ruled.start
                        && !is_full(index)
                        && !starts_row(row, index)
                        && can_continue(row.start, index)
                        && gap_above(index) < 0.7 * row_gap.min(2.0 * sheet.text_height) =>
                {
                    row.end += 1
                }
                // Cells that are centred beside a taller one stand between its lines.
                Some(row)
                    if index > ruled.start
                        && !(is_full(index) && row.clone().any(is_full))
                        && gap_above(index) < 0.3 * sheet.text_height =>
                {
                    row.end += 1
                }
                _ => rows.push(index..index + 1),
            }
        }
    }
    rows
}
