//! Takes the rows of greys that readers paint, halftones them and drops the blank paper.

use std::mem::discriminant;

use super::DotSink;
use super::halftone::Halftoner;
use super::layout::{self, Plan, View};
use super::snap::Snapper;
use super::survey::{Survey, bounds};
use crate::{Error, Head, Limits, Options, Warning};

/// The blank paper between a page's body and each field of its header and footer.
const VIEW_GAP_MM: f64 = 2.0;
/// Blank rows cost no paper and so meet no limit. A page this many times the paper limit is not even looked at.
const HOPELESS: f64 = 10.0;

/// Takes one row of greys, as wide as the head.
pub(super) type Rows<'a> = dyn FnMut(&[u8]) -> Result<(), Error> + 'a;

pub(super) struct Press<'a> {
    pub head: &'a Head,
    pub options: &'a Options,
    pub limits: &'a Limits,
    sink: &'a mut dyn DotSink,
    snapper: Snapper,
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
            snapper: Snapper::new(head),
            halftoner: Halftoner::new(head, options),
            warnings: Vec::new(),
        }
    }

    /// Keeps the first warning of each kind.
    pub fn warn(&mut self, warning: Warning) {
        if !self
            .warnings
            .iter()
            .any(|known| discriminant(known) == discriminant(&warning))
        {
            self.warnings.push(warning);
        }
    }

    pub fn into_warnings(self) -> Vec<Warning> {
        self.warnings
    }

    /// Whether `page-ranges` includes this page, counted from 0.
    pub fn wants(&self, index: usize) -> bool {
        u32::try_from(index + 1).is_ok_and(|page| self.options.wants_page(page))
    }

    /// Lays out the wanted pages of a document that has `total`.
    pub fn plan(&mut self, wanted: &[Survey], total: usize) -> Vec<Plan> {
        if wanted.is_empty() && total > 0 {
            self.warn(Warning::NoPageInRange(total));
        }
        layout::plan(wanted, self.head, self.options.scaling)
    }

    /// Prints a page. `paint` gives the rows of each of its views.
    pub fn print(
        &mut self,
        plan: &Plan,
        mut paint: impl FnMut(&View, &mut Rows) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if plan.views.iter().all(|view| view.rows.is_empty()) {
            return Ok(());
        }
        let head = self.head;
        let metres = |view: &View| view.rows.len() as f64 * head.dot_height_mm / 1000.0;
        if plan.views.iter().map(metres).sum::<f64>() > self.limits.paper_metres.max(1.0) * HOPELESS
        {
            return Err(Error::PaperLimit(self.limits.paper_metres));
        }
        if plan.is_cut {
            self.warn(Warning::Cut);
        }
        self.sink.start_page();
        let mut trimmer = Trimmer {
            sink: self.sink,
            longest_gap: plan.longest_gap,
            gap: None,
        };
        let mut dots = |row: &[u8]| trimmer.row(row);
        let mut halftone = |row: &[u8], lossy| self.halftoner.push(row, lossy, &mut dots);
        let gap = (VIEW_GAP_MM / head.dot_height_mm) as usize;
        for view in &plan.views {
            let mut kept = vec![0; head.dots];
            let mut y = view.rows.start as f64;
            paint(view, &mut |row| {
                let (top, bottom) = (y / view.scale.y, (y + 1.0) / view.scale.y);
                y += 1.0;
                let lossy = bounds(
                    plan.lossy
                        .iter()
                        .copied()
                        .filter(|area| area.y0 < bottom && area.y1 > top),
                );
                let dot = |x: f64| head.dots.min((x * view.scale.x + view.left) as usize);
                let lossy = lossy.map_or(0..0, |area| {
                    dot(area.x0)..head.dots.min(dot(area.x1.max(area.x0)) + 1)
                });
                kept[view.dots.clone()].copy_from_slice(&row[view.dots.clone()]);
                self.snapper.push(&kept, lossy, &mut halftone)
            })?;
            self.snapper.feed(gap);
        }
        self.snapper.finish(&mut halftone)?;
        self.halftoner.finish(&mut dots)
    }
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
