//! Joins the rows that a text filter has cut lines into.
//!
//! The filter starts a new row whenever one is full, and leaves no mark. A line that just fills a
//! row therefore looks like the start of a longer one. The characters at such a seam, and the rest
//! of the text, must tell which it is.

use std::collections::{HashMap, HashSet};

pub(super) const PAGE_BREAK: char = '\x0c';

pub(super) struct Joined {
    pub text: String,
    /// Some seam could have been read the other way.
    pub is_guess: bool,
}

/// What lies between a full row and the next one.
#[derive(Clone, Copy, PartialEq)]
enum Seam {
    /// The line goes on.
    Wrap,
    LineEnd,
    Unclear,
}

/// Joins `rows` of at most `width` characters, for a printer whose lines hold `columns`.
pub(super) fn join(rows: &[Vec<char>], width: usize, columns: usize) -> Joined {
    let habits = Habits::of(rows, width);
    let mut seams = HashMap::new();
    for (at, pair) in rows.windows(2).enumerate() {
        if pair[0].len() == width && has_text(&pair[1]) {
            seams.insert(at, habits.judge(&pair[0], &pair[1]));
        }
    }
    // A text that was written for this very width has more line ends than wraps after its full rows.
    let is_full = |row: &&Vec<char>| row.len() == width && !row.ends_with(&[' ']);
    let mut line_ends = rows.iter().filter(is_full).count();
    let mut wraps = 0;
    for (&at, &seam) in &seams {
        wraps += usize::from(seam == Seam::Wrap);
        line_ends -= usize::from(seam != Seam::LineEnd && is_full(&&rows[at]));
    }
    // One line may fill a row exactly by chance, so one line end is discounted.
    let is_wider = wraps + 1 >= line_ends && !habits.fills_every_row;
    let rule_length = rule_length(rows, width);

    let (mut text, mut is_guess) = (String::new(), false);
    let (mut at, mut line_length) = (0, 0);
    while let Some(row) = rows.get(at) {
        text.extend(row);
        line_length += row.len();
        let is_open = row.len() == width && row.ends_with(&[' ']) && !habits.fills_every_row;
        let goes_on = match (seams.get(&at), &rows[at + 1..]) {
            (Some(_), [next, ..])
                if next.len() < width && Some(line_length + next.len()) == rule_length =>
            {
                true
            }
            (Some(_), _) if is_open => true,
            (Some(&seam), _) => {
                is_guess = true;
                let may_go_on = is_wider && Some(line_length) != rule_length;
                seam == Seam::Wrap || (seam == Seam::Unclear && may_go_on)
            }
            // A row of nothing but spaces is blank. It is a gap inside the line, or its padding.
            (None, [blank, after @ ..]) if is_open && blank.is_empty() => {
                at += 1;
                line_length += width;
                text.extend(std::iter::repeat_n(' ', width));
                let fits = |next: &Vec<char>| has_text(next) && line_length + next.len() <= columns;
                after.first().is_some_and(fits)
            }
            (None, _) => false,
        };
        if !goes_on {
            text.truncate(text.trim_end_matches(' ').len());
            text.push('\n');
            line_length = 0;
        }
        at += 1;
    }
    Joined { text, is_guess }
}

/// What the rows that surely start a line tell of a text.
struct Habits {
    start_shapes: HashSet<String>,
    starts_in_lower_case: bool,
    fills_every_row: bool,
    /// Its writer has wrapped it at words, for rows of this very width.
    is_wrapped_to_fit: bool,
}

impl Habits {
    fn of(rows: &[Vec<char>], width: usize) -> Self {
        let mut habits = Self {
            start_shapes: HashSet::new(),
            starts_in_lower_case: false,
            fills_every_row: rows.iter().filter(|row| has_text(row)).count() >= 3,
            is_wrapped_to_fit: false,
        };
        // The whole lines after which the next word would not have fitted.
        let mut filled_lines = 0;
        for (at, row) in rows.iter().enumerate().filter(|(_, row)| has_text(row)) {
            habits.fills_every_row &= row.len() == width;
            if at == 0 || rows[at - 1].len() < width {
                habits.start_shapes.extend(start_shape(row));
                habits.starts_in_lower_case |= row[0].is_lowercase();
                let next = rows.get(at + 1).map_or(&[][..], Vec::as_slice);
                let word = next.iter().take_while(|&&c| c != ' ').count();
                filled_lines += usize::from(row.len() < width && row.len() + 1 + word > width);
            }
        }
        let full_rows = rows.iter().filter(|row| row.len() == width).count();
        habits.is_wrapped_to_fit = filled_lines >= 3 && filled_lines > full_rows;
        habits
    }

    fn judge(&self, row: &[char], next: &[char]) -> Seam {
        let (last, first) = (row[row.len() - 1], next[0]);
        let continues_rule = is_rule(row) && is_rule(next) && first == last;
        if (last == ' ' || continues_rule) && !self.fills_every_row {
            Seam::Wrap
        } else if self.is_wrapped_to_fit || self.starts_as_usual(next) || are_unrelated(row, next) {
            Seam::LineEnd
        } else if ".,;:)%".contains(first)
            || (last.is_alphabetic() && first.is_lowercase() && !self.starts_in_lower_case)
        {
            Seam::Wrap
        } else {
            Seam::Unclear
        }
    }

    fn starts_as_usual(&self, row: &[char]) -> bool {
        start_shape(row).is_some_and(|shape| self.start_shapes.contains(&shape))
    }
}

/// Whether hardly anybody would write `next` right after `row`.
fn are_unrelated(row: &[char], next: &[char]) -> bool {
    let (last, first) = (row[row.len() - 1], next[0]);
    let borders_rule = first != last && (is_rule(row) || (is_rule(next) && next.len() >= 4));
    let starts_sentence = first.is_uppercase() && next.get(1).is_some_and(|c| c.is_lowercase());
    let breaks_word = (".!?".contains(last) && first.is_uppercase())
        || (starts_sentence && ends_word(last))
        || (last.is_lowercase() && (first.is_uppercase() || first.is_numeric()));
    let starts_item = matches!(next, ['-' | '*', ' ', ..]) && first != last;
    borders_rule || breaks_word || starts_item || (ends_in_price(row) && first != ' ')
}

/// The length of the first rule that fills a row. The other lines of a receipt are as long.
fn rule_length(rows: &[Vec<char>], width: usize) -> Option<usize> {
    let first = rows
        .iter()
        .position(|row| row.len() == width && is_rule(row))?;
    let mut length = 0;
    for row in &rows[first..] {
        if length % width != 0 || !has_text(row) || !is_rule(row) || row[0] != rows[first][0] {
            break;
        }
        length += row.len();
    }
    Some(length)
}

fn has_text(row: &[char]) -> bool {
    !matches!(row, [] | [PAGE_BREAK])
}

/// Whether a row is a run of one sign, such as dashes.
fn is_rule(row: &[char]) -> bool {
    !row[0].is_alphanumeric() && row.iter().all(|&c| c == row[0])
}

/// Whether a row ends in a column of its own that holds a number with two decimals.
fn ends_in_price(row: &[char]) -> bool {
    let Some(space) = row.iter().rposition(|&c| c == ' ') else {
        return false;
    };
    let has_decimals = matches!(row, [.., '0'..='9', '.' | ',', '0'..='9', '0'..='9']);
    has_decimals && row[..space].ends_with(&[' '])
}

/// Whether no capital follows `c` inside a word.
fn ends_word(c: char) -> bool {
    c.is_alphanumeric() || ".,:;!?)%".contains(c)
}

/// The pattern of a row's first word and of the character after it, such as `99:99 a`, if that word
/// is a number or a bullet.
fn start_shape(row: &[char]) -> Option<String> {
    let word_end = row.iter().position(|&c| c == ' ')?;
    let (word, start) = (&row[..word_end], row.get(..word_end + 2)?);
    let is_marker = word.iter().any(|c| c.is_numeric()) || matches!(word, ['-' | '*' | '#' | '>']);
    let shape = |c: &char| match c {
        _ if c.is_numeric() => '9',
        _ if c.is_alphabetic() => 'a',
        _ => *c,
    };
    is_marker.then(|| start.iter().map(shape).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What comes back of `text` after a filter has cut it into rows of `width`.
    fn round_trip(text: &str, width: usize) -> Joined {
        let mut rows = Vec::new();
        for line in text.lines() {
            let line: Vec<char> = line.chars().collect();
            rows.extend(line.is_empty().then(Vec::new));
            for row in line.chunks(width) {
                let has_ink = row.iter().any(|&c| c != ' ');
                rows.push(if has_ink { row.into() } else { Vec::new() });
            }
        }
        join(&rows, width, 48)
    }

    fn trimmed(text: &str) -> Vec<&str> {
        text.lines().map(str::trim_end).collect()
    }

    #[test]
    fn a_long_line_is_joined_and_one_that_just_fills_its_row_is_not() {
        for text in [
            "Paid the supplier today 1250.00 EUR",
            "Shift note\nÖldruck geprüft, Überlauf frei\n\nDone",
            "Please check the second pump\nThe valve drips",
            "Please check the second pump\n4 valves drip",
            "Order\nTea                     2.50\n2 x Soup                9.00",
            "Please check the second pump\nPaid the supplier today 125000 EUR",
            "A second dotline on the same\nfolder refuses to start and\nsays so, as the first one\nholds a lock on the folder\nwhile it runs, which ends\nwith it.",
            "1 x Soup\n2 x Fish and chips, table 12\n3 x Tea",
            "- eggs\n- flour, the fine kind, 2 KG\n- milk",
            "Thanks                                          \nBye",
        ] {
            assert_eq!(trimmed(&round_trip(text, 28).text), trimmed(text));
        }
        assert!(round_trip("Paid the supplier today 1250.00 EUR", 28).is_guess);
        assert!(!round_trip("Short\nlines", 28).is_guess);
    }

    #[test]
    fn receipts_and_logs_of_any_width_come_back_as_they_were() {
        let mut random = fastrand::Rng::with_seed(12);
        let items = ["Tea", "Rye loaf", "2 x Soup", "OAT MILK 1 L", "eggs"];
        for round in 0..2000 {
            let (width, columns) = ([28, 18][round % 2], random.usize(24..=48));
            let rule = "-".repeat(columns) + "\n";
            let mut receipt = format!("CORNER SHOP\n{rule}");
            let mut log = String::new();
            for minute in 0..random.usize(3..9) {
                let item = items[random.usize(..items.len())];
                let price = format!("{}.{:02}", random.u32(..2000), random.u32(..100));
                receipt += &format!("{item}{price:>0$}\n", columns - item.len());
                let digits: String = (9..columns).map(|_| random.digit(10)).collect();
                log += &format!("12:{minute:02} id {digits}\n");
            }
            receipt += &format!("{rule}Thank you\n");
            assert_eq!(round_trip(&receipt, width).text, receipt, "{width}");
            // Where two rows are just full, nothing says that they were one line.
            let joined = round_trip(&log, width);
            if columns == 2 * width {
                assert!(joined.is_guess && joined.text.lines().all(|line| line.len() == width));
            } else {
                assert_eq!(joined.text, log, "{width}");
            }
        }
    }

    #[test]
    fn any_text_keeps_its_characters_and_one_that_changes_its_words_is_a_guess() {
        let mut random = fastrand::Rng::with_seed(13);
        let alphabet: Vec<char> = "aabbcdAB12é.-   \n".chars().collect();
        for _ in 0..2000 {
            let text: String = (0..80)
                .map(|_| alphabet[random.usize(..alphabet.len())])
                .collect();
            let joined = round_trip(&text, 18);
            let words = |text: &str| Vec::from_iter(text.split_whitespace().map(String::from));
            assert_eq!(words(&joined.text).concat(), words(&text).concat());
            assert!(
                joined.is_guess || words(&joined.text) == words(&text),
                "{text}"
            );
        }
    }
}
