//! Plain text to lines of a fixed width, for the printer's own characters and for drawn ones alike.

use unicode_normalization::UnicodeNormalization;

const TAB_COLUMNS: usize = 8;
const NO_BREAK_SPACE: char = '\u{a0}';

/// The pages of `text`, which form feeds separate, numbered from 1.
pub(crate) fn pages(text: &str) -> impl Iterator<Item = (u32, &str)> {
    (1..).zip(text.split('\x0c'))
}

/// The lines of one page, wrapped at words, without blank lines above and below.
///
/// No line holds a control character or ends in a space.
pub(crate) fn lines(page: &str, columns: usize) -> impl Iterator<Item = String> {
    let is_end = |c| matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}');
    let is_blank = |c: char| c.is_whitespace() || is_invisible(c);
    let page = page.trim_end_matches(is_blank);
    // The first line with ink keeps its indent.
    let first_ink = page.len() - page.trim_start_matches(is_blank).len();
    let page = &page[page[..first_ink].trim_end_matches(|c| !is_end(c)).len()..];
    page.split("\r\n")
        .flat_map(move |part| part.split(is_end))
        .filter(move |_| !page.is_empty())
        .flat_map(move |line| wrap(line, columns))
}

fn is_invisible(c: char) -> bool {
    c.is_control()
        || matches!(
            c,
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{fe0f}' | '\u{feff}'
        )
}

/// The character cells that `c` takes.
pub(crate) fn cells(c: char) -> usize {
    unicode_width::UnicodeWidthChar::width(c).unwrap_or(0)
}

/// Breaks one line of the source into lines that fit. It reads no further than it is asked to.
fn wrap(source: &str, columns: usize) -> impl Iterator<Item = String> {
    let mut characters = source
        .trim_end()
        .chars()
        .filter(|&c| c == '\t' || !is_invisible(c))
        .nfc();
    let mut unfinished = Some(Wrapper {
        columns,
        ..Wrapper::default()
    });
    std::iter::from_fn(move || {
        let wrapper = unfinished.as_mut()?;
        let full_line = characters.find_map(|c| wrapper.push(c));
        let line = full_line.or_else(|| Some(unfinished.take()?.line))?;
        Some(line.replace(NO_BREAK_SPACE, " ").trim_end().into())
    })
}

#[derive(Default)]
struct Wrapper {
    columns: usize,
    line: String,
    /// The cells that `line` takes.
    width: usize,
    /// The line continues an earlier one, so it does not start with spaces.
    is_continuation: bool,
}

impl Wrapper {
    /// Adds a character, and gives the line that it has made full, if any.
    fn push(&mut self, c: char) -> Option<String> {
        if c.is_whitespace() && c != NO_BREAK_SPACE {
            let spaces = if c == '\t' {
                TAB_COLUMNS - self.width % TAB_COLUMNS
            } else {
                1
            };
            if !(self.is_continuation && self.line.is_empty()) && self.width <= self.columns {
                self.line.extend(std::iter::repeat_n(' ', spaces));
                self.width += spaces;
            }
            return None;
        }
        if self.width + cells(c) <= self.columns || self.line.is_empty() {
            self.line.push(c);
            self.width += cells(c);
            return None;
        }
        let mut next_line = self.line.split_off(self.break_at());
        next_line.push(c);
        self.width = next_line.chars().map(cells).sum();
        self.is_continuation = true;
        Some(std::mem::replace(&mut self.line, next_line))
    }

    /// Where the last word starts. A word that has only an indent before it is cut instead.
    fn break_at(&self) -> usize {
        match self.line.rfind(' ') {
            Some(space) if !self.line[..space].trim().is_empty() => space + 1,
            _ => self.line.len(),
        }
    }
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
        let alphabet = ['a', 'b', 'é', '漢', ' ', ' ', '\t', '\n', '\x1b'];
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
