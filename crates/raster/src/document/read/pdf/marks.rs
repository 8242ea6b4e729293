//! Surveys a PDF page by running its commands without painting them.

use std::collections::HashMap;

use hayro::hayro_interpret::font::{Glyph, GlyphRun, OutlineGlyph};
use hayro::hayro_interpret::hayro_cmap::BfString;
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageData, ImageDrawProps,
    InterpreterCache, InterpreterSettings, LumaData, Paint, SoftMask, StrokeProps, interpret_page,
};
use hayro::hayro_syntax::Filter;
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::{self, Affine, BezPath, Rect, Shape};

use super::{fields, placement};
use crate::document::press::Press;
use crate::document::samples::{Colours, Samples, ink_of};
use crate::document::survey::{
    FAINTEST, FAINTEST_LOSSY, Kind, MM_PER_PT, Survey, Surveyor, inked, is_grainy,
};
use crate::{Error, Limits, Warning, text};

/// Glyph outlines come with this many units to the em.
const EM: f64 = 1000.0;
/// A picture over this share of the page's width may be a scan, whose margins are blank paper.
const SCAN_WIDTH: f64 = 0.5;

pub(super) fn survey<'a>(
    page: &'a Page<'a>,
    filter: Option<super::CupsFilter>,
    cache: &InterpreterCache<'a>,
    settings: &InterpreterSettings,
    press: &mut Press,
) -> Result<Survey, Error> {
    let (size, to_page) = placement(page, filter, press.options.orientation);
    let mut marks = Marks {
        surveyor: Surveyor::new(Kind::Sheet, size),
        page: size.to_rect(),
        clips: Vec::new(),
        glyphs: HashMap::new(),
        text_sizes: Vec::new(),
        limits: press.limits,
        missing: None,
        refusal: None,
    };
    interpret_page(
        page,
        &mut Context::new(
            to_page,
            size.to_rect(),
            cache,
            page.xref(),
            settings.clone(),
        ),
        &mut marks,
    );
    let (values, missing) = fields::values(page);
    values.iter().for_each(|value| {
        marks
            .surveyor
            .mark(to_page.transform_rect_bbox(value.bounding_box()))
    });
    if let Some(warning) = marks
        .missing
        .or(missing.map(|c| Warning::MissingGlyph(Some(c))))
    {
        press.warn(warning);
    }
    // The size of the middle character, so that neither a heading nor small print decides.
    marks.text_sizes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut before_middle = marks.text_sizes.iter().map(|run| run.1).sum::<usize>() / 2;
    let middle = marks.text_sizes.iter().find(|run| {
        before_middle
            .checked_sub(run.1)
            .map(|left| before_middle = left)
            .is_none()
    });
    marks.surveyor.text_pt = middle.map(|run| run.0);
    marks
        .refusal
        .map_or_else(|| Ok(marks.surveyor.finish()), Err)
}

struct Marks<'l> {
    surveyor: Surveyor,
    page: Rect,
    clips: Vec<Rect>,
    /// The bounds of each glyph that has ink.
    glyphs: HashMap<u128, Option<Rect>>,
    /// The size in points and the length of each run of text.
    text_sizes: Vec<(f64, usize)>,
    limits: &'l Limits,
    missing: Option<Warning>,
    refusal: Option<Error>,
}

fn shows(paint: &Paint) -> bool {
    let Paint::Color(colour) = paint else {
        return true;
    };
    let [red, green, blue, alpha] = colour.to_rgba().to_rgba8();
    u16::from(ink_of(red, green, blue)) * u16::from(alpha) >= u16::from(FAINTEST) * 255
}

fn stroke_bounds(path: &BezPath, stroke: &StrokeProps) -> Rect {
    let width = f64::from(stroke.line_width).abs();
    // Rules and frames often end right at the head's edge, so theirs are exact. A long path is not worth stroking twice.
    if path.elements().len() > 8
        || width == 0.0
        || path
            .segments()
            .any(|part| !matches!(part, kurbo::PathSeg::Line(_)))
    {
        return path.bounding_box().inflate(width / 2.0, width / 2.0);
    }
    let style = kurbo::Stroke::new(width)
        .with_caps(stroke.line_cap)
        .with_join(stroke.line_join);
    let style = style.with_miter_limit(stroke.miter_limit.into());
    let outline = kurbo::stroke(path, &style, &kurbo::StrokeOpts::default(), width / 10.0);
    if outline.is_empty() {
        path.bounding_box()
    } else {
        outline.bounding_box()
    }
}

impl Marks<'_> {
    fn clip(&self) -> Rect {
        self.clips.last().copied().unwrap_or(self.page)
    }

    /// Marks what the clip leaves of `area`, and tells whether that is anything.
    fn mark(&mut self, area: Rect) -> bool {
        let is_seen = area.overlaps(self.clip()) && !self.clip().is_zero_area();
        if is_seen {
            self.surveyor.mark(area.intersect(self.clip()));
        }
        is_seen
    }

    fn glyph_bounds(&mut self, glyph: &OutlineGlyph) -> Option<Rect> {
        *self
            .glyphs
            .entry(glyph.identifier().cache_key())
            .or_insert_with(|| {
                let outline = glyph.outline();
                let is_undefined = glyph.glyph_id().to_u32() == 0;
                if (is_undefined || outline.is_empty()) && self.missing.is_none() {
                    let c = glyph.as_unicode().and_then(|text| match text {
                        BfString::Char(c) => Some(c),
                        BfString::String(text) => text.chars().next(),
                    });
                    let needs_ink = c.map_or(is_undefined && glyph.char_code() > 32, |c| {
                        !c.is_whitespace() && text::cells(c) > 0
                    });
                    self.missing = needs_ink.then_some(Warning::MissingGlyph(c));
                }
                (!outline.is_empty()).then(|| outline.bounding_box())
            })
    }

    /// Marks the rows of a picture that have ink. `greys` gives the ink of a row, and `transform` places the pixels.
    fn mark_pixels(
        &mut self,
        size: (u32, u32),
        transform: Affine,
        faintest: u8,
        greys: impl Fn(usize, &mut [u8]),
    ) {
        let mut row = vec![0; size.0 as usize];
        for y in 0..size.1 as usize {
            greys(y, &mut row);
            if let Some(ink) = inked(&row, faintest) {
                let area = Rect::new(ink.start as f64, y as f64, ink.end as f64, y as f64 + 1.0);
                self.mark(transform.transform_rect_bbox(area));
            }
        }
    }
}

impl<'a> Device<'a> for Marks<'_> {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        if path.is_empty() || !shows(&props.paint) {
            return;
        }
        let [_, skew_y, skew_x, ..] = props.transform.as_coeffs();
        let area = match mode {
            DrawMode::Invisible => return,
            DrawMode::Fill(_) if skew_x != 0.0 || skew_y != 0.0 => {
                (props.transform * path).bounding_box()
            }
            DrawMode::Fill(_) => props.transform.transform_rect_bbox(path.bounding_box()),
            DrawMode::Stroke(stroke) | DrawMode::FillAndStroke(_, stroke) => {
                // The thinnest line still takes a dot.
                let area = props
                    .transform
                    .transform_rect_bbox(stroke_bounds(path, stroke));
                area.inflate(
                    (0.1 - area.width()).max(0.0),
                    (0.1 - area.height()).max(0.0),
                )
            }
        };
        self.mark(area);
    }

    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, mode: &DrawMode) {
        if matches!(mode, DrawMode::Invisible) || !shows(&props.paint) {
            return;
        }
        let (mut seen, mut placed) = (0, Affine::IDENTITY);
        for glyph in run.glyphs() {
            match &**glyph {
                Glyph::Type3(drawing) => {
                    drawing.interpret(self, props.transform, glyph.transform(), &props.paint)
                }
                Glyph::Outline(outline) => {
                    placed = props.transform * glyph.transform();
                    let area = self
                        .glyph_bounds(outline)
                        .map(|area| placed.transform_rect_bbox(area));
                    seen += usize::from(area.is_some_and(|area| self.mark(area)));
                }
            }
        }
        let size = placed.determinant().abs().sqrt() * EM / MM_PER_PT;
        if seen > 0 && size > 0.0 {
            self.text_sizes.push((size, seen));
        }
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        if let Err(refusal @ Error::PixelLimit(_)) =
            self.limits
                .check_pixels("PDF", image.width(), image.height())
        {
            self.refusal = Some(refusal);
            return;
        }
        let area = props.transform.transform_rect_bbox(Rect::new(
            0.0,
            0.0,
            image.width().into(),
            image.height().into(),
        ));
        let is_lossy = matches!(&image, Image::Raster(picture)
            if picture.stream().filters().iter().any(|filter| matches!(filter, Filter::DctDecode | Filter::JpxDecode)));
        if area.width() < self.page.width() * SCAN_WIDTH {
            self.surveyor.lossy.extend(is_lossy.then_some(area));
            self.mark(area);
            return;
        }
        let placed =
            |(x, y): (f32, f32)| props.transform * Affine::scale_non_uniform(x.into(), y.into());
        let mark_mask = |marks: &mut Self, mask: &LumaData| {
            marks.mark_pixels(
                (mask.width, mask.height),
                placed(mask.scale_factors),
                FAINTEST,
                |y, row| {
                    Samples::native(Colours::Ink, 1, 8)
                        .to_ink(mask.data.get(y * row.len()..).unwrap_or_default(), row);
                },
            );
        };
        match image {
            Image::Stencil(stencil) => stencil.with_stencil(
                |mask, paint| {
                    if shows(paint) {
                        mark_mask(self, &mask)
                    }
                },
                None,
            ),
            Image::Raster(picture) => picture.with_rgba(
                |picture, opacity| {
                    if let Some(mask) = opacity.filter(|mask| mask.data.contains(&0)) {
                        self.surveyor.lossy.extend(is_lossy.then_some(area));
                        return mark_mask(self, &mask);
                    }
                    let (colours, data) = match &picture {
                        ImageData::Rgb(picture) => (Colours::Rgb, &picture.data),
                        ImageData::Luma(picture) => (Colours::Grey, &picture.data),
                    };
                    let samples = Samples::native(colours, colours.count(), 8);
                    let greys = |y: usize, row: &mut [u8]| {
                        samples.to_ink(
                            data.get(y * samples.row_bytes(row.len())..)
                                .unwrap_or_default(),
                            row,
                        );
                    };
                    let size = (picture.width(), picture.height());
                    let is_lossy = is_lossy || is_grainy(size.0 as usize, size.1 as usize, greys);
                    self.surveyor.lossy.extend(is_lossy.then_some(area));
                    let faintest = if is_lossy { FAINTEST_LOSSY } else { FAINTEST };
                    self.mark_pixels(size, placed(picture.scale_factors()), faintest, greys);
                },
                None,
            ),
        }
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        self.push_clip_rect(&clip.path.bounding_box());
    }

    fn push_clip_rect(&mut self, clip: &Rect) {
        self.clips.push(clip.abs().intersect(self.clip()));
    }

    fn pop_clip(&mut self) {
        self.clips.pop();
    }

    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode) {}

    fn pop_transparency_group(&mut self) {}
}
