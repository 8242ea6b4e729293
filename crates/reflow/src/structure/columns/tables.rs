//! Finds the rows of a table along a gutter, which must not be parted.

use std::ops::Range;

use super::gutter::{Columns, sides};
use super::side::{Side, is_wordy, share_of_labels};
use crate::geometry::Span;
use crate::page::Direction;
use crate::segment::items::{Band, Sheet, area_of};

/// So many lines without a partner may stand between two rows of a table.
const MOST_LONE_LINES: usize = 2;

/// The stretches of bands in which short cells stand level with the other side, line after line.
///
/// Those are the rows of a table, whatever else shares their gutter above or below them.
pub fn table_rows(sheet: &Sheet, bands: &[Band], found: &Columns) -> Vec<Range<usize>> {
    let height = sheet.text_height;
    let [mut first, mut second] = sides(&bands[found.bands.clone()], found.gutter)
        .map(|items| Side::new(sheet, items, found.gutter));
    if sheet.direction == Direction::RightToLeft {
        std::mem::swap(&mut first, &mut second);
    }
    if first.has_heading(sheet) && second.has_heading(sheet) {
        return Vec::new();
    }
    // The further lines of a tall cell have no partner, and do not end a table.
    let mut runs: Vec<(Span, Vec<&Band>)> = Vec::new();
    let mut lone_lines = 0;
    for line in &second.rows {
        let Some(rows) = second.partner(line, &first, height) else {
            lone_lines += if sheet.cells(line).len() > 1 {
                MOST_LONE_LINES + 1
            } else {
                1
            };
            continue;
        };
        match runs.last_mut() {
            Some((all, lines))
                if lone_lines <= MOST_LONE_LINES
                    && lines
                        .last()
                        .is_some_and(|above| share_columns(sheet, above, line)) =>
            {
                *all = all.union(rows);
                lines.push(line);
            }
            _ => runs.push((rows, vec![line])),
        }
        lone_lines = 0;
    }
    let mut tables = Vec::new();
    for (rows, lines) in runs {
        let nearest: Vec<Band> = lines.iter().map(|line| first_cell(sheet, line)).collect();
        let opens_block = (is_wordy(&nearest, height) && first.stands_alone(height))
            || share_of_labels(sheet, &nearest) >= 0.6;
        let least = if lines.iter().all(|line| sheet.cells(line).len() > 2) {
            2
        } else {
            3
        };
        if lines.len() >= least && !opens_block {
            let first_band = bands.partition_point(|band| band.core.end <= rows.start);
            tables.push(first_band..bands.partition_point(|band| band.core.start < rows.end));
        }
    }
    tables
}

/// Whether most cells of two lines stand above one another.
fn share_columns(sheet: &Sheet, a: &Band, b: &Band) -> bool {
    let is_far = b.core.start - a.core.end > 8.0 * sheet.text_height;
    let (a, b) = (sheet.cells(a), sheet.cells(b));
    let is_under = |cell: &&Span| {
        a.iter()
            .any(|other| cell.intersect(*other).length() > -2.0 * sheet.text_height)
    };
    b.iter().filter(is_under).count() * 3 >= b.len() * 2 && !(is_far && a.len() != b.len())
}

/// The cell of a line that is read first.
fn first_cell(sheet: &Sheet, line: &Band) -> Band {
    let cells = sheet.cells(line);
    let cell = if sheet.direction == Direction::LeftToRight {
        cells[0]
    } else {
        cells[cells.len() - 1]
    };
    let mut items = line.items.clone();
    items.retain(|item| cell.contains(item.area.center().x));
    Band {
        area: area_of(&items),
        core: line.core,
        items,
    }
}
