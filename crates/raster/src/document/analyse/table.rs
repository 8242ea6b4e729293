//! Reads the bands of a table into rows and cells.

use std::ops::Range;

use hayro::kurbo::Rect;

use super::items::{Band, Item, Sheet, area_of};
use super::paragraphs::{self, Setting};
use super::rows::{self, spanned};
use crate::document::geometry::{Span, bounds, median, share, weighted_median};
use crate::document::page::{Align, Block, Cell, Direction, Figure, FigureKind, Form, Row, Table};

/// The most rows of a header.
const MOST_HEADER_ROWS: usize = 5;

/// What one band or row has in some columns, which are counted from the left.
struct Entry {
    columns: Range<usize>,
    items: Vec<Item>,
}

pub(super) fn read(sheet: &Sheet, bands: &[Band], cells: &[Vec<Span>]) -> Table {
    let height = sheet.text_height;
    let area = area_of(bands.iter().flat_map(|band| &band.items));
    let columns = join_columns(sheet, rows::columns(cells), bands, cells);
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

    let mut entries = entries.into_iter();
    let mut rows = Vec::new();
    for group in rows::group(sheet, bands, &filled, &is_ruled) {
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
    let texts = bands
        .iter()
        .flat_map(|band| &band.items)
        .filter(|item| item.figure.is_none());
    let measured = weighted_median(texts.map(|item| (item.core.length(), item.marks.len() as f64)))
        .unwrap_or(height);
    let text_height = if (0.87..1.16).contains(&(measured / height)) {
        height
    } else {
        measured
    };
    Table {
        has_rule_below: has_rule(Span::new(bottom, bottom + 2.0 * height)),
        whole: whole(sheet, bands, header_end(sheet, &rows), text_height),
        direction: sheet.direction,
        rows,
        aligns,
        text_height,
    }
}

/// Joins a heading with its column where one is flush left and the other flush right, so that they do not overlap.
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
        let is_heading =
            (above == [0] || below == [0]) && right.start - left.end < 4.0 * sheet.text_height;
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
    let marks: Vec<_> = entry
        .items
        .iter()
        .flat_map(|item| &item.marks)
        .copied()
        .collect();
    Cell {
        is_label: sheet.ends_in_colon(&marks),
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

/// The table with its frame, as one figure.
fn whole(sheet: &Sheet, bands: &[Band], header_end: Option<f64>, text_height: f64) -> Figure {
    let items = || bands.iter().flat_map(|band| &band.items);
    let area = area_of(items());
    // A rule that is further off than a line of text would be belongs to something else.
    let reach = area.inflate(3.0 * text_height, 1.3 * text_height);
    let rules: Vec<Rect> = sheet
        .rules
        .iter()
        .filter(|rule| rule.area.overlaps(reach))
        .map(|rule| rule.area.intersect(reach))
        .collect();
    let figures = || items().filter_map(|item| item.figure.as_ref());
    let form = Form {
        contents: items().map(|item| item.area).collect(),
        backdrops: figures().map(|figure| figure.area).collect(),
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

/// Where the header ends, if the first rows are one: they are words above numbers, or bold, or alone above a rule.
fn header_end(sheet: &Sheet, rows: &[Row]) -> Option<f64> {
    if rows.len() < 4 {
        return None;
    }
    let looks: Vec<Looks> = rows.iter().map(|row| Looks::of(sheet, row)).collect();
    let body = &looks[looks.len() / 2..];
    let numbers = median(body.iter().map(|looks| looks.numbers))?;
    let weight = median(body.iter().map(|looks| looks.weight))?;
    let differs = |looks: &&Looks| {
        (numbers >= 0.4 && looks.numbers < 0.4 * numbers) || looks.weight > 1.25 * weight
    };
    let mut count = looks.iter().take_while(differs).count();
    let is_alone_above_rule =
        rows[1].has_rule_above && share(&rows[2..], |row| row.has_rule_above) < 0.5;
    if count == 0 && is_alone_above_rule {
        count = 1;
    }
    // The header ends at its last rule, since a bold row below that is the heading of a section.
    if let Some(ruled) = (1..=count.min(rows.len() - 1)).rfind(|&index| rows[index].has_rule_above)
    {
        count = ruled;
    }
    (1..=MOST_HEADER_ROWS.min(rows.len() / 2))
        .contains(&count)
        .then(|| {
            let between = Span::new(rows[count - 1].area.y1, rows[count].area.y0);
            let below_rule = sheet
                .rules_within(between)
                .map(|rule| rule.y1)
                .reduce(f64::max);
            below_rule
                .unwrap_or(between.middle())
                .min(between.end)
                .round()
        })
}

/// How the text of a row looks.
struct Looks {
    /// The share of its cells that have only tall marks, as numbers do.
    numbers: f64,
    /// The thickness of its strokes.
    weight: f64,
}

impl Looks {
    fn of(sheet: &Sheet, row: &Row) -> Self {
        let marks_of = |cell: &Cell| -> Vec<usize> {
            let mut marks = Vec::new();
            for block in &cell.blocks {
                if let Block::Paragraph(paragraph) = block {
                    marks.extend(paragraph.words.iter().flat_map(|word| &word.marks));
                }
            }
            marks
        };
        let is_number = |cell: &Cell| {
            let letters = sheet.letters(&marks_of(cell));
            let tallest = letters.iter().map(Rect::height).fold(0.0, f64::max);
            share(&letters, |letter| letter.height() > 0.85 * tallest) > 0.8
        };
        let runs = row
            .cells
            .iter()
            .flat_map(marks_of)
            .flat_map(|id| &sheet.marks[id].runs);
        let mut lengths: Vec<f64> = runs.map(|run| f64::from(run.length())).collect();
        // The long runs are horizontal strokes, which say nothing of the weight.
        lengths.retain(|&length| length < 0.4 * sheet.text_height);
        Self {
            numbers: share(&row.cells, is_number),
            weight: lengths.iter().sum::<f64>() / lengths.len().max(1) as f64,
        }
    }
}
