//! Sets each row of a table as a record, in which every value follows its own heading.

use kurbo::Vec2;

use super::columns::{Columns, cell_widths};
use crate::geometry::Span;
use crate::layout::wrap;
use crate::page::Cell;
use crate::page::strip::{Content, Strip};

/// The headings take at most this share of the width.
const HEADING_SHARE: f64 = 0.45;

pub fn set(columns: &Columns) -> Strip {
    let (setter, table) = (&columns.setter, columns.table);
    let (header, body) = table.rows.split_at(table.header);
    let headings: Vec<&Cell> = header.iter().flat_map(|row| &row.cells).collect();
    let widest = headings
        .iter()
        .map(|cell| cell_widths(setter, cell).0)
        .fold(0.0, f64::max);
    let (line_gap, mut is_used) = (wrap::line_gap(setter), vec![false; headings.len()]);
    let mut strip = Strip::default();
    for row in body {
        strip.append(setter.rule(Content::Rule), line_gap);
        if let ([name, amount], true) = (&row.cells[..], row.is_total)
            && let Some(line) = columns.set_total(name, amount, 0.0)
        {
            strip.append(line, 2.0 * line_gap);
            continue;
        }
        // The title of a section needs no heading.
        let is_title =
            matches!(&row.cells[..], [only] if only.columns.start == 0 && only.columns.len() > 1);
        for cell in &row.cells {
            let mut own = Vec::new();
            for (&heading, is_used) in headings.iter().zip(&mut is_used) {
                if !is_title
                    && heading.columns.start < cell.columns.end
                    && cell.columns.start < heading.columns.end
                {
                    own.push(heading);
                    *is_used = true;
                }
            }
            strip.append(
                field(columns, &own, cell, widest.min(HEADING_SHARE * setter.room)),
                2.0 * line_gap,
            );
        }
    }
    strip.append(setter.rule(Content::Rule), line_gap);
    // The headings of empty columns follow once, so that nothing is lost.
    for (heading, _) in headings.iter().zip(is_used).filter(|(_, is_used)| !is_used) {
        strip.append(
            stacked(columns, &[heading], Span::new(0.0, setter.room)),
            2.0 * line_gap,
        );
    }
    strip
}

/// A value after its headings, which get at least this `width`, or below them if it is long.
fn field(columns: &Columns, headings: &[&Cell], value: &Cell, width: f64) -> Strip {
    let (setter, room) = (&columns.setter, columns.setter.room);
    let width = headings
        .iter()
        .map(|cell| cell_widths(setter, cell).1)
        .fold(width, f64::max);
    let (beside, (natural, least)) = (
        Span::new(width + columns.gap, room),
        cell_widths(setter, value),
    );
    if !headings.is_empty() && least.max(natural / 2.0) <= beside.length() {
        let mut field = stacked(columns, headings, Span::new(0.0, width));
        field.place(stacked(columns, &[value], beside), Vec2::ZERO);
        return field;
    }
    let is_indented = !headings.is_empty() && least < room - columns.indent();
    let below = Span::new(if is_indented { columns.indent() } else { 0.0 }, room);
    let mut field = stacked(columns, headings, Span::new(0.0, room));
    field.append(stacked(columns, &[value], below), wrap::line_gap(setter));
    field
}

fn stacked(columns: &Columns, cells: &[&Cell], place: Span) -> Strip {
    let mut strip = Strip::default();
    for &cell in cells {
        let set = columns.set_cells(&[(cell, place, columns.table.direction.start())]);
        strip.append(set, wrap::line_gap(&columns.setter));
    }
    strip
}
