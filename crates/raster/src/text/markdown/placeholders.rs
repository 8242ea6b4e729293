//! Fills `{name}` and its like in a header or a footer.
//!
//! Each placeholder passes the parser as a marker, and is filled afterwards. So a job's name cannot
//! become a heading, a link or a picture.

use crate::JobFacts;

/// Unicode noncharacters that stand for the placeholders, in their order.
const MARKERS: [char; 6] = [
    '\u{fde0}', '\u{fde1}', '\u{fde2}', '\u{fde3}', '\u{fde4}', '\u{fde5}',
];

/// Puts a marker for each placeholder. One behind a backslash stays.
pub(crate) fn mark(source: &str) -> String {
    let mut source = source.to_owned();
    for ((name, _), marker) in JobFacts::default().texts().into_iter().zip(MARKERS) {
        source = source.replace(name, &marker.to_string());
        source = source.replace(&format!("\\{marker}"), name);
    }
    source
}

/// Replaces each marker with the text of its fact.
pub(super) fn fill(text: &str, facts: &JobFacts) -> String {
    if !text.contains(MARKERS) {
        return text.into();
    }
    // Direction controls in a fact would also reorder the words around it.
    let changes_direction = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut facts = facts.clone();
    let texts = facts.texts();
    let mut filled = String::new();
    for c in text.chars() {
        match MARKERS.iter().position(|&marker| marker == c) {
            Some(index) => {
                let fact = texts[index].1.replace(char::is_control, " ");
                filled.push_str(&fact.replace(changes_direction, ""));
            }
            None => filled.push(c),
        }
    }
    filled
}
