//! CSV and TSV, as a table.

mod dialect;
mod numbers;
mod sheet;
mod strips;

use dotline_reflow::{Align, Direction, Turn};

use super::grid::GridRow;
use super::table::{self, CellText};
use super::typeset::Typesetter;
use super::{Span, plain};
use crate::document::press::Press;
use crate::options::Orientation;
use crate::{Error, Warning, text};
use sheet::Sheet;

/// Keeps a number's sign at its left in a right-to-left table.
const LEFT_TO_RIGHT_MARK: char = '\u{200e}';

pub(crate) fn print(file: &str, columns: usize, press: &mut Press) -> Result<(), Error> {
    // No row takes less than a millimetre, so more than these are over the paper limit anyway.
    let most_rows = (press.limits.paper_metres * 1000.0) as usize + 1;
    let sheet = dialect::detect(file).and_then(|dialect| sheet::read(&dialect, most_rows));
    let mut sheet = match sheet {
        Ok(sheet) => sheet,
        Err(why) => {
            if !file.trim().is_empty() {
                press.warn(Warning::NoTable(why));
            }
            return plain::print(file, columns, press);
        }
    };
    if sheet.titles.len() + sheet.rows.len() >= most_rows {
        return Err(Error::PaperLimit(press.limits.paper_metres));
    }
    if !press.options.wants_page(1) {
        press.warn(Warning::NoPageInRange(1));
        return Ok(());
    }
    if let Some(line) = sheet.surplus_line {
        press.warn(Warning::SurplusValues(line));
    }
    for value in sheet.rows.iter_mut().flatten() {
        let lines = value
            .lines()
            .map(|line| text::clean(&line.replace('\t', " ")));
        *value = lines.collect::<Vec<_>>().join("\n");
    }
    Typesetter::new(press, columns).page(|typesetter| print_sheet(sheet, typesetter))
}

fn print_sheet(mut sheet: Sheet, typesetter: &mut Typesetter) -> Result<(), Error> {
    let room = typesetter.grid().columns;
    let cells: usize = sheet.rows.iter().flatten().map(|it| text::width(it)).sum();
    typesetter.check_lines(cells / room / 2)?;
    for title in &sheet.titles {
        text::page_lines(title, room).try_for_each(|line| typesetter.line(&line))?;
    }
    typesetter.gap();
    let columns = 0..sheet.columns;
    let are_numbers: Vec<bool> = columns.map(|it| numbers::align(&mut sheet, it)).collect();
    if plain::is_sideways(typesetter.press) {
        let turn = match typesetter.press.options.orientation {
            Orientation::Landscape => Turn::Anticlockwise,
            _ => Turn::Clockwise,
        };
        return strips::print(&sheet, &are_numbers, turn, typesetter);
    }
    let Some(rows) = set_upright(&sheet, &are_numbers, room, !typesetter.may_draw_text()) else {
        return strips::print(&sheet, &are_numbers, Turn::Clockwise, typesetter);
    };
    for row in rows {
        match row {
            GridRow::Text(set) => typesetter.line(&set.line)?,
            GridRow::Rule { is_dotted } => typesetter.rule(0, is_dotted)?,
        }
    }
    Ok(())
}

/// Returns `None` for a table that is better turned, unless it `must` stay upright.
fn set_upright(
    sheet: &Sheet,
    are_numbers: &[bool],
    room: usize,
    must: bool,
) -> Option<Vec<GridRow>> {
    let cell = |value: &String| value.lines().map(|line| vec![Span::plain(line)]).collect();
    let rows = sheet.rows.iter().map(|row| row.iter().map(cell).collect());
    let mut rows: Vec<Vec<CellText>> = rows.collect();
    let is_mirrored = table::direction(&rows) == Direction::RightToLeft;
    if is_mirrored {
        for span in rows[sheet.heading..]
            .iter_mut()
            .flatten()
            .flatten()
            .flatten()
        {
            if text::starts_right_to_left(&span.text).is_none() {
                span.text.insert(0, LEFT_TO_RIGHT_MARK);
            }
        }
    }
    // In a mirrored table every cell starts at the right, where numbers belong.
    let align = |&is_number: &bool| (is_number && !is_mirrored).then_some(Align::Right);
    let aligns: Vec<_> = are_numbers.iter().map(align).collect();
    table::set(&rows, &aligns, sheet.heading, room, must || is_mirrored)
}
