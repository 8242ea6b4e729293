//! Text that a program put in a form field or a note without drawing it, which it leaves to the
//! viewer.

use hayro::hayro_syntax::object::{Dict, Name, Object, String as PdfString};
use hayro::kurbo::{Affine, BezPath, Rect};
use unicode_bidi::ParagraphBidiInfo;

use crate::document::fonts::{ADVANCE, LINE, Lettering};
use crate::text;

const MULTILINE: u32 = 1 << 12;
const PASSWORD: u32 = 1 << 13;
const RADIO: u32 = 1 << 15;
const PUSH_BUTTON: u32 = 1 << 16;
/// PDFDocEncoding from 0x80 to 0xa0. Its other printable codes are those of Latin-1.
const PDF_DOC_SIGNS: &str = "•†‡…—–ƒ⁄‹›−‰„“”‘’‚™ﬁﬂŁŒŠŸŽıłœšž\u{fffd}€";
const PADDING_PT: f64 = 2.0;
const DEFAULT_SIZE_PT: f64 = 10.0;
/// Text is not shrunk below this size to fit its box.
const LEAST_SIZE_PT: f64 = 6.0;

/// Text and its place in the page's own space.
pub(super) struct TextBox {
    pub text: String,
    pub frame: Rect,
    pub size: f64,
    /// 0 is flush left, and 1 is flush right.
    pub alignment: f64,
    pub wraps: bool,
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

/// The value of a text field or a choice field, or a cross for a box that is ticked.
pub(super) fn value(field: &Dict, frame: Rect) -> Option<TextBox> {
    let flags = inherited::<u32>(field, b"Ff").unwrap_or(0);
    let kind = inherited::<Name>(field, b"FT")?;
    let text = match (&*kind, inherited::<Object>(field, b"V")) {
        (b"Btn", _) if is_ticked(field, flags) => "X".into(),
        (b"Tx" | b"Ch", Some(Object::String(text))) if flags & PASSWORD == 0 => decode(&text),
        (b"Ch", Some(Object::Array(choices))) => {
            let texts: Vec<String> = choices.iter().map(|text| decode(&text)).collect();
            texts.join(", ")
        }
        _ => return None,
    };
    Some(TextBox::new(field, text, frame, flags & MULTILINE != 0))
}

/// The buttons of a group share their value, so only a button's own state says which is chosen.
fn is_ticked(field: &Dict, flags: u32) -> bool {
    let value = inherited::<Name>(field, b"V").filter(|_| flags & RADIO == 0);
    let state = field.get::<Name>(b"AS").or(value);
    flags & PUSH_BUTTON == 0 && state.is_some_and(|state| !matches!(&*state, b"Off" | b""))
}

/// Reads a string that is Unicode with a byte-order mark, or else in PDFDocEncoding.
pub(super) fn decode(text: &PdfString) -> String {
    let bytes = text.as_bytes();
    if let Some((encoding, _)) = encoding_rs::Encoding::for_bom(bytes) {
        return encoding.decode(bytes).0.into();
    }
    let character = |&byte: &u8| {
        let index = byte.checked_sub(0x80)?;
        PDF_DOC_SIGNS.chars().nth(index.into())
    };
    let decoded = bytes
        .iter()
        .map(|byte| character(byte).unwrap_or((*byte).into()));
    decoded.collect()
}

impl TextBox {
    /// With the size and the alignment that `annotation` asks for.
    pub fn new(annotation: &Dict, text: String, frame: Rect, wraps: bool) -> Self {
        Self {
            text,
            frame,
            size: font_size(annotation)
                .unwrap_or(DEFAULT_SIZE_PT)
                .min(frame.height()),
            alignment: f64::from(inherited::<u8>(annotation, b"Q").unwrap_or(0).min(2)) / 2.0,
            wraps,
        }
    }

    fn room(&self) -> f64 {
        (self.frame.width() - 2.0 * PADDING_PT).max(1.0)
    }

    fn columns(&self) -> usize {
        if self.wraps {
            ((self.room() / (self.size * ADVANCE)) as usize).clamp(1, 1000)
        } else {
            self.text.chars().map(text::cells).sum::<usize>().max(1)
        }
    }

    /// Our font is wider than most, so text that filled its box may need a smaller size.
    pub fn shrink_to_fit(&mut self) {
        while self.size > LEAST_SIZE_PT {
            let lines = text::lines(&self.text, self.columns()).count();
            if lines as f64 * self.size * LINE <= self.frame.height() {
                return;
            }
            self.size *= 0.95;
        }
    }

    pub fn outlines(&self, lettering: &mut Lettering) -> BezPath {
        let (frame, room, columns) = (self.frame, self.room(), self.columns());
        let (size, first_baseline) = if self.wraps {
            (self.size, frame.y1 - self.size)
        } else {
            let size = self.size.min(room / (columns as f64 * ADVANCE));
            (size, frame.center().y - 0.35 * size)
        };
        let mut path = BezPath::new();
        for (index, line) in text::lines(&self.text, columns).enumerate() {
            let width = line.chars().map(text::cells).sum::<usize>() as f64 * size * ADVANCE;
            let mut x = frame.x0 + PADDING_PT + (room - width) * self.alignment;
            let order = ParagraphBidiInfo::new(&line, None);
            for c in order.reorder_line(0..line.len()).chars() {
                let y = first_baseline - index as f64 * size * LINE;
                path.extend(Affine::new([size, 0.0, 0.0, -size, x, y]) * lettering.outline(c).0);
                x += text::cells(c) as f64 * size * ADVANCE;
            }
        }
        path
    }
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
