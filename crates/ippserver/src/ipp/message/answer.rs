//! An answer, as it is put together and then written.

use std::collections::HashSet;

use ipp::attribute::IppAttribute;
use ipp::model::{DelimiterTag, StatusCode, ValueTag};
use ipp::value::{IppName, IppValue};

use super::header::Header;
use super::value;
use crate::refusal::Refusal;

/// The attributes of one group of an answer.
#[derive(Default)]
pub(in crate::ipp) struct Attributes(Vec<IppAttribute>);

/// The names in a request's `requested-attributes`.
pub(in crate::ipp) struct Requested<'a>(HashSet<&'a str>);

impl<'a> Requested<'a> {
    pub fn new(names: &[&'a str]) -> Self {
        Self(names.iter().copied().collect())
    }

    /// Whether an attribute is asked for: by its name, by its `group`, or with `all`.
    pub fn includes(&self, name: &str, group: &str) -> bool {
        // This one is large, so PWG 5100.7 has it sent only when it is named.
        let must_be_named = name == "media-col-database";
        let wants_group = self.0.contains("all") || self.0.contains(group);
        self.0.contains(name) || (wants_group && !must_be_named)
    }
}

impl Attributes {
    pub fn add(&mut self, name: &str, value: IppValue) {
        if let Ok(name) = IppName::new(name) {
            self.0.push(IppAttribute::new(name, value));
        }
    }

    pub fn append(&mut self, more: impl Into<Self>) {
        self.0.extend(more.into().0);
    }

    /// Those that are asked for, given that all belong to `group`.
    pub fn requested(mut self, group: &str, requested: &Requested) -> Self {
        self.0
            .retain(|attribute| requested.includes(attribute.name(), group));
        self
    }

    fn encode(&self, group: DelimiterTag, bytes: &mut Vec<u8>) {
        bytes.push(group as u8);
        for attribute in &self.0 {
            bytes.extend(attribute.to_bytes());
        }
    }
}

impl<const N: usize> From<[(&str, IppValue); N]> for Attributes {
    fn from(pairs: [(&str, IppValue); N]) -> Self {
        let mut attributes = Self::default();
        for (name, value) in pairs {
            attributes.add(name, value);
        }
        attributes
    }
}

/// What an operation answers, apart from its status.
#[derive(Default)]
pub(in crate::ipp) struct Answer {
    /// The attributes of the request that are ignored.
    unsupported: Attributes,
    unsupported_names: HashSet<String>,
    /// The groups that follow, already encoded. A list of jobs is far smaller this way.
    groups: Vec<u8>,
}

impl Answer {
    pub fn add_group(&mut self, group: DelimiterTag, attributes: &Attributes) {
        attributes.encode(group, &mut self.groups);
    }

    /// Reports an attribute that is not known, or with `value` one whose value is not supported.
    pub fn report_unsupported(&mut self, name: &str, value: Option<&IppValue>) {
        if !self.unsupported_names.insert(name.into()) {
            return;
        }
        let mut value = match value {
            Some(value) => value.clone(),
            None => value::out_of_band(ValueTag::Unsupported),
        };
        // The library would write a set of mixed types with one tag.
        let tag = value.to_tag();
        if let IppValue::Array(values) = &mut value {
            values.retain(|value| value.to_tag() == tag);
        }
        self.unsupported.add(name, value);
    }

    pub fn encode_success(&self, request: Header) -> Vec<u8> {
        let status = if self.unsupported_names.is_empty() {
            StatusCode::SuccessfulOk
        } else {
            StatusCode::SuccessfulOkIgnoredOrSubstitutedAttributes
        };
        self.encode(request.answered_with(status), None)
    }

    pub fn encode_refusal(&self, request: Header, refusal: &Refusal) -> Vec<u8> {
        self.encode(
            request.answered_with(refusal.status),
            Some(&refusal.message),
        )
    }

    fn encode(&self, header: Header, message: Option<&str>) -> Vec<u8> {
        let charset = value::string(ValueTag::Charset, "utf-8");
        let language = value::string(ValueTag::NaturalLanguage, "en");
        let mut operation = Attributes::from([
            ("attributes-charset", charset),
            ("attributes-natural-language", language),
        ]);
        if let Some(message) = message {
            operation.add("status-message", value::text(message, 255));
        }
        let mut bytes = header.to_bytes();
        operation.encode(DelimiterTag::OperationAttributes, &mut bytes);
        if !self.unsupported_names.is_empty() {
            self.unsupported
                .encode(DelimiterTag::UnsupportedAttributes, &mut bytes);
        }
        bytes.extend(&self.groups);
        bytes.push(DelimiterTag::EndOfAttributes as u8);
        bytes
    }
}
