//! Gives the headings of a table their own columns. A spreadsheet sets text flush left and numbers
//! flush right, so a heading may be nearer to the values on its left than to its own.

use kurbo::Rect;

use crate::geometry::Span;
use crate::segment::items::{Band, Sheet};
use crate::segment::phrases::phrase;

/// Edges that differ by less than this many text heights are flush.
const FLUSH: f64 = 0.25;
/// So many rows below a heading show where its column starts.
const LEAST_ROWS: usize = 3;
/// A heading that has no values below it goes with those that are this many text heights away.
const HEADING_REACH: f64 = 4.0;

/// Parts headings that were taken for one, and the cells in which a number runs up to a text that starts flush with a heading.
pub fn part_cells(sheet: &Sheet, bands: &mut [Band], cells: &mut [Vec<Span>]) {
    // The blank between two headings need not go on below them, if there is one for each column.
    let alone = sheet.cells(&bands[0]);
    if cells.len() > LEAST_ROWS && cells[1..].iter().all(|row| row.len() == alone.len()) {
        cells[0] = alone;
    }
    let slack = FLUSH * sheet.text_height;
    for heading in cells[0].clone().into_iter().skip(1) {
        let edge = heading.start - slack;
        let crosses = |cell: &Span| cell.start < edge - slack && cell.end > heading.start;
        let rows: Vec<usize> = (1..bands.len())
            .filter(|&row| cells[row].iter().any(crosses))
            .collect();
        let has_blank_there = |&row: &usize| {
            let areas: Vec<Rect> = bands[row]
                .components()
                .iter()
                .map(|&id| sheet.areas[id])
                .collect();
            areas
                .iter()
                .any(|area| (area.x0 - heading.start).abs() <= slack)
                && !areas.iter().any(|area| area.x0 < edge && area.x1 > edge)
        };
        if rows.len() < LEAST_ROWS || !rows.iter().all(has_blank_there) {
            continue;
        }
        for row in rows {
            let mut items = Vec::new();
            for item in std::mem::take(&mut bands[row].items) {
                let (left, right): (Vec<_>, Vec<_>) = item
                    .components
                    .iter()
                    .partition(|&&id| sheet.areas[id].x0 < edge);
                if left.is_empty() || right.is_empty() {
                    items.push(item);
                } else {
                    items.extend([phrase(sheet, left), phrase(sheet, right)]);
                }
            }
            if let Some(index) = cells[row].iter().position(crosses) {
                let cell = cells[row][index];
                let end = items
                    .iter()
                    .map(|item| item.area.x1)
                    .filter(|&x| x <= edge)
                    .fold(cell.start, f64::max);
                cells[row].splice(
                    index..=index,
                    [Span::new(cell.start, end), Span::new(edge, cell.end)],
                );
            }
            bands[row].items = items;
        }
    }
}

/// Joins a heading with its column where one is flush left and the other flush right, so that they
/// do not overlap.
pub fn join_columns(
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
        .take(4)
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
