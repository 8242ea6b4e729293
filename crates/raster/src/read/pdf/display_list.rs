//! Remembers the plain text and shapes of a very long page.
//!
//! The renderer runs all of a page's commands for every band, which takes time with the square of
//! the page's length. From this list a band is painted with only what lies in it.

use std::collections::HashMap;

use dotline_reflow::bounds;
use hayro::hayro_interpret::font::{Glyph, GlyphRun};
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Device, DrawMode, DrawProps, FillRule, Image, ImageDrawProps, Paint,
    SoftMask,
};
use hayro::kurbo::{self, Affine, BezPath, Rect, Shape, Vec2};
use hayro::vello_cpu::RenderContext;
use hayro::vello_cpu::color::{AlphaColor, Srgb};
use hayro::vello_cpu::peniko::Fill;

/// The thinnest line that is drawn.
const HAIRLINE_MM: f64 = 0.09;

/// Lengths are millimetres on the page.
#[derive(Default)]
pub(super) struct DisplayList {
    items: Vec<Item>,
    /// Where there is something that only the renderer can paint, such as a picture.
    intricate: Vec<Rect>,
    outlines: Vec<BezPath>,
    /// The index of each glyph's outline, and its bounds.
    known: HashMap<u128, (u32, Rect)>,
    /// For each open clip, the rectangle within which it hides nothing.
    clips: Vec<Rect>,
    /// For each open group, whether it changes what is drawn in it.
    groups: Vec<bool>,
}

struct Item {
    area: Rect,
    colour: AlphaColor<Srgb>,
    drawing: Drawing,
}

enum Drawing {
    Path(BezPath, Fill),
    /// Glyphs that share a size and a direction.
    Text(Affine, Vec<PlacedGlyph>),
}

struct PlacedGlyph {
    outline: u32,
    x: f32,
    y: f32,
}

impl DisplayList {
    /// Whether the list has all that lies in `band`.
    pub fn covers(&self, band: Rect) -> bool {
        !self
            .intricate
            .iter()
            .any(|area| !area.is_finite() || area.overlaps(band))
    }

    /// Draws what lies in `band`. `transform` leads from the page to the context.
    pub fn draw(&self, band: Rect, transform: Affine, context: &mut RenderContext) {
        for item in self.items.iter().filter(|item| item.area.overlaps(band)) {
            context.set_paint(item.colour);
            match &item.drawing {
                Drawing::Path(path, rule) => {
                    context.set_fill_rule(*rule);
                    context.set_transform(transform);
                    context.fill_path(path);
                }
                Drawing::Text(shape, glyphs) => {
                    context.set_fill_rule(Fill::NonZero);
                    for glyph in glyphs {
                        context.set_transform(
                            transform
                                * shape.with_translation(Vec2::new(glyph.x.into(), glyph.y.into())),
                        );
                        context.fill_path(&self.outlines[glyph.outline as usize]);
                    }
                }
            }
        }
    }

    /// Lists a drawing if it is plain: of one colour, and not clipped, masked or blended.
    fn add(&mut self, area: Rect, props: &DrawProps, drawing: Option<Drawing>) {
        let is_plain = props.soft_mask.is_none()
            && matches!(props.blend_mode, BlendMode::Normal)
            && !self.groups.contains(&true)
            && self
                .clips
                .iter()
                .all(|clip| clip.inset(HAIRLINE_MM).contains_rect(area));
        match (drawing, &props.paint) {
            (Some(drawing), Paint::Color(colour)) if is_plain => {
                let [red, green, blue, alpha] = colour.to_rgba().to_rgba8();
                self.items.push(Item {
                    area,
                    colour: AlphaColor::from_rgba8(red, green, blue, alpha),
                    drawing,
                });
            }
            _ => self.intricate.push(area),
        }
    }
}

impl<'a> Device<'a> for DisplayList {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        let path = props.transform * path;
        match mode {
            DrawMode::Invisible => {}
            DrawMode::Fill(rule) => {
                let rule = if matches!(rule, FillRule::EvenOdd) {
                    Fill::EvenOdd
                } else {
                    Fill::NonZero
                };
                self.add(path.bounding_box(), &props, Some(Drawing::Path(path, rule)));
            }
            DrawMode::Stroke(stroke) | DrawMode::FillAndStroke(_, stroke) => {
                let scale = props.transform.determinant().abs().sqrt();
                let width = (f64::from(stroke.line_width) * scale).max(HAIRLINE_MM);
                let is_rule = path.elements().len() <= 8
                    && path
                        .segments()
                        .all(|part| matches!(part, kurbo::PathSeg::Line(_)));
                let is_simple = is_rule
                    && stroke.dash_array.is_empty()
                    && matches!(mode, DrawMode::Stroke(_))
                    && path.is_finite()
                    && width < 10.0;
                let style = kurbo::Stroke::new(width)
                    .with_caps(stroke.line_cap)
                    .with_join(stroke.line_join);
                let outline = is_simple
                    .then(|| kurbo::stroke(&path, &style, &kurbo::StrokeOpts::default(), 0.01));
                self.add(
                    path.bounding_box().inset(width),
                    &props,
                    outline.map(|outline| Drawing::Path(outline, Fill::NonZero)),
                );
            }
        }
    }

    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, mode: &DrawMode) {
        if matches!(mode, DrawMode::Invisible) {
            return;
        }
        let (mut glyphs, mut areas, mut shape) = (Vec::new(), Vec::new(), Affine::IDENTITY);
        for glyph in run.glyphs() {
            match &**glyph {
                Glyph::Type3(drawing) => {
                    drawing.interpret(self, props.transform, glyph.transform(), &props.paint)
                }
                Glyph::Outline(font_glyph) => {
                    let key = font_glyph.identifier().cache_key();
                    let (outline, area) = *self.known.entry(key).or_insert_with(|| {
                        let outline = font_glyph.outline();
                        let entry = (self.outlines.len() as u32, outline.bounding_box());
                        self.outlines.push(outline);
                        entry
                    });
                    shape = props.transform * glyph.transform();
                    areas.push(shape.transform_rect_bbox(area));
                    let Vec2 { x, y } = shape.translation();
                    glyphs.push(PlacedGlyph {
                        outline,
                        x: x as f32,
                        y: y as f32,
                    });
                }
            }
        }
        if let Some(area) = bounds(areas) {
            glyphs.shrink_to_fit();
            self.add(
                area,
                &props,
                matches!(mode, DrawMode::Fill(_)).then_some(Drawing::Text(shape, glyphs)),
            );
        }
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        let pixels = Rect::new(0.0, 0.0, image.width().into(), image.height().into());
        self.intricate
            .push(props.transform.transform_rect_bbox(pixels));
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        let area = clip.path.bounding_box();
        let is_rectangle =
            clip.path.elements().len() <= 6 && clip.path.area().abs() > 0.9999 * area.area();
        self.clips
            .push(if is_rectangle { area } else { Rect::ZERO });
    }

    fn pop_clip(&mut self) {
        self.clips.pop();
    }

    fn push_transparency_group(
        &mut self,
        opacity: f32,
        mask: Option<SoftMask<'a>>,
        blend_mode: BlendMode,
    ) {
        self.groups
            .push(opacity < 1.0 || mask.is_some() || !matches!(blend_mode, BlendMode::Normal));
    }

    fn pop_transparency_group(&mut self) {
        self.groups.pop();
    }
}
