//! Keeps the coloured series of a figure apart in black and white.
//!
//! Each colour gets a dash, a hatching or a marker of its own. A legend's samples have the colours
//! of their series, so they change alike. The figure is first painted as it is, and only the dots
//! under its series are painted again.

mod painting;
mod roles;
mod styles;

use dotline_reflow::{Code, Plane, Scan, Strip, paint};
use hayro::kurbo::{Affine, Rect};

use super::capture::Section;
use super::survey::Survey;
use super::view::Rows;
use crate::options::Layout;
use crate::read::SourcePage;
use crate::read::paths::{MOST_PATHS, Path};
use crate::{Error, Head, Options};
use styles::Style;

/// The series in one section of a page.
pub(crate) struct Series {
    /// One for each of the section's drawings.
    figures: Vec<Figure>,
    /// From the page to the section's scan.
    to_scan: Affine,
    /// Some colours are not kept apart.
    pub has_alike: bool,
}

/// Lengths are millimetres on the page.
struct Figure {
    area: Rect,
    has_axes: bool,
    /// Each with how it prints. Empty if all print as they are.
    paths: Vec<(Path, Style)>,
}

impl Series {
    /// Whether the figures of a page may have series to keep apart.
    pub fn are_possible(survey: &Survey, options: &Options) -> bool {
        survey.has_colours && options.layout != Layout::Page
    }

    pub fn find(
        page: &mut dyn SourcePage,
        survey: &Survey,
        section: &Section,
        options: &Options,
    ) -> Self {
        let (mut figures, mut has_alike) = (Vec::new(), false);
        for drawing in &section.analysis.scan.drawings {
            let area = section.to_page.transform_rect_bbox(drawing.area);
            let mut figure = Figure {
                area,
                has_axes: drawing.has_axes(),
                paths: Vec::new(),
            };
            // A figure without any text may be a logo, so it is left as it is.
            if let Some(capital) = drawing
                .text_height
                .filter(|_| Self::are_possible(survey, options))
            {
                let paths = page.paths(area);
                if paths.len() < MOST_PATHS {
                    let roles = roles::assign(paths, area, capital * section.pixel_mm);
                    let styled = styles::choose(roles, drawing.has_axes());
                    has_alike |= styled.has_alike;
                    figure.paths = styled.paths;
                } else {
                    has_alike = true;
                }
            }
            figures.push(figure);
        }
        Self {
            figures,
            to_scan: section.to_page.inverse(),
            has_alike,
        }
    }

    /// The area of each of the section's drawings, and whether it has axes.
    pub fn drawings(&self) -> impl Iterator<Item = (Rect, bool)> {
        self.figures
            .iter()
            .map(|figure| (figure.area, figure.has_axes))
    }

    /// Paints the series over `greys`, which show the page by this transform.
    pub fn paint(&self, to_dots: Affine, head: &Head, greys: &mut Plane) {
        for figure in &self.figures {
            figure.paint(to_dots, head, greys);
        }
    }

    /// Gives the rows of a strip of the section. Returns the codes that could not be made to scan.
    pub fn paint_strip(
        &self,
        strip: &Strip,
        scan: &Scan,
        head: &Head,
        out: &mut Rows,
    ) -> Result<Vec<Code>, Error> {
        let mut retouch = |index: usize, to_dots: Affine, greys: &mut Plane| {
            self.figures[index].paint(to_dots * self.to_scan, head, greys);
        };
        paint(strip, scan, head, &mut retouch, out)
    }
}

impl Figure {
    fn paint(&self, to_dots: Affine, head: &Head, greys: &mut Plane) {
        let area = to_dots
            .transform_rect_bbox(self.area)
            .inset(painting::MARGIN);
        let shown = area.expand().intersect(greys.area());
        if !self.paths.is_empty() && shown.area() > 0.0 {
            painting::paint(&self.paths, to_dots, head, shown, greys);
        }
    }
}
