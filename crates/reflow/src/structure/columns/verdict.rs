//! Weighs the signs that the two sides of a gutter are read one after the other.

use std::ops::Range;

use kurbo::Rect;

use super::gutter::{BLOCK_GAP, Columns, beside_rules, narrowed, sides};
use super::side::Side;
use crate::geometry::Span;
use crate::page::Direction;
use crate::segment::items::{Band, Sheet};

/// Sides that are read one after the other come with the sign that shows it.
#[derive(PartialEq)]
pub enum Verdict {
    /// The sides are read together, row by row.
    Rows,
    /// They are two blocks.
    Blocks(&'static str),
    /// They are columns of the page, which go on below a blank.
    PageColumns(&'static str),
}

pub fn judge(sheet: &Sheet, bands: &[Band], found: &Columns) -> Verdict {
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
        return Verdict::Blocks("one side is a figure");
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
        return Verdict::PageColumns("they are columns of running text");
    }
    let is_out_of_step = fewest_lines >= 2
        && left
            .in_step(&right, height)
            .max(right.in_step(&left, height))
            <= 0.6;
    if is_out_of_step && blank >= 1.2 * height && (!is_tied || fewest_lines >= 6) {
        return if fewest_lines >= 6 {
            Verdict::PageColumns("their lines are not level with one another")
        } else {
            Verdict::Blocks("their lines are not level with one another")
        };
    }
    if fewest_lines >= 3
        && blank >= 1.5 * height
        && first.has_heading(sheet)
        && second.has_heading(sheet)
        && (!is_tied || (left.is_wordy(height) && right.is_wordy(height)))
    {
        return Verdict::Blocks("each has its own heading");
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
        return Verdict::Blocks("a line or their own frames part them");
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
        Verdict::Blocks("they differ in form, as two addresses do")
    } else {
        Verdict::Rows
    }
}

/// Whether the gutter lies in a grid, or a rule across it has another row of the same table on its
/// other side.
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
