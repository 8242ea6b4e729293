//! Stand-ins for the fonts that a PDF names and does not embed.

use hayro::hayro_interpret::font::{FallbackFontQuery, FontQuery};
use hayro::hayro_interpret::hayro_cmap::CidFamily;

use crate::document::fonts::{Face, FontFile};

/// The font to draw with, and whether it lacks the script that is asked for.
pub(super) fn resolve(query: &FontQuery) -> (FontFile, bool) {
    let font = match query {
        FontQuery::Standard(font) => return (font.get_font_data(), false),
        FontQuery::Fallback(font) => font,
    };
    let name = font.post_script_name.as_deref().unwrap_or_default();
    let family = font
        .font_family
        .as_deref()
        .or(name.split([',', '-']).next())
        .unwrap_or_default();
    let weight = if font.is_bold { 700 } else { 400 };
    let script = script(font);
    let installed = Face::named(name)
        .or_else(|| Face::of_family(&[family], weight, font.is_italic))
        .or_else(|| Face::with(script?));
    match installed.and_then(Face::file) {
        Some(file) => (file, false),
        None => (font.pick_standard_font().get_font_data(), script.is_some()),
    }
}

/// A character peculiar to the font's script. A font that has it has the others.
fn script(font: &FallbackFontQuery) -> Option<char> {
    match font.character_collection.as_ref()?.family {
        CidFamily::AdobeJapan1 => Some('込'),
        CidFamily::AdobeGB1 => Some('这'),
        CidFamily::AdobeCNS1 => Some('這'),
        CidFamily::AdobeKorea1 => Some('한'),
        _ => None,
    }
}
