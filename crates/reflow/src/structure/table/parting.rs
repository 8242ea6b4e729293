//! Parts what was taken for one cell, where the rest of its table shows it to be two.

use kurbo::Rect;

use super::CAPTIONED;
use super::columns::{LEAST_ROWS, upper_lines};
use crate::geometry::{Span, cover, gaps};
use crate::measures::{CORRIDOR, FLUSH, MARK, STROKE};
use crate::page::ComponentId;
use crate::segment::items::{Band, Role};
use crate::segment::phrases::phrase;
use crate::segment::sheet::Sheet;
use crate::structure::cells;

/// A cell that an edge runs through without touching its ink.
struct Halves {
    row: usize,
    index: usize,
    edge: f64,
    left: Vec<ComponentId>,
    right: Vec<ComponentId>,
}

pub fn part_cells(sheet: &Sheet, bands: &mut [Band], cells: &mut [Vec<Span>]) {
    // The blank between two headings need not go on below them, if there is one for each column.
    let alone = cells::alone(sheet, &bands[0]);
    if cells.len() > LEAST_ROWS && cells[1..].iter().all(|row| row.len() == alone.len()) {
        cells[0] = alone;
    }
    part_at_corridors(sheet, bands, cells, 0);
    // A heading that spans columns crosses the blanks between them, and so has hidden them.
    if let upper @ 1.. = upper_lines(cells) {
        part_at_corridors(sheet, bands, cells, upper);
    }
    // A spreadsheet's number runs up to the text after it, which starts flush with its heading.
    for heading in cells[0].clone().into_iter().skip(1) {
        let is_text = |it: &Halves| {
            let (left, right) = (sheet.area_of(&it.left), sheet.area_of(&it.right));
            // The letters of one word may happen to meet there too.
            let is_apart = right.x0 - left.x1 > STROKE * sheet.text_height;
            sheet.are_flush(right.x0, heading.start)
                && (is_apart || sheet.is_number(&it.left))
                && !sheet.is_number(&it.right)
        };
        part_column(
            sheet,
            bands,
            cells,
            0,
            heading.start - FLUSH * sheet.text_height,
            is_text,
        );
    }
    // Large values may be no further apart than their words, but each has its caption.
    for row in 1..bands.len() {
        let height = bands[row].core.length();
        let spaces = gaps(&cover(inked(sheet, &bands[row]), FLUSH * height));
        if height <= CAPTIONED * bands[row - 1].core.length() {
            continue;
        }
        let captions = cells[row - 1].clone();
        for (gutter, caption) in gaps(&captions).into_iter().zip(&captions[1..]) {
            let within = spaces.iter().filter(|space| space.overlaps(gutter));
            let widest = within.max_by(|a, b| a.length().total_cmp(&b.length()));
            let halves = widest.and_then(|space| halves(sheet, bands, cells, row, space.middle()));
            let has_caption =
                |it: &Halves| Span::across(sheet.area_of(&it.right)).overlaps(*caption);
            if let Some(halves) = halves.filter(has_caption) {
                part(sheet, bands, cells, halves);
            }
        }
    }
}

/// Parts cells at the blanks that run through all lines but the first `upper`.
fn part_at_corridors(sheet: &Sheet, bands: &mut [Band], cells: &mut [Vec<Span>], upper: usize) {
    let rows = bands
        .iter()
        .zip(&*cells)
        .skip(upper)
        .filter(|(_, own)| own.len() > 1);
    let corridors = gaps(&cover(
        rows.flat_map(|(band, _)| inked(sheet, band)),
        CORRIDOR * sheet.text_height,
    ));
    let items = bands.iter().flat_map(|band| &band.items);
    let boxes = items.filter(|item| item.role == Role::CheckBox);
    let boxes: Vec<Rect> = boxes.map(|item| item.area).collect();
    // A check box stays with its caption, unless most rows have one in its place.
    let is_lone_box = |half: &[ComponentId], rows: usize| {
        let area = sheet.area_of(half);
        let in_place = boxes.iter().filter(|it| sheet.are_flush(it.x0, area.x0));
        boxes.contains(&area) && 2 * in_place.count() <= rows
    };
    let rows = bands.len();
    for corridor in corridors {
        let is_gutter = 2 * rows_parted_at(cells, corridor.middle()) > cells.len();
        // The end of a column's longest cell is beyond all the others too, but is no column.
        let before = cells.to_vec();
        let has_peer = |it: &Halves| {
            let right = Span::across(sheet.area_of(&it.right));
            let others = before
                .iter()
                .enumerate()
                .filter(|(row, own)| *row != it.row && *row > upper && own.len() > 1);
            others
                .flat_map(|(_, own)| own)
                .any(|cell| cell.start >= it.edge && cell.overlaps(right))
        };
        let are_two = |it: &Halves| {
            let is_new_run = sheet
                .glyph(it.right[0])
                .is_some_and(|(_, glyph)| glyph.is_shown && !glyph.is_in_run);
            let are_numbers = sheet.is_number(&it.left) && sheet.is_number(&it.right);
            (is_gutter && has_peer(it) || it.row == upper || is_new_run || are_numbers)
                && !is_lone_box(&it.left, rows)
                && !is_lone_box(&it.right, rows)
        };
        part_column(sheet, bands, cells, upper, corridor.middle(), are_two);
    }
}

/// The stretch that each component of a band covers.
fn inked(sheet: &Sheet, band: &Band) -> Vec<Span> {
    let areas = band.components().into_iter().map(|id| sheet.areas[id]);
    areas.map(Span::across).collect()
}

/// Parts the cells that cross an edge from the line `first` on, if there are enough of them and
/// each `is_two`.
fn part_column(
    sheet: &Sheet,
    bands: &mut [Band],
    cells: &mut [Vec<Span>],
    first: usize,
    edge: f64,
    is_two: impl Fn(&Halves) -> bool,
) {
    let crosses = |row: &usize| {
        cells[*row].len() > 1
            && cells[*row]
                .iter()
                .any(|cell| cell.start < edge - FLUSH * sheet.text_height && edge < cell.end)
    };
    let crossed = (first..bands.len())
        .filter(crosses)
        .map(|row| halves(sheet, bands, cells, row, edge).filter(&is_two));
    let all: Vec<Halves> = crossed.collect::<Option<_>>().unwrap_or_default();
    if all.len() + rows_parted_at(cells, edge) >= LEAST_ROWS {
        all.into_iter()
            .for_each(|halves| part(sheet, bands, cells, halves));
    }
}

fn rows_parted_at(cells: &[Vec<Span>], edge: f64) -> usize {
    let is_parted = |row: &&Vec<Span>| gaps(row).iter().any(|gap| gap.contains(edge));
    cells.iter().filter(is_parted).count()
}

fn halves(
    sheet: &Sheet,
    bands: &[Band],
    cells: &[Vec<Span>],
    row: usize,
    edge: f64,
) -> Option<Halves> {
    let index = cells[row].iter().position(|cell| cell.contains(edge))?;
    let mut inside = bands[row].components();
    inside.retain(|&id| cells[row][index].contains(sheet.areas[id].center().x));
    inside.sort_by(|&a, &b| sheet.areas[a].x0.total_cmp(&sheet.areas[b].x0));
    let (left, right) = inside.split_at(inside.partition_point(|&id| sheet.areas[id].x0 < edge));
    // On a typewriter, a point or a comma has wide blanks beside it.
    let is_mark =
        |id: ComponentId| sheet.areas[id].height() < (MARK + FLUSH / 2.0) * sheet.text_height;
    // The colon of a time has wide blanks beside it too, but a colon after words ends a label.
    let is_label = sheet.ends_in_colon(left) && !sheet.is_number(right);
    // Where the document jumps from cell to cell, one space parts only words.
    let has_jumps = bands[row].items[1..]
        .iter()
        .any(|item| sheet.is_set_apart(item));
    let is_next_word = sheet
        .glyph(*right.first()?)
        .is_some_and(|(_, glyph)| glyph.is_in_run && glyph.follows_space);
    let is_one = (has_jumps && is_next_word)
        || (is_mark(*left.last()?) && !is_label)
        || is_mark(*right.first()?)
        || sheet.goes_on(left, right);
    (!is_one && sheet.area_of(left).x1 <= edge).then(|| Halves {
        row,
        index,
        edge,
        left: left.to_vec(),
        right: right.to_vec(),
    })
}

fn part(sheet: &Sheet, bands: &mut [Band], cells: &mut [Vec<Span>], halves: Halves) {
    let Halves {
        row,
        index,
        edge,
        left,
        right,
    } = halves;
    let cell = cells[row][index];
    cells[row].splice(
        index..=index,
        [
            Span::new(cell.start, sheet.area_of(&left).x1),
            Span::new(edge, cell.end),
        ],
    );
    for item in std::mem::take(&mut bands[row].items) {
        let own = |half: &Vec<ComponentId>| {
            Vec::from_iter(
                item.components
                    .iter()
                    .copied()
                    .filter(|id| half.contains(id)),
            )
        };
        let parts = [&left, &right].map(own);
        if parts.iter().any(Vec::is_empty) {
            bands[row].items.push(item);
        } else {
            bands[row]
                .items
                .extend(parts.map(|part| phrase(sheet, part)));
        }
    }
}
