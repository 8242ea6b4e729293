//! Lists the paths of a PDF page.

use hayro::hayro_interpret::font::{Glyph, GlyphRun};
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Device, DrawMode, DrawProps, FillRule, Image, ImageDrawProps, Paint,
    SoftMask,
};
use hayro::kurbo::{Affine, BezPath, Rect, Shape};

use crate::read::paths::{Paths, Pen};

pub(super) struct Lister {
    pub paths: Paths,
    /// The opacity of each open group, unless it changes what is drawn in it in another way.
    groups: Vec<Option<f32>>,
    is_in_glyph: bool,
}

impl Lister {
    pub fn new(paths: Paths) -> Self {
        Self {
            paths,
            groups: Vec::new(),
            is_in_glyph: false,
        }
    }

    fn colour(&self, props: &DrawProps) -> Option<[u8; 4]> {
        let opacity: f32 = self.groups.iter().copied().product::<Option<f32>>()?;
        match &props.paint {
            Paint::Color(colour) if props.soft_mask.is_none() => {
                let [red, green, blue, alpha] = colour.to_rgba().to_rgba8();
                Some([red, green, blue, (f32::from(alpha) * opacity) as u8])
            }
            _ => None,
        }
    }

    fn add(&mut self, path: &BezPath, transform: Affine, props: &DrawProps, mode: &DrawMode) {
        let (colour, is_text) = (self.colour(props), self.is_in_glyph);
        if let DrawMode::Fill(rule) | DrawMode::FillAndStroke(rule, _) = mode {
            let is_even_odd = matches!(rule, FillRule::EvenOdd);
            self.paths
                .add(transform * path, colour, Pen::Fill { is_even_odd }, is_text);
        }
        if let DrawMode::Stroke(stroke) | DrawMode::FillAndStroke(_, stroke) = mode {
            let pen = Pen::stroke(stroke.line_width, &stroke.dash_array, props.transform);
            self.paths.add(transform * path, colour, pen, is_text);
        }
    }
}

impl<'a> Device<'a> for Lister {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        self.add(path, props.transform, &props, mode);
    }

    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, mode: &DrawMode) {
        if matches!(mode, DrawMode::Invisible) {
            return;
        }
        let was_in_glyph = std::mem::replace(&mut self.is_in_glyph, true);
        for glyph in run.glyphs() {
            match &**glyph {
                Glyph::Type3(drawing) => {
                    drawing.interpret(self, props.transform, glyph.transform(), &props.paint)
                }
                Glyph::Outline(own) => self.add(
                    &own.outline(),
                    props.transform * glyph.transform(),
                    &props,
                    mode,
                ),
            }
        }
        self.is_in_glyph = was_in_glyph;
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        let pixels = Rect::new(0.0, 0.0, image.width().into(), image.height().into());
        let outline = props.transform * pixels.to_path(0.1);
        self.paths
            .add(outline, None, Pen::Fill { is_even_odd: false }, false);
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        self.paths.push_clip(clip.path.clone());
    }

    fn pop_clip(&mut self) {
        self.paths.pop_clip();
    }

    fn push_transparency_group(&mut self, opacity: f32, mask: Option<SoftMask<'a>>, _: BlendMode) {
        self.groups.push(mask.is_none().then_some(opacity));
    }

    fn pop_transparency_group(&mut self) {
        self.groups.pop();
    }
}
