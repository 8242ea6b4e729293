//! Characters to the outlines of their glyphs, joined and stacked as their script demands.

use std::collections::HashMap;

use harfrust::{Buffer, Direction, Font, ShapeOptions, ShaperFont};
use hayro::kurbo::{Affine, BezPath};

use crate::document::fonts::{Face, Lettering};
use crate::text;

/// A word or a cluster in one font. Lengths are ems, with y downwards from the baseline.
pub(super) struct Shaped {
    pub face: Face,
    /// It is empty for the pictures of a colour font.
    pub outline: BezPath,
    pub advance: f64,
}

#[derive(Default)]
pub(super) struct Shaper {
    fonts: HashMap<Face, Option<Font>>,
    /// Looking for a character can mean opening every installed font, so it is done once.
    faces: HashMap<char, Option<Face>>,
    /// The first character that no font has.
    pub missing: Option<char>,
}

impl Shaper {
    /// A face that has all the characters, or else one that has the first character.
    fn face(&mut self, characters: &[char]) -> Option<Face> {
        let (&first, others) = characters.split_first()?;
        let face = (*self.faces.entry(first).or_insert_with(|| Face::with(first)))?;
        if others.iter().all(|&c| face.has(c)) {
            return Some(face);
        }
        Face::with_all(characters).or(Some(face))
    }

    /// A character that no font has comes out as a box.
    pub fn shape(&mut self, text: &str, is_right_to_left: bool, lettering: &Lettering) -> Shaped {
        let inked: Vec<char> = text.chars().filter(|&c| !text::is_formatting(c)).collect();
        let face = self.face(&inked).unwrap_or(Face::Bundled);
        if self.missing.is_none() {
            self.missing = inked.iter().copied().find(|&c| !face.has(c));
        }
        let mut shaped = Shaped {
            face,
            outline: BezPath::new(),
            advance: 0.0,
        };
        let load = || face.file().and_then(|(data, index)| Font::new(data, index));
        let Some(font) = self.fonts.entry(face).or_insert_with(load) else {
            return shaped;
        };
        let mut buffer = Buffer::new();
        buffer.push_str(text);
        buffer.set_direction(if is_right_to_left {
            Direction::RightToLeft
        } else {
            Direction::LeftToRight
        });
        buffer.guess_segment_properties();
        if harfrust::shape(&ShaperFont::new(font), &mut buffer, ShapeOptions::new()).is_err() {
            self.missing = self.missing.or(inked.first().copied());
            return shaped;
        }
        let ems = |units: i32| f64::from(units) / f64::from(font.units_per_em().max(1));
        for (glyph, place) in buffer.glyph_infos().iter().zip(buffer.glyph_positions()) {
            let origin = (shaped.advance + ems(place.x_offset), -ems(place.y_offset));
            if let Some((outline, _)) = lettering.glyph(face, glyph.glyph_id.into()) {
                shaped.outline.extend(Affine::translate(origin) * outline);
            }
            shaped.advance += ems(place.x_advance);
        }
        shaped
    }
}
