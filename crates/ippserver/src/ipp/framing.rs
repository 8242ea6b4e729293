//! The check between the network and the `ipp` crate's parser, which trusts its input.
//!
//! It walks a request's attributes, bounds their size and nesting, and writes them again in forms that the parser
//! reads rightly: long names and texts are shortened, and a collection's member keeps only its first value.

use std::io::Read;

use ipp::model::StatusCode::{ClientErrorRequestEntityTooLong, ClientErrorRequestValueTooLong};

use crate::refusal::{Refusal, Result};

const ATTRIBUTE_BYTES: usize = 128 << 10;
const NESTING: usize = 8;

const END_OF_ATTRIBUTES: u8 = 0x03;
const UNKNOWN: u8 = 0x12;
const BEGIN_COLLECTION: u8 = 0x34;
const TEXT_WITH_LANGUAGE: u8 = 0x35;
const NAME_WITH_LANGUAGE: u8 = 0x36;
const END_COLLECTION: u8 = 0x37;
const TEXT: u8 = 0x41;
const NAME: u8 = 0x42;
const MEMBER_NAME: u8 = 0x4a;

/// Where an open collection stands.
#[derive(Clone, Copy, PartialEq)]
enum Member {
    None,
    Named,
    HasValue,
    /// Its value is being left out.
    Surplus,
}

fn malformed(what: &str) -> Refusal {
    Refusal::bad_request(format!("the IPP request is malformed: {what}"))
}

struct Source<'a> {
    reader: &'a mut dyn Read,
    left: usize,
}

impl Source<'_> {
    fn bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        self.left = self.left.checked_sub(count).ok_or_else(|| {
            let message = format!(
                "the request's attributes take more than {} KiB",
                ATTRIBUTE_BYTES >> 10
            );
            Refusal::new(ClientErrorRequestEntityTooLong, message)
        })?;
        let mut bytes = vec![0; count];
        self.reader.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    fn field(&mut self) -> Result<Vec<u8>> {
        let length = self.bytes(2)?;
        self.bytes(u16::from_be_bytes([length[0], length[1]]).into())
    }
}

/// Reads the attributes that follow a request's header, and not a byte more.
pub(super) fn check(reader: &mut dyn Read) -> Result<Vec<u8>> {
    let mut source = Source {
        reader,
        left: ATTRIBUTE_BYTES,
    };
    let (mut checked, mut open, mut has_attribute) = (Vec::new(), Vec::<Member>::new(), false);
    loop {
        let tag = source.bytes(1)?[0];
        if tag < 0x10 {
            if !open.is_empty() || !(1..=0x0a).contains(&tag) {
                return Err(malformed("a group starts where it cannot"));
            }
            checked.push(tag);
            has_attribute = false;
            if tag == END_OF_ATTRIBUTES {
                return Ok(checked);
            }
            continue;
        }
        let (name, value) = (source.field()?, source.field()?);
        let is_in_place = if open.is_empty() {
            has_attribute || !name.is_empty()
        } else {
            name.is_empty()
        };
        if checked.is_empty()
            || !is_in_place
            || name.len() > 255
            || !name.iter().all(u8::is_ascii_graphic)
        {
            return Err(malformed("an attribute has no group, or a wrong name"));
        }
        has_attribute = true;
        let ((tag, value), is_kept) = (plain_value(tag, value)?, follow(&mut open, tag)?);
        if is_kept {
            checked.push(tag);
            for field in [name, value] {
                checked.extend((field.len() as u16).to_be_bytes());
                checked.extend(field);
            }
        }
    }
}

/// Follows the nesting of collections, and tells whether the item with this tag is kept.
fn follow(open: &mut Vec<Member>, tag: u8) -> Result<bool> {
    match (tag, open.last_mut()) {
        (MEMBER_NAME | END_COLLECTION, None | Some(Member::Named)) => {
            return Err(malformed("a collection's members are out of order"));
        }
        (END_COLLECTION, _) => drop(open.pop()),
        (MEMBER_NAME, Some(member)) => *member = Member::Named,
        (_, Some(Member::None)) => return Err(malformed("a collection's value has no name")),
        (_, Some(member @ Member::Named)) => *member = Member::HasValue,
        (_, Some(member)) => *member = Member::Surplus,
        (_, None) => {}
    }
    let is_kept = !open.contains(&Member::Surplus);
    if tag == BEGIN_COLLECTION {
        open.push(Member::None);
    }
    if open.len() > NESTING {
        return Err(Refusal::bad_request(format!(
            "collections are nested more than {NESTING} deep"
        )));
    }
    Ok(is_kept)
}

fn plain_value(tag: u8, value: Vec<u8>) -> Result<(u8, Vec<u8>)> {
    let shortened = |bytes: &[u8], most: usize| {
        let text = String::from_utf8_lossy(bytes);
        text[..text.floor_char_boundary(most)].into()
    };
    let (least, most) = match tag {
        TEXT => return Ok((TEXT, shortened(&value, 1023))),
        NAME => return Ok((NAME, shortened(&value, 255))),
        TEXT_WITH_LANGUAGE | NAME_WITH_LANGUAGE => {
            let mut inner = Source {
                reader: &mut &value[..],
                left: value.len(),
            };
            let text = inner
                .field()
                .and_then(|_language| inner.field())
                .ok()
                .filter(|_| inner.left == 0);
            let text =
                text.ok_or_else(|| malformed("a text's length does not match its value's"))?;
            return plain_value(
                if tag == TEXT_WITH_LANGUAGE {
                    TEXT
                } else {
                    NAME
                },
                text,
            );
        }
        0x10..=0x1f | BEGIN_COLLECTION | END_COLLECTION => return Ok((tag, Vec::new())),
        0x21 | 0x23 => (4, 4),
        0x22 => (1, 1),
        0x31 => (11, 11),
        0x32 => (9, 9),
        0x33 => (8, 8),
        0x47 | 0x48 => (0, 63),
        0x44 | 0x49 | MEMBER_NAME => (0, 255),
        0x30 | 0x45 | 0x46 => (0, 1023),
        _ => return Ok((UNKNOWN, Vec::new())),
    };
    match value.len() {
        length if least == most && length != most => {
            Err(malformed("a value has the wrong length for its type"))
        }
        length if length > most => Err(Refusal::new(
            ClientErrorRequestValueTooLong,
            format!("a value is longer than {most} bytes"),
        )),
        _ if tag > 0x40 && str::from_utf8(&value).is_err() => {
            Err(malformed("a keyword is not UTF-8"))
        }
        _ => Ok((tag, value)),
    }
}
