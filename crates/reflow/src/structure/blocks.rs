//! Puts the items of a part in reading order, as paragraphs, tables, figures and rules.

use super::paragraphs::Setting;
use super::{cells, columns, paragraphs, table};
use crate::geometry::Span;
use crate::measures::CELL_PADDING;
use crate::page::{Block, Direction, Figure, FigureKind, Part};
use crate::segment::items::{Band, Item, area_of, bands, lines};
use crate::segment::sheet::Sheet;

/// The picture of one item has at most this many lines of cells beside it.
const MOST_LINES_BESIDE_PICTURE: usize = 3;
/// Lines that are staggered have less than this many text heights between them.
const STAGGER: f64 = 1.0;
/// Blocks inside blocks are looked for down to this depth.
const MOST_NESTING: usize = 8;

/// Fills the part's blocks and stacks by recursive XY-cut.
pub fn find(sheet: &Sheet, items: Vec<Item>, part: &mut Part) {
    add_region(sheet, items, 0, part);
}

fn add_region(sheet: &Sheet, items: Vec<Item>, depth: usize, part: &mut Part) {
    let width = Span::across(area_of(&items));
    let bands = join_staggered(sheet, bands(items));
    let mut rest = &bands[..];
    while depth < MOST_NESTING
        && let Some((found, why)) = columns::find(sheet, rest)
    {
        add_column(sheet, &rest[..found.bands.start], width, &mut part.blocks);
        let stacked = &rest[found.bands.clone()];
        let area = area_of(stacked.iter().flat_map(|band| &band.items));
        part.stacks.push((area, why));
        let mut sides = columns::sides(stacked, found.gutter);
        if sheet.direction == Direction::RightToLeft {
            sides.reverse();
        }
        for side in sides {
            add_region(sheet, side.into_iter().cloned().collect(), depth + 1, part);
        }
        rest = &rest[found.bands.end..];
    }
    add_column(sheet, rest, width, &mut part.blocks);
}

/// Makes one band of a value and a label that stand a little off each other's line, if the next
/// two do so too.
fn join_staggered(sheet: &Sheet, bands: Vec<Band>) -> Vec<Band> {
    let gap = |index: usize| bands[index + 1].core.start - bands[index].core.end;
    let is_pair = |index: usize| {
        let (upper, lower) = (bands[index].covered(), bands[index + 1].covered());
        gap(index) < STAGGER * sheet.text_height
            && !upper
                .iter()
                .any(|own| lower.iter().any(|other| own.overlaps(*other)))
    };
    let starts_pairs = |index: usize| {
        let [first, _, third, _, ..] = &bands[index..] else {
            return false;
        };
        is_pair(index)
            && is_pair(index + 2)
            && gap(index).max(gap(index + 2)) < gap(index + 1)
            && Span::across(first.area).overlaps(Span::across(third.area))
    };
    let joins_next: Vec<bool> = (0..bands.len())
        .map(|index| starts_pairs(index) || (index >= 2 && starts_pairs(index - 2)))
        .collect();
    let (mut joined, mut is_open) = (Vec::<Band>::new(), false);
    for (band, joins_next) in bands.into_iter().zip(joins_next) {
        match joined.last_mut() {
            Some(upper) if is_open => {
                band.items.into_iter().for_each(|item| upper.add(item));
                is_open = false;
            }
            _ => {
                joined.push(band);
                is_open = joins_next;
            }
        }
    }
    joined
}

/// Adds bands that are read from top to bottom.
fn add_column(sheet: &Sheet, bands: &[Band], width: Span, blocks: &mut Vec<Block>) {
    // In a cell, a drawing would have too little room.
    let is_drawing = |item: &Item| item.figure.as_ref().and_then(Figure::drawing).is_some();
    let is_beside_text = |band: &Band| band.items.len() > 1 && band.items.iter().any(is_drawing);
    if let Some(index) = bands.iter().position(is_beside_text) {
        add_column(sheet, &bands[..index], width, blocks);
        let mut rest: Vec<Item> = bands[index..]
            .iter()
            .flat_map(|band| &band.items)
            .cloned()
            .collect();
        for item in rest.extract_if(..bands[index].items.len(), |item| is_drawing(item)) {
            item.figure
                .into_iter()
                .for_each(|figure| push(sheet, Block::Figure(figure), blocks));
        }
        return add_column(sheet, &self::bands(rest), width, blocks);
    }
    let add_paragraphs = |bands: &[Band], blocks: &mut Vec<Block>| {
        let items = bands.iter().flat_map(|band| &band.items).cloned().collect();
        for block in paragraphs::find(sheet, items, Setting::Column(width)) {
            push(sheet, block, blocks);
        }
    };
    let (cells, mut done) = (cells::in_column(sheet, bands), 0);
    for rows in table::tables(sheet, bands, &cells) {
        add_paragraphs(&bands[done..rows.start], blocks);
        done = rows.end;
        let mut table = table::read(sheet, &bands[rows.clone()], &cells[rows.clone()]);
        let block = match table
            .whole
            .take_if(|_| bands[rows].iter().any(|band| hides_rows(sheet, band)))
        {
            Some(mut whole) => {
                if let FigureKind::Form(form) = &mut whole.kind {
                    form.why = "a picture stands among its rows";
                }
                Block::Figure(whole)
            }
            None => Block::Table(table),
        };
        push(sheet, block, blocks);
    }
    add_paragraphs(&bands[done..], blocks);
}

/// Whether a picture makes one band of several rows of values beside it.
fn hides_rows(sheet: &Sheet, band: &Band) -> bool {
    let text: Vec<Item> = band
        .items
        .iter()
        .filter(|item| item.figure.is_none())
        .cloned()
        .collect();
    let is_ruled = |rows: Span| {
        let mut rules = sheet.rules_within(rows);
        rules.any(|rule| {
            Span::across(rule)
                .intersect(Span::across(band.area))
                .length()
                > band.area.width() / 2.0
        })
    };
    let (core, reach) = (band.core, sheet.text_height);
    let is_one_row = is_ruled(Span::new(core.start - CELL_PADDING * reach, core.start))
        && is_ruled(Span::new(
            core.end - reach / 2.0,
            core.end + CELL_PADDING * reach,
        ))
        && !is_ruled(Span::new(core.start + reach, core.end - reach));
    text.len() < band.items.len() && !is_one_row && {
        let rows = lines(text)
            .into_iter()
            .filter(|line| cells::alone(sheet, line).len() > 1);
        rows.count() > MOST_LINES_BESIDE_PICTURE
    }
}

/// Adds a block, after a rule if one parts it from the block above. A table draws the rules at its
/// edges itself.
fn push(sheet: &Sheet, block: Block, blocks: &mut Vec<Block>) {
    if let Some(above) = blocks.last() {
        let (upper, lower) = (above.area(), block.area());
        let has_own_rule = matches!(above, Block::Table(table) if table.has_rule_below)
            || matches!(&block, Block::Table(table) if table.rows[0].has_rule_above());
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
