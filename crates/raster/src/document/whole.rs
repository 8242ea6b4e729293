//! Prints a page that is only cropped and scaled, with its codes redrawn.

use dotline_reflow::{
    Code, Leeway, NEARLY_TRUE_SIZE, Placed, Plane, Roll, clear_behind_text, redraw,
};
use hayro::kurbo::Rect;

use super::capture::{Capture, find_codes, quietest_row};
use super::press::{NumberedRows, Press};
use super::remedy::{ASK_FOR_LARGER, ASK_FOR_LAYOUT, ASK_FOR_SMALLER_CODE};
use super::series::Series;
use super::survey::Survey;
use super::view::{Fitted, View};
use crate::read::{BAND_ROWS, SourcePage};
use crate::{Error, Head, Warning};

pub(crate) struct WholePage<'a> {
    pub page: &'a mut dyn SourcePage,
    /// Counted from 1.
    pub number: usize,
    pub survey: &'a Survey,
    pub fitted: &'a Fitted,
    /// Layout is allowed, so a code may be given room.
    pub rearranges: bool,
    /// A closer look at the page, if one was needed. Its codes are the ones to redraw.
    pub capture: Option<Capture>,
    /// The height that the usual capitals have on the roll, if it is known.
    pub text_size: Option<f64>,
    pub has_label: bool,
    /// The series of the sections that were analysed.
    pub series: Vec<Series>,
    /// The shading that analysis has found to carry no meaning, in millimetres.
    pub plain_shading: Vec<Rect>,
}

impl WholePage<'_> {
    pub fn print(self, press: &mut Press) -> Result<(), Error> {
        let (text_remedy, code_remedy) = if self.rearranges {
            (ASK_FOR_LARGER, ASK_FOR_SMALLER_CODE)
        } else {
            (ASK_FOR_LAYOUT, ASK_FOR_LAYOUT)
        };
        press.warn_if_illegible(self.number, self.text_size, text_remedy);
        let mut codes = match self.capture {
            Some(capture) => Some(capture.into_codes(self.page)?),
            None => self.survey.is_only_text.then(Vec::new),
        };
        if self.series.iter().any(|series| series.has_alike) {
            press.warn(Warning::ColoursAlike(self.number));
        }
        let drawings: Vec<(Rect, bool)> = self.series.iter().flat_map(Series::drawings).collect();
        if let Some(codes) = &mut codes {
            // The bars of a chart may look like a code.
            codes.retain(|code| {
                !drawings.iter().any(|&(area, has_axes)| {
                    area.contains(code.area.center()) && code.yields_to_drawing(has_axes)
                })
            });
        }
        for code in codes.iter_mut().flatten() {
            code.is_on_label = self.has_label;
        }
        let fitted = self.fitted;
        let may_have_shading = self.rearranges
            && self.survey.may_have_shading
            && !(self.survey.is_photograph || fitted.is_dot_for_dot);
        let mut painter = Painter {
            page: self.page,
            head: press.head,
            pixel_mm: self.survey.pixel_mm,
            codes,
            series: if drawings.is_empty() {
                &[]
            } else {
                &self.series
            },
            leeway: Leeway {
                rearranges: self.rearranges,
                is_dot_for_dot: fitted.is_dot_for_dot,
                is_made_for_roll: fitted.is_made_for_roll && fitted.scale >= NEARLY_TRUE_SIZE,
            },
            plain_shading: &self.plain_shading,
            shaded_text: self
                .text_size
                .filter(|_| may_have_shading)
                .map(|size| size / press.head.dot_height_mm),
            failures: Vec::new(),
        };
        press.print_fitted(fitted, |view, out| painter.paint(view, out))?;
        // An obscured code at its true size prints as its author made it, so it gets no warning.
        if fitted.scale == 1.0 {
            painter.failures.retain(|code| !code.symbol.is_obscured());
        }
        press.warn_of_codes(self.number, &painter.failures, code_remedy);
        Ok(())
    }
}

/// Paints the views of one page.
struct Painter<'a> {
    page: &'a mut dyn SourcePage,
    head: &'a Head,
    /// The size of the page's own pixels, if it is made of pixels.
    pixel_mm: Option<f64>,
    /// In millimetres of the page. `None` if they are to be found in what is painted for the head.
    codes: Option<Vec<Code>>,
    series: &'a [Series],
    leeway: Leeway,
    /// The height in dots of the usual capitals, if shading is to be cleared behind them.
    shaded_text: Option<f64>,
    plain_shading: &'a [Rect],
    /// The codes that could not be made to scan.
    failures: Vec<Code>,
}

impl Painter<'_> {
    fn paint(&mut self, view: &View, out: &mut NumberedRows) -> Result<(), Error> {
        if self.codes.as_ref().is_some_and(Vec::is_empty)
            && self.series.is_empty()
            && self.shaded_text.is_none()
        {
            self.paint_row_by_row(view, out)
        } else {
            self.paint_in_sections(view, out)
        }
    }

    /// Where there is no code to redraw, no series to paint and no shading, no row has to be kept.
    fn paint_row_by_row(&mut self, view: &View, out: &mut NumberedRows) -> Result<(), Error> {
        let (mut y, mut greys) = (view.rows.start, vec![0; view.width]);
        self.page.paint(view, &mut |row| {
            greys[view.kept.clone()].copy_from_slice(&row[view.kept.clone()]);
            y += 1;
            out(&greys, y - 1)
        })?;
        // A reader leaves out the rows below the page's edge.
        greys.fill(0);
        (y..view.rows.end).try_for_each(|y| out(&greys, y))
    }

    fn paint_in_sections(&mut self, view: &View, out: &mut NumberedRows) -> Result<(), Error> {
        let (mut top, mut greys) = (view.rows.start, Plane::blank(view.width, 0));
        while top < view.rows.end {
            let painted = top + greys.height();
            // One band at a time, so that memory does not grow with the page's length.
            let end = view.rows.end.min(painted + BAND_ROWS);
            let mut more = self.page.pixels(&view.part(painted..end))?;
            for series in self.series {
                series.paint(view.transform(painted), self.head, &mut more);
            }
            greys.append(more);
            let mut rest = Plane::blank(view.width, 0);
            if end < view.rows.end {
                rest.greys = greys.greys.split_off(quietest_row(&greys) * view.width);
            }
            let section = view.part(top..top + greys.height());
            let codes = self.codes_in(&section, &greys)?;
            if let Some(text_height) = self.shaded_text {
                let to_dots = section.transform(top);
                let drawings = self.series.iter().flat_map(Series::drawings);
                let mut kept =
                    Vec::from_iter(drawings.map(|(area, _)| to_dots.transform_rect_bbox(area)));
                kept.extend(codes.iter().map(|placed| placed.code.area));
                let plain = self
                    .plain_shading
                    .iter()
                    .map(|&area| to_dots.transform_rect_bbox(area));
                clear_behind_text(&mut greys, text_height, &kept, &Vec::from_iter(plain));
            }
            let mut roll = Roll::new(greys, codes);
            self.failures
                .extend(redraw(&mut roll, self.head, self.leeway));
            for (row, origin) in roll.greys.greys.chunks_exact(view.width).zip(roll.origins) {
                out(row, top + origin)?;
            }
            (top, greys) = (section.rows.end, rest);
        }
        Ok(())
    }

    fn codes_in(&mut self, section: &View, greys: &Plane) -> Result<Vec<Placed>, Error> {
        let to_dots = section.transform(section.rows.start);
        let codes = match &self.codes {
            Some(codes) => codes.iter().map(|code| code.moved(to_dots)).collect(),
            None => find_codes(self.page, section, greys, self.pixel_mm)?,
        };
        let end = greys.height() as f64;
        let kept = Rect::new(section.kept.start as f64, 0.0, section.kept.end as f64, end);
        let shown = codes
            .into_iter()
            .filter(|code| kept.contains(code.area.center()));
        Ok(shown.map(|code| Placed { code, end }).collect())
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use hayro::kurbo::Vec2;

    use super::*;
    use crate::document::view::Rows;

    /// A black page that ends one row early. It counts the rows that it has painted.
    struct BlackPage<'a>(&'a Cell<usize>);

    impl SourcePage for BlackPage<'_> {
        fn survey(&mut self) -> Result<Survey, Error> {
            Err(Error::Empty)
        }

        fn paint(&mut self, view: &View, out: &mut Rows) -> Result<(), Error> {
            for _ in 1..view.rows.len() {
                self.0.set(self.0.get() + 1);
                out(&[255; 4])?;
            }
            Ok(())
        }
    }

    #[test]
    fn each_row_of_a_page_without_codes_is_given_before_the_next_is_painted() {
        let painted = Cell::new(0);
        let mut painter = Painter {
            page: &mut BlackPage(&painted),
            head: &Head::thermal(4),
            pixel_mm: None,
            codes: Some(Vec::new()),
            series: &[],
            leeway: Leeway {
                rearranges: true,
                is_dot_for_dot: false,
                is_made_for_roll: true,
            },
            shaded_text: None,
            plain_shading: &[],
            failures: Vec::new(),
        };
        let view = View {
            scale: Vec2::new(8.0, 8.0),
            left: 0.0,
            rows: 10..13,
            width: 4,
            kept: 1..3,
        };
        let mut given = Vec::new();
        let mut out = |row: &[u8], y| {
            given.push((y, row.to_vec(), painted.get()));
            Ok(())
        };
        painter.paint(&view, &mut out).unwrap();
        let (kept, blank) = (vec![0, 255, 255, 0], vec![0; 4]);
        assert_eq!(
            given,
            [(10, kept.clone(), 1), (11, kept, 2), (12, blank, 2)]
        );
    }
}
