//! Makes a till's line fit a printer that is narrower than the one it was written for.

use unicode_segmentation::UnicodeSegmentation;

use super::item::{Look, Run};
use crate::text;
use crate::text::typeset::Align;

/// The width of a character of Epson's usual font, and of its small one.
pub(crate) const CELL_DOTS: usize = 12;
const SMALL_CELL_DOTS: usize = 9;
/// The width of an Epson's line on the 80 mm roll.
const LINE_DOTS: usize = 576;
const TAB_DOTS: usize = 8 * CELL_DOTS;
/// Repeated, these make a rule or lead the eye to an amount.
const LEADERS: &str = ".-_=*~─━═";
/// A shortened leader keeps this many characters, which still look like a leader.
const SHORTEST_LEADER: usize = 3;

/// A letter with its marks, or a blank.
#[derive(Clone, Debug)]
pub(crate) struct Character {
    pub text: String,
    pub dots: usize,
    pub look: Look,
}

impl Character {
    pub fn is_blank(&self) -> bool {
        self.text == " "
    }
}

impl Look {
    pub fn cell_dots(&self) -> usize {
        let dots = match self.is_small {
            true => SMALL_CELL_DOTS,
            false => CELL_DOTS,
        };
        dots * self.size.wide
    }
}

pub(crate) fn width(characters: &[Character]) -> usize {
    characters.iter().map(|character| character.dots).sum()
}

/// The characters of a line, with blanks in place of its tabs and positions.
pub(crate) fn characters(runs: &[Run]) -> Vec<Character> {
    let (mut characters, mut end) = (Vec::new(), 0);
    for run in runs {
        // An Epson would print over what is there already. Here nothing is made unreadable.
        let start = run.x.unwrap_or(0).min(LINE_DOTS);
        skip_to(start, &mut end, &mut characters);
        for cluster in run.text.graphemes(true) {
            let mut text = text::clean(cluster);
            if cluster == "\t" {
                let stop = (end + 1).next_multiple_of(TAB_DOTS);
                skip_to(stop, &mut end, &mut characters);
            }
            if text.is_empty() {
                continue;
            }
            let (dots, look) = (text::width(&text) * run.look.cell_dots(), run.look);
            if text.trim().is_empty() {
                text = " ".into();
            }
            end += dots;
            characters.push(Character { text, dots, look });
        }
    }
    characters
}

fn skip_to(x: usize, end: &mut usize, characters: &mut Vec<Character>) {
    while *end < x {
        let (text, dots, look) = (" ".into(), CELL_DOTS.min(x - *end), Look::default());
        *end += dots;
        characters.push(Character { text, dots, look });
    }
}

/// One printed line, and where it stands.
pub(crate) type Fitted = (Vec<Character>, Align);

/// Gives lines of at most `room` dots, with every character of `line` but some blanks and leaders.
pub(crate) fn fit(line: &[Character], align: Align, room: usize) -> Vec<Fitted> {
    let mut lines = Vec::new();
    let epson_room = room.max(LINE_DOTS);
    // Some tills pad every row to the full width, and leave it to the printer to end the line.
    if widest_gap(line).is_some() && 2 * width(line) > 3 * epson_room {
        let mut rest = line;
        while !rest.is_empty() {
            let (row, after) = rest.split_at(count_within(rest, epson_room));
            fit_row(row, align, room, &mut lines);
            rest = after;
        }
    } else {
        fit_row(line, align, room, &mut lines);
    }
    lines
}

fn fit_row(row: &[Character], align: Align, room: usize, lines: &mut Vec<Fitted>) {
    if let Some(closed) = closed_up(row, room) {
        lines.push((closed, align));
    } else if let Some(gap) = widest_gap(row) {
        // What stood at the right, such as an amount, stays there on a line of its own.
        fit_row(&row[..gap.start], align, room, lines);
        fit_row(&row[gap.end..], Align::Right, room, lines);
    } else {
        wrap(row, align, room, lines);
    }
}

/// The row without as many blanks and leaders as it must lose, if that is enough. Those on the left
/// go first, so that columns of amounts stay in line.
fn closed_up(mut row: &[Character], room: usize) -> Option<Vec<Character>> {
    let mut excess = width(row).saturating_sub(room);
    while let [rest @ .., last] = row
        && excess > 0
        && last.is_blank()
    {
        (row, excess) = (rest, excess.saturating_sub(last.dots));
    }
    let mut kept: Vec<Character> = Vec::new();
    for character in row {
        let same = kept.iter().rev().take(SHORTEST_LEADER);
        let repeats = same.take_while(|it| it.text == character.text).count();
        let is_spare = match character.is_blank() {
            true => repeats > 0 || kept.is_empty(),
            false => repeats == SHORTEST_LEADER && LEADERS.contains(&character.text),
        };
        if excess > 0 && is_spare {
            excess = excess.saturating_sub(character.dots);
        } else {
            kept.push(character.clone());
        }
    }
    (excess == 0).then_some(kept)
}

/// The longest run of two blanks or more between other characters, and the last of equal ones.
fn widest_gap(row: &[Character]) -> Option<std::ops::Range<usize>> {
    let (mut widest, mut last_ink) = (0..0, None);
    for (at, _) in row.iter().enumerate().filter(|(_, it)| !it.is_blank()) {
        let gap = last_ink.map_or(at, |ink| ink + 1)..at;
        if gap.len() >= widest.len().max(2) {
            widest = gap;
        }
        last_ink = Some(at);
    }
    (!widest.is_empty()).then_some(widest)
}

/// Breaks between words, and inside one only if it is longer than a line.
fn wrap(mut row: &[Character], align: Align, room: usize, lines: &mut Vec<Fitted>) {
    loop {
        row = &row[row.iter().take_while(|it| it.is_blank()).count()..];
        if row.is_empty() {
            return;
        }
        let mut end = count_within(row, room);
        if end < row.len() {
            end = (1..=end).rfind(|&at| row[at].is_blank()).unwrap_or(end);
        }
        lines.push((row[..end].into(), align));
        row = &row[end..];
    }
}

/// How many of the first characters fit, and at least one.
fn count_within(row: &[Character], room: usize) -> usize {
    let mut end = 0;
    let fitting = row.iter().take_while(|character| {
        end += character.dots;
        end <= room
    });
    fitting.count().max(1)
}
