//! Finds the columns of a table, and those that each cell spans.
//!
//! A spreadsheet sets text flush left and numbers flush right, so a heading may be nearer to the
//! values on its left than to its own.

use std::ops::Range;

use kurbo::Rect;

use super::MOST_HEADER_ROWS;
use crate::geometry::{Span, gaps, median};
use crate::measures::CLEAR_MAJORITY;
use crate::segment::items::Band;
use crate::segment::sheet::Sheet;

/// So many rows below a heading show where its column starts.
pub const LEAST_ROWS: usize = 3;
/// A heading that has no values below it goes with those that are this many text heights away.
const HEADING_REACH: f64 = 4.0;

/// The columns from left to right, and for each band those that each of its cells spans.
pub fn find(
    sheet: &Sheet,
    bands: &[Band],
    cells: &[Vec<Span>],
) -> (Vec<Span>, Vec<Vec<Range<usize>>>) {
    let upper = upper_lines(cells);
    let mut columns = of_cells(&cells[upper..]);
    // A line with a heading for each column of values needs no overlap with them.
    let top = (upper + 1..cells.len() / 2 + 1)
        .take(MOST_HEADER_ROWS)
        .take_while(|&end| !has_number(sheet, &bands[end - 1]))
        .last()
        .unwrap_or(upper + 1);
    let values = of_cells(&cells[top.min(cells.len())..]);
    let is_over = |(index, heading): (usize, &Span)| {
        let under = spanned(&values, *heading);
        under == (index..index + 1)
            || (under.is_empty() && (index..=index + 1).contains(&under.start))
    };
    if values.len() == cells[upper].len() && cells[upper].iter().enumerate().all(is_over) {
        columns = values
            .iter()
            .zip(&cells[upper])
            .map(|(value, heading)| value.union(*heading))
            .collect();
    }
    for (band, own) in bands.iter().zip(cells).take(upper) {
        for (index, &cell) in own.iter().enumerate() {
            let under = spanned(&columns, cell);
            let free = free_round(&columns, own, index);
            let has_neighbours = match boxed(sheet, band, own, cell) {
                Some(room) => !spanned(&columns, room).is_empty(),
                None => free.start < under.start && under.end < free.end && under.start > 1,
            };
            if under.is_empty() && !has_neighbours {
                columns.insert(under.start, cell);
            }
        }
    }
    let columns = join_columns(sheet, columns, bands, cells);
    // Where the cells of a row stand side by side in one box, the columns have no border.
    let open_gutters = |lines: Range<usize>| {
        let mut found = Vec::new();
        for index in lines {
            let borders: Vec<Rect> = sheet.rules_through(bands[index].core).collect();
            let is_open = |gap: &Span| !borders.iter().any(|rule| gap.contains(rule.center().x));
            found.extend(gaps(&cells[index]).into_iter().filter(is_open));
        }
        found
    };
    let open_in_body = open_gutters(top..bands.len());
    let mut spans = Vec::new();
    for (number, (band, own)) in bands.iter().zip(cells).enumerate() {
        let open = if number < top {
            &open_gutters(upper..number)
        } else {
            &open_in_body
        };
        let span = |(index, &cell): (usize, &Span)| {
            let is_shared = |room: &Span| {
                let is_inside = |gap: &Span| room.start < gap.start && gap.end < room.end;
                open.iter().any(is_inside)
            };
            let room = boxed(sheet, band, own, cell)
                .filter(|room| number < upper || (own.len() > 1 && !is_shared(room)));
            let mut under = spanned(&columns, room.unwrap_or(cell));
            if room.is_none() && number < upper {
                under = centred(sheet, &columns, cell, free_round(&columns, own, index));
            }
            if under.is_empty() {
                under.start = under.start.saturating_sub(1);
                under.end = under.start + 1;
            }
            under
        };
        let own_spans = own.iter().enumerate().map(span).collect();
        // Between borders, two cells that share a column are the words of one value.
        spans.push(match sheet.rules_through(band.core).next() {
            Some(_) => own_spans,
            None => kept_apart(own_spans),
        });
    }
    (columns, spans)
}

/// How many of the first lines have fewer cells than most, as where headings span columns.
pub fn upper_lines(cells: &[Vec<Span>]) -> usize {
    let counts = cells.iter().map(|band| band.len() as f64);
    let usual = median(counts.filter(|&count| count > 1.0)).unwrap_or(0.0) as usize;
    let mut first = cells.iter().take(MOST_HEADER_ROWS);
    first.position(|band| band.len() >= usual).unwrap_or(0)
}

/// Takes from a cell the column that it shares with its neighbour, if it has another of its own.
fn kept_apart(mut spans: Vec<Range<usize>>) -> Vec<Range<usize>> {
    for index in 1..spans.len() {
        let (left, right) = (spans[index - 1].clone(), spans[index].clone());
        if right.start < left.end && left.len() == 1 && left.end < right.end {
            spans[index].start = left.end;
        } else if right.start < left.end && right.len() == 1 && left.start < right.start {
            spans[index - 1].end = right.start;
        }
    }
    spans
}

fn has_number(sheet: &Sheet, band: &Band) -> bool {
    band.items
        .iter()
        .any(|item| sheet.is_number(&item.components))
}

/// The columns that a cell overlaps. If there are none, the empty range tells where it lies between
/// them.
pub fn spanned(columns: &[Span], cell: Span) -> Range<usize> {
    columns.partition_point(|column| column.end <= cell.start)
        ..columns.partition_point(|column| column.start < cell.end)
}

/// The stretch between the borders of a cell, if it has that to itself.
fn boxed(sheet: &Sheet, band: &Band, cells: &[Span], cell: Span) -> Option<Span> {
    let borders = || sheet.rules_through(band.core).map(|rule| rule.center().x);
    let start = borders().filter(|&x| x < cell.start).reduce(f64::max)?;
    let room = Span::new(start, borders().filter(|&x| x > cell.end).reduce(f64::min)?);
    (cells.iter().filter(|other| other.overlaps(room)).count() == 1).then_some(room)
}

/// The columns between the neighbours of one of a band's cells.
fn free_round(columns: &[Span], cells: &[Span], index: usize) -> Range<usize> {
    let before = index
        .checked_sub(1)
        .map_or(0, |index| spanned(columns, cells[index]).end);
    before
        ..cells
            .get(index + 1)
            .map_or(columns.len(), |&next| spanned(columns, next).start)
}

/// The `free` columns in whose middle a heading stands, unless it is flush with one of them.
fn centred(sheet: &Sheet, columns: &[Span], cell: Span, free: Range<usize>) -> Range<usize> {
    let under = spanned(columns, cell);
    let is_flush = |column: &Span| {
        sheet.are_flush(column.start, cell.start) || sheet.are_flush(column.end, cell.end)
    };
    let (mut best, mut least) = (under.clone(), f64::MAX);
    if !columns[under.clone()].iter().any(is_flush) {
        // The first column names the rows, and has a heading of its own.
        for start in (free.start.max(under.start.min(1))..=under.start).rev() {
            for end in under.end.max(start + 1)..=free.end {
                let error = (columns[start].union(columns[end - 1]).middle() - cell.middle()).abs();
                if error < least - sheet.text_height {
                    (best, least) = (start..end, error);
                }
            }
        }
    }
    best
}

/// The columns that the cells of some bands make, from left to right.
///
/// Narrow cells come first, so that one which spans several columns does not join them. The cells
/// of totals and of other partial rows stand where they like, so they widen no column.
fn of_cells(cells: &[Vec<Span>]) -> Vec<Span> {
    let most = cells.iter().map(Vec::len).max().unwrap_or(0);
    let mut all: Vec<(bool, Span)> = Vec::new();
    for band in cells.iter().filter(|band| band.len() > 1) {
        let is_partial = band.len() as f64 / most as f64 <= CLEAR_MAJORITY;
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

/// Joins a heading with its column where one is flush left and the other flush right, so that they
/// do not overlap.
fn join_columns(
    sheet: &Sheet,
    mut columns: Vec<Span>,
    bands: &[Band],
    cells: &[Vec<Span>],
) -> Vec<Span> {
    let users = |column: Span| -> Vec<usize> {
        let is_inside = |cell: &Span| column.start <= cell.start && cell.end <= column.end;
        (0..cells.len())
            .filter(|&band| cells[band].iter().any(is_inside))
            .collect()
    };
    let rules: Vec<Rect> = bands
        .iter()
        .take(MOST_HEADER_ROWS)
        .flat_map(|band| sheet.rules_through(band.core))
        .collect();
    let is_ruled = |from: f64, to: f64| {
        rules
            .iter()
            .any(|rule| Span::new(from, to).contains(rule.center().x))
    };
    let has_grid = is_ruled(columns[0].end, columns[columns.len() - 1].start);
    let mut index = 0;
    while index + 1 < columns.len() {
        let (left, right) = (columns[index], columns[index + 1]);
        let (above, below) = (users(left), users(right));
        let are_apart = above.iter().all(|band| !below.contains(band));
        let is_near = right.start - left.end < HEADING_REACH * sheet.text_height;
        // Values without a heading take the one on their left, however far it is, before they are
        // offered the one on their right.
        let is_heading =
            (above == [0] && (is_near || below.len() >= LEAST_ROWS)) || (below == [0] && is_near);
        if are_apart
            && !is_ruled(left.end, right.start)
            && (has_grid || is_heading)
            && columns.len() > 2
        {
            columns.splice(index..index + 2, [left.union(right)]);
        } else {
            index += 1;
        }
    }
    columns
}
