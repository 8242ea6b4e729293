//! The values of form fields that a program filled in without drawing them, which it leaves to the viewer.

use hayro::hayro_syntax::object::{Array, Dict, Name, Object, Rect, String as PdfString};
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::{Affine, BezPath};

use crate::document::fonts::{ADVANCE, LINE, Lettering};
use crate::text;

const HIDDEN: u32 = 1 << 1;
const MULTILINE: u32 = 1 << 12;
const PASSWORD: u32 = 1 << 13;
const PADDING_PT: f64 = 2.0;
const DEFAULT_SIZE_PT: f64 = 10.0;

/// The outlines of such values in the page's own space, and the first character that no font has.
pub(super) fn values(page: &Page) -> (Vec<BezPath>, Option<char>) {
    let mut lettering = None;
    let annotations = page.raw().get::<Array>(b"Annots").unwrap_or_default();
    let values = annotations
        .iter::<Dict>()
        .filter_map(|field| value(&field, &mut lettering))
        .collect();
    (values, lettering.and_then(|lettering| lettering.missing))
}

/// An entry of the field or of its nearest ancestor that has it.
fn inherited<'a, T: TryFrom<Object<'a>>>(field: &Dict<'a>, key: &[u8]) -> Option<T> {
    // The bound ends a loop of parents.
    let family = std::iter::successors(Some(field.clone()), |field| field.get::<Dict>(b"Parent"));
    family
        .take(16)
        .find_map(|field| field.get::<Object>(key))?
        .try_into()
        .ok()
}

fn value(field: &Dict, lettering: &mut Option<Lettering>) -> Option<BezPath> {
    let flags = inherited::<u32>(field, b"Ff").unwrap_or(0);
    let is_text =
        matches!(&*inherited::<Name>(field, b"FT")?, b"Tx" | b"Ch") && flags & PASSWORD == 0;
    if !is_text || field.contains_key(b"AP") || field.get::<u32>(b"F").unwrap_or(0) & HIDDEN != 0 {
        return None;
    }
    let value = inherited::<PdfString>(field, b"V")?;
    // Without a byte-order mark it is PDFDocEncoding, which has its letters where Windows-1252 has them.
    let value = encoding_rs::WINDOWS_1252.decode(value.as_bytes()).0;
    let frame = field.get::<Rect>(b"Rect")?;
    let room = (frame.width() - 2.0 * PADDING_PT).max(1.0);
    let mut size = font_size(field)
        .unwrap_or(DEFAULT_SIZE_PT)
        .min(frame.height());
    let (columns, first_baseline);
    if flags & MULTILINE == 0 {
        columns = value.chars().map(text::cells).sum::<usize>().max(1);
        size = size.min(room / (columns as f64 * ADVANCE));
        first_baseline = frame.y0 + frame.height() / 2.0 - 0.35 * size;
    } else {
        columns = ((room / (size * ADVANCE)) as usize).clamp(1, 1000);
        first_baseline = frame.y1 - size;
    }
    let alignment = f64::from(inherited::<u8>(field, b"Q").unwrap_or(0).min(2)) / 2.0;
    let lettering = lettering.get_or_insert_with(|| Lettering::new(1000.0));
    let mut path = BezPath::new();
    for (index, line) in text::lines(&value, columns).enumerate() {
        let width = line.chars().map(text::cells).sum::<usize>() as f64 * size * ADVANCE;
        let mut x = frame.x0 + PADDING_PT + (room - width) * alignment;
        for c in line.chars() {
            let y = first_baseline - index as f64 * size * LINE;
            path.extend(Affine::new([size, 0.0, 0.0, -size, x, y]) * lettering.outline(c).0);
            x += text::cells(c) as f64 * size * ADVANCE;
        }
    }
    (!path.is_empty()).then_some(path)
}

/// The size in a default appearance such as `/Helv 12 Tf 0 g`, where 0 leaves it open.
fn font_size(field: &Dict) -> Option<f64> {
    let appearance = inherited::<PdfString>(field, b"DA")?;
    let before = str::from_utf8(appearance.as_bytes())
        .ok()?
        .split_once("Tf")?
        .0;
    before
        .split_whitespace()
        .next_back()?
        .parse()
        .ok()
        .filter(|&size| size > 0.0)
}
