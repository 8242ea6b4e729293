//! Weighs the evidence that the two sides of a gutter are read one after the other.
//!
//! What ties them into rows is asked first. Without evidence either way, they stay side by side.

use std::ops::Range;

use kurbo::Rect;

use super::gutter::{BLOCK_GAP, Columns, beside_rules, narrowed, sides};
use super::side::Side;
use crate::geometry::{Span, distance, share};
use crate::measures::{CELL_PADDING, CLEAR_MAJORITY};
use crate::page::Direction;
use crate::page::source::Tag;
use crate::segment::items::Band;
use crate::segment::sheet::Sheet;
use crate::structure::cells::{self, MARKER_GAP};

/// Lengths are text heights. Words that are level and closer than this are one line.
const ONE_LINE: f64 = 1.7;
/// Without other evidence, two addresses must stand at least this far apart to be read in turn.
const ADDRESS_GAP: f64 = 6.0;
/// Text that is this many times as tall as other text is no part of the same table.
const OTHER_SIZE: f64 = 1.3;
/// A block has at least this many lines, and a column of the page this many.
const BLOCK_LINES: usize = 3;
const COLUMN_LINES: usize = 7;

/// Sides that are read one after the other come with the sign that shows it.
#[derive(PartialEq)]
pub enum Verdict {
    /// The sides are read together, row by row.
    Rows,
    /// One of them is a figure.
    Figure,
    /// They are two blocks.
    Blocks(&'static str),
    /// They are columns of the page, which go on below a blank.
    PageColumns(&'static str),
}

/// Judges the bands round the `seed`. It may find that the verdict holds for fewer of them.
pub fn judge(sheet: &Sheet, bands: &[Band], found: &mut Columns, seed: usize) -> Verdict {
    let pair = Pair::new(sheet, bands, found);
    if pair.is_in_grid() {
        return Verdict::Rows;
    }
    if pair.both(Side::has_barcode) && pair.are_drawn_in_turn(pair.rows) && !pair.is_ruled_row {
        return Verdict::Blocks("each is drawn by itself, with its own barcode");
    }
    let is_table = |side: &Side| {
        side.columns >= 2 && side.tags().all(|tag| matches!(tag, Some(Tag::Cell { .. })))
    };
    if pair.both(is_table) && !pair.is_tagged_table() {
        return Verdict::Blocks("the document's tags make two tables of them");
    }
    if pair.have_different_rules() {
        return Verdict::Blocks("each has rules of its own");
    }
    // Rows of values are a table, whatever else shares their gutter above or below them.
    let before = found.bands.clone();
    for rows in pair.rows_of_values() {
        let table = bands.partition_point(|band| band.core.end <= rows.start)
            ..bands.partition_point(|band| band.core.start < rows.end);
        if table.contains(&seed) {
            found.bands = table;
            return Verdict::Rows;
        } else if table.end <= seed {
            found.bands.start = table.end;
        } else {
            found.bands.end = found.bands.end.min(table.start);
        }
    }
    if found.bands != before {
        return Pair::new(sheet, bands, found).verdict();
    }
    match pair.first_of_repeated_blocks(bands) {
        Some(end) if end > seed => {
            found.bands.end = end;
            Verdict::Blocks("each is drawn by itself, and more like them follow")
        }
        _ => pair.verdict(),
    }
}

struct Pair<'a> {
    sheet: &'a Sheet<'a>,
    /// In the order of reading.
    first: Side<'a>,
    second: Side<'a>,
    gutter: Span,
    rows: Span,
    /// A rule across the gutter has another row of the same table on its other side.
    is_ruled_row: bool,
    /// There is such a row above or below, though it may be another table's.
    is_next_to_row: bool,
}

impl<'a> Pair<'a> {
    fn new(sheet: &'a Sheet, bands: &'a [Band], found: &Columns) -> Self {
        let (inside, gutter) = (&bands[found.bands.clone()], found.gutter);
        let mut both = sides(inside, gutter).map(|items| Side::new(sheet, items, gutter));
        if sheet.direction == Direction::RightToLeft {
            both.reverse();
        }
        let [first, second] = both;
        let is_short = [&first, &second]
            .iter()
            .any(|side| (1..BLOCK_LINES).contains(&side.lines.len()));
        let (above, below) = ruled_rows(sheet, bands, found);
        let is_under_heading = above && has_rule_above(sheet, bands, found.bands.start - 1);
        Self {
            sheet,
            first,
            second,
            gutter,
            rows: inside[0].core.union(inside[inside.len() - 1].core),
            // A rule on one side alone is not enough beside many lines: it may be the one under a
            // letterhead or above a table.
            is_ruled_row: (above && below) || ((above || below) && is_short) || is_under_heading,
            is_next_to_row: above || below,
        }
    }

    fn both(&self, test: impl Fn(&Side<'a>) -> bool) -> bool {
        test(&self.first) && test(&self.second)
    }

    /// The vertical rules in the gutter.
    fn dividers(&self) -> impl Iterator<Item = Rect> {
        let rules = self.sheet.rules.iter().filter(|rule| !rule.is_horizontal());
        rules.map(|rule| rule.area).filter(|rule| {
            self.gutter.contains(rule.center().x) && Span::down(*rule).overlaps(self.rows)
        })
    }

    /// Whether a rule that runs over both sides meets a divider, or passes between their lines.
    fn is_in_grid(&self) -> bool {
        let height = self.sheet.text_height;
        let [left, right] = [
            self.first.area.x1.min(self.second.area.x1),
            self.first.area.x0.max(self.second.area.x0),
        ];
        let rules = self.sheet.rules_within(Span::new(f64::MIN, f64::MAX));
        let across: Vec<Rect> = rules
            .filter(|rule| rule.x0 < left && right < rule.x1)
            .collect();
        let is_border = |divider: Rect| {
            across
                .iter()
                .filter(|&&rule| distance(rule, divider) < height / 2.0)
                .count()
                >= 2
        };
        let is_between_lines = |rule: &Rect| {
            self.both(|side| {
                let has_line = |test: &dyn Fn(f64) -> bool| {
                    side.items.iter().any(|item| test(item.core.middle()))
                };
                has_line(&|y| y < rule.y0) && has_line(&|y| y > rule.y1)
            })
        };
        self.dividers().any(is_border) || across.iter().any(is_between_lines)
    }

    fn end_apart(&self) -> bool {
        (self.first.area.y1 - self.second.area.y1).abs() > self.sheet.text_height
    }

    /// Whether both sides are ruled, and one ends before the other or has its rules at other heights.
    fn have_different_rules(&self) -> bool {
        let [own, others] = [&self.first, &self.second].map(|side| side.own_rules(self.gutter));
        let has_partner =
            |y: &f64, others: &[f64]| others.iter().any(|other| self.sheet.are_flush(*y, *other));
        let is_apart = |a: &[f64], b: &[f64]| share(a, |y| has_partner(y, b)) < CLEAR_MAJORITY;
        self.both(|side| side.columns >= 2)
            && own.len().min(others.len()) >= BLOCK_LINES
            && (self.end_apart() || (is_apart(&own, &others) && is_apart(&others, &own)))
    }

    /// The stretches in which value follows value on the second side, each beside some text.
    fn rows_of_values(&self) -> Vec<Span> {
        // An address has a number or two as well.
        let least = if self.both(Side::starts_with_label) {
            BLOCK_LINES
        } else {
            2
        };
        let partner = |line: &Band| {
            let near = Span::down(line.area.inset(self.sheet.text_height));
            let level = self
                .first
                .items
                .iter()
                .filter(|item| item.figure.is_none() && item.core.overlaps(near));
            let offset = |core: &Span| (core.end - line.core.end).abs();
            let nearest = level
                .map(|item| item.core)
                .min_by(|a, b| offset(a).total_cmp(&offset(b)));
            nearest.map(|core| core.union(line.core))
        };
        let lines = &self.second.lines;
        let rows: Vec<Option<Span>> = lines.iter().map(partner).collect();
        let is_value = |index: usize| rows[index].is_some() && self.second.is_value(&lines[index]);
        let (mut tables, mut values, mut start) = (Vec::new(), 0, 0);
        while start < lines.len() {
            let count = (start..lines.len())
                .take_while(|&index| is_value(index))
                .count();
            if count >= least {
                // The lines right above the values are their headings.
                let is_near = |index: &usize| {
                    lines[index + 1].core.start - lines[*index].core.end
                        < BLOCK_GAP * self.sheet.text_height
                };
                let is_heading = |index: &usize| {
                    is_near(index)
                        && (index + 1 == start
                            || cells::alone(self.sheet, &lines[*index]).len() > 2)
                };
                let top = (0..start)
                    .rev()
                    .take_while(is_heading)
                    .last()
                    .unwrap_or(start);
                let own =
                    (top..start + count).map(|index| rows[index].unwrap_or(lines[index].core));
                tables.extend(own.reduce(Span::union));
                values += count;
            }
            start += count.max(1);
        }
        // Where most lines are values, the others are their headings or are values too.
        if values > 0 && 2 * values >= lines.len() {
            vec![self.rows]
        } else {
            tables
        }
    }

    /// Whether the document draws all of one side within `rows` before any of the other.
    fn are_drawn_in_turn(&self, rows: Span) -> bool {
        let drawn = |side: &Side| {
            self.sheet.drawn(
                side.items
                    .iter()
                    .copied()
                    .filter(|item| rows.contains(item.core.middle())),
            )
        };
        let both = drawn(&self.first).zip(drawn(&self.second));
        both.is_some_and(|(first, second)| first.intersect(second).length() < 0.0)
    }

    /// The baselines at which both sides start anew, if those are most of the pauses of each.
    fn common_pauses(&self) -> Vec<f64> {
        let (own, others) = (self.first.pauses(), self.second.pauses());
        let is_common = |y: &f64| others.iter().any(|other| self.sheet.are_flush(*y, *other));
        let common: Vec<f64> = own.iter().copied().filter(is_common).collect();
        if 2 * common.len() > own.len().max(others.len()) {
            common
        } else {
            Vec::new()
        }
    }

    /// Where the first row of a sheet of labels ends. A table would start with a line of headings.
    fn first_of_repeated_blocks(&self, bands: &[Band]) -> Option<usize> {
        let pause = *self.common_pauses().first()?;
        let end = bands.partition_point(|band| band.core.end < pause - self.sheet.text_height);
        let cut = bands[end.checked_sub(1)?].core.end;
        let (above, below) = (
            Span::new(self.rows.start, cut),
            Span::new(cut, self.rows.end),
        );
        let has_lines = |side: &Side| {
            side.lines
                .iter()
                .filter(|line| above.contains(line.core.middle()))
                .count()
                >= BLOCK_LINES
        };
        (self.both(has_lines)
            && self.both(Side::stands_alone)
            && !self.is_tagged_table()
            && !self.first.is_labels()
            && self.are_drawn_in_turn(above)
            && !self.are_drawn_in_turn(above.union(below)))
        .then_some(end)
    }

    fn is_tagged_table(&self) -> bool {
        let table = |tag| match tag {
            Some(Tag::Cell { table, .. }) => Some(table),
            _ => None,
        };
        let own: Vec<u32> = self.first.tags().filter_map(table).collect();
        self.second
            .tags()
            .filter_map(table)
            .any(|other| own.contains(&other))
    }

    fn verdict(&self) -> Verdict {
        let (first, second, height) = (&self.first, &self.second, self.sheet.text_height);
        let fewest_lines = first.lines.len().min(second.lines.len());
        let is_divided = self
            .dividers()
            .any(|rule| Span::down(rule).intersect(self.rows).length() > self.rows.length() / 2.0);
        let is_close = |line: &Band| {
            second.lines.iter().any(|other| {
                self.sheet.are_flush(other.core.end, line.core.end)
                    && distance(other.area, line.area) < ONE_LINE * height
            })
        };
        let has_close_lines = !is_divided && first.lines.iter().any(is_close);
        if !has_close_lines
            && (first.is_figure(self.is_next_to_row) || second.is_figure(self.is_next_to_row))
        {
            return Verdict::Figure;
        }
        // Small pictures belong to the rows beside them, whatever the few lines above them suggest.
        if first.illustrates(second) || second.illustrates(first) {
            return Verdict::Rows;
        }
        if fewest_lines >= BLOCK_LINES && !has_close_lines && self.both(Side::starts_with_label) {
            return Verdict::Blocks("each has its own heading");
        }
        if fewest_lines < 2 || first.is_labels() || first.area.width() < MARKER_GAP * height {
            return Verdict::Rows;
        }
        let framed = [first, second]
            .into_iter()
            .filter(|side| side.own_rules(self.gutter).len() >= 2)
            .count();
        if framed == 2 && self.dividers().count() >= 2 {
            return Verdict::Blocks("each has its own frame");
        } else if second.has_own_labels() && !self.is_ruled_row && !has_close_lines {
            return Verdict::Blocks("the second has labels of its own");
        } else if self.is_tagged_table() {
            return Verdict::Rows;
        }
        let is_tied = self.is_ruled_row || has_close_lines;
        let in_turn = self.are_drawn_in_turn(self.rows);
        // The paragraphs of two columns may end level by chance, but a table is drawn cell by cell.
        let has_rows = self.common_pauses().len() >= 2
            && !has_close_lines
            && !(in_turn && self.both(Side::is_prose));
        let is_in_step = first.is_in_step(second) || second.is_in_step(first);
        if fewest_lines
            >= if is_tied || self.is_next_to_row {
                COLUMN_LINES
            } else {
                BLOCK_LINES
            }
            && !has_rows
        {
            if self.both(Side::is_prose) {
                return Verdict::PageColumns("they are columns of running text");
            } else if !is_in_step && fewest_lines >= COLUMN_LINES {
                return Verdict::PageColumns("their lines are not level with one another");
            }
        }
        let is_tagged_text = self.both(|side| side.tags().all(|tag| tag.is_some()));
        let differ_in_length = first.lines.len() != second.lines.len();
        let (own, other) = (first.sizes(), second.sizes());
        // What is level with the rows of a table, and has no frame, is more of its columns.
        let is_rest_of_table = is_in_step && !is_divided && !self.both(|side| side.columns <= 2);
        // So are values that each have a line of their own to stand on.
        let are_blanks = is_in_step
            && !is_divided
            && framed == 1
            && second.own_rules(self.gutter).len() > BLOCK_LINES;
        Verdict::Blocks(if is_tied {
            return Verdict::Rows;
        } else if self.both(Side::stands_alone)
            && !((is_rest_of_table || are_blanks) && second.columns == 1)
            && (framed == 2
                || ((framed == 1 || is_divided)
                    && (differ_in_length || (in_turn && self.both(Side::is_compact)))))
        {
            "their own lines part them"
        } else if !is_in_step && !has_rows {
            "their lines are not level with one another"
        } else if differ_in_length
            && (own.start / other.end).max(other.start / own.end) > OTHER_SIZE
        {
            "they differ in size and in length"
        } else if in_turn && is_tagged_text && differ_in_length {
            "the document's tags make no table of them"
        } else if in_turn
            && differ_in_length
            // An empty cell makes a column shorter too, but the table's other columns go on.
            && self.end_apart()
            && self.both(Side::is_compact)
            && !is_rest_of_table
            && (self.both(Side::starts_in_bold)
                || (self.both(Side::is_wordy)
                    && distance(first.area, second.area) >= ADDRESS_GAP * height))
        {
            "each is drawn by itself, and they differ in length"
        } else {
            return Verdict::Rows;
        })
    }
}

/// Whether a rule across the gutter has a row with the same gutter beyond it, above and below.
fn ruled_rows(sheet: &Sheet, bands: &[Band], found: &Columns) -> (bool, bool) {
    let Range { start, end } = found.bands;
    let padding = CELL_PADDING * sheet.text_height;
    let near = Span::new(
        bands[start].core.start - padding,
        bands[end - 1].core.end + padding,
    );
    // The further lines of a tall cell may come first.
    let is_row = |upper: usize, beyond: &mut dyn Iterator<Item = &Band>| {
        let between = Span::new(bands[upper].core.end, bands[upper + 1].core.start);
        let mut gutter = found.gutter;
        let has_both_sides = |band: &Band| {
            gutter = narrowed(sheet, &band.covered(), gutter)?;
            Some(band.area.x0 < gutter.start && band.area.x1 > gutter.end)
        };
        let has_row = beyond
            .take(BLOCK_LINES)
            .map_while(has_both_sides)
            .any(|it| it);
        has_row
            && between.length() < 2.0 * BLOCK_GAP * sheet.text_height
            && beside_rules(sheet, between.intersect(near), gutter).is_none()
    };
    let above = start > 0 && is_row(start - 1, &mut bands[..start].iter().rev());
    let below = end < bands.len() && is_row(end - 1, &mut bands[end..].iter());
    (above, below)
}

/// Whether a band has a rule right above it.
fn has_rule_above(sheet: &Sheet, bands: &[Band], index: usize) -> bool {
    let top = bands[index].core.start;
    sheet
        .rules_within(Span::new(top - BLOCK_GAP * sheet.text_height, top))
        .next()
        .is_some()
}
