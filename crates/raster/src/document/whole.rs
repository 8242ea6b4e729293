//! Prints a page that is only cropped and scaled, with its codes redrawn.

use hayro::kurbo::Rect;

use super::capture::{find_codes, quietest_row};
use super::code::Code;
use super::plane::Plane;
use super::press::{NumberedRows, Press};
use super::read::{BAND_ROWS, SourcePage};
use super::redraw::{Leeway, Placed, Roll, redraw};
use super::strip::{Fitted, View};
use super::survey::Survey;
use crate::{Error, Head};

pub(super) struct WholePage<'a> {
    pub page: &'a mut dyn SourcePage,
    pub survey: &'a Survey,
    /// In millimetres of the page. `None` if they are to be found in what is painted for the head.
    pub codes: Option<Vec<Code>>,
    pub leeway: Leeway,
}

impl WholePage<'_> {
    /// Returns the codes that could not be made to scan.
    pub fn print(mut self, fitted: &Fitted, press: &mut Press) -> Result<Vec<Code>, Error> {
        let (head, mut failures) = (press.head, Vec::new());
        press.print_views(fitted, |view, out| {
            self.paint(view, head, &mut failures, out)
        })?;
        Ok(failures)
    }

    fn paint(
        &mut self,
        view: &View,
        head: &Head,
        failures: &mut Vec<Code>,
        out: &mut NumberedRows,
    ) -> Result<(), Error> {
        let (mut top, mut greys) = (view.rows.start, Plane::blank(view.width, 0));
        while top < view.rows.end {
            let painted = top + greys.height();
            // One band at a time, so that memory does not grow with the page's length.
            let end = view.rows.end.min(painted + BAND_ROWS);
            let more = self.page.pixels(&view.part(painted..end))?;
            greys.append(more);
            let mut rest = Plane::blank(view.width, 0);
            if end < view.rows.end {
                rest.greys = greys.greys.split_off(quietest_row(&greys) * view.width);
            }
            let section = view.part(top..top + greys.height());
            let codes = self.codes_in(&section, &greys)?;
            let mut roll = Roll::new(greys, codes);
            failures.extend(redraw(&mut roll, head, self.leeway));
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
            None if self.survey.is_only_text => Vec::new(),
            None => find_codes(self.page, section, greys, self.survey.pixel_mm)?,
        };
        let end = greys.height() as f64;
        let kept = Rect::new(section.kept.start as f64, 0.0, section.kept.end as f64, end);
        let shown = codes
            .into_iter()
            .filter(|code| kept.contains(code.area.center()));
        Ok(shown.map(|code| Placed { code, end }).collect())
    }
}
