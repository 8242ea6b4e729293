//! Sets a table upright: closed up, with its long cells wrapped, or with each row going on below
//! itself.

mod columns;
mod rows;

use std::ops::Range;

use super::figure;
use super::setter::Setter;
use crate::page::strip::{Step, Strip};
use crate::page::{Cell, Table};
use columns::Columns;

/// A table with more columns, or whose rows would take more tiers, is turned instead.
const MOST_FOLDED_COLUMNS: usize = 7;
const MOST_TIERS: usize = 3;

/// How far a row may go on below itself before its table is turned instead.
#[derive(Clone, Copy, PartialEq)]
pub enum Folding {
    Shallow,
    /// In any number of tiers.
    Deep,
    /// Even where the tiers are hard to tell apart.
    Always,
}

pub fn set(setter: &Setter, table: &Table) -> Strip {
    let turned = || Some(figure::set(setter, table.whole.as_ref()?, setter.room));
    upright(setter, table, Folding::Shallow)
        .or_else(turned)
        .unwrap_or_default()
}

/// Returns `None` for a table that is to be turned.
pub fn upright(setter: &Setter, table: &Table, folding: Folding) -> Option<Strip> {
    let room = setter.room;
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
        return Some(columns.set(&[Range {
            start: 0,
            end: count,
        }]));
    }
    let (columns, tiers) = sizes
        .iter()
        .map(|columns| (columns, columns.tiers()))
        .min_by_key(|(_, tiers)| (tiers.len(), tiers[0].len()))?;
    let folded = |strip| Strip {
        step: Step::Folded,
        ..strip
    };
    if table.rows.len() <= 2 {
        return Some(folded(columns.set_tier_by_tier(&tiers)));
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
    let is_better_turned = count > MOST_FOLDED_COLUMNS
        || (tiers.len() > MOST_TIERS && folding == Folding::Shallow)
        || has_torn_cell
        || columns.is_matrix(&tiers);
    (folding == Folding::Always || !is_better_turned).then(|| folded(columns.set(&tiers)))
}
