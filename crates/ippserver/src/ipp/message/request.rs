//! A request's attributes, checked as RFC 8011 section 4.1 asks.

use std::io::{Cursor, Read};

use ipp::attribute::{IppAttribute, IppAttributeGroup};
use ipp::model::{DelimiterTag, StatusCode};
use ipp::parser::IppParser;
use ipp::value::IppValue;

use super::header::Header;
use super::{framing, value};
use crate::refusal::{Refusal, Result};

pub(in crate::ipp) struct Request {
    pub operation: u16,
    groups: Vec<IppAttributeGroup>,
}

impl Request {
    /// Reads what lies between the header and the document.
    pub fn read(header: Header, body: &mut dyn Read) -> Result<Self> {
        if !header.has_supported_version() {
            return Err(Refusal::new(
                StatusCode::ServerErrorVersionNotSupported,
                "the IPP version must be 1.0, 1.1 or 2.0",
            ));
        }
        let request = Self::parse(header, &framing::check(body)?)?;
        if header.request_id < 1 {
            return Err(Refusal::bad_request("the request-id must be above 0"));
        }
        let charset = request.charset().ok_or_else(|| {
            Refusal::bad_request(
                "a request starts with attributes-charset and attributes-natural-language",
            )
        })?;
        if !matches!(charset.to_ascii_lowercase().as_str(), "utf-8" | "us-ascii") {
            let status = StatusCode::ClientErrorCharsetNotSupported;
            return Err(Refusal::new(status, "the charset must be utf-8"));
        }
        Ok(request)
    }

    /// Parses attributes that have passed the framing check.
    pub(super) fn parse(header: Header, checked: &[u8]) -> Result<Self> {
        let bytes = [&header.to_bytes(), checked].concat();
        let parsed = IppParser::new(Cursor::new(bytes)).parse_parts();
        let (_, attributes, _) = parsed.map_err(|error| {
            Refusal::bad_request(format!("the IPP request is malformed: {error}"))
        })?;
        Ok(Self {
            operation: header.code,
            groups: attributes.into_groups(),
        })
    }

    /// The request's charset, if the request starts with the two attributes that it must.
    fn charset(&self) -> Option<&str> {
        let group = self.groups.first()?;
        let mut attributes = group.into_iter();
        let (first, second) = (attributes.next()?, attributes.next()?);
        let is_in_order = group.tag() == DelimiterTag::OperationAttributes
            && first.name().as_str() == "attributes-charset"
            && second.name().as_str() == "attributes-natural-language";
        match first.value() {
            IppValue::Charset(charset) if is_in_order => Some(charset),
            _ => None,
        }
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

    /// An operation attribute, converted by `read`. It is an error if `read` gives nothing.
    pub fn read_as<'a, T>(
        &'a self,
        name: &str,
        read: impl Fn(&'a IppValue) -> Option<T>,
    ) -> Result<Option<T>> {
        let wrong = || Refusal::bad_request(format!("{name} has the wrong type or a wrong value"));
        match self.get(name) {
            Some(value) if !value::is_out_of_band(value) => read(value).map(Some).ok_or_else(wrong),
            _ => Ok(None),
        }
    }

    pub fn text(&self, name: &str) -> Result<Option<&str>> {
        self.read_as(name, value::as_str)
    }

    pub fn boolean(&self, name: &str) -> Result<Option<bool>> {
        self.read_as(name, |value| value.as_boolean().copied())
    }

    pub fn positive_integer(&self, name: &str) -> Result<Option<i32>> {
        self.read_as(name, |value| {
            value.as_integer().copied().filter(|&count| count > 0)
        })
    }

    pub fn integers(&self, name: &str) -> Result<Option<Vec<i32>>> {
        self.read_as(name, |values| {
            value::each(values)
                .iter()
                .map(|value| value.as_integer().copied())
                .collect()
        })
    }

    pub fn keywords(&self, name: &str) -> Result<Option<Vec<&str>>> {
        self.read_as(name, |values| {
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
