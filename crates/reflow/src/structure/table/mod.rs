//! Reads the bands of a table into rows and cells.

mod columns;
mod doubts;
mod extent;
mod header;
mod line;
mod parting;
mod rows;

use std::ops::Range;

use kurbo::Rect;

use super::paragraphs::{self, Setting};
use crate::geometry::{Span, bounds, median, share, short_side, weighted_median};
use crate::measures::{SAME_SIZE, SYMBOL};
use crate::page::{Align, Block, Cell, Direction, Figure, FigureKind, Form, Row, Table};
use crate::segment::items::{self, Band, Item, Role, area_of};
use crate::segment::sheet::{BOLD, Sheet};
pub use extent::{TITLE, are_captions, heads_columns, is_subset_either_way, tables};
use header::Header;
use line::{Entry, Line, join, line, rules};
pub use rows::{CAPTIONED, PAUSE};

/// The most rows of a header.
const MOST_HEADER_ROWS: usize = 5;
/// Lengths are text heights. The rules at a table's top and bottom are at most this far from its
/// text, and those at its sides this far.
const RULE_REACH: f64 = 2.0;
const PADDING: f64 = 3.0;
/// A rule that is further off than a line of text would be may belong to something else.
const FRAME_REACH: f64 = 1.3;
/// An address has at least this many lines.
const LABEL_LINES: usize = 3;

pub fn read(sheet: &Sheet, bands: &[Band], cells: &[Vec<Span>]) -> Table {
    let (mut bands, mut cells) = (bands.to_vec(), cells.to_vec());
    parting::part_cells(sheet, &mut bands, &mut cells);
    let (columns, spans) = columns::find(sheet, &bands, &cells);
    let reach = RULE_REACH * sheet.text_height;
    let mut lines: Vec<Line> = Vec::new();
    for ((band, cells), spans) in bands.iter().zip(&cells).zip(spans) {
        let top = lines
            .last()
            .map_or(band.core.start - reach, |above| above.core.end);
        let rules = rules(sheet, Span::new(top, band.core.start), &columns);
        lines.push(line(sheet, band, cells, spans, rules));
    }
    let mut aligns = aligns(sheet, &lines, &columns);
    if sheet.direction == Direction::RightToLeft {
        aligns.reverse();
    }
    let doubt = doubts::of_cells(&lines);
    let header_doubt = doubts::of_header(sheet, &lines, &columns, columns::upper_lines(&cells));
    let grouped = rows::group(sheet, &lines);
    let captioned = grouped
        .lines
        .iter()
        .map(|group| grouped.captioned.contains(&group.start));
    let mut lines = lines.into_iter();
    let joined = |group: &Range<usize>| lines.by_ref().take(group.len()).reduce(join);
    let lines: Vec<Line> = grouped.lines.iter().filter_map(joined).collect();
    let Header {
        rows: header,
        is_doubtful,
    } = if grouped.captioned.is_empty() {
        header::find(sheet, &lines)
    } else {
        Header::default()
    };
    let gap = |pair: &[Line]| Span::new(pair[0].core.end, pair[1].core.start);
    let row_gaps: Vec<Span> = lines.windows(2).map(gap).collect();
    let header_end = (header > 0 && !is_doubtful).then(|| {
        let between = row_gaps[header - 1];
        let rule = sheet
            .rules_within(between)
            .map(|rule| rule.y1)
            .reduce(f64::max);
        rule.unwrap_or(between.middle()).min(between.end).round()
    });
    // A cell that spans rows is missing from the rule above its later ones.
    let spans_rows = lines[header..].iter().any(|line| {
        line.entries.len() > 2 && line.rules.first().is_some_and(|rule| rule.start > 0)
    });
    // Numbers at the top may be years, or a first row of values that only looks different.
    let has_values = |line: &Line| line.has_figure() || line.is_record;
    // What has no heading beside columns that have one may not belong to the table at all.
    let headings = lines[..header].iter().flat_map(|line| &line.entries);
    let headed: Vec<usize> = headings.flat_map(|entry| entry.columns.clone()).collect();
    let is_headed = |last: &usize| last + 2 >= columns.len() && 2 * headed.len() > columns.len();
    let is_header_sure = !is_doubtful
        && !lines[..header].iter().any(has_values)
        && headed.iter().max().is_none_or(is_headed);
    // Blocks of several lines without headings are labels on a sheet, each complete in itself.
    let is_block = |entry: &Entry| items::lines(entry.items.clone()).len() >= LABEL_LINES;
    let are_labels = header == 0
        && grouped.are_known
        && columns.len() > 2
        && lines.iter().flat_map(|line| &line.entries).all(is_block);
    // Check boxes follow their captions if some row ends in one, and none starts with one.
    let has_box = |entry: Option<&Entry>| entry.is_some_and(|it| it.has_role(Role::CheckBox));
    let mut ends = [
        lines.iter().any(|line| has_box(line.entries.first())),
        lines.iter().any(|line| has_box(line.entries.last())),
    ];
    if sheet.direction == Direction::RightToLeft {
        ends.reverse();
    }
    let mut rows: Vec<Row> = Vec::new();
    for (line, has_captions) in lines.into_iter().zip(captioned) {
        let manner = Manner {
            has_captions: has_captions || are_labels,
            has_indents: aligns[0] == sheet.direction.start() && rows.len() >= header,
            boxes_follow: ends == [false, true],
        };
        rows.push(row(sheet, line, &columns, manner));
    }
    let items: Vec<Item> = bands.iter().flat_map(|band| &band.items).cloned().collect();
    let text_height = text_height(sheet, &items);
    let whole = whole(sheet, &items, header_end, row_gaps, text_height);
    let bottom = bands[bands.len() - 1].core.end;
    Table {
        area: whole.area,
        has_rule_below: !self::rules(sheet, Span::new(bottom, bottom + reach), &columns).is_empty(),
        whole: Some(whole),
        direction: sheet.direction,
        header,
        has_known_rows: grouped.are_known && !spans_rows && is_header_sure,
        doubt: doubt.or(header_doubt.filter(|_| header > 0)),
        rows,
        aligns,
        text_height,
    }
}

/// The height of a table's usual text.
fn text_height(sheet: &Sheet, items: &[Item]) -> f64 {
    let texts = items.iter().filter(|item| item.figure.is_none());
    match weighted_median(texts.map(|item| (item.core.length(), item.components.len() as f64))) {
        Some(own) if own * SAME_SIZE < sheet.text_height || own > SAME_SIZE * sheet.text_height => {
            own
        }
        _ => sheet.text_height,
    }
}

/// What is known about a row from the rest of its table.
struct Manner {
    has_captions: bool,
    /// Its first cell may be indented.
    has_indents: bool,
    boxes_follow: bool,
}

fn row(sheet: &Sheet, line: Line, columns: &[Span], manner: Manner) -> Row {
    let Manner {
        has_captions,
        has_indents,
        boxes_follow,
    } = manner;
    let (mut entries, mut rules) = (line.entries, line.rules);
    let area = area_of(entries.iter().flat_map(|entry| &entry.items));
    let is_mirrored = sheet.direction == Direction::RightToLeft;
    let in_order = |own: &Range<usize>| {
        if is_mirrored {
            columns.len() - own.end..columns.len() - own.start
        } else {
            own.clone()
        }
    };
    if is_mirrored {
        entries.reverse();
    }
    rules.iter_mut().for_each(|rule| *rule = in_order(rule));
    // A label without a colon is known by its weight.
    let is_bolder = |own: &Entry, other: &Entry| {
        let are_texts = !own.is_number && !own.is_filled_in() && !other.is_filled_in();
        let [own, other] = [own, other].map(|entry| sheet.weight(&entry.components()));
        are_texts && other > 0.0 && own > BOLD * other
    };
    let mut cells = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        let next = entries.get(index + 1);
        let is_before = |role| next.is_some_and(|next| next.has_role(role));
        let is_before_box = if boxes_follow {
            is_before(Role::CheckBox)
        } else {
            entry.has_role(Role::CheckBox)
        };
        let is_choice = !entry.has_role(Role::CheckBox)
            && entry.items.iter().any(|item| item.role == Role::CheckBox);
        let mut blocks = paragraphs::find(
            sheet,
            entry.items.clone(),
            Setting::Cell(room(sheet, entry, columns)),
        );
        // Only in the first column does an indent mean something.
        for block in blocks
            .iter_mut()
            .filter(|_| in_order(&entry.columns).start > 0 || !has_indents)
        {
            if let Block::Paragraph(text) = block {
                (text.first_indent, text.indent) =
                    (0.0, (text.indent - text.first_indent).max(0.0));
            }
        }
        cells.push(Cell {
            is_label: is_before_box
                || is_before(Role::Filled)
                || (index > 0 && next.is_some_and(|next| is_bolder(entry, next)))
                || sheet.ends_in_colon(&entry.components()),
            has_caption: has_captions || is_choice,
            blocks,
            columns: in_order(&entry.columns),
        });
    }
    let is_total = matches!(&cells[..], [name, amount] if name.columns != (0..1) && amount.columns.end == columns.len())
        && (!entries[0].is_number || entries[0].columns.len() > 1);
    Row {
        area,
        cells,
        rules,
        is_total,
    }
}

/// The stretch that the text of a cell could have filled: nearly to the next column, or to the end of
/// the rules.
fn room(sheet: &Sheet, entry: &Entry, columns: &[Span]) -> Span {
    let Range { start, end } = entry.columns;
    let mut span = columns[start]
        .union(columns[end - 1])
        .union(Span::across(area_of(&entry.items)));
    let padding = PADDING * sheet.text_height;
    let near = Span::down(area_of(&entry.items).inset(padding));
    let frame = sheet
        .rules_within(near)
        .map(Span::across)
        .filter(|rule| rule.overlaps(span))
        .reduce(Span::union);
    match sheet.direction {
        Direction::LeftToRight if end == columns.len() => {
            span.end = span.end.max(frame.map_or(span.end, |it| it.end - padding))
        }
        Direction::LeftToRight if end < columns.len() => {
            span.end = span.end.max(columns[end].start - padding)
        }
        Direction::RightToLeft if start > 0 => {
            span.start = span.start.min(columns[start - 1].end + padding)
        }
        _ => {}
    }
    span
}

/// Each column is aligned at the edge, or the middle, where most of its cells agree.
fn aligns(sheet: &Sheet, lines: &[Line], columns: &[Span]) -> Vec<Align> {
    let mut aligns = Vec::new();
    for index in 0..columns.len() {
        let own = lines
            .iter()
            .flat_map(|line| &line.entries)
            .filter(|entry| entry.columns == (index..index + 1));
        let areas: Vec<Rect> = own.map(|entry| area_of(&entry.items)).collect();
        let agreement = |edge: fn(&Rect) -> f64| {
            let usual = median(areas.iter().map(edge)).unwrap_or(0.0);
            share(&areas, |area| sheet.are_flush(edge(area), usual))
        };
        let (left, centre, right) = (
            agreement(|area| area.x0),
            agreement(|area| area.center().x),
            agreement(|area| area.x1),
        );
        let is_at_left = if left == right {
            if sheet.direction == Direction::LeftToRight {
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
pub fn whole(
    sheet: &Sheet,
    items: &[Item],
    header_end: Option<f64>,
    row_gaps: Vec<Span>,
    text_height: f64,
) -> Figure {
    let area = area_of(items);
    let reach = area.inflate(PADDING * text_height, FRAME_REACH * text_height);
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
                && short_side(figure.area) > SYMBOL * text_height
        }),
        header_end,
        row_gaps,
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
