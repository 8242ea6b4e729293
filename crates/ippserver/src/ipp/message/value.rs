//! Makes and reads IPP values. Unlike the library's own constructors, none of these can fail.

use std::ops::RangeInclusive;
use std::time::SystemTime;

use ipp::model::ValueTag;
use ipp::value::{IppDateTime, IppValue};

/// The longest `text`, `uri` or `octetString`.
pub const MAX_TEXT_BYTES: usize = 1023;
pub const OUT_OF_BAND_TAGS: RangeInclusive<u8> = 0x10..=0x1f;

pub fn string(tag: ValueTag, text: &str) -> IppValue {
    IppValue::parse(tag as u8, text.as_bytes().to_vec().into()).unwrap_or(IppValue::NoValue)
}

/// A text, shortened to `max_bytes`.
pub fn text(text: &str, max_bytes: usize) -> IppValue {
    string(
        ValueTag::TextWithoutLanguage,
        &text[..text.floor_char_boundary(max_bytes)],
    )
}

pub fn name(name: &str) -> IppValue {
    string(ValueTag::NameWithoutLanguage, name)
}

pub fn keyword(word: &str) -> IppValue {
    string(ValueTag::Keyword, word)
}

pub fn uri(uri: &str) -> IppValue {
    string(ValueTag::Uri, uri)
}

pub fn set(values: impl IntoIterator<Item = IppValue>) -> IppValue {
    IppValue::Array(values.into_iter().collect())
}

pub fn keywords<'a>(words: impl IntoIterator<Item = &'a str>) -> IppValue {
    set(words.into_iter().map(keyword))
}

pub fn integer(number: impl TryInto<i32>) -> IppValue {
    IppValue::Integer(number.try_into().unwrap_or(i32::MAX))
}

pub fn range(min: i32, max: i32) -> IppValue {
    IppValue::RangeOfInteger { min, max }
}

/// A value that only says "unknown" or "unsupported".
pub fn out_of_band(tag: ValueTag) -> IppValue {
    IppValue::Other {
        tag: tag as u8,
        data: Default::default(),
    }
}

pub fn collection<'a>(members: impl IntoIterator<Item = (&'a str, IppValue)>) -> IppValue {
    IppValue::Collection(
        members
            .into_iter()
            .filter_map(|(name, value)| Some((name.parse().ok()?, value)))
            .collect(),
    )
}

/// A moment as IPP's "up time", in seconds. It counts from 2020 and not from the server's start,
/// so that a job's times stay right after a restart.
pub fn up_time(time: SystemTime) -> IppValue {
    const START_OF_2020: u64 = 1_577_836_800;
    let seconds = time
        .duration_since(SystemTime::UNIX_EPOCH)
        .unwrap_or_default()
        .as_secs();
    integer(seconds.saturating_sub(START_OF_2020).max(1))
}

pub fn date_time(time: SystemTime) -> IppValue {
    let time = jiff::tz::Offset::UTC.to_datetime(time.try_into().unwrap_or_default());
    let [month, day, hour, minutes, seconds] = [
        time.month(),
        time.day(),
        time.hour(),
        time.minute(),
        time.second(),
    ]
    .map(i8::unsigned_abs);
    IppValue::DateTime(IppDateTime {
        year: time.year().unsigned_abs(),
        month,
        day,
        hour,
        minutes,
        seconds,
        deci_seconds: 0,
        utc_dir: '+',
        utc_hours: 0,
        utc_mins: 0,
    })
}

/// The values of a set, or a single one.
pub fn each(value: &IppValue) -> &[IppValue] {
    value
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice)
}

pub fn as_str(value: &IppValue) -> Option<&str> {
    use IppValue::*;
    match value {
        Keyword(text) | NameWithoutLanguage(text) | MimeMediaType(text) => Some(text),
        TextWithoutLanguage(text) => Some(text),
        Uri(text) => Some(text),
        _ => None,
    }
}

/// Whether a value only says that there is none (RFC 8010, section 3.5.2).
pub fn is_out_of_band(value: &IppValue) -> bool {
    OUT_OF_BAND_TAGS.contains(&value.to_tag())
}
