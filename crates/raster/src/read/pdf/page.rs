//! Measures and paints one page of a PDF.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use dotline_reflow::{Glyph, MM_PER_PT};
use hayro::hayro_interpret::{
    Context, Device, InterpreterCache, InterpreterSettings, TransformExt, interpret_page,
};
use hayro::hayro_syntax::object::{Array, Stream};
use hayro::hayro_syntax::page::{Page, Rotation};
use hayro::kurbo::{Affine, Rect, Shape, Size};
use hayro::vello_cpu::color::AlphaColor;
use hayro::vello_cpu::peniko::{BlendMode, Fill};
use hayro::{RenderCache, RenderSettings};

use super::cups::CupsFilter;
use super::display_list::DisplayList;
use super::glyphs::Collector;
use super::marks::Marks;
use super::paths::Lister;
use super::pictures::Picture;
use super::{annotations, pictures, tags};
use crate::document::survey::{Survey, turn};
use crate::document::view::{Rows, View};
use crate::options::Orientation;
use crate::read::canvas::{Canvas, band_rows};
use crate::read::paths::{Path, Paths};
use crate::read::source::{Job, SourcePage};
use crate::{Error, Warning};

/// What all pages of a PDF share.
pub(super) struct Tools<'a> {
    pub job: Job<'a>,
    pub filter: Option<CupsFilter>,
    pub settings: InterpreterSettings,
    pub canvas: Canvas,
    /// The first character that a survey found without a glyph.
    pub missing_glyph: Option<Warning>,
    /// By the page's number.
    pub surveyed: HashMap<usize, Surveyed>,
    /// What the interpreter has warned of.
    pub complaints: Arc<Mutex<Vec<Warning>>>,
}

/// What a page's survey has found that bears on how it is painted.
#[derive(Clone, Default)]
pub(super) struct Surveyed {
    ink: Rect,
    pictures: Vec<Picture>,
}

pub(super) struct PdfPage<'pdf, 'visit, 'job> {
    pub page: &'pdf Page<'pdf>,
    /// Counted from 1.
    pub number: usize,
    pub interpreter_cache: &'visit InterpreterCache<'pdf>,
    pub render_cache: &'visit RenderCache<'pdf>,
    pub tools: &'visit mut Tools<'job>,
    /// Made when a very long page is first painted for layout.
    pub display_list: Option<DisplayList>,
}

impl<'pdf> PdfPage<'pdf, '_, '_> {
    fn placement(&self) -> (Size, Affine) {
        placement(
            self.page,
            self.tools.filter,
            self.tools.job.options.orientation,
        )
    }

    /// Runs the page's commands on `device`, in millimetres.
    fn interpret(&self, device: &mut impl Device<'pdf>) {
        let (size, to_page) = self.placement();
        let settings = self.tools.settings.clone();
        let mut context = Context::new(
            to_page,
            size.to_rect(),
            self.interpreter_cache,
            self.page.xref(),
            settings,
        );
        interpret_page(self.page, &mut context, device);
    }

    fn render(
        &mut self,
        view: &View,
        manner: &RenderSettings,
        out: &mut Rows,
    ) -> Result<(), Error> {
        let ((size, to_page), fills) = (self.placement(), annotations::draw(self.page).0);
        // The list has no hinting, which only text at the size of the head's dots needs.
        let uses_list = size.height > 2.0 * size.width && view.width > self.tools.job.head.dots;
        if uses_list && self.display_list.is_none() {
            let mut list = DisplayList::default();
            self.interpret(&mut list);
            self.display_list = Some(list);
        }
        let Tools {
            settings, canvas, ..
        } = &mut *self.tools;
        for rows in view.bands(band_rows(view)) {
            let to_band = view.transform(rows.start);
            let transform = to_band * to_page;
            let band = to_band.inverse().transform_rect_bbox(Rect::new(
                0.0,
                0.0,
                view.width as f64,
                rows.len() as f64,
            ));
            let list = self
                .display_list
                .as_ref()
                .filter(|list| uses_list && list.covers(band));
            let draw = |context: &mut _| {
                match list {
                    Some(list) => list.draw(band, to_band, context),
                    None => hayro::render_into(
                        self.page,
                        self.render_cache,
                        settings,
                        manner,
                        context,
                        transform,
                    ),
                }
                context.reset_mask();
                context.set_blend_mode(BlendMode::default());
                context.set_fill_rule(Fill::NonZero);
                context.set_transform(transform);
                for fill in &fills {
                    let grey = AlphaColor::from_rgb8(!fill.ink, !fill.ink, !fill.ink);
                    context.set_paint(grey.with_alpha(fill.opacity));
                    context.fill_path(&fill.path);
                }
            };
            canvas.paint((view.width, rows.len()), draw, out)?;
        }
        Ok(())
    }
}

impl SourcePage for PdfPage<'_, '_, '_> {
    fn survey(&mut self) -> Result<Survey, Error> {
        let entries = self.page.raw();
        let has_commands = entries.get::<Stream>(b"Contents").is_some()
            || entries
                .get::<Array>(b"Contents")
                .is_some_and(|parts| parts.raw_iter().next().is_some());
        if has_commands && self.page.page_stream().is_none() {
            return Err(Error::damaged(
                "PDF",
                format!("page {} cannot be read", self.number),
            ));
        }
        let (size, to_page) = self.placement();
        let mut marks = Marks::new(size, self.tools.job.limits);
        self.interpret(&mut marks);
        let (fills, missing) = annotations::draw(self.page);
        for fill in fills.iter().filter(|fill| fill.ink > 0) {
            marks
                .surveyor
                .mark(to_page.transform_rect_bbox(fill.path.bounding_box()));
        }
        if self.tools.missing_glyph.is_none() {
            self.tools.missing_glyph = marks
                .missing
                .take()
                .or(missing.map(|c| Warning::MissingGlyph(Some(c))));
        }
        // CUPS passes an orientation on only as the rotation of its sheet.
        let is_turned_on_request =
            self.tools.filter.is_some() && !matches!(self.page.rotation(), Rotation::None);
        let pictures = std::mem::take(&mut marks.pictures);
        let survey = marks.finish()?;
        let ink = survey.body.unwrap_or_default();
        self.tools
            .surveyed
            .insert(self.number, Surveyed { ink, pictures });
        Ok(Survey {
            is_turned_on_request,
            ..survey
        })
    }

    fn paint(&mut self, view: &View, out: &mut Rows) -> Result<(), Error> {
        let surveyed = self.tools.surveyed.get(&self.number);
        let Surveyed { ink, pictures } = surveyed.cloned().unwrap_or_default();
        let is_for_head = view.width <= self.tools.job.head.dots;
        let mut painter = |band: &View, interpolates: bool, out: &mut Rows| {
            // The renderer spends time and memory on every cached glyph, also on those outside the
            // band.
            let shows_all = band.rows.len() as f64 + 1.0 >= ink.height() * band.scale.y
                && band.width as f64 + 1.0 >= ink.width() * band.scale.x;
            let manner = RenderSettings {
                glyph_caching: shows_all && band.rows.len() <= band_rows(band),
                force_image_interpolation: interpolates,
                ..Default::default()
            };
            self.render(band, &manner, out)
        };
        pictures::paint(view, &pictures, is_for_head, &mut painter, out)
    }

    fn paths(&mut self, area: Rect) -> Vec<Path> {
        let mut lister = Lister::new(Paths::within(area));
        self.interpret(&mut lister);
        lister.paths.all
    }

    fn glyphs(&mut self) -> Vec<Glyph> {
        let mut collector = Collector::new(tags::of(self.page));
        self.interpret(&mut collector);
        collector.finish()
    }
}

/// A page's size in millimetres, and the transform from its own space to that, with every turn
/// applied.
fn placement(page: &Page, filter: Option<CupsFilter>, orientation: Orientation) -> (Size, Affine) {
    let unit = MM_PER_PT
        * page
            .raw()
            .get::<f64>(b"UserUnit")
            .filter(|unit| (0.01..=75e3).contains(unit))
            .unwrap_or(1.0);
    let (width, height) = page.render_dimensions();
    let as_it_is = (
        Size::new(width.into(), height.into()),
        page.initial_transform(true).to_kurbo(),
    );
    let (size, to_view) = filter
        .and_then(|filter| filter.original(page))
        .unwrap_or(as_it_is);
    let (size, turning) = turn(size * unit, orientation);
    (size, turning * Affine::scale(unit) * to_view)
}
