//! One line of a table, with its text sorted into the table's columns.

use std::ops::Range;

use kurbo::Rect;

use crate::geometry::Span;
use crate::page::{ComponentId, Figure};
use crate::segment::items::{Band, Item, Role, area_of};
use crate::segment::rules::{Rule, Style};
use crate::segment::sheet::Sheet;

/// What one line or row has in some columns, which are counted from the left.
pub struct Entry {
    pub columns: Range<usize>,
    pub items: Vec<Item>,
    pub is_number: bool,
}

impl Entry {
    pub fn components(&self) -> Vec<ComponentId> {
        self.items
            .iter()
            .flat_map(|item| &item.components)
            .copied()
            .collect()
    }

    pub fn has_role(&self, role: Role) -> bool {
        self.items.iter().all(|item| item.role == role)
    }

    pub fn is_filled_in(&self) -> bool {
        self.items.iter().any(|item| item.role != Role::Text)
    }
}

/// A band of a table, or all the bands of one row.
pub struct Line {
    pub entries: Vec<Entry>,
    pub core: Span,
    /// The columns that each rule above it runs over.
    pub rules: Vec<Range<usize>>,
    /// The row that the document's tags put it in.
    pub row: Option<(u32, u32)>,
    pub drawn: Option<Span>,
    /// It has a value beside something else, so it is not the rest of a cell.
    pub is_record: bool,
    /// It has a label with its value beside it.
    pub has_label: bool,
    /// Two of its cells fell into one column, though they do not stand in one box.
    pub has_joined_cells: bool,
}

impl Line {
    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        let items = self.entries.iter().flat_map(|entry| &entry.items);
        items.filter_map(|item| item.figure.as_ref())
    }

    pub fn has_figure(&self) -> bool {
        self.figures().next().is_some()
    }

    /// A barcode is a value, so its row is no header.
    pub fn has_code(&self) -> bool {
        self.figures().any(|figure| figure.module.is_some())
    }
}

/// The columns that the rules within some `rows` run over.
pub fn rules(sheet: &Sheet, rows: Span, columns: &[Span]) -> Vec<Range<usize>> {
    let mut ruled: Vec<Range<usize>> = Vec::new();
    let within = |rule: &&Rule| rule.is_horizontal() && rows.contains(rule.area.center().y);
    let mut rules: Vec<&Rule> = sheet.rules.iter().filter(within).collect();
    rules.sort_by(|a, b| a.area.x0.total_cmp(&b.area.x0));
    for &Rule {
        area: rule, style, ..
    } in rules
    {
        let over = columns.partition_point(|column| column.middle() < rule.x0)
            ..columns.partition_point(|column| column.middle() < rule.x1);
        match ruled.last_mut() {
            Some(last) if over.start < last.end => last.end = last.end.max(over.end),
            // The edge of one shaded cell parts no rows.
            _ if over.is_empty()
                || (style == Style::Edge && over.len() == 1 && columns.len() > 2) => {}
            _ => ruled.push(over),
        }
    }
    ruled
}

/// Reads a band whose `cells` have these `spans` of columns.
pub fn line(
    sheet: &Sheet,
    band: &Band,
    cells: &[Span],
    spans: Vec<Range<usize>>,
    rules: Vec<Range<usize>>,
) -> Line {
    let mut entries = Vec::new();
    // A value is as wide as its blank, so its middle may lie beside its cell.
    let cell_of = |item: &Item| {
        let after = cells.partition_point(|cell| cell.start <= item.area.center().x);
        after.saturating_sub(1)
    };
    for (index, columns) in spans.into_iter().enumerate() {
        let items = band.items.iter().filter(|item| cell_of(item) == index);
        let mut entry = Entry {
            columns,
            items: items.cloned().collect(),
            is_number: false,
        };
        entry.is_number = sheet.is_number(&entry.components());
        entries.extend((!entry.items.is_empty()).then_some(entry));
    }
    let borders: Vec<Rect> = sheet.rules_through(band.core).collect();
    let is_false_join = |pair: &[Entry]| {
        let between = Span::new(area_of(&pair[0].items).x1, area_of(&pair[1].items).x0);
        pair[1].columns.start < pair[0].columns.end
            && (borders.is_empty() || borders.iter().any(|rule| between.contains(rule.center().x)))
    };
    let has_joined_cells = entries.windows(2).any(is_false_join);
    let entries = merge(entries);
    let values = entries
        .iter()
        .filter(|entry| entry.is_number || entry.is_filled_in())
        .count();
    let is_label = |entry: &Entry| sheet.ends_in_colon(&entry.components());
    let has_label = entries
        .windows(2)
        .any(|pair| is_label(&pair[0]) && !is_label(&pair[1]));
    Line {
        has_label,
        has_joined_cells,
        is_record: entries.len() > 1 && (values > 0 || has_label),
        entries,
        core: band.core,
        rules,
        row: sheet.tagged_row(&band.items),
        drawn: sheet.drawn(&band.items),
    }
}

/// Adds a line to the row that it goes on.
pub fn join(mut row: Line, line: Line) -> Line {
    row.entries.extend(line.entries);
    Line {
        entries: merge(row.entries),
        core: row.core.union(line.core),
        is_record: row.is_record || line.is_record,
        ..row
    }
}

/// Joins the entries that share a column.
fn merge(mut entries: Vec<Entry>) -> Vec<Entry> {
    entries.sort_by_key(|entry| entry.columns.start);
    let mut merged: Vec<Entry> = Vec::new();
    for entry in entries {
        match merged.last_mut() {
            Some(last) if entry.columns.start < last.columns.end => {
                last.columns.end = last.columns.end.max(entry.columns.end);
                last.is_number &= entry.is_number;
                last.items.extend(entry.items);
            }
            _ => merged.push(entry),
        }
    }
    merged
}
