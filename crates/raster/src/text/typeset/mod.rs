//! Puts lines of text on the roll: in the printer's own characters where those give the right
//! paper, and drawn on the same grid where they do not.

mod emoji;
mod letters;
mod order;
mod placing;
mod shaping;

use std::rc::Rc;

use dotline_reflow::Plane;
use hayro::kurbo::Size;

use super::{Field, Line, Typed, Typewriter};
use crate::document::DotSink;
use crate::document::fit::pixel_mm;
use crate::document::press::Press;
use crate::halftone::Halftoner;
use crate::options::Orientation;
use crate::{Error, Head, Warning};
pub(crate) use letters::{Grid, LinePainter, Stamp};
pub(crate) use placing::{Align, indent, place};

/// Packed rows of dots.
pub(crate) type Dots = Vec<Vec<u8>>;

/// The width of a cell of drawn text. It is a whole number of dots, so that a letter looks the same
/// wherever it stands.
pub(crate) fn cell_mm(head: &Head, columns: usize) -> f64 {
    let pixels = head.width_mm() / columns as f64 / pixel_mm(head);
    (pixels + 1e-6).floor().max(1.0) * pixel_mm(head)
}

pub(crate) struct Typesetter<'p, 'a> {
    pub press: &'p mut Press<'a>,
    pub typewriter: Option<Typewriter>,
    painter: LinePainter,
    halftoner: Halftoner,
    /// The dots since the last line in the printer's own characters.
    drawn: Dots,
    /// Whether the halftoner still holds rows that are not yet in `drawn`.
    is_drawing: bool,
    /// The blank lines that wait for something to follow them. There are none above the page.
    blank_lines: Option<usize>,
    /// The rows that have been drawn on this page.
    rows: usize,
}

impl<'p, 'a> Typesetter<'p, 'a> {
    /// Where all text is drawn, a line has `columns` characters.
    pub fn new(press: &'p mut Press<'a>, columns: usize) -> Self {
        let (head, typewriter) = (press.head, press.sink.typewriter());
        let grid = match typewriter {
            Some(own) => Grid::of_printer(head, own.columns(), own.cell(), own.pitch()),
            None => {
                let dot = Size::new(head.dot_width_mm, head.dot_height_mm);
                let mut grid = Grid::of_font(columns, cell_mm(head, columns), dot);
                grid.margin = head.dots.saturating_sub(columns * grid.cell.dots) / 2;
                grid
            }
        };
        Self {
            halftoner: Halftoner::new(head, press.options),
            press,
            typewriter,
            painter: LinePainter::new(grid),
            drawn: Vec::new(),
            is_drawing: false,
            blank_lines: None,
            rows: 0,
        }
    }

    pub fn grid(&self) -> Grid {
        self.painter.grid
    }

    pub fn may_draw_text(&self) -> bool {
        self.typewriter.is_none_or(|own| own.may_draw_text)
    }

    /// Whether lines of this size can be printed, by the printer itself or drawn.
    pub fn has_size(&self, size: crate::text::Size) -> bool {
        self.may_draw_text() || self.typewriter.is_some_and(|own| own.has_size(size))
    }

    pub fn carries_graphics(&self) -> bool {
        self.typewriter.is_none_or(|own| own.carries_graphics())
    }

    /// Prints one page, which `content` sets. Blank lines above and below it are dropped.
    pub fn page(
        &mut self,
        content: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.press.sink.start_page();
        (self.blank_lines, self.rows) = (None, 0);
        content(self)?;
        self.finish_halftone()?;
        if self.typewriter.is_none() {
            trim(&mut self.drawn);
            if self.press.options.orientation == Orientation::ReversePortrait {
                turn_upside_down(&mut self.drawn, self.press.head.dots);
            }
        }
        if let Some(c) = self.painter.missing() {
            self.press.warn(Warning::MissingGlyph(Some(c)));
        }
        self.send_drawn()
    }

    pub fn line(&mut self, line: &Line) -> Result<(), Error> {
        self.line_with(line, &[])
    }

    /// A line that has small pictures in some of its cells.
    pub fn line_with(&mut self, line: &Line, insets: &[(usize, Rc<Stamp>)]) -> Result<(), Error> {
        if line.fields.is_empty() && insets.is_empty() {
            self.blank_lines = self.blank_lines.map(|lines| lines + 1);
            return self.check_lines(self.blank_lines.unwrap_or(0));
        }
        if let Some(typewriter) = self.typewriter.filter(|_| insets.is_empty())
            && let Some(typed) = typewriter.line(line)?
        {
            return self.typed(typed);
        }
        let greys = self.painter.paint(line, insets, self.press.head.dots)?;
        self.greys(&greys)
    }

    /// Prints greys that are as wide as the head.
    pub fn greys(&mut self, greys: &Plane) -> Result<(), Error> {
        self.feed_blank_lines()?;
        let mut rows = greys.greys.chunks_exact(greys.width);
        rows.try_for_each(|row| self.halftone(row))
    }

    /// Leaves one blank line before whatever comes next, however often it is asked for.
    pub fn gap(&mut self) {
        self.blank_lines = self.blank_lines.map(|lines| lines.max(1));
    }

    /// A rule across the grid, from this column on.
    pub fn rule(&mut self, column: usize, is_dotted: bool) -> Result<(), Error> {
        let has_line = self.typewriter.is_none_or(|own| own.has('─'));
        let pattern = match (is_dotted, has_line) {
            (true, _) => ".",
            (false, true) => "─",
            (false, false) => "-",
        };
        let text = pattern.repeat(self.grid().columns - column);
        self.line(&Line::new(vec![Field::plain(column, text)]))
    }

    pub fn typed(&mut self, typed: Typed) -> Result<(), Error> {
        self.feed_blank_lines()?;
        self.flush()?;
        self.press.sink.typed(typed)
    }

    /// Gives the sink all that has been drawn.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.finish_halftone()?;
        self.send_drawn()
    }

    /// The dots of whatever `print` gives to a press of its own, without blank rows around them.
    pub fn print_aside(
        &mut self,
        options: &crate::Options,
        print: impl FnOnce(&mut Press) -> Result<(), Error>,
    ) -> Result<Dots, Error> {
        let (head, limits) = (self.press.head, self.press.limits);
        let mut collector = Collector {
            dots: Vec::new(),
            most_rows: self.most_rows(),
            metres: limits.paper_metres,
        };
        let mut press = Press::new(head, options, limits, &mut collector);
        print(&mut press)?;
        for warning in press.into_warnings() {
            self.press.warn(warning);
        }
        Ok(collector.dots)
    }

    /// Prints a picture, with at least `margin_mm` of blank paper above and below it.
    pub fn picture(&mut self, dots: Dots, margin_mm: f64) -> Result<(), Error> {
        if dots.is_empty() {
            return Ok(());
        }
        let head = self.press.head;
        let margin = (margin_mm / head.dot_height_mm).ceil() as usize;
        // Blank lines cost fewer bytes than blank rows, so they serve as the margin if tall enough.
        let has_gap = self
            .blank_lines
            .is_none_or(|lines| lines * self.grid().pitch >= margin);
        self.feed_blank_lines()?;
        self.finish_halftone()?;
        let blank = |rows| std::iter::repeat_n(vec![0; head.stride()], rows);
        self.count_rows(dots.len())?;
        self.drawn.extend(blank(if has_gap { 0 } else { margin }));
        self.drawn.extend(dots);
        self.drawn.extend(blank(margin));
        Ok(())
    }

    fn feed_blank_lines(&mut self) -> Result<(), Error> {
        let lines = self.blank_lines.replace(0).unwrap_or(0);
        for _ in 0..lines {
            match self.typewriter {
                Some(typewriter) => self.typed(typewriter.blank_line())?,
                None => {
                    let blank = vec![0; self.press.head.dots];
                    (0..self.grid().pitch).try_for_each(|_| self.halftone(&blank))?;
                }
            }
        }
        Ok(())
    }

    /// The rows that the paper limit allows, plus two lines for the blank that is trimmed later.
    fn most_rows(&self) -> usize {
        let rows = self.press.limits.paper_metres * 1000.0 / self.press.head.dot_height_mm;
        (rows as usize).saturating_add(2 * self.grid().pitch)
    }

    /// Refuses a job that has this many lines to come, before time and memory go into them.
    pub fn check_lines(&self, lines: usize) -> Result<(), Error> {
        self.check_rows(lines.saturating_mul(self.grid().pitch))
    }

    fn count_rows(&mut self, rows: usize) -> Result<(), Error> {
        self.rows += rows;
        self.check_rows(self.rows)
    }

    fn check_rows(&self, rows: usize) -> Result<(), Error> {
        if rows > self.most_rows() {
            return Err(Error::PaperLimit(self.press.limits.paper_metres));
        }
        Ok(())
    }

    fn halftone(&mut self, greys: &[u8]) -> Result<(), Error> {
        self.count_rows(1)?;
        self.is_drawing = true;
        self.halftoner.push(greys, 0..0, &mut |dots| {
            self.drawn.push(dots.into());
            Ok(())
        })
    }

    fn finish_halftone(&mut self) -> Result<(), Error> {
        if !std::mem::take(&mut self.is_drawing) {
            return Ok(());
        }
        self.halftoner.finish(&mut |dots| {
            self.drawn.push(dots.into());
            Ok(())
        })
    }

    fn send_drawn(&mut self) -> Result<(), Error> {
        let mut rows = self.drawn.drain(..);
        rows.try_for_each(|dots| self.press.sink.row(&dots))
    }
}

fn trim(dots: &mut Dots) {
    let has_ink = |row: &Vec<u8>| row.iter().any(|&dots| dots != 0);
    dots.truncate(dots.iter().rposition(has_ink).map_or(0, |last| last + 1));
    dots.drain(..dots.iter().position(has_ink).unwrap_or(0));
}

fn turn_upside_down(dots: &mut Dots, width: usize) {
    dots.reverse();
    for row in dots {
        let mut mirrored = vec![0; row.len()];
        for x in (0..width).filter(|x| row[x / 8] & (0x80 >> (x % 8)) != 0) {
            let to = width - 1 - x;
            mirrored[to / 8] |= 0x80 >> (to % 8);
        }
        *row = mirrored;
    }
}

struct Collector {
    dots: Dots,
    most_rows: usize,
    metres: f64,
}

impl DotSink for Collector {
    fn start_page(&mut self) {}

    fn row(&mut self, dots: &[u8]) -> Result<(), Error> {
        if self.dots.len() >= self.most_rows {
            return Err(Error::PaperLimit(self.metres));
        }
        self.dots.push(dots.into());
        Ok(())
    }
}
