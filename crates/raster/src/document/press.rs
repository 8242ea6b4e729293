//! Takes the rows of greys of each page, halftones it and drops the blank paper.

use std::mem::discriminant;
use std::ops::Range;

use dotline_reflow::{Code, Sizes, bounds, inked, points};
use hayro::kurbo::Rect;

use super::DotSink;
use super::remedy::ASK_FOR_CLEAR_CODE;
use super::view::{Fitted, Rows, View};
use crate::halftone::Halftoner;
use crate::{Error, Head, Limits, Options, Warning};

/// The blank paper between a page's body and each field of its header and footer.
const VIEW_GAP_MM: f64 = 2.0;
/// Blank rows cost no paper and so meet no limit. A page this many times the paper limit is not
/// even looked at.
const LONGEST_PAGE_IN_LIMITS: f64 = 10.0;

/// Takes a row of greys, and the row of the view that it shows.
pub(crate) type NumberedRows<'a> = dyn FnMut(&[u8], usize) -> Result<(), Error> + 'a;
/// Takes a row of greys, and the part of it that carries compression noise.
type NoisyRows<'a> = dyn FnMut(&[u8], Range<usize>) -> Result<(), Error> + 'a;

pub(crate) struct Press<'a> {
    pub head: &'a Head,
    pub options: &'a Options,
    pub limits: &'a Limits,
    pub sink: &'a mut dyn DotSink,
    halftoner: Halftoner,
    warnings: Vec<Warning>,
}

impl<'a> Press<'a> {
    pub fn new(
        head: &'a Head,
        options: &'a Options,
        limits: &'a Limits,
        sink: &'a mut dyn DotSink,
    ) -> Self {
        Self {
            head,
            options,
            limits,
            sink,
            halftoner: Halftoner::new(head, options),
            warnings: Vec::new(),
        }
    }

    /// Keeps the first warning of each kind. Further codes that may not scan are counted.
    pub fn warn(&mut self, warning: Warning) {
        let is_same_kind = |known: &&mut Warning| discriminant(*known) == discriminant(&warning);
        match (self.warnings.iter_mut().find(is_same_kind), warning) {
            (None, warning) => self.warnings.push(warning),
            (
                Some(Warning::UnscannableCode { others, .. }),
                Warning::UnscannableCode { others: more, .. },
            ) => *others += 1 + more,
            _ => {}
        }
    }

    /// Names the job's first code that may not scan, and counts the others.
    pub fn warn_of_codes(&mut self, page: usize, codes: &[Code], remedy: &'static str) {
        for code in codes {
            self.warn(Warning::UnscannableCode {
                page,
                code: code.symbol.name(),
                others: 0,
                remedy: if code.symbol.is_obscured() {
                    ASK_FOR_CLEAR_CODE
                } else {
                    remedy
                },
            });
        }
    }

    /// Warns if capitals of this height, in millimetres, are too small to read.
    pub fn warn_if_illegible(&mut self, page: usize, size: Option<f64>, remedy: &'static str) {
        if let Some(size) = size.filter(|&size| size < Sizes::on(self.head).illegible) {
            self.warn(Warning::SmallText {
                page,
                points: (points(size) * 10.0).floor() / 10.0,
                remedy,
            });
        }
    }

    pub fn has_warned_of_small_text(&self) -> bool {
        self.warnings
            .iter()
            .any(|warning| matches!(warning, Warning::SmallText { .. }))
    }

    pub fn into_warnings(self) -> Vec<Warning> {
        self.warnings
    }

    /// Refuses a page that is too long to be looked at.
    pub fn check_length(&self, page: &Fitted) -> Result<(), Error> {
        let rows: usize = page.views.iter().map(|view| view.rows.len()).sum();
        let metres = rows as f64 * self.head.dot_height_mm / 1000.0;
        if metres > self.limits.paper_metres.max(1.0) * LONGEST_PAGE_IN_LIMITS {
            return Err(Error::PaperLimit(self.limits.paper_metres));
        }
        Ok(())
    }

    /// Prints a page that is only scaled. `paint` gives the rows of each of its views, and may
    /// repeat some.
    pub fn print_fitted(
        &mut self,
        page: &Fitted,
        mut paint: impl FnMut(&View, &mut NumberedRows) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let head = self.head;
        if page.views.iter().all(|view| view.rows.is_empty()) {
            return Ok(());
        }
        self.check_length(page)?;
        if page.is_cut {
            self.warn(Warning::Cut);
        }
        self.print(page.longest_gap, |out| {
            let blank = vec![0; head.dots];
            for view in &page.views {
                paint(view, &mut |row, y| {
                    out(row, noisy_dots(&page.lossy, view, y))
                })?;
                for _ in 0..(VIEW_GAP_MM / head.dot_height_mm) as usize {
                    out(&blank, 0..0)?;
                }
            }
            Ok(())
        })
    }

    /// Prints a page that is set anew. `paint` gives its rows.
    pub fn print_laid_out(
        &mut self,
        is_noisy: bool,
        paint: impl FnOnce(&mut Rows) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.sink.note_layout();
        let noisy = if is_noisy { 0..self.head.dots } else { 0..0 };
        self.print(None, |out| paint(&mut |row| out(row, noisy.clone())))
    }

    fn print(
        &mut self,
        longest_gap: Option<usize>,
        paint: impl FnOnce(&mut NoisyRows) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.sink.start_page();
        let mut trimmer = Trimmer {
            sink: self.sink,
            longest_gap,
            gap: None,
        };
        let mut dots = |row: &[u8]| trimmer.row(row);
        let mut has_begun = false;
        paint(&mut |row, noisy| {
            // The blank above a page is not worth halftoning.
            has_begun = has_begun || inked(row, 1).is_some();
            if has_begun {
                self.halftoner.push(row, noisy, &mut dots)?;
            }
            Ok(())
        })?;
        self.halftoner.finish(&mut dots)
    }
}

/// The dots of a view's row `y` that lie in the page's `lossy` pictures.
fn noisy_dots(lossy: &[Rect], view: &View, y: usize) -> Range<usize> {
    let (top, bottom) = (y as f64 / view.scale.y, (y + 1) as f64 / view.scale.y);
    let Some(area) = bounds(
        lossy
            .iter()
            .copied()
            .filter(|area| area.y0 < bottom && area.y1 > top),
    ) else {
        return 0..0;
    };
    let dot = |x: f64| view.width.min((x * view.scale.x + view.left) as usize);
    dot(area.x0)..view.width.min(dot(area.x1.max(area.x0)) + 1)
}

/// Holds blank rows back until ink follows them.
struct Trimmer<'a> {
    sink: &'a mut dyn DotSink,
    longest_gap: Option<usize>,
    /// The blank rows since the last ink; `None` above the first.
    gap: Option<usize>,
}

impl Trimmer<'_> {
    fn row(&mut self, dots: &[u8]) -> Result<(), Error> {
        if dots.iter().fold(0, |any, dots| any | dots) == 0 {
            self.gap = self.gap.map(|rows| rows + 1);
            return Ok(());
        }
        if let Some(rows @ 1..) = self.gap.replace(0) {
            let blank = vec![0; dots.len()];
            (0..rows.min(self.longest_gap.unwrap_or(rows)))
                .try_for_each(|_| self.sink.row(&blank))?;
        }
        self.sink.row(dots)
    }
}
