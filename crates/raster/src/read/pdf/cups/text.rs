//! Gets a text back from the PDF that the filter `texttopdf` has made of it.
//!
//! The filter types 10 characters to the inch, so it breaks lines after 28 characters on a roll that
//! holds 48. CUPS never passes a text on as it is, whatever formats a printer offers.

use std::collections::HashMap;
use std::sync::Arc;

use dotline_reflow::MM_PER_PT;
use hayro::hayro_syntax::Pdf;
use hayro::hayro_syntax::content::UntypedIter;
use hayro::hayro_syntax::object::{Array, Dict, Object, Stream};
use hayro::hayro_syntax::page::{Page, Rotation};
use hayro::kurbo::Point;
use skrifa::MetadataProvider;
use skrifa::instance::{LocationRef, Size};

use super::seams::{self, PAGE_BREAK};
use super::signature::{SIGNED_BYTES, is_signed};
use super::{PlacedPage, SAME_PT};
use crate::document::encoding::Text;
use crate::document::format::Format;
use crate::document::input::Input;
use crate::read::pdf::{is_whole, joined};
use crate::{Error, Model, Warning};

/// The filter's cell, unless `cpi` or `lpi` is given.
const CELL_PT: f64 = 7.2;
const ROW_PT: f64 = 12.0;
const FONT_PT: f64 = 68.0 / 6.0;
/// How far below the top of its row a baseline lies.
const BASELINE_PT: f64 = 0.843 * ROW_PT;
/// The filter's name for its regular font of narrow, left-to-right characters.
const FONT_NAME: &[u8] = b"FN00";
/// No paper size on offer has more rows of text than this.
const MOST_ROWS: usize = 1200;
/// A page that leaves more rows blank than this was ended by a form feed.
const MOST_BLANK_ROWS: usize = 3;

/// The documents that CUPS has joined into `input`, if some of them were texts.
pub(crate) fn texts_from_cups(
    input: &Input,
    model: &Model,
) -> Result<Option<Vec<(Input, Format)>>, Error> {
    if !is_signed(&input.start(SIGNED_BYTES)?) {
        return Ok(None);
    }
    let (mut parts, mut has_text) = (Vec::new(), false);
    for bytes in joined::split(input.bytes()?) {
        let bytes = Arc::new(bytes);
        let pdf = Pdf::new(bytes.clone()).ok().filter(|_| is_whole(&bytes));
        let text = pdf.and_then(|pdf| original_text(&pdf, model));
        has_text |= text.is_some();
        let format = text.map_or(Format::Pdf, Format::Text);
        parts.push((Input::Memory(Arc::unwrap_or_clone(bytes)), format));
    }
    Ok(has_text.then_some(parts))
}

/// The text, if `pdf` is plain text on this model's roll with the filter's defaults.
///
/// Anything else was asked for, such as another size, a turn or a header, and prints as a PDF.
fn original_text(pdf: &Pdf, model: &Model) -> Option<Text> {
    if !pdf.metadata().creator.as_ref()?.starts_with(b"texttopdf") {
        return None;
    }
    let font = Font::of(&PlacedPage::on(pdf.pages().first()?)?.form)?;
    let grid = Grid {
        paper_pt: model.paper_width_mm / MM_PER_PT,
        margin_pt: (model.paper_width_mm - model.head.width_mm()) / 2.0 / MM_PER_PT,
        columns: (model.head.width_mm() / MM_PER_PT / CELL_PT) as usize,
    };
    let mut rows = Vec::new();
    for sheet in pdf.pages().iter() {
        let mut page = grid.read(sheet, &font)?;
        let blank_rows = page.iter().rev().take_while(|row| row.is_empty()).count();
        if blank_rows > MOST_BLANK_ROWS {
            page.truncate(page.len() - blank_rows);
            page.push(vec![PAGE_BREAK]);
        }
        rows.append(&mut page);
    }
    let joined = seams::join(&rows, grid.columns, model.columns[0]);
    let lacks_glyph = joined.text.contains(char::REPLACEMENT_CHARACTER);
    Some(Text {
        characters: joined.text.trim_end().into(),
        doubt: lacks_glyph.then_some(Warning::MissingGlyph(None)),
        change: joined
            .is_guess
            .then_some(Warning::LinesRejoined(grid.columns)),
    })
}

/// The PDF does not say which characters its glyphs are, but the font inside it does.
struct Font {
    characters: HashMap<u32, char>,
    /// The width of a character, in ems.
    advance: f64,
}

impl Font {
    fn of(form: &Stream) -> Option<Self> {
        let fonts = form
            .dict()
            .get::<Dict>(b"Resources")?
            .get::<Dict>(b"Font")?;
        let descendants = fonts.get::<Dict>(FONT_NAME)?;
        let descendants = descendants.get::<Array>(b"DescendantFonts")?;
        let descendant = descendants.iter::<Dict>().next()?;
        let descriptor = descendant.get::<Dict>(b"FontDescriptor")?;
        let stream = descriptor.get::<Stream>(b"FontFile2")?;
        let file = stream.decoded().ok()?;
        let font = skrifa::FontRef::new(&file).ok()?;

        let mut characters = HashMap::from([(0, char::REPLACEMENT_CHARACTER)]);
        // The filter knows no character beyond U+FFFF. Where two characters share a glyph, the
        // lower code is the commoner one.
        let charmap = font.charmap();
        for c in ' '..='\u{ffff}' {
            if let Some(glyph) = charmap.map(c) {
                characters.entry(glyph.to_u32()).or_insert(c);
            }
        }
        let metrics = font.glyph_metrics(Size::new(1000.0), LocationRef::default());
        let advance = f64::from(metrics.advance_width(charmap.map('0')?)?) / 1000.0;
        Some(Self {
            characters,
            advance,
        })
    }
}

/// Where the filter puts its cells on a piece of the roll.
struct Grid {
    paper_pt: f64,
    margin_pt: f64,
    columns: usize,
}

impl Grid {
    /// Every row of a sheet. A row keeps the spaces that follow its last word.
    fn read(&self, sheet: &Page, font: &Font) -> Option<Vec<Vec<char>>> {
        let page = PlacedPage::on(sheet)?;
        let corner = Point::new(page.sheet_box.x1, page.sheet_box.y1);
        let is_in_place = |point: Point| {
            let on_sheet = page.mirror * page.to_sheet() * point;
            on_sheet.distance(point) < SAME_PT
        };
        let is_plain = matches!(sheet.rotation(), Rotation::None)
            && (corner.x - self.paper_pt).abs() < SAME_PT
            && is_in_place(Point::ZERO)
            && is_in_place(corner);
        let row_count = (corner.y / ROW_PT) as usize;
        if !is_plain || row_count > MOST_ROWS {
            return None;
        }

        let mut rows = vec![Vec::new(); row_count];
        let (mut row, mut column) = (0, 0);
        let mut is_underlined = false;
        let content = page.form.decoded().ok()?;
        let mut operations = UntypedIter::new(&content);
        while let Some(operation) = operations.next() {
            let operands: Vec<&Object> = operation.operands().collect();
            match (&**operation.operator, &operands[..]) {
                (b"q" | b"Q" | b"g" | b"BT" | b"ET", _) => {}
                (b"w" | b"m" | b"l", _) => {}
                (b"S", _) => is_underlined = true,
                (b"Td", [Object::Number(x), Object::Number(y)]) => {
                    column = whole_steps(x.as_f64() - self.margin_pt, CELL_PT)?;
                    row = whole_steps(corner.y - BASELINE_PT - y.as_f64(), ROW_PT)?;
                }
                (b"Tz", [Object::Number(percent)])
                    if is_near(percent.as_f64() / 100.0 * font.advance * FONT_PT, CELL_PT) => {}
                (b"Tf", [Object::Name(name), Object::Number(size)])
                    if &**name == FONT_NAME && is_near(size.as_f64(), FONT_PT) => {}
                (b"Tj", [Object::String(glyphs)]) => {
                    let (glyphs, cells) = (glyphs.as_bytes().as_chunks().0, rows.get_mut(row)?);
                    if column < cells.len() || column.saturating_add(glyphs.len()) > self.columns {
                        return None;
                    }
                    cells.resize(column, ' ');
                    for &glyph in glyphs {
                        cells.push(*font.characters.get(&u16::from_be_bytes(glyph).into())?);
                    }
                    // The filter underlines every underscore. Any other line means something.
                    let is_stressed = cells[column..].iter().any(|&c| c != '_');
                    if std::mem::take(&mut is_underlined) && is_stressed {
                        return None;
                    }
                }
                _ => return None,
            }
        }
        Some(rows)
    }
}

fn is_near(value: f64, expected: f64) -> bool {
    (value / expected - 1.0).abs() < 0.01
}

/// How many steps `distance` is, if that is a whole number.
fn whole_steps(distance: f64, step: f64) -> Option<usize> {
    let steps = (distance / step).round();
    (steps >= 0.0 && (distance - steps * step).abs() < SAME_PT).then_some(steps as usize)
}
