//! Puts the items of a part in reading order, as paragraphs, tables, figures and rules.

use super::paragraphs::Setting;
use super::{columns, paragraphs, rows, table};
use crate::geometry::Span;
use crate::page::{Block, Direction, Part};
use crate::segment::items;
use crate::segment::items::{Band, Item, Sheet, area_of, bands};

/// Blocks inside blocks are looked for down to this depth.
const MOST_NESTING: usize = 8;

/// Fills the part's blocks and stacks by recursive XY-cut.
pub fn find(sheet: &Sheet, items: Vec<Item>, part: &mut Part) {
    add_region(sheet, items, 0, part);
}

fn add_region(sheet: &Sheet, items: Vec<Item>, depth: usize, part: &mut Part) {
    let width = Span::across(area_of(&items));
    let bands = bands(items);
    let mut rest = &bands[..];
    while depth < MOST_NESTING
        && let Some((found, why)) = columns::find(sheet, rest)
    {
        add_column(sheet, &rest[..found.bands.start], width, &mut part.blocks);
        let area = area_of(
            rest[found.bands.clone()]
                .iter()
                .flat_map(|band| &band.items),
        );
        part.stacks.push((area, why));
        let mut sides = columns::sides(&rest[found.bands.clone()], found.gutter);
        if sheet.direction == Direction::RightToLeft {
            sides.reverse();
        }
        for side in sides {
            add_region(sheet, side, depth + 1, part);
        }
        rest = &rest[found.bands.end..];
    }
    add_column(sheet, rest, width, &mut part.blocks);
}

/// Adds bands that are read from top to bottom.
fn add_column(sheet: &Sheet, bands: &[Band], width: Span, blocks: &mut Vec<Block>) {
    if let Some(index) = bands
        .iter()
        .position(|band| ties_rows_together(sheet, band))
    {
        add_column(sheet, &bands[..index], width, blocks);
        let mut rest = bands[index].items.clone();
        for item in rest.extract_if(.., |item| item.figure.is_some()) {
            item.figure
                .into_iter()
                .for_each(|figure| push(sheet, Block::Figure(figure), blocks));
        }
        rest.extend(
            bands[index + 1..]
                .iter()
                .flat_map(|band| &band.items)
                .cloned(),
        );
        return add_column(sheet, &items::bands(rest), width, blocks);
    }
    let cells = sheet.cells_in_column(bands);
    let mut start = 0;
    while start < bands.len() {
        let end;
        if cells[start].len() > 1 {
            end = start + rows::table_length(sheet, &bands[start..], &cells[start..]);
            push(
                sheet,
                Block::Table(table::read(sheet, &bands[start..end], &cells[start..end])),
                blocks,
            );
        } else {
            end = start
                + cells[start..]
                    .iter()
                    .take_while(|cells| cells.len() == 1)
                    .count();
            let items = bands[start..end]
                .iter()
                .flat_map(|band| &band.items)
                .cloned()
                .collect();
            for block in paragraphs::find(sheet, items, Setting::Column(width)) {
                push(sheet, block, blocks);
            }
        }
        start = end;
    }
}

/// Whether a figure makes one band of several rows beside it, whose cells would lose their
/// neighbours.
fn ties_rows_together(sheet: &Sheet, band: &Band) -> bool {
    let text: Vec<Item> = band
        .items
        .iter()
        .filter(|item| item.figure.is_none())
        .cloned()
        .collect();
    if text.len() == band.items.len() {
        return false;
    }
    // In a cell, a drawing would have too little room.
    let mut figures = band.items.iter().filter_map(|item| item.figure.as_ref());
    if figures.any(|figure| figure.drawing().is_some()) {
        return true;
    }
    let lines = bands(text);
    // The small picture of an item has one row beside it, which may have further lines in one cell.
    let rows = lines
        .iter()
        .filter(|line| sheet.cells(line).len() > 1)
        .count();
    let is_at_top = lines
        .first()
        .is_some_and(|line| sheet.cells(line).len() > 1);
    rows > 1 || (rows == 1 && !is_at_top && lines.len() == 2)
}

/// Adds a block, after a rule if one parts it from the block above. A table draws the rules at its
/// edges itself.
fn push(sheet: &Sheet, block: Block, blocks: &mut Vec<Block>) {
    if let Some(above) = blocks.last() {
        let (upper, lower) = (above.area(), block.area());
        let has_own_rule = matches!(above, Block::Table(table) if table.has_rule_below)
            || matches!(&block, Block::Table(table) if table.rows[0].has_rule_above);
        let parts_them = |rule: &_| Span::across(*rule).overlaps(Span::across(upper.union(lower)));
        let rule = sheet
            .rules_within(Span::new(upper.y1, lower.y0))
            .find(parts_them);
        if !has_own_rule {
            blocks.extend(rule.map(Block::Rule));
        }
    }
    blocks.push(block);
}
