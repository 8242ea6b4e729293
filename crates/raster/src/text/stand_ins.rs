//! Typewriter characters for typographic ones.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::text::Typewriter;

/// What says the same as `c` in ASCII.
fn equal(c: char) -> Option<&'static str> {
    Some(match c {
        '‘' | '’' | '‚' | '′' | 'ʼ' => "'",
        '“' | '”' | '„' | '″' => "\"",
        '‐' | '‑' | '‒' | '–' | '−' | '\u{ad}' => "-",
        '—' | '―' => "--",
        '•' | '◦' | '▪' | '‣' | '●' | '·' => "*",
        '…' => "...",
        '×' => "x",
        '⁄' => "/",
        'ﬀ' => "ff",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        'ﬃ' => "ffi",
        'ﬄ' => "ffl",
        '©' => "(C)",
        '®' => "(R)",
        '™' => "(TM)",
        _ => return None,
    })
}

/// What comes near to `c`, for a printer on which it cannot be drawn.
fn near(c: char) -> String {
    match c {
        '€' => "EUR".into(),
        '£' => "GBP".into(),
        'ß' => "ss".into(),
        'µ' | 'μ' => "u".into(),
        '°' => "deg".into(),
        '±' => "+/-".into(),
        '«' | '»' => "\"".into(),
        _ => c.nfd().filter(|&c| !is_combining_mark(c)).collect(),
    }
}

/// `text` with an equal for each character that the printer lacks, where there is one.
pub(crate) fn with_equals(text: &str, typewriter: &Typewriter) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match equal(c).filter(|_| !typewriter.has(c)) {
            Some(equal) => out.push_str(equal),
            None => out.push(c),
        }
    }
    out
}

/// `text` in nothing but the printer's characters, with a question mark where none comes near.
pub(crate) fn approximated(text: &str, typewriter: &Typewriter) -> String {
    let mut out = String::new();
    for c in text.chars() {
        if c == '\n' || typewriter.has(c) {
            out.push(c);
        } else {
            let near = Some(near(c)).filter(|near| near.chars().all(|c| typewriter.has(c)));
            out.push_str(near.as_deref().unwrap_or("?"));
        }
    }
    out
}
