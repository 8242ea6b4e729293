//! Sets a table upright: closed up, with its long cells wrapped, or folded where that leaves no
//! doubt which row and which heading a value belongs to.
//!
//! One whose cells are in doubt is only closed up as a picture, and turned if it does not fit. Any
//! other gets the first of these that suits it:
//!
//! - Closed up at 7.2 to 8 pt, with long cells wrapped: It fits. With several columns of long
//!   sentences, records come first.
//! - Two lines to a row, the description above its values: Its rows are certain, and it is shaped
//!   like a receipt. A bill with a total gets this rather than smaller, wrapped cells.
//! - Records, with each value after its own heading: Its rows and its one row of headings are
//!   certain. It has barcodes or long sentences, or takes at most a quarter more paper than turned.
//! - Turned, in strips that each repeat the header: In all other cases, and for a form whose boxes
//!   change from row to row.

mod columns;
mod records;
mod rows;

use std::ops::Range;

use super::figure;
use super::setter::Setter;
use crate::page::strip::{Step, Strip};
use crate::page::{Cell, Table};
use columns::Columns;

/// A table with more columns is easier to read turned than as records.
const MOST_RECORD_COLUMNS: usize = 7;
/// Records may take this many times the paper of the turned table, since they are read as they come.
const WORTH_UPRIGHT: f64 = 1.25;

pub fn set(setter: &Setter, table: &Table) -> Strip {
    let turned = || Some(figure::set(setter, table.whole.as_ref()?, setter.room));
    upright(setter, table, false)
        .or_else(turned)
        .unwrap_or_default()
}

/// Returns `None` for a table that is to be turned, unless it `must` stay upright.
pub fn upright(setter: &Setter, table: &Table, must: bool) -> Option<Strip> {
    if table.doubt.is_some() && !must {
        return None;
    }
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
    if sizes[0].has_prose_columns() && table.has_known_rows && table.header == 1 {
        return Some(folded(records::set(&sizes[0])));
    }
    // A bill that would have to be both wrapped and smaller is better set as a till sets it.
    let is_bill = table.has_known_rows && table.rows.iter().any(|row| row.is_total);
    let tiers = sizes[0].tiers();
    if unwrapped.is_none()
        && is_bill
        && sizes[0].is_like_receipt(&tiers)
        && let Some(strip) = fold(&sizes[0], &tiers, false)
    {
        return Some(folded(strip));
    }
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
    fold(columns, &tiers, must).map(folded)
}

fn folded(strip: Strip) -> Strip {
    Strip {
        step: Step::Folded,
        ..strip
    }
}

fn fold(columns: &Columns, tiers: &[Range<usize>], must: bool) -> Option<Strip> {
    let (setter, table) = (&columns.setter, columns.table);
    // A value that stands for several columns must stay under all of them.
    let is_torn = |cell: &Cell| {
        tiers
            .iter()
            .any(|tier| cell.columns.start < tier.end && tier.end < cell.columns.end)
    };
    let rows = || table.rows.iter().filter(|row| row.cells.len() > 1);
    let has_torn_cell = rows().any(|row| row.cells[1..].iter().any(is_torn));
    let needs_no_heading = rows().all(|row| {
        let starts_tier = |cell: &&Cell| {
            tiers[1..]
                .iter()
                .any(|tier| tier.start == cell.columns.start)
        };
        row.cells
            .iter()
            .filter(starts_tier)
            .all(|cell| cell.is_label || cell.has_caption)
    });
    if !table.has_known_rows && !must {
        None
    } else if table.header == 0 {
        let is_clear = needs_no_heading || (tiers[0].end == 1 && columns.is_like_receipt(tiers));
        (must || rows().count() == 1 || (is_clear && !has_torn_cell)).then(|| columns.set(tiers))
    } else if table.header > 1 || has_torn_cell {
        must.then(|| records::set(columns))
    } else if table.rows.len() == 2 {
        Some(columns.set_tier_by_tier(tiers))
    } else if columns.is_like_receipt(tiers) {
        Some(columns.set(tiers))
    } else {
        let records = records::set(columns);
        let is_better = match &table.whole {
            Some(whole) => {
                whole.module.is_some()
                    || records.height
                        < WORTH_UPRIGHT * figure::set(setter, whole, setter.room).height
            }
            None => table.aligns.len() <= MOST_RECORD_COLUMNS,
        };
        (must || is_better).then_some(records)
    }
}
