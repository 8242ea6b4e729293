//! Rewrites the places of a source at which the web's Markdown would lose some of a ticket's text.

use std::collections::{HashMap, HashSet};

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use super::html;
use super::html::{Element, Piece};

/// A Unicode noncharacter that never prints. It keeps the parser from seeing markup.
const GUARD: &str = "\u{fdd0}";
/// A prefix that makes a line a block of its own. It is a heading's, because only a heading is a
/// separate block whatever stands above and below it.
const OWN_LINE: &str = "###### \u{fdd0}";

pub(super) fn parser(source: &str) -> Parser<'_> {
    let options =
        Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH | Options::ENABLE_TASKLISTS;
    Parser::new_ext(source, options)
}

pub(super) fn prepare(source: &str) -> String {
    let source = source.replace("\r\n", "\n").replace('\r', "\n");
    let mut source = source.replace('\0', "");
    // Each step can bring out text that the next has to look at.
    for (sign, step) in [
        ("~~~", tildes_around_words as fn(&str) -> Insertions),
        ("<", leading_tags),
        ("]:", unused_definitions),
        ("|", surplus_cells),
        ("<", unpaired_tags),
    ] {
        if source.contains(sign) {
            source = with(&source, step(&source));
        }
    }
    source
}

/// The first comment of the form `[//]: # (text)`.
pub(super) fn comment(source: &str) -> Option<String> {
    if !source.contains("[//]:") {
        return None;
    }
    let parser = parser(source);
    let definition = parser.reference_definitions().get("//")?;
    let written = &source[definition.span.clone()];
    Some(as_written(written))
}

/// A part of the prepared source, as it was written.
pub(super) fn as_written(text: &str) -> String {
    text.replace(OWN_LINE, "").replace(GUARD, "")
}

/// Whether a heading is really an ordinary line.
pub(super) fn is_own_line(heading: &str) -> bool {
    heading.trim_start().starts_with(OWN_LINE)
}

/// Texts, and the offsets at which they go into the source.
type Insertions = Vec<(usize, &'static str)>;

fn with(source: &str, mut insertions: Insertions) -> String {
    insertions.sort_by_key(|&(at, _)| at);
    let (mut result, mut done) = (String::new(), 0);
    for (at, text) in insertions {
        result.push_str(&source[done..at]);
        result.push_str(text);
        done = at;
    }
    result + &source[done..]
}

/// Each line without the markers of its lists and quotations, and the offset of that rest.
fn line_contents(source: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut start = 0;
    source.split('\n').map(move |line| {
        let mut rest = line.trim_start_matches([' ', '\t', '>']);
        while let Some(marker) = marker(rest).filter(|m| rest[m.len()..].starts_with([' ', '\t'])) {
            rest = rest[marker.len()..].trim_start_matches([' ', '\t', '>']);
        }
        let at = start + line.len() - rest.len();
        start += line.len() + 1;
        (at, rest.trim_end())
    })
}

fn make_own_line(at: usize, line: &str, insertions: &mut Insertions) {
    insertions.push((at, OWN_LINE));
    // The parser drops `#` signs at the end of a heading.
    if line.ends_with('#') {
        insertions.push((at + line.len(), GUARD));
    }
}

/// `~~~ NO NUTS ~~~` would open a block of code, with those words as the name of its language.
fn tildes_around_words(source: &str) -> Insertions {
    let mut insertions = Vec::new();
    for (at, line) in line_contents(source) {
        if line.starts_with("~~~") && line.trim_start_matches('~').contains('~') {
            insertions.push((at, GUARD));
        }
    }
    insertions
}

/// A tag at the start of a line would turn Markdown off until the next blank line.
fn leading_tags(source: &str) -> Insertions {
    let mut insertions = Vec::new();
    for (at, line) in line_contents(source).filter(|(_, line)| line.starts_with('<')) {
        // A comment or a tag that goes on in the next line is left to the parser.
        let Some(first) = html::tags(line).next() else {
            continue;
        };
        match html::tag(&line[first]) {
            None
            | Some(
                Piece::Rule | Piece::Start(Element::Division(_)) | Piece::End(Element::Division(_)),
            ) if !line.contains("<!--") || line.rfind("<!--") < line.rfind("-->") => {
                make_own_line(at, line, &mut insertions);
            }
            _ => insertions.push((at, GUARD)),
        }
    }
    insertions
}

/// `[Note]: allergic` defines a link, and would vanish although no link uses it.
fn unused_definitions(source: &str) -> Insertions {
    let mut is_printed = vec![false; source.len()];
    let mut labels = HashSet::new();
    let starts: HashSet<usize> = line_contents(source).map(|(at, _)| at).collect();
    let mut events = parser(source).into_offset_iter();
    for (event, place) in events.by_ref() {
        match event {
            Event::Start(Tag::Link { id, .. } | Tag::Image { id, .. }) => {
                is_printed[place.start] = true;
                // If a `[Note]: text` line is repeated below a line of text, the parser takes the
                // repeat for a link to the first. That does not count as a use.
                let is_note = starts.contains(&place.start) && source[place.end..].starts_with(':');
                if !is_note || source[place] != format!("[{id}]") {
                    labels.insert(id.to_string());
                }
            }
            Event::Start(_) | Event::End(_) => {}
            _ => is_printed[place].fill(true),
        }
    }
    let mut is_used = vec![false; source.len()];
    for label in &labels {
        if let Some(definition) = events.reference_definitions().get(label) {
            is_used[definition.span.clone()].fill(true);
        }
    }
    let mut insertions = Vec::new();
    for (at, line) in line_contents(source) {
        // `[//]: # (text)` is the customary way to write a comment.
        if !line.starts_with('[') || is_used[at] || line.starts_with("[//]:") {
            continue;
        }
        if !is_printed[at] {
            make_own_line(at, line, &mut insertions);
            insertions.push((at, "\\"));
        } else if line
            .split_once(']')
            .is_some_and(|(_, rest)| rest.starts_with(':'))
        {
            // This is text now, but could become a definition once the lines above are rewritten.
            insertions.push((at, GUARD));
        }
    }
    insertions
}

/// The cells that a row has beyond its header's would be dropped. They join the last one instead.
fn surplus_cells(source: &str) -> Insertions {
    let (mut insertions, mut cell_end) = (Vec::new(), 0);
    for (event, place) in parser(source).into_offset_iter() {
        match event {
            Event::End(TagEnd::TableCell) => cell_end = place.end,
            Event::End(TagEnd::TableRow) => {
                let rest = source.get(cell_end..place.end).unwrap_or_default();
                let rest = rest.trim_end_matches(['|', ' ', '\t', '\n']);
                for (at, _) in rest.match_indices('|') {
                    if !rest[..at].ends_with('\\') {
                        // Without spaces, the bar could be read as a digit of the amount after it.
                        insertions.extend([(cell_end + at, " \\"), (cell_end + at + 1, " ")]);
                    }
                }
            }
            _ => {}
        }
    }
    insertions
}

/// The `<S>` of a shirt's size is never closed, and so is no tag.
fn unpaired_tags(source: &str) -> Insertions {
    let mut open: HashMap<String, Vec<(usize, Element)>> = HashMap::new();
    let mut unpaired = Vec::new();
    for (event, place) in parser(source).into_offset_iter() {
        if !matches!(event, Event::InlineHtml(_) | Event::Start(Tag::HtmlBlock)) {
            continue;
        }
        for within in html::tags(&source[place.clone()]) {
            let at = place.start + within.start;
            let tag = &source[at..place.start + within.end];
            let same = open.entry(html::name_and_attributes(tag).0).or_default();
            match html::tag(tag) {
                Some(Piece::Start(element)) => same.push((at, element)),
                Some(Piece::End(element)) => {
                    let is_paired = same.pop().is_some();
                    if !is_paired && !matches!(element, Element::Division(_)) {
                        unpaired.push(at);
                    }
                }
                _ => {}
            }
        }
    }
    for (at, element) in open.into_values().flatten() {
        // A division that starts a line may last to the end, as in HTML.
        let before = &source[..at];
        let starts_line = at == 0 || before.ends_with(GUARD) || before.ends_with(['>', '\n']);
        if !(starts_line && matches!(element, Element::Division(_))) {
            unpaired.push(at);
        }
    }
    unpaired.into_iter().map(|at| (at + 1, GUARD)).collect()
}

/// The bullet, or the number with its stop or bracket, with which `text` starts.
fn marker(text: &str) -> Option<&str> {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    match (digits, text.as_bytes().get(digits)?) {
        (0, b'-' | b'+' | b'*') | (1.., b'.' | b')') => Some(&text[..=digits]),
        _ => None,
    }
}

/// The marker of every item in a list, in their order. Each is as it was written, but a list whose
/// items all have the same number is counted up.
pub(super) fn item_markers(source: &str) -> Vec<String> {
    let mut markers: Vec<String> = Vec::new();
    // The first number of each open list, and which of the markers are its own.
    let mut lists: Vec<(Option<u64>, Vec<usize>)> = Vec::new();
    for (event, place) in parser(source).into_offset_iter() {
        match event {
            Event::Start(Tag::List(first)) => lists.push((first, Vec::new())),
            Event::Start(Tag::Item) => {
                if let Some((_, items)) = lists.last_mut() {
                    items.push(markers.len());
                }
                let item = source[place].trim_start_matches([' ', '\t', '\n', '>']);
                markers.push(marker(item).unwrap_or("-").into());
            }
            Event::End(TagEnd::List(_)) => {
                if let Some((Some(first), items)) = lists.pop()
                    && items.iter().all(|&item| markers[item] == markers[items[0]])
                {
                    for (number, item) in (first..).zip(items).skip(1) {
                        let stop = markers[item].pop().unwrap_or('.');
                        markers[item] = format!("{number}{stop}");
                    }
                }
            }
            _ => {}
        }
    }
    markers
}
