//! Text to lines of a fixed width, for the printer's own characters and for drawn ones alike.

mod breaks;
pub(crate) mod commands;
pub(crate) mod csv;
mod fields;
mod grid;
mod line;
pub(crate) mod markdown;
pub(crate) mod plain;
pub(crate) mod stand_ins;
mod table;
pub(crate) mod transcribe;
pub(crate) mod typeset;
mod typewriter;
mod wrap;

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

pub(crate) use fields::{has_right_to_left, page_lines, starts_right_to_left};
pub(crate) use line::{Field, Line, Size, Span, Style};
pub(crate) use typewriter::{Typed, Typewriter};
pub(crate) use wrap::{clean, is_no_break_space};

/// The most cells of one cluster, which is a letter with its marks, a syllable or an emoji.
const WIDEST_CLUSTER: usize = 4;

/// The pages of `text`, which form feeds separate, numbered from 1.
pub(crate) fn pages(text: &str) -> impl Iterator<Item = (u32, &str)> {
    (1..).zip(text.split('\x0c'))
}

/// The lines of one page, wrapped at words, without blank lines above and below.
///
/// No line holds an invisible character or ends in a space.
pub(crate) fn lines(page: &str, columns: usize) -> impl Iterator<Item = String> {
    paragraphs(page)
        .flat_map(move |paragraph| wrap::wrap(paragraph, columns))
        .map(|line| line.replace(is_formatting, "").trim_end().into())
}

/// The lines of a page as they were written, without blank lines above and below.
fn paragraphs(page: &str) -> impl Iterator<Item = &str> {
    let is_end = |c| matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}');
    let is_blank = |c: char| c.is_whitespace() || wrap::is_dropped(c) || is_formatting(c);
    let last_ink = page.trim_end_matches(is_blank).len();
    // The first line with ink keeps its indent, and the last one its variation selector.
    let first_ink = last_ink - page[..last_ink].trim_start_matches(is_blank).len();
    let start = page[..first_ink].trim_end_matches(|c| !is_end(c)).len();
    let end = page.len() - page[last_ink..].trim_start_matches(is_formatting).len();
    page[start..end]
        .split("\r\n")
        .flat_map(move |part| part.split(is_end))
        .filter(move |_| last_ink > 0)
}

/// Whether `c` has no ink, and only steers the shapes, the order or the breaks of its neighbours.
pub(crate) fn is_formatting(c: char) -> bool {
    matches!(
        c,
        '\u{61c}'
            | '\u{200b}'..='\u{200f}'
            | '\u{202a}'..='\u{202e}'
            | '\u{2060}'..='\u{2069}'
            | '\u{fe00}'..='\u{fe0f}'
            | '\u{e0020}'..='\u{e01ef}'
    )
}

/// The character cells that `c` takes.
pub(crate) fn cells(c: char) -> usize {
    c.width().unwrap_or(0)
}

/// The character cells that `text` takes.
pub(crate) fn width(text: &str) -> usize {
    if text.is_ascii() {
        return text.len();
    }
    text.graphemes(true)
        .map(|cluster| cluster.width().min(WIDEST_CLUSTER))
        .sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wrapped(text: &str, columns: usize) -> Vec<String> {
        lines(text, columns).collect()
    }

    #[test]
    fn wraps_at_words_and_breaks_only_words_longer_than_a_line() {
        assert_eq!(
            wrapped("one two three four", 9),
            ["one two", "three", "four"]
        );
        assert_eq!(wrapped("12345678 9", 8), ["12345678", "9"]);
        assert_eq!(wrapped("  abcdefghijkl", 8), ["  abcdef", "ghijkl"]);
    }

    #[test]
    fn lines_break_by_the_rules_of_unicode() {
        // No line starts with a full stop, and no syllable is cut.
        assert_eq!(wrapped("今天天气。很好", 8), ["今天天", "气。很好"]);
        assert_eq!(wrapped("น้ำแข็งที่นั่ง", 6), ["น้ำแข็งที่", "นั่ง"]);
        assert_eq!(wrapped("well-known -5.25", 9), ["well-", "known", "-5.25"]);
        assert_eq!(wrapped("abcde\u{200b}fghij", 8), ["abcde", "fghij"]);
    }

    #[test]
    fn a_no_break_space_is_a_space_at_which_no_line_ends() {
        for space in ['\u{a0}', '\u{2007}', '\u{202f}'] {
            let text = format!("pay 12{space}kr");
            assert_eq!(wrapped(&text, 8), ["pay", "12 kr"]);
            let text = "one two three four".replace(' ', &space.to_string());
            assert_eq!(wrapped(&text, 7), ["one two", "three", "four"]);
        }
    }

    #[test]
    fn any_line_end_counts_once_and_outer_blank_lines_go() {
        assert_eq!(
            wrapped("\n \r\n a\r\nb\rc\n\nd\n\n", 8),
            [" a", "b", "c", "", "d"]
        );
        assert!(wrapped(" \r\n\t\x1a", 8).is_empty());
    }

    #[test]
    fn tabs_expand_controls_vanish_and_accents_compose() {
        assert_eq!(wrapped("a\tb\x1b@\x04e\u{301}", 24), ["a       b@é"]);
    }

    #[test]
    fn no_character_is_lost_and_no_line_is_too_long() {
        let mut random = fastrand::Rng::with_seed(1);
        let alphabet = ['a', 'b', 'é', '漢', '。', '-', ' ', ' ', '\t', '\n', '\x1b'];
        for _ in 0..500 {
            let text: String = (0..random.usize(..80))
                .map(|_| alphabet[random.usize(..alphabet.len())])
                .collect();
            let columns = random.usize(8..30);
            let lines = wrapped(&text, columns);
            let ink = |text: &str| {
                text.chars()
                    .filter(|c| c.is_alphabetic())
                    .collect::<String>()
            };
            assert_eq!(ink(&lines.concat()), ink(&text));
            assert!(
                lines
                    .iter()
                    .all(|line| line.chars().map(cells).sum::<usize>() <= columns),
                "{lines:?}"
            );
        }
    }
}
