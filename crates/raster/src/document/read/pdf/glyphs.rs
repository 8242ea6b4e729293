//! Lists the characters of a PDF page, with their places and directions.

use std::collections::HashMap;

use hayro::hayro_interpret::font::{Glyph as PdfGlyph, GlyphRun, OutlineGlyph};
use hayro::hayro_interpret::hayro_cmap::BfString;
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Device, DrawMode, DrawProps, Image, ImageDrawProps, SoftMask,
};
use hayro::kurbo::{Affine, BezPath, Rect, Shape};
use unicode_bidi::{BidiClass, bidi_class};

use crate::document::geometry::Turn;
use crate::document::page::Direction;
use crate::document::survey::Glyph;

/// No sheet has more characters than this. The rest of a very long page is judged by its pixels.
const MOST_GLYPHS: usize = 30_000;

/// The turn that brings text upright whose baseline `placed` takes to the page.
pub(super) fn upright(placed: Affine) -> Turn {
    let [x, y, ..] = placed.as_coeffs();
    match (x.abs() >= y.abs(), x >= 0.0, y >= 0.0) {
        (true, true, _) => Turn::None,
        (true, false, _) => Turn::Half,
        (false, _, true) => Turn::Anticlockwise,
        (false, _, false) => Turn::Clockwise,
    }
}

pub(super) fn character(glyph: &OutlineGlyph) -> Option<char> {
    match glyph.as_unicode()? {
        BfString::Char(c) => Some(c),
        BfString::String(text) => text.chars().next(),
    }
}

#[derive(Default)]
pub(super) struct Collector {
    pub glyphs: Vec<Glyph>,
    /// Each glyph as it is in its font, or `None` if it has no ink.
    known: HashMap<u128, Option<Glyph>>,
}

fn describe(glyph: &OutlineGlyph) -> Option<Glyph> {
    let outline = glyph.outline();
    let script = match character(glyph).map(bidi_class) {
        Some(BidiClass::L) => Some(Direction::LeftToRight),
        Some(BidiClass::R | BidiClass::AL) => Some(Direction::RightToLeft),
        _ => None,
    };
    (!outline.is_empty()).then(|| Glyph {
        area: outline.bounding_box(),
        turn: Turn::None,
        script,
    })
}

impl<'a> Device<'a> for Collector {
    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, _: &DrawMode) {
        for glyph in run.glyphs() {
            let PdfGlyph::Outline(outline) = &**glyph else {
                continue;
            };
            let known = self
                .known
                .entry(outline.identifier().cache_key())
                .or_insert_with(|| describe(outline));
            if let Some(known) = known.filter(|_| self.glyphs.len() < MOST_GLYPHS) {
                let placed = props.transform * glyph.transform();
                let area = placed.transform_rect_bbox(known.area);
                if area.is_finite() {
                    self.glyphs.push(Glyph {
                        area,
                        turn: upright(placed),
                        ..known
                    });
                }
            }
        }
    }

    fn draw_path(&mut self, _: &BezPath, _: DrawProps<'a>, _: &DrawMode) {}

    fn draw_image(&mut self, _: Image<'a, '_>, _: ImageDrawProps<'a>) {}

    fn push_clip_path(&mut self, _: &ClipPath) {}

    fn push_clip_rect(&mut self, _: &Rect) {}

    fn pop_clip(&mut self) {}

    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode) {}

    fn pop_transparency_group(&mut self) {}
}
