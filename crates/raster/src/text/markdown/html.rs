//! The few HTML tags that stand in for what Markdown lacks.

use dotline_reflow::Align;
use std::ops::Range;

pub(super) enum Piece<'h> {
    Text(&'h str),
    /// A tag that has no effect here, and is printed as it was written.
    Unknown(&'h str),
    /// A comment, or a tag whose attributes say more than its alignment.
    Hidden(&'h str),
    Start(Element),
    End(Element),
    LineBreak,
    Rule,
}

#[derive(Clone, Copy)]
pub(super) enum Element {
    Bold,
    Underline,
    StrikeOut,
    Division(Option<Align>),
}

/// The places of the tags and the comments.
pub(super) fn tags(html: &str) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + html[end..].find('<')?;
        let is_comment = html[start..].starts_with("<!--");
        let closing = if is_comment { "-->" } else { ">" };
        end = start + html[start..].find(closing)? + closing.len();
        Some(start..end)
    })
}

/// Takes HTML apart.
pub(super) fn pieces(html: &str) -> Vec<Piece<'_>> {
    let (mut pieces, mut done) = (Vec::new(), 0);
    for place in tags(html) {
        pieces.push(Piece::Text(&html[done..place.start]));
        done = place.end;
        let (source, piece) = (&html[place.clone()], tag(&html[place]));
        if !matches!(piece, Some(Piece::Unknown(_))) && hides_words(source) {
            pieces.push(Piece::Hidden(source));
        }
        pieces.extend(piece);
    }
    pieces.push(Piece::Text(&html[done..]));
    pieces
}

fn hides_words(tag: &str) -> bool {
    const ALIGNMENT: [&str; 7] = ["", "align", "center", "left", "right", "style", "text"];
    let inner = match tag.strip_prefix("<!--") {
        Some(comment) => return comment.contains(char::is_alphanumeric),
        None => name_and_attributes(tag).1,
    };
    let mut words = inner.split(|c: char| !c.is_alphanumeric());
    words.any(|word| !ALIGNMENT.contains(&word))
}

/// A tag's name and its attributes, both in lower case.
pub(super) fn name_and_attributes(tag: &str) -> (String, String) {
    let lower = tag.to_ascii_lowercase();
    let inner = lower.trim_matches(['<', '>', '/', ' ']);
    let (name, attributes) = inner.split_once(char::is_whitespace).unwrap_or((inner, ""));
    (name.into(), attributes.trim().into())
}

/// What a tag does, or `None` for a comment.
pub(super) fn tag(source: &str) -> Option<Piece<'_>> {
    if source.starts_with("<!--") {
        return None;
    }
    let (name, attributes) = name_and_attributes(source);
    // In `a<b and c>d`, the words only look like attributes.
    let may_have_attributes = matches!(&*name, "p" | "div" | "center" | "hr" | "br");
    if !(attributes.is_empty() || (may_have_attributes && attributes.contains('='))) {
        return Some(Piece::Unknown(source));
    }
    let element = match &*name {
        "br" => return Some(Piece::LineBreak),
        "hr" => return Some(Piece::Rule),
        "b" | "strong" => Element::Bold,
        "u" | "ins" | "i" | "em" => Element::Underline,
        "s" | "del" => Element::StrikeOut,
        "center" => Element::Division(Some(Align::Centre)),
        "p" | "div" => Element::Division(match attributes.split_once("align") {
            Some((_, value)) if value.contains("center") => Some(Align::Centre),
            Some((_, value)) if value.contains("right") => Some(Align::Right),
            _ => None,
        }),
        _ => return Some(Piece::Unknown(source)),
    };
    if source.starts_with("</") {
        Some(Piece::End(element))
    } else {
        Some(Piece::Start(element))
    }
}
