//! Finds the columns and the direction of each line of a plain text.

use std::collections::HashSet;

use unicode_bidi::{BidiClass, Direction, bidi_class, get_base_direction};

use super::{Field, Line, paragraphs, width, wrap};

/// The direction of a page is judged by this many of its lines.
const JUDGED_LINES: usize = 2000;

pub(crate) fn has_right_to_left(text: &str) -> bool {
    use BidiClass::{AL, AN, R, RLE, RLI, RLO};
    !text.is_ascii()
        && text
            .chars()
            .any(|c| matches!(bidi_class(c), R | AL | AN | RLE | RLI | RLO))
}

/// Whether the first letter of `text`, if it has any, is written from right to left.
pub(crate) fn starts_right_to_left(text: &str) -> Option<bool> {
    match get_base_direction(text) {
        Direction::Ltr => Some(false),
        Direction::Rtl => Some(true),
        Direction::Mixed => None,
    }
}

/// The lines of one page, wrapped, without blank lines above and below.
///
/// A line runs the way that its first letter does. One with columns runs the way that most of the
/// page does, so that its columns stand below those of its neighbours.
pub(crate) fn page_lines(page: &str, columns: usize) -> impl Iterator<Item = Line> {
    let (mut lead, mut row_widths) = (0, HashSet::new());
    for paragraph in paragraphs(page).take(JUDGED_LINES) {
        lead += match starts_right_to_left(paragraph) {
            Some(true) => 1,
            Some(false) => -1,
            None => 0,
        };
        if has_columns(paragraph) {
            row_widths.insert(width(paragraph.trim_end()));
        }
    }
    paragraphs(page).flat_map(move |paragraph| {
        let own = starts_right_to_left(paragraph);
        // The row with the longest item has only one space before its amount.
        let is_row = has_columns(paragraph)
            || (amount(paragraph).is_some() && row_widths.contains(&width(paragraph.trim_end())));
        // A frame of box-drawing characters would come apart in a mirror.
        let is_mirrored =
            !paragraph.contains(is_box_drawing) && own.filter(|_| !is_row).unwrap_or(lead > 0);
        wrap::wrap(paragraph, columns).map(move |line| {
            let mut fields = split(&line, is_row);
            for field in &mut fields {
                field.is_right_to_left = if is_row {
                    starts_right_to_left(&field.text()).unwrap_or(is_mirrored)
                } else {
                    own.unwrap_or(is_mirrored)
                };
                if is_mirrored {
                    field.column = columns.saturating_sub(field.column + field.width());
                }
            }
            fields.sort_by_key(|field| field.column);
            Line::new(fields)
        })
    })
}

fn is_box_drawing(c: char) -> bool {
    matches!(c, '\u{2500}'..='\u{257f}')
}

fn is_border(c: char) -> bool {
    c == '|' || is_box_drawing(c)
}

fn has_columns(line: &str) -> bool {
    let line = line.trim();
    line.contains("  ") || line.contains(|c| c == '\t' || is_border(c))
}

/// Where the last word of a line starts, if it is a number that follows other words.
fn amount(line: &str) -> Option<usize> {
    let (before, last) = line.trim_end().rsplit_once(' ')?;
    let is_number = last.contains(char::is_numeric) && !last.contains(char::is_alphabetic);
    (is_number && last.ends_with(char::is_numeric)).then_some(before.len() + 1)
}

/// The fields of a line. In a row they end at two spaces, at a border and before the last amount.
fn split(line: &str, is_row: bool) -> Vec<Field> {
    let mut starts = vec![0];
    if is_row {
        starts.extend(line.match_indices("  ").map(|(at, _)| at));
        for (at, border) in line.match_indices(is_border) {
            starts.extend([at, at + border.len()]);
        }
        // An amount that is already set off stays whole, with its currency or its thousands.
        if starts.iter().all(|&at| line[..at].trim().is_empty()) {
            starts.extend(amount(line));
        }
        starts.sort_unstable();
    }
    starts.push(line.len());
    let (mut fields, mut column) = (Vec::new(), 0);
    for ends in starts.windows(2) {
        let part = &line[ends[0]..ends[1]];
        let text = part.trim_matches(' ');
        if !text.is_empty() {
            let indent = part.len() - part.trim_start_matches(' ').len();
            fields.push(Field::plain(column + indent, text));
        }
        column += width(part);
    }
    fields
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The column of each field, from left to right.
    fn places(page: &str) -> Vec<Vec<usize>> {
        let columns = |line: Line| line.fields.iter().map(|field| field.column).collect();
        page_lines(page, 20).map(columns).collect()
    }

    #[test]
    fn prose_starts_at_the_side_of_its_first_letter() {
        assert_eq!(places("hello עולם\nשלום world"), [[0], [10]]);
    }

    #[test]
    fn the_amounts_of_a_page_stand_in_one_column() {
        assert_eq!(
            places("Tea     3.00\nלחם     9.50\nNoodles 8.00\n牛肉面  7.00"),
            [[0, 8]; 4]
        );
        assert_eq!(
            places("חלב     3.00\nלחם     9.50\nTea     8.00"),
            [[8, 17]; 3]
        );
        // A sentence that ends in a number is no row.
        assert_eq!(places("Tea     3.00\nCoke    2.00\nחדר 14")[2], [14]);
    }
}
