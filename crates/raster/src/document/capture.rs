//! Has a reader paint a page for analysis, at a resolution that suits its text.
//!
//! Memory holds the file or picture, and one page of up to 24 megapixels at a time. A job beyond
//! the default paper limit may also need temporary files.

use dotline_reflow::{
    Analysis, Code, Flow, Glyph, Manner, Plane, Region, Source, Strip, analyse, capital_mm,
    find_codes_closely,
};
use hayro::kurbo::{Affine, Rect, Vec2};

use super::survey::{Kind, Survey};
use super::view::View;
use crate::read::SourcePage;
use crate::{Error, Head};

/// Drawings get 300 dpi, and more if their capitals would have fewer pixels than this.
const USUAL_PIXELS_PER_MM: f64 = 300.0 / 25.4;
const CAPITAL_PIXELS: f64 = 22.0;
/// The most pixels of one section of a page, and of one of its rows.
const MOST_PIXELS: f64 = 20e6;
const MOST_COLUMNS: f64 = 12_000.0;
/// A page that is longer than this many times its width is taken in sections, so that memory does
/// not grow with it.
const LONGEST_SHAPE: f64 = 2.4;
const SECTION_SHAPE: f64 = 1.6;
/// No section is shorter than this many rows.
const LEAST_SECTION_ROWS: f64 = 2400.0;
/// The blank pixels around the ink.
const MARGIN: f64 = 4.0;

/// A page, or a stretch of a long one, as analysis sees it.
pub(crate) struct Section {
    pub analysis: Analysis,
    /// The section's glyphs, positioned in the pixels that were analysed.
    pub glyphs: Vec<Glyph>,
    /// The millimetres of the page for a pixel of the scan.
    pub pixel_mm: f64,
    /// From the scan to the page.
    pub to_page: Affine,
}

impl Section {
    pub fn flow(&self, head: &Head) -> Flow {
        Flow {
            head: *head,
            pixel_mm: self.pixel_mm,
        }
    }

    /// The areas of shading that highlight nothing, in the page's millimetres.
    pub fn plain_shading(&self) -> Vec<Rect> {
        let scan = &self.analysis.scan;
        let is_plain = |area: &Rect| {
            !scan
                .highlights
                .iter()
                .any(|it| area.contains(it.area.center()))
        };
        let plain = scan.shading.iter().map(|shade| shade.area).filter(is_plain);
        plain
            .map(|area| self.to_page.transform_rect_bbox(area))
            .collect()
    }

    /// Places its pieces, and adds what was decided to `regions`, in the page's millimetres.
    pub fn lay_out(&mut self, head: &Head, manner: Manner, regions: &mut Vec<Region>) -> Strip {
        let plan = self.flow(head).lay_out(&mut self.analysis.page, manner);
        for region in plan.regions {
            regions.push(Region {
                area: self.to_page.transform_rect_bbox(region.area),
                ..region
            });
        }
        plan.strip
    }
}

/// Gives the inked part of a page, one section after another.
pub(crate) struct Capture {
    /// A view of the inked part of the page. Its rows shrink as sections are taken.
    view: View,
    section_rows: usize,
    glyphs: Vec<Glyph>,
    is_noisy: bool,
    /// The size of the page's own pixels, if it is made of pixels.
    source_pixel_mm: Option<f64>,
    has_true_size: bool,
    /// The codes found in the sections so far, in millimetres of the page.
    codes: Vec<Code>,
}

impl Capture {
    /// Returns `None` for a blank page.
    pub fn new(page: &mut dyn SourcePage, survey: &Survey) -> Option<Self> {
        let ink = survey
            .ink()
            .filter(|ink| ink.width().min(ink.height()) > 1.0)?;
        let is_long = ink.height() > LONGEST_SHAPE * ink.width();
        let section_mm = if is_long {
            SECTION_SHAPE * ink.width()
        } else {
            ink.height()
        };
        let finest = (MOST_PIXELS / (ink.width() * section_mm))
            .sqrt()
            .min(MOST_COLUMNS / ink.width());
        let scale = match (survey.pixel_mm, survey.text) {
            // Scaling the page's own pixels by a whole ratio keeps them sharp.
            (Some(pixel), _) => {
                1.0 / pixel
                    / (1.0 / pixel / finest)
                        .ceil()
                        .max((ink.size().min_side() / pixel / 2000.0).floor())
            }
            (None, Some(text)) => USUAL_PIXELS_PER_MM
                .max(CAPITAL_PIXELS / capital_mm(text.points))
                .min(finest),
            (None, None) => USUAL_PIXELS_PER_MM
                .max(1600.0 / ink.size().max_side())
                .min(finest),
        };
        let pixels = ink.scale_from_origin(scale).expand().inset(MARGIN);
        let pixels = pixels.intersect(survey.size.to_rect().scale_from_origin(scale).expand());
        let width = pixels.width() as usize;
        let rows = pixels.y0 as usize..pixels.y1 as usize;
        let section_rows = if is_long {
            (section_mm * scale).max(LEAST_SECTION_ROWS) as usize
        } else {
            rows.len()
        };
        let noisy_area: f64 = survey.lossy.iter().map(Rect::area).sum();
        (width > 0).then(|| Self {
            view: View {
                scale: Vec2::new(scale, scale),
                left: -pixels.x0,
                rows,
                width,
                kept: 0..width,
            },
            section_rows,
            glyphs: page.glyphs(),
            is_noisy: noisy_area > 0.5 * ink.area(),
            source_pixel_mm: survey.pixel_mm,
            codes: Vec::new(),
            has_true_size: survey.kind == Kind::Sheet,
        })
    }

    /// The next section that has any ink, analysed.
    pub fn next_analysed(&mut self, page: &mut dyn SourcePage) -> Result<Option<Section>, Error> {
        loop {
            let to_page = self.view.transform(self.view.rows.start).inverse();
            let Some(source) = self.next_section(page)? else {
                return Ok(None);
            };
            if !source.greys.is_flat() {
                let glyphs = source.glyphs.clone();
                let analysis = analyse(source);
                let (pixel_mm, to_page) = (
                    self.pixel_mm() / analysis.zoom,
                    to_page * analysis.to_source,
                );
                return Ok(Some(Section {
                    analysis,
                    glyphs,
                    pixel_mm,
                    to_page,
                }));
            }
        }
    }

    /// The millimetres of the page for one pixel.
    fn pixel_mm(&self) -> f64 {
        1.0 / self.view.scale.x
    }

    fn next_section(&mut self, page: &mut dyn SourcePage) -> Result<Option<Source>, Error> {
        let top = self.view.rows.start;
        let is_last = self.view.rows.len() <= self.section_rows * 5 / 4;
        let end = if is_last {
            self.view.rows.end
        } else {
            top + self.section_rows
        };
        if top == end {
            return Ok(None);
        }
        let section = self.view.part(top..end);
        let mut greys = page.pixels(&section)?;
        if !is_last {
            greys.greys.truncate(quietest_row(&greys) * greys.width);
        }
        self.view.rows.start += greys.height();
        let to_pixels: Affine = section.transform(top);
        let mut glyphs = Vec::new();
        for glyph in &self.glyphs {
            let area = to_pixels.transform_rect_bbox(glyph.area);
            if greys.area().contains(area.center()) {
                glyphs.push(Glyph { area, ..*glyph });
            }
        }
        let codes = find_codes(page, &section, &greys, self.source_pixel_mm)?;
        let to_page = to_pixels.inverse();
        self.codes
            .extend(codes.iter().map(|code| code.moved(to_page)));
        Ok(Some(Source {
            greys,
            codes,
            is_noisy: self.is_noisy,
            is_scanned: self.source_pixel_mm.is_some(),
            pixel_mm: self.has_true_size.then(|| self.pixel_mm()),
            glyphs,
        }))
    }

    /// The codes of the whole page, in its millimetres.
    pub fn into_codes(mut self, page: &mut dyn SourcePage) -> Result<Vec<Code>, Error> {
        while self.next_section(page)?.is_some() {}
        Ok(self.codes)
    }
}

/// The codes in the `greys` of a view. Small ones are read from a closer look at the page, unless
/// the greys already have all of its pixels.
pub(crate) fn find_codes(
    page: &mut dyn SourcePage,
    view: &View,
    greys: &Plane,
    source_pixel_mm: Option<f64>,
) -> Result<Vec<Code>, Error> {
    if source_pixel_mm.is_some_and(|pixel| pixel * view.scale.x.min(view.scale.y) > 0.99) {
        return Ok(dotline_reflow::find_codes(greys));
    }
    find_codes_closely(greys, &mut |area, zoom| {
        page.pixels(&view.magnified(area, zoom))
    })
}

/// The middle of the tallest stretch without text in the last third of a section.
pub(crate) fn quietest_row(greys: &Plane) -> usize {
    let first = greys.height() * 2 / 3;
    let edges = |y: usize| {
        greys
            .row(y)
            .windows(2)
            .filter(|pair| pair[0].abs_diff(pair[1]) > 32)
            .count()
    };
    let counts: Vec<usize> = (first..greys.height()).map(edges).collect();
    let fewest = counts.iter().copied().min().unwrap_or(0);
    let (mut best, mut tallest, mut height) = (greys.height(), 0, 0);
    for (y, &count) in (first..).zip(&counts) {
        height = if count == fewest { height + 1 } else { 0 };
        if height > tallest {
            (best, tallest) = (y - height / 2, height);
        }
    }
    best
}
