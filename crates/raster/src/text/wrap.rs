//! Breaks a line of the source where Unicode's rules allow it.

use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

use super::{breaks, width};

const TAB_COLUMNS: usize = 8;
const NO_BREAK_SPACE: &str = "\u{a0}";
/// No script needs more characters in one cluster. The rest would only pile up on it.
const LONGEST_CLUSTER: usize = 32;

/// Whether `c` means nothing on paper: a control code, a soft hyphen or a byte-order mark.
pub(super) fn is_dropped(c: char) -> bool {
    c.is_control() || matches!(c, '\u{ad}' | '\u{feff}')
}

pub(crate) fn is_no_break_space(c: char) -> bool {
    matches!(c, '\u{a0}' | '\u{2007}' | '\u{202f}')
}

/// `text` without what means nothing on paper, and with its accents composed.
pub(crate) fn clean(text: &str) -> String {
    let mut cleaned = String::new();
    for cluster in text.graphemes(true) {
        let kept = cluster.chars().filter(|&c| !is_dropped(c));
        cleaned.extend(kept.take(LONGEST_CLUSTER).nfc());
    }
    cleaned
}

/// Breaks one line of the source into lines that fit. It reads no further than it is asked to.
pub(super) fn wrap(source: &str, columns: usize) -> impl Iterator<Item = String> {
    let mut clusters = breaks::clusters(source.trim_end());
    let mut unfinished = Some(Wrapper {
        columns,
        ..Wrapper::default()
    });
    std::iter::from_fn(move || {
        let wrapper = unfinished.as_mut()?;
        let full_line =
            clusters.find_map(|(_, cluster, may_break)| wrapper.push(cluster, may_break));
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
    /// Where in `line` the last word starts.
    word_start: usize,
    /// The line continues an earlier one, so it does not start with spaces.
    is_continuation: bool,
}

impl Wrapper {
    /// Adds a cluster, and gives the line that it has made full, if any.
    fn push(&mut self, cluster: &str, may_break: bool) -> Option<String> {
        if may_break {
            self.word_start = self.line.len();
        }
        if matches!(cluster.as_bytes(), [b'!'..=b'~']) {
            return self.push_ink(cluster);
        }
        if cluster.chars().all(is_no_break_space) {
            return self.push_ink(NO_BREAK_SPACE);
        }
        let spaces = match cluster {
            "\t" => TAB_COLUMNS - self.width % TAB_COLUMNS,
            _ if cluster.chars().all(is_dropped) => 0,
            _ if cluster.chars().all(char::is_whitespace) => width(cluster),
            _ => return self.push_ink(&clean(cluster)),
        };
        if !(self.is_continuation && self.line.is_empty()) && self.width <= self.columns {
            self.line.extend(std::iter::repeat_n(' ', spaces));
            self.width += spaces;
        }
        None
    }

    fn push_ink(&mut self, cluster: &str) -> Option<String> {
        let (end, cells) = (self.line.len(), width(cluster));
        // What takes no cell never fills a line, so there must be another bound on it.
        if cells == 0 && end > self.columns * LONGEST_CLUSTER {
            return None;
        }
        self.line.push_str(cluster);
        self.width += cells;
        if self.width <= self.columns || end == 0 || cells == 0 {
            return None;
        }
        let next_line = self.line.split_off(self.last_break().unwrap_or(end));
        let next_line = next_line.trim_start_matches(NO_BREAK_SPACE).to_owned();
        self.width = width(&next_line);
        (self.is_continuation, self.word_start) = (true, 0);
        Some(std::mem::replace(&mut self.line, next_line))
    }

    /// Where the line is broken. A word that has only an indent before it is cut instead.
    fn last_break(&self) -> Option<usize> {
        let serves = |&at: &usize| {
            let (before, after) = self.line.split_at(at);
            !before.trim().is_empty() && width(after) <= self.columns
        };
        // Text that is copied from a web page may have no other spaces than no-break ones.
        let forced = || Some(self.line.rfind(NO_BREAK_SPACE)? + NO_BREAK_SPACE.len());
        Some(self.word_start)
            .filter(serves)
            .or_else(|| forced().filter(serves))
    }
}
