//! Pictures of the pages that layout changed, as they were before.

use serde::{Deserialize, Serialize};

use crate::document::Document;
use crate::document::report::Report;
use crate::{Error, Head, Limits, Options};

/// More pages than this are only counted.
const MOST_PAGES: usize = 8;

/// The pages of a job that were taken apart, turned or set as text, and not only cropped and
/// scaled. Each counts once, however many copies there are.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Originals {
    /// The first eight of them.
    pub pages: Vec<OriginalPage>,
    /// How many there are in all.
    pub changed_pages: u32,
}

/// A page as a viewer shows it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OriginalPage {
    /// Counted from 1 within its document, as `page-ranges` counts.
    pub number: u32,
    /// A picture in greys. An A4 page is 1,000 pixels long, and no page has more than about four
    /// million pixels. It is serialised in Base64.
    #[serde(with = "base64_text")]
    pub png: Vec<u8>,
}

/// `reports` has the pages of each of the `documents`.
pub(super) fn paint(
    documents: &[Document],
    reports: &[Vec<Report>],
    head: &Head,
    options: &Options,
    limits: &Limits,
) -> Result<Originals, Error> {
    let mut originals = Originals::default();
    for (document, reports) in documents.iter().zip(reports) {
        let changed: Vec<&Report> = reports.iter().filter(|it| it.is_changed).collect();
        originals.changed_pages += changed.len() as u32;
        let shown = &changed[..changed.len().min(MOST_PAGES - originals.pages.len())];
        if shown.is_empty() {
            continue;
        }
        let files = document.originals(shown, head, options, limits)?;
        for (place, png) in shown.iter().zip(files) {
            let number = place.number as u32;
            originals.pages.push(OriginalPage { number, png });
        }
    }
    Ok(originals)
}

mod base64_text {
    use base64::prelude::{BASE64_STANDARD, Engine};
    use serde::{Deserialize, Deserializer, Serializer, de};

    pub fn serialize<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&BASE64_STANDARD.encode(bytes))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
        let text = String::deserialize(deserializer)?;
        BASE64_STANDARD.decode(text).map_err(de::Error::custom)
    }
}
