//! The fenced blocks `qr` and `code128`.

use barcoders::sym::code128::Code128;
use qrcodegen::{QrCode, QrCodeEcc};

use crate::text::typeset::{Align, Typesetter, place};
use crate::{Error, text};

const QR_MODULE_MM: f64 = 0.75;
/// The blank modules above and below a QR code. At its sides, the paper's margins add to them.
const QR_QUIET_MODULES: f64 = 4.0;
/// The narrowest module that a cheap scanner reads from a roll, and the widest that is of use.
const BAR_MM: std::ops::RangeInclusive<f64> = 0.24..=0.45;
const BAR_HEIGHT_MM: f64 = 9.0;
const BAR_QUIET_MM: f64 = 3.0;
/// Scanners stop well before this many characters.
const LONGEST_CODE_128: usize = 80;

fn refuse(block: &str, problem: &str) -> Error {
    Error::Unable(format!("a `{block}` block of the Markdown {problem}"))
}

pub(super) fn print_qr(data: &str, typesetter: &mut Typesetter) -> Result<(), Error> {
    if data.is_empty() {
        return Err(refuse("qr", "is empty"));
    }
    let head = *typesetter.press.head;
    let too_long = || refuse("qr", "holds too much for this printer's width; shorten it");
    let fitting = |correction| {
        let code = QrCode::encode_text(data, correction).ok()?;
        let most_dots = head.dots / (code.size() as usize + 4);
        (most_dots >= 2).then_some((code, most_dots))
    };
    let (code, most_dots) = fitting(QrCodeEcc::Medium)
        .or_else(|| fitting(QrCodeEcc::Low))
        .ok_or_else(too_long)?;
    let wide = ((QR_MODULE_MM / head.dot_width_mm).round() as usize).clamp(2, most_dots);
    let module_mm = wide as f64 * head.dot_width_mm;
    let tall = (module_mm / head.dot_height_mm).round().max(1.0) as usize;
    let size = code.size() as usize;
    let is_black = |x: usize, y: usize| code.get_module((x / wide) as i32, (y / tall) as i32);
    let dots = place(&head, Align::Centre, size * wide, size * tall, is_black);
    typesetter.picture(dots, QR_QUIET_MODULES * module_mm)
}

pub(super) fn print_code_128(data: &str, typesetter: &mut Typesetter) -> Result<(), Error> {
    if let Some(c) = data.chars().find(|c| !(' '..='~').contains(c)) {
        let problem = format!("cannot hold {c:?}; use one line of ASCII, or a `qr` block");
        return Err(refuse("code128", &problem));
    }
    if !(1..=LONGEST_CODE_128).contains(&data.len()) {
        let problem = format!("needs 1 to {LONGEST_CODE_128} characters");
        return Err(refuse("code128", &problem));
    }
    let own = typesetter.typewriter;
    if let Some(typed) = own.and_then(|own| own.code_128(data, BAR_HEIGHT_MM)) {
        return typesetter.typed(typed);
    }
    // The encoder wants a letter that names the code set. Set C holds two digits in each symbol.
    let is_digit_pairs = data.len().is_multiple_of(2) && data.bytes().all(|c| c.is_ascii_digit());
    let set = if is_digit_pairs { 'Ć' } else { 'Ɓ' };
    let modules = Code128::new(format!("{set}{data}"))
        .map_err(|error| refuse("code128", &format!("cannot be encoded: {error}")))?
        .encode();
    let head = *typesetter.press.head;
    let fits = |&dots: &usize| {
        BAR_MM.contains(&(dots as f64 * head.dot_width_mm)) && dots * modules.len() <= head.dots
    };
    if let Some(wide) = (1..=3).rev().find(fits) {
        let rows = (BAR_HEIGHT_MM / head.dot_height_mm).round() as usize;
        let dots = place(&head, Align::Centre, wide * modules.len(), rows, |x, _| {
            modules[x / wide] == 1
        });
        typesetter.picture(dots, 0.5)?;
    } else {
        // One that is too long for the head runs along the roll.
        let tall = (BAR_MM.start() / head.dot_height_mm).ceil() as usize;
        let width = (2.0 * BAR_HEIGHT_MM / head.dot_width_mm) as usize;
        let rows = tall * modules.len();
        let dots = place(&head, Align::Centre, width.min(head.dots), rows, |_, y| {
            modules[y / tall] == 1
        });
        typesetter.picture(dots, BAR_QUIET_MM)?;
    }
    let grid = typesetter.grid();
    // The grid may be narrower than the head, in whose middle the bars are.
    let across = (head.dots - 2 * grid.margin) / grid.cell.dots;
    for part in text::lines(data, grid.columns) {
        let column = (across.saturating_sub(part.len()) / 2).min(grid.columns - part.len());
        let field = text::Field::plain(column, part);
        typesetter.line(&text::Line::new(vec![field]))?;
    }
    Ok(())
}
