//! The glyphs of colour fonts, which are pictures and have no outlines.

use dotline_reflow::{Plane, bounds};
use hayro::kurbo::Rect;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, FontKey, Tree};

use crate::document::fonts::Face;
use crate::document::samples::ink_of;

/// A glyph is painted with this many pixels to the em, and half an em of margin around it.
const EM: usize = 64;
/// The width of the line that is drawn along its edge, in those pixels.
const EDGE: usize = 3;
/// Colours that are paler than this are left white, since a few dots would only blur the rest.
const PALEST: u8 = 100;

/// The greys of one cluster, cropped to its ink. A black edge keeps a pale picture visible.
pub(super) fn paint(face: Face, cluster: &str) -> Option<Plane> {
    let (side, left, baseline) = (2 * EM, EM / 4, EM * 5 / 4);
    let characters: String = cluster
        .chars()
        .map(|c| format!("&#{};", u32::from(c)))
        .collect();
    let svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{side}" height="{side}">
        <text x="{left}" y="{baseline}" font-size="{EM}">{characters}</text></svg>"#
    );
    let resolvers = usvg::Resolvers {
        image_href: usvg::ImageHrefResolver::default(),
        font: &OneFace(face),
    };
    let tree = Tree::from_str(&svg, &usvg::Options::default(), &resolvers).ok()?;
    let mut picture = Pixmap::new(side as u32, side as u32)?;
    resvg::render(&tree, Transform::identity(), &mut picture.as_mut());

    let is_solid =
        |x: usize, y: usize| x < side && y < side && picture.pixels()[y * side + x].alpha() >= 128;
    let mut greys = Plane::blank(side, side);
    let mut inked = Vec::new();
    for (at, pixel) in picture.pixels().iter().enumerate() {
        let (x, y) = (at % side, at / side);
        if !is_solid(x, y) {
            continue;
        }
        let around = [
            (x.wrapping_sub(EDGE), y),
            (x + EDGE, y),
            (x, y.wrapping_sub(EDGE)),
            (x, y + EDGE),
        ];
        let colour = pixel.demultiply();
        greys.greys[at] = match ink_of(colour.red(), colour.green(), colour.blue()) {
            _ if !around.iter().all(|&(x, y)| is_solid(x, y)) => 255,
            ..PALEST => 0,
            ink => ink,
        };
        inked.push(Rect::from_origin_size((x as f64, y as f64), (1.0, 1.0)));
    }
    Some(greys.crop(bounds(inked)?))
}

struct OneFace(Face);

impl usvg::FontResolver for OneFace {
    fn select_font(&self, _: &usvg::Font) -> Option<FontKey> {
        Some(FontKey(0))
    }

    fn select_fallback(&self, _: char, _: &usvg::Font, _: &[FontKey]) -> Option<FontKey> {
        None
    }

    fn load(&self, _: FontKey) -> Option<usvg::FontData> {
        let (data, index) = self.0.file()?;
        Some(usvg::FontData { data, index })
    }
}
