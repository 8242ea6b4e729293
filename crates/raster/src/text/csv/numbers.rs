//! Finds the columns of numbers, and lines their decimal signs up.

use super::sheet::Sheet;
use crate::text;

/// It takes a cell, and keeps with the number before it.
const FIGURE_SPACE: &str = "\u{2007}";

/// Splits a number such as `-1,234.50 kg` after its last digit.
fn digits_and_unit(value: &str) -> Option<(&str, &str)> {
    const UNIT_CELLS: usize = 5;
    let end = value.rfind(|c: char| c.is_ascii_digit())? + 1;
    let (number, unit) = value.split_at(end);
    let digits = number.trim_start_matches(|c: char| !c.is_alphanumeric());
    let is_mark = |c: char| matches!(c, '.' | ',' | '\'' | '’') || text::is_no_break_space(c);
    let is_number = digits.chars().all(|c| c.is_ascii_digit() || is_mark(c));
    (is_number && text::width(unit) <= UNIT_CELLS).then_some((number, unit))
}

/// The decimal sign that the numbers of a column use. In a number with both a point and a comma, it
/// is the later one. A lone sign before exactly three digits may separate thousands, so it is no
/// evidence.
fn decimal_sign<'a>(numbers: impl Iterator<Item = &'a str>) -> char {
    for number in numbers {
        if let Some(at) = number.rfind(['.', ','])
            && (number.len() - at != 4 || (number.contains('.') && number.contains(',')))
        {
            return char::from(number.as_bytes()[at]);
        }
    }
    '.'
}

/// Pads the numbers of `column` so that their units stand below each other when they are set flush
/// right. Tells whether it is a column of numbers.
pub(super) fn align(sheet: &mut Sheet, column: usize) -> bool {
    let body = sheet.rows[sheet.heading..].iter_mut();
    let body = body.filter(|row| row.len() > 1).map(|row| &mut row[column]);
    let mut values: Vec<&mut String> = body.filter(|value| !value.is_empty()).collect();
    let count = values.len();
    values.retain(|value| digits_and_unit(value).is_some());
    if 2 * values.len() <= count {
        return false;
    }
    let numbers = values.iter().filter_map(|value| digits_and_unit(value));
    let sign = decimal_sign(numbers.map(|(number, _)| number));
    let cells_after_units = |value: &str| {
        let (number, _) = digits_and_unit(value).unwrap_or_default();
        text::width(&value[number.rfind(sign).unwrap_or(number.len())..])
    };
    let most = values.iter().map(|value| cells_after_units(value)).max();
    for value in values {
        let missing = most.unwrap_or(0) - cells_after_units(value);
        value.push_str(&FIGURE_SPACE.repeat(missing));
    }
    true
}
