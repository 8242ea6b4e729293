//! Reads the bands of a table into rows and cells.

use std::ops::Range;

use kurbo::Rect;

use super::header::header_end;
use super::headings;
use super::paragraphs::Setting;
use super::rows::spanned;
use super::{paragraphs, rows};
use crate::geometry::{Span, bounds, median, share, short_side, weighted_median};
use crate::page::{Align, Cell, Direction, Figure, FigureKind, Form, Row, Table};
use crate::segment::items::{Band, Item, Sheet, area_of};

/// What one band or row has in some columns, which are counted from the left.
struct Entry {
    columns: Range<usize>,
    items: Vec<Item>,
}

pub fn read(sheet: &Sheet, bands: &[Band], cells: &[Vec<Span>]) -> Table {
    let (mut bands, mut cells) = (bands.to_vec(), cells.to_vec());
    headings::part_cells(sheet, &mut bands, &mut cells);
    let (bands, cells) = (&bands[..], &cells[..]);
    let height = sheet.text_height;
    let items: Vec<Item> = bands.iter().flat_map(|band| &band.items).cloned().collect();
    let area = area_of(&items);
    let columns = headings::join_columns(sheet, rows::columns(cells), bands, cells);
    let entries: Vec<Vec<Entry>> = bands
        .iter()
        .zip(cells)
        .map(|(band, cells)| entries(sheet, band, cells, &columns))
        .collect();
    let filled: Vec<Vec<Range<usize>>> = entries
        .iter()
        .map(|entries| entries.iter().map(|entry| entry.columns.clone()).collect())
        .collect();
    let has_rule = |rows: Span| {
        sheet
            .rules_within(rows)
            .any(|rule| Span::across(rule).intersect(Span::across(area)).length() > 2.0 * height)
    };
    let top_of = |index: usize| {
        if index == 0 {
            bands[0].core.start - 2.0 * height
        } else {
            bands[index - 1].core.end
        }
    };
    let is_ruled: Vec<bool> = (0..bands.len())
        .map(|index| has_rule(Span::new(top_of(index), bands[index].core.start)))
        .collect();
    let mut aligns = aligns(&entries, &columns, sheet.direction, height);

    let is_item: Vec<bool> = entries
        .iter()
        .zip(bands)
        .map(|(entries, band)| has_name_and_amount(sheet, band, entries, columns.len()))
        .collect();

    let mut entries = entries.into_iter();
    let mut rows = Vec::new();
    for group in rows::group(sheet, bands, &filled, &is_ruled, &is_item) {
        let row = merge(entries.by_ref().take(group.len()).flatten().collect());
        let area = area_of(row.iter().flat_map(|entry| &entry.items));
        let mut cells: Vec<Cell> = row
            .into_iter()
            .map(|entry| cell(sheet, entry, &columns))
            .collect();
        if sheet.direction == Direction::RightToLeft {
            cells.reverse();
        }
        rows.push(Row {
            area,
            cells,
            has_rule_above: is_ruled[group.start],
        });
    }
    if sheet.direction == Direction::RightToLeft {
        aligns.reverse();
    }
    let bottom = bands[bands.len() - 1].core.end;
    let texts = items.iter().filter(|item| item.figure.is_none());
    let measured =
        weighted_median(texts.map(|item| (item.core.length(), item.components.len() as f64)))
            .unwrap_or(height);
    let text_height = if (0.87..1.16).contains(&(measured / height)) {
        height
    } else {
        measured
    };
    let whole = whole(sheet, &items, header_end(sheet, &rows), text_height);
    Table {
        area: whole.area,
        has_rule_below: has_rule(Span::new(bottom, bottom + 2.0 * height)),
        whole: Some(whole),
        direction: sheet.direction,
        rows,
        aligns,
        text_height,
    }
}

/// Whether a band has something in the first column, and an amount in another.
fn has_name_and_amount(sheet: &Sheet, band: &Band, entries: &[Entry], columns: usize) -> bool {
    let is_first = |entry: &Entry| match sheet.direction {
        Direction::LeftToRight => entry.columns.start == 0,
        Direction::RightToLeft => entry.columns.end == columns,
    };
    entries.iter().any(is_first)
        && entries
            .iter()
            .any(|entry| !is_first(entry) && is_amount(sheet, entry, band.core))
}

/// Whether an entry is all digits, or has two after a point or a comma. Digits are as tall as
/// capitals, and narrower than most.
fn is_amount(sheet: &Sheet, entry: &Entry, core: Span) -> bool {
    let height = core.length();
    let components = entry.items.iter().flat_map(|item| &item.components);
    let mut areas: Vec<Rect> = components.map(|&id| sheet.areas[id]).collect();
    areas.sort_by(|a, b| a.x0.total_cmp(&b.x0));
    let is_digit =
        |area: &Rect| area.height() > 0.8 * height && area.width() < 0.76 * area.height();
    let is_small = |area: &Rect| area.height() < 0.45 * height;
    let is_fraction = |three: &[Rect]| {
        is_small(&three[0])
            && three[0].y0 > core.middle()
            && three[1].x0 - three[0].x1 < 0.35 * height
            && three[1..].iter().all(is_digit)
    };
    areas.windows(3).any(is_fraction)
        || (areas.iter().any(is_digit) && areas.iter().all(|area| is_digit(area) || is_small(area)))
}

fn entries(sheet: &Sheet, band: &Band, cells: &[Span], columns: &[Span]) -> Vec<Entry> {
    let mut entries = Vec::new();
    for &cell in cells {
        // In a grid, a cell spans every column between its borders.
        let borders = || sheet.rules_through(band.core).map(|rule| rule.center().x);
        let start = borders().filter(|&x| x < cell.start).reduce(f64::max);
        let end = borders().filter(|&x| x > cell.end).reduce(f64::min);
        let boxed = start.zip(end).map(|(start, end)| Span::new(start, end));
        let is_alone = |boxed: &Span| {
            cells.len() > 1 && cells.iter().filter(|other| other.overlaps(*boxed)).count() == 1
        };
        let mut under = spanned(columns, boxed.filter(is_alone).unwrap_or(cell));
        if under.is_empty() {
            let before = under.start.saturating_sub(1);
            under = before..before + 1;
        }
        let items = band
            .items
            .iter()
            .filter(|item| cell.contains(item.area.center().x));
        entries.push(Entry {
            columns: under,
            items: items.cloned().collect(),
        });
    }
    merge(entries)
}

/// Joins the entries that share a column.
fn merge(mut entries: Vec<Entry>) -> Vec<Entry> {
    entries.sort_by_key(|entry| entry.columns.start);
    let mut merged: Vec<Entry> = Vec::new();
    for entry in entries {
        match merged.last_mut() {
            Some(last) if entry.columns.start < last.columns.end => {
                last.columns.end = last.columns.end.max(entry.columns.end);
                last.items.extend(entry.items);
            }
            _ => merged.push(entry),
        }
    }
    merged
}

fn cell(sheet: &Sheet, entry: Entry, columns: &[Span]) -> Cell {
    let Range { start, end } = entry.columns;
    let mut span = columns[start]
        .union(columns[end - 1])
        .union(Span::across(area_of(&entry.items)));
    // The text could have gone on nearly to the next column.
    let padding = 3.0 * sheet.text_height;
    match sheet.direction {
        Direction::LeftToRight if end < columns.len() => {
            span.end = span.end.max(columns[end].start - padding)
        }
        Direction::RightToLeft if start > 0 => {
            span.start = span.start.min(columns[start - 1].end + padding)
        }
        _ => {}
    }
    let components: Vec<_> = entry
        .items
        .iter()
        .flat_map(|item| &item.components)
        .copied()
        .collect();
    Cell {
        is_label: sheet.ends_in_colon(&components),
        blocks: paragraphs::find(sheet, entry.items, Setting::Cell(span)),
        columns: match sheet.direction {
            Direction::LeftToRight => start..end,
            Direction::RightToLeft => columns.len() - end..columns.len() - start,
        },
    }
}

/// Each column is aligned at the edge, or the middle, where most of its cells agree.
fn aligns(
    entries: &[Vec<Entry>],
    columns: &[Span],
    direction: Direction,
    height: f64,
) -> Vec<Align> {
    let mut aligns = Vec::new();
    for index in 0..columns.len() {
        let own = entries
            .iter()
            .flatten()
            .filter(|entry| entry.columns == (index..index + 1));
        let areas: Vec<Rect> = own.map(|entry| area_of(&entry.items)).collect();
        let agreement = |edge: fn(&Rect) -> f64| {
            let usual = median(areas.iter().map(edge)).unwrap_or(0.0);
            share(&areas, |area| (edge(area) - usual).abs() < 0.3 * height)
        };
        let (left, centre, right) = (
            agreement(|area| area.x0),
            agreement(|area| area.center().x),
            agreement(|area| area.x1),
        );
        let is_at_left = if left == right {
            if direction == Direction::LeftToRight {
                index + 1 < columns.len()
            } else {
                index == 0
            }
        } else {
            left > right
        };
        aligns.push(match is_at_left {
            _ if centre > left.max(right) => Align::Centre,
            true => Align::Left,
            false => Align::Right,
        });
    }
    aligns
}

/// A table or a form with its frame, as one figure.
pub fn whole(sheet: &Sheet, items: &[Item], header_end: Option<f64>, text_height: f64) -> Figure {
    let area = area_of(items);
    // A rule that is further off than a line of text would be belongs to something else.
    let reach = area.inflate(3.0 * text_height, 1.3 * text_height);
    let rules: Vec<Rect> = sheet
        .rules
        .iter()
        .filter(|rule| rule.area.overlaps(reach))
        .map(|rule| rule.area.intersect(reach))
        .collect();
    let figures = || items.iter().filter_map(|item| item.figure.as_ref());
    let form = Form {
        why: "its boxes change from row to row",
        keeps_blanks: false,
        contents: items.iter().map(|item| item.area).collect(),
        backdrops: Vec::new(),
        has_pictures: figures().any(|figure| {
            matches!(figure.kind, FigureKind::Picture | FigureKind::Drawing(_))
                && short_side(figure.area) > 4.0 * text_height
        }),
        header_end,
        rules,
    };
    Figure {
        area: bounds(form.rules.iter().copied().chain([area]))
            .unwrap_or(area)
            .expand(),
        kind: FigureKind::Form(form),
        text_height: Some(text_height),
        module: figures()
            .filter_map(|figure| figure.module)
            .reduce(f64::min),
    }
}
