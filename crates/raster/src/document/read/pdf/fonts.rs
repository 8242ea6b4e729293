//! Stand-ins for the fonts that a PDF names and does not embed.

use hayro::hayro_interpret::font::{FallbackFontQuery, FontQuery};
use hayro::hayro_interpret::hayro_cmap::CidFamily;

use crate::document::fonts::{Face, FontFile};

pub(super) fn resolve(query: &FontQuery) -> Option<FontFile> {
    Some(match query {
        FontQuery::Standard(font) => font.get_font_data(),
        FontQuery::Fallback(font) => {
            installed(font).and_then(Face::file).unwrap_or_else(|| font.pick_standard_font().get_font_data())
        }
    })
}

fn installed(font: &FallbackFontQuery) -> Option<Face> {
    let name = font.post_script_name.as_deref().unwrap_or_default();
    let family = font.font_family.as_deref().or(name.split([',', '-']).next()).unwrap_or_default();
    let weight = if font.is_bold { 700 } else { 400 };
    Face::named(name).or_else(|| Face::of_family(&[family], weight, font.is_italic)).or_else(|| {
        // A font that has one character peculiar to a script has the others.
        Face::with(match font.character_collection.as_ref()?.family {
            CidFamily::AdobeJapan1 => '込',
            CidFamily::AdobeGB1 => '这',
            CidFamily::AdobeCNS1 => '這',
            CidFamily::AdobeKorea1 => '한',
            _ => return None,
        })
    })
}
