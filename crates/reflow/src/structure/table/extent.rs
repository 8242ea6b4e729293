//! Finds where tables start and end. Each grows up and down from its fullest line.

use std::cmp::Reverse;
use std::ops::Range;

use kurbo::Rect;

use super::columns::spanned;
use super::{CAPTIONED, MOST_HEADER_ROWS};
use crate::geometry::{Span, cover, overlap_x, share};
use crate::measures::{CLEAR_MAJORITY, FLUSH, NEARLY_ALL, SAME_SIZE, SPACE, WIDE_BLANK};
use crate::segment::items::{Band, Item};
use crate::segment::sheet::{BOLD, Sheet};
use crate::structure::cells::{self, PROSE_WIDTH};

/// Lengths are text heights. The tallest blank between two rows: for any row, and for one with the
/// very same columns.
const ROW_GAP: f64 = 3.2;
const WIDE_ROW_GAP: f64 = 7.0;
/// The tallest blank between two lines of one cell or one header, and between two grids that are one.
const TIGHT_GAP: f64 = 1.6;
/// The most lines of one cell each that may follow one another inside a table.
const MOST_LONE_LINES: usize = 8;
/// Text that is this many times as tall as its neighbours is the title of something new.
pub const TITLE: f64 = 1.35;

/// The bands of each table, from top to bottom.
pub fn tables(sheet: &Sheet, bands: &[Band], cells: &[Vec<Span>]) -> Vec<Range<usize>> {
    let mut seeds: Vec<usize> = (0..bands.len())
        .filter(|&index| cells[index].len() > 1)
        .collect();
    seeds.sort_by_key(|&index| Reverse(cells[index].len()));
    let (mut tables, mut is_taken) = (Vec::new(), vec![false; bands.len()]);
    for seed in seeds {
        if is_taken[seed] {
            continue;
        }
        let mut grower = Grower {
            sheet,
            bands,
            cells,
            columns: cells[seed].clone(),
        };
        let is_free = |index: &usize| !is_taken[*index];
        let last = grower.follow(seed, (seed + 1..bands.len()).take_while(is_free));
        let first = grower.follow(seed, (0..seed).rev().take_while(is_free));
        is_taken[first..=last].fill(true);
        tables.push(first..last + 1);
    }
    tables.sort_by_key(|table| table.start);
    tables
}

/// Whether a band has new headings, which stand further from the rows above than from those below.
fn starts_table(sheet: &Sheet, bands: &[Band], index: usize) -> bool {
    let [above, line, row, ..] = &bands[index - 1..] else {
        return false;
    };
    let (before, after) = (
        line.core.start - above.core.end,
        row.core.start - line.core.end,
    );
    let is_bolder =
        |other: &Band| sheet.weight(&line.components()) > BOLD * sheet.weight(&other.components());
    // The title of a timetable stands in one line with the headings.
    let is_titled = || {
        let title = &line.items[0];
        title.figure.is_none()
            && title.core.length()
                > SAME_SIZE
                    * sheet
                        .text_height
                        .max(line.items[line.items.len() - 1].core.length())
            && stands_over(sheet, line, row, cells::alone(sheet, row)[0].end)
    };
    // A line that is no bolder than the one above may be the rest of its headings.
    before > after
        && (before > after + sheet.text_height || (is_bolder(row) && is_bolder(above)))
        && (heads_columns(sheet, line, row) || is_titled())
}

/// Whether a line has only headings for the values of the `row` below it. A title pays no heed to
/// their places.
pub fn heads_columns(sheet: &Sheet, line: &Band, row: &Band) -> bool {
    let name = cells::alone(sheet, row)[0];
    line.area.x0 > name.end && stands_over(sheet, line, row, name.end)
}

/// Whether a line stands tight above a `row`, and from `x` on has each word over one of its words.
/// This holds also for values that are too close to be told apart as cells.
fn stands_over(sheet: &Sheet, line: &Band, row: &Band, x: f64) -> bool {
    let words = |band: &Band| {
        let letters = band.components().into_iter().map(|id| sheet.areas[id]);
        let mut words = cover(letters.map(Span::across), SPACE * sheet.text_height);
        words.retain(|word| word.start > x);
        words
    };
    let (upper, lower) = (words(line), words(row));
    lower.len() > 1
        && row.core.start - line.core.end < WIDE_BLANK * sheet.text_height
        && line.items.iter().all(|item| item.figure.is_none())
        && share(&upper, |word| spanned(&lower, *word).len() == 1) > NEARLY_ALL
}

/// Whether each word of a band has larger text right below it, with no rule between.
pub fn are_captions(sheet: &Sheet, upper: &Band, lower: &Band) -> bool {
    let (size, values) = (
        lower.core.length(),
        lower.items.iter().filter(|item| item.figure.is_none()),
    );
    let has_value = |caption: &Item| {
        values
            .clone()
            .any(|value| overlap_x(caption.area, value.area) > 0.0)
    };
    size > CAPTIONED * upper.core.length()
        && lower.core.start - upper.core.end < TIGHT_GAP * size
        && upper.items.iter().all(has_value)
        && sheet
            .rules_within(Span::new(upper.core.end, lower.core.start))
            .next()
            .is_none()
}

struct Grower<'a> {
    sheet: &'a Sheet<'a>,
    bands: &'a [Band],
    cells: &'a [Vec<Span>],
    /// From left to right, as far as they are known.
    columns: Vec<Span>,
}

impl Grower<'_> {
    /// The last of the bands along a `way` from the `seed` that belongs to the table.
    fn follow(&mut self, seed: usize, way: impl Iterator<Item = usize>) -> usize {
        let (sheet, bands, height) = (self.sheet, self.bands, self.sheet.text_height);
        let (mut end, mut row, mut before) = (seed, seed, seed);
        for next in way {
            let is_upward = next < seed;
            let (upper, lower) = (&bands[next.min(before)], &bands[next.max(before)]);
            let between = Span::new(upper.core.end, lower.core.start);
            let (above, below) = (self.borders(upper), self.borders(lower));
            // The blank inside a tall ruled row does not count.
            let blank = below.iter().map(|rule| rule.y0).fold(between.end, f64::min)
                - above
                    .iter()
                    .map(|rule| rule.y1)
                    .fold(between.start, f64::max);
            let table = |band: &Band| sheet.tagged_row(&band.items).map(|(table, _)| table);
            let is_tagged = table(upper).zip(table(lower)).map(|(a, b)| a == b);
            let is_joined = blank <= 0.0
                || is_tagged == Some(true)
                || (self.cells[next.min(before)].len() > 1 && are_captions(sheet, upper, lower));
            // A heading stands no further from the table than its rows from one another.
            let gaps = bands[before..]
                .windows(2)
                .take(MOST_HEADER_ROWS)
                .map(|pair| pair[1].core.start - pair[0].core.end);
            let above_rows = gaps
                .reduce(f64::max)
                .filter(|_| is_upward)
                .map_or(0.0, |widest| widest + height);
            let is_near = blank
                <= (if above.is_empty() { ROW_GAP } else { TIGHT_GAP } * height).max(above_rows);
            let has_drawing = bands[next]
                .items
                .iter()
                .flat_map(|item| &item.figure)
                .any(|it| it.drawing().is_some());
            if has_drawing
                || (!is_joined && starts_table(sheet, bands, next.max(before)))
                || (!is_joined
                    && (is_tagged == Some(false) || next.abs_diff(row) > MOST_LONE_LINES))
            {
                break;
            }
            let cells = &self.cells[next];
            let is_tight = between.length() < (TIGHT_GAP * height).max(above_rows);
            // A heading above a rule is in the table only if it has a rule above it too.
            let is_ruled = |rows: Span| {
                sheet
                    .rules_within(rows)
                    .any(|rule| Span::across(rule).overlaps(cells[0]))
            };
            let is_capped = || {
                is_ruled(Span::new(
                    upper.core.start - ROW_GAP * height,
                    upper.core.start,
                ))
            };
            let is_boxed = |band: &Band| sheet.rules_through(band.core).next().is_some();
            let belongs = if let [cell] = cells[..] {
                let under = spanned(&self.columns, cell);
                // A centred heading and its short values may have been counted as two columns.
                let covered = self.columns[under.clone()]
                    .iter()
                    .copied()
                    .fold(cell, Span::union);
                let is_in_one_column =
                    under.len() <= 1 || spanned(&self.cells[seed], covered).len() <= 1;
                let is_title =
                    bands[next].core.length() > TITLE * bands[row].core.length().max(height);
                let overhang = cell.end - self.columns[self.columns.len() - 1].end;
                let is_prose =
                    under.len() > 1 && (next.abs_diff(row) > 2 || overhang > PROSE_WIDTH * height);
                // A tall row may have only its first cell. It belongs to the table if other rows follow.
                let may_be_row = is_in_one_column
                    && under.start == 0
                    && is_ruled(between)
                    && blank <= WIDE_ROW_GAP * height;
                if !is_joined && (!(is_near || may_be_row) || is_title || is_prose) {
                    break;
                }
                // A line at the table's end belongs to it only as the rest of a cell, and one at
                // its top only as a heading over its values.
                let is_part = if is_upward {
                    let is_in_frame =
                        (is_capped() || !is_ruled(between)) && is_boxed(upper) == is_boxed(lower);
                    // The last line of a title may happen to stand over a column too.
                    let ends_title = bands[..next].last().is_some_and(|title| {
                        overlap_x(title.area, upper.area) > 0.0
                            && upper.core.start - title.core.end < TIGHT_GAP * height
                    });
                    (under.start > 0 && is_in_frame)
                        || (!ends_title && heads_columns(sheet, upper, lower))
                } else {
                    let is_under_value = self.columns[1..]
                        .iter()
                        .any(|it| sheet.are_flush(it.start, cell.start));
                    is_in_one_column && !is_ruled(between) && (is_under_value || row > seed)
                };
                let is_row = !is_upward && row > seed && is_in_one_column && self.is_bare_row(next);
                end == before && (is_joined || is_row || (is_tight && is_part))
            } else {
                let dividers = |band: &Band| -> Vec<f64> {
                    self.borders(band)
                        .iter()
                        .map(|rule| rule.center().x)
                        .collect()
                };
                let (own, known) = (dividers(&bands[next]), dividers(&bands[row]));
                let fit = self.fit(cells);
                let fits = if is_joined {
                    true
                } else if !own.is_empty() && !known.is_empty() {
                    // A grid goes on after a cell that spans it, if all its borders do.
                    own.len() == known.len()
                        && next.abs_diff(row) > 1
                        && blank <= WIDE_ROW_GAP * height
                        || is_near
                } else {
                    let names_end = cells[0].end.max(self.cells[row][0].end);
                    (fit == Fit::Exact && between.length() <= WIDE_ROW_GAP * height)
                        || (fit == Fit::Loose && is_near)
                        || stands_over(sheet, upper, lower, names_end)
                };
                if !fits
                    || (is_tagged != Some(true)
                        && blank > 0.0
                        && !is_subset_either_way(sheet, &own, &known))
                {
                    break;
                }
                // Headings that stand close together may have been taken for one cell.
                let count = cells.len().max(cells::alone(sheet, &bands[next]).len());
                let is_full = count as f64 / self.columns.len() as f64 > CLEAR_MAJORITY;
                if is_full {
                    self.widen(cells);
                }
                row = next;
                let is_over_values = cells[0].start > self.columns[0].end;
                let ground = |band: &Band| sheet.ground(band.items[0].area);
                let is_on_one_band =
                    || ground(upper) != 0 && ground(upper) == ground(lower) && !is_ruled(between);
                let is_heading = end == before
                    && (is_tight || (is_over_values && is_on_one_band()))
                    && (is_over_values || !is_ruled(between) || is_capped());
                !is_upward || is_joined || is_full || is_heading
            };
            if belongs {
                end = next;
            }
            before = next;
        }
        end
    }

    /// Whether a line is a row that has only one cell: it is flush with one above, keeps the
    /// step of the rows, and is no heading of what follows.
    fn is_bare_row(&self, index: usize) -> bool {
        let (sheet, bands, cell) = (self.sheet, self.bands, self.cells[index][0]);
        let step = |below: usize| bands[below].core.end - bands[below - 1].core.end;
        let is_apart = |below: usize| step(below) > step(index) - FLUSH * sheet.text_height;
        let is_rest = |cells: &[Span]| match *cells {
            [only] => only.overlaps(cell) && spanned(&self.columns, only).len() == 1,
            _ => false,
        };
        let mut steps_above = (1..index).rev().take(MOST_HEADER_ROWS).map(step);
        self.cells[index - 1]
            .iter()
            .any(|above| sheet.are_flush(above.start, cell.start))
            && steps_above.any(|above| sheet.are_flush(above, step(index)))
            && (index + 1 == bands.len() || is_apart(index + 1) || is_rest(&self.cells[index + 1]))
    }

    /// The vertical rules through a band that lie between the table's columns.
    fn borders(&self, band: &Band) -> Vec<Rect> {
        let extent = self.columns[0].union(self.columns[self.columns.len() - 1]);
        self.sheet
            .rules_through(band.core)
            .filter(|rule| extent.contains(rule.center().x))
            .collect()
    }

    fn fit(&self, cells: &[Span]) -> Fit {
        let places: Vec<Range<usize>> = cells
            .iter()
            .map(|&cell| spanned(&self.columns, cell))
            .collect();
        let single = places.iter().filter(|place| place.len() == 1).count();
        let spanning = places.iter().filter(|place| place.len() > 1).count();
        let shared = places
            .windows(2)
            .filter(|pair| pair[0].end > pair[1].start)
            .count();
        let is_aligned = |(cell, place): (&Span, &Range<usize>)| {
            let column = self.columns[place.start];
            self.sheet.are_flush(cell.start, column.start)
                || self.sheet.are_flush(cell.end, column.end)
                || self.sheet.are_flush(cell.middle(), column.middle())
        };
        let is_sparse_row = || places[0].start == 0 && cells.iter().zip(&places).all(is_aligned);
        if single == cells.len() && shared == 0 && (single == self.columns.len() || is_sparse_row())
        {
            Fit::Exact
        } else if shared == 0 || (spanning <= single && 2 * shared <= single) {
            Fit::Loose
        } else {
            Fit::None
        }
    }

    fn widen(&mut self, cells: &[Span]) {
        for &cell in cells {
            let under = spanned(&self.columns, cell);
            match self.columns[under.clone()] {
                [] => self.columns.insert(under.start, cell),
                [column] => self.columns[under.start] = column.union(cell),
                _ => {}
            }
        }
    }
}

#[derive(PartialEq)]
enum Fit {
    /// Every column has one cell, or the first and some others have one that is aligned with them.
    Exact,
    Loose,
    None,
}

/// The rows of a boxed form each have their own dividers. Those of a table only leave some out, for
/// a wide cell.
pub fn is_subset_either_way(sheet: &Sheet, a: &[f64], b: &[f64]) -> bool {
    let is_subset = |a: &[f64], b: &[f64]| {
        a.iter()
            .all(|&x| b.iter().any(|&other| sheet.are_flush(x, other)))
    };
    is_subset(a, b) || is_subset(b, a)
}
