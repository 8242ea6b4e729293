//! Takes a field apart into the pieces that are shaped at once, from left to right.

use std::ops::Range;

use unicode_bidi::{Level, ParagraphBidiInfo};
use unicode_script::{Script, UnicodeScript};
use unicode_segmentation::UnicodeSegmentation;

use crate::text;
use crate::text::{Field, Style};

pub(super) struct Piece {
    /// In reading order.
    pub text: String,
    pub style: Style,
    pub is_right_to_left: bool,
    /// The script, if the piece is a word whose letters join or stack and so have no cells of their
    /// own. Any other piece is one cluster.
    pub script: Option<Script>,
}

pub(super) fn pieces(field: &Field) -> Vec<Piece> {
    let text = field.text();
    let mut styles = Vec::new();
    for span in &field.spans {
        styles.extend(std::iter::repeat_n(span.style, span.text.len()));
    }
    let mut pieces: Vec<Piece> = Vec::new();
    for (run, is_right_to_left) in runs(&text, field.is_right_to_left) {
        let first = pieces.len();
        for (at, cluster) in text[run.clone()].grapheme_indices(true) {
            let (style, script) = (styles[run.start + at], flowing_script(cluster));
            match pieces[first..].last_mut() {
                Some(word) if script.is_some() && (word.script, word.style) == (script, style) => {
                    word.text.push_str(cluster);
                }
                _ if cluster.chars().all(text::is_formatting) => {}
                _ => pieces.push(Piece {
                    text: cluster.into(),
                    style,
                    is_right_to_left,
                    script,
                }),
            }
        }
        if is_right_to_left {
            pieces[first..].reverse();
        }
    }
    pieces
}

/// The runs of one direction from left to right, and whether each is read from the right.
fn runs(text: &str, is_right_to_left: bool) -> Vec<(Range<usize>, bool)> {
    if !text::has_right_to_left(text) {
        return vec![(0..text.len(), false)];
    }
    let level = if is_right_to_left {
        Level::rtl()
    } else {
        Level::ltr()
    };
    let (levels, runs) = ParagraphBidiInfo::new(text, Some(level)).visual_runs(0..text.len());
    let directed = |run: Range<usize>| (run.clone(), levels[run.start].is_rtl());
    runs.into_iter().map(directed).collect()
}

/// The script of a cluster, unless it is one that typewriters set in cells.
fn flowing_script(cluster: &str) -> Option<Script> {
    use Script::*;
    const TATWEEL: char = '\u{640}';
    match cluster.chars().next().filter(|c| !c.is_ascii())? {
        TATWEEL => Some(Arabic),
        c => match c.script() {
            Common | Inherited | Unknown | Latin | Greek | Cyrillic | Braille => None,
            Han | Hiragana | Katakana | Hangul | Bopomofo | Yi => None,
            script => Some(script),
        },
    }
}
