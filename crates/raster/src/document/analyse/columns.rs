//! Tells blocks that merely stand side by side from the columns of a table.
//!
//! Parting an amount from its item is far worse than keeping two addresses beside each other, so a gutter parts its
//! sides only where something shows that they are read one after the other.

use std::ops::Range;

use hayro::kurbo::Rect;

use super::items::{Band, Item, Sheet, area_of, lines};
use crate::document::geometry::{Span, cover, gaps, median, share};
use crate::document::page::Direction;

/// The narrowest gutter, and the tallest blank inside a block, in text heights.
const LEAST_GUTTER: f64 = 0.6;
const BLOCK_GAP: f64 = 3.0;
/// So many lines without a partner may stand between two rows of a table.
const MOST_LONE_LINES: usize = 2;

/// Bands in which a gutter parts two blocks.
pub(super) struct Columns {
    pub bands: Range<usize>,
    pub gutter: Span,
}

#[derive(PartialEq)]
enum Verdict {
    /// The sides are read together, row by row.
    Rows,
    /// They are two blocks.
    Blocks,
    /// They are columns of the page, which go on below a blank.
    PageColumns,
}

/// The first place where blocks stand side by side.
pub(super) fn find(sheet: &Sheet, bands: &[Band]) -> Option<Columns> {
    let mut judged: Vec<Columns> = Vec::new();
    for (index, band) in bands.iter().enumerate() {
        judged.retain(|known| known.bands.end > index);
        let mut best: Option<Columns> = None;
        for gap in gaps(&band.covered()) {
            if gap.length() < LEAST_GUTTER * sheet.text_height
                || judged.iter().any(|known| known.gutter.overlaps(gap))
            {
                continue;
            }
            let mut found = grow(sheet, bands, index, gap, 0);
            let tables = table_rows(sheet, bands, &found);
            if let Some(table) = tables.iter().find(|table| table.contains(&index)) {
                judged.push(Columns {
                    bands: table.clone(),
                    ..found
                });
                continue;
            }
            for table in tables {
                if table.end <= index {
                    found.bands.start = table.end;
                } else {
                    found.bands.end = found.bands.end.min(table.start);
                }
            }
            match judge(sheet, bands, &found) {
                Verdict::Rows => {
                    judged.push(found);
                    continue;
                }
                Verdict::Blocks => leave_heading(bands, &mut found),
                Verdict::PageColumns => extend(sheet, bands, &mut found),
            }
            if best
                .as_ref()
                .is_none_or(|best| found.bands.len() > best.bands.len())
            {
                best = Some(found);
            }
        }
        if best.is_some() {
            return best;
        }
    }
    None
}

/// The widest part of `gutter` that is blank in `band` too, if it is still a gutter.
fn narrowed(sheet: &Sheet, band: &Band, gutter: Span) -> Option<Span> {
    let mut blanks = gaps(&band.covered());
    blanks.extend([
        Span::new(f64::MIN, band.area.x0),
        Span::new(band.area.x1, f64::MAX),
    ]);
    let widest = blanks
        .into_iter()
        .map(|blank| blank.intersect(gutter))
        .max_by(|a, b| a.length().total_cmp(&b.length()));
    widest.filter(|widest| widest.length() >= LEAST_GUTTER * sheet.text_height)
}

/// What is left of `gutter` beside the horizontal rules in `rows`, or `None` if one crosses it.
fn beside_rules(sheet: &Sheet, rows: Span, mut gutter: Span) -> Option<Span> {
    for rule in sheet
        .rules_within(rows)
        .filter(|rule| Span::across(*rule).overlaps(gutter))
        .collect::<Vec<_>>()
    {
        let (before, after) = (
            Span::new(gutter.start, rule.x0.min(gutter.end)),
            Span::new(rule.x1.max(gutter.start), gutter.end),
        );
        gutter = if before.length() > after.length() {
            before
        } else {
            after
        };
        if gutter.length() < 0.5 * sheet.text_height {
            return None;
        }
    }
    Some(gutter)
}

/// Follows a gap of one band up and down, to a tall blank, a rule across it or something that stands in it.
fn grow(sheet: &Sheet, bands: &[Band], seed: usize, gap: Span, first: usize) -> Columns {
    let step = |upper: usize, next: usize, gutter: Span| {
        let between = Span::new(bands[upper].core.end, bands[upper + 1].core.start);
        let is_ruled = sheet.rules_within(between).next().is_some();
        let is_divided = sheet
            .rules_through(between)
            .any(|rule| gutter.contains(rule.center().x));
        if between.length() > BLOCK_GAP * sheet.text_height * if is_ruled { 1.6 } else { 1.0 }
            && !is_divided
        {
            return None;
        }
        beside_rules(sheet, between, narrowed(sheet, &bands[next], gutter)?)
    };
    let mut found = Columns {
        bands: seed..seed + 1,
        gutter: gap,
    };
    while found.bands.end < bands.len()
        && let Some(gutter) = step(found.bands.end - 1, found.bands.end, found.gutter)
    {
        found = Columns {
            bands: found.bands.start..found.bands.end + 1,
            gutter,
        };
    }
    while found.bands.start > first
        && let Some(gutter) = step(found.bands.start - 1, found.bands.start - 1, found.gutter)
    {
        found = Columns {
            bands: found.bands.start - 1..found.bands.end,
            gutter,
        };
    }
    found
}

/// The stretches of bands in which short cells stand level with the other side, line after line.
///
/// Those are the rows of a table, whatever else shares their gutter above or below them.
fn table_rows(sheet: &Sheet, bands: &[Band], found: &Columns) -> Vec<Range<usize>> {
    let height = sheet.text_height;
    let [mut first, mut second] = sides(&bands[found.bands.clone()], found.gutter)
        .map(|items| Side::new(sheet, items, found.gutter));
    if sheet.direction == Direction::RightToLeft {
        std::mem::swap(&mut first, &mut second);
    }
    if first.has_heading(sheet) && second.has_heading(sheet) {
        return Vec::new();
    }
    // The further lines of a tall cell have no partner, and do not end a table.
    let mut runs: Vec<(Span, Vec<&Band>)> = Vec::new();
    let mut lone_lines = 0;
    for line in &second.rows {
        let Some(rows) = second.partner(line, &first, height) else {
            lone_lines += if sheet.cells(line).len() > 1 {
                MOST_LONE_LINES + 1
            } else {
                1
            };
            continue;
        };
        match runs.last_mut() {
            Some((all, lines))
                if lone_lines <= MOST_LONE_LINES
                    && lines
                        .last()
                        .is_some_and(|above| share_columns(sheet, above, line)) =>
            {
                *all = all.union(rows);
                lines.push(line);
            }
            _ => runs.push((rows, vec![line])),
        }
        lone_lines = 0;
    }
    let mut tables = Vec::new();
    for (rows, lines) in runs {
        let nearest: Vec<Band> = lines.iter().map(|line| first_cell(sheet, line)).collect();
        let opens_block = (is_wordy(&nearest, height) && first.stands_alone(height))
            || share_of_labels(sheet, &nearest) >= 0.6;
        let least = if lines.iter().all(|line| sheet.cells(line).len() > 2) {
            2
        } else {
            3
        };
        if lines.len() >= least && !opens_block {
            let first_band = bands.partition_point(|band| band.core.end <= rows.start);
            tables.push(first_band..bands.partition_point(|band| band.core.start < rows.end));
        }
    }
    tables
}

/// Whether most cells of two lines stand above one another.
fn share_columns(sheet: &Sheet, a: &Band, b: &Band) -> bool {
    let is_far = b.core.start - a.core.end > 8.0 * sheet.text_height;
    let (a, b) = (sheet.cells(a), sheet.cells(b));
    let is_under = |cell: &&Span| {
        a.iter()
            .any(|other| cell.intersect(*other).length() > -2.0 * sheet.text_height)
    };
    b.iter().filter(is_under).count() * 3 >= b.len() * 2 && !(is_far && a.len() != b.len())
}

/// The cell of a line that is read first.
fn first_cell(sheet: &Sheet, line: &Band) -> Band {
    let cells = sheet.cells(line);
    let cell = if sheet.direction == Direction::LeftToRight {
        cells[0]
    } else {
        cells[cells.len() - 1]
    };
    let mut items = line.items.clone();
    items.retain(|item| cell.contains(item.area.center().x));
    Band {
        area: area_of(&items),
        core: line.core,
        items,
    }
}

/// Leaves out a last line that is nearer to what follows, and so is the heading of that.
fn leave_heading(bands: &[Band], found: &mut Columns) {
    if let [.., above, last] = &bands[found.bands.clone()]
        && let Some(next) = bands.get(found.bands.end)
        && (last.area.x1 <= found.gutter.start || last.area.x0 >= found.gutter.end)
        && last.core.start - above.core.end > 1.2 * (next.core.start - last.core.end)
    {
        found.bands.end -= 1;
    }
}

/// Follows the columns of a page past the blanks at which both happen to pause.
fn extend(sheet: &Sheet, bands: &[Band], found: &mut Columns) {
    while let Some(next) = bands.get(found.bands.end) {
        let between = Span::new(bands[found.bands.end - 1].core.end, next.core.start);
        let Some(gutter) = narrowed(sheet, next, found.gutter)
            .and_then(|gutter| beside_rules(sheet, between, gutter))
        else {
            return;
        };
        let more = grow(sheet, bands, found.bands.end, gutter, found.bands.end);
        let [left, right] = sides(&bands[more.bands.clone()], more.gutter);
        let is_one_sided = left.is_empty() || right.is_empty();
        if between.length() > 3.0 * BLOCK_GAP * sheet.text_height
            || !(is_one_sided
                || (table_rows(sheet, bands, &more).is_empty()
                    && judge(sheet, bands, &more) != Verdict::Rows))
        {
            return;
        }
        *found = Columns {
            bands: found.bands.start..more.bands.end,
            gutter: more.gutter,
        };
    }
}

/// The items on the left and on the right of a gutter.
pub(super) fn sides(bands: &[Band], gutter: Span) -> [Vec<Item>; 2] {
    let items = bands.iter().flat_map(|band| &band.items).cloned();
    let (left, right) = items.partition(|item| item.area.center().x < gutter.middle());
    [left, right]
}

fn judge(sheet: &Sheet, bands: &[Band], found: &Columns) -> Verdict {
    let (height, gutter) = (sheet.text_height, found.gutter);
    let inside = &bands[found.bands.clone()];
    let rows = Span::new(inside[0].core.start, inside[inside.len() - 1].core.end);
    let [left, right] = sides(inside, gutter).map(|items| Side::new(sheet, items, gutter));
    let (first, second) = if sheet.direction == Direction::LeftToRight {
        (&left, &right)
    } else {
        (&right, &left)
    };
    let fewest_lines = left.lines.len().min(right.lines.len());
    let is_tied = is_ruled_row(sheet, bands, found, fewest_lines);

    // Words that are level and close are one line, whatever stands above or below them.
    let is_close = |line: &Band| {
        right.lines.iter().any(|other| {
            (other.core.end - line.core.end).abs() < 0.25 * height
                && other.area.x0 - line.area.x1 < 1.7 * height
        })
    };
    let is_divided = sheet
        .rules_through(rows)
        .any(|rule| gutter.contains(rule.center().x));
    let has_close_lines = !is_divided && left.lines.iter().any(is_close);
    if !has_close_lines && (left.is_figure(height, is_tied) || right.is_figure(height, is_tied)) {
        return Verdict::Blocks;
    }
    let blank = right.area.x0 - left.area.x1;
    let least_prose = if is_tied {
        8
    } else if blank < 2.0 * height {
        5
    } else {
        3
    };
    if fewest_lines >= least_prose && left.is_prose(height) && right.is_prose(height) {
        return Verdict::PageColumns;
    }
    let is_out_of_step = fewest_lines >= 2
        && left
            .in_step(&right, height)
            .max(right.in_step(&left, height))
            <= 0.6;
    if is_out_of_step && blank >= 1.2 * height && (!is_tied || fewest_lines >= 6) {
        return if fewest_lines >= 6 {
            Verdict::PageColumns
        } else {
            Verdict::Blocks
        };
    }
    if fewest_lines >= 3
        && blank >= 1.5 * height
        && first.has_heading(sheet)
        && second.has_heading(sheet)
        && (!is_tied || (left.is_wordy(height) && right.is_wordy(height)))
    {
        return Verdict::Blocks;
    }
    if is_tied || has_close_lines {
        return Verdict::Rows;
    }
    let are_wordy = left.is_wordy(height) && right.is_wordy(height);
    let is_divider = |rule: Rect| {
        gutter.contains(rule.center().x)
            && Span::down(rule).intersect(rows).length() > 0.8 * rows.length()
    };
    let opens_block = second.is_wordy(height) || second.share_of_labels(sheet) >= 0.6;
    let have_own_rules = |a: &Side, b: &Side| {
        a.has_own_rules(sheet, gutter) && a.stands_alone(height) && b.stands_alone(height)
    };
    if (are_wordy && fewest_lines >= 3 && sheet.rules_through(rows).any(is_divider))
        || (opens_block && (have_own_rules(&left, &right) || have_own_rules(&right, &left)))
    {
        return Verdict::Blocks;
    }
    let differ_in_size = fewest_lines >= 2
        && left.lines.len() != right.lines.len()
        && !(0.67..1.5).contains(&(left.text_height() / right.text_height()));
    // Labels belong to what follows them, and never to what stands before them.
    let starts_anew = second.columns >= 2 && second.share_of_labels(sheet) >= 0.6;

    let are_addresses = are_wordy
        && blank >= 6.0 * height
        && fewest_lines >= 2
        && left.lines.len() != right.lines.len()
        && second.columns == 1
        && left.is_compact(height)
        && right.is_compact(height);
    if blank >= 1.5 * height
        && first.share_of_labels(sheet) < 0.6
        && (starts_anew || are_addresses || differ_in_size)
    {
        Verdict::Blocks
    } else {
        Verdict::Rows
    }
}

/// Whether the gutter lies in a grid, or a rule across it has another row of the same table on its other side.
fn is_ruled_row(sheet: &Sheet, bands: &[Band], found: &Columns, fewest_lines: usize) -> bool {
    let is_row = |upper: usize, other: usize| {
        let between = Span::new(bands[upper].core.end, bands[upper + 1].core.start);
        let Some(gutter) = narrowed(sheet, &bands[other], found.gutter) else {
            return false;
        };
        let has_both_sides =
            bands[other].area.x0 < gutter.start && bands[other].area.x1 > gutter.end;
        has_both_sides
            && between.length() < 2.0 * BLOCK_GAP * sheet.text_height
            && beside_rules(sheet, between, gutter).is_none()
    };
    let Range { start, end } = found.bands;
    let rows = Span::new(bands[start].core.start, bands[end - 1].core.end);
    let is_capped = |rule: Rect, y: f64| {
        let near = Span::new(y - sheet.text_height, y + sheet.text_height);
        sheet
            .rules_within(near)
            .any(|cap| cap.x0 < rule.x0 - sheet.text_height && cap.x1 > rule.x1 + sheet.text_height)
    };
    let is_border = |rule: Rect| {
        found.gutter.contains(rule.center().x)
            && is_capped(rule, rule.y0)
            && is_capped(rule, rule.y1)
    };
    if sheet.rules_through(rows).any(is_border) {
        return true;
    }
    let (above, below) = (
        start > 0 && is_row(start - 1, start - 1),
        end < bands.len() && is_row(end - 1, end),
    );
    // The rule under a letterhead, and the one above a table, have many lines on their other side.
    (above && below) || ((above || below) && fewest_lines <= 2 && end - start <= 6)
}

/// What stands on one side of a gutter.
struct Side {
    area: Rect,
    /// The number of its own columns.
    columns: usize,
    /// The figures and the lines of text of the column that is next to the gutter.
    figures: Vec<Rect>,
    lines: Vec<Band>,
    /// The lines of text of all its columns together.
    rows: Vec<Band>,
}

impl Side {
    fn new(sheet: &Sheet, mut items: Vec<Item>, gutter: Span) -> Self {
        let area = area_of(&items);
        let rows = lines(
            items
                .iter()
                .filter(|item| item.figure.is_none())
                .cloned()
                .collect(),
        );
        let mut columns = cover(
            items.iter().map(|item| Span::across(item.area)),
            1.3 * sheet.text_height,
        );
        // The bullets or the numbers of a list are no column.
        if let [markers, text, ..] = columns[..]
            && markers.length() < 2.0 * sheet.text_height
            && text.start - markers.end < 3.5 * sheet.text_height
        {
            columns.splice(..2, [markers.union(text)]);
        }
        let nearest = if area.center().x < gutter.middle() {
            columns.last()
        } else {
            columns.first()
        };
        items.retain(|item| nearest.is_some_and(|column| column.contains(item.area.center().x)));
        let (figures, text): (Vec<Item>, Vec<Item>) =
            items.into_iter().partition(|item| item.figure.is_some());
        Self {
            area,
            rows,
            columns: columns.len(),
            figures: figures.iter().map(|item| item.area).collect(),
            lines: lines(text),
        }
    }

    /// It is mostly pictures, and they are not the small ones that go with the rows of a table.
    fn is_figure(&self, height: f64, is_tied: bool) -> bool {
        let pictured: f64 = self.figures.iter().map(Rect::height).sum();
        let written: f64 = self.lines.iter().map(|line| line.area.height()).sum();
        let is_large = self
            .figures
            .iter()
            .any(|figure| figure.height() > 12.0 * height);
        pictured > written && (is_large || (self.figures.len() == 1 && !is_tied))
    }

    fn text_height(&self) -> f64 {
        median(self.lines.iter().map(|line| line.core.length())).unwrap_or(1.0)
    }

    fn is_prose(&self, height: f64) -> bool {
        let widest = self
            .lines
            .iter()
            .map(|line| line.area.width())
            .fold(0.0, f64::max);
        widest >= 16.0 * height
            && share(&self.lines, |line| line.area.width() >= 0.8 * widest) >= 0.55
    }

    fn is_wordy(&self, height: f64) -> bool {
        is_wordy(&self.lines, height)
    }

    /// It says something without the other side.
    fn stands_alone(&self, height: f64) -> bool {
        self.columns >= 2 || (self.is_wordy(height) && self.lines.len() >= 2)
    }

    /// Its lines follow one another without the blanks that the rows of a table would leave.
    fn is_compact(&self, height: f64) -> bool {
        self.lines
            .windows(2)
            .all(|pair| pair[1].core.start - pair[0].core.end < 1.5 * height)
    }

    fn has_own_rules(&self, sheet: &Sheet, gutter: Span) -> bool {
        let reach = 2.0 * sheet.text_height;
        let is_own = |rule: &Rect| {
            let rule = Span::across(*rule);
            !rule.contains(gutter.middle())
                && rule.intersect(Span::across(self.area)).length() > 0.8 * self.area.width()
        };
        sheet
            .rules_within(Span::new(self.area.y0 - reach, self.area.y1 + reach))
            .filter(is_own)
            .count()
            >= 2
    }

    /// The share of its lines that have a partner on the other side.
    fn in_step(&self, other: &Self, height: f64) -> f64 {
        share(&self.rows, |line| {
            self.partner(line, other, height).is_some()
        })
    }

    /// The rows of what `line` is level with on the other side: one line, or the middle of a few.
    fn partner(&self, line: &Band, other: &Self, height: f64) -> Option<Span> {
        let is_level = |item: &Item| {
            line.items
                .iter()
                .any(|own| (own.core.end - item.core.end).abs() < 0.25 * height)
        };
        if other
            .rows
            .iter()
            .filter(|row| row.core.overlaps(line.core))
            .flat_map(|row| &row.items)
            .any(is_level)
        {
            return Some(line.core);
        }
        for (first, top) in other.lines.iter().enumerate() {
            for bottom in other.lines[first..].iter().take(6) {
                let group = top.core.union(bottom.core);
                let is_centred = (group.middle() - line.core.middle()).abs() < 0.3 * height;
                if is_centred
                    && self
                        .lines
                        .iter()
                        .filter(|own| own.core.overlaps(group))
                        .count()
                        <= 1
                {
                    return Some(group.union(line.core));
                }
            }
        }
        None
    }

    fn share_of_labels(&self, sheet: &Sheet) -> f64 {
        share_of_labels(sheet, &self.lines)
    }

    /// Its first line names the others, as "Ship to:" does.
    fn has_heading(&self, sheet: &Sheet) -> bool {
        self.lines
            .first()
            .is_some_and(|line| sheet.ends_in_colon(&line.marks()))
            && self.share_of_labels(sheet) <= 0.5
    }
}

/// Whether lines are longer than amounts and dates are.
fn is_wordy(lines: &[Band], height: f64) -> bool {
    median(lines.iter().map(|line| line.area.width())).is_some_and(|width| width >= 8.5 * height)
}

fn share_of_labels(sheet: &Sheet, lines: &[Band]) -> f64 {
    share(lines, |line| sheet.ends_in_colon(&line.marks()))
}
