//! The paper sizes on offer. Whichever is chosen, a page is laid out for the roll by its own size
//! and ink. All lengths here are in hundredths of a millimetre, as in IPP.

use dotline_raster::Model;
use ipp::value::IppValue;

use crate::ipp::message::Attributes;
use crate::ipp::message::value::{self, collection, integer, keyword, keywords, range, set};

/// The one place that paper comes from.
pub const SOURCE: &str = "main-roll";
const MIN_SIDE: i32 = 2500;
const MAX_WIDTH: i32 = 21_600;
const MAX_LENGTH: i32 = 500_000;
/// Clients convert through points or inches: A4 arrives as 20999 by 29699.
const TOLERANCE: i32 = 100;

fn hundredths(mm: f64) -> i32 {
    (mm * 100.0).round() as i32
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Size {
    width: i32,
    length: i32,
}

/// What a job's `media` or `media-col` asks for.
pub enum Medium {
    /// It names no size.
    AnySize,
    Sized(Size),
    Unsupported,
}

impl Medium {
    pub fn read(media: &IppValue) -> Self {
        let size = match media {
            IppValue::Collection(members) => {
                match (members.get("media-size"), members.get("media-size-name")) {
                    (Some(size), _) => Size::in_collection(size),
                    (None, Some(name)) => value::as_str(name).and_then(Size::in_name),
                    (None, None) => return Self::AnySize,
                }
            }
            name => value::as_str(name).and_then(Size::in_name),
        };
        size.filter(|size| size.is_supported())
            .map_or(Self::Unsupported, Self::Sized)
    }
}

impl Size {
    fn in_collection(media_size: &IppValue) -> Option<Self> {
        let dimension = |name| media_size.as_collection()?.get(name)?.as_integer().copied();
        Some(Self {
            width: dimension("x-dimension")?,
            length: dimension("y-dimension")?,
        })
    }

    /// The size at the end of a name such as `iso_a4_210x297mm` (PWG 5101.1).
    fn in_name(name: &str) -> Option<Self> {
        let size = name.rsplit('_').next()?;
        let (size, unit_mm) = match size.strip_suffix("mm") {
            Some(size) => (size, 1.0),
            None => (size.strip_suffix("in")?, 25.4),
        };
        let (width, length) = size.split_once('x')?;
        let dimension = |text: &str| Some(hundredths(text.parse::<f64>().ok()? * unit_mm));
        Some(Self {
            width: dimension(width)?,
            length: dimension(length)?,
        })
    }

    /// Whether it is within the bounds on offer, either way round.
    fn is_supported(self) -> bool {
        let (short, long) = (self.width.min(self.length), self.width.max(self.length));
        (MIN_SIDE - TOLERANCE..=MAX_WIDTH + TOLERANCE).contains(&short)
            && long <= MAX_LENGTH + TOLERANCE
    }

    /// The name of the size on offer that this one matches, or else a custom name.
    pub fn name(self, model: &Model) -> String {
        let is_near = |other: Self| {
            (other.width - self.width).abs() <= TOLERANCE
                && (other.length - self.length).abs() <= TOLERANCE
        };
        let mut offered = names(model).into_iter();
        let found = offered.find(|name| Self::in_name(name).is_some_and(is_near));
        found.unwrap_or_else(|| {
            let [width, length] = [self.width, self.length].map(|side| f64::from(side) / 100.0);
            format!("custom_size_{width}x{length}mm")
        })
    }

    /// Whether it is a piece of this model's roll: as wide as the paper, the head or in between.
    pub fn is_roll(self, model: &Model) -> bool {
        let narrowest = hundredths(model.head.width_mm()) - TOLERANCE;
        let widest = hundredths(model.paper_width_mm) + TOLERANCE;
        (narrowest..=widest).contains(&self.width)
    }
}

/// The name of the default size.
pub fn roll_name(model: &Model) -> String {
    // Windows lists a size of our own only if its name starts with `om_`.
    format!("om_roll_{}x297mm", model.paper_width_mm)
}

/// The names of the fixed sizes, the default first. Each name spells its size.
fn names(model: &Model) -> [String; 7] {
    [
        roll_name(model),
        format!("om_long-roll_{}x1000mm", model.paper_width_mm),
        // Some versions of Windows offer only the sizes of their own table. These two fit the rolls.
        "om_card_54x86mm".into(),
        "na_index-3x5_3x5in".into(),
        "na_index-4x6_4x6in".into(),
        "iso_a4_210x297mm".into(),
        "na_letter_8.5x11in".into(),
    ]
}

fn media_size(width: IppValue, length: IppValue) -> IppValue {
    collection([("x-dimension", width), ("y-dimension", length)])
}

/// The names of the fixed sizes, each with its `media-size`.
fn fixed_sizes(model: &Model) -> Vec<(String, IppValue)> {
    let mut sizes = Vec::new();
    for name in names(model) {
        if let Some(size) = Size::in_name(&name) {
            sizes.push((name, media_size(integer(size.width), integer(size.length))));
        }
    }
    sizes
}

fn custom_sizes() -> IppValue {
    media_size(range(MIN_SIDE, MAX_WIDTH), range(MIN_SIDE, MAX_LENGTH))
}

/// The fixed sizes, and then the ranges of a custom size.
fn all_sizes(model: &Model) -> Vec<IppValue> {
    let fixed = fixed_sizes(model).into_iter().map(|(_, size)| size);
    fixed.chain([custom_sizes()]).collect()
}

/// The members of `media-col` that are the same for every size.
fn common_members(model: &Model) -> [(&'static str, IppValue); 6] {
    let side_margin = hundredths((model.paper_width_mm - model.head.width_mm()) / 2.0);
    [
        ("media-left-margin", integer(side_margin)),
        ("media-right-margin", integer(side_margin)),
        ("media-top-margin", integer(0)),
        ("media-bottom-margin", integer(0)),
        ("media-source", keyword(SOURCE)),
        ("media-type", keyword("continuous")),
    ]
}

/// A `media-col` with these members for its size.
fn media_col(model: &Model, size: impl IntoIterator<Item = (&'static str, IppValue)>) -> IppValue {
    collection(common_members(model).into_iter().chain(size))
}

/// A `media-col` for each fixed size, the default first.
fn fixed_media_cols(model: &Model) -> Vec<IppValue> {
    let mut media_cols = Vec::new();
    for (name, size) in fixed_sizes(model) {
        let size = [("media-size", size), ("media-size-name", keyword(&name))];
        media_cols.push(media_col(model, size));
    }
    media_cols
}

/// A printer's job template attributes about media.
pub fn describe(model: &Model) -> Attributes {
    let names = names(model);
    let names = || names.iter().map(String::as_str);
    let custom_min = format!("custom_min_{0}x{0}mm", MIN_SIDE / 100);
    let custom_max = format!("custom_max_{}x{}mm", MAX_WIDTH / 100, MAX_LENGTH / 100);
    let ready = fixed_media_cols(model);
    let custom = media_col(model, [("media-size", custom_sizes())]);
    let members = common_members(model).map(|(name, _)| name);
    let mut attributes = Attributes::from([
        ("media-default", keyword(&roll_name(model))),
        (
            "media-supported",
            keywords(names().chain([&*custom_min, &*custom_max])),
        ),
        // Any size prints on the roll, and Apple's clients offer only those that are ready.
        ("media-ready", keywords(names())),
        ("media-col-default", ready[0].clone()),
        ("media-col-ready", set(ready.clone())),
        ("media-col-database", set(ready.into_iter().chain([custom]))),
        (
            "media-col-supported",
            keywords(members.into_iter().chain(["media-size", "media-size-name"])),
        ),
        ("media-size-supported", set(all_sizes(model))),
        ("media-source-default", keyword(SOURCE)),
    ]);
    for (name, value) in common_members(model) {
        attributes.add(&format!("{name}-supported"), value);
    }
    attributes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_size_on_offer_is_accepted_and_only_the_rolls_are_the_roll() {
        for model in Model::all() {
            for name in names(model) {
                let Medium::Sized(size) = Medium::read(&keyword(&name)) else {
                    panic!("{name} is refused");
                };
                let fits = match name.as_str() {
                    "om_card_54x86mm" => (54.0..60.0).contains(&model.paper_width_mm),
                    "na_index-3x5_3x5in" => (76.0..83.0).contains(&model.paper_width_mm),
                    _ => name.contains("roll"),
                };
                assert_eq!(size.is_roll(model), fits, "{name} on {}", model.id);
            }
        }
        for name in ["iso_a0_841x1189mm", "letterhead"] {
            assert!(matches!(Medium::read(&keyword(name)), Medium::Unsupported));
        }
    }

    #[test]
    fn each_media_col_names_its_own_size_and_the_name_alone_chooses_it() {
        let model = Model::find("escpos-80").unwrap();
        let media_cols = fixed_media_cols(model);
        assert_eq!(media_cols.len(), names(model).len());
        for (media_col, name) in media_cols.iter().zip(names(model)) {
            let size_name = media_col.as_collection().unwrap().get("media-size-name");
            assert_eq!(size_name, Some(&keyword(&name)));
            let name_alone = collection([("media-size-name", keyword(&name))]);
            for asked in [media_col, &name_alone] {
                assert!(
                    matches!(Medium::read(asked), Medium::Sized(size) if size.name(model) == name)
                );
            }
        }
    }

    #[test]
    fn a_name_spells_its_size() {
        for (name, width, length) in [
            ("na_letter_8.5x11in", 21_590, 27_940),
            ("om_roll_57.5x297mm", 5750, 29_700),
        ] {
            assert_eq!(Size::in_name(name), Some(Size { width, length }));
        }
    }
}
