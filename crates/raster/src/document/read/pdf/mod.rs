//! PDF.

mod cups;
mod fields;
mod fonts;
mod joined;
mod marks;

use std::sync::{Arc, Mutex, PoisonError};

use hayro::hayro_interpret::{
    InterpreterCache, InterpreterSettings, InterpreterWarning, TransformExt,
};
use hayro::hayro_syntax::object::{Array, Stream};
use hayro::hayro_syntax::page::Page;
use hayro::hayro_syntax::{DecryptionError, LoadPdfError, Pdf};
use hayro::kurbo::{Affine, Size};
use hayro::vello_cpu::color::palette::css::BLACK;
use hayro::vello_cpu::peniko::{BlendMode, Fill};
use hayro::{RenderCache, RenderSettings};

use super::{BAND_ROWS, Canvas};
use crate::document::press::Press;
use crate::document::survey::{MM_PER_PT, turn};
use crate::options::Orientation;
use crate::{Error, Warning};
use cups::CupsFilter;

/// The parser keeps the commands of every page that it has read. After so many bytes of them it is started afresh.
const KEPT_BYTES: usize = 512 << 10;

pub(in crate::document) fn draw(bytes: Vec<u8>, press: &mut Press) -> Result<(), Error> {
    joined::split(bytes)
        .into_iter()
        .try_for_each(|pdf| draw_one(pdf, press))
}

fn draw_one(bytes: Vec<u8>, press: &mut Press) -> Result<(), Error> {
    if !is_whole(&bytes) {
        return Err(Error::Truncated("PDF"));
    }
    let bytes = Arc::new(bytes);
    let complaints = Arc::new(Mutex::new(Vec::new()));
    let settings = settings(complaints.clone());
    let (orientation, dots) = (press.options.orientation, press.head.dots);
    let password = press.options.document_password.expose();
    let mut pdf = open(&bytes, password)?;
    let filter = CupsFilter::detect(&pdf);
    let total = pdf.pages().len();
    if total == 0 {
        return Err(Error::damaged("PDF", "it has no pages"));
    }
    let wanted: Vec<usize> = (0..total).filter(|&index| press.wants(index)).collect();

    let mut surveys = Vec::new();
    for_batches(&mut pdf, &bytes, password, &wanted, |pages| {
        let cache = InterpreterCache::new();
        for (index, page) in pages {
            let has_commands = page.raw().get::<Stream>(b"Contents").is_some()
                || page
                    .raw()
                    .get::<Array>(b"Contents")
                    .is_some_and(|parts| parts.raw_iter().next().is_some());
            if has_commands && page.page_stream().is_none() {
                return Err(Error::damaged(
                    "PDF",
                    format!("page {} cannot be read", index + 1),
                ));
            }
            surveys.push(marks::survey(page, filter, &cache, &settings, press)?);
        }
        Ok(())
    })?;

    let mut plans = press.plan(&surveys, total).into_iter();
    let mut canvas = Canvas::new();
    for_batches(&mut pdf, &bytes, password, &wanted, |pages| {
        let cache = RenderCache::new();
        for ((_, page), plan) in pages.zip(&mut plans) {
            let (to_page, values) = (
                placement(page, filter, orientation).1,
                fields::values(page).0,
            );
            press.print(&plan, |view, out| {
                // The renderer spends time and memory on every cached glyph, also on those outside the band.
                let manner = RenderSettings {
                    glyph_caching: view.bands(BAND_ROWS).count() <= 1,
                    ..Default::default()
                };
                view.bands(BAND_ROWS).try_for_each(|rows| {
                    let transform = view.transform(rows.start) * to_page;
                    let draw = |context: &mut _| {
                        hayro::render_into(page, &cache, &settings, &manner, context, transform);
                        context.reset_mask();
                        context.set_blend_mode(BlendMode::default());
                        context.set_fill_rule(Fill::NonZero);
                        context.set_paint(BLACK);
                        context.set_transform(transform);
                        values.iter().for_each(|value| context.fill_path(value));
                    };
                    canvas.paint((dots, rows.len()), draw, out)
                })
            })?;
        }
        Ok(())
    })?;
    complaints
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .drain(..)
        .for_each(|warning| press.warn(warning));
    Ok(())
}

/// Whether a trailer follows the last object. The parser would make do with the pages that have arrived.
fn is_whole(bytes: &[u8]) -> bool {
    let is_end = |rest: &[u8]| {
        [&b"%%EOF"[..], b"startxref", b"trailer"]
            .iter()
            .any(|word| rest.starts_with(word))
    };
    let mut tails = (0..bytes.len()).rev().map(|at| &bytes[at..]);
    tails
        .find(|rest| is_end(rest) || rest.starts_with(b"endobj") || rest.starts_with(b" 0 obj"))
        .is_some_and(is_end)
}

fn open(bytes: &Arc<Vec<u8>>, password: &str) -> Result<Pdf, Error> {
    // A PDF that only has an owner password opens with none, and would refuse any other.
    let opened = match Pdf::new(bytes.clone()) {
        Err(LoadPdfError::Decryption(DecryptionError::PasswordProtected)) => {
            Pdf::new_with_password(bytes.clone(), password)
        }
        opened => opened,
    };
    opened.map_err(|error| match error {
        LoadPdfError::Decryption(DecryptionError::PasswordProtected) => Error::Password,
        LoadPdfError::Decryption(_) => Error::Unsupported {
            format: "a PDF with an unknown encryption",
            remedy: "save a copy without protection",
        },
        LoadPdfError::Invalid => Error::damaged("PDF", "its pages cannot be found"),
    })
}

fn settings(complaints: Arc<Mutex<Vec<Warning>>>) -> InterpreterSettings {
    let warn = move |warning| {
        let mut complaints = complaints.lock().unwrap_or_else(PoisonError::into_inner);
        if !complaints.contains(&warning) {
            complaints.push(warning);
        }
    };
    let warn_of_font = warn.clone();
    InterpreterSettings {
        font_resolver: Arc::new(move |query| {
            let (file, lacks_script) = fonts::resolve(query);
            if lacks_script {
                warn_of_font(Warning::MissingGlyph(None));
            }
            Some(file)
        }),
        warning_sink: Arc::new(move |complaint| match complaint {
            InterpreterWarning::UnsupportedFont => warn(Warning::MissingGlyph(None)),
            InterpreterWarning::ImageDecodeFailure => warn(Warning::MissingPicture),
            // An unticked box has no appearance, and needs none.
            _ => {}
        }),
        ..Default::default()
    }
}

/// Hands the `wanted` pages to `visit` in order, in batches that each fit [`KEPT_BYTES`].
fn for_batches(
    pdf: &mut Pdf,
    bytes: &Arc<Vec<u8>>,
    password: &str,
    wanted: &[usize],
    mut visit: impl for<'a> FnMut(&mut dyn Iterator<Item = (usize, &'a Page<'a>)>) -> Result<(), Error>,
) -> Result<(), Error> {
    // Opening takes longer the more pages there are, so a long document is opened less often.
    let budget = KEPT_BYTES.max(pdf.pages().len() << 10);
    let mut wanted = wanted.iter().copied().peekable();
    while wanted.peek().is_some() {
        let mut kept = 0;
        visit(&mut std::iter::from_fn(|| {
            let index = wanted.next_if(|_| kept < budget)?;
            let page = pdf.pages().get(index)?;
            kept += page.page_stream().map_or(0, <[u8]>::len);
            Some((index, page))
        }))?;
        if wanted.peek().is_some() {
            *pdf = open(bytes, password)?;
        }
    }
    Ok(())
}

/// A page's size in millimetres, and the transform from its own space to that, with every turn applied.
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
