//! Turns a wide table, and cuts it between its rows into strips that each repeat the heading.

use dotline_reflow::{Plane, Turn};
use hayro::kurbo::Size;

use super::sheet::Sheet;
use crate::text::typeset::{Grid, LinePainter, Typesetter, cell_mm};
use crate::text::{self, Field, Line};
use crate::{Error, Warning};

/// A value that takes more cells is wrapped.
const WIDEST_COLUMN: usize = 40;
/// The blank cells between two columns.
const GAP: usize = 2;
/// The longest cell of turned text, which is that of a receipt printer's usual font.
const CELL_MM: f64 = 1.5;

fn widest_line(value: &str) -> usize {
    value.lines().map(text::width).max().unwrap_or(0)
}

/// The cells that each column takes. A long heading is wrapped, and does not widen its column.
fn widths(sheet: &Sheet) -> Vec<usize> {
    let mut widths = vec![1; sheet.columns];
    for (index, row) in sheet.rows.iter().enumerate().filter(|(_, it)| it.len() > 1) {
        for (width, value) in widths.iter_mut().zip(row) {
            let mut needed = widest_line(value);
            if index < sheet.heading {
                let words = value.split_whitespace().map(text::width);
                needed = words
                    .max()
                    .unwrap_or(0)
                    .max(needed.div_ceil(2) + 1)
                    .min(needed);
            }
            *width = needed.clamp(*width, WIDEST_COLUMN.max(*width));
        }
    }
    widths
}

/// The lines of one row.
fn set_row(row: &[String], widths: &[usize], are_numbers: &[bool]) -> Vec<Line> {
    let (mut lines, mut start) = (Vec::new(), 0);
    for ((value, &width), &is_number) in row.iter().zip(widths).zip(are_numbers) {
        // The padding of a number is at its end.
        let padding = text::width(value) - text::width(value.trim_end());
        for (index, part) in text::lines(value, width).enumerate() {
            if index == lines.len() {
                lines.push(Line::new(Vec::new()));
            }
            let spare = width.saturating_sub(text::width(&part) + padding);
            let column = start + if is_number { spare } else { 0 };
            lines[index].fields.push(Field::plain(column, part));
        }
        start += width + GAP;
    }
    lines
}

pub(super) fn print(
    sheet: &Sheet,
    are_numbers: &[bool],
    turn: Turn,
    typesetter: &mut Typesetter,
) -> Result<(), Error> {
    let (head, widths) = (*typesetter.press.head, widths(sheet));
    let cells = widths.iter().map(|width| width + GAP).sum::<usize>() - GAP;
    let dot = Size::new(head.dot_height_mm, head.dot_width_mm);
    let cell_mm = cell_mm(&head, typesetter.grid().columns).min(CELL_MM.max(6.0 * dot.width));
    let grid = Grid::of_font(cells, cell_mm, dot);
    let (mut painter, length) = (LinePainter::new(grid), cells * grid.cell.dots);
    typesetter.check_lines(length / typesetter.grid().pitch)?;
    let mut paint = |row: &[String]| {
        let lines = match row.len() {
            1 => set_row(row, &[cells], &[false]),
            _ => set_row(row, &widths, are_numbers),
        };
        let planes = lines.iter().map(|line| painter.paint(line, &[], length));
        planes.collect::<Result<Vec<Plane>, Error>>()
    };

    let mut heading = Plane::blank(length, 0);
    for row in &sheet.rows[..sheet.heading] {
        for line in paint(row)? {
            heading.greys.extend(line.greys);
        }
    }
    if sheet.heading > 0 {
        for ink in [0, 255, 0, 0] {
            heading.greys.extend(std::iter::repeat_n(ink, length));
        }
    }
    if heading.height() + 2 * grid.pitch > head.dots {
        let problem =
            "the table's heading is too tall for this printer; shorten it, or use markup=none";
        return Err(Error::Unable(problem.into()));
    }
    let mut strip = heading.clone();
    for row in &sheet.rows[sheet.heading..] {
        let lines = paint(row)?;
        // A row moves to the next strip whole. Only one that no strip can hold is cut.
        let mut needed = lines.iter().map(Plane::height).sum();
        for line in lines {
            needed = line.height().max(needed);
            if strip.height() + needed > head.dots && strip.height() > heading.height() {
                print_strip(
                    std::mem::replace(&mut strip, heading.clone()),
                    turn,
                    typesetter,
                )?;
            }
            strip.greys.extend(line.greys);
            needed = 0;
        }
    }
    print_strip(strip, turn, typesetter)?;
    if let Some(c) = painter.missing() {
        typesetter.press.warn(Warning::MissingGlyph(Some(c)));
    }
    Ok(())
}

fn print_strip(mut strip: Plane, turn: Turn, typesetter: &mut Typesetter) -> Result<(), Error> {
    strip
        .greys
        .resize(strip.width * typesetter.press.head.dots, 0);
    typesetter.gap();
    typesetter.line(&Line::new(Vec::new()))?;
    typesetter.greys(&strip.turned(turn))
}
