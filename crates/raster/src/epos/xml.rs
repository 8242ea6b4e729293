//! XML from a stranger: its bounds, and the attributes and the text of an element.

use std::fmt::Display;
use std::ops::RangeInclusive;

use roxmltree::{Document, Node, ParsingOptions};

use crate::Error;

/// The parser takes some stack for each level, and compares an element's attributes and
/// namespaces pair by pair. No receipt comes near these bounds.
const MOST_LEVELS: usize = 16;
const MOST_ATTRIBUTES: usize = 32;
const MOST_NAMESPACES: usize = 64;
const MOST_NODES: u32 = 200_000;

pub(super) fn refuse(problem: impl Display) -> Error {
    Error::Unable(format!("the ePOS-Print XML {problem}"))
}

/// The start of a word from the document, fit for a message.
pub(super) fn quoted(word: &str) -> String {
    let start = word.chars().filter(|c| !c.is_control()).take(80);
    start.collect()
}

/// A document type is refused, so no entity is ever declared or expanded.
pub(super) fn parse(text: &str) -> Result<Document<'_>, Error> {
    check_bounds(text)?;
    let options = ParsingOptions {
        allow_dtd: false,
        nodes_limit: MOST_NODES,
        ..ParsingOptions::default()
    };
    Document::parse_with_options(text, options)
        .map_err(|error| refuse(format!("cannot be read: {}", quoted(&error.to_string()))))
}

/// Goes from tag to tag as the parser will. What is not well-formed is left for it to refuse.
fn check_bounds(mut text: &str) -> Result<(), Error> {
    let (mut level, mut namespaces) = (0usize, 0);
    while let Some((_, rest)) = text.split_once('<') {
        let unparsed = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
        if let Some((start, end)) = unparsed.iter().find(|pair| rest.starts_with(pair.0)) {
            text = rest[start.len()..].split_once(end).unwrap_or_default().1;
            continue;
        }
        let (length, attributes) = measure_tag(rest);
        let tag = &rest[..length];
        text = &rest[length..];
        if tag.starts_with('/') {
            level = level.saturating_sub(1);
        } else if !tag.ends_with('/') {
            level += 1;
        }
        // Some programs name the default namespace again on every element, which costs nothing.
        namespaces += tag.matches("xmlns:").count();
        if level > MOST_LEVELS || attributes > MOST_ATTRIBUTES || namespaces > MOST_NAMESPACES {
            return Err(refuse("has too many levels, attributes or namespaces"));
        }
    }
    Ok(())
}

/// The length of a tag up to its `>`, and the number of its quoted values.
fn measure_tag(tag: &str) -> (usize, usize) {
    let (mut quote, mut values) = (None, 0);
    for (at, byte) in tag.bytes().enumerate() {
        match (quote, byte) {
            (None, b'>') => return (at, values),
            (None, b'"' | b'\'') => (quote, values) = (Some(byte), values + 1),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
    }
    (tag.len(), values)
}

/// The elements inside one that holds no text of its own.
pub(super) fn children<'a, 'i>(parent: Node<'a, 'i>) -> Result<Vec<Node<'a, 'i>>, Error> {
    let has_words = |node: Node| node.is_text() && !node.text().unwrap_or("").trim().is_empty();
    if parent.children().any(has_words) {
        let name = quoted(parent.tag_name().name());
        return Err(refuse(format!("has text inside <{name}> itself")));
    }
    Ok(parent.children().filter(Node::is_element).collect())
}

/// An element that holds no others.
pub(super) struct Element<'a, 'i>(pub Node<'a, 'i>);

impl Element<'_, '_> {
    pub fn name(&self) -> &str {
        self.0.tag_name().name()
    }

    pub fn refuse(&self, problem: impl Display) -> Error {
        refuse(format!("has a <{}> {problem}", quoted(self.name())))
    }

    /// Refuses any attribute that is not in `names`, a list separated by spaces.
    pub fn allow(&self, names: &str) -> Result<(), Error> {
        for attribute in self.0.attributes() {
            let is_known = names.split(' ').any(|name| name == attribute.name());
            if !is_known && attribute.namespace().is_none() {
                let name = quoted(attribute.name());
                return Err(self.refuse(format!("with the unknown attribute `{name}`")));
            }
        }
        Ok(())
    }

    pub fn text(&self) -> Result<String, Error> {
        if self.0.children().any(|node| node.is_element()) {
            return Err(self.refuse("with an element inside it"));
        }
        let parts = self.0.children().filter(Node::is_text);
        Ok(parts.filter_map(|part| part.text()).collect())
    }

    /// An attribute's value as `read` understands it.
    pub fn value<T>(
        &self,
        name: &str,
        read: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, Error> {
        let Some(word) = self.0.attribute(name) else {
            return Ok(None);
        };
        let unknown = || {
            let word = quoted(word);
            self.refuse(format!(
                "with {name}=\"{word}\", which dotline cannot print"
            ))
        };
        read(word.trim()).map(Some).ok_or_else(unknown)
    }

    pub fn keyword<T: Copy>(&self, name: &str, table: &[(&str, T)]) -> Result<Option<T>, Error> {
        self.value(name, |word| Some(table.iter().find(|row| row.0 == word)?.1))
    }

    pub fn number(&self, name: &str, range: RangeInclusive<usize>) -> Result<Option<usize>, Error> {
        self.value(name, |word| {
            word.parse().ok().filter(|number| range.contains(number))
        })
    }

    pub fn switch(&self, name: &str) -> Result<Option<bool>, Error> {
        let words = [("true", true), ("1", true), ("false", false), ("0", false)];
        self.keyword(name, &words)
    }

    pub fn required<T>(&self, name: &str, value: Option<T>) -> Result<T, Error> {
        value.ok_or_else(|| self.refuse(format!("without `{name}`")))
    }
}
