//! From page to roll: the scale and the place of each page's ink.

use std::collections::HashMap;
use std::ops::Range;

use hayro::kurbo::{Affine, Rect, Vec2};

use super::survey::{Kind, SMALL_TEXT_PT, Survey, bounds};
use crate::Head;
use crate::options::Scaling;

/// Rolls are up to this much wider than their heads.
const ROLL_MARGINS_MM: f64 = 13.0;
/// Page sizes are rounded to points or pixels; ink that is too wide by so little is not worth resampling.
const ROUNDING_MM: f64 = 0.04;
/// The size that a rescue brings small text to.
const RESCUED_TEXT_PT: f64 = 9.0;
/// A page is rescued, or parted from its header and footer, only if that makes it this much larger.
const WORTHWHILE: f64 = 1.2;
/// What is left of a long blank gap.
const LONGEST_GAP_MM: f64 = 10.0;

/// A part of a page, as rows of the head.
pub(super) struct View {
    /// Dots across and rows down to a millimetre of the page.
    pub scale: Vec2,
    /// The dot on which the page's left edge falls.
    pub left: f64,
    /// The rows to paint, counted from the page's top edge.
    pub rows: Range<usize>,
    /// The dots to keep.
    pub dots: Range<usize>,
}

impl View {
    /// From the page to the dots of a band that starts at row `top`.
    pub fn transform(&self, top: usize) -> Affine {
        Affine::new([
            self.scale.x,
            0.0,
            0.0,
            self.scale.y,
            self.left,
            -(top as f64),
        ])
    }

    /// The view's rows, at most `height` at a time.
    pub fn bands(&self, height: usize) -> impl Iterator<Item = Range<usize>> {
        self.rows
            .clone()
            .step_by(height)
            .map(move |top| top..self.rows.end.min(top + height))
    }
}

/// How one page prints.
#[derive(Default)]
pub(super) struct Plan {
    /// From top to bottom. None for a blank page.
    pub views: Vec<View>,
    /// The most blank rows to keep between two with ink.
    pub longest_gap: Option<usize>,
    /// Some ink falls beside the head.
    pub is_cut: bool,
    pub lossy: Vec<Rect>,
}

/// The side of an image's pixel. A draft's dots are stretched, and its pictures stay the size they were.
pub(super) fn pixel_mm(head: &Head) -> f64 {
    head.dot_width_mm.min(head.dot_height_mm)
}

/// A plan for each page, in order.
pub(super) fn plan(pages: &[Survey], head: &Head, scaling: Scaling) -> Vec<Plan> {
    let size = |page: &Survey| {
        (
            page.size.width.round() as u64,
            page.size.height.round() as u64,
        )
    };
    let mut alike: HashMap<_, Vec<&Survey>> = HashMap::new();
    for page in pages {
        alike.entry(size(page)).or_default().push(page);
    }
    let fits: HashMap<_, _> = alike
        .into_iter()
        .map(|(size, pages)| (size, Fit::new(&pages, head, scaling)))
        .collect();
    pages
        .iter()
        .map(|page| {
            fits[&size(page)]
                .as_ref()
                .and_then(|fit| fit.plan(page))
                .unwrap_or_default()
        })
        .collect()
}

/// What pages of one size share.
struct Fit {
    head: Head,
    scale: f64,
    /// The page is centred as its author made it, and not cropped to its ink.
    in_place: bool,
    /// The header and footer are laid out by themselves, so that their width does not shrink the body.
    parted: bool,
    /// The ink of all these pages.
    ink: Rect,
}

impl Fit {
    /// `None` if every page is blank.
    fn new(pages: &[&Survey], head: &Head, scaling: Scaling) -> Option<Self> {
        let room = head.width_mm();
        let mut sizes: Vec<f64> = pages.iter().filter_map(|page| page.text_pt).collect();
        sizes.sort_by(f64::total_cmp);
        let small_text = sizes
            .get(sizes.len() / 2)
            .filter(|&&size| size < SMALL_TEXT_PT);
        let scale_for = |ink: fn(&Survey) -> Option<Rect>| {
            let widest = pages
                .iter()
                .filter_map(|page| ink(page))
                .map(|ink| ink.width())
                .fold(ROUNDING_MM, f64::max);
            let full = room / widest;
            match (scaling, small_text) {
                (Scaling::None, _) => 1.0,
                _ if (widest - room).abs() <= ROUNDING_MM => 1.0,
                (Scaling::Fit | Scaling::Fill, _) => full,
                (Scaling::Auto, Some(size)) if full >= WORTHWHILE => {
                    full.min(RESCUED_TEXT_PT / size)
                }
                (Scaling::Auto | Scaling::AutoFit, _) => full.min(1.0),
            }
        };
        let (whole, body) = (scale_for(Survey::ink), scale_for(|page| page.body));
        let page = pages.first()?;
        let is_as_made = match page.kind {
            Kind::Sheet => (room - 0.5..=room + ROLL_MARGINS_MM).contains(&page.size.width),
            Kind::Image => page.size.width <= room + ROUNDING_MM,
        };
        let parted = body >= whole * WORTHWHILE && (!is_as_made || small_text.is_some());
        let scale = if parted { body } else { whole };
        let ink = bounds(
            pages
                .iter()
                .filter_map(|page| if parted { page.body } else { page.ink() }),
        )?;
        Some(Self {
            head: *head,
            scale,
            in_place: is_as_made && scale <= 1.0,
            parted,
            ink,
        })
    }

    fn plan(&self, page: &Survey) -> Option<Plan> {
        let room = self.head.width_mm();
        let ink = if self.parted { page.body } else { page.ink() }?;
        let fits = |ink: Rect| ink.width() * self.scale <= room + ROUNDING_MM;
        // Pages keep their common margin where they can, so that a short last page does not jump to the middle.
        let span = if fits(self.ink) { self.ink } else { ink };
        let middle = if self.in_place {
            page.size.width / 2.0
        } else {
            span.center().x
        };
        let field = |&field: &Rect| {
            let view = self.view(
                field,
                self.scale.min(room / field.width()),
                field,
                field.center().x,
            );
            let dot = |x: f64| x * view.scale.x + view.left;
            View {
                dots: (dot(field.x0) - 1.0) as usize
                    ..view.dots.end.min((dot(field.x1) + 2.0) as usize),
                ..view
            }
        };
        let fields = |fields: &[Rect]| {
            fields
                .iter()
                .filter(|_| self.parted)
                .map(field)
                .collect::<Vec<_>>()
        };
        let body = self.view(ink, self.scale, span, middle);
        Some(Plan {
            views: fields(&page.header)
                .into_iter()
                .chain([body])
                .chain(fields(&page.footer))
                .collect(),
            longest_gap: (!self.in_place)
                .then(|| (LONGEST_GAP_MM / self.head.dot_height_mm).round() as usize),
            is_cut: !fits(ink),
            lossy: page.lossy.clone(),
        })
    }

    /// A view of `ink` with the page's `middle` as near to the head's as keeps all of `span` under the head.
    fn view(&self, ink: Rect, scale: f64, span: Rect, middle: f64) -> View {
        let scale = Vec2::new(
            scale / self.head.dot_width_mm,
            scale / self.head.dot_height_mm,
        );
        let dots = self.head.dots as f64;
        // A whole number of dots keeps pixels, and what an author has put on the dot grid, sharp.
        let centred = (dots / 2.0 - middle * scale.x + 0.25).floor();
        let (least, most) = (-span.x0 * scale.x, dots - span.x1 * scale.x);
        let left = if least <= most + 1.0 {
            centred.min(most).max(least)
        } else {
            centred
        };
        let rows = (ink.y0 * scale.y - 1.0) as usize..(ink.y1 * scale.y + 2.0) as usize;
        View {
            scale,
            left,
            rows,
            dots: 0..self.head.dots,
        }
    }
}
