//! The check between the network and the `ipp` crate's parser, which trusts its input.
//!
//! It walks a request's attributes, bounds their size and nesting, and writes them again in forms
//! that the parser reads correctly. Long names and texts are shortened, and a member of a
//! collection keeps only its first value.
//!
//! On the wire, each item is a tag byte, then a name and a value, each behind a 16-bit length. An
//! item without a name is a further value of the attribute before it, or a part of a collection.

use std::io::Read;
use std::ops::RangeInclusive;

use ipp::model::StatusCode::{ClientErrorRequestEntityTooLong, ClientErrorRequestValueTooLong};
use ipp::model::{DelimiterTag, ValueTag};

use super::value::{MAX_TEXT_BYTES, OUT_OF_BAND_TAGS};
use crate::refusal::{Refusal, Result};

const MAX_ATTRIBUTE_BYTES: usize = 128 << 10;
const MAX_NESTING: usize = 8;
/// The longest `name`, `keyword` or `mimeMediaType`.
const MAX_NAME_BYTES: usize = 255;
/// The longest `charset` or `naturalLanguage`.
const MAX_LANGUAGE_BYTES: usize = 63;

/// The tags that stand alone, with no name and no value.
const DELIMITER_TAGS: RangeInclusive<u8> = 0x00..=0x0f;
/// Those of them that the parser knows.
const KNOWN_DELIMITER_TAGS: RangeInclusive<u8> =
    DelimiterTag::OperationAttributes as u8..=DelimiterTag::SystemAttributes as u8;

/// The types that the parser knows, each with what its value must be.
const TYPES: [(ValueTag, Form); 20] = [
    (ValueTag::Integer, Form::Fixed(4)),
    (ValueTag::Boolean, Form::Fixed(1)),
    (ValueTag::Enum, Form::Fixed(4)),
    (ValueTag::DateTime, Form::Fixed(11)),
    (ValueTag::Resolution, Form::Fixed(9)),
    (ValueTag::RangeOfInteger, Form::Fixed(8)),
    (
        ValueTag::OctetStringUnspecified,
        Form::Bytes(MAX_TEXT_BYTES),
    ),
    (ValueTag::BegCollection, Form::Empty),
    (ValueTag::EndCollection, Form::Empty),
    (ValueTag::MemberAttrName, Form::Word(MAX_NAME_BYTES)),
    (ValueTag::Keyword, Form::Word(MAX_NAME_BYTES)),
    (ValueTag::MimeMediaType, Form::Word(MAX_NAME_BYTES)),
    (ValueTag::Uri, Form::Word(MAX_TEXT_BYTES)),
    (ValueTag::UriScheme, Form::Word(MAX_TEXT_BYTES)),
    (ValueTag::Charset, Form::Word(MAX_LANGUAGE_BYTES)),
    (ValueTag::NaturalLanguage, Form::Word(MAX_LANGUAGE_BYTES)),
    (ValueTag::TextWithoutLanguage, Form::Text(MAX_TEXT_BYTES)),
    (ValueTag::NameWithoutLanguage, Form::Text(MAX_NAME_BYTES)),
    (
        ValueTag::TextWithLanguage,
        Form::WithLanguage(ValueTag::TextWithoutLanguage),
    ),
    (
        ValueTag::NameWithLanguage,
        Form::WithLanguage(ValueTag::NameWithoutLanguage),
    ),
];

#[derive(Clone, Copy)]
enum Form {
    /// The value means nothing, and is dropped.
    Empty,
    /// Exactly this many bytes.
    Fixed(usize),
    /// At most this many bytes.
    Bytes(usize),
    /// At most this many bytes of UTF-8. A program reads it, so a wrong one is refused.
    Word(usize),
    /// At most this many bytes of UTF-8. A person reads it, so a wrong one is repaired and
    /// shortened.
    Text(usize),
    /// A language and then a text. The language is dropped, which leaves a value of this type.
    WithLanguage(ValueTag),
}

/// How far the current member of an open collection has come.
#[derive(Clone, Copy, PartialEq)]
enum Member {
    /// The collection has just begun.
    None,
    Named,
    HasValue,
    /// It has a value already, so further ones are left out.
    HasExtraValue,
}

struct Item {
    tag: u8,
    name: Vec<u8>,
    value: Vec<u8>,
}

fn malformed(what: &str) -> Refusal {
    Refusal::bad_request(format!("the IPP request is malformed: {what}"))
}

/// A reader that refuses to go beyond `left` more bytes.
struct Source<'a> {
    reader: &'a mut dyn Read,
    left: usize,
}

impl Source<'_> {
    fn fill(&mut self, bytes: &mut [u8]) -> Result<()> {
        self.left = self.left.checked_sub(bytes.len()).ok_or_else(|| {
            let kib = MAX_ATTRIBUTE_BYTES >> 10;
            let message = format!("the request's attributes take more than {kib} KiB");
            Refusal::new(ClientErrorRequestEntityTooLong, message)
        })?;
        Ok(self.reader.read_exact(bytes)?)
    }

    fn tag(&mut self) -> Result<u8> {
        let mut tag = [0];
        self.fill(&mut tag)?;
        Ok(u8::from_be_bytes(tag))
    }

    /// Reads a 16-bit length, and then that many bytes.
    fn field(&mut self) -> Result<Vec<u8>> {
        let mut length = [0; 2];
        self.fill(&mut length)?;
        let mut bytes = vec![0; u16::from_be_bytes(length).into()];
        self.fill(&mut bytes)?;
        Ok(bytes)
    }
}

/// Reads the attributes that follow a request's header, and not a byte more.
pub(super) fn check(reader: &mut dyn Read) -> Result<Vec<u8>> {
    let mut source = Source {
        reader,
        left: MAX_ATTRIBUTE_BYTES,
    };
    let mut checked = Vec::new();
    let mut collections = OpenCollections::default();
    let mut group_has_attribute = false;
    loop {
        let tag = source.tag()?;
        if DELIMITER_TAGS.contains(&tag) {
            if collections.is_inside() || !KNOWN_DELIMITER_TAGS.contains(&tag) {
                return Err(malformed("a group starts where it cannot"));
            }
            checked.push(tag);
            group_has_attribute = false;
            if tag == DelimiterTag::EndOfAttributes as u8 {
                return Ok(checked);
            }
            continue;
        }
        let mut item = Item {
            tag,
            name: source.field()?,
            value: source.field()?,
        };
        let is_in_group = !checked.is_empty();
        let is_in_place = if collections.is_inside() {
            item.name.is_empty()
        } else {
            group_has_attribute || !item.name.is_empty()
        };
        if !is_in_group || !is_in_place || !item.has_plain_name() {
            return Err(malformed("an attribute has no group, or a wrong name"));
        }
        group_has_attribute = true;
        item.check_value()?;
        if collections.follow(tag)? {
            item.write(&mut checked);
        }
    }
}

impl Item {
    fn has_plain_name(&self) -> bool {
        self.name.len() <= MAX_NAME_BYTES && self.name.iter().all(u8::is_ascii_graphic)
    }

    /// Refuses the value, or changes it into one that the parser can take.
    fn check_value(&mut self) -> Result<()> {
        let known = TYPES.into_iter().find(|&(tag, _)| tag as u8 == self.tag);
        let Some((_, form)) = known else {
            if !OUT_OF_BAND_TAGS.contains(&self.tag) {
                self.tag = ValueTag::Unknown as u8;
            }
            self.value.clear();
            return Ok(());
        };
        match form {
            Form::Empty => self.value.clear(),
            Form::Fixed(length) if self.value.len() != length => {
                return Err(malformed("a value has the wrong length for its type"));
            }
            Form::Bytes(max) | Form::Word(max) if self.value.len() > max => {
                let message = format!("a value is longer than {max} bytes");
                return Err(Refusal::new(ClientErrorRequestValueTooLong, message));
            }
            Form::Word(_) if str::from_utf8(&self.value).is_err() => {
                return Err(malformed("a keyword is not UTF-8"));
            }
            Form::Fixed(_) | Form::Bytes(_) | Form::Word(_) => {}
            Form::Text(max) => {
                let text = String::from_utf8_lossy(&self.value);
                self.value = text[..text.floor_char_boundary(max)].into();
            }
            Form::WithLanguage(plain_type) => {
                self.tag = plain_type as u8;
                self.value = without_language(&self.value)
                    .ok_or_else(|| malformed("a text's length does not match its value's"))?;
                return self.check_value();
            }
        }
        Ok(())
    }

    fn write(&self, bytes: &mut Vec<u8>) {
        bytes.push(self.tag);
        for field in [&self.name, &self.value] {
            bytes.extend((field.len() as u16).to_be_bytes());
            bytes.extend(field);
        }
    }
}

/// The text in a value that is exactly two fields: a language and a text.
fn without_language(mut value: &[u8]) -> Option<Vec<u8>> {
    let mut source = Source {
        left: value.len(),
        reader: &mut value,
    };
    let _language = source.field().ok()?;
    let text = source.field().ok()?;
    (source.left == 0).then_some(text)
}

/// The collections that have begun and not ended, the innermost last.
#[derive(Default)]
struct OpenCollections(Vec<Member>);

impl OpenCollections {
    fn is_inside(&self) -> bool {
        !self.0.is_empty()
    }

    /// Takes the next item's tag, and tells whether that item is kept.
    fn follow(&mut self, tag: u8) -> Result<bool> {
        const BEGIN: u8 = ValueTag::BegCollection as u8;
        const MEMBER_NAME: u8 = ValueTag::MemberAttrName as u8;
        const END: u8 = ValueTag::EndCollection as u8;
        match (tag, self.0.last_mut()) {
            (MEMBER_NAME | END, None | Some(Member::Named)) => {
                return Err(malformed("a collection's members are out of order"));
            }
            (END, _) => {
                self.0.pop();
            }
            (MEMBER_NAME, Some(member)) => *member = Member::Named,
            (_, Some(Member::None)) => return Err(malformed("a collection's value has no name")),
            (_, Some(member @ Member::Named)) => *member = Member::HasValue,
            (_, Some(member)) => *member = Member::HasExtraValue,
            (_, None) => {}
        }
        let is_kept = !self.0.contains(&Member::HasExtraValue);
        if tag == BEGIN {
            self.0.push(Member::None);
        }
        if self.0.len() > MAX_NESTING {
            let message = format!("collections are nested more than {MAX_NESTING} deep");
            return Err(Refusal::bad_request(message));
        }
        Ok(is_kept)
    }
}
