//! Crops each page to its ink and scales it as a whole, by these rules:
//!
//! - A page made for the roll, up to 13 mm wider than the printer can print, keeps its true size
//!   and its positions. If something would be lost at the side, the page is moved, or else shrunk.
//!   A blank of over 5 cm is shortened to 5 cm, except under `print-scaling=none`.
//! - Any other page is cropped and centred, and shrunk only if it must be. Pages of one size share
//!   one scale, and blank gaps are shortened to 10 mm.
//! - Text on shading prints black on white, except under `layout=page`, on a black ground, and in a
//!   picture that fits the roll. Shading that may mean something stays round the text.
//! - Headers and footers print on lines of their own, if the rest is at least a fifth larger
//!   without them.
//! - A narrow PDF with most text under 6 pt, as when a print dialog has shrunk it, grows until the
//!   text is 9 pt or fills the roll.
//! - A picture keeps its shape, and its dpi is ignored. If it fits, it prints centred with one dot
//!   for each pixel across, and its blanks are shortened as on a page made for the roll. Otherwise
//!   it is cropped and shrunk.
//!
//! Raster of 203 dpi is not resampled for a thermal head unless it is too wide. An SVG has 96
//! pixels to the inch, and counts as a picture if it is exactly as many pixels wide as the head has
//! dots.

use std::collections::HashMap;

use dotline_reflow::bounds;
use hayro::kurbo::{Rect, Vec2};

use super::survey::{Kind, SMALL_TEXT_PT, Survey};
use super::view::{Fitted, View};
use crate::Head;
use crate::options::Scaling;

/// Rolls are up to this much wider than their heads.
const ROLL_MARGINS_MM: f64 = 13.0;
/// Page sizes are rounded to points or pixels; ink that is too wide by so little is not worth
/// resampling.
const ROUNDING_MM: f64 = 0.04;
/// The size to which small text is enlarged.
const RESCUED_TEXT_PT: f64 = 9.0;
/// A page is enlarged for its small text, or split from its header and footer, only if that makes
/// it at least this much larger.
const LEAST_GAIN: f64 = 1.2;
/// What is left of a long blank gap.
const LONGEST_GAP_MM: f64 = 10.0;
/// What is left of a long blank gap on a page made for the roll. This is room to sign or to stamp;
/// a longer blank is only the rest of the page, down to a browser's footer.
const LONGEST_GAP_IN_PLACE_MM: f64 = 50.0;

/// The side of an image's pixel. A draft's dots are stretched, and its pictures stay the size they
/// were.
pub(crate) fn pixel_mm(head: &Head) -> f64 {
    head.dot_width_mm.min(head.dot_height_mm)
}

/// The height of a page's body at the smallest scale that the other pages could force on it.
pub(crate) fn least_length_mm(page: &Survey, head: &Head) -> f64 {
    let scale = (head.width_mm() / page.size.width).min(1.0);
    page.body.map_or(0.0, |body| body.height() * scale)
}

/// How each page prints, in order.
pub(crate) fn fit(pages: &[Survey], head: &Head, scaling: Scaling) -> Vec<Fitted> {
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
                .and_then(|fit| fit.place(page))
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
    /// The header and footer are laid out by themselves, so that their width does not shrink the
    /// body.
    splits_margins: bool,
    /// `None` if every blank is kept.
    longest_gap_mm: Option<f64>,
    /// The ink of all these pages.
    ink: Rect,
}

impl Fit {
    /// `None` if every page is blank.
    fn new(pages: &[&Survey], head: &Head, scaling: Scaling) -> Option<Self> {
        let room = head.width_mm();
        let mut sizes: Vec<f64> = pages
            .iter()
            .filter_map(|page| page.text.map(|text| text.points))
            .collect();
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
                (Scaling::Auto, Some(size)) if full >= LEAST_GAIN => {
                    full.min(RESCUED_TEXT_PT / size)
                }
                (Scaling::Auto | Scaling::AutoFit, _) => full.min(1.0),
            }
        };
        let (whole, body) = (scale_for(Survey::ink), scale_for(|page| page.body));
        let page = pages.first()?;
        let has_roll_width = match page.kind {
            Kind::Sheet => (room - 0.5..=room + ROLL_MARGINS_MM).contains(&page.size.width),
            Kind::Image => page.size.width <= room + ROUNDING_MM,
        };
        let splits_margins =
            body >= whole * LEAST_GAIN && (!has_roll_width || small_text.is_some());
        let scale = if splits_margins { body } else { whole };
        let ink = bounds(pages.iter().filter_map(|page| {
            if splits_margins {
                page.body
            } else {
                page.ink()
            }
        }))?;
        let in_place = has_roll_width && scale <= 1.0;
        let longest_gap_mm = if in_place {
            (scaling != Scaling::None).then_some(LONGEST_GAP_IN_PLACE_MM)
        } else {
            Some(LONGEST_GAP_MM)
        };
        Some(Self {
            head: *head,
            scale,
            in_place,
            longest_gap_mm,
            splits_margins,
            ink,
        })
    }

    fn place(&self, page: &Survey) -> Option<Fitted> {
        let room = self.head.width_mm();
        let ink = if self.splits_margins {
            page.body
        } else {
            page.ink()
        }?;
        let fits = |ink: Rect| ink.width() * self.scale <= room + ROUNDING_MM;
        // Pages keep their common margin where they can, so that a short last page does not jump to
        // the middle.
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
                kept: (dot(field.x0) - 1.0) as usize
                    ..view.kept.end.min((dot(field.x1) + 2.0) as usize),
                ..view
            }
        };
        let fields = |fields: &[Rect]| {
            fields
                .iter()
                .filter(|_| self.splits_margins)
                .map(field)
                .collect::<Vec<_>>()
        };
        let body = self.view(ink, self.scale, span, middle);
        Some(Fitted {
            views: fields(&page.header)
                .into_iter()
                .chain([body])
                .chain(fields(&page.footer))
                .collect(),
            longest_gap: self
                .longest_gap_mm
                .map(|gap| (gap / self.head.dot_height_mm).round() as usize),
            scale: self.scale,
            is_made_for_roll: self.in_place,
            is_dot_for_dot: self.in_place && page.kind == Kind::Image,
            is_cut: !fits(ink),
            lossy: page.lossy.clone(),
        })
    }

    /// A view of `ink` with the page's `middle` as near to the head's as keeps all of `span` under
    /// the head.
    fn view(&self, ink: Rect, scale: f64, span: Rect, middle: f64) -> View {
        let scale = Vec2::new(
            scale / self.head.dot_width_mm,
            scale / self.head.dot_height_mm,
        );
        let dots = self.head.dots as f64;
        // Shifting by whole dots keeps pixels sharp, and also art that is aligned to the dot grid.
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
            width: self.head.dots,
            kept: 0..self.head.dots,
        }
    }
}
