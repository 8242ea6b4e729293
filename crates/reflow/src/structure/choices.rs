//! Keeps each check box of a line with its caption, and gives each choice a line of its own.

use crate::geometry::distance;
use crate::measures::SPACE;
use crate::page::{Direction, Word};
use crate::segment::sheet::Sheet;
use crate::segment::words::TextLine;

/// Boxes go with the text on the side where the blanks are at most this share of the others.
const NEARER: f64 = 0.75;

/// The words that start a line, and those of each choice that is parted from them.
pub fn read(sheet: &Sheet, line: TextLine, direction: Direction) -> (Vec<Word>, Vec<Vec<Word>>) {
    let areas: Vec<_> = line
        .check_boxes
        .iter()
        .map(|&index| line.words[index].area)
        .collect();
    let mut words = line.read(sheet, direction);
    let boxes: Vec<usize> = (0..words.len())
        .filter(|&index| areas.contains(&words[index].area))
        .collect();
    let (Some(&first), Some(&last)) = (boxes.first(), boxes.last()) else {
        return (words, Vec::new());
    };
    let gaps = |offset: usize| -> f64 {
        let gap =
            |&index: &usize| distance(words[index + offset - 1].area, words[index + offset].area);
        boxes.iter().map(gap).sum()
    };
    let ends_in_box = last + 1 == words.len();
    let (leads, follows) = if first == 0 || ends_in_box {
        (!ends_in_box, first > 0)
    } else {
        let (before, after) = (gaps(0), gaps(1));
        let has_question = sheet.ends_in_colon(words[first - 1].components());
        (
            after < NEARER * before || (has_question && after <= before),
            before < NEARER * after,
        )
    };
    // Where it is not known which side a caption is on, both stay with the box.
    for &index in &boxes {
        words[index].is_bound |= !leads;
        if let Some(next) = words.get_mut(index + 1) {
            next.is_bound |= !follows;
        }
        // A box must stay nearer to its own caption than to that in the next column.
        if leads != follows
            && let Some(second) = words.get_mut(index + usize::from(leads))
        {
            second.space = second.space.min(SPACE * sheet.text_height);
        }
    }
    let mut later = Vec::new();
    for &index in boxes
        .iter()
        .rev()
        .filter(|_| boxes.len() > 1 && leads != follows)
    {
        let start = index + usize::from(follows);
        if (1..words.len()).contains(&start) {
            later.insert(0, words.split_off(start));
        }
    }
    (words, later)
}
