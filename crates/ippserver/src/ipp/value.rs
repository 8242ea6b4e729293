//! IPP values from Rust's, without the library's ways to fail.

use std::time::SystemTime;

use ipp::attribute::IppAttribute;
use ipp::model::ValueTag;
use ipp::value::{IppDateTime, IppName, IppValue};

/// The attributes of one group of an answer.
#[derive(Default)]
pub(super) struct Attributes(Vec<IppAttribute>);

impl Attributes {
    pub fn add(&mut self, name: &str, value: IppValue) {
        self.0.extend(
            IppName::new(name)
                .ok()
                .map(|name| IppAttribute::new(name, value)),
        );
    }

    pub fn contains(&self, name: &str) -> bool {
        self.0
            .iter()
            .any(|attribute| attribute.name().as_str() == name)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds those of `more` that `requested-attributes` asks for: by name, by their `group`, or with `all`.
    pub fn add_requested(&mut self, more: Self, group: &str, requested: &[&str]) {
        let wants_group = requested.contains(&"all") || requested.contains(&group);
        // This one is large, so PWG 5100.7 has it sent only when it is named.
        let is_wanted =
            |name: &str| requested.contains(&name) || (wants_group && name != "media-col-database");
        self.0.extend(
            more.0
                .into_iter()
                .filter(|attribute| is_wanted(attribute.name())),
        );
    }

    pub fn encode(&self, bytes: &mut Vec<u8>) {
        self.0
            .iter()
            .for_each(|attribute| bytes.extend(attribute.to_bytes()));
    }
}

impl<const N: usize> From<[(&str, IppValue); N]> for Attributes {
    fn from(pairs: [(&str, IppValue); N]) -> Self {
        let mut attributes = Self::default();
        pairs
            .into_iter()
            .for_each(|(name, value)| attributes.add(name, value));
        attributes
    }
}

pub(super) fn string(tag: ValueTag, text: &str) -> IppValue {
    IppValue::parse(tag as u8, text.as_bytes().to_vec().into()).unwrap_or(IppValue::NoValue)
}

pub(super) fn text(text: &str, most_bytes: usize) -> IppValue {
    string(
        ValueTag::TextWithoutLanguage,
        &text[..text.floor_char_boundary(most_bytes)],
    )
}

pub(super) fn name(name: &str) -> IppValue {
    string(ValueTag::NameWithoutLanguage, name)
}

pub(super) fn keyword(word: &str) -> IppValue {
    string(ValueTag::Keyword, word)
}

pub(super) fn uri(uri: &str) -> IppValue {
    string(ValueTag::Uri, uri)
}

pub(super) fn set(values: impl IntoIterator<Item = IppValue>) -> IppValue {
    IppValue::Array(values.into_iter().collect())
}

pub(super) fn keywords<'a>(words: impl IntoIterator<Item = &'a str>) -> IppValue {
    set(words.into_iter().map(keyword))
}

pub(super) fn integer(number: impl TryInto<i32>) -> IppValue {
    IppValue::Integer(number.try_into().unwrap_or(i32::MAX))
}

pub(super) fn range(min: i32, max: i32) -> IppValue {
    IppValue::RangeOfInteger { min, max }
}

pub(super) fn out_of_band(tag: ValueTag) -> IppValue {
    IppValue::Other {
        tag: tag as u8,
        data: Default::default(),
    }
}

pub(super) fn collection<const N: usize>(members: [(&str, IppValue); N]) -> IppValue {
    IppValue::Collection(
        members
            .into_iter()
            .filter_map(|(name, value)| Some((name.parse().ok()?, value)))
            .collect(),
    )
}

/// A moment on the scale of `printer-up-time`. It counts from 2020, so that a job's times survive a restart.
pub(super) fn up_time(time: SystemTime) -> IppValue {
    const START_OF_2020: u64 = 1_577_836_800;
    let seconds = time
        .duration_since(SystemTime::UNIX_EPOCH)
        .unwrap_or_default()
        .as_secs();
    integer(seconds.saturating_sub(START_OF_2020).max(1))
}

pub(super) fn date_time(time: SystemTime) -> IppValue {
    let time = jiff::tz::Offset::UTC.to_datetime(time.try_into().unwrap_or_default());
    let [month, day, hour, minutes, seconds] = [
        time.month(),
        time.day(),
        time.hour(),
        time.minute(),
        time.second(),
    ]
    .map(i8::unsigned_abs);
    let (year, utc_dir) = (time.year().unsigned_abs(), '+');
    IppValue::DateTime(IppDateTime {
        year,
        month,
        day,
        hour,
        minutes,
        seconds,
        deci_seconds: 0,
        utc_dir,
        utc_hours: 0,
        utc_mins: 0,
    })
}

/// The values of a set, or a single one.
pub(super) fn each(value: &IppValue) -> &[IppValue] {
    value
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice)
}

pub(super) fn as_str(value: &IppValue) -> Option<&str> {
    use IppValue::*;
    match value {
        Keyword(text) | NameWithoutLanguage(text) | MimeMediaType(text) => Some(text),
        TextWithoutLanguage(text) => Some(text),
        Uri(text) => Some(text),
        _ => None,
    }
}
