//! The few HTML tags that stand in for what Markdown lacks.

use crate::document::page::Align;

pub(super) enum Piece<'h> {
    Text(&'h str),
    /// A tag that has no effect here, and is printed as it was written.
    Unknown(&'h str),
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

/// Takes HTML apart, and drops its comments.
pub(super) fn pieces(mut html: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    while let Some(start) = html.find('<') {
        let is_comment = html[start..].starts_with("<!--");
        let closing = if is_comment { "-->" } else { ">" };
        let Some(length) = html[start..].find(closing) else {
            break;
        };
        let end = start + length + closing.len();
        pieces.push(Piece::Text(&html[..start]));
        if !is_comment {
            pieces.push(tag(&html[start..end]));
        }
        html = &html[end..];
    }
    pieces.push(Piece::Text(html));
    pieces
}

fn tag(source: &str) -> Piece<'_> {
    let lower = source.to_ascii_lowercase();
    let inner = lower.trim_matches(['<', '>', '/', ' ']);
    let (name, attributes) = inner.split_once(char::is_whitespace).unwrap_or((inner, ""));
    let element = match name {
        "br" => return Piece::LineBreak,
        "hr" => return Piece::Rule,
        "b" | "strong" => Element::Bold,
        "u" | "ins" | "i" | "em" => Element::Underline,
        "s" | "del" => Element::StrikeOut,
        "center" => Element::Division(Some(Align::Centre)),
        "p" | "div" => Element::Division(match attributes.split_once("align") {
            Some((_, value)) if value.contains("center") => Some(Align::Centre),
            Some((_, value)) if value.contains("right") => Some(Align::Right),
            _ => None,
        }),
        _ => return Piece::Unknown(source),
    };
    if source.starts_with("</") {
        Piece::End(element)
    } else {
        Piece::Start(element)
    }
}
