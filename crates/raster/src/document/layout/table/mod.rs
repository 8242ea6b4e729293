//! Sets a table upright: closed up, with its long cells wrapped, or with each row going on below
//! itself.

mod columns;
mod rows;

use std::ops::Range;

use crate::document::layout::figure;
use crate::document::layout::setter::Setter;
use crate::document::page::{Cell, Table};
use crate::document::strip::Strip;
use columns::Columns;

/// A table with more columns, or whose rows would take more tiers, is turned instead.
const MOST_FOLDED_COLUMNS: usize = 7;
const MOST_TIERS: usize = 3;

pub(super) fn set(setter: &Setter, table: &Table) -> Strip {
    let room = setter.room();
    let count = table.aligns.len();
    // A table in small print is brought to the usual size, and one row of headings stays large.
    let text_height = if table.rows.len() > 1 {
        table.text_height
    } else {
        setter.text_height
    };
    let at = |size: f64| {
        Columns::measure(
            Setter {
                size,
                text_height,
                ..*setter
            },
            table,
        )
    };
    let (aim, tight) = (setter.sizes.aim, setter.sizes.tight);
    let sizes = [at(aim), at(aim.midpoint(tight)), at(tight)];
    let unwrapped = sizes
        .iter()
        .find(|columns| columns.sum(0..count, |width| width.natural) <= room);
    let wrapped = || {
        sizes
            .iter()
            .find(|columns| columns.sum(0..count, |width| width.comfortable) <= room)
    };
    if let Some(columns) = unwrapped.or_else(wrapped) {
        return columns.set(&[Range {
            start: 0,
            end: count,
        }]);
    }
    let Some((columns, tiers)) = sizes
        .iter()
        .map(|columns| (columns, columns.tiers()))
        .min_by_key(|(_, tiers)| (tiers.len(), tiers[0].len()))
    else {
        return Strip::default();
    };
    if table.rows.len() <= 2 {
        return columns.set_tier_by_tier(&tiers);
    }
    // A value that stands for several columns must stay under all of them.
    let is_torn = |cell: &Cell| {
        tiers
            .iter()
            .any(|tier| cell.columns.start < tier.end && tier.end < cell.columns.end)
    };
    let has_torn_cell = table
        .rows
        .iter()
        .any(|row| row.cells.len() > 1 && row.cells[1..].iter().any(is_torn));
    if count > MOST_FOLDED_COLUMNS
        || tiers.len() > MOST_TIERS
        || has_torn_cell
        || columns.is_matrix(&tiers)
    {
        return figure::set(setter, &table.whole, room);
    }
    columns.set(&tiers)
}
