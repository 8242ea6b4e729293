//! A request's attributes, checked as RFC 8011 section 4.1 asks.

use std::io::{Cursor, Read};

use ipp::attribute::{IppAttribute, IppAttributeGroup};
use ipp::model::{DelimiterTag, StatusCode};
use ipp::parser::IppParser;
use ipp::value::IppValue;

use super::{framing, value};
use crate::refusal::{Refusal, Result};

pub(super) struct Request {
    pub operation: u16,
    groups: Vec<IppAttributeGroup>,
}

impl Request {
    /// Reads up to the document.
    pub fn read(header: [u8; 8], body: &mut dyn Read) -> Result<Self> {
        let request = Self::parse(header, &framing::check(body)?)?;
        if i32::from_be_bytes([header[4], header[5], header[6], header[7]]) < 1 {
            return Err(Refusal::bad_request("the request-id must be above 0"));
        }
        let first = request
            .groups
            .first()
            .filter(|group| group.tag() == DelimiterTag::OperationAttributes);
        let first = first
            .into_iter()
            .flatten()
            .map(|attribute| (attribute.name().as_str(), attribute.value()));
        match first.take(2).collect::<Vec<_>>()[..] {
            [
                ("attributes-charset", IppValue::Charset(charset)),
                ("attributes-natural-language", _),
            ] => {
                let is_known = ["utf-8", "us-ascii"]
                    .iter()
                    .any(|known| charset.eq_ignore_ascii_case(known));
                let unknown = || {
                    Refusal::new(
                        StatusCode::ClientErrorCharsetNotSupported,
                        "the charset must be utf-8",
                    )
                };
                is_known.then_some(()).ok_or_else(unknown)?;
            }
            _ => {
                return Err(Refusal::bad_request(
                    "a request starts with attributes-charset and attributes-natural-language",
                ));
            }
        }
        Ok(request)
    }

    fn parse(header: [u8; 8], checked: &[u8]) -> Result<Self> {
        let parsed = IppParser::new(Cursor::new([&header, checked].concat())).parse_parts();
        let (_, attributes, _) = parsed.map_err(|error| {
            Refusal::bad_request(format!("the IPP request is malformed: {error}"))
        })?;
        Ok(Self {
            operation: u16::from_be_bytes([header[2], header[3]]),
            groups: attributes.into_groups(),
        })
    }

    pub fn group(&self, tag: DelimiterTag) -> impl Iterator<Item = (&str, &IppValue)> {
        let attributes = self
            .groups
            .iter()
            .filter(move |group| group.tag() == tag)
            .flatten();
        attributes.map(|attribute: &IppAttribute| (attribute.name().as_str(), attribute.value()))
    }

    /// An operation attribute.
    pub fn get(&self, name: &str) -> Option<&IppValue> {
        self.group(DelimiterTag::OperationAttributes)
            .find(|(own, _)| *own == name)
            .map(|(_, value)| value)
    }

    fn typed<'a, T>(
        &'a self,
        name: &str,
        read: impl Fn(&'a IppValue) -> Option<T>,
    ) -> Result<Option<T>> {
        let wrong = || Refusal::bad_request(format!("{name} has the wrong type or a wrong value"));
        let is_given = |value: &&IppValue| value.to_tag() >= 0x20;
        self.get(name)
            .filter(is_given)
            .map(|value| read(value).ok_or_else(wrong))
            .transpose()
    }

    pub fn text(&self, name: &str) -> Result<Option<&str>> {
        self.typed(name, value::as_str)
    }

    pub fn boolean(&self, name: &str) -> Result<Option<bool>> {
        self.typed(name, |value| value.as_boolean().copied())
    }

    /// One integer above 0.
    pub fn count(&self, name: &str) -> Result<Option<i32>> {
        self.typed(name, |value| {
            value.as_integer().copied().filter(|&count| count > 0)
        })
    }

    pub fn integers(&self, name: &str) -> Result<Option<Vec<i32>>> {
        self.typed(name, |values| {
            value::each(values)
                .iter()
                .map(|value| value.as_integer().copied())
                .collect()
        })
    }

    pub fn keywords(&self, name: &str) -> Result<Option<Vec<&str>>> {
        self.typed(name, |values| {
            value::each(values).iter().map(value::as_str).collect()
        })
    }

    /// Who the client says it is.
    pub fn user(&self) -> &str {
        self.get("requesting-user-name")
            .and_then(value::as_str)
            .unwrap_or_default()
    }
}

/// Checks that the parser takes whatever the framing check lets through, and that the check then changes nothing more.
#[cfg(any(test, fuzzing))]
pub fn fuzz(bytes: &[u8]) {
    let Ok(checked) = framing::check(&mut &bytes[..]) else {
        return;
    };
    let request = Request::parse([2, 0, 0, 2, 0, 0, 0, 1], &checked).unwrap();
    assert!(checked.len() > 100 << 10 || framing::check(&mut &checked[..]).unwrap() == checked);
    let mut answer = super::Answer::default();
    request
        .group(DelimiterTag::JobAttributes)
        .for_each(|(name, value)| answer.ignore(name, Some(value)));
    let mut echo = Vec::new();
    answer.encode(None, &mut echo);
    assert!(echo.len() > 100 << 10 || framing::check(&mut &echo[..]).is_ok());
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_parser_takes_whatever_the_check_lets_through() {
        let items: [&[u8]; 12] = [
            b"\x02",
            b"\x34\0\x01c\0\0",
            b"\x34\0\0\0\0",
            b"\x37\0\0\0\0",
            b"\x37\0\0\0\0",
            b"\x4a\0\0\0\x01m\x21\0\0\0\x04\0\0\0\x07",
            b"\x4a\0\0\0\x01n\x34\0\0\0\0",
            b"\x21\0\0\0\x04\0\0\0\x07",
            b"\x44\0\x01k\0\x02ab",
            b"\x35\0\0\0\x07\0\x02en\0\x01\xff",
            b"\x36\0\x01n\0\x04\0\x09\0\0",
            b"\x7f\0\0\0\x01x",
        ];
        let (mut random, mut passed) = (fastrand::Rng::with_seed(5), 0);
        for _ in 0..50_000 {
            let body = (0..random.usize(..7))
                .flat_map(|_| items[random.usize(..items.len())])
                .copied();
            let bytes: Vec<u8> = [2]
                .into_iter()
                .chain(body.collect::<Vec<_>>())
                .chain([3])
                .collect();
            passed += usize::from(super::framing::check(&mut &bytes[..]).is_ok());
            super::fuzz(&bytes);
        }
        assert!((5000..45_000).contains(&passed), "{passed}");
    }
}
