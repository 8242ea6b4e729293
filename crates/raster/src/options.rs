//! Job options, under the names that `-o`, IPP and the configuration share.

use std::ops::RangeInclusive;

use crate::suggest;

/// An option that cannot be used, with the remedy.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("option `{}`: {problem}", name.escape_debug())]
pub struct OptionError {
    /// The option's name.
    pub name: String,
    pub(crate) problem: String,
}

/// Declares an option whose values are keywords. Alternatives after a `|` are accepted but not offered.
macro_rules! keywords {
    ($(#[$doc:meta])* $kind:ident { $($variant:ident = $word:literal $(| $alias:literal)*),+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $kind { $($variant),+ }

        impl $kind {
            const WORDS: &[&str] = &[$($word),+];

            fn parse(value: &str) -> Result<Self, String> {
                match value {
                    $($word $(| $alias)* => Ok(Self::$variant),)+
                    _ => Err(format!("{value:?} is not a value; {}", suggest(value, Self::WORDS.iter().copied()))),
                }
            }
        }
    };
}

keywords! {
    /// `orientation-requested`. As in IPP, landscape turns the page a quarter anticlockwise.
    Orientation {
        Portrait = "portrait" | "3" | "none" | "7",
        Landscape = "landscape" | "4",
        ReverseLandscape = "reverse-landscape" | "5",
        ReversePortrait = "reverse-portrait" | "6"
    }
}
keywords! {
    /// `print-scaling`.
    Scaling { Auto = "auto", AutoFit = "auto-fit", Fit = "fit", Fill = "fill", None = "none" }
}
keywords! {
    /// `print-quality`.
    Quality { Draft = "draft" | "3", Normal = "normal" | "4", High = "high" | "5" }
}
keywords! {
    /// `print-color-mode`.
    ColorMode { Auto = "auto", Monochrome = "monochrome" | "auto-monochrome", BiLevel = "bi-level" }
}
keywords! {
    /// `print-content-optimize`.
    Content {
        Auto = "auto",
        Text = "text",
        Graphic = "graphic" | "graphics",
        TextAndGraphic = "text-and-graphic" | "text-and-graphics",
        Photo = "photo"
    }
}
keywords! {
    /// `dither`.
    Dither {
        Auto = "auto",
        Threshold = "threshold" | "none",
        Ordered = "ordered" | "bayer",
        Diffused = "diffused" | "diffusion" | "diffuse" | "floyd-steinberg"
    }
}
keywords! {
    /// `packing`.
    Packing { Compact = "compact", Plain = "plain", Bands = "bands" }
}
keywords! {
    /// `text`.
    TextMode { Auto = "auto", Native = "native", Graphics = "graphics" }
}
keywords! {
    /// `charset`: the set chosen in the IPP 144's menu.
    Charset {
        Ascii = "ascii",
        German = "german",
        French = "french",
        Swedish = "swedish" | "finnish",
        Danish = "danish",
        Norwegian = "norwegian",
        Spanish = "spanish",
        Uk = "uk" | "english",
        Cyrillic = "cyrillic"
    }
}
keywords! {
    /// `line-end`.
    LineEnd { Cr = "cr", Lf = "lf" }
}
keywords! {
    /// `cut`.
    Switch { On = "true" | "yes" | "on", Off = "false" | "no" | "off" }
}
keywords! {
    /// `data-bits`.
    DataBits { Eight = "8", Seven = "7" }
}

/// How to print a job. A `None` leaves the choice to the model.
#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    pub(crate) copies: u32,
    /// Empty for every page.
    pub(crate) page_ranges: Vec<RangeInclusive<u32>>,
    pub(crate) orientation: Orientation,
    pub(crate) scaling: Scaling,
    pub(crate) quality: Quality,
    pub(crate) color_mode: ColorMode,
    pub(crate) content: Content,
    /// -100 (lightest) to 100 (darkest).
    pub(crate) darkness: i8,
    pub(crate) dither: Dither,
    pub(crate) packing: Option<Packing>,
    pub(crate) text: TextMode,
    pub(crate) feed_mm: Option<f64>,
    pub(crate) address: Option<u8>,
    pub(crate) columns: Option<usize>,
    pub(crate) charset: Charset,
    pub(crate) line_end: LineEnd,
    pub(crate) cut: bool,
    pub(crate) seven_bits: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            copies: 1,
            page_ranges: Vec::new(),
            orientation: Orientation::Portrait,
            scaling: Scaling::Auto,
            quality: Quality::Normal,
            color_mode: ColorMode::Auto,
            content: Content::Auto,
            darkness: 0,
            dither: Dither::Auto,
            packing: None,
            text: TextMode::Auto,
            feed_mm: None,
            address: None,
            columns: None,
            charset: Charset::Ascii,
            line_end: LineEnd::Cr,
            cut: false,
            seven_bits: false,
        }
    }
}

/// Every option, with its keywords if it takes one.
const OPTIONS: &[(&str, &[&str])] = &[
    ("copies", &[]),
    ("page-ranges", &[]),
    ("orientation-requested", Orientation::WORDS),
    ("print-scaling", Scaling::WORDS),
    ("print-quality", Quality::WORDS),
    ("print-color-mode", ColorMode::WORDS),
    ("print-content-optimize", Content::WORDS),
    ("print-darkness", &[]),
    ("dither", Dither::WORDS),
    ("packing", Packing::WORDS),
    ("text", TextMode::WORDS),
    ("feed", &[]),
    ("address", &[]),
    ("columns", &[]),
    ("charset", Charset::WORDS),
    ("line-end", LineEnd::WORDS),
    ("cut", Switch::WORDS),
    ("data-bits", DataBits::WORDS),
];

impl Options {
    /// The most copies of one job.
    pub const MAX_COPIES: u32 = 999;

    /// Reads `(name, value)` pairs. A later pair overrides an earlier one.
    pub fn parse<N: AsRef<str>, V: AsRef<str>>(
        pairs: impl IntoIterator<Item = (N, V)>,
    ) -> Result<Self, OptionError> {
        let mut options = Self::default();
        for (name, value) in pairs {
            let name = name.as_ref();
            options
                .set(name, &value.as_ref().trim().to_ascii_lowercase())
                .map_err(|problem| OptionError {
                    name: name.into(),
                    problem,
                })?;
        }
        Ok(options)
    }

    /// Every option's name, with the keywords it takes (none for a number or a range).
    pub fn all() -> &'static [(&'static str, &'static [&'static str])] {
        OPTIONS
    }

    /// The printer's address on a shared line.
    pub fn address(&self) -> Option<u8> {
        self.address
    }

    /// Whether `page-ranges` includes this page, counted from 1.
    pub(crate) fn wants_page(&self, page: u32) -> bool {
        self.page_ranges.is_empty() || self.page_ranges.iter().any(|range| range.contains(&page))
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        match name {
            "copies" => self.copies = number(value, 1..=Self::MAX_COPIES)?,
            "page-ranges" => self.page_ranges = page_ranges(value)?,
            "orientation-requested" => self.orientation = Orientation::parse(value)?,
            "print-scaling" => self.scaling = Scaling::parse(value)?,
            "print-quality" => self.quality = Quality::parse(value)?,
            "print-color-mode" => self.color_mode = ColorMode::parse(value)?,
            "print-content-optimize" => self.content = Content::parse(value)?,
            "print-darkness" => self.darkness = number(value, -100..=100)?,
            "dither" => self.dither = Dither::parse(value)?,
            "packing" => self.packing = Some(Packing::parse(value)?),
            "text" => self.text = TextMode::parse(value)?,
            "feed" => {
                self.feed_mm = Some(number(value.trim_end_matches("mm").trim(), 0.0..=500.0)?)
            }
            "address" => {
                self.address = Some(number(value, 0..=255)?).filter(|&address| address != 0)
            }
            "columns" => self.columns = Some(number(value, 1..=255)?),
            "charset" => self.charset = Charset::parse(value)?,
            "line-end" => self.line_end = LineEnd::parse(value)?,
            "cut" => self.cut = Switch::parse(value)? == Switch::On,
            "data-bits" => self.seven_bits = DataBits::parse(value)? == DataBits::Seven,
            _ => {
                return Err(format!(
                    "no such option; {}",
                    suggest(name, OPTIONS.iter().map(|option| option.0))
                ));
            }
        }
        Ok(())
    }
}

fn number<T>(value: &str, range: RangeInclusive<T>) -> Result<T, String>
where
    T: std::str::FromStr + PartialOrd + std::fmt::Display,
{
    let number = value.parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| {
        format!(
            "{value:?} is not a number from {} to {}",
            range.start(),
            range.end()
        )
    })
}

fn page_ranges(value: &str) -> Result<Vec<RangeInclusive<u32>>, String> {
    let bound = |text: &str, open: u32| match text.trim() {
        "" => Some(open),
        text => text.parse().ok().filter(|&page| page > 0),
    };
    let range = |part: &str| match part.split_once('-') {
        Some((first, last)) => Some(bound(first, 1)?..=bound(last, u32::MAX)?),
        None => bound(part, 0)
            .filter(|&page| page > 0)
            .map(|page| page..=page),
    };
    let ranges = value
        .split(',')
        .map(|part| range(part).filter(|range| !range.is_empty()));
    ranges
        .collect::<Option<_>>()
        .ok_or_else(|| format!("{value:?} is not a list of pages such as 1-3,7"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_listed_keyword_is_accepted() {
        for (name, words) in OPTIONS {
            for word in words.iter().chain(words.is_empty().then_some(&"1")) {
                Options::parse([(name, word)]).unwrap();
            }
        }
    }

    #[test]
    fn page_ranges_select_pages() {
        let options = Options::parse([("page-ranges", "2-3, 5,8-")]).unwrap();
        let pages: Vec<u32> = (1..=9).filter(|&page| options.wants_page(page)).collect();
        assert_eq!(pages, [2, 3, 5, 8, 9]);
    }

    #[test]
    fn errors_name_the_option_and_the_remedy() {
        for (name, value, message) in [
            (
                "pakcing",
                "plain",
                "option `pakcing`: no such option; did you mean `packing`?",
            ),
            (
                "packing",
                "plan",
                "option `packing`: \"plan\" is not a value; did you mean `plain`?",
            ),
            (
                "copies",
                "0",
                "option `copies`: \"0\" is not a number from 1 to 999",
            ),
            (
                "feed",
                "NaN",
                "option `feed`: \"nan\" is not a number from 0 to 500",
            ),
            (
                "page-ranges",
                "3-1",
                "option `page-ranges`: \"3-1\" is not a list of pages such as 1-3,7",
            ),
        ] {
            assert_eq!(
                Options::parse([(name, value)]).unwrap_err().to_string(),
                message
            );
        }
    }
}
