//! Several pages on one sheet.
//!
//! For `number-up=2` or `6`, `pdftopdf` turns the sheet a quarter. It also turns each wide page a
//! quarter the same way, so those end up upside down. Turning the whole sheet back would reverse
//! their order. Each page is therefore turned in its place, by rewriting its form's `/Matrix`.

use std::ops::Range;
use std::sync::Arc;

use hayro::hayro_interpret::TransformExt;
use hayro::hayro_syntax::Pdf;
use hayro::hayro_syntax::object::{Object, Stream};
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::Rect;
use memchr::{memchr, memmem};

use super::direction;
use super::direction::{QuarterTurns, form_matrix};
use super::signature::is_signed;

/// Gives the PDF with such pages upright. Any other file comes back unchanged.
pub fn turn_pages_upright(file: Vec<u8>) -> Vec<u8> {
    if !is_signed(&file) {
        return file;
    }
    let file = Arc::new(file);
    let mut changes = Vec::new();
    if let Ok(pdf) = Pdf::new(file.clone()) {
        let sheets: Vec<_> = pdf
            .pages()
            .iter()
            .map(|sheet| (sheet, forms_on(sheet)))
            .collect();
        // The last sheet may have only one page, so the file is judged as a whole.
        if sheets.iter().any(|(_, forms)| forms.len() > 1) {
            for (sheet, forms) in &sheets {
                let turned = forms.iter().filter(|form| is_turned_over(form, sheet));
                changes.extend(turned.filter_map(|form| half_turn(form, &file)));
            }
        }
    }
    let mut file = Arc::unwrap_or_clone(file);
    for (place, numbers) in changes {
        file[place].copy_from_slice(numbers.as_bytes());
    }
    file
}

/// The pages on a sheet.
fn forms_on<'a>(sheet: &Page<'a>) -> Vec<Stream<'a>> {
    let mut forms = Vec::new();
    let mut operations = sheet.operations();
    while let Some(operation) = operations.next() {
        if let (b"Do", Some(Object::Name(name))) =
            (&**operation.operator, operation.operands().next())
        {
            forms.extend(sheet.resources().get_x_object(name));
        }
    }
    forms
}

/// Whether the page has a quarter turn of its own, and shows upside down on the sheet.
fn is_turned_over<'a>(form: &Stream<'a>, sheet: &Page<'a>) -> bool {
    let (matrix, to_view) = (form_matrix(form), sheet.initial_transform(true).to_kurbo());
    QuarterTurns::of(matrix).is_sideways()
        && QuarterTurns::of(to_view * matrix) == QuarterTurns::HALF
        && direction::of_text(form, sheet.resources(), to_view)
            .is_none_or(|text| text == QuarterTurns::HALF)
}

/// Where the numbers of the form's matrix are in `file`, and those that turn it about its centre.
///
/// The new numbers take exactly as many bytes, so that the file's table of offsets stays true.
fn half_turn(form: &Stream, file: &[u8]) -> Option<(Range<usize>, String)> {
    let [x0, y0, x1, y1] = form.dict().get::<[f64; 4]>(b"BBox")?;
    let matrix = form_matrix(form);
    let centre = matrix * Rect::new(x0, y0, x1, y1).center();
    let turned = matrix.then_scale_about(-1.0, centre);
    let numbers = turned.as_coeffs().map(|number| {
        // Adding zero makes -0 into 0.
        ((number * 10.0).round() / 10.0 + 0.0).to_string()
    });

    let dictionary = form.dict().data();
    let key = memmem::find(dictionary, b"/Matrix")?;
    let start = key + memchr(b'[', &dictionary[key..])? + 1;
    let length = memchr(b']', &dictionary[start..])?;
    let start = start
        + dictionary
            .as_ptr()
            .addr()
            .checked_sub(file.as_ptr().addr())?;
    let numbers = numbers.join(" ");
    let padding = " ".repeat(length.checked_sub(numbers.len())?);
    (start + length <= file.len()).then_some((start..start + length, numbers + &padding))
}
