//! Surveys a PDF page by running its commands without painting them.

use std::collections::HashMap;

use dotline_reflow::{FAINTEST, MM_PER_PT, Turn, inked, weighted_median};
use hayro::hayro_interpret::font::{Glyph, GlyphRun, OutlineGlyph};
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Device, DrawMode, DrawProps, Image, ImageData, ImageDrawProps, LumaData,
    Paint, SoftMask, StrokeProps,
};
use hayro::hayro_syntax::Filter;
use hayro::kurbo::{self, Affine, BezPath, PathEl, Rect, Shape, Size};

use super::glyphs::{EM, character, upright};
use super::pictures::Picture;
use crate::document::samples::{Colours, Samples, ink_of, is_colourful};
use crate::document::survey::FAINTEST_LOSSY;
use crate::document::survey::{Kind, Survey, Surveyor, UsualText, is_grainy};
use crate::{Error, Limits, Warning, text};

/// A picture over this share of the page's width may be a scan, whose margins are blank paper.
const SCAN_WIDTH: f64 = 0.5;
/// The shortest barcode has thirteen bars, each at least the two ends of a line.
const FEWEST_CODE_SEGMENTS: usize = 26;
/// A scan has smaller pixels than this.
const COARSEST_SCAN_MM: f64 = 0.5;

pub(super) struct Marks<'l> {
    pub surveyor: Surveyor,
    /// The first character without a glyph.
    pub missing: Option<Warning>,
    pub pictures: Vec<Picture>,
    page: Rect,
    clips: Vec<Rect>,
    /// The bounds of each glyph that has ink.
    glyphs: HashMap<u128, Option<Rect>>,
    runs: Vec<TextRun>,
    /// The lines and curves of all paths.
    segments: usize,
    has_shading: bool,
    has_font_of_bars: bool,
    /// The area of the largest picture on the page, and the size of its pixels.
    picture_area: f64,
    picture_pixel_mm: f64,
    limits: &'l Limits,
    refusal: Option<Error>,
}

struct TextRun {
    points: f64,
    turn: Turn,
    characters: usize,
}

impl<'l> Marks<'l> {
    pub fn new(size: Size, limits: &'l Limits) -> Self {
        Self {
            surveyor: Surveyor::new(Kind::Sheet, size),
            missing: None,
            pictures: Vec::new(),
            page: size.to_rect(),
            clips: Vec::new(),
            glyphs: HashMap::new(),
            runs: Vec::new(),
            segments: 0,
            has_shading: false,
            has_font_of_bars: false,
            picture_area: 0.0,
            picture_pixel_mm: 0.0,
            limits,
            refusal: None,
        }
    }

    pub fn finish(mut self) -> Result<Survey, Error> {
        if let Some(refusal) = self.refusal {
            return Err(refusal);
        }
        // The size of the middle character, so that neither a heading nor small print decides.
        let points = weighted_median(
            self.runs
                .iter()
                .map(|run| (run.points, run.characters as f64)),
        );
        let characters = |turn: &Turn| {
            self.runs
                .iter()
                .filter(|run| run.turn == *turn)
                .map(|run| run.characters)
                .sum::<usize>()
        };
        let turn = Turn::ALL
            .into_iter()
            .rev()
            .max_by_key(characters)
            .unwrap_or(Turn::None);
        self.surveyor.text = points.map(|points| UsualText { points, turn });
        let mut survey = self.surveyor.finish();
        let inked_area = survey.ink().map_or(f64::MAX, |ink| ink.area());
        survey.is_only_text = self.picture_area == 0.0
            && !self.has_font_of_bars
            && self.segments < FEWEST_CODE_SEGMENTS;
        survey.may_have_shading = self.has_shading || self.picture_area > 0.0;
        survey.has_large_picture = self.picture_area > 0.4 * inked_area;
        if self.runs.is_empty()
            && self.picture_area > 0.9 * inked_area
            && self.picture_pixel_mm < COARSEST_SCAN_MM
        {
            survey.pixel_mm = Some(self.picture_pixel_mm);
        }
        Ok(survey)
    }
}

fn shows(paint: &Paint) -> bool {
    let Paint::Color(colour) = paint else {
        return true;
    };
    let [red, green, blue, alpha] = colour.to_rgba().to_rgba8();
    u16::from(ink_of(red, green, blue)) * u16::from(alpha) >= u16::from(FAINTEST) * 255
}

/// Whether a glyph has two or more tall rectangles, as in a barcode font.
fn is_made_of_bars(outline: &BezPath) -> bool {
    let is_curve = |element: &PathEl| matches!(element, PathEl::QuadTo(..) | PathEl::CurveTo(..));
    let is_bar = |contour: &&[PathEl]| {
        contour.len() <= 6
            && !contour.iter().any(is_curve)
            && contour.bounding_box().height() > 0.4 * EM
    };
    let elements = outline.elements();
    let contours = elements.chunk_by(|_, next| !matches!(next, PathEl::MoveTo(_)));
    contours.filter(is_bar).count() >= 2
}

fn stroke_bounds(path: &BezPath, stroke: &StrokeProps) -> Rect {
    let width = f64::from(stroke.line_width).abs();
    // Rules and frames often end right at the head's edge, so their bounds are computed exactly. A
    // long path is not worth stroking twice.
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
                self.has_font_of_bars |= is_made_of_bars(&outline);
                let is_undefined = glyph.glyph_id().to_u32() == 0;
                if (is_undefined || outline.is_empty()) && self.missing.is_none() {
                    let c = character(glyph);
                    let needs_ink = c.map_or(is_undefined && glyph.char_code() > 32, |c| {
                        !c.is_whitespace() && text::cells(c) > 0
                    });
                    self.missing = needs_ink.then_some(Warning::MissingGlyph(c));
                }
                (!outline.is_empty()).then(|| outline.bounding_box())
            })
    }

    /// Marks the rows of a picture that have ink. `greys` gives the ink of a row, and `transform`
    /// places the pixels.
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
        if let Paint::Color(colour) = &props.paint {
            let [red, green, blue, _] = colour.to_rgba().to_rgba8();
            self.surveyor.has_colours |= is_colourful([red, green, blue]);
            self.has_shading |=
                !matches!(mode, DrawMode::Stroke(_)) && [red, green, blue] != [0; 3];
        }
        self.segments += path.elements().len();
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
                    // The renderer interpolates the pictures that a font is made of.
                    let pictures = self.pictures.len();
                    drawing.interpret(self, props.transform, glyph.transform(), &props.paint);
                    self.pictures.truncate(pictures);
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
            self.runs.push(TextRun {
                points: size,
                turn: upright(placed),
                characters: seen,
            });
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
        let seen = area.intersect(self.clip()).area();
        if seen > 0.0 {
            let pixel = props
                .transform
                .transform_rect_bbox(Rect::new(0.0, 0.0, 1.0, 1.0));
            self.pictures.push(Picture {
                area: area.intersect(self.clip()),
                pixel: pixel.size(),
            });
        }
        if seen > self.picture_area {
            self.picture_area = seen;
            self.picture_pixel_mm = props.transform.determinant().abs().sqrt();
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bars_are_told_from_letters() {
        let glyph = |path: &str| is_made_of_bars(&BezPath::from_svg(path).unwrap());
        assert!(glyph("M0 0H60V700H0Z M120 0H300V700H120Z"));
        assert!(!glyph("M0 0H60V520H0Z M0 620H60V700H0Z"), "an i");
        let ring =
            "M0 260Q0 0 260 0T520 260T260 520T0 260Z M40 260Q40 40 260 40T480 260T260 480T40 260Z";
        assert!(!glyph(ring), "an o");
    }
}
