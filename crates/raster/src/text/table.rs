//! Sets a table whose cells are known as text, as those of Markdown and CSV are.

use dotline_reflow::{Align, Block, Cell, Direction, Row};
use hayro::kurbo::Rect;

use super::Span;
use super::grid::{GridRow, GridSetter, words_of};
use crate::text;

/// A table's cell: the lines that were written in it.
pub(super) type CellText = Vec<Vec<Span>>;

/// The direction of the first letter, if there is one.
pub(super) fn direction_of(spans: &[Span]) -> Option<Direction> {
    let is_right_to_left = spans
        .iter()
        .find_map(|span| text::starts_right_to_left(&span.text))?;
    Some(if is_right_to_left {
        Direction::RightToLeft
    } else {
        Direction::LeftToRight
    })
}

pub(super) fn direction(rows: &[Vec<CellText>]) -> Direction {
    let mut lines = rows.iter().flatten().flatten();
    let direction = lines.find_map(|line| direction_of(line));
    direction.unwrap_or(Direction::LeftToRight)
}

/// Sets `rows`, of which the first `heading` name the columns, in so many cells of `room`.
///
/// Left and right in `aligns` mean the start and the end of a cell. An empty row is left out, and a
/// row of one cell spans the table. Returns `None` for a table that is better turned, unless it
/// `must` stay upright.
pub(super) fn set(
    rows: &[Vec<CellText>],
    aligns: &[Option<Align>],
    heading: usize,
    room: usize,
    must: bool,
) -> Option<Vec<GridRow>> {
    let (direction, count) = (direction(rows), aligns.len());
    let aligns = aligns.iter().map(|align| match align {
        None | Some(Align::Left) => direction.start(),
        Some(Align::Centre) => Align::Centre,
        Some(Align::Right) => direction.end(),
    });
    let mut setter = GridSetter::new(room);
    let mut table = setter.table(aligns.collect(), direction, true);
    for (number, texts) in rows.iter().enumerate() {
        let mut cells = Vec::new();
        for (column, lines) in texts.iter().enumerate().take(count) {
            let mut blocks = Vec::new();
            for line in lines {
                let own = direction_of(line).unwrap_or(direction);
                blocks.extend(setter.paragraph(words_of(line), own).map(Block::Paragraph));
            }
            if !blocks.is_empty() {
                cells.push(Cell {
                    columns: column..if texts.len() == 1 { count } else { column + 1 },
                    blocks,
                    is_label: false,
                    has_caption: false,
                });
            }
        }
        if !cells.is_empty() {
            table.header += usize::from(number < heading);
            let is_below_heading = table.header > 0 && table.rows.len() == table.header;
            table.rows.push(Row {
                area: Rect::ZERO,
                is_total: false,
                cells,
                rules: Vec::from_iter(is_below_heading.then_some(0..count)),
            });
        }
    }
    setter.set_table(&table, must)
}
