//! Paints the series of a figure in the head's own dots, so that their patterns are crisp.

use std::sync::Arc;

use dotline_reflow::Plane;
use hayro::kurbo::{Affine, BezPath, Cap, Join, Rect, Shape, Stroke};
use hayro::vello_cpu::color::AlphaColor;
use hayro::vello_cpu::color::palette::css::{BLACK, TRANSPARENT, WHITE};
use hayro::vello_cpu::peniko::{Extend, Fill, ImageQuality, ImageSampler};
use hayro::vello_cpu::{Image, ImageSource, Pixmap, RenderContext};

use super::roles::{ink, is_fill};
use super::styles::{DASHES, HATCHES, MARKERS, Style, TILE, WEIGHTS};
use crate::Head;
use crate::read::Canvas;
use crate::read::paths::{Path, Pen};

/// Lengths here are dots. A series may grow this far beyond its figure.
pub(super) const MARGIN: f64 = 6.0;
/// The blank round a series, which also hides the soft edge that it had.
const HALO: f64 = 1.5;
/// The white round a letter on hatching.
const LETTER_HALO: f64 = 2.5;
const OUTLINE: f64 = 1.5;
/// Half the side of the smallest marker whose shape can be seen.
const LEAST_MARKER: f64 = 3.6;
/// Dashes are given for dots of this size. Larger dots get fewer of them.
const THERMAL_DOT_MM: f64 = 0.125;
const BAND_ROWS: f64 = 2048.0;

/// Paints over the `shown` part of `greys`.
pub(super) fn paint(
    paths: &[(Path, Style)],
    to_dots: Affine,
    head: &Head,
    shown: Rect,
    greys: &mut Plane,
) {
    let mut canvas = Canvas::new();
    let mut top = shown.y0;
    while top < shown.y1 {
        let band = Rect {
            y0: top,
            y1: shown.y1.min(top + BAND_ROWS),
            ..shown
        };
        let size = (band.width() as usize, band.height() as usize);
        let brush = Brush {
            to_band: Affine::translate(-band.origin().to_vec2()) * to_dots,
            size: (THERMAL_DOT_MM / head.dot_width_mm.max(head.dot_height_mm)).sqrt(),
            hatched: paths
                .iter()
                .filter(|it| matches!(it.1, Style::Hatched(_)))
                .map(|it| &it.0)
                .collect(),
        };
        let mask = |context: &mut RenderContext| {
            for (path, style) in paths {
                brush.clipped(context, path, |context| brush.mask(context, path, *style));
            }
        };
        let fresh = |context: &mut RenderContext| {
            for run in paths.chunk_by(|a, b| a.1 == b.1) {
                brush.clear_under(context, run);
                for (path, style) in run {
                    brush.clipped(context, path, |context| brush.draw(context, path, *style));
                }
            }
        };
        let mask = Plane::collect(size.0, |out| canvas.paint(size, mask, out));
        let fresh = Plane::collect(size.0, |out| canvas.paint(size, fresh, out));
        if let (Ok(mask), Ok(fresh)) = (mask, fresh) {
            for y in 0..size.1 {
                let row = &mut greys.row_mut(top as usize + y)[band.x0 as usize..];
                for (x, &covered) in mask.row(y).iter().enumerate() {
                    if covered >= 128 {
                        row[x] = fresh.row(y)[x];
                    }
                }
            }
        }
        top = band.y1;
    }
}

struct Brush<'a> {
    /// From the page.
    to_band: Affine,
    /// The share of their lengths that dashes and markers have on this head.
    size: f64,
    hatched: Vec<&'a Path>,
}

impl Brush<'_> {
    fn clipped(
        &self,
        context: &mut RenderContext,
        path: &Path,
        draw: impl FnOnce(&mut RenderContext),
    ) {
        let clip = self.to_band.transform_rect_bbox(path.clip.area);
        let is_cut = !clip
            .inset(1.0)
            .contains_rect(self.to_band.transform_rect_bbox(path.area));
        let mut clips = Vec::from_iter(is_cut.then(|| clip.inset(HALO).to_path(0.1)));
        clips.extend(
            path.clip
                .outline
                .as_deref()
                .map(|outline| self.to_band * outline),
        );
        context.set_fill_rule(Fill::NonZero);
        clips.iter().for_each(|clip| context.push_clip_path(clip));
        if path.pen == (Pen::Fill { is_even_odd: true }) {
            context.set_fill_rule(Fill::EvenOdd);
        }
        draw(context);
        clips.iter().for_each(|_| context.pop_clip());
    }

    /// The width of a stroke as the page has it.
    fn width(&self, path: &Path) -> f64 {
        match path.pen {
            Pen::Stroke { width, .. } => (width * self.scale()).max(1.0),
            Pen::Fill { .. } => 0.0,
        }
    }

    fn scale(&self) -> f64 {
        self.to_band.determinant().abs().sqrt()
    }

    /// Blackens where a path is painted anew: where it was, and where it will be.
    fn mask(&self, context: &mut RenderContext, path: &Path, style: Style) {
        let outline = self.to_band * &path.outline;
        let mut width = self.width(path);
        context.set_paint(BLACK);
        match style {
            // A picture or a gradient cannot be painted here, so it stays as it was.
            Style::AsItIs if path.colour.is_none() => {
                context.set_paint(WHITE);
                return self.as_it_is(context, path, &outline);
            }
            Style::AsItIs | Style::GridLine | Style::Letter => return,
            Style::Dashed(index) => {
                width = width.max(self.dashed(index).width);
                // A legend's box has become a line.
                if path.outline.bounding_box() != path.area && path.outline.elements().len() == 2 {
                    context.fill_rect(&self.to_band.transform_rect_bbox(path.area).inset(HALO));
                }
            }
            Style::Marker(index) => {
                let marker = self.marker(path, index);
                context.fill_rect(&marker.bounding_box().inset(HALO));
            }
            Style::Heavier(index) => width += WEIGHTS[index] * self.size,
            Style::Hatched(_) | Style::Erased | Style::Ground => {}
        }
        if is_fill(path) {
            context.fill_path(&outline);
        }
        stroke(
            context,
            &outline,
            Stroke::new(width + 2.0 * HALO).with_caps(Cap::Square),
        );
    }

    fn draw(&self, context: &mut RenderContext, path: &Path, style: Style) {
        let outline = self.to_band * &path.outline;
        match style {
            Style::Ground | Style::Erased => {}
            Style::GridLine => {
                context.set_paint(BLACK);
                stroke(context, &outline, Stroke::new(1.0));
            }
            Style::Letter if self.is_on_hatching(path) => {
                self.draw(context, path, Style::Heavier(0))
            }
            Style::AsItIs | Style::Letter => {
                let [red, green, blue, alpha] = path.colour.unwrap_or_default();
                context.set_paint(AlphaColor::from_rgba8(red, green, blue, alpha));
                self.as_it_is(context, path, &outline);
            }
            Style::Heavier(index) => {
                context.set_paint(BLACK);
                self.as_it_is(context, path, &outline);
                if WEIGHTS[index] > 0.0 {
                    stroke(context, &outline, Stroke::new(WEIGHTS[index] * self.size));
                }
            }
            Style::Dashed(index) => {
                let pen = self.dashed(index);
                if !self.hatched.is_empty() {
                    context.set_paint(WHITE);
                    stroke(context, &outline, Stroke::new(pen.width + 2.0 * HALO));
                }
                context.set_paint(BLACK);
                stroke(context, &outline, pen);
            }
            Style::Hatched(index) => {
                // What showed through the fill shows through its hatching.
                let is_opaque = path.colour.is_some_and(|colour| colour[3] == 255);
                context.set_paint(hatching(index, is_opaque));
                context.fill_path(&outline);
                context.set_paint(BLACK);
                stroke(context, &outline, Stroke::new(OUTLINE));
            }
            Style::Marker(index) => {
                let marker = self.marker(path, index);
                context.set_paint(if MARKERS[index].1 { BLACK } else { WHITE });
                context.fill_path(&marker);
                context.set_paint(BLACK);
                stroke(context, &marker, Stroke::new(OUTLINE));
            }
        }
    }

    fn as_it_is(&self, context: &mut RenderContext, path: &Path, outline: &BezPath) {
        let Pen::Stroke { dashes, .. } = &path.pen else {
            return context.fill_path(outline);
        };
        let mut dashes: Vec<f64> = dashes
            .iter()
            .map(|dash| (dash * self.scale()).max(0.5))
            .collect();
        if dashes.iter().sum::<f64>() < 2.0 {
            dashes.clear();
        }
        stroke(
            context,
            outline,
            Stroke::new(self.width(path))
                .with_caps(Cap::Butt)
                .with_dashes(0.0, dashes),
        );
    }

    fn dashed(&self, index: usize) -> Stroke {
        let (width, dashes) = DASHES[index];
        let dashes = dashes.iter().map(|dash| dash * self.size);
        Stroke::new((width * self.size).max(1.0))
            .with_caps(Cap::Butt)
            .with_dashes(0.0, dashes)
    }

    fn marker(&self, path: &Path, index: usize) -> BezPath {
        let area = self.to_band.transform_rect_bbox(path.area);
        let radius = (area.size().max_side() / 2.0).max(LEAST_MARKER * self.size);
        let shape = BezPath::from_svg(MARKERS[index].0).unwrap_or_default();
        Affine::scale(radius).then_translate(area.center().to_vec2()) * shape
    }

    fn is_on_hatching(&self, letter: &Path) -> bool {
        let is_under = |fill: &&Path| fill.area.overlaps(letter.area);
        let has_middle = |fill: &&Path| fill.outline.contains(letter.area.center());
        self.hatched
            .iter()
            .any(|fill| is_under(fill) && (ink(letter) > 0 || has_middle(fill)))
    }

    /// Lays white under a run of letters, all at once, so that no letter's ground hides another.
    fn clear_under(&self, context: &mut RenderContext, run: &[(Path, Style)]) {
        context.set_paint(WHITE);
        for (letter, style) in run {
            if *style == Style::Letter && self.is_on_hatching(letter) {
                context.fill_rect(
                    &self
                        .to_band
                        .transform_rect_bbox(letter.area)
                        .inset(LETTER_HALO),
                );
            }
        }
    }
}

fn stroke(context: &mut RenderContext, outline: &BezPath, pen: Stroke) {
    context.set_stroke(pen.with_join(Join::Round));
    context.stroke_path(outline);
}

fn hatching(index: usize, is_opaque: bool) -> Image {
    let mut tile = Pixmap::new(TILE as u16, TILE as u16);
    for (at, dot) in tile.data_mut().iter_mut().enumerate() {
        let blank = if is_opaque { WHITE } else { TRANSPARENT };
        let colour = if HATCHES[index](at % TILE, at / TILE) {
            BLACK
        } else {
            blank
        };
        *dot = colour.premultiply().to_rgba8();
    }
    Image {
        image: ImageSource::Pixmap(Arc::new(tile)),
        sampler: ImageSampler {
            x_extend: Extend::Repeat,
            y_extend: Extend::Repeat,
            quality: ImageQuality::Low,
            alpha: 1.0,
        },
    }
}
