//! Sets each row of a table as a record, in which every value follows its own heading.

use kurbo::Vec2;

use super::columns::{Columns, cell_widths};
use crate::geometry::Span;
use crate::layout::setter::Setter;
use crate::layout::wrap;
use crate::page::strip::{Content, Strip};
use crate::page::{Cell, Row, Table};

/// The headings take at most this share of the width.
const HEADING_SHARE: f64 = 0.45;

pub fn set(setter: &Setter, table: &Table) -> Strip {
    let (header, body) = table.rows.split_at(table.header);
    let columns = Columns::measure(*setter, table);
    let (room, start, line_gap) = (setter.room, table.direction.start(), wrap::line_gap(setter));
    let headings = || header.iter().flat_map(|row| &row.cells);
    let widest = headings()
        .map(|cell| cell_widths(setter, cell).0)
        .fold(0.0, f64::max);
    let split = widest.min(HEADING_SHARE * room);
    let stacked = |cells: &[&Cell], place: Span, align| {
        let mut strip = Strip::default();
        for &cell in cells {
            strip.append(columns.set_cells(&[(cell, place, align)]), line_gap);
        }
        strip
    };
    let mut strip = Strip::default();
    let is_over = |heading: &Cell, cell: &Cell| {
        heading.columns.start < cell.columns.end && cell.columns.start < heading.columns.end
    };
    // A column that is empty all through may be there to be filled in.
    let is_unused = |heading: &&Cell| {
        let items = body
            .iter()
            .filter(|row| row.cells.len() > 1 && !is_total(row));
        !items
            .flat_map(|row| &row.cells)
            .any(|cell| is_over(heading, cell))
    };
    let unused: Vec<&Cell> = headings().filter(is_unused).collect();
    for row in body {
        strip.append(setter.rule(Content::Rule), line_gap);
        // A total has its own name, and the title of a section needs none.
        if let [name, amount] = &row.cells[..]
            && is_total(row)
            && let Some(line) = columns.set_total(name, amount, 0.0)
        {
            strip.append(line, 2.0 * line_gap);
            continue;
        }
        let is_title =
            matches!(&row.cells[..], [only] if only.columns.start == 0 && only.columns.len() > 1);
        for cell in &row.cells {
            let own: Vec<&Cell> = headings()
                .filter(|heading| !is_title && is_over(heading, cell))
                .collect();
            let least = own
                .iter()
                .map(|heading| cell_widths(setter, heading).1)
                .fold(0.0, f64::max);
            let beside = Span::new(split.max(least) + columns.gap, room);
            let (natural, narrowest) = cell_widths(setter, cell);
            let mut field;
            if own.is_empty() {
                field = stacked(&[cell], Span::new(0.0, room), start);
            } else if narrowest.max(natural / 2.0) <= beside.length() {
                field = stacked(&own, Span::new(0.0, split.max(least)), start);
                field.place(stacked(&[cell], beside, start), Vec2::ZERO);
            } else {
                field = stacked(&own, Span::new(0.0, room), start);
                let indent = if narrowest < room - columns.indent() {
                    columns.indent()
                } else {
                    0.0
                };
                field.append(stacked(&[cell], Span::new(indent, room), start), line_gap);
            }
            strip.append(field, 2.0 * line_gap);
        }
        for &heading in unused.iter().filter(|_| !is_title) {
            strip.append(
                stacked(&[heading], Span::new(0.0, room), start),
                2.0 * line_gap,
            );
        }
    }
    strip.append(setter.rule(Content::Rule), line_gap);
    strip
}

fn is_total(row: &Row) -> bool {
    matches!(&row.cells[..], [name, _] if name.columns != (0..1))
}
