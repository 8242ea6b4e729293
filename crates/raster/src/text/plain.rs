//! Plain text, on a grid of character cells.

use dotline_reflow::Plane;
use hayro::kurbo::{Size, Vec2};

use super::typeset::{Grid, LinePainter, Typesetter, cell_mm};
use crate::document::bitmap::Bitmap;
use crate::document::press::Press;
use crate::document::view::{Fitted, View};
use crate::options::Orientation;
use crate::{Error, Warning, text};

/// The characters of a line that runs along the roll.
const SIDEWAYS_COLUMNS: usize = 132;

/// The pages of `text` that `page-ranges` selects. It warns if there are none.
pub(crate) fn wanted_pages<'t>(text: &'t str, press: &mut Press) -> Vec<&'t str> {
    let (mut pages, mut total, mut selects_some) = (Vec::new(), 0, false);
    for (number, page) in text::pages(text) {
        total += 1;
        if press.options.wants_page(number) {
            selects_some = true;
            pages.extend(Some(page).filter(|page| !page.trim().is_empty()));
        }
    }
    if !selects_some {
        press.warn(Warning::NoPageInRange(total));
    }
    pages
}

/// Whether the job's lines are to run along the roll. The printer's own characters cannot.
pub(crate) fn is_sideways(press: &Press) -> bool {
    let is_turned = matches!(
        press.options.orientation,
        Orientation::Landscape | Orientation::ReverseLandscape
    );
    is_turned && press.sink.typewriter().is_none()
}

pub(crate) fn print(text: &str, columns: usize, press: &mut Press) -> Result<(), Error> {
    let pages = wanted_pages(text, press);
    if is_sideways(press) {
        return print_sideways(&pages, columns, press);
    }
    let mut typesetter = Typesetter::new(press, columns);
    let columns = typesetter.grid().columns;
    for page in pages {
        typesetter.page(|typesetter| {
            text::page_lines(page, columns).try_for_each(|line| typesetter.line(&line))
        })?;
    }
    Ok(())
}

/// Prints strips of as many lines as fit across the head.
fn print_sideways(pages: &[&str], columns: usize, press: &mut Press) -> Result<(), Error> {
    let head = *press.head;
    let pixel = Size::new(head.dot_height_mm, head.dot_width_mm);
    let grid = Grid::of_font(SIDEWAYS_COLUMNS, cell_mm(&head, columns), pixel);
    let (mut painter, width) = (LinePainter::new(grid), SIDEWAYS_COLUMNS * grid.cell.dots);
    for page in pages {
        let mut strip = Plane::blank(width, 0);
        for line in text::page_lines(page, SIDEWAYS_COLUMNS) {
            let greys = painter.paint(&line, &[], width)?;
            if strip.height() + greys.height() > head.dots {
                print_strip(strip, pixel, press)?;
                strip = Plane::blank(width, 0);
            }
            strip.greys.extend(greys.greys);
        }
        print_strip(strip, pixel, press)?;
    }
    if let Some(c) = painter.missing() {
        press.warn(Warning::MissingGlyph(Some(c)));
    }
    Ok(())
}

fn print_strip(plane: Plane, pixel: Size, press: &mut Press) -> Result<(), Error> {
    if plane.greys.is_empty() {
        return Ok(());
    }
    let head = *press.head;
    let strip = Bitmap {
        plane,
        pixel,
        is_lossy: false,
    }
    .oriented(press.options.orientation);
    let whole = Fitted {
        views: vec![View {
            scale: Vec2::new(1.0 / head.dot_width_mm, 1.0 / head.dot_height_mm),
            left: (head.dots.saturating_sub(strip.plane.width) / 2) as f64,
            rows: 0..strip.plane.height(),
            width: head.dots,
            kept: 0..head.dots,
        }],
        ..Fitted::default()
    };
    press.print_fitted(&whole, |view, out| {
        strip.resample(view, &mut |row| out(row, 0))
    })
}
